//! How much a finding matters: most where someone has access that they may not be meant to have.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Cause, Group};
use crate::Permission::{List, Read};
use crate::{ElementId, Entry, Permissions, Principal, Repository, WithoutAcl};

/// How soon a finding deserves attention. The more serious is the greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Severity {
    /// It is untidy or inconvenient, and lets nobody in.
    Low,
    /// It lets a few people in, could come to, or keeps everyone out.
    #[default]
    Medium,
    /// It lets many people in, or someone whom a denial should keep out.
    High,
}

impl Severity {
    /// Every severity, the most serious first.
    pub const ALL: [Self; 3] = [Self::High, Self::Medium, Self::Low];

    /// The stable name, such as `high`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Low => "low",
            Self::Medium => "medium",
            Self::High => "high",
        }
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Repository {
    pub(super) fn severity(&self, cause: Cause, Group { facts, elements }: &Group) -> Severity {
        match cause {
            Cause::DiffersFromContainer => self.severity_of_drift(elements[0]),
            Cause::OpenToEveryone => match facts.offered() - List {
                offered if offered.is_empty() => Severity::Low,
                offered if offered == Read.into() => Severity::Medium,
                _ => Severity::High,
            },
            Cause::NoAcl if self.without_acl() == WithoutAcl::Open => Severity::High,
            Cause::AllowOverridesDenial => Severity::High,
            Cause::NobodyCanRead | Cause::InactiveUser => Severity::Medium,
            Cause::NoAcl
            | Cause::NobodyCanManage
            | Cause::NobodyCanPublish
            | Cause::EntryDoesNothing
            | Cause::EmptyGroup
            | Cause::NotBrowsable => Severity::Low,
        }
    }

    /// By who is offered more here than in the container.
    fn severity_of_drift(&self, element: ElementId) -> Severity {
        let Some((own, model)) = self.policy(element).zip(self.baseline(element)) else { return Severity::Low };
        let shared = own.kind.permissions() & model.kind.permissions();
        let counts = |permissions: Permissions| !(permissions & shared).is_empty();
        let severity = |(here, there): (Entry, Entry)| match here.principal {
            _ if !counts((here.allow - there.allow) | (there.deny - here.deny)) => Severity::Low,
            Principal::User(_) => Severity::Medium,
            Principal::Group(_) => Severity::High,
        };
        let [here, there] = [own, &model].map(|policy| policy.acl.clone().unwrap_or_default());
        let unrestricted = counts(model.restricted - own.restricted).then_some(Severity::High);
        here.differences(&there).map(severity).chain(unrestricted).max().unwrap_or(Severity::Low)
    }
}
