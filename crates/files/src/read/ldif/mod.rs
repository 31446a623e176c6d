//! A directory's export, as users, groups and each group's whole list of members.

mod classes;
mod cycles;
mod dn;
mod ends;
mod entry;
mod ids;
mod leavers;
mod lines;
mod locks;
mod matching;
mod members;
mod subjects;

use std::collections::HashSet;
use std::sync::Arc;

use whocan_core::bundle::{BundleGroup, BundleUser};
use whocan_core::wording::quote;
use whocan_core::{Bundle, Error, Identity, Principal};

pub use self::dn::{canonical as canonical_dn, dns_domain};
use self::ends::AccountEnd;
pub use self::entry::attributes;
use self::leavers::Absence;
pub use self::lines::{mend_folds, recognises};
use self::members::{Finder, Member};
use self::subjects::{Subject, Treatment};
use super::people::{Sort, is_another};
use super::{Place, Reading};
use crate::{Format, Import};

/// A group, while its members are being worked out.
struct Listing {
    group: BundleGroup,
    place: Place,
    members: Vec<Member>,
    /// Whether those are all of its members.
    is_whole: bool,
}

pub fn read(reading: &mut Reading<'_>, text: &str) -> Result<Import, Error> {
    if reading.is_sync() && !text.ends_with('\n') {
        let error = Error::invalid("the file ends within a line, so it may have been cut off");
        return Err(error.with_hint("if it is whole, end it with a line break"));
    }
    let entries = entry::entries(reading, text)?;
    let mut subjects = subjects::among(reading, &entries)?;
    if subjects.is_empty() && !reading.findings.has_problems() {
        return Err(Error::invalid("the file has no user or group"));
    }
    let absence = Absence::new(reading.choices.directory.as_deref(), &subjects);
    let mut displaced = matching::settle(reading, &absence, Sort::User, &mut subjects)?;
    displaced.extend(matching::settle(reading, &absence, Sort::Group, &mut subjects)?);
    refuse_anothers(reading, &subjects)?;
    let mut leavers = Bundle::default();
    let gone = absence.see_off(reading, &subjects, displaced, &mut leavers);

    let (mut bundle, mut user_places) = (Bundle::default(), Vec::new());
    for subject in subjects.iter().filter(|subject| subject.sort == Sort::User) {
        bundle.users.extend(subject.imported_id().map(|id| user(reading, subject, id)));
        user_places.resize(bundle.users.len(), subject.entry.place);
    }
    let mut finder = Finder::new(reading, &entries, &subjects, gone);
    let mut listings = listings(reading, &subjects, &mut finder)?;
    ends::leave_out_ended(reading, &subjects, &mut listings);
    cycles::untangle(reading, &mut listings);
    let mut created = Vec::from_iter(finder.created.values());
    created.sort_by_key(|(_, place)| place);
    for (id, place) in created {
        bundle.users.push(BundleUser::new(id));
        user_places.push(*place);
    }
    let mut group_places = Vec::new();
    for Listing { mut group, place, mut members, is_whole } in listings {
        let mut seen = HashSet::new();
        members.retain(|(member, _)| seen.insert(member.clone()));
        let (members, places): (Vec<_>, Vec<_>) = members.into_iter().unzip();
        *(if is_whole { group.members.insert(Vec::new()) } else { &mut group.add_members }) = members;
        bundle.groups.push(group);
        group_places.push((place, places));
    }
    let (users, groups, departed) = (bundle.users.len(), bundle.groups.len(), leavers.users.len());
    // Where a leaver and a newcomer have nothing but one DN to go by, it is the first in the bundle who is known.
    bundle.users.splice(..0, leavers.users);
    bundle.groups.append(&mut leavers.groups);

    let bundle = Arc::new(bundle);
    let preview = reading.rehearse(&bundle, |position| match (position.list, position.within) {
        ("users", _) => user_places.get(position.index.checked_sub(departed)?).copied(),
        (_, None) => group_places.get(position.index).map(|(place, _)| *place),
        (_, Some((_, member))) => group_places.get(position.index)?.1.get(member).copied(),
    })?;
    if let Some(after) = preview.as_ref().map(|preview| preview.after().directory()) {
        let is_in = |user: &str, group: &str| {
            after.find_user(user).zip(after.find_group(group)).is_some_and(|(user, group)| after.is_in(user, group))
        };
        finder.warn_of_unlisted(reading, is_in);
    }
    let mut import = Import::new(Format::Ldif, bundle);
    (import.account.counts.users, import.account.counts.groups) = (users, groups);
    Ok(import)
}

/// A sync under a mistyped name would otherwise do nothing, and seem well, for ever.
fn refuse_anothers(reading: &Reading<'_>, subjects: &[Subject<'_>]) -> Result<(), Error> {
    let owner = |subject: &Subject<'_>| {
        let stored = reading.repository.identity(subject.known?)?;
        (subject.treatment == Treatment::Spared && stored.is_foreign_to(&subject.identity)).then_some(&stored.directory)
    };
    let users = || subjects.iter().filter(|subject| subject.sort == Sort::User);
    match users().find_map(owner).filter(|_| users().filter_map(owner).count() * 2 > users().count()) {
        Some(name) => Err(Error::invalid(format!("most of these people belong to the directory {}", quote(name)))
            .with_hint("sync under that name, or move them to this one (`--adopt all`)")),
        None => Ok(()),
    }
}

/// The subject's identity, with what is stored of it and the file does not say.
fn identity(reading: &Reading<'_>, subject: &Subject<'_>) -> Box<Identity> {
    let mut identity = Box::new(subject.identity.clone());
    let Some(stored) = subject.known.and_then(|who| reading.repository.identity(who)) else { return identity };
    if identity.directory.is_empty() {
        identity.directory.clone_from(&stored.directory);
    }
    if identity.has_id_of(stored) != Some(false) {
        let of = |attribute: &str| {
            let mut ids = identity.ids.iter().chain(&stored.ids);
            ids.find(|id| id.split('=').next() == Some(attribute)).cloned()
        };
        identity.ids = ids::ATTRIBUTES.iter().filter_map(|(_, attribute)| of(attribute)).collect();
    }
    (identity.deactivated, identity.ends) = (stored.deactivated, stored.ends.clone());
    identity
}

fn user(reading: &mut Reading<'_>, subject: &Subject<'_>, id: &str) -> BundleUser {
    let (mut user, mut identity, place) = (BundleUser::new(id), identity(reading, subject), subject.entry.place);
    // A sync is the whole truth, where an export may have been asked for only some attributes.
    let or_none = |text: Option<String>| text.or_else(|| reading.is_sync().then(String::new));
    user.name = or_none(subject.display_name());
    user.email = or_none(subject.entry.first(&["mail"]).map(str::to_owned));
    let is_enabled = subject.is_enabled.or((reading.is_sync() || reading.choices.reactivate).then_some(true));
    let stored = match subject.known {
        Some(Principal::User(known)) => reading.repository.directory().user(known),
        _ => None,
    };
    match ends::account_end(reading, subject, &mut identity.ends) {
        AccountEnd::Stays => {}
        AccountEnd::Becomes(until) => user.until = Some(until),
        AccountEnd::HasPassed => identity.deactivated = false,
    }
    user.active = match (stored.map(|stored| stored.active), is_enabled) {
        (None, _) => subject.is_enabled,
        (Some(true), _) => is_enabled.filter(|is_enabled| !is_enabled),
        (Some(false), Some(false)) => None,
        (Some(false), Some(true)) if identity.deactivated || reading.choices.reactivate => Some(true),
        (Some(false), _) if identity.deactivated => {
            reading.findings.tally(
                place,
                "left inactive, since their entries do not say that they are enabled",
                quote(id),
            );
            None
        }
        (Some(false), _) => {
            reading.warn_of_staying_inactive(place, id);
            None
        }
    };
    if user.active == Some(false) {
        reading.findings.tally(place, "disabled or expired, and so inactive", quote(id));
    }
    identity.deactivated = user.active.map_or(identity.deactivated, |is_active| !is_active);

    let [name, email] = [&user.name, &user.email].map(|text| text.as_deref().unwrap_or_default());
    if subject.identity.ids.is_empty() && stored.is_some_and(|stored| is_another(stored, name, email)) {
        let what =
            "another name and email address, and no lasting id such as `entryUUID` to show that the person is the same";
        reading.findings.tally(place, what, quote(id));
    }
    user.identity = Some(Some(identity));
    user
}

fn listings(
    reading: &mut Reading<'_>,
    subjects: &[Subject<'_>],
    finder: &mut Finder<'_>,
) -> Result<Vec<Listing>, Error> {
    let (mut listings, mut primary) = (Vec::new(), finder.primary_members(reading));
    for subject in subjects.iter().filter(|subject| subject.sort == Sort::Group) {
        let by_primary = subject.reference().and_then(|reference| primary.remove(&reference)).unwrap_or_default();
        let Some(id) = subject.imported_id() else { continue };
        let mut group = BundleGroup::new(id);
        group.name = subject.display_name().or_else(|| reading.is_sync().then(String::new));
        group.identity = Some(Some(identity(reading, subject)));
        let mut listing = Listing { group, place: subject.entry.place, members: Vec::new(), is_whole: true };
        if subject.treatment == Treatment::Imported {
            listing.members = finder.listed(reading, subject)?;
            // A server that runs the query lists what it finds.
            let is_run = reading.is_sync() && !listing.members.is_empty();
            if let Some(query) = subject.entry.values(&["memberurl", "memberqueryurl"]).next().filter(|_| !is_run) {
                reading.findings.tally(
                    query.place,
                    "groups that keep their members, since their queries are not run",
                    quote(id),
                );
                listing.is_whole = false;
            }
            listing.members.extend(by_primary);
        }
        listings.push(listing);
    }
    // What is left are groups from an earlier file.
    let mut earlier = Vec::from_iter(primary);
    earlier.sort();
    listings.extend(earlier.into_iter().map(|(reference, members)| {
        let group = BundleGroup::new(reference.split_once(':').map_or("", |(_, id)| id));
        Listing { group, place: members[0].1, members, is_whole: false }
    }));
    Ok(listings)
}
