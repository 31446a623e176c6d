//! Bounding the ACLs that authors give to what they create. The outcome is judged, so that no route is missed: an
//! upload, a copy, a later step or a move.

use std::cell::LazyCell;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Planner;
use super::cells::entries;
use crate::Permission::Protect;
use crate::change::impact::gains::{favoured, users_in};
use crate::decide::cohort::Cohort;
use crate::text::error::quote;
use crate::wording::list;
use crate::{
    Code, ElementId, Entry, Error, Kind, Missing, OwnAcl, Permissions, Policy, Principal, Repository, Tenure, UserId,
};

impl Planner<'_> {
    pub(super) fn bound_own_acls(&self) -> Result<(), Error> {
        if self.before.own_acl() == OwnAcl::Any || self.sight.is_administrator() {
            return Ok(());
        }
        let draft = &self.draft;
        // An entry for someone who is inactive, or an administrator, would count from the day that they no longer were.
        let ordinary = LazyCell::new(|| {
            let mut state = draft.with_active(draft.directory.users().map(|(user, _)| user));
            state.set_policy(&[ElementId::CONTENT_ADMIN], Some(&Policy::bare(Kind::ContentAdmin)));
            Arc::make_mut(&mut state.directory.ends).retain(|tenure, _| matches!(tenure, Tenure::Membership(..)));
            state
        });
        let mut judged = FxHashSet::default();
        for element in (self.before.id_bound()..draft.id_bound()).map(ElementId::at) {
            let container = draft.ancestors(element).find(|&above| !self.is_new(above));
            let Some((container, own)) = container.zip(draft.policy(element)) else { continue };
            let key = (container, draft.policy_id(element), draft.new_documents(element));
            if !judged.insert(key) || self.sight.holds(Protect, container) {
                continue;
            }
            let copy = self.inherited(own.kind, Some(container));
            let beyond =
                |own: &Policy, copy| if *own == copy { Permissions::NONE } else { excess(&ordinary, own, &copy) };
            let mut excess = beyond(own, copy);
            // A folder must not give its future documents what its author could not give to one now.
            if own.kind == Kind::Folder {
                excess |= beyond(&draft.inherited(Kind::Document, element), draft.inherited(Kind::Document, container));
            }
            if !excess.is_empty() {
                return Err(self.too_wide(element, container, excess));
            }
        }
        Ok(())
    }

    fn too_wide(&self, element: ElementId, container: ElementId, excess: Permissions) -> Error {
        let (new, above) = (quote(&self.label(element)), quote(&self.label(container)));
        let message =
            format!("the ACL of {new} would give someone {} that a copy from {above} would not", list(excess.iter()));
        Error::security(message, Missing { permission: Some(Protect), element: self.address(container) })
            .coded(Code::AclTooWide)
            .with_hint("without PROTECT on the container, an ACL may only narrow its copy")
    }
}

/// The permissions that `own` gives to someone to whom `copy` does not, or would once a restriction was lifted.
fn excess(state: &Repository, own: &Policy, copy: &Policy) -> Permissions {
    let [own, copy] = [own, copy].map(|policy| Policy { restricted: Permissions::NONE, ..policy.clone() });
    let everyone = Cohort::everyone(state);
    let mut excess = Permissions::NONE;
    for permission in own.kind.permissions().iter() {
        if !everyone.holders(Some(&own), permission).is_subset(&everyone.holders(Some(&copy), permission)) {
            excess |= permission;
        }
    }
    let [given, copied] = [&own, &copy].map(entries);
    if copied.has_ends() || !state.directory.ends.is_empty() {
        for user in users_in([state, state], favoured(&copied, &given)).ones().map(UserId::at) {
            let timeline = state.timeline(user);
            excess |= timeline.beyond(Some(&own), &timeline, Some(&copy));
        }
    }
    // An empty group gives nobody anything yet, but would give it to whoever joined.
    let is_empty_group = |entry: &&Entry| matches!(entry.principal, Principal::Group(group) if state.directory.users_in(group).is_empty());
    let promised = |&Entry { principal, allow, .. }: &Entry| -> Permissions {
        allow.iter().filter(|&it| given.lasts(principal, it) > copied.lasts(principal, it)).collect()
    };
    own.entries().iter().filter(is_empty_group).map(promised).fold(excess, |all, more| all | more)
}
