//! What end dates cost: a check among 100,000 of them, and 10,000 endings at one moment.

use std::collections::BTreeMap;

use anyhow::{Context as _, Result, ensure};
use fastrand::Rng;
use whocan_bench::{clock, table, workload};
use whocan_core::Permission::{Read, Write};
use whocan_core::bundle::{BundleElement, BundleGroup, BundleUser};
use whocan_core::{
    AclEdit, Action, Actor, Bundle, Context, Edit, ElementId, NamedApprovalRule, NamedEntry, Principal, Repository,
    Selection, Timestamp, Until,
};

const ENDS: usize = 100_000;
const FIRST: Timestamp = 1_000_000;

/// How many of every ten ends are of entries, and of memberships. The rest are of accounts.
const MIXES: [(&str, usize, usize); 2] =
    [("Entries, memberships and accounts, 6 : 3 : 1", 6, 3), ("Entries alone", 10, 0)];

/// Checks are timed by turns, so that both states meet the same weather.
const TURNS: usize = 15;

pub fn run() -> Result<()> {
    let plain = workload::load("large")?;
    let questions = workload::questions(&plain, 100_000);
    let columns =
        "Ends | Distinct ACLs | One check | Without ends | Ratio (at most 1.1) | 10,000 endings (1 s) | List them all";
    table::heading("Large with 100,000 end dates", columns);
    let mut mixed = None;
    for (name, entries, memberships) in MIXES {
        let timed = with_ends(&plain, ENDS / 10 * entries, ENDS / 10 * memberships)?;
        let check = |state: &Repository| clock::each(&questions, |&(user, id)| state.is_authorized(user, Read, id));
        let mut turns = Vec::from_iter((0..TURNS).map(|_| (check(&timed), check(&plain))));
        turns.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
        let (with, without) = turns[TURNS / 2];
        // The first answer afterwards works out everyone's groups again, which is part of the ending.
        let end =
            || timed.expire(FIRST).map(|it| (Edit::to_bytes(it.edits()), it.after().is_administrator(questions[0].0)));
        ensure!(timed.expire(FIRST)?.impact().element_count() > ENDS / 20, "the endings take too little away");
        let ending = clock::median(end);
        table::row(&[
            name.to_owned(),
            whocan_core::wording::number(timed.policies().count()),
            table::time(with),
            table::time(without),
            table::judged(with / without, |ratio| ratio <= 1.1),
            if ending < 1.0 { table::time(ending) } else { format!("**{}, missed**", table::time(ending)) },
            table::time(clock::median(|| timed.endings(Timestamp::MAX))),
        ]);
        mixed.get_or_insert(timed);
    }
    table::heading(
        "Previews among those mixed ends",
        "Change | Plan | Under an approval rule on / | Impact | What it brings later",
    );
    previews(&mixed.context("there is no mix")?)
}

fn previews(state: &Repository) -> Result<()> {
    let administrator = *state.administrators().first().context("there is no administrator")?;
    let (user, element) = workload::questions(state, 1)[0];
    let (principal, staff) = (state.directory().reference(user), "group:all-staff".to_owned());
    let lend = |principal| AclEdit::Allow { principal, permissions: Write.into() }.until(Some(FIRST + 50_000));
    let take = AclEdit::UnsetAllowed { principal: staff.clone(), permissions: Read.into() };
    let changes = [
        ("One entry, for a time", Action::assign(element, lend(principal))),
        ("All of /Archive, for a time", Action::assign(Selection::subtree("/Archive"), lend(staff.clone()))),
        ("Taking READ from all-staff everywhere", Action::assign(Selection::subtree("/"), take)),
        (
            "all-staff into a group, for a time",
            Action::AddMemberUntil { group: "team0001".into(), member: staff, until: Until(FIRST) },
        ),
    ];
    let second = Action::assign(
        ElementId::CONTENT_ADMIN,
        AclEdit::Allow { principal: "user:second".into(), permissions: Read.into() },
    );
    let hire = Action::CreateUser { id: "second".into(), name: String::new(), email: String::new() };
    let rule = Action::SaveApprovalRule(NamedApprovalRule::new("All", "/"));
    let ruled = state.plan(Context::new(Actor::Operator, 0), &[hire, second, rule])?.after().clone();
    for (name, action) in changes {
        let actions = [action];
        let preview = |state: &Repository| state.preview(Context::new(administrator, 0), &actions);
        let planned = preview(state)?;
        let impact = planned.impact();
        let times = [
            clock::median(|| preview(state)),
            clock::median(|| preview(&ruled)),
            clock::median(|| planned.impact()),
            clock::median(|| impact.outlook()),
        ];
        table::row(&Vec::from_iter([name.to_owned()].into_iter().chain(times.map(table::time))));
    }
    Ok(())
}

/// Gives ends to what is there, each on an element of its own, so that no answer changes and few ACLs stay shared.
/// Every tenth is at [`FIRST`], and each of the others at a second of its own.
fn with_ends(state: &Repository, entries: usize, memberships: usize) -> Result<Repository> {
    let (directory, mut rng, mut bundle) = (state.directory(), Rng::with_seed(17), Bundle::default());
    let mut ends = (0..).map(|number| Until(if number % 10 == 0 { FIRST } else { FIRST + number }));
    let is_ordinary = |who: Principal| matches!(who, Principal::User(user) if !state.is_administrator(user));

    let mut elements = Vec::from_iter(state.elements().filter(|&id| id != ElementId::CONTENT_ADMIN));
    rng.shuffle(&mut elements);
    let reader = |id| Some((id, *state.policy(id)?.entries().iter().find(|entry| entry.allow.contains(Read))?));
    for ((id, entry), end) in elements.into_iter().filter_map(reader).take(entries).zip(&mut ends) {
        let mut element = BundleElement::new(state.kind(id).context("an element has no kind")?, state.path(id));
        let principal = directory.reference(entry.principal);
        element.until.insert(principal.clone(), [(Read, end)].into());
        element.entries.push(NamedEntry { principal, allow: entry.allow, deny: entry.deny });
        bundle.elements.push(element);
    }

    let all = directory.groups().flat_map(|(id, group)| directory.members(id).iter().map(move |&it| (&group.id, it)));
    let mut members = Vec::from_iter(all.filter(|&(_, member)| is_ordinary(member)));
    rng.shuffle(&mut members);
    let mut groups = BTreeMap::new();
    for ((id, member), end) in members.into_iter().take(memberships).zip(&mut ends) {
        let group = groups.entry(id).or_insert_with(|| BundleGroup::new(id));
        group.until.get_or_insert_default().insert(directory.reference(member), Some(end));
    }
    bundle.groups = groups.into_values().collect();

    let users = directory.users().filter(|&(id, user)| user.active && is_ordinary(id.into()));
    for ((_, user), end) in users.take(ENDS - entries - memberships).zip(&mut ends) {
        let mut user = BundleUser::new(&user.id);
        user.until = Some(Some(end));
        bundle.users.push(user);
    }
    ensure!(
        ends.nth(1) == Some(Until(FIRST + ENDS as Timestamp + 1)),
        "the workload has too few things to give ends to"
    );

    let import = Action::Import { bundle: bundle.into(), create_principals: false };
    Ok(Repository::from_bytes(&state.plan(Context::new(Actor::Operator, 0), &[import])?.after().to_bytes()?)?)
}
