//! The one table of who may do what, beyond the permissions that ACLs give on single elements.

use crate::Permission::{Protect, Read, Write};
use crate::{Authority, Code, ElementId, Error, ErrorKind, Missing, Origin, Permission, Scope, Sight};

/// Something that an actor may be able to see or do. The operator has them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Capability {
    /// See the name, place and ACL of every element. It shows no content, description or field value.
    SeeEverything,
    /// See every user, group, membership, role and master ACL.
    SeePeople,
    /// Ask what other people hold.
    Inspect,
    /// Compare two people or two elements.
    Compare,
    /// See the map.
    SeeMap,
    /// See findings.
    SeeFindings,
    /// Read who changed what.
    ReadHistory,
    /// Ask anything as of a past moment.
    SeePast,
    /// See the guardrails and approval rules, and who the auditors are.
    SeeGovernance,
    /// Export the repository, as far as it may be seen.
    Export,
    /// Commit at all. Each action then needs rights of its own.
    Change,
    /// List, make and end one's own password, sessions and tokens.
    KeepOwnCredentials,
    /// Restrict permissions, cancel others' check-outs and undo others' changes.
    Overrule,
    /// Create, change and delete users and groups.
    ManagePeople,
    /// Import, keep roles and master ACLs, and accept findings.
    Configure,
    /// Make and unmake administrators and auditors.
    Appoint,
    /// Change the settings, the guardrails and the approval rules.
    Govern,
    /// Handle other people's credentials and identity bindings, and service and SCIM tokens.
    ManageCredentials,
    /// Open and close access reviews, and decide any of their items.
    RunReviews,
}

/// Where an actor has a [`Capability`]. A wider extent is the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Extent {
    /// They lack it.
    Nowhere,
    /// On the elements on which they hold PROTECT.
    Managed,
    /// Throughout the repository.
    Everywhere,
}

/// A kind of actor. One user can be of several.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holder {
    /// Any active user.
    User,
    /// A user who holds PROTECT on something.
    Manager,
    /// The same, but only on what they manage.
    ManagerThere,
    Auditor,
    /// A user who holds anything on `content-admin`.
    Administrator,
    /// A user who holds this on `content-admin`.
    With(Permission),
    Service,
    Directory,
    Expiry,
}

/// Whether a capability is part of an actor's sight, which a read-only scope keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Nature {
    Sees,
    Does,
}

impl Capability {
    /// Every capability, in the order in which they are declared.
    pub const ALL: &[Self] = &[
        Self::SeeEverything,
        Self::SeePeople,
        Self::Inspect,
        Self::Compare,
        Self::SeeMap,
        Self::SeeFindings,
        Self::ReadHistory,
        Self::SeePast,
        Self::SeeGovernance,
        Self::Export,
        Self::Change,
        Self::KeepOwnCredentials,
        Self::Overrule,
        Self::ManagePeople,
        Self::Configure,
        Self::Appoint,
        Self::Govern,
        Self::ManageCredentials,
        Self::RunReviews,
    ];

    /// Its nature, the words that complete "may …", and who has it.
    const fn row(self) -> (Nature, &'static str, &'static [Holder]) {
        use Holder::{Administrator, Auditor, Directory, Expiry, Manager, ManagerThere, Service, User, With};
        use Nature::{Does, Sees};
        match self {
            Self::SeeEverything => (Sees, "see everything", &[Auditor, Administrator, Service, Directory, Expiry]),
            Self::SeePeople => (Sees, "see people", &[Manager, Auditor, Administrator, Service, Directory, Expiry]),
            Self::Inspect => (Sees, "inspect other people", &[ManagerThere, Auditor, Administrator, Service]),
            Self::Compare => (Sees, "compare", &[ManagerThere, Auditor, Administrator]),
            Self::SeeMap => (Sees, "see the map", &[ManagerThere, Auditor, Administrator]),
            Self::SeeFindings => (Sees, "see findings", &[ManagerThere, Auditor, Administrator]),
            Self::ReadHistory => (Sees, "read the history", &[ManagerThere, Auditor, Administrator]),
            Self::SeePast => (Sees, "look at the past", &[Auditor, Administrator]),
            Self::SeeGovernance => (Sees, "see guardrails and auditors", &[Auditor, Administrator]),
            Self::Export => (Sees, "export", &[Auditor, With(Read)]),
            Self::Change => (Does, "change anything", &[User, Directory, Expiry]),
            Self::KeepOwnCredentials => (Does, "handle credentials", &[User]),
            Self::Overrule => (Does, "overrule others", &[Administrator]),
            Self::ManagePeople => (Does, "change users and groups", &[With(Write), Directory, Expiry]),
            Self::Configure => (Does, "configure the repository", &[With(Write)]),
            Self::Appoint => (Does, "appoint administrators and auditors", &[With(Protect), Directory]),
            Self::Govern => (Does, "change settings and guardrails", &[With(Protect)]),
            Self::ManageCredentials => (Does, "handle credentials", &[With(Protect)]),
            Self::RunReviews => (Does, "open and close reviews", &[Administrator]),
        }
    }
}

impl Scope {
    fn covers(self, capability: Capability) -> bool {
        match self {
            Self::Full => true,
            Self::NoAppointments => capability != Capability::Appoint,
            Self::ReadOnly => capability.row().0 == Nature::Sees,
        }
    }
}

impl Sight<'_> {
    /// Where the actor has the capability.
    pub fn extent(&self, capability: Capability) -> Extent {
        let (_, _, holders) = capability.row();
        if self.has_everywhere(capability) {
            Extent::Everywhere
        } else if holders.contains(&Holder::ManagerThere) && self.is_manager() {
            Extent::Managed
        } else {
            Extent::Nowhere
        }
    }

    /// Whether the actor has the capability anywhere.
    pub fn may(&self, capability: Capability) -> bool {
        self.extent(capability) != Extent::Nowhere
    }

    /// Whether the actor has the capability on this element.
    pub fn may_on(&self, capability: Capability, element: ElementId) -> bool {
        let (_, _, holders) = capability.row();
        self.has_everywhere(capability) || holders.contains(&Holder::ManagerThere) && self.holds(Protect, element)
    }

    /// Passes only if the actor has the capability somewhere.
    pub fn require_to(&self, capability: Capability) -> Result<(), Error> {
        if self.may(capability) { Ok(()) } else { Err(self.lack(capability)) }
    }

    /// Passes only if the actor has the capability on this element.
    pub fn require_on(&self, capability: Capability, element: ElementId) -> Result<(), Error> {
        if self.may_on(capability, element) {
            return Ok(());
        }
        self.require_to(capability).and_then(|()| Err(self.missing(Protect, element)))
    }

    /// Passes only if the actor has the capability throughout the repository.
    pub fn require_everywhere(&self, capability: Capability) -> Result<(), Error> {
        if self.has_everywhere(capability) {
            return Ok(());
        }
        let missing = Missing { permission: None, element: self.address(ElementId::CONTENT_ADMIN) };
        Err(Error::security(
            format!("only an administrator or an auditor may {} everywhere", capability.row().1),
            missing,
        ))
    }

    /// The authority with which the actor reads any past state: what they see now, whoever they were then.
    pub fn for_the_past(&self) -> Result<Authority, Error> {
        self.require_to(Capability::SeePast)?;
        // A service's sight is exactly that of an auditor who holds nothing.
        let origin = if self.is_administrator() { Origin::Operator } else { Origin::Service };
        Ok(Authority { origin, scope: Scope::ReadOnly, ..self.authority })
    }

    pub(super) fn has_everywhere(&self, capability: Capability) -> bool {
        let (_, _, holders) = capability.row();
        // Whether someone is a manager takes the longest to find out, so it is asked last.
        self.authority.scope.covers(capability)
            && (self.authority.origin == Origin::Operator || holders.iter().rev().any(|&holder| self.is(holder)))
    }

    fn is(&self, holder: Holder) -> bool {
        match holder {
            Holder::User => self.subject.is_some(),
            Holder::Manager => self.is_manager(),
            Holder::ManagerThere => false,
            Holder::Auditor => self.is_auditor,
            Holder::Administrator => self.is_administrator(),
            Holder::With(permission) => self.holds(permission, ElementId::CONTENT_ADMIN),
            Holder::Service => self.authority.origin == Origin::Service,
            Holder::Directory => self.authority.origin == Origin::Directory,
            Holder::Expiry => self.authority.origin == Origin::Expiry,
        }
    }

    /// The refusal, which names the least that would do.
    fn lack(&self, capability: Capability) -> Error {
        let (_, to, holders) = capability.row();
        let barred = |message: String| Error::new(ErrorKind::Security, message);
        match (self.authority.origin, self.authority.scope) {
            (_, Scope::ReadOnly) if !Scope::ReadOnly.covers(capability) => {
                let error = barred(format!("a read-only token may not {to}")).coded(Code::ReadOnly);
                return error.with_hint("use a token that is not read-only");
            }
            (Origin::Service, _) => {
                let error = barred("a service token may only ask who holds what now".to_owned());
                return error.with_hint("use a token that acts as a user");
            }
            (Origin::User(_), _) if self.subject.is_none() => {
                return barred("your account is no longer active".to_owned()).coded(Code::Inactive);
            }
            (Origin::User(_), scope) if scope.covers(capability) => {}
            _ => return barred(format!("this authority may not {to}")),
        }
        let element = self.address(ElementId::CONTENT_ADMIN);
        let needed = holders.iter().find_map(|holder| if let Holder::With(it) = *holder { Some(it) } else { None });
        let managers_may = holders.contains(&Holder::Manager) || holders.contains(&Holder::ManagerThere);
        match needed {
            Some(permission) => self.missing(permission, ElementId::CONTENT_ADMIN),
            None if managers_may => Error::security(
                format!("you need PROTECT on some element to {to}"),
                Missing { permission: Some(Protect), element },
            ),
            None => {
                let or_auditor = if holders.contains(&Holder::Auditor) { " or an auditor" } else { "" };
                let message = format!("only an administrator{or_auditor} may {to}");
                Error::security(message, Missing { permission: None, element })
            }
        }
    }
}
