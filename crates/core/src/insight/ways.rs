//! The ways to grant what someone has asked for, the least side effect first.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::flip::Question;
use crate::Permission::{Protect, Read};
use crate::change::plan::nothing_to_approve;
use crate::change::request::applicable;
use crate::state::order::sort_by;
use crate::text::error::quote;
use crate::{
    AclEdit, Action, Assignment, Code, Effect, ElementId, ElementRef, Error, Kind, LoggedContext, Permission,
    Permissions, Plan, Policy, Principal, Repository, Selection, Sight, Until,
};

/// One way to grant an [`Ask`](crate::Ask). Nobody but the requester gains by it, since nobody else has asked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Way {
    /// What names it from one state to the next: `entry`, `entry-contents`, `entry-all`, `lift-denial`, `leave` or
    /// `join:editors`.
    pub key: String,
    /// What to do, such as "Add bob to editors".
    pub sentence: String,
    /// The change.
    pub actions: Vec<Action>,
    /// Whether it edits the ACLs of the element's contents, and provides for its future documents.
    pub contents: bool,
    /// How many answers it alters that were not asked for, each being one permission on one element.
    pub other_answers: u64,
    /// Its whole impact, in clauses.
    pub impact: Vec<String>,
}

/// The keys of the ways that cover the contents: but for those that are closed off, and all of them.
const WITH_CONTENTS: &str = "entry-contents";
const WITH_ALL: &str = "entry-all";

impl Repository {
    /// The ways in which the actor may give the permissions to the requester whom the context is
    /// [approving](LoggedContext::approving). Where there is none, the error says why.
    pub fn ways(
        &self,
        context: LoggedContext,
        element: ElementId,
        permissions: Permissions,
        until: Option<Until>,
    ) -> Result<Vec<Way>, Error> {
        let (_, user) = context.approving.ok_or_else(|| Error::invalid("there is no request to grant"))?;
        let state = &self.at(context.now);
        state.sight(context.authority).require_inspect(None, element)?;
        let policy = state.policy(element).ok_or_else(|| ElementRef::Id(element).not_found())?;
        let permissions = applicable(permissions, policy.kind)?;
        let question = Question { state, user, permissions: permissions & policy.kind.permissions(), element, policy };
        let closed_off = closed_off(state.sight(context.authority), element);
        let granting = Granting { question, asked: permissions, until, closed_off };
        let (mut ways, mut obstacle) = (Vec::new(), None);
        for (key, actions) in granting.candidates() {
            match state.plan(context, &actions) {
                Ok(plan) => ways.extend(granting.way(key, actions, &plan)),
                Err(error) => obstacle = obstacle.or(Some(error).filter(|error| error.code != Code::EmptyRequest)),
            }
        }
        sort_by(&mut ways, |a, b| a.other_answers.cmp(&b.other_answers));
        if ways.is_empty() { Err(granting.why_not(obstacle)) } else { Ok(ways) }
    }
}

struct Granting<'a> {
    /// It is about those of the permissions that the element itself can have.
    question: Question<'a>,
    asked: Permissions,
    until: Option<Until>,
    closed_off: Vec<ElementId>,
}

/// The outermost of the element's contents that the approver manages, and that shut out a group which reads the element.
/// Somebody has chosen that, so asking for the whole is not taken to mean them.
fn closed_off(approver: Sight, element: ElementId) -> Vec<ElementId> {
    let state = approver.repository;
    let entries = state.policy(element).into_iter().flat_map(Policy::entries);
    let readers = Vec::from_iter(entries.filter(|it| it.principal.group().is_some() && it.allow.contains(Read)));
    let (mut found, mut pending, mut verdicts) = (Vec::new(), vec![element], FxHashMap::default());
    while let Some(container) = pending.pop() {
        for &id in state.children(container) {
            let shuts_out = |policy: &Policy| readers.iter().any(|it| !policy.entry(it.principal).allow.contains(Read));
            let is_closed = || approver.holds(Protect, id) && state.policy(id).is_some_and(shuts_out);
            if *verdicts.entry(state.policy_id(id)).or_insert_with(is_closed) { &mut found } else { &mut pending }
                .push(id);
        }
    }
    found
}

impl Granting<'_> {
    /// Proposes freely, since each is tried before it is offered. Of two that do as little else, the earlier is first.
    fn candidates(&self) -> Vec<(String, Vec<Action>)> {
        let Question { state, user, permissions, element, policy } = self.question;
        let (me, mut candidates) = (Principal::User(user), Vec::new());
        let member = state.directory.reference(me);
        let allow = |permissions| {
            AclEdit::Allow { principal: member.clone(), permissions }.until(self.until.map(|until| until.0))
        };
        let alone = Action::assign(element, allow(permissions));
        let is_denied = !(policy.entry(me).deny & permissions).is_empty();
        if policy.kind == Kind::Folder || !state.children(element).is_empty() {
            // With no document yet, a permission that only documents have is for the future ones alone.
            let kinds = state.subtree(element).filter_map(|id| state.kind(id));
            let present = self.asked & kinds.fold(Permissions::NONE, |all, kind| all | kind.permissions());
            let steps = |except: &[ElementId]| {
                let throughout = |permissions| {
                    let (to, edit) = (Selection::subtree(element), allow(permissions));
                    let assignment = Assignment { to, edit, skip_forbidden: true, keep_denials: true };
                    let except = Vec::from_iter(except.iter().copied().map(ElementRef::Id));
                    match except.is_empty() {
                        true => Action::Assign(assignment),
                        false => Action::AssignExcept { assignment, except, spare: Vec::new() },
                    }
                };
                let steps = [
                    is_denied.then(|| alone.clone()),
                    (!present.is_empty()).then(|| throughout(present)),
                    throughout(self.asked).for_new_documents(state),
                ];
                steps.into_iter().flatten().collect()
            };
            candidates.push((WITH_CONTENTS.to_owned(), steps(&self.closed_off)));
            candidates.extend((!self.closed_off.is_empty()).then(|| (WITH_ALL.to_owned(), steps(&[]))));
        }
        if permissions.is_empty() {
            return candidates;
        }
        candidates.push(("entry".to_owned(), vec![alone]));
        if is_denied {
            let lift = AclEdit::UnsetDenied { principal: member.clone(), permissions };
            candidates.push(("lift-denial".to_owned(), vec![Action::assign(element, lift)]));
        }
        candidates.push(("leave".to_owned(), self.question.leave(&self.question.groups(Effect::Deny, true))));
        // One that they are in already is tried too, since their membership may end sooner than is asked.
        let allowed = [false, true].map(|is_member| self.question.groups(Effect::Allow, is_member)).concat();
        for group in self.question.smallest(allowed) {
            let (group, member) = (state.directory.id_of(group).to_owned(), member.clone());
            let key = format!("join:{group}");
            let join = match self.until {
                Some(until) => Action::AddMemberUntil { group, member, until },
                None => Action::AddMember { group, member },
            };
            candidates.push((key, vec![join]));
        }
        candidates
    }

    /// Whether the requester holds all that they asked for on the element itself, for as long as they are to have it.
    fn is_met_in(&self, state: &Repository) -> bool {
        let Question { user, permissions, element, .. } = self.question;
        // Nothing can be given for longer than the account lasts.
        let wanted = self.until.map(|until| until.0).into_iter().chain(state.directory.account_end(user)).min();
        permissions.iter().all(|permission| {
            let end = state.held_until(user, permission, element);
            state.is_authorized(user, permission, element) && end.is_none_or(|end| wanted.is_some_and(|it| end >= it))
        })
    }

    fn way(&self, key: String, actions: Vec<Action>, plan: &Plan) -> Option<Way> {
        let Question { state, user, element, .. } = self.question;
        let (after, contents) = (plan.after(), [WITH_CONTENTS, WITH_ALL].contains(&&*key));
        let promotes = element != ElementId::CONTENT_ADMIN && state.gains(after).appoints();
        let impact = plan.impact();
        // Giving its first ACL to an element that is open would shut everyone else out.
        let is_about_others = impact.people().iter().any(|&other| other != user);
        let adds_nothing = if contents {
            !state.gains(after).by(user) && state.other_new_documents(after).is_empty()
        } else {
            self.is_met_in(state)
        };
        // A denial that is taken away does not come back, so what it held back would be theirs for good.
        let outlasts = || self.until.is_some_and(|Until(end)| state.at(end).gains(&after.at(end)).by(user));
        if promotes || is_about_others || adds_nothing || !self.is_met_in(after) || outlasts() {
            return None;
        }
        let all: u64 = Permission::ALL.iter().map(|&it| impact.gained(it).pairs + impact.lost(it).pairs).sum();
        let closed_off = FxHashSet::from_iter(self.closed_off.iter().copied());
        let is_meant =
            |id| state.is_within(id, element) && !state.ancestors(id).chain([id]).any(|it| closed_off.contains(&it));
        let inside = impact.elements_of(user).into_iter().filter(|&(id, _)| is_meant(id));
        let asked_for: usize = inside.map(|(_, shift)| (shift.gained & self.asked).iter().count()).sum();
        Some(Way {
            key,
            sentence: plan.steps().join(". "),
            actions,
            contents,
            other_answers: all - asked_for as u64,
            impact: impact.describe(),
        })
    }

    /// `obstacle` is the first refusal that a candidate met.
    fn why_not(&self, obstacle: Option<Error>) -> Error {
        let Question { state, user, permissions, policy, .. } = self.question;
        let restricted = policy.restricted & permissions;
        match obstacle {
            Some(refusal) if refusal.code == Code::OwnRequest => refusal,
            _ if self.is_met_in(state) => nothing_to_approve(),
            _ if !restricted.is_empty() => {
                Error::conflict(format!("{restricted} is restricted to administrators here"))
                    .with_hint("an administrator can lift the restriction first")
            }
            _ if self.until.is_some() && !(policy.entry(user.into()).deny & permissions).is_empty() => {
                let who = quote(state.directory.id_of(user));
                Error::conflict(format!("{who} is denied this by name, and the denial would not come back at the end"))
                    .with_hint("change the ACL yourself, or decline the request")
            }
            Some(refusal) => refusal,
            None => {
                let who = quote(state.directory.id_of(user));
                Error::conflict(format!("there is no way to give this to {who} that leaves other people as they are"))
                    .with_hint("change the ACL yourself first")
            }
        }
    }
}
