//! Setting what a directory says against the ends that were given here.

use std::collections::{BTreeSet, HashMap};

use whocan_core::wording::quote;
use whocan_core::{IdentityEnds, Principal, Timestamp, Until};

use super::Listing;
use super::locks::Expiry;
use super::subjects::Subject;
use crate::read::Reading;

/// What becomes of an account's end.
pub enum AccountEnd {
    Stays,
    Becomes(Option<Until>),
    /// One that was given here has passed, so the directory cannot bring the user back.
    HasPassed,
}

/// The earlier of the directory's expiry and the end given here. `remembered` tells the two apart, and is kept current.
pub fn account_end(reading: &Reading<'_>, subject: &Subject<'_>, remembered: &mut IdentityEnds) -> AccountEnd {
    let stored = match subject.known {
        Some(Principal::User(user)) => reading.repository.directory().account_end(user).map(Until),
        _ => None,
    };
    let earlier = |a: Option<Until>, b: Option<Until>| a.into_iter().chain(b).min();
    let has_passed = |end: Timestamp| end <= reading.now;
    let own = if stored == earlier(remembered.expiry, remembered.own) { remembered.own } else { stored };
    if own.is_some_and(|own| has_passed(own.0)) && !reading.choices.reactivate {
        return AccountEnd::HasPassed;
    }
    let own = own.filter(|own| !has_passed(own.0));
    let expiry = match subject.expiry {
        Expiry::At(end) if has_passed(end) => return AccountEnd::Stays,
        // A sync is the whole truth, where an export may have been asked for only some attributes.
        Expiry::Unsaid if !reading.is_sync() => return AccountEnd::Stays,
        Expiry::Unsaid | Expiry::Never => None,
        Expiry::At(end) => Some(Until(end)),
    };
    (remembered.expiry, remembered.own) = (expiry, expiry.and(own));
    Some(earlier(expiry, own)).filter(|&due| due != stored).map_or(AccountEnd::Stays, AccountEnd::Becomes)
}

/// Leaves out the members whose membership has ended here, for as long as the directory goes on listing them.
pub fn leave_out_ended(reading: &mut Reading<'_>, subjects: &[Subject<'_>], listings: &mut [Listing]) {
    let (repository, directory) = (reading.repository, reading.repository.directory());
    if repository.identities().all(|(_, identity)| identity.ends.members.is_empty()) {
        return;
    }
    let in_file: HashMap<String, &Subject<'_>> = subjects.iter().filter_map(|it| Some((it.reference()?, it))).collect();
    let known =
        |reference: &str| in_file.get(reference).map_or_else(|| directory.resolve(reference).ok(), |it| it.known);
    for Listing { group, members, is_whole, .. } in listings {
        let Some(Principal::Group(stored)) = known(&format!("group:{}", group.id)) else { continue };
        let Some(ended) = repository.identity(stored).map(|identity| &identity.ends.members) else { continue };
        let mut still_ended = if *is_whole { BTreeSet::new() } else { ended.clone() };
        members.retain(|(member, place)| {
            let Some(who) = known(member).filter(|who| !directory.members(stored).contains(who)) else { return true };
            let mark = repository.mark_of(who);
            if !ended.contains(&mark) || reading.choices.reactivate {
                return true;
            }
            let what = "memberships that have ended here, and stay so unless you say otherwise (`--reactivate`)";
            reading.findings.tally(*place, what, format!("{} in {}", quote(directory.id_of(who)), quote(&group.id)));
            // This very file may give them another DN, or a more lasting id.
            let renewed = in_file.get(member).filter(|it| it.imported_id().is_some());
            still_ended.insert(renewed.map_or(mark, |it| super::identity(reading, it).mark().to_owned()));
            false
        });
        if let Some(Some(identity)) = &mut group.identity {
            identity.ends.members = still_ended;
        }
    }
}
