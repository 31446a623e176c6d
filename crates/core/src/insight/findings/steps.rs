//! The edits that fixes are made of, and those that make one policy agree with another.

use crate::{AclEdit, Directory, Effect, Permissions, Policy, Principal, Timestamp};

/// Past this many edits to an ACL's entries, one reset is easier to review and much quicker to plan.
const MOST_SPELT_OUT: usize = 4;

/// An edit to one element, in a form that lets equal ones be gathered into one assignment. They run in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Step {
    Close,
    Set(Principal, Effect, Permissions),
    /// Allows until then.
    Lend(Principal, Permissions, Timestamp),
    Reset,
    Restrict(Permissions),
    Lift(Permissions),
    /// Unsets cells in a folder's entries for new documents.
    Withhold(Principal, Permissions),
}

impl Step {
    pub fn allow(principal: Principal, permissions: Permissions, end: Option<Timestamp>) -> Self {
        end.map_or(Self::Set(principal, Effect::Allow, permissions), |end| Self::Lend(principal, permissions, end))
    }

    /// The cells that it sets, and to what, whatever their end.
    pub fn cells(self) -> Option<(Principal, Effect, Permissions)> {
        match self {
            Self::Set(principal, effect, permissions) => Some((principal, effect, permissions)),
            Self::Lend(principal, permissions, _) => Some((principal, Effect::Allow, permissions)),
            Self::Close | Self::Reset | Self::Restrict(_) | Self::Lift(_) | Self::Withhold(..) => None,
        }
    }

    pub fn edit(self, directory: &Directory) -> AclEdit {
        match self {
            Self::Close => AclEdit::SetAcl(Vec::new()),
            Self::Reset => AclEdit::ResetToContainer,
            Self::Set(principal, effect, permissions) => {
                AclEdit::set(directory.reference(principal), effect, permissions)
            }
            Self::Lend(principal, permissions, end) => {
                AclEdit::set(directory.reference(principal), Effect::Allow, permissions).until(Some(end))
            }
            Self::Withhold(principal, permissions) => {
                AclEdit::set(directory.reference(principal), Effect::Unset, permissions)
            }
            Self::Restrict(permissions) => AclEdit::Restrict(permissions),
            Self::Lift(permissions) => AclEdit::Lift(permissions),
        }
    }
}

/// What makes `own` agree with `model` in the permissions that both kinds have. A document keeps its publishers.
///
/// What it adds ends as it does in `model`. What both allow is left, whatever its ends.
pub(crate) fn alignment(own: &Policy, model: &Policy) -> Vec<Step> {
    let shared = own.kind.permissions() & model.kind.permissions();
    let [here, there] = [own, model].map(|policy| policy.acl.clone().unwrap_or_default());
    let mut steps = Vec::new();
    for (is, wanted) in here.differences(&there) {
        let allowed = there.by_end(is.principal, shared - is.allow).into_iter();
        steps.extend(allowed.map(|(end, permissions)| Step::allow(is.principal, permissions, end)));
        for effect in [Effect::Deny, Effect::Unset] {
            let changed = (wanted.saying(effect) - is.saying(effect)) & shared;
            steps.extend((!changed.is_empty()).then_some(Step::Set(is.principal, effect, changed)));
        }
    }
    let (added, lifted) = ((model.restricted - own.restricted) & shared, (own.restricted - model.restricted) & shared);
    steps.extend((!added.is_empty()).then_some(Step::Restrict(added)));
    steps.extend((!lifted.is_empty()).then_some(Step::Lift(lifted)));
    steps
}

/// As [`alignment`], for an element whose container will agree with `model` by the time that a reset runs.
pub(super) fn short_alignment(own: &Policy, model: &Policy) -> Vec<Step> {
    let mut steps = alignment(own, model);
    let entry_edits = steps.iter().take_while(|step| step.cells().is_some()).count();
    let reset_loses_nothing =
        own.entries().iter().all(|entry| (entry.mentioned() - model.kind.permissions()).is_empty());
    if entry_edits > MOST_SPELT_OUT && reset_loses_nothing {
        steps.drain(1..entry_edits);
        steps[0] = Step::Reset;
    }
    steps
}

/// The part of an [`alignment`] by which nobody can gain.
pub(super) fn narrowing(own: &Policy, model: &Policy) -> Vec<Step> {
    let narrows = |step| match step {
        Step::Set(who, Effect::Unset, cells) => {
            Some(cells & own.entry(who).allow).filter(|it| !it.is_empty()).map(|it| Step::Set(who, Effect::Unset, it))
        }
        Step::Set(_, Effect::Deny, _) | Step::Restrict(_) => Some(step),
        Step::Set(_, Effect::Allow, _)
        | Step::Lend(..)
        | Step::Lift(_)
        | Step::Reset
        | Step::Close
        | Step::Withhold(..) => None,
    };
    alignment(own, model).into_iter().filter_map(narrows).collect()
}
