//! What holds for users and groups from a directory and from a table alike.

use whocan_core::wording::quote;
use whocan_core::{Code, Directory, Error, Principal, User, fold};

use super::{Place, Reading};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sort {
    User,
    Group,
}

impl Sort {
    pub const BOTH: [Self; 2] = [Self::User, Self::Group];

    pub fn of(principal: Principal) -> Self {
        if matches!(principal, Principal::User(_)) { Self::User } else { Self::Group }
    }

    pub fn prefix(self) -> &'static str {
        if self == Self::User { "user" } else { "group" }
    }

    pub fn reference(self, id: &str) -> String {
        format!("{}:{id}", self.prefix())
    }

    pub fn find(self, directory: &Directory, id: &str) -> Option<Principal> {
        match self {
            Self::User => directory.find_user(id).map(Into::into),
            Self::Group => directory.find_group(id).map(Into::into),
        }
    }
}

/// Whether a name and an email address both say that this is someone else. One that is empty says nothing.
pub fn is_another(stored: &User, name: &str, email: &str) -> bool {
    let differs = |old: &str, new: &str| !old.is_empty() && !new.is_empty() && fold(old) != fold(new);
    differs(&stored.name, name) && differs(&stored.email, email)
}

pub fn way_to_adopt(directory: &Directory, who: Principal) -> String {
    format!("if the two are one, say so (`--adopt {}`); if not, rename the one here", directory.reference(who))
}

impl Reading<'_> {
    /// Refuses to take an administrator, an auditor or a group of them for their namesake in the file, unless told to.
    pub(super) fn check_namesake(&self, who: Principal) -> Result<(), Error> {
        let directory = self.repository.directory();
        let is_appointed = self.appointed.get_or_init(|| self.repository.appointed()).contains(&who);
        if !is_appointed || self.choices.adopts_namesake(directory, who) {
            return Ok(());
        }
        let named = quote(&directory.reference(who));
        Err(Error::invalid(format!("{named} administers or audits here, and this may only be a namesake"))
            .coded(Code::Namesake)
            .with_hint(way_to_adopt(directory, who)))
    }

    pub(super) fn warn_of_staying_inactive(&mut self, place: Place, id: &str) {
        let what = "deactivated here, and so left inactive unless you say otherwise (`--reactivate`)";
        self.findings.tally(place, what, quote(id));
    }
}
