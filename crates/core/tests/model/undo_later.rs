//! An undo heeds what was asked for since, even where it was already so, and finds the copies of what it takes back.

use std::cell::Cell;

use serde_json::{Value, json};
use whocan_core::{Action, Actor, Commit, Context, Edit, Error, Overlaps, Plan, Repository};

use crate::office::{Office, actions, join, set, throughout};
use crate::random::check;
use crate::redaction::hidden_names;

fn undo(revision: u64, overlaps: &str) -> Value {
    json!({"undo": {"revision": revision, "overlaps": overlaps}})
}

fn undo_with_copies(revision: u64, overlaps: &str) -> Value {
    json!({"undo_with_copies": {"revision": revision, "overlaps": overlaps}})
}

fn assign(element: &str, edit: Value) -> Value {
    json!({"assign": {"to": {"elements": [element]}, "edit": edit}})
}

fn import(key: &str, item: Value) -> Value {
    json!({"import": {"bundle": {"format": "whocan/1", key: [item]}}})
}

fn create(kind: &str, parent: &str, name: &str) -> Value {
    json!({"create": {"kind": kind, "parent": parent, "name": name}})
}

/// Revision 1 lets eve READ all of /News.
fn granted() -> Office {
    let mut office = Office::new();
    office.commit("mia", throughout(set("/News", "allow", "user:eve", "READ")));
    office
}

fn overlaps(office: &Office, user: &str) -> Vec<String> {
    office.refusal(user, undo(1, "refuse")).others.iter().map(|overlap| overlap.message.clone()).collect()
}

#[test]
fn a_role_given_since_keeps_the_cells_that_it_shares_with_the_undone_grant() {
    let mut office = granted();
    office.commit("root", assign("/News/today", json!({"apply_role": {"principal": "user:eve", "role": "Author"}})));
    let overlap = "/News/today: READ for eve asked for again since";
    assert_eq!(overlaps(&office, "mia"), [overlap]);
    assert_eq!(overlaps(&office, "root"), [format!("{overlap} (in revision 2 by user:root)")]);
    for (choice, held, is_partial) in [("keep", "READ WRITE", true), ("overwrite", "WRITE", false)] {
        let mut office = office.clone();
        office.commit("mia", undo(1, choice));
        assert_eq!([office.held("eve", "/News"), office.held("eve", "/News/today")], ["", held]);
        assert_eq!(office.history().undone()[&1].is_partial, is_partial);
        assert_eq!(office.log[2].summary.ends_with(", in part"), is_partial);
    }
}

#[test]
fn whatever_asks_for_the_same_thing_again_is_in_the_way_until_it_is_undone() {
    let grant = set("/News/today", "allow", "user:eve", "READ");
    let entry = json!([{"principal": "user:eve", "allow": ["READ"]}]);
    let master = |edit| json!([{"save_master_acl": {"name": "M", "acl": entry}}, assign("/News/today", edit)]);
    let restrict = assign("/News", json!({"restrict": ["WRITE"]}));
    let (joins, leaves) =
        (join("interns", "user:eve"), json!({"remove_member": {"group": "interns", "member": "user:bob"}}));
    let deactivate = json!({"update_user": {"id": "eve", "set": {"active": false}}});
    let (open, remove_acl) = (json!({"set_without_acl": "open"}), assign("/News/today", json!("remove_acl")));
    for (first, again) in [
        (&grant, grant.clone()),
        (&grant, json!([set("/News/today", "deny", "user:eve", "READ"), grant])),
        (&grant, assign("/News/today", json!({"set_acl": entry}))),
        (&grant, master(json!({"merge_master_acl": {"name": "M"}}))),
        (&grant, master(json!({"apply_master_acl": {"name": "M"}}))),
        (&grant, import("elements", json!({"kind": "document", "path": "/News/today", "entries": entry}))),
        (&grant, import("elements", json!({"kind": "document", "path": "/News/today", "acl": entry}))),
        (&throughout(set("/News", "allow", "user:eve", "READ")), assign("/News/Drafts", json!("reset_to_container"))),
        (&remove_acl, remove_acl.clone()),
        (&restrict, restrict.clone()),
        (&restrict, import("elements", json!({"kind": "folder", "path": "/News", "restricted": ["WRITE"]}))),
        (&joins, joins.clone()),
        (&joins, import("groups", json!({"id": "interns", "add_members": ["user:eve"]}))),
        (&joins, import("groups", json!({"id": "interns", "members": ["user:bob", "user:eve"]}))),
        (&leaves, leaves.clone()),
        (&deactivate, deactivate.clone()),
        (&open, open.clone()),
    ] {
        let mut office = Office::new();
        office.commit("root", first.clone());
        let mut later = actions(again.clone());
        later.push(Action::CreateGroup { id: "other".into(), name: String::new() });
        office.commit("root", json!(later));
        assert!(overlaps(&office, "root")[0].contains("asked for again since (in revision 2"), "{again}");

        let kept = office.plan("root", undo(1, "keep")).unwrap();
        assert_ne!(kept.edits(), office.plan("root", undo(1, "overwrite")).unwrap().edits(), "{again}");
        assert!(office.plan("root", json!([undo(2, "refuse"), undo(1, "refuse")])).is_ok(), "{again}");
        office.commit("root", undo(2, "refuse"));
        assert!(office.plan("root", undo(1, "refuse")).is_ok(), "{again}");
        office.commit("root", undo(3, "refuse"));
        assert_eq!(overlaps(&office, "root").len(), 1, "{again}");
    }
}

#[test]
fn a_reset_to_a_container_that_a_delegate_does_not_manage_is_in_her_way_too() {
    let mut office = Office::new();
    office.commit("mia", set("/News/Drafts/plan", "allow", "user:eve", "READ"));
    let edits = [("allow", "user:eve", "READ WRITE"), ("unset", "user:mia", "PROTECT")];
    office.commit("root", json!(edits.map(|(effect, who, what)| set("/News/Drafts", effect, who, what))));
    let manage = set("/News/Drafts/plan", "allow", "user:mia", "PROTECT");
    office.commit("root", json!([assign("/News/Drafts/plan", json!("reset_to_container")), manage]));
    assert_eq!(overlaps(&office, "mia"), ["/News/Drafts/plan: READ for eve asked for again since"]);
}

#[test]
fn what_was_changed_and_changed_back_is_in_the_way() {
    let cell = |effect| set("/News", effect, "user:eve", "READ");
    let member = |verb: &str| json!({verb: {"group": "interns", "member": "user:eve"}});
    let name = |name| json!({"update_user": {"id": "eve", "set": {"name": name}}});
    let description = |text| json!({"describe": {"element": "/News", "set": {"description": text}}});
    let role = |permission| json!({"save_role": {"name": "R", "permissions": {"folder": [permission]}}});
    let place = |from, to| json!({"rename": {"element": from, "name": to}});
    for changes in [
        [cell("allow"), cell("unset"), cell("allow")],
        [member("add_member"), member("remove_member"), member("add_member")],
        [name("Eve"), name("Evelyn"), name("Eve")],
        [description("one"), description("two"), description("one")],
        [role("READ"), role("LIST"), role("READ")],
        [place("/News", "A"), place("/A", "B"), place("/B", "A")],
    ] {
        let mut office = Office::new();
        changes.into_iter().for_each(|change| office.commit("root", change));
        assert!(overlaps(&office, "root")[0].ends_with("asked for again since (in revision 3 by user:root)"));
        assert_eq!(office.plan("root", undo(1, "keep")).unwrap().edits_to_log(), []);
    }
}

#[test]
fn asking_for_other_cells_or_for_nothing_new_is_not_in_the_way() {
    let mut office = granted();
    assert_eq!(office.plan("root", set("/News", "allow", "user:eve", "READ")).unwrap().edits_to_log(), []);
    office
        .commit("root", json!([set("/News", "allow", "user:eve", "LIST"), set("/News", "allow", "user:mia", "READ")]));
    office.commit("root", set("/Finance", "allow", "user:eve", "READ"));
    assert_eq!(office.plan("mia", undo(1, "refuse")).unwrap().warnings(), [""; 0]);
    let staged_first = json!([set("/News", "allow", "user:eve", "READ"), undo(1, "refuse")]);
    assert_eq!(office.refusal("mia", staged_first).others[0].message, "/News: READ for eve asked for again since");
}

#[test]
fn asking_for_a_cell_on_a_large_subtree_takes_a_few_bytes_of_log() {
    let documents = (0..5000).map(|number| json!({"kind": "document", "path": format!("/Big/{number}")}));
    let bundle = json!({"format": "whocan/1", "users": [{"id": "eve"}], "elements": Vec::from_iter(documents)});
    let grant = actions(throughout(set("/Big", "allow", "user:eve", "READ")));
    let plan = Office::of(bundle).state.plan(Context::new(Actor::Operator, 0), &grant).unwrap();
    assert!(plan.bytes_to_log().unwrap().len() < Edit::to_bytes(plan.edits()).unwrap().len() + 32);
}

#[test]
fn copies_of_a_grant_are_named_and_lose_it_when_asked() {
    let mut office = granted();
    let own_acl = json!([{"principal": "user:eve", "allow": ["READ"]}]);
    for change in [
        json!([create("folder", "/News", "New"), create("document", "/News/New", "inner")]),
        json!({"copy": {"element": "/News/Drafts", "to": "/Finance", "acls": "source"}}),
        json!({"move": {"element": "/Finance/salaries", "to": "/News", "acls": "target"}}),
        import("elements", json!({"kind": "document", "path": "/News/imported"})),
        json!({"create": {"kind": "document", "parent": "/News", "name": "own", "acl": own_acl}}),
        json!([create("document", "/News", "asked"), set("/News/asked", "allow", "user:eve", "READ")]),
    ] {
        office.commit("root", change);
    }
    let copies =
        ["/News/New", "/News/New/inner", "/Finance/Drafts", "/Finance/Drafts/plan", "/News/salaries", "/News/imported"];
    let plan = office.plan("root", undo(1, "refuse")).unwrap();
    assert_eq!(plan.copies_left(), copies.map(|path| office.element(path)));
    let named = "/News/New, /News/New/inner, /Finance/Drafts and 3 others";
    assert_eq!(plan.warnings(), [format!("6 elements copied what revision 1 set, and keep it: {named}")]);

    let mut afterwards = office.clone();
    afterwards.record("user:root", &plan);
    for mut office in [office, afterwards] {
        office.commit("root", undo_with_copies(1, "refuse"));
        assert_eq!(copies.map(|path| office.held("eve", path)), [""; 6]);
        assert_eq!(["/News", "/News/own", "/News/asked"].map(|path| office.held("eve", path)), ["", "READ", "READ"]);
    }
}

#[test]
fn a_copy_keeps_what_its_original_keeps_and_a_delegate_reaches_only_what_she_manages() {
    let mut office = granted();
    office.commit("root", set("/News/Drafts", "allow", "user:eve", "READ LIST"));
    office.commit("root", json!(["/News", "/News/Drafts"].map(|parent| create("document", parent, "new"))));
    office.commit(
        "root",
        json!([create("document", "/News", "hers"), set("/News/hers", "unset", "user:mia", "PROTECT")]),
    );
    assert_eq!(office.plan("mia", undo(1, "keep")).unwrap().copies_left(), [office.element("/News/new")]);
    office.commit("mia", undo_with_copies(1, "keep"));
    assert_eq!(
        ["/News/new", "/News/Drafts/new", "/News/hers"].map(|path| office.held("eve", path)),
        ["", "READ", "READ"]
    );
}

#[test]
fn a_log_that_does_not_say_what_was_asked_still_shows_undos_and_copies() {
    let mut office = granted();
    office.commit("root", set("/News", "deny", "user:eve", "READ"));
    office.commit("root", undo(2, "refuse"));
    office.commit("root", create("document", "/News", "new"));
    office.log.iter_mut().for_each(|commit| commit.edits.retain(|edit| !matches!(edit, Edit::Asked(_))));
    assert_eq!(Vec::from_iter(office.history().undone().values().map(|undo| (undo.undone, undo.by))), [(2, 3)]);
    assert_eq!(office.plan("root", undo(1, "refuse")).unwrap().copies_left(), [office.element("/News/new")]);
}

#[test]
fn a_delegates_preview_keeps_her_folder_for_the_sake_of_contents_that_she_cannot_see() {
    let mut office = Office::new();
    office.commit("mia", json!({"create": {"kind": "folder", "parent": "/News", "name": "Hers"}}));
    office.commit("root", json!({"create": {"kind": "document", "parent": "/News/Hers", "name": "secret", "acl": []}}));
    let (mia, action) = (office.user("mia"), [Action::undo(1, Overlaps::Keep, false)]);
    let excerpt = office.state.log_for_undoing(mia, &[1], &office.log).unwrap();
    let preview = office.state.sight(mia).redacted().plan(Context::new(mia, 0).with_log(&excerpt), &action).unwrap();
    assert_eq!((preview.edits(), preview.warnings()), (&[][..], &["1 later edit kept".to_owned()][..]));
    assert_eq!(
        office.refusal("root", undo(1, "refuse")).others[0].message,
        "/News/Hers: its contents changed since (last edited in revision 2 by user:root)"
    );
}

#[test]
fn two_documents_in_hidden_folders_may_share_a_name_in_a_delegates_preview_too() {
    let mut office = Office::new();
    office.commit(
        "root",
        json!(["/Finance/salaries", "/News/today"].map(|it| set(it, "allow", "user:eve", "READ WRITE"))),
    );
    let (eve, id) = (office.user("eve"), office.element("/Finance/salaries"));
    let (there, back) =
        (json!({"rename": {"element": id, "name": "today"}}), json!({"rename": {"element": id, "name": "pay"}}));
    assert!(office.state.sight(eve).redacted().plan(Context::new(eve, 0), &actions(there.clone())).is_ok());
    office.commit("eve", there);
    office.commit("eve", back);
    let (copy, excerpt) =
        (office.state.sight(eve).redacted(), office.state.log_for_undoing(eve, &[3], &office.log).unwrap());
    assert_eq!(
        copy.plan(Context::new(eve, 0).with_log(&excerpt), &actions(undo(3, "refuse"))).unwrap().after().name(id),
        "today"
    );
}

#[test]
fn a_log_cut_down_plans_the_same_undo_and_so_does_a_delegates_excerpt() {
    let (overlapped, copied, delegated) = (Cell::new(0), Cell::new(0), Cell::new(0));
    check(64, |dice| {
        let mut office = Office::starting_from(dice.repository());
        let authors: Vec<_> = (0..24).map(|_| dice.commit(&mut office)).collect();
        let state = &office.state;
        for (revision, author) in (1..).zip(authors) {
            let action = [Action::undo(revision, dice.pick(&[Overlaps::Keep, Overlaps::Overwrite]), dice.one_in(2))];
            let plan =
                |state: &Repository, actor, log: &[Commit]| state.plan(Context::new(actor, 0).with_log(log), &action);
            let told =
                |plan: &Result<Plan, Error>| format!("{:?}", plan.as_ref().map(|plan| (plan.edits(), plan.warnings())));
            let whole = plan(state, Actor::Operator, &office.log);
            let undone = &office.log[revision as usize - 1..][..1];
            assert_eq!(
                told(&whole),
                told(&plan(state, Actor::Operator, &Commit::bearing_on(office.log.clone(), undone)))
            );
            overlapped.update(|count| count + usize::from(told(&whole) != told(&plan(state, Actor::Operator, undone))));
            copied.update(|count| count + whole.map_or(0, |plan| plan.copies_left().len()));

            let Actor::User(user) = author else { continue };
            let (Ok(true_plan), false) = (plan(state, author, &office.log), state.is_administrator(user)) else {
                continue;
            };
            let excerpt = state.log_for_undoing(user, &[revision], &office.log).unwrap();
            let (sent, own) = (format!("{excerpt:?}"), format!("{undone:?}"));
            assert_eq!(
                hidden_names(state, user).into_iter().find(|name| sent.contains(name) && !own.contains(name)),
                None
            );
            let copy = state.sight(user).redacted();
            let preview = plan(&copy, author, &excerpt).unwrap();
            assert_eq!(preview.copies_left(), true_plan.copies_left());
            for id in copy.elements() {
                assert_eq!(preview.after().contains(id), true_plan.after().contains(id));
                assert_eq!(preview.after().name(id), true_plan.after().name(id));
                if state.sight(user).acl(id).is_ok() {
                    assert_eq!(preview.after().policy(id), true_plan.after().policy(id));
                }
            }
            delegated.update(|count| count + 1);
        }
    });
    let seen = [overlapped, copied, delegated].map(Cell::into_inner);
    assert!(seen.iter().all(|&count| count >= 10), "too few cases of one sort: {seen:?}");
}
