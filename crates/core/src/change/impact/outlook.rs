//! What a change brings later: who loses by each end that it sets, and who keeps access past each that it moves.

use rustc_hash::FxHashSet;

use crate::model::ends::{FOREVER, NEVER};
use crate::state::order::{distinct, sort_by};
use crate::{Acl, Edit, ElementId, End, Impact, Repository, Swap, Tenure, Timestamp, User, time};

/// How many moments of each kind are looked at. Each takes a pass over the repository.
const MOMENTS: usize = 3;

/// What a change brings at one moment to come.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Later {
    /// When.
    pub at: Timestamp,
    /// Whether something ends then, or would have.
    pub kind: LaterKind,
    /// Who gains and loses then by that. It is empty if access stays as it is by other routes.
    pub impact: Impact,
}

/// What a change does to one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LaterKind {
    /// Something now ends then.
    Ends,
    /// Something that was to end then lasts longer. The impact's gains are what is kept.
    Prolongs,
}

impl Later {
    /// One line, such as "At 2027-03-01 17:00 UTC: 1 person loses READ on 3 elements".
    pub fn describe(&self) -> String {
        let (at, clauses) = (time::words(self.at), self.impact.describe().join("; "));
        match self.kind {
            LaterKind::Ends if self.impact.is_empty() => {
                format!("At {at}: it ends, and nobody's access changes by that")
            }
            LaterKind::Ends => format!("At {at}: {clauses}"),
            LaterKind::Prolongs => format!("After {at}, when it would have ended: {clauses}"),
        }
    }
}

impl Impact {
    /// What follows from the first few ends that the change sets, and from the first few that it puts off, in order of time.
    pub fn outlook(&self) -> Vec<Later> {
        if self.before.next_end().is_none() && self.after.next_end().is_none() {
            return Vec::new();
        }
        let edits = self.before.diff(&self.after);
        let moves = Moves::of(&edits, &self.after);
        let later = |kind, at, otherwise: &Otherwise| {
            let then = self.after.at(at);
            Later { at, kind, impact: Self::between(&moves.remade(&then, &self.after, at, otherwise), &then) }
        };
        let ends = |at| later(LaterKind::Ends, at, &|was, is| if is == at && was != at { FOREVER } else { is });
        let prolongs = |at| later(LaterKind::Prolongs, at, &|was, is| if was == at { is.min(at) } else { is });
        let mut outlook = Vec::from_iter(moves.ends_set().into_iter().map(ends));
        outlook.extend(moves.ends_put_off().into_iter().map(prolongs));
        sort_by(&mut outlook, |a, b| a.at.cmp(&b.at));
        outlook
    }
}

/// Those of a change's edits that set, move or clear an end. A new element has only copied its own.
pub(crate) struct Moves<'a>(Vec<&'a Edit>);

impl<'a> Moves<'a> {
    pub fn of(edits: &'a [Edit], after: &Repository) -> Self {
        let revived = FxHashSet::from_iter(edits.iter().filter_map(|edit| {
            let Edit::User(user, Swap { before: Some(User { active: false, .. }), .. }) = edit else { return None };
            Some(Tenure::Account(*user))
        }));
        // An account that had come to its end is not kept from ending.
        let stands = |edit: &Edit| {
            let &Edit::End(tenure, Swap { after: end, .. }) = edit else { return false };
            after.directory.lasts(tenure) != NEVER && (end.is_some() || !revived.contains(&tenure))
        };
        let is_timed = |(_, old, new): (_, Option<&Acl>, &Acl)| new.has_ends() || old.is_some_and(Acl::has_ends);
        Self(edits.iter().filter(|edit| stands(edit) || acls(edit).is_some_and(is_timed)).collect())
    }

    /// Each list of entries that had one before, with its elements.
    pub fn acls(&self) -> Vec<(&'a [ElementId], &'a Acl, &'a Acl)> {
        self.0.iter().filter_map(|edit| acls(edit)).filter_map(|(ids, old, new)| Some((ids, old?, new))).collect()
    }

    /// The first few moments at which something is to end that was not.
    pub fn ends_set(&self) -> Vec<Timestamp> {
        self.moments(&|was, is| (is != was && is != FOREVER).then_some(is))
    }

    /// The first few at which something was to end that now never does.
    pub fn ends_cleared(&self) -> Vec<Timestamp> {
        self.moments(&|was, is| (is == FOREVER && ![NEVER, FOREVER].contains(&was)).then_some(was))
    }

    fn ends_put_off(&self) -> Vec<Timestamp> {
        self.moments(&|was, is| (was != NEVER && is > was).then_some(was))
    }

    /// `pick` is given how long each thing lasted and how long it lasts.
    fn moments(&self, pick: &dyn Fn(Timestamp, Timestamp) -> Option<Timestamp>) -> Vec<Timestamp> {
        let mut moments = Vec::new();
        for edit in &self.0 {
            if let Some((_, old, new)) = acls(edit) {
                moments.extend(new.grants().filter_map(|grant| pick(lasted(old, grant), grant.at)));
            } else if let Edit::End(_, Swap { before, after }) = edit {
                moments.extend(pick(before.unwrap_or(FOREVER), after.unwrap_or(FOREVER)));
            }
        }
        distinct(moments).into_iter().take(MOMENTS).collect()
    }

    /// `then`, which is `after` at that moment, as it would be if each thing lasted as long as `otherwise` makes of how
    /// long it lasted and lasts. The two share all else, and so are quick to compare.
    fn remade(&self, then: &Repository, after: &Repository, moment: Timestamp, otherwise: &Otherwise) -> Repository {
        let mut state = then.clone();
        for edit in &self.0 {
            if let (Edit::Policy(..), Some((elements, old, new))) = (edit, acls(edit)) {
                let ends = new.grants().map(|grant| End { at: otherwise(lasted(old, grant), grant.at), ..grant });
                let policy =
                    after.policy(elements[0]).map(|it| it.mapped(|acl| acl.clone().with_ends(ends).at(moment)));
                state.set_policy(elements, policy.as_ref());
            } else if let &&Edit::End(tenure, Swap { before: was, after: is }) = edit {
                state.directory.set_held(tenure, otherwise(was.unwrap_or(FOREVER), is.unwrap_or(FOREVER)) > moment);
            }
        }
        state
    }
}

/// From how long something lasted and how long it lasts, how long it might have.
type Otherwise<'a> = dyn Fn(Timestamp, Timestamp) -> Timestamp + 'a;

fn lasted(old: Option<&Acl>, grant: End) -> Timestamp {
    old.map_or(NEVER, |old| old.lasts(grant.principal, grant.permission))
}

/// The entries of elements that were there before and still are, and have an ACL.
fn acls(edit: &Edit) -> Option<(&[ElementId], Option<&Acl>, &Acl)> {
    if let Edit::Policy(elements, Swap { before: Some(old), after: Some(new) }) = edit {
        return Some((elements, old.acl.as_ref(), new.acl.as_ref()?));
    }
    let Edit::NewDocuments(folders, Swap { before: Some(old), after: Some(new) }) = edit else { return None };
    Some((folders, Some(old), new))
}
