//! Finding elements by part of their name.

use crate::fold;
use crate::{ElementId, Repository};

/// Text to look for, without regard to letter case or Unicode composition.
#[derive(Clone, Debug)]
pub struct Needle(String);

impl Needle {
    /// Spaces around the text are ignored. Empty text matches everything.
    pub fn new(text: &str) -> Self {
        Self(fold(text.trim()))
    }

    /// Whether it matches everything, so that no name need be fetched.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether `name` holds the text.
    pub fn matches(&self, name: &str) -> bool {
        let needle = self.0.as_bytes();
        let Some(first) = needle.first() else { return true };
        if !name.is_ascii() {
            return fold(name).contains(&self.0);
        }
        let mut windows = name.as_bytes().windows(needle.len());
        windows.any(|window| window[0].to_ascii_lowercase() == *first && window.eq_ignore_ascii_case(needle))
    }

    /// Reports the position of each matching name, among names that lie end to end in `text` and stop at `ends`.
    fn scan(&self, text: &str, ends: &[u32], mut found: impl FnMut(usize)) {
        let (bytes, needle) = (text.as_bytes(), self.0.as_bytes());
        let start = |row: usize| row.checked_sub(1).map_or(0, |previous| ends[previous] as usize);
        let Some((offset, rare)) = rarest(needle).filter(|_| text.is_ascii()) else {
            return (0..ends.len()).filter(|&row| self.matches(&text[start(row)..ends[row] as usize])).for_each(found);
        };
        // One pass over the text for one letter is far quicker than starting afresh at every name.
        let (mut from, mut row) = (offset, 0);
        while let Some(hit) = bytes.get(from..).and_then(|rest| memchr::memchr2(rare, rare.to_ascii_uppercase(), rest))
        {
            let at = from + hit - offset;
            from += hit + 1;
            if bytes.get(at..at + needle.len()).is_some_and(|window| window.eq_ignore_ascii_case(needle)) {
                while ends[row] as usize <= at {
                    row += 1;
                }
                if at + needle.len() <= ends[row] as usize {
                    found(row);
                    from = ends[row] as usize + offset;
                }
            }
        }
    }
}

/// The byte that names are least likely to hold, with its position.
fn rarest(needle: &[u8]) -> Option<(usize, u8)> {
    const COMMONEST_FIRST: &[u8] = b" .0123456789etaoinsrdlcpmuhfgbywvkx";
    let rarity =
        |&(_, byte): &(usize, u8)| COMMONEST_FIRST.iter().position(|&common| common == byte).unwrap_or(usize::MAX);
    needle.iter().copied().enumerate().max_by_key(rarity)
}

impl Repository {
    /// The elements whose name matches, in order of id.
    pub fn search(&self, needle: &Needle) -> Vec<ElementId> {
        let mut found = Vec::new();
        for (first, text, ends) in self.names.arenas() {
            needle.scan(text, ends, |row| found.push(ElementId::at(first + row)));
        }
        found.retain(|&id| !id.is_built_in() && self.contains(id));
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scanning_names_end_to_end_finds_what_testing_each_finds() {
        for names in [["ab", "", "cab", "aBab", "ca", "b", "zab"], ["Äb", "", "cab", "äB", "ca", "b", "z"]] {
            let ends: Vec<u32> = (1..=names.len()).map(|count| names[..count].concat().len() as u32).collect();
            for needle in ["", "a", "AB", "bc", "bab", "cab", "bz", "zab", "äb", "q"].map(Needle::new) {
                let mut found = Vec::new();
                needle.scan(&names.concat(), &ends, |row| found.push(row));
                let expected: Vec<_> = (0..names.len()).filter(|&row| needle.matches(names[row])).collect();
                assert_eq!(found, expected, "{needle:?} in {names:?}");
            }
        }
    }
}
