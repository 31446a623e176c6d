//! How much of a reason, a finding, an impact or a conflict an actor is told.

use serde::{Deserialize, Serialize};

use crate::Capability::{Compare, Inspect, SeeFindings};
use crate::{
    Actor, Cause, Commit, Edit, ElementId, Error, Kind, PeopleComparison, Permission, Plan, Policy, Preview, Reason,
    Repository, Revision, Sight, Swap, Until, User, UserId,
};

/// The most commits that the account of a conflict names, and the most edits that it describes for each.
const SHOWN: usize = 10;

/// A decision, with as much of its reason as the asker may know.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Answer {
    /// The decision.
    pub allowed: bool,
    /// The rule that answered, such as `group-deny`; `null` unless the caller may view the element's ACL.
    pub reason: Option<String>,
    /// The reason as a sentence; `null` unless the caller may view the ACL that it speaks of.
    pub explanation: Option<String>,
    /// When the user stops holding it by every route. Left out if they do not hold it, or never stop.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub until: Option<Until>,
}

impl Sight<'_> {
    /// What the actor is told of a decision, if they may ask. A `user` of `None` is an unknown one.
    pub fn answer(&self, user: Option<UserId>, permission: Permission, element: ElementId) -> Result<Answer, Error> {
        self.require_inspect(user, element)?;
        let decision = self.repository.decide(user, permission, element);
        // A reason quotes an ACL, so it is told only to someone who could read it there.
        let shows = |element| self.acl(element).is_ok();
        let quoted =
            if matches!(decision.reason, Reason::Administrator { .. }) { ElementId::CONTENT_ADMIN } else { element };
        Ok(Answer {
            allowed: decision.is_allowed(),
            reason: shows(element).then(|| decision.reason.code().to_owned()),
            explanation: shows(quoted).then(|| self.repository.explain(&decision, element)),
            until: user.and_then(|user| self.repository.held_until(user, permission, element)).map(Until),
        })
    }

    /// Whether the actor may be told of such a finding on the element. Nothing may rest on an ACL that they cannot view.
    pub fn is_told_of(&self, cause: Cause, element: ElementId) -> bool {
        let shows = |container| self.acl(container).is_ok();
        let above = || std::iter::successors(self.parent(element), |&step| self.parent(step));
        match cause {
            _ if self.has_everywhere(SeeFindings) => true,
            _ if !self.may_on(SeeFindings, element) => false,
            Cause::DiffersFromContainer => self.parent(element).is_some_and(shows),
            Cause::NotBrowsable => above().all(shows) && above().any(ElementId::is_built_in),
            _ => true,
        }
    }

    /// Two people side by side, on the elements where the actor may compare them.
    pub fn compare_people(&self, first: UserId, second: UserId) -> Result<PeopleComparison, Error> {
        self.require_to(Compare)?;
        let is_everywhere = self.has_everywhere(Compare);
        let manages = |policy: &_| self.subject.is_some_and(|who| who.holds(policy).contains(Permission::Protect));
        Ok(self.repository.compare_people(first, second).only_under(|policy| is_everywhere || manages(policy)))
    }

    /// Past states of the actor's copy, cut down to what they may inspect now, to count an impact between.
    ///
    /// A manager is not told who was an administrator when, so today's administrators are left out of theirs.
    pub fn inspectable<const N: usize>(&self, states: [&Repository; N]) -> [Repository; N] {
        if self.has_everywhere(Inspect) {
            return states.map(Repository::clone);
        }
        let now = self.repository;
        let closed = Vec::from_iter(now.elements().filter(|&id| !self.may_on(Inspect, id)));
        states.map(|state| {
            let mut state = state.clone();
            state.set_policy(&closed, None);
            state.set_policy(&[ElementId::CONTENT_ADMIN], Some(&Policy::bare(Kind::ContentAdmin)));
            for id in now.administrators() {
                let absent = |user: &User| User { active: false, email: String::new(), ..user.clone() };
                state.directory.set_user(id, now.directory.user(id).map(absent));
            }
            state
        })
    }

    /// What the newest of `culprits` did, oldest first. They are among `since`, the commits that have led to this state.
    ///
    /// Someone who may not read the whole history is told only what they could see at the time and can see still.
    pub fn account_of(&self, since: &[Commit], culprits: &[Revision]) -> Vec<String> {
        let shown = &culprits[culprits.len().saturating_sub(SHOWN)..];
        // Only those whom an ACL in the actor's sight has named are ever named from the directory.
        let mut copy = Repository { directory: self.repository.directory.clone(), ..self.redacted() };
        let (mut state, mut accounts) = (self.repository.clone(), Vec::new());
        for commit in since.iter().rev() {
            let after = shown.contains(&commit.revision).then(|| state.clone());
            state.rewind(&commit.edits);
            let Some(after) = after else { continue };
            accounts.push(if self.sees_everything {
                let heading = format!("Revision {}, by {}: {}", commit.revision, commit.actor, commit.summary);
                let told = self.history(vec![commit.clone()]).into_iter().flat_map(|commit| commit.edits);
                [heading].into_iter().chain(told.filter_map(|edit| edit.describe(&state, &after)).take(SHOWN)).collect()
            } else {
                let (told, seen_after) =
                    (self.witnessed(&commit.edits, Swap { before: &state, after: &after }), copy.clone());
                copy.rewind(&told);
                Vec::from_iter(told.iter().filter_map(|edit| edit.describe(&copy, &seen_after)).take(SHOWN))
            });
        }
        accounts.into_iter().rev().flatten().collect()
    }
}

impl Plan {
    /// See [`Preview::is_inspectable_by`].
    pub fn is_inspectable_by(&self, actor: Actor) -> bool {
        Preview::is_inspectable_by(self, actor)
    }
}

impl Preview {
    /// Whether the actor may inspect other people's access to every element whose access it changes.
    ///
    /// Counts of people are facts about others, which an author who merely adds a document may not learn.
    pub fn is_inspectable_by(&self, actor: Actor) -> bool {
        let (before, after) = (self.before().sight(actor), self.after().sight(actor));
        let inspects = |&id: &ElementId| if self.before().contains(id) { before } else { after }.may_on(Inspect, id);
        let policies = self.edits().iter().filter(|edit| matches!(edit, Edit::Policy(..)));
        before.has_everywhere(Inspect) || policies.flat_map(Edit::elements).all(inspects)
    }
}
