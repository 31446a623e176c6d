//! What one actor may know and do. Every answer and refusal that leaves the server is worded through this.

use crate::Permission::{List, Protect, Read};
use crate::decide::decision::Subject;
use crate::text::error::quote;
use crate::{
    Acl, Authority, Capability, Details, ElementId, ElementRef, Error, Kind, Missing, Origin, Permission, Permissions,
    Repository, UserId, Version,
};

/// A repository as one actor is allowed to see it.
#[derive(Clone, Copy)]
pub struct Sight<'a> {
    pub(crate) repository: &'a Repository,
    pub(crate) authority: Authority,
    pub(super) subject: Option<Subject<'a>>,
    pub(super) is_auditor: bool,
    /// [`Capability::SeeEverything`], which is asked about every element.
    pub(crate) sees_everything: bool,
    /// What the actor holds under each policy, where that has been worked out ahead.
    held: Option<&'a [Permissions]>,
}

impl Repository {
    /// The repository as `actor` is allowed to see it.
    pub fn sight(&self, actor: impl Into<Authority>) -> Sight<'_> {
        let authority: Authority = actor.into();
        let subject = authority.user().and_then(|user| self.subject(user));
        let is_auditor = authority.user().is_some_and(|user| self.is_auditor(user));
        let sight = Sight { repository: self, authority, subject, is_auditor, sees_everything: false, held: None };
        Sight { sees_everything: sight.has_everywhere(Capability::SeeEverything), ..sight }
    }
}

impl<'a> Sight<'a> {
    /// The same sight, quicker to ask about very many elements. `held` is from [`Repository::held_by_policy`].
    pub(crate) fn remembering(self, held: &'a [Permissions]) -> Self {
        Self { held: Some(held), ..self }
    }

    /// Whether the actor is an administrator or the operator, from whom nothing is hidden.
    pub fn is_administrator(&self) -> bool {
        self.authority.origin == Origin::Operator || self.subject.is_some_and(|subject| subject.is_administrator)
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
            (Some(policy), None) if self.authority.origin == Origin::Operator => policy.kind.permissions(),
            _ => Permissions::NONE,
        }
    }

    /// Whether the actor holds the permission on the element.
    pub fn holds(&self, permission: Permission, element: ElementId) -> bool {
        self.permissions(element).contains(permission)
    }

    /// Whether the actor holds the permission on any element of this kind.
    pub fn holds_on_any(&self, permission: Permission, kind: Kind) -> bool {
        let holds = |policy| self.subject.map_or(self.is_administrator(), |who| who.holds(policy).contains(permission));
        self.repository.policies().any(|(_, policy, _)| policy.kind == kind && holds(policy))
    }

    /// Whether the actor may know that the element exists: they hold something on it, or may list it somewhere.
    pub fn knows(&self, element: ElementId) -> bool {
        element.is_built_in()
            || self.knows_place(element)
            || self.repository.details(element).listed_in().any(|list| self.holds(List, list))
    }

    /// A document seen only in a category's or a type's list does not give away its folder.
    fn knows_place(&self, element: ElementId) -> bool {
        self.sees_everything && self.repository.contains(element)
            || !self.permissions(element).is_empty()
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
        if self.holds(permission, element) { Ok(()) } else { Err(self.missing(permission, element)) }
    }

    pub(super) fn missing(&self, permission: Permission, element: ElementId) -> Error {
        if !self.knows(element) {
            return ElementRef::Id(element).not_found();
        }
        let element = self.address(element);
        let message = format!("you need {permission} on {}", quote(&element));
        Error::security(message, Missing { permission: Some(permission), element })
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
        let is_about_self = user.is_some() && user == self.authority.user() && self.knows(element);
        if is_about_self || self.may_on(Capability::Inspect, element) {
            Ok(())
        } else {
            Err(self.missing(Protect, element))
        }
    }

    /// The element's ACL, which READ or PROTECT shows. `None` is no ACL.
    pub fn acl(&self, element: ElementId) -> Result<Option<&'a Acl>, Error> {
        if !self.sees_everything && !self.holds(Protect, element) {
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
                if !self.sees_everything {
                    self.require(List, container)?;
                }
                Ok(children.chain(self.repository.documents_in(container)).collect())
            }
        }
    }

    /// As much of the element's details as the actor may see.
    ///
    /// READ shows all but links to hidden elements. PUBLISH shows version numbers and dates. LIST on a
    /// category or type shows that the document is in it. Anyone sees their own check-out. An auditor sees the outline.
    pub fn details(&self, element: ElementId) -> Details {
        self.narrowed(element, self.repository.details(element))
    }

    /// As [`Sight::details`], for details that the element has or once had.
    pub(super) fn narrowed(&self, element: ElementId, all: &Details) -> Details {
        if self.holds(Read, element) {
            let mut details = all.clone();
            details.retain_links(|link| self.knows(link));
            return details;
        }
        if self.sees_everything {
            return all.outline();
        }
        let mut details = Details { doc_type: all.doc_type, categories: all.categories.clone(), ..Details::default() };
        details.retain_links(|list| self.holds(List, list));
        details.checked_out_by = all.checked_out_by.filter(|&holder| self.authority.user() == Some(holder));
        if self.holds(Permission::Publish, element) {
            let outline = |version: &Version| Version { number: version.number, at: version.at, ..Version::default() };
            details.versions = all.versions.iter().map(outline).collect();
            details.published = all.published;
        }
        details
    }
}
