//! What colour each element of a subtree has, which ones differ from their container, and the legend.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use whocan_core::Permission::{Protect, Read, Write};
use whocan_core::wording::{count, list, number};
use whocan_core::{ElementId, Permission, Repository, UserId};

use crate::store::words::element_path;

/// The permissions that containers and their contents both have, and so can be compared down the tree.
pub const MAPPED: [Permission; 3] = [Read, Write, Protect];

/// Classes of the style sheet.
const HELD: [&str; 8] = ["blank", "hue4", "hue2", "hue0", "hue3", "hue6", "hue7", "hue1"];
const STEPS: [&str; 6] = ["step0", "step1", "step2", "step3", "step4", "step5"];
const HUES: [&str; 8] = ["hue0", "hue1", "hue2", "hue5", "hue3", "hue4", "hue6", "hue7"];
pub const UNKNOWN: &str = "unknown";
pub const MIXED: &str = "mixed";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Access(UserId),
    Audience(Permission),
    Acl,
}

/// One line of the legend.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Key {
    pub class: &'static str,
    pub words: String,
    pub elements: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Tint {
    /// The measure as a number. `None` where the reader may not inspect the element.
    pub(super) value: Option<u32>,
    /// How many elements its subtree has, itself included.
    pub size: u32,
    /// Whether the measure differs from the container's.
    pub is_odd: bool,
    /// How many odd elements it holds, at any depth.
    pub odd_inside: u32,
    /// Whether it, or anything in it, would be lost if it were drawn as more of its container.
    pub stands_out: bool,
}

pub struct Colouring {
    measure: Measure,
    tints: Vec<Tint>,
    classes: BTreeMap<u32, &'static str>,
    pub legend: Vec<Key>,
}

/// How many elements have one value, and the first of them.
pub(super) type Uses = FxHashMap<u32, (usize, ElementId)>;

impl Colouring {
    /// `unknown` is how many elements have no value.
    pub(super) fn new(
        repository: &Repository,
        measure: Measure,
        tints: Vec<Tint>,
        uses: &Uses,
        unknown: usize,
    ) -> Self {
        let mut colouring = Self { measure, tints, classes: BTreeMap::new(), legend: Vec::new() };
        colouring.choose_colours(repository, uses);
        let words = "Not yours to inspect".to_owned();
        colouring.legend.extend((unknown > 0).then_some(Key { class: UNKNOWN, words, elements: unknown }));
        colouring
    }

    fn choose_colours(&mut self, repository: &Repository, uses: &Uses) {
        let (measure, mut values) = (self.measure, uses.keys().copied().collect::<Vec<_>>());
        values.sort_unstable();
        let mut add = |class, words, values: &[u32]| {
            self.classes.extend(values.iter().map(|&value| (value, class)));
            self.legend.push(Key { class, words, elements: values.iter().map(|value| uses[value].0).sum() });
        };
        match measure {
            Measure::Access(_) => {
                values.iter().for_each(|&bits| add(HELD[bits as usize], held_in_words(bits), &[bits]))
            }
            Measure::Audience(_) => {
                let bands = bands(&values);
                let steps = bands.len();
                for (step, sizes) in bands.into_iter().enumerate() {
                    let words = match *sizes {
                        [low, .., high] => format!("{}–{}", number(low), count(high as usize, "person")),
                        _ => count(sizes[0] as usize, "person"),
                    };
                    add(STEPS[step * (STEPS.len() - 1) / (steps - 1).max(1)], words, sizes);
                }
            }
            Measure::Acl => {
                values.sort_by_key(|value| usize::MAX - uses[value].0);
                for (&value, class) in values.iter().zip(HUES) {
                    let first = uses[&value].1;
                    let has_acl = repository.policy(first).is_some_and(|policy| policy.acl.is_some());
                    let words = if has_acl { "As" } else { "No ACL, as" };
                    add(class, format!("{words} {}", element_path(repository, first)), &[value]);
                }
                if let Some(rest @ [_, ..]) = values.get(HUES.len()..) {
                    add("blank", count(rest.len(), "other ACL"), rest);
                }
            }
        }
    }

    pub fn tint(&self, id: ElementId) -> Tint {
        self.tints.get(id.index()).copied().unwrap_or_default()
    }

    pub fn class(&self, id: ElementId) -> &'static str {
        self.tint(id).value.and_then(|value| self.classes.get(&value).copied()).unwrap_or(UNKNOWN)
    }

    /// What the element's colour stands for, exactly.
    pub fn describe(&self, repository: &Repository, id: ElementId) -> String {
        match (self.tint(id).value, self.measure) {
            (None, _) => "not yours to inspect".to_owned(),
            (Some(size), Measure::Audience(permission)) => {
                format!("{} can {permission}", count(size as usize, "person"))
            }
            (_, Measure::Access(user)) => {
                format!(
                    "{} holds {}",
                    repository.directory().name_of(user),
                    list(repository.permissions(user, id).iter())
                )
            }
            (_, Measure::Acl) => match repository.policy(id).and_then(|policy| policy.acl.as_ref()) {
                Some(acl) => format!("an ACL of {}", count(acl.entries().len(), "entry")),
                None => "no ACL".to_owned(),
            },
        }
    }
}

/// Cuts rising sizes where they jump by the greatest factor, so that a change of colour is a change that matters.
fn bands(sizes: &[u32]) -> Vec<&[u32]> {
    let jump = |at: usize| f64::from(sizes[at] + 1) / f64::from(sizes[at - 1] + 1);
    let mut cuts: Vec<usize> = (1..sizes.len()).collect();
    cuts.sort_by(|&a, &b| jump(b).total_cmp(&jump(a)));
    let starts: Vec<u32> = cuts.iter().take(STEPS.len() - 1).map(|&at| sizes[at]).collect();
    sizes.chunk_by(|_, next| !starts.contains(next)).collect()
}

fn held_in_words(bits: u32) -> String {
    let held = MAPPED.into_iter().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1).map(|(_, held)| held);
    if bits == 0 { "No READ, WRITE or PROTECT".to_owned() } else { list(held) }
}

#[cfg(test)]
mod tests {
    use super::super::walk::colour;
    use super::*;
    use crate::fixture::{self, element, user};

    fn legend(colouring: &Colouring) -> Vec<(&str, usize)> {
        colouring.legend.iter().map(|key| (&*key.words, key.elements)).collect()
    }

    #[test]
    fn a_document_shares_its_folders_colour_unless_it_has_drifted() {
        let repository = fixture::repository();
        let colouring = colour(&repository, Measure::Acl, |_| true);
        let [about, news, odd] = ["/about.txt", "/News", "/News/odd.txt"].map(|path| element(&repository, path));
        assert_eq!(colouring.class(about), colouring.class(ElementId::ROOT_FOLDER));
        assert_ne!(colouring.class(odd), colouring.class(news));
        assert!(colouring.tint(odd).is_odd && !colouring.tint(news).is_odd);
        assert_eq!(colouring.tint(ElementId::ROOT_FOLDER).odd_inside, 3);
    }

    #[test]
    fn the_legend_counts_every_element_once() {
        let repository = fixture::repository();
        let colour = |measure| colour(&repository, measure, |_| true);
        assert_eq!(legend(&colour(Measure::Audience(Read))), [("1 person", 4), ("2 people", 6)]);
        assert_eq!(
            legend(&colour(Measure::Access(user(&repository, "bob")))),
            [("No READ, WRITE or PROTECT", 3), ("READ", 6), ("WRITE", 1)]
        );
    }

    #[test]
    fn audiences_are_banded_at_their_widest_gaps() {
        let expected: [&[u32]; 6] = [&[2], &[14, 15], &[18, 20], &[29], &[68, 69], &[189, 203]];
        assert_eq!(bands(&expected.concat()), expected);
        assert!(bands(&[]).is_empty());
    }

    #[test]
    fn nothing_is_said_of_what_may_not_be_inspected() {
        let repository = fixture::repository();
        let odd = element(&repository, "/News/odd.txt");
        let colouring = colour(&repository, Measure::Acl, |id| id == odd);
        assert_eq!(legend(&colouring), [("As /News/odd.txt", 1), ("Not yours to inspect", 9)]);
        assert_eq!(colouring.tint(ElementId::ROOT_FOLDER).odd_inside, 0);
        assert!(colouring.tint(element(&repository, "/News")).stands_out);
    }
}
