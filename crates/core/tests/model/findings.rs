//! Findings equal brute force, their fixes mend them, and an acceptance lasts as long as its facts.

use std::collections::BTreeSet;

use serde_json::json;
use whocan_core::Permission::{List, Protect, Publish, Read};
use whocan_core::{
    AclEdit, Action, Bundle, Cause, Effect, ElementId, Entry, GroupId, Kind, Permission, Permissions, Policy,
    Principal, Repository, Selection, Severity, Timestamp, UserId, WithoutAcl,
};

use crate::naive;
use crate::office::{Office, after, export, set, throughout};
use crate::random::{ENDS, check};

fn holds_everyone(state: &Repository, principal: Principal) -> bool {
    let Principal::Group(group) = principal else { return false };
    group == GroupId::EVERYONE || state.directory().members(group).iter().any(|&member| holds_everyone(state, member))
}

/// What the entries alone say about each permission to the user.
fn verdicts(state: &Repository, entries: &[Entry], user: UserId) -> [Option<Effect>; 5] {
    Permission::ALL.map(|permission| {
        let heard = entries.iter().filter(|entry| naive::covers(state, entry.principal, user));
        let heard = heard.map(|entry| (entry.principal == user.into(), entry.effect(permission)));
        heard.filter(|&(_, effect)| effect != Effect::Unset).max().map(|(_, effect)| effect)
    })
}

fn applies(state: &Repository, cause: Cause, element: ElementId) -> bool {
    let policy = state.policy(element).unwrap();
    let (entries, is_content) = (policy.entries(), policy.kind != Kind::ContentAdmin);
    let open = policy.kind.permissions() - policy.restricted;
    let users = naive::users(state);
    let active = || users.iter().copied().filter(|&user| state.directory().user(user).unwrap().active);
    let can = |user, permission, element| naive::decide(state, user, permission, element).0;
    let nobody_can = |permission| {
        let someone = active().any(|user| can(user, permission, element) && !naive::is_administrator(state, user));
        is_content && policy.acl.is_some() && open.contains(permission) && !someone
    };
    let is_empty = |who| !users.iter().any(|&user| naive::covers(state, who, user));
    let is_inactive = |who| matches!(who, Principal::User(user) if active().all(|other| other != user));
    let future = state.new_documents(element).entries();
    let offers_everyone = |entries: &[Entry], permission| {
        let says =
            |effect| entries.iter().any(|e| holds_everyone(state, e.principal) && e.effect(permission) == effect);
        says(Effect::Allow) && !says(Effect::Deny)
    };
    match cause {
        Cause::OpenToEveryone if (Permissions::ALL - policy.restricted).iter().any(|p| offers_everyone(future, p)) => {
            true
        }
        Cause::DiffersFromContainer => {
            state.parent(element).and_then(|parent| state.policy(parent)).is_some_and(|above| {
                let shared = policy.kind.permissions() & above.kind.permissions();
                let parent = state.parent(element).unwrap();
                let is_given = |who, p| {
                    let given = state.new_documents(parent).entry(who).effect(p);
                    policy.kind == Kind::Document && given != Effect::Unset && given == policy.entry(who).effect(p)
                };
                let named = Vec::from_iter(entries.iter().chain(above.entries()).map(|entry| entry.principal));
                let differs = shared.iter().any(|p| {
                    let is_unlike = |&who: &Principal| {
                        policy.entry(who).effect(p) != above.entry(who).effect(p) && !is_given(who, p)
                    };
                    policy.restricted.contains(p) != above.restricted.contains(p) || named.iter().any(is_unlike)
                });
                let readers =
                    |of: &Policy| BTreeSet::from_iter(named.iter().filter(|&&who| of.entry(who).allow.contains(Read)));
                let (here, there) = (readers(policy), readers(above));
                let has_own_readers = here.difference(&there).any(|who| matches!(who, Principal::Group(_)));
                let people = |id| BTreeSet::from_iter(users.iter().filter(|&&user| can(user, Read, id)));
                let is_narrower = people(element).is_subset(&people(parent)) && people(element) != people(parent);
                let is_department =
                    parent == ElementId::ROOT_FOLDER || has_own_readers && (here.is_disjoint(&there) || is_narrower);
                let is_deliberate = policy.kind == Kind::Folder && is_department;
                policy.kind.copies_container()
                    && policy.acl.is_some()
                    && above.acl.is_some()
                    && differs
                    && !is_deliberate
            })
        }
        Cause::OpenToEveryone if policy.acl.is_none() => {
            is_content && state.without_acl() == WithoutAcl::Open && !open.is_empty()
        }
        Cause::OpenToEveryone => open.iter().any(|permission| offers_everyone(entries, permission)),
        Cause::NoAcl => is_content && policy.acl.is_none(),
        Cause::NobodyCanRead => nobody_can(Read),
        Cause::NobodyCanManage => nobody_can(Protect),
        Cause::NobodyCanPublish => nobody_can(Publish),
        Cause::EntryDoesNothing => {
            entries.iter().filter(|e| !is_empty(e.principal) && !is_inactive(e.principal)).any(|entry| {
                let rest: Vec<_> = entries.iter().copied().filter(|other| other != entry).collect();
                let same = |user, p: Permission| {
                    verdicts(state, entries, user)[p.index()] == verdicts(state, &rest, user)[p.index()]
                };
                active().all(|user| open.iter().all(|permission| same(user, permission)))
            })
        }
        Cause::InactiveUser => entries.iter().chain(future).any(|entry| is_inactive(entry.principal)),
        Cause::EmptyGroup => entries.iter().chain(future).any(|entry| is_empty(entry.principal)),
        Cause::AllowOverridesDenial => active().any(|user| {
            let denials = entries.iter().filter(|entry| naive::covers(state, entry.principal, user));
            denials.into_iter().any(|entry| !(entry.deny & policy.entry(user.into()).allow & open).is_empty())
        }),
        Cause::NotBrowsable => {
            let is_stranded =
                |user| can(user, Read, element) && state.ancestors(element).any(|above| !can(user, List, above));
            policy.kind != Kind::LayoutDescriptor && active().any(is_stranded)
        }
        _ => panic!("no brute force for {cause}"),
    }
}

fn found(state: &Repository, cause: Cause) -> Vec<ElementId> {
    let mut elements: Vec<_> = state.findings(&[cause]).into_iter().flat_map(|finding| finding.elements).collect();
    elements.sort();
    elements
}

#[test]
fn findings_equal_brute_force() {
    check(48, |dice| {
        let state = (0..6).fold(dice.repository(), |state, _| dice.plan(&state).after().clone());
        for cause in Cause::ALL {
            // Whether an entry does nothing depends on the future too, which the test of its fix sees to.
            let state = if cause == Cause::EntryDoesNothing { state.at(Timestamp::MAX) } else { state.clone() };
            let expected: Vec<_> = state.elements().filter(|&element| applies(&state, cause, element)).collect();
            assert_eq!(found(&state, cause), expected, "{cause}");
            assert_eq!((cause.name().parse(), serde_json::to_value(cause).unwrap()), (Ok(cause), json!(cause.name())));
        }
    });
}

#[test]
fn a_fix_mends_its_finding_and_a_clean_up_changes_nobodys_access() {
    check(48, |dice| {
        let state = dice.repository();
        for cause in Cause::ALL {
            let mut elements = found(&state, cause);
            elements.retain(|&element| element != ElementId::CONTENT_ADMIN && !dice.one_in(4));
            let mended = after(&state, &state.fix(cause, &elements));
            let left: Vec<_> = elements.iter().copied().filter(|&element| applies(&mended, cause, element)).collect();
            match cause {
                Cause::NobodyCanRead | Cause::NobodyCanManage | Cause::NobodyCanPublish => {
                    assert!(left.iter().all(|&id| state.policy(id) == mended.policy(id)), "what it touches, it mends");
                }
                Cause::NotBrowsable => {
                    assert!((&naive::grants(&mended) - &naive::grants(&state)).iter().all(|row| row.2 == List))
                }
                Cause::EntryDoesNothing | Cause::InactiveUser | Cause::EmptyGroup => {
                    assert_eq!((left, naive::grants(&mended)), (Vec::new(), naive::grants(&state)), "{cause}");
                    assert!(
                        ENDS.into_iter().all(|end| naive::grants_at(&mended, end) == naive::grants_at(&state, end))
                    );
                }
                _ => assert_eq!(left, [], "{cause}"),
            }
        }
    });
}

#[test]
fn a_fix_that_only_narrows_gives_nobody_anything_and_leaves_nobody_more_than_the_whole_fix() {
    let narrowed = std::cell::Cell::new(0);
    check(48, |dice| {
        let (state, cause) = (dice.repository(), Cause::DiffersFromContainer);
        for element in found(&state, cause) {
            let [whole, part] = [state.fix(cause, &[element]), state.fixing(cause, &[element]).narrowing().finish()];
            let [before, whole, part] = [&state, &after(&state, &whole), &after(&state, &part)].map(naive::grants);
            assert!(part.is_subset(&before) && part.is_subset(&whole));
            narrowed.update(|count| count + usize::from(part != before));
        }
    });
    assert!(narrowed.get() > 20);
}

fn open_sentences(state: &Repository, cause: Cause) -> Vec<String> {
    state.findings(&[cause]).into_iter().filter(|finding| !finding.accepted).map(|finding| finding.sentence).collect()
}

#[test]
fn mending_a_drifted_folder_takes_its_contents_along_and_keeps_their_publishers() {
    let mut office = Office::new();
    office.commit("mia", set("/News/Drafts/plan", "allow", "user:ada", "PUBLISH"));
    let sound = export(&office.state);
    office.commit("mia", throughout(set("/News/Drafts", "allow", "group:contractors", "READ LIST")));
    let cause = Cause::DiffersFromContainer;
    assert_eq!(
        open_sentences(&office.state, cause),
        ["/News/Drafts differs from its container: contractors is allowed READ and LIST."]
    );
    assert_eq!(export(&after(&office.state, &office.state.fix(cause, &found(&office.state, cause)))), sound);
}

#[test]
fn a_folder_that_has_drifted_far_is_reset_and_its_contents_still_keep_their_publishers() {
    let mut office = Office::new();
    office.commit("mia", set("/News/Drafts/plan", "allow", "user:ada", "PUBLISH"));
    let sound = export(&office.state);
    for principal in ["group:contractors", "group:interns", "user:eve", "user:bob", "user:root"] {
        office.commit("root", throughout(set("/News/Drafts", "deny", principal, "PROTECT")));
    }
    let cause = Cause::DiffersFromContainer;
    let fix = office.state.fix(cause, &found(&office.state, cause));
    let folder = Selection::of(&[office.element("/News/Drafts")]);
    assert_eq!(fix.last(), Some(&Action::assign(folder, AclEdit::ResetToContainer)));
    assert_eq!(export(&after(&office.state, &fix)), sound);
}

#[test]
fn a_missing_publisher_and_a_missing_way_in_are_supplied() {
    let mut office = Office::new();
    office.commit("ada", json!({"create": {"kind": "document", "parent": "/News", "name": "new"}}));
    let new = office.element("/News/new");
    for cause in [Cause::NobodyCanPublish, Cause::NotBrowsable] {
        assert!(found(&office.state, cause).contains(&new));
        office.state = after(&office.state, &office.state.fix(cause, &[new]));
    }
    assert_eq!([office.held("bob", "/News/new"), office.held("bob", "/")], ["READ WRITE PUBLISH", "LIST"]);
}

#[test]
fn readers_who_are_named_for_a_closed_folder_are_named_for_its_contents_too() {
    let (mut office, cause) = (Office::new(), Cause::NobodyCanRead);
    office.commit(
        "root",
        json!({"assign": {"to": {"elements": ["/News/Drafts"], "subtree": true}, "edit": {"set_acl": []}}}),
    );
    let [finding] = &office.state.findings(&[cause])[..] else { panic!("one finding") };
    assert_eq!(finding.elements.len(), 2);
    assert_eq!(after(&office.state, &office.state.fix(cause, &finding.elements)).findings(&[cause]), []);
}

#[test]
fn an_acceptance_travels_in_the_bundle_and_lapses_when_the_facts_change() {
    let (mut office, cause) = (Office::new(), Cause::DiffersFromContainer);
    office.commit("mia", set("/News/today", "allow", "user:eve", "READ"));
    office.state = after(&office.state, &[office.state.findings(&[cause])[0].accept()]);
    office.commit("mia", throughout(set("/News", "allow", "group:interns", "PROTECT")));
    let elsewhere = Repository::from_bundle(Bundle::parse(&export(&office.state)).unwrap()).unwrap();
    assert!(open_sentences(&office.state, cause).is_empty() && open_sentences(&elsewhere, cause).is_empty());
    assert_eq!(open_sentences(&after(&elsewhere, &[elsewhere.findings(&[cause])[0].reopen()]), cause).len(), 1);
    office.commit("mia", set("/News/today", "allow", "user:eve", "WRITE"));
    assert_eq!(open_sentences(&office.state, cause).len(), 1);
}

#[test]
fn every_finding_stands_alone_so_settling_one_lowers_the_count_by_one() {
    let documents = (0..80).map(|n| json!({"kind": "document", "path": format!("/{n}/doc"), "acl": []}));
    let (office, cause) =
        (Office::of(json!({"format": "whocan/1", "elements": Vec::from_iter(documents)})), Cause::NobodyCanPublish);
    let sentences = open_sentences(&office.state, cause);
    assert_eq!((sentences.len(), &*sentences[79]), (80, "Only administrators can publish /9/doc."));
    let settled = after(&office.state, &[office.state.findings(&[cause])[79].accept()]);
    assert_eq!(open_sentences(&settled, cause), sentences[..79]);
}

#[test]
fn a_departments_folder_is_not_drift_but_what_strays_inside_it_is() {
    let readers = |group: &str| json!([{"principal": group, "allow": ["READ", "LIST"]}]);
    let mut office = Office::of(json!({
        "format": "whocan/1",
        "users": [{"id": "ada"}, {"id": "bob"}],
        "groups": [{"id": "staff"}, {"id": "finance"}, {"id": "sales", "members": ["user:ada", "user:bob"]}, {"id": "audit"}],
        "elements": [
            {"kind": "folder", "path": "/", "acl": readers("group:staff")},
            {"kind": "folder", "path": "/Closed", "acl": []},
            {"kind": "folder", "path": "/Departments/Finance", "acl": readers("group:finance")},
            {"kind": "folder", "path": "/Departments/Finance/Pay"},
        ],
    }));
    let cause = Cause::DiffersFromContainer;
    assert_eq!(office.state.findings(&[cause]), []);
    let pay = "/Departments/Finance/Pay";
    for (edit, severity) in [
        (set(pay, "unset", "group:finance", "LIST"), Severity::Low),
        (set(pay, "allow", "group:staff", "WRITE"), Severity::Low),
        (set(pay, "allow", "user:ada", "READ"), Severity::Medium),
        (set(pay, "allow", "group:sales", "READ"), Severity::High),
        // Missing a later grant as well must not make the stray one look deliberate.
        (set("/Departments/Finance", "allow", "group:audit", "READ"), Severity::High),
    ] {
        office.state = after(&office.state, &crate::office::actions(edit));
        let found = Vec::from_iter(office.state.findings(&[cause]).into_iter().map(|it| (it.elements, it.severity)));
        assert_eq!(found, [(vec![office.element(pay)], severity)]);
    }
}

#[test]
fn what_is_open_to_everyone_is_as_serious_as_what_they_can_do() {
    for (permission, severity) in [("LIST", Severity::Low), ("READ", Severity::Medium), ("WRITE", Severity::High)] {
        let mut office = Office::new();
        office.commit("root", set("/Finance", "allow", "group:everyone", permission));
        assert_eq!(office.state.findings(&[Cause::OpenToEveryone])[0].severity, severity);
    }
}
