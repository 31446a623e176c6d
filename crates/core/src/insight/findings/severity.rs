//! How much a finding matters: most where someone has access that they may not be meant to have.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Cause, Examiner, Group};
use crate::Permission::{List, Protect, Read};
use crate::{ElementId, WithoutAcl};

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

impl Examiner<'_> {
    pub(super) fn severity(&self, cause: Cause, Group { facts, elements }: &Group) -> Severity {
        match cause {
            Cause::DiffersFromContainer => self.severity_of_drift(elements[0]),
            Cause::OpenToEveryone => match facts.offered() - List {
                offered if offered.is_empty() => Severity::Low,
                offered if offered == Read.into() => Severity::Medium,
                _ => Severity::High,
            },
            Cause::NoAcl if self.state.without_acl() == WithoutAcl::Open => Severity::High,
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

    /// By who holds something here that they would not if it were like its container.
    fn severity_of_drift(&self, element: ElementId) -> Severity {
        let Some((own, model)) = self.state.policy(element).zip(self.state.baseline(element)) else {
            return Severity::Low;
        };
        let [here, there] = [own, &model].map(|policy| policy.acl.clone().unwrap_or_default());
        let wider = here.differences(&there).map(|(here, there)| (here.allow - there.allow) | (there.deny - here.deny));
        let wider = wider.fold(model.restricted - own.restricted, |all, more| all | more);
        let severity = |permission| {
            let [here, there] = [own, &model].map(|policy| self.cohort.holders(Some(policy), permission));
            match (here.difference_count(&there), permission) {
                (0, _) => Severity::Low,
                (2.., Read | Protect) => Severity::High,
                _ => Severity::Medium,
            }
        };
        (wider & own.kind.permissions() & model.kind.permissions()).iter().map(severity).max().unwrap_or(Severity::Low)
    }
}
