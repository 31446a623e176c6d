//! Requests: what may be asked, and who decides. The server stores them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Permission::Protect;
use crate::text::error::quote;
use crate::{
    AclEdit, Action, Capability, Code, ElementId, ElementRef, Error, ErrorKind, Kind, Permissions, Repository, Sight,
    Timestamp, Until, UserId, fold,
};

/// The longest that access can be asked for, short of for good: a hundred years.
const MAX_SECONDS: u64 = 36_525 * 24 * 3600;

/// A request for access, as its requester makes it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Ask {
    /// Where. It may be hidden from the requester, or absent.
    pub element: ElementRef,
    /// What. Those that the element cannot have are passed over, since the requester may not know its kind.
    pub permissions: Permissions,
    /// For how long, counting from approval. Left out, it is for good.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seconds: Option<u64>,
}

impl Ask {
    /// A request for these permissions there, for so long or for good.
    pub fn new(element: impl Into<ElementRef>, permissions: impl Into<Permissions>, seconds: Option<u64>) -> Self {
        Self { element: element.into(), permissions: permissions.into(), seconds }
    }

    /// When the access ends, if it is approved at `now` as it was asked.
    pub fn until(&self, now: Timestamp) -> Option<Until> {
        self.seconds.map(|seconds| Until(now.saturating_add_unsigned(seconds)))
    }
}

impl Action {
    /// What the approval of a request commits, once it has `waited` so many seconds. `until` shortens what it gives.
    pub fn as_approved(actions: &[Self], waited: i64, until: Option<Until>) -> Vec<Self> {
        let mut given = BTreeMap::new();
        let postponed = actions.iter().map(|action| action.clone().postponed(waited.max(0), &mut given));
        postponed.chain(until.map(|until| Self::LimitGrants { until })).collect()
    }

    /// The action, with what the change gives for a time ending so many seconds later. The end of what was there before
    /// is a date, and stays. `given` is what its earlier steps have allowed to each principal.
    fn postponed(mut self, seconds: i64, given: &mut BTreeMap<String, Permissions>) -> Self {
        let end = match &mut self {
            Self::AddMemberUntil { until, .. } | Self::LimitGrants { until } => Some(until),
            Self::Assign(assignment)
            | Self::AssignExcept { assignment, .. }
            | Self::AssignNewDocuments { assignment, .. } => end_of_grant(&mut assignment.edit, given),
            _ => None,
        };
        end.into_iter().for_each(|until| until.0 = until.0.saturating_add(seconds));
        self
    }
}

/// The end that the edit gives to what it allows, or to what has been `given` before it, as an ACL editor does.
fn end_of_grant<'a>(edit: &'a mut AclEdit, given: &mut BTreeMap<String, Permissions>) -> Option<&'a mut Until> {
    match edit {
        AclEdit::Allow { principal, permissions } => {
            *given.entry(fold(principal)).or_default() |= *permissions;
            None
        }
        AclEdit::Temporarily { edit, until } => {
            end_of_grant(edit, given);
            Some(until)
        }
        AclEdit::SetEnd { principal, permissions, until } => {
            until.as_mut().filter(|_| given.get(&fold(principal)).is_some_and(|&it| !(it & *permissions).is_empty()))
        }
        _ => None,
    }
}

impl Sight<'_> {
    /// Refuses a change that the actor may not send for approval. It looks nothing up, and so tells nothing.
    pub fn admit_change(&self, actions: &[Action]) -> Result<(), Error> {
        self.requester()?;
        if actions.is_empty() {
            return Err(Error::invalid("a request needs at least one action"));
        }
        // These would be done in the approver's name.
        let is_personal = |action: &Action| matches!(action, Action::CheckOut { .. } | Action::CheckIn { .. });
        if let Some(index) = actions.iter().position(is_personal) {
            return Err(Error::invalid("a check-out or a check-in cannot be requested").at_step(index + 1));
        }
        self.authority.limits.admit(actions)
    }

    /// Refuses what the actor cannot sensibly ask for. An element that is hidden passes exactly as one that is absent.
    ///
    /// It gives the element even if it is hidden, so the requester must not be told what it gave.
    pub fn admit_ask(&self, ask: &Ask) -> Result<Option<ElementId>, Error> {
        let requester = self.requester()?;
        if ask.permissions.is_empty() {
            return Err(Error::invalid("ask for at least one permission").at("permissions"));
        }
        if ask.seconds.is_some_and(|seconds| !(1..=MAX_SECONDS).contains(&seconds)) {
            let error = Error::invalid("a length is from a second to a hundred years").at("seconds");
            return Err(error.with_hint("leave it out to ask for good"));
        }
        let state = self.repository;
        let element = match self.resolve(&ask.element) {
            Ok(element) => element,
            Err(error) if error.kind == ErrorKind::NotFound => return Ok(state.resolve(&ask.element).ok()),
            Err(error) => return Err(error),
        };
        let asked = state.kind(element).map_or(Ok(ask.permissions), |kind| applicable(ask.permissions, kind))?;
        let keeps = |id, wanted: Permissions| {
            wanted.iter().all(|it| self.holds(it, id) && state.held_until(requester, it, id).is_none())
        };
        let supported = |id| state.kind(id).map_or(Permissions::NONE, |kind| asked & kind.permissions());
        let is_in_view =
            |&id: &ElementId| std::iter::successors(Some(id), |&step| self.parent(step)).any(|above| above == element);
        if keeps(element, asked) && state.subtree(element).filter(is_in_view).all(|id| keeps(id, supported(id))) {
            let message = format!("you already hold {asked} on {}", quote(&self.address(element)));
            return Err(Error::conflict(message).coded(Code::EmptyRequest));
        }
        Ok(Some(element))
    }

    /// Whether the actor may decide what `requester` has asked for on the element. `None` is one that does not exist.
    pub fn may_decide(&self, requester: UserId, element: Option<ElementId>) -> bool {
        self.authority.user() != Some(requester)
            && self.may(Capability::Change)
            && (self.is_administrator() || element.is_some_and(|element| self.holds(Protect, element)))
    }

    fn requester(&self) -> Result<UserId, Error> {
        self.require_to(Capability::Change)?;
        self.authority.user().ok_or_else(|| Error::new(ErrorKind::Security, "only a user can make a request"))
    }
}

impl Repository {
    /// For whom an ask waits: the others who manage the element, and administrators when there is nobody else.
    pub fn deciders(&self, requester: UserId, element: Option<ElementId>) -> Vec<UserId> {
        let holders = element.map(|element| self.who_can(Protect, element)).unwrap_or_default();
        let managers = holders.iter().copied().filter(|&user| !self.is_administrator(user)).collect();
        let others = |users: Vec<UserId>| Vec::from_iter(users.into_iter().filter(|&user| user != requester));
        [managers, holders, self.administrators()].into_iter().map(others).find(|it| !it.is_empty()).unwrap_or_default()
    }
}

/// Those of the permissions that mean something on such an element or on its contents. It is an error if none does.
pub(crate) fn applicable(asked: Permissions, kind: Kind) -> Result<Permissions, Error> {
    let applicable = asked & kind.permissions_with_contents();
    if applicable.is_empty() { kind.check(asked).map(|()| asked) } else { Ok(applicable) }
}
