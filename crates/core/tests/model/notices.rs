//! Who is told of a change or of an end, and in what words.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};
use whocan_core::wire::notices::NoticeKind;
use whocan_core::wording::count;
use whocan_core::{Capability, EndKey, Granter, Kind, NewNotice, Permission, Timestamp, UserId, time};

use crate::approval_rules::{rule, until};
use crate::guardrails::guardrail;
use crate::office::{Office, join, set, throughout};
use crate::random::check;

const DAY: Timestamp = 24 * 60 * 60;

/// Each as "readers: title".
fn told(office: &Office, notices: &[NewNotice]) -> Vec<String> {
    let id = |&user: &UserId| office.state.directory().id_of(user);
    notices.iter().map(|it| format!("{}: {}", Vec::from_iter(it.readers.iter().map(id)).join(" "), it.title)).collect()
}

/// Commits a change of root's, and gives what it tells.
fn alerts(office: &mut Office, change: Value) -> Vec<String> {
    let plan = office.plan("root", change).unwrap();
    office.record("user:root", &plan);
    told(office, &plan.notices(1, "user:root", "", &[]))
}

fn stay(group: &str, member: &str, end: Timestamp) -> Value {
    json!({"set_membership_end": {"group": group, "member": member, "until": time::rfc3339(end)}})
}

#[test]
fn administrators_are_told_of_what_matters_by_whatever_route_it_comes() {
    let mut office = Office::new();
    let active = |active| json!({"update_user": {"id": "eve", "set": {"active": active}}});
    let newcomer = json!({"create_user": {"id": "zoe"}});
    for (change, expected) in [
        (set("/Finance", "allow", "group:contractors", "READ"), &[][..]),
        (join("owners", "user:clerk"), &["root clerk: clerk now holds more on content-admin"]),
        (join("owners", "group:contractors"), &["root clerk eve: eve is now an administrator"]),
        (active(false), &[]),
        (active(true), &["root clerk eve: eve is now an administrator"]),
        (json!({"remove_member": {"group": "owners", "member": "group:contractors"}}), &[]),
        (json!({"add_auditor": {"principal": "group:interns"}}), &["root clerk: bob is now an auditor"]),
        (join("interns", "user:mia"), &["root clerk: mia is now an auditor"]),
        (until(DAY, set("/News", "allow", "group:everyone", "LIST")), &["root clerk: Everyone is given LIST on /News"]),
        (set("/News", "allow", "group:everyone", "LIST"), &["root clerk: Everyone is given LIST on /News"]),
        (json!({"create": {"kind": "folder", "parent": "/News", "name": "Copy"}}), &[]),
        (
            json!({"create": {"kind": "document", "parent": "/Finance", "name": "memo", "acl": [{"principal": "group:everyone", "allow": ["READ"]}]}}),
            &["root clerk: Everyone is given READ on /Finance/memo"],
        ),
        (join("contractors", "group:everyone"), &["root clerk: Everyone is now in contractors"]),
        (
            throughout(set("/Finance", "allow", "group:contractors", "WRITE")),
            &["root clerk: Everyone is given WRITE on /Finance and 2 other elements"],
        ),
        (
            guardrail("always", "group:everyone", "PROTECT", "/Finance/salaries"),
            &["root clerk: Created the guardrail always", "root clerk: The guardrail always is broken"],
        ),
        (newcomer, &["root clerk: The guardrail always is broken"]),
        (rule("Two", "/Finance"), &["root clerk: Created the approval rule Two"]),
    ] {
        assert_eq!(alerts(&mut office, change.clone()), expected, "{change}");
    }
}

#[test]
fn an_ending_that_breaks_a_guardrail_is_told_to_administrators_and_to_its_holder() {
    let mut office = Office::new();
    office.commit(
        "root",
        json!([guardrail("always", "user:bob", "READ", "/News"), stay("editors", "group:interns", DAY)]),
    );
    office.commit("root", until(DAY, set("/News/today", "allow", "user:ada", "READ")));
    let ending = office.state.expire(DAY).unwrap();
    assert_eq!(told(&office, &ending.notices(3, "expiry", "", &[])), ["root clerk: The guardrail always is broken"]);
    assert_eq!(
        told(&office, &ending.notices_of_ends(DAY)),
        ["bob: Your access through editors ended at 1970-01-02 00:00 UTC"]
    );
}

/// The office, with what a server keeps about ends.
struct Keeper {
    office: Office,
    granters: BTreeMap<EndKey, Vec<Granter>>,
    given: BTreeMap<EndKey, BTreeSet<UserId>>,
}

impl Keeper {
    fn commit(&mut self, user: &str, change: Value) {
        for end in self.office.plan(user, change.clone()).unwrap().ends_set() {
            self.granters.entry(end).or_default().push((self.office.user(user), self.office.now));
        }
        self.office.commit(user, change);
    }

    fn warnings_on(&mut self, day: Timestamp) -> Vec<String> {
        self.office.now = day * DAY;
        let due = self.office.state.end_warnings(self.office.now, &self.granters, &self.given);
        due.warned.into_iter().for_each(|(end, users)| self.given.entry(end).or_default().extend(users));
        told(&self.office, &due.notices)
    }
}

#[test]
fn an_end_is_warned_of_once_when_it_is_near_and_not_while_access_stays_by_another_route() {
    let mut keeper = Keeper { office: Office::new(), granters: BTreeMap::new(), given: BTreeMap::new() };
    let lend = |day: Timestamp, user: &str| until(day * DAY, throughout(set("/News/Drafts", "allow", user, "READ")));
    keeper.commit("mia", json!([lend(30, "user:ada"), lend(30, "user:eve")]));
    assert_eq!(keeper.warnings_on(22), [""; 0]);
    assert_eq!(
        keeper.warnings_on(23),
        [
            "mia: The access (READ) that you gave eve to /News/Drafts and 1 other element ends at 1970-01-31 00:00 UTC",
            "eve: Your access (READ) to …/Drafts and 1 other element ends at 1970-01-31 00:00 UTC",
        ]
    );
    assert_eq!(keeper.warnings_on(24), [""; 0]);

    // ada's other route goes, eve's end is put off to where it is near at once, and mia may no longer see what she gave.
    keeper.commit("root", json!({"remove_member": {"group": "editors", "member": "user:ada"}}));
    keeper.commit("root", json!([lend(31, "user:eve"), throughout(set("/News", "unset", "user:mia", "PROTECT"))]));
    keeper.commit("root", stay("interns", "user:bob", 31 * DAY));
    let readers =
        |warnings: Vec<String>| Vec::from_iter(warnings.iter().map(|it| it[..it.find(':').unwrap()].to_owned()));
    assert_eq!(readers(keeper.warnings_on(27)), ["ada"]);
    let mut warnings = keeper.warnings_on(28);
    warnings.sort();
    assert_eq!(warnings[0], "bob: Your membership of interns ends at 1970-02-01 00:00 UTC");
    assert_eq!(warnings[2], "root: 2 grants end soon");
    assert_eq!(readers(warnings), ["bob", "eve", "root"]);
}

#[test]
fn a_watcher_is_told_of_what_arrives_only_if_it_gives_more_than_a_copy_would() {
    let office = Office::new();
    let watches =
        [("mia", "/News"), ("clerk", "/Finance")].map(|(user, path)| (office.user(user), office.element(path)));
    let create = |entries: &[(&str, &str)]| {
        let acl = Vec::from_iter(entries.iter().map(|(principal, it)| json!({"principal": principal, "allow": [it]})));
        json!({"create": {"kind": "document", "parent": "/News/Drafts", "name": "new", "acl": acl}})
    };
    let relocate = |element, to| json!({"move": {"element": element, "to": to, "acls": "source"}});
    for (change, expected) in [
        (json!({"create": {"kind": "document", "parent": "/News", "name": "new"}}), &[][..]),
        (create(&[("user:mia", "PROTECT"), ("user:ada", "READ")]), &[]),
        (create(&[("user:eve", "READ")]), &[]),
        (relocate("/News/today", "/News/Drafts"), &[]),
        (
            create(&[("user:mia", "PROTECT"), ("user:eve", "READ")]),
            &["New here, and giving READ to eve beyond what the folder gives: /News/Drafts/new"],
        ),
        (
            relocate("/News/Drafts", "/Finance"),
            &[
                "New here, and giving PROTECT, READ, WRITE and LIST to mia, ada and bob beyond what the folder gives: /Finance/Drafts",
            ],
        ),
    ] {
        let notices = office.plan("root", change.clone()).unwrap().notices(1, "user:root", "", &watches);
        assert_eq!(Vec::from_iter(notices.iter().filter_map(|it| it.detail.lines().last())), expected, "{change}");
    }
}

#[test]
fn a_watcher_is_told_exactly_of_what_changes_where_they_may_inspect() {
    check(150, |dice| {
        let state = dice.repository();
        let plan = dice.plan(&state);
        let (before, after) = (plan.before(), plan.after());
        let users = BTreeSet::from_iter([before, after].iter().flat_map(|it| it.directory().users().map(|(id, _)| id)));
        for folder in before.elements().filter(|&id| before.kind(id) == Some(Kind::Folder)) {
            let watches = Vec::from_iter(users.iter().map(|&user| (user, folder)));
            let mut notices = plan.notices(1, "user:root", "A secret", &watches);
            notices.retain(|notice| notice.kind == NoticeKind::AccessChanged);
            for &watcher in &users {
                let inspects = |&id: &_| after.contains(id) && after.sight(watcher).may_on(Capability::Inspect, id);
                let under = after.elements().filter(|&id| before.contains(id) && after.is_within(id, folder));
                let seen = Vec::from_iter(under.filter(|id| inspects(&folder) && inspects(id)));
                let mut expected = Vec::new();
                for (verb, was, is) in [("gain", before, after), ("lose", after, before)] {
                    for permission in Permission::ALL {
                        let pairs = users.iter().flat_map(|&user| seen.iter().map(move |&id| (user, id)));
                        let differs = |&(user, id): &_| {
                            is.is_authorized(user, permission, id) && !was.is_authorized(user, permission, id)
                        };
                        let (people, elements): (BTreeSet<_>, BTreeSet<_>) = pairs.filter(differs).unzip();
                        let (who, ending) = (count(people.len(), "person"), if people.len() == 1 { "s" } else { "" });
                        let clause =
                            format!("{who} {verb}{ending} {permission} on {}", count(elements.len(), "element"));
                        expected.extend((!people.is_empty()).then_some(clause));
                    }
                }
                let detail = notices.iter().find(|it| it.readers.contains(&watcher)).map_or("", |it| &it.detail);
                let clauses = detail.lines().filter(|line| line.starts_with(|it: char| it.is_ascii_digit()));
                assert_eq!(
                    (
                        Vec::from_iter(clauses),
                        detail.lines().any(|line| line.starts_with("Gaining") || line.starts_with("Losing"))
                    ),
                    (expected.iter().map(|it| &**it).collect(), !expected.is_empty())
                );
                assert!(after.sight(watcher).may(Capability::SeeEverything) || !detail.contains("A secret"));
            }
        }
    });
}
