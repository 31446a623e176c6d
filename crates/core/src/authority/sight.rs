//! What one actor may know and do. Every answer and refusal that leaves the server is worded through this.

use crate::Permission::{List, Protect, Read};
use crate::decide::decision::Subject;
use crate::text::error::quote;
use crate::{
    Acl, Details, ElementId, ElementRef, Error, Kind, Missing, Permission, Permissions, Repository, UserId, Version,
};

/// On whose authority something is read or changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Actor {
    /// A user, who may do what the access model says.
    User(UserId),
    /// Whoever has the database itself, and so may do anything.
    Operator,
}

impl From<UserId> for Actor {
    fn from(user: UserId) -> Self {
        Self::User(user)
    }
}

/// A repository as one actor is allowed to see it.
#[derive(Clone, Copy)]
pub struct Sight<'a> {
    pub(crate) repository: &'a Repository,
    pub(crate) actor: Actor,
    subject: Option<Subject<'a>>,
    /// What the actor holds under each policy, where that has been worked out ahead.
    held: Option<&'a [Permissions]>,
}

impl Repository {
    /// The repository as `actor` is allowed to see it.
    pub fn sight(&self, actor: impl Into<Actor>) -> Sight<'_> {
        let actor = actor.into();
        let subject = match actor {
            Actor::User(user) => self.subject(user),
            Actor::Operator => None,
        };
        Sight { repository: self, actor, subject, held: None }
    }
}

impl<'a> Sight<'a> {
    /// The same sight, quicker to ask about very many elements. `held` is from [`Repository::held_by_policy`].
    pub(crate) fn remembering(self, held: &'a [Permissions]) -> Self {
        Self { held: Some(held), ..self }
    }

    /// Whether the actor is an administrator or the operator, from whom nothing is hidden.
    pub fn is_administrator(&self) -> bool {
        self.actor == Actor::Operator || self.subject.is_some_and(|subject| subject.is_administrator)
    }

    /// Whether the actor holds PROTECT anywhere. Managing access takes the whole directory, so they see it.
    pub fn is_manager(&self) -> bool {
        let protects =
            |who: Subject| self.repository.policies().any(|(_, policy, _)| who.holds(policy).contains(Protect));
        self.is_administrator() || self.subject.is_some_and(protects)
    }

    /// What the actor holds on the element.
    pub fn permissions(&self, element: ElementId) -> Permissions {
        if let Some(held) = self.held {
            return held[self.repository.policy_id(element).index()];
        }
        match (self.repository.policy(element), self.subject) {
            (Some(policy), Some(subject)) => subject.holds(policy),
            (Some(policy), None) if self.actor == Actor::Operator => policy.kind.permissions(),
            _ => Permissions::NONE,
        }
    }

    /// Whether the actor holds the permission on the element.
    pub fn holds(&self, permission: Permission, element: ElementId) -> bool {
        self.permissions(element).contains(permission)
    }

    /// Whether the actor may know that the element exists: they hold something on it, or may list it somewhere.
    pub fn knows(&self, element: ElementId) -> bool {
        element.is_built_in()
            || self.knows_place(element)
            || self.repository.details(element).listed_in().any(|list| self.holds(List, list))
    }

    /// A document seen only in a category's or a type's list does not give away its folder.
    fn knows_place(&self, element: ElementId) -> bool {
        !self.permissions(element).is_empty()
            || self.repository.parent(element).is_some_and(|parent| self.holds(List, parent))
    }

    /// The element's container, unless that is hidden.
    pub fn parent(&self, element: ElementId) -> Option<ElementId> {
        self.repository.parent(element).filter(|&parent| self.knows_place(element) && self.knows(parent))
    }

    /// The element's path, starting with `…` where a container is hidden.
    pub fn path(&self, element: ElementId) -> String {
        self.repository.path_along(element, |step| self.parent(step))
    }

    /// The element as `kind:/path`, with hidden containers left out.
    pub fn address(&self, element: ElementId) -> String {
        self.repository
            .kind(element)
            .map_or_else(|| element.to_string(), |kind| format!("{kind}:{}", self.path(element)))
    }

    /// The element that a reference names. A hidden one is not found, in the same words as a missing one.
    pub fn resolve(&self, reference: &ElementRef) -> Result<ElementId, Error> {
        self.repository.resolve_among(reference, |id| self.knows(id))
    }

    /// Passes only if the actor holds the permission on the element.
    pub fn require(&self, permission: Permission, element: ElementId) -> Result<(), Error> {
        if self.holds(permission, element) {
            return Ok(());
        }
        if !self.knows(element) {
            return Err(ElementRef::Id(element).not_found());
        }
        let element = self.address(element);
        let message = format!("you need {permission} on {}", quote(&element));
        Err(Error::security(message, Missing { permission: Some(permission), element }))
    }

    /// Passes only for an administrator. `to` completes "only an administrator may …".
    pub fn require_administrator(&self, to: &str) -> Result<(), Error> {
        if self.is_administrator() {
            return Ok(());
        }
        let missing = Missing { permission: None, element: self.address(ElementId::CONTENT_ADMIN) };
        Err(Error::security(format!("only an administrator may {to}"), missing))
    }

    /// Passes if the actor may ask what `user` holds on the element: it is themselves, or they manage it.
    pub fn require_inspect(&self, user: Option<UserId>, element: ElementId) -> Result<(), Error> {
        if self.is_administrator() || user.is_some_and(|user| self.actor == user.into() && self.knows(element)) {
            return Ok(());
        }
        self.require(Protect, element)
    }

    /// The element's ACL, which READ or PROTECT shows. `None` is no ACL.
    pub fn acl(&self, element: ElementId) -> Result<Option<&'a Acl>, Error> {
        if !self.holds(Protect, element) && !self.is_administrator() {
            self.require(Read, element)?;
        }
        Ok(self.repository.policy(element).and_then(|policy| policy.acl.as_ref()))
    }

    /// What a container holds, then the documents that a category or type lists. It needs LIST.
    ///
    /// A layout style has no LIST: it shows those of its descriptors on which the actor holds something.
    pub fn list(&self, container: ElementId) -> Result<Vec<ElementId>, Error> {
        let children = self.repository.children(container).iter().copied();
        match self.repository.kind(container).filter(|_| self.knows(container)) {
            None => Err(ElementRef::Id(container).not_found()),
            Some(Kind::LayoutStyle) => Ok(children.filter(|&child| self.knows(child)).collect()),
            Some(kind) => {
                kind.check(List.into())?;
                self.require(List, container)?;
                Ok(children.chain(self.repository.documents_in(container)).collect())
            }
        }
    }

    /// As much of the element's details as the actor may see.
    ///
    /// READ shows all but links to hidden elements. PUBLISH shows version numbers and dates. LIST on a
    /// category or type shows that the document is in it. Anyone sees their own check-out.
    pub fn details(&self, element: ElementId) -> Details {
        let all = self.repository.details(element);
        if self.holds(Read, element) {
            let mut details = all.clone();
            details.retain_links(|link| self.knows(link));
            return details;
        }
        let mut details = Details { doc_type: all.doc_type, categories: all.categories.clone(), ..Details::default() };
        details.retain_links(|list| self.holds(List, list));
        details.checked_out_by = all.checked_out_by.filter(|&holder| self.actor == holder.into());
        if self.holds(Permission::Publish, element) {
            let outline = |version: &Version| Version { number: version.number, at: version.at, ..Version::default() };
            details.versions = all.versions.iter().map(outline).collect();
            details.published = all.published;
        }
        details
    }
}
