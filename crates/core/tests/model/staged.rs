//! Steps set against what was committed after they were staged.

use serde_json::{Value, json};
use whocan_core::{Action, Actor, Bundle, Collision, Commit, Context, Repository};

fn office() -> Repository {
    let bundle = json!({"format": "whocan/1",
        "users": [{"id": "ada"}, {"id": "mia", "email": "mia@example.com"}, {"id": "bob", "email": "bob@example.com"}],
        "groups": [{"id": "team", "members": ["user:bob"]}, {"id": "guests"}],
        "roles": [{"name": "Reader", "permissions": {"folder": ["READ"]}}],
        "master_acls": [{"name": "Usual", "acl": []}],
        "elements": [
            {"kind": "content-admin", "path": "/", "acl": [{"principal": "user:ada", "allow": ["PROTECT"]}]},
            {"kind": "folder", "path": "/News", "acl": [{"principal": "user:mia", "allow": ["PROTECT", "READ", "LIST"]}]},
            {"kind": "document", "path": "/News/2025/a"}, {"kind": "folder", "path": "/Board", "acl": []},
            {"kind": "doc-type", "path": "/Memo"}, {"kind": "field", "path": "/To"}, {"kind": "field", "path": "/From"}]});
    Repository::from_bundle(Bundle::parse(&bundle.to_string()).unwrap()).unwrap()
}

fn actions(all: &[Value]) -> Vec<Action> {
    all.iter().map(|action| serde_json::from_value(action.clone()).unwrap()).collect()
}

fn operator() -> Context {
    Context::new(Actor::Operator, 0)
}

/// The office after each action or list of actions has been committed by itself, and those commits.
fn after(theirs: &[Value]) -> (Repository, Vec<Commit>) {
    let (mut state, mut log) = (office(), Vec::new());
    for (change, revision) in theirs.iter().zip(2..) {
        let steps = change.as_array().map_or(std::slice::from_ref(change), |steps| steps);
        let plan = state.plan(operator(), &actions(steps)).unwrap();
        let (actor, reason, edits) = ("user:omar".to_owned(), "Legal asked".to_owned(), plan.edits_to_log());
        log.push(Commit { revision, at: 7, actor, reason, summary: plan.summary(), edits });
        state = plan.after().clone();
    }
    (state, log)
}

/// One step staged on the office, set against their commits.
fn collision(mine: Value, theirs: &[Value]) -> Option<Collision> {
    let ((now, log), mut mine) = (after(theirs), actions(&[mine]));
    log.iter().for_each(|commit| _ = Action::follow_renames(&mut mine, &commit.edits));
    now.preview(operator(), &mine).unwrap().colliding(&[], &mine, &[1], &log).finish().pop()
}

/// Keeping their work must give what making `expected` after it would.
#[track_caller]
fn assert_mended(mine: Value, theirs: &[Value], expected: &[Value]) {
    let (now, instead) = (after(theirs).0, collision(mine, theirs).unwrap().instead);
    assert_eq!(instead.len(), 1, "{instead:?}");
    let [mended, expected] = [instead, actions(expected)].map(|actions| now.plan(operator(), &actions).unwrap());
    assert_eq!(mended.after().diff(expected.after()), []);
}

fn set(effect: &str, principal: &str, permission: &str, top: &str, subtree: bool) -> Value {
    let edit = json!({effect: {"principal": principal, "permissions": [permission]}});
    json!({"assign": {"to": {"elements": [top], "subtree": subtree}, "edit": edit}})
}

fn grant() -> Value {
    set("allow", "group:team", "WRITE", "/News", true)
}

fn upload(folder: &str, acl: Value) -> Value {
    json!({"create": {"kind": "document", "parent": folder, "name": "new", "acl": acl}})
}

#[test]
fn a_grant_collides_with_a_denial_of_the_same_cell_and_can_spare_it_and_its_copies() {
    let theirs = [set("deny", "group:team", "WRITE", "/News/2025", true), upload("/News/2025", Value::Null)];
    let rival = &collision(grant(), &theirs).unwrap().rivals[0];
    assert_eq!((rival.revision, &*rival.byline.as_ref().unwrap().actor), (2, "user:omar"));
    assert_eq!(rival.edits, ["/News/2025: WRITE denied for team", "/News/2025/a: WRITE denied for team"]);
    assert_mended(grant(), &theirs, &[set("allow", "group:team", "WRITE", "/News", false)]);
}

#[test]
fn a_step_that_spares_a_denial_counts_what_it_changes_and_spares_later_copies_too() {
    let denial = set("deny", "group:team", "WRITE", "/News/2025", true);
    let instead = collision(grant(), std::slice::from_ref(&denial)).unwrap().instead;
    let (now, log) = after(&[denial, upload("/News/2025", Value::Null)]);
    let plan = now.preview(operator(), &instead).unwrap();
    assert_eq!(plan.summary(), "Allow WRITE for team on /News, keeping other work on 3 elements");
    assert_eq!(plan.colliding(&[], &instead, &[1], &log).finish(), []);

    // It has not asked for those cells either, so the denial can be undone without a question.
    let mine = Commit { revision: 4, edits: plan.edits_to_log(), ..log[0].clone() };
    let undo = actions(&[json!({"undo": {"revision": 2}})]);
    assert!(plan.after().plan(operator().with_log(&[log, vec![mine]].concat()), &undo).is_ok());
}

#[test]
fn every_kind_of_assignment_can_spare_a_cell() {
    let theirs = [set("deny", "group:team", "WRITE", "/News/2025/a", false)];
    for edit in [json!("remove_acl"), json!({"set_acl": []}), json!("reset_to_container")] {
        let mine = json!({"assign": {"to": {"elements": ["/News"], "subtree": true}, "edit": edit}});
        let (now, instead) = (after(&theirs).0, collision(mine, &theirs).unwrap().instead);
        let plan = now.plan(operator(), &instead).unwrap();
        let policy = plan.after().policy(now.resolve(&"/News/2025/a".into()).unwrap()).unwrap();
        let denied = policy.entry(now.directory().resolve("group:team").unwrap()).deny;
        assert_eq!((instead.len(), denied.to_string()), (1, "WRITE".to_owned()), "{edit}");
    }
}

#[test]
fn an_undo_that_may_overwrite_is_held_by_what_was_asked_for_after_it_was_staged() {
    let again = json!([set("allow", "group:team", "WRITE", "/News/2025/a", false), {"create_group": {"id": "new"}}]);
    let (now, log) = after(&[grant(), again]);
    let undo = |overlaps: &str| actions(&[json!({"undo": {"revision": 2, "overlaps": overlaps}})]);
    let (mine, context) = (undo("overwrite"), operator().with_log(&log));
    let found = |seen| now.preview(context, &mine).unwrap().colliding(&log, &mine, &[seen], &log).finish();
    assert_eq!(found(3), []);
    let Collision { overwrites: true, rivals, instead, .. } = &found(2)[0] else { panic!() };
    assert_eq!(rivals[0].edits, ["/News/2025/a: WRITE for team asked for again since"]);
    assert_eq!((&*rivals[0].byline.as_ref().unwrap().actor, instead), ("user:omar", &undo("keep")));
}

#[test]
fn a_step_about_something_staged_does_not_pass_to_a_colleagues_namesake() {
    let crew =
        collision(set("allow", "group:crew", "READ", "/News", false), &[json!({"create_group": {"id": "Crew"}})]);
    assert_eq!(crew.unwrap().rivals[0].edits, ["Created the group Crew"]);
    let folder = collision(set("allow", "group:team", "READ", "/News/new", false), &[upload("/News", Value::Null)]);
    assert_eq!(folder.unwrap().rivals[0].edits, ["Created /News/new"]);
}

#[test]
fn a_role_is_followed_to_a_new_name_only_if_it_is_the_same() {
    let give = |role: &str| {
        let edit = json!({"apply_role": {"principal": "user:bob", "role": role}});
        actions(&[json!({"assign": {"to": {"elements": ["/Board"]}, "edit": edit}})])
    };
    for (held, expected) in [("READ", "Viewer"), ("PROTECT", "reader")] {
        let save = json!({"save_role": {"name": "Viewer", "permissions": {"folder": [held]}}});
        let (mut staged, log) = (give("reader"), after(&[json!([save, {"delete_role": {"name": "Reader"}}])]).1);
        Action::follow_renames(&mut staged, &log[0].edits);
        assert_eq!(staged, give(expected));
    }
}

#[test]
fn unrelated_commits_are_silent() {
    for theirs in [
        set("deny", "group:team", "READ", "/News", true),
        set("deny", "group:guests", "WRITE", "/News", true),
        set("deny", "group:team", "WRITE", "/Board", true),
        set("allow", "group:team", "WRITE", "/News/2025", true),
        upload("/News", Value::Null),
        json!({"rename": {"element": "/News/2025", "name": "Old"}}),
        json!({"update_group": {"id": "team", "new_id": "desk"}}),
        json!({"add_member": {"group": "team", "member": "user:mia"}}),
        json!({"delete": {"element": "/News/2025"}}),
        json!({"save_role": {"name": "Reader", "permissions": {}}}),
    ] {
        assert_eq!(collision(grant(), std::slice::from_ref(&theirs)), None, "{theirs}");
    }
}

#[test]
fn every_kind_of_thing_collides_when_both_change_it() {
    let describe = |text: &str| json!({"describe": {"element": "/News", "set": {"description": text}}});
    let board = office().resolve(&"/Board".into()).unwrap();
    let rename = |name: &str| json!({"rename": {"element": board, "name": name}});
    let user = |name: &str| json!({"update_user": {"id": "bob", "set": {"name": name}}});
    let group = |name: &str| json!({"update_group": {"id": "team", "name": name}});
    let role = |held: &str| json!({"save_role": {"name": "New", "permissions": {"folder": [held]}}});
    let rule = |held: &str| json!({"save_guardrail": {"name": "G", "rule": "never", "principal": "group:guests", "permissions": [held], "under": "/"}});
    let deletion = json!({"delete": {"element": "/News/2025"}});
    for (mine, theirs) in [
        (describe("mine"), describe("theirs")),
        (rename("Mine"), rename("Theirs")),
        (user("Mine"), user("Theirs")),
        (group("Mine"), group("Theirs")),
        (role("READ"), role("WRITE")),
        (rule("READ"), rule("WRITE")),
        (deletion.clone(), upload("/News/2025", Value::Null)),
        (deletion, set("deny", "group:team", "READ", "/News/2025/a", false)),
        (
            json!({"delete_principal": {"principal": "group:guests"}}),
            set("deny", "group:guests", "READ", "/Board", false),
        ),
        (
            set("allow", "group:team", "READ", "/Board", false),
            json!({"assign": {"to": {"elements": ["/Board"]}, "edit": "remove_acl"}}),
        ),
    ] {
        let found = collision(mine.clone(), &[theirs]).unwrap_or_else(|| panic!("{mine}"));
        assert!(found.overwrites && found.instead.is_empty() && !found.rivals[0].edits.is_empty(), "{found:?}");
    }
    assert!(collision(grant(), &[upload("/News", json!([{"principal": "group:team", "deny": ["WRITE"]}]))]).is_some());
}

#[test]
fn two_edits_to_one_master_acl_role_or_type_can_both_stand() {
    let master = |who: &[&str]| {
        let acl = Vec::from_iter(who.iter().map(|who| json!({"principal": who, "allow": ["READ"]})));
        json!({"save_master_acl": {"name": "Usual", "acl": acl}})
    };
    assert_mended(master(&["user:bob"]), &[master(&["user:mia"])], &[master(&["user:bob", "user:mia"])]);
    let role = |held: &[&str]| json!({"save_role": {"name": "Reader", "permissions": {"folder": held}}});
    assert_mended(role(&["READ", "LIST"]), &[role(&["WRITE"])], &[role(&["WRITE", "LIST"])]);
    let fields = |fields: &[&str]| json!({"describe": {"element": "doc-type:/Memo", "set": {"fields": fields}}});
    assert_mended(fields(&["field:/To"]), &[fields(&["field:/From"])], &[fields(&["field:/To", "field:/From"])]);
}

#[test]
fn a_step_is_held_when_what_it_names_has_come_to_mean_something_else() {
    let give = json!({"assign": {"to": {"elements": ["/Board"]}, "edit": {"apply_role": {"principal": "user:bob", "role": "reader"}}}});
    let widened = json!({"save_role": {"name": "Reader", "permissions": {"folder": ["READ", "PROTECT"]}}});
    assert!(!collision(give, &[widened]).unwrap().overwrites);
    let namesake = [json!({"delete_principal": {"principal": "group:team"}}), json!({"create_group": {"id": "Team"}})];
    assert_eq!(collision(grant(), &namesake).unwrap().rivals[0].edits, ["Deleted the group team"]);
    let import = json!({"import": {"bundle": {"format": "whocan/1", "elements": [{"kind": "folder", "path": "/Board/Minutes"}]}}});
    let renamed = json!({"rename": {"element": "/Board", "name": "Council"}});
    assert_eq!(collision(import, &[renamed]).unwrap().rivals[0].edits, ["Renamed Board to /Council"]);
}

#[test]
fn a_rename_is_followed_until_a_step_gives_the_old_name_to_another() {
    let join = |group: &str| json!({"add_member": {"group": group, "member": "user:mia"}});
    let steps = |name: &str| {
        let set_aside = json!({"update_group": {"id": name, "new_id": "old"}});
        actions(&[join(name), set_aside, json!({"create_group": {"id": "team"}}), join("team")])
    };
    let (mut staged, log) = (steps("TEAM"), after(&[json!({"update_group": {"id": "team", "new_id": "desk"}})]).1);
    assert!(Action::follow_renames(&mut staged, &log[0].edits));
    assert_eq!(staged, steps("desk"));
}

#[test]
fn a_manager_is_told_only_of_what_they_could_see_then_and_can_see_now() {
    let secret = |text: &str| json!({"describe": {"element": "/Board", "set": {"description": text}}});
    let (now, log) = after(&[
        secret("merger"),
        set("deny", "user:bob", "READ", "/", true),
        secret(""),
        set("allow", "user:mia", "READ", "/Board", false),
        json!({"update_user": {"id": "bob", "set": {"id": "rob", "email": "rob@example.com"}}}),
        json!({"describe": {"element": "/News/2025/a", "set": {"description": "scoop"}}}),
        set("unset", "user:mia", "READ", "/News/2025/a", false),
    ]);
    let told = now.sight(now.directory().find_user("mia").unwrap()).missed(log.clone());
    let reached =
        |commit: &Commit| Vec::from_iter(commit.edits.iter().flat_map(|edit| edit.elements()).map(|&id| now.path(id)));
    assert_eq!(reached(&told[1]), ["/News", "/News/2025", "/News/2025/a"]);
    let text = format!("{told:?}");
    assert!(
        text.contains("rob") && ["merger", "scoop", "@", "omar", "Legal"].iter().all(|word| !text.contains(word)),
        "{text}"
    );
    assert_eq!(now.sight(Actor::Operator).missed(log.clone()), log);
}

#[test]
fn a_step_is_held_by_an_edit_to_the_acl_that_it_copies_or_accepts_and_by_no_other() {
    let reset = json!({"assign": {"to": {"elements": ["/News/2025"], "subtree": true}, "edit": "reset_to_container"}});
    let relocate = json!({"move": {"element": "/Board", "to": "/News", "acls": "target"}});
    let accept = json!({"accept_finding": {"cause": "nobody-can-read", "elements": ["/Board"]}});
    for (mine, source, other) in [(reset, "/News", "/Board"), (relocate, "/News", "/"), (accept, "/Board", "/News")] {
        let theirs = |place| [set("allow", "group:guests", "PROTECT", place, false)];
        let found = collision(mine.clone(), &theirs(source)).unwrap_or_else(|| panic!("{mine}"));
        assert_eq!(found.rivals[0].edits, [format!("{source}: PROTECT allowed for guests")]);
        assert!(!found.overwrites && collision(mine, &theirs(other)).is_none());
    }
    assert_eq!(collision(upload("/News", Value::Null), &[grant()]), None);
}

#[test]
fn a_hand_over_follows_renames_and_is_held_when_the_successor_is_deactivated() {
    let mine = json!({"hand_over": {"from": "user:mia", "to": "user:bob"}});
    let update = |id: &str, set: Value| [json!({"update_user": {"id": id, "set": set}})];
    assert_eq!(collision(mine.clone(), &update("bob", json!({"id": "rob"}))), None);
    assert_eq!(collision(mine.clone(), &update("mia", json!({"active": false}))), None);
    assert_eq!(collision(mine, &update("bob", json!({"active": false}))).unwrap().rivals[0].edits, ["Deactivated bob"]);
}

#[test]
fn what_is_kept_from_a_hand_over_does_not_reach_the_successor() {
    let master = json!({"save_master_acl": {"name": "Usual", "acl": [{"principal": "user:mia", "allow": ["READ"]}]}});
    let join = json!({"add_member": {"group": "guests", "member": "user:mia"}});
    let theirs = [set("allow", "user:mia", "READ", "/Board", false), join, master];
    let replace = |top: &str| {
        let edit = json!({"replace_principal": {"principal": "user:mia", "by": "user:bob"}});
        json!({"assign": {"to": {"elements": [top], "subtree": true}, "edit": edit}})
    };
    assert_mended(replace("/"), &theirs, &[replace("/News")]);

    let mine = json!({"hand_over": {"from": "user:mia", "to": "user:bob", "masters": true, "memberships": true}});
    let (now, instead) = (after(&theirs).0, collision(mine, &theirs).unwrap().instead);
    let [mended, expected] = [instead, actions(&[replace("/News")])].map(|it| now.plan(operator(), &it).unwrap());
    assert_eq!(mended.after().diff(expected.after()), []);
}

#[test]
fn a_list_of_a_folder_and_its_contents_can_take_in_what_has_copied_that_folder_since() {
    let unset = |places: &[&str]| {
        let edit = json!({"unset": {"principal": "user:mia", "permissions": ["READ"]}});
        json!({"assign": {"to": {"elements": places}, "edit": edit}})
    };
    let folder = json!({"create": {"kind": "folder", "parent": "/News/2025", "name": "May"}});
    let theirs = [folder, upload("/News/2025/May", Value::Null)];
    let (mine, all) = (unset(&["/News/2025", "/News/2025/a"]), set("unset", "user:mia", "READ", "/News/2025", true));
    let found = collision(mine.clone(), &theirs).unwrap();
    assert_eq!((found.overwrites, &*found.rivals[0].edits), (false, &["Created /News/2025/May".to_owned()][..]));
    assert_mended(mine.clone(), &theirs, &[all]);
    assert_eq!(collision(serde_json::to_value(&found.instead[0]).unwrap(), &theirs), None);

    let with_empty_folder = serde_json::to_value(&collision(mine.clone(), &theirs[..1]).unwrap().instead[0]).unwrap();
    assert_eq!(collision(with_empty_folder, &theirs).unwrap().rivals[0].edits, ["Created /News/2025/May/new"]);

    assert_eq!(collision(unset(&["/News/2025"]), &theirs), None, "a folder's edit leaves its contents");
    assert_eq!(collision(mine, &[upload("/News/2025", json!([]))]), None, "it has copied nothing");
}
