//! What the signed-in user may see and do, so that a control can say why not. The server decides again.

use std::collections::BTreeMap;

use leptos::prelude::*;
use whocan_core::{Capability, ElementId, Extent, Impact, Kind, Permission, Repository, UserId};

use super::words::sentence;
use super::{Preview, Store};

/// The signed-in user's row of the core's table of capabilities, as committed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Standing {
    extents: [Extent; Capability::ALL.len()],
    /// Nothing is hidden from them, and they are sent the log as it is stored.
    pub is_administrator: bool,
    /// Holds PROTECT somewhere.
    pub is_manager: bool,
    /// An auditor who is no administrator. They have come to look, so what they may not change is not offered.
    pub is_onlooker: bool,
}

impl Standing {
    pub fn of(committed: &Repository, me: UserId) -> Self {
        let sight = committed.sight(me);
        Self {
            extents: std::array::from_fn(|index| sight.extent(Capability::ALL[index])),
            is_administrator: sight.is_administrator(),
            is_manager: sight.is_manager(),
            is_onlooker: committed.is_auditor(me) && !sight.is_administrator(),
        }
    }

    pub fn extent(self, capability: Capability) -> Extent {
        let position = Capability::ALL.iter().position(|&known| known == capability);
        position.map_or(Extent::Nowhere, |position| self.extents[position])
    }

    pub fn may(self, capability: Capability) -> bool {
        self.extent(capability) != Extent::Nowhere
    }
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
    /// Whether the signed-in user has the capability anywhere.
    pub fn may(self, capability: Capability) -> bool {
        self.standing.read().may(capability)
    }

    pub fn may_everywhere(self, capability: Capability) -> bool {
        self.standing.read().extent(capability) == Extent::Everywhere
    }

    pub fn may_on(self, capability: Capability, element: ElementId) -> bool {
        self.may_everywhere(capability) || self.committed.read().sight(self.me).may_on(capability, element)
    }

    /// Whether a control with this obstacle is drawn at all.
    pub fn offers(self, obstacle: Signal<Option<String>>) -> bool {
        !self.standing.read().is_onlooker || obstacle.read().is_none()
    }

    /// Why the signed-in user may not do what needs this capability; `None` if they may.
    pub fn lack(self, capability: Capability) -> Option<String> {
        let committed = self.committed.get();
        let lack = || {
            let refusal = committed.sight(self.me).require_to(capability).err()?;
            Some(match refusal.missing.as_ref().and_then(|missing| missing.permission) {
                Some(permission) => format!("You need {permission} on content-admin."),
                None => sentence(&refusal.message),
            })
        };
        self.past_obstacle().or_else(lack)
    }

    /// Why the signed-in user may not do something that needs this permission; `None` if they may.
    pub fn obstacle(self, permission: Permission, element: ElementId) -> Option<String> {
        let committed = self.committed.get();
        let is_lacking = committed.contains(element) && !committed.is_authorized(self.me, permission, element);
        let lack = || format!("You need {permission} on {}.", crate::store::words::element_path(&committed, element));
        self.past_obstacle().or_else(|| is_lacking.then(lack))
    }

    /// Why the signed-in user may not copy or file the element, which needs somewhere to put it.
    pub fn obstacle_to_reuse(self, element: ElementId, into: Kind) -> Option<String> {
        let has_nowhere = || {
            self.standing.read().is_onlooker && !self.world.read().sight(self.me).holds_on_any(Permission::Write, into)
        };
        self.obstacle(Permission::Read, element)
            .or_else(|| has_nowhere().then(|| format!("You may write to no {into}.")))
    }

    /// Why the signed-in user may change no ACL at all.
    pub fn obstacle_to_manage(self) -> Option<String> {
        self.past_obstacle()
            .or_else(|| (!self.standing.read().is_manager).then(|| "You hold PROTECT on nothing.".to_owned()))
    }

    /// Why nothing at all may be changed, while another moment is on show.
    pub fn past_obstacle(self) -> Option<String> {
        let tense = if self.is_in_the_future() { "future" } else { "past" };
        self.moment.read().is_some().then(|| format!("The {tense} cannot be changed. Return to the present first."))
    }

    /// Whether the signed-in user may see what other people hold on the element.
    pub fn may_inspect(self, element: ElementId) -> bool {
        Rights { committed: &self.committed.read(), me: self.me }.may_inspect(element)
    }

    /// [`Store::may_inspect`] for very many elements: it asks once for each policy.
    pub fn inspectable(self) -> impl FnMut(ElementId) -> bool {
        let (committed, mut known) = (self.committed.get(), BTreeMap::new());
        let is_everywhere = self.may_everywhere(Capability::Inspect);
        move |id| is_everywhere || *known.entry(committed.policy_id(id).index()).or_insert_with(|| self.may_inspect(id))
    }

    /// Whether an impact is the true one. A copy holds other people's access only where its user manages it.
    pub fn is_exact(self, preview: &Preview, impact: &Impact) -> bool {
        let is_managed = || impact.elements().into_iter().all(self.inspectable());
        self.may_everywhere(Capability::Inspect)
            || self.may(Capability::Inspect) && !preview.plan.copies_unseen_acl() && is_managed()
    }

    /// Whether the signed-in user may view the element's ACL. Where they may not, the copy holds a stand-in.
    pub fn may_view_acl(self, element: ElementId) -> bool {
        Rights { committed: &self.committed.read(), me: self.me }.may_view_acl(element)
    }
}
