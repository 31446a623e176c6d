//! What the signed-in user may see and do, so that a control can say why not. The server decides again.

use std::collections::BTreeMap;

use leptos::prelude::*;
use whocan_core::{ElementId, Impact, Permission, Repository, UserId};

use super::{Preview, Store};

/// What the signed-in user may do across the whole console, as committed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Standing {
    pub is_administrator: bool,
    /// Holds PROTECT somewhere, and so sees the directory.
    pub is_manager: bool,
}

/// What a user may see in one committed state. What is only staged is theirs to see.
pub struct Rights<'a> {
    pub committed: &'a Repository,
    pub me: UserId,
}

impl Rights<'_> {
    pub fn may_inspect(&self, element: ElementId) -> bool {
        !self.committed.contains(element) || self.committed.sight(self.me).require_inspect(None, element).is_ok()
    }

    pub fn may_view_acl(&self, element: ElementId) -> bool {
        !self.committed.contains(element) || self.committed.sight(self.me).acl(element).is_ok()
    }
}

impl Store {
    /// Why the signed-in user may not do something that needs this permission; `None` if they may.
    pub fn obstacle(self, permission: Permission, element: ElementId) -> Option<String> {
        let committed = self.committed.get();
        let is_lacking = committed.contains(element) && !committed.is_authorized(self.me, permission, element);
        let lack = || format!("You need {permission} on {}.", crate::store::words::element_path(&committed, element));
        self.past_obstacle().or_else(|| is_lacking.then(lack))
    }

    /// Why nothing at all may be changed, while a past moment is on show.
    pub fn past_obstacle(self) -> Option<String> {
        self.moment.read().is_some().then(|| "The past cannot be changed. Return to the present first.".to_owned())
    }

    /// Whether the signed-in user may see what other people hold on the element.
    pub fn may_inspect(self, element: ElementId) -> bool {
        Rights { committed: &self.committed.read(), me: self.me }.may_inspect(element)
    }

    /// [`Store::may_inspect`] for very many elements: it asks once for each policy.
    pub fn inspectable(self) -> impl FnMut(ElementId) -> bool {
        let (committed, mut known) = (self.committed.get(), BTreeMap::new());
        let is_administrator = self.standing.get().is_administrator;
        move |id| {
            is_administrator || *known.entry(committed.policy_id(id).index()).or_insert_with(|| self.may_inspect(id))
        }
    }

    /// Whether an impact is the true one. A copy holds other people's access only where its user manages it.
    pub fn is_exact(self, preview: &Preview, impact: &Impact) -> bool {
        let Standing { is_administrator, is_manager } = self.standing.get();
        let is_managed = || impact.elements().into_iter().all(self.inspectable());
        is_administrator || is_manager && !preview.plan.copies_unseen_acl() && is_managed()
    }

    /// Whether the signed-in user may view the element's ACL. Where they may not, the copy holds a stand-in.
    pub fn may_view_acl(self, element: ElementId) -> bool {
        Rights { committed: &self.committed.read(), me: self.me }.may_view_acl(element)
    }
}
