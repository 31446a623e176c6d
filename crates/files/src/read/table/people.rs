//! What the rows of a table of people do to them.

use whocan_core::bundle::{BundleGroup, BundleUser};
use whocan_core::wording::quote;
use whocan_core::{Error, Principal, Until, fold};

use super::principals::Identity;
use super::until::End;
use crate::read::people::is_another;
use crate::read::{Place, Reading};

/// A row of a table of people. What is empty or `None` stays as it is.
pub struct Person {
    pub place: Place,
    /// A spelling, until it is identified.
    pub principal: u32,
    pub name: String,
    pub email: String,
    pub active: Option<bool>,
    pub end: End,
}

impl Person {
    pub fn agrees_with(&self, other: &Self) -> bool {
        (&self.name, &self.email, self.active, self.end) == (&other.name, &other.email, other.active, other.end)
    }

    pub fn is_bare(&self) -> bool {
        self.name.is_empty() && self.email.is_empty() && self.active.is_none() && !matches!(self.end, End::At(_))
    }

    /// A list gives the id in place of a name that there is not.
    fn name_for(&self, who: &Identity) -> Option<String> {
        Some(self.name.clone()).filter(|name| !name.is_empty() && *name != who.id)
    }

    pub fn describe_group(&self, who: &Identity, group: &mut BundleGroup) {
        group.name = self.name_for(who);
    }

    pub fn user(&self, reading: &mut Reading<'_>, who: &Identity) -> Result<BundleUser, Error> {
        let (mut user, directory) = (BundleUser::new(&who.id), reading.repository.directory());
        (user.name, user.email) = (self.name_for(who), Some(self.email.clone()).filter(|email| !email.is_empty()));
        (user.active, user.until) = (self.active, self.end.in_bundle());
        let Some((number, stored)) = directory.find_user(&who.id).and_then(|it| Some((it, directory.user(it)?))) else {
            if self.active == Some(false) {
                reading.findings.tally(self.place, "not known here, and created inactive", quote(&who.id));
            }
            return Ok(user);
        };
        if self.active == Some(false) && reading.repository.identity(number).is_some_and(|it| it.deactivated) {
            let what = "inactive already by their directory, which can make them active again";
            reading.findings.tally(self.place, what, quote(&who.id));
        }
        if is_another(stored, &self.name, &self.email) {
            let what = "given another name and email address; if this is another person, they get all of the access";
            reading.findings.tally(self.place, what, quote(&who.id));
        }
        if self.active == Some(true) && !stored.active && !reading.choices.reactivate {
            reading.warn_of_staying_inactive(self.place, &who.id);
            user.active = None;
        }
        user.active = user.active.filter(|&active| active != stored.active);
        let differs = |given: &Option<String>, stored: &String| given.as_ref().is_some_and(|given| given != stored);
        user.until = user.until.filter(|&until| until != directory.account_end(number).map(Until));
        let is_described = differs(&user.name, &stored.name) || differs(&user.email, &stored.email);
        let is_changed = is_described || user.active.is_some() || user.until.is_some();
        if is_changed && (self.email.is_empty() || fold(&self.email) != fold(&stored.email)) {
            let verdict = reading.check_namesake(Principal::User(number));
            reading.findings.check(self.place, verdict)?;
        }
        Ok(user)
    }
}
