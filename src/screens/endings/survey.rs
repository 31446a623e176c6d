//! What ends within some time, and what each ending really does. That is worked out only when it is first wanted.

use std::sync::OnceLock;

use whocan_core::wording::count;
use whocan_core::{Ending, Ends, GroupId, Principal, Repository, Shift, Timestamp, UserId};

use crate::store::Shared;

/// Tells an ending from the others, in whichever state. One that is moved is another.
pub type Key = (Timestamp, Principal, std::mem::Discriminant<Ends>, Option<GroupId>);

pub struct Survey {
    pub world: Shared<Repository>,
    /// Soonest first.
    pub endings: Vec<Ending>,
    effects: Vec<OnceLock<Effect>>,
}

/// An ending's effect without its lists, of which there may be very many.
#[derive(Clone, Copy)]
pub struct Effect {
    losers: usize,
    gainers: usize,
    elements: usize,
    shift: Shift,
}

impl Survey {
    pub fn new(world: Shared<Repository>, me: UserId, through: Timestamp) -> Self {
        let endings = world.sight(me).endings(through);
        Self { effects: vec![OnceLock::new(); endings.len()], endings, world }
    }

    pub fn key(&self, index: usize) -> Key {
        let Ending { at, principal, what, .. } = &self.endings[index];
        (
            *at,
            *principal,
            std::mem::discriminant(what),
            if let Ends::Membership(group) = what { Some(*group) } else { None },
        )
    }

    pub fn effect(&self, index: usize) -> Effect {
        *self.effects[index].get_or_init(|| {
            let whole = self.world.effect_of(&self.endings[index]);
            Effect {
                losers: whole.losers.len(),
                gainers: whole.gainers.len(),
                elements: whole.elements,
                shift: whole.shift,
            }
        })
    }

    /// Whether it is known by now that nothing is lost.
    pub fn is_harmless(&self, index: usize) -> bool {
        self.effects[index].get().is_some_and(|effect| effect.elements == 0) && self.unseen_loss(index).is_none()
    }

    /// What is lost although nobody's access to an element changes.
    fn unseen_loss(&self, index: usize) -> Option<&'static str> {
        match &self.endings[index].what {
            Ends::Account => Some("They can no longer sign in"),
            Ends::Entry { new_documents, .. } if !new_documents.is_empty() => Some("New documents no longer get it"),
            _ => None,
        }
    }

    pub fn effect_in_words(&self, index: usize) -> String {
        let Effect { losers, gainers, elements, shift } = self.effect(index);
        if elements == 0 {
            return self.unseen_loss(index).unwrap_or("Nobody’s access changes").to_owned();
        }
        let sides = [(losers, "lose", shift.lost), (gainers, "gain", shift.gained)].into_iter().filter(|it| it.0 > 0);
        let side = |(people, verb, what)| {
            format!("{} {verb}{} {what}", count(people, "person"), if people == 1 { "s" } else { "" })
        };
        format!("{} on {}", Vec::from_iter(sides.map(side)).join(" and "), count(elements, "element"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{self, FRIDAY, user};
    use whocan_core::{AclEdit, Action, Permission, Until};

    #[test]
    fn an_ending_is_set_apart_only_once_it_is_known_to_take_nothing() {
        let (permissions, until) = (Permission::Read.into(), Some(Until(FRIDAY + 1)));
        let later = Action::assign("/about.txt", AclEdit::SetEnd { principal: "user:bob".into(), permissions, until });
        let world = Shared::new(fixture::after(&fixture::with_ends(), &[later]));
        let survey = Survey::new(world.clone(), user(&world, "ada"), FRIDAY + 1);
        assert_eq!([0, 1].map(|index| survey.is_harmless(index)), [false, false]);
        let words = [0, 1].map(|index| survey.effect_in_words(index));
        assert_eq!(words, ["1 person loses READ on 1 element", "Nobody’s access changes"]);
        assert_eq!([0, 1].map(|index| survey.is_harmless(index)), [false, true]);
    }
}
