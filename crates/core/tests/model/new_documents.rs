//! A folder's entries for new documents: who gets them, who may set them, and taking them back.

use serde_json::{Value, json};
use whocan_core::{
    AclEdit, Action, Actor, Assignment, Bundle, Cause, Code, Context, Desired, ErrorKind, Kind, Repository, Selection,
};

use crate::office::{Office, actions, after, export, set, throughout};
use crate::random::check;

/// The assignment, made to the entries for new documents.
fn for_new(assignment: Value) -> Value {
    json!({"assign_new_documents": {"assignment": assignment["assign"]}})
}

fn create(kind: &str, parent: &str, name: &str) -> Value {
    json!({"create": {"kind": kind, "parent": parent, "name": name}})
}

/// Its first revision lets the interns publish what is added anywhere in /News.
fn newsroom() -> Office {
    let mut office = Office::new();
    office.commit("mia", for_new(throughout(set("/News", "allow", "group:interns", "PUBLISH"))));
    office
}

#[test]
fn a_document_gets_them_whenever_it_takes_the_folders_acl_and_only_then() {
    let mut office = newsroom();
    assert_eq!(
        [office.held("bob", "/News"), office.held("bob", "/News/Drafts/plan")],
        ["READ WRITE LIST", "READ WRITE"]
    );
    office.commit("ada", json!([create("folder", "/News", "Sport"), create("document", "/News/Sport", "created")]));
    office.commit("root", json!([
        {"copy": {"element": "/Finance", "to": "/News", "name": "Copied", "acls": "target"}},
        {"copy": {"element": "/Finance", "to": "/News", "name": "Kept", "acls": "source"}},
        {"move": {"element": "/Finance", "to": "/News", "acls": "target"}},
        {"assign": {"to": {"elements": ["/News/Drafts/plan"]}, "edit": "reset_to_container"}},
        {"import": {"bundle": {"format": "whocan/1", "elements": [{"kind": "document", "path": "/News/In/imported"}]}}},
    ]));
    office.commit(
        "root",
        json!(["Copied", "Kept", "Finance"].map(|name| create("document", &format!("/News/{name}"), "later"))),
    );
    for path in [
        "Sport/created",
        "Copied/salaries",
        "Copied/later",
        "Finance/salaries",
        "Finance/later",
        "Drafts/plan",
        "In/imported",
    ] {
        assert_eq!(office.held("bob", &format!("/News/{path}")), "READ WRITE PUBLISH", "{path}");
    }
    assert_eq!([office.held("bob", "/News/Kept/salaries"), office.held("bob", "/News/Kept/later")], [""; 2]);
}

#[test]
fn a_role_on_a_subtree_keeps_a_guardrail_true_while_authors_upload() {
    let mut office = Office::new();
    let edit = AclEdit::ApplyRole { principal: "group:contractors".into(), role: "Publisher".into() };
    let role = Action::assign(Selection::subtree("/News"), edit);
    let rule = json!({"name": "Press", "rule": "always", "principal": "group:contractors", "permissions": ["PUBLISH"], "under": "/News"});
    office.commit("root", json!([role, {"save_guardrail": rule}]));
    assert_eq!(office.refusal("ada", create("document", "/News/Drafts", "new")).code, Code::GuardrailBroken);

    let plan = office.plan("mia", json!(role.for_new_documents(&office.state))).unwrap();
    assert_eq!(plan.summary(), "Give contractors the Publisher role on new documents in /News and below");
    assert_eq!(
        plan.warnings(),
        ["from now on, for new documents in /News and /News/Drafts: PUBLISH allowed for contractors"]
    );
    office.record("user:mia", &plan);
    office.commit("ada", create("document", "/News/Drafts", "new"));

    let plan = office.plan("mia", for_new(set("/News", "unset", "group:contractors", "PUBLISH"))).unwrap();
    assert_eq!(plan.warnings()[1], "some new documents would break a guardrail, and be refused");
}

#[test]
fn with_its_companion_an_assignment_treats_a_later_document_as_it_did_an_earlier_one() {
    let companions = std::cell::Cell::new(0);
    check(64, |dice| {
        let state = dice.repository();
        let folder = dice.pick(&state.elements_where(|policy| policy.kind == Kind::Folder));
        // An allow leaves a denial in the list, so both documents start without one.
        let lists = json!({"to": {"elements": [folder]}, "edit": {"set_acl": [{"principal": dice.principal(&state), "allow": ["PUBLISH"]}]}});
        let acl = Action::assign(
            folder,
            AclEdit::Allow { principal: "user:u0".into(), permissions: Kind::Folder.permissions() },
        );
        let state = after(&state, &[actions(for_new(json!({"assign": lists}))), vec![acl]].concat());
        let add = |state: &Repository, name: &str| {
            let added = after(
                state,
                &[Action::Create { kind: Kind::Document, parent: Some(folder.into()), name: name.into(), acl: None }],
            );
            (added.resolve(&(*format!("{folder}/{name}")).into()).unwrap(), added)
        };
        let (earlier, state) = add(&state, "earlier");
        for _ in 0..12 {
            let Action::Assign(Assignment { edit, .. }) = dice.assignment(&state) else { continue };
            let action = Action::assign(Selection::subtree(folder), edit.clone());
            let change = Vec::from_iter([action.clone()].into_iter().chain(action.for_new_documents(&state)));
            let Ok(plan) = state.plan(Context::new(Actor::Operator, 0), &change) else { continue };
            let (later, end) = add(plan.after(), "later");
            if edit != AclEdit::ResetToContainer {
                assert_eq!(end.policy(later).unwrap().entries(), end.policy(earlier).unwrap().entries(), "{edit:?}");
            }
            companions.update(|companions| companions + change.len() - 1);
        }
    });
    assert!(companions.get() > 20, "{companions:?}");
}

#[test]
fn setting_them_needs_protect_and_names_a_folder_and_a_documents_permissions() {
    let office = newsroom();
    assert_eq!(
        office.refusal("ada", for_new(set("/News", "allow", "user:ada", "PUBLISH"))).message,
        "you need PROTECT on `folder:/News`"
    );
    assert_eq!(office.refusal("ada", json!({"undo": {"revision": 1}})).kind, ErrorKind::Security);
    assert_eq!(
        office.refusal("mia", for_new(set("/News/today", "allow", "user:ada", "READ"))).message,
        "`document:/News/today` is not a folder"
    );
    assert!(office.refusal("mia", for_new(set("/News", "allow", "user:ada", "LIST"))).message.contains("LIST"));
}

#[test]
fn a_bounded_author_cannot_give_more_through_a_new_folder() {
    let mut office = newsroom();
    office.commit("root", json!({"set_own_acl": "bounded"}));
    let own =
        |effect, who| json!([create("folder", "/News", "Mine"), for_new(set("/News/Mine", effect, who, "PUBLISH"))]);
    assert_eq!(office.refusal("ada", own("allow", "user:ada")).code, Code::AclTooWide);
    office.commit("ada", own("unset", "group:interns"));
    office.commit("ada", create("document", "/News", "plain"));
}

#[test]
fn they_are_not_drift_whether_a_document_is_older_or_newer() {
    let mut office = Office::new();
    office.commit("mia", for_new(set("/News", "allow", "user:eve", "READ PUBLISH")));
    office.commit("ada", create("document", "/News", "new"));
    let cause = Cause::DiffersFromContainer;
    assert_eq!(office.state.findings(&[cause]), []);
    let sound = export(&office.state);
    office.commit("mia", set("/News/new", "allow", "user:eve", "WRITE"));
    assert_eq!(export(&after(&office.state, &office.state.fix(cause, &[office.element("/News/new")]))), sound);
}

#[test]
fn what_would_be_found_on_each_new_document_is_found_and_mended_on_the_folder() {
    let mut office = Office::new();
    let sound = export(&office.state);
    office.commit("mia", for_new(set("/News", "allow", "group:everyone", "READ WRITE")));
    let [finding] = &office.state.findings(&[Cause::OpenToEveryone])[..] else { panic!("one finding") };
    assert_eq!(finding.sentence, "Everyone is allowed READ and WRITE on new documents in /News.");
    assert_eq!(export(&after(&office.state, &office.state.fix(finding.cause, &finding.elements))), sound);
}

#[test]
fn of_sibling_folders_with_one_acl_only_that_with_the_entries_is_found() {
    for odd in ["/News/A", "/News/B"] {
        let mut office = Office::new();
        office.commit("mia", json!(["A", "B", "C"].map(|name| create("folder", "/News", name))));
        office.commit("mia", for_new(set(odd, "allow", "group:everyone", "READ")));
        let found = office.state.findings(&[Cause::OpenToEveryone]).into_iter().flat_map(|finding| finding.elements);
        assert_eq!(Vec::from_iter(found), [office.element(odd)]);
    }
}

#[test]
fn they_follow_a_rename_a_hand_over_and_a_deletion() {
    let mut office = newsroom();
    let publishers = |office: &Office| {
        let entries = office.state.new_documents(office.element("/News/Drafts")).named(office.state.directory());
        Vec::from_iter(entries.into_iter().map(|entry| entry.principal))
    };
    office.commit("root", json!({"update_group": {"id": "interns", "new_id": "juniors"}}));
    assert_eq!(publishers(&office), ["group:juniors"]);
    office.commit("mia", json!({"hand_over": {"from": "group:juniors", "to": "user:eve"}}));
    assert_eq!(publishers(&office), ["user:eve"]);
    office.commit("root", json!({"delete_principal": {"principal": "user:eve"}}));
    assert_eq!(office.state.all_new_documents().count(), 0);
    office.commit("root", json!({"undo": {"revision": 4}}));
    assert_eq!(publishers(&office), ["user:eve"]);
}

#[test]
fn an_undo_finds_what_has_taken_them_since_and_leaves_what_was_asked_for_again() {
    let mut office = newsroom();
    office.commit(
        "ada",
        json!([
            create("folder", "/News", "Sport"),
            create("folder", "/News", "Art"),
            create("document", "/News", "kept")
        ]),
    );
    office.commit("ada", create("document", "/News/Sport", "new"));
    office.commit(
        "mia",
        json!([set("/News/kept", "allow", "group:interns", "PUBLISH"), set("/News/kept", "allow", "user:eve", "READ")]),
    );
    office.commit("mia", for_new(set("/News/Art", "allow", "group:interns", "READ PUBLISH")));
    let plain = office.plan("mia", json!({"undo": {"revision": 1}})).unwrap();
    assert_eq!(plain.copies_left(), ["/News/Sport", "/News/Sport/new"].map(|path| office.element(path)));

    let mia = office.user("mia");
    let (copy, undo) = (office.state.sight(mia).redacted(), actions(json!({"undo_with_copies": {"revision": 1}})));
    let excerpt = office.state.log_for_undoing(mia, &[1], &office.log).unwrap();
    let previewed = copy.plan(Context::new(mia, 0).with_log(&excerpt), &undo).unwrap();
    office.commit("mia", json!(undo));
    assert_eq!(previewed.after().diff(&office.state.sight(mia).redacted()), []);
    assert_eq!(
        [office.held("bob", "/News/Sport/new"), office.held("bob", "/News/kept")],
        ["READ WRITE", "READ WRITE PUBLISH"]
    );
    assert_eq!(
        Vec::from_iter(office.state.all_new_documents().map(|(folder, _)| folder)),
        [office.element("/News/Art")]
    );
}

#[test]
fn an_undo_is_refused_where_the_same_cell_has_been_set_since() {
    let mut office = newsroom();
    office.commit("root", for_new(throughout(set("/News", "deny", "group:interns", "PUBLISH"))));
    let refusal = office.refusal("root", json!({"undo": {"revision": 1}}));
    assert_eq!(refusal.code, Code::Overlaps);
    assert!(
        format!("{refusal:?}").contains("/News and 1 other: for new documents, PUBLISH for interns changed since"),
        "{refusal:?}"
    );
}

#[test]
fn a_staged_step_collides_with_a_colleagues_edit_of_the_same_cell_and_can_spare_it() {
    let mut office = Office::new();
    office.commit("root", for_new(set("/News/Drafts", "deny", "group:interns", "PUBLISH")));
    let step = actions(for_new(throughout(set("/News", "allow", "group:interns", "PUBLISH"))));
    let preview = office.state.preview(office.context(office.user("mia")), &step).unwrap();
    let [collision] = &preview.colliding(&[], &step, &[0], &office.log).finish()[..] else { panic!("one collision") };
    assert_eq!(collision.rivals[0].edits, ["New documents in /News/Drafts: PUBLISH denied for interns"]);
    let spared = after(&office.state, &collision.instead);
    let changed = Vec::from_iter(office.state.diff(&spared).iter().flat_map(|edit| edit.elements().to_vec()));
    assert_eq!(changed, [office.element("/News")]);
}

#[test]
fn a_bundle_carries_them_and_only_pruning_takes_away_what_it_leaves_out() {
    let (without, mut office) = (export(&Office::new().state), newsroom());
    assert!(!without.contains("new_documents"));
    office.commit("mia", for_new(set("/News/Drafts", "unset", "group:interns", "PUBLISH")));
    let with = export(&office.state);
    assert_eq!(with.matches(r#""new_documents":[{"principal":"group:interns","allow":["PUBLISH"]}]"#).count(), 1);
    assert_eq!(export(&Repository::from_bundle(Bundle::parse(&with).unwrap()).unwrap()), with);
    for (prune, expected) in [(false, &with), (true, &without)] {
        let desired = Desired::new(Bundle::parse(&without).unwrap()).pruning(prune);
        assert_eq!(
            export(office.state.plan_apply(office.context(Actor::Operator), &desired, &[]).unwrap().after()),
            *expected
        );
    }
    let misplaced =
        json!({"format": "whocan/1", "elements": [{"kind": "document", "path": "/x", "new_documents": []}]});
    assert!(office.refusal("root", json!({"import": {"bundle": misplaced}})).message.contains("only a folder does"));
}

#[test]
fn a_custom_reader_takes_the_place_of_the_built_in_one() {
    let mut office = Office::new();
    let give = json!({"assign": {"to": {"elements": ["/Finance"], "subtree": true}, "edit": {"apply_role": {"principal": "user:eve", "role": "reader"}}}});
    let given = |office: &Office| {
        assert_eq!(office.state.roles().iter().filter(|role| role.name.eq_ignore_ascii_case("reader")).count(), 1);
        let plan = office.plan("root", give.clone()).unwrap();
        ["/Finance", "/Finance/salaries"]
            .map(|path| plan.after().permissions(office.user("eve"), office.element(path)).to_string())
    };
    assert_eq!(given(&office), ["READ LIST", "READ"]);
    assert!(office.refusal("root", json!({"delete_role": {"name": "Reader"}})).message.contains("built in"));
    office.commit("root", json!({"save_role": {"name": "READER", "permissions": {"folder": ["LIST"]}}}));
    assert_eq!(given(&office), ["LIST", ""]);
    office.commit("root", json!({"delete_role": {"name": "Reader"}}));
    assert_eq!(given(&office), ["READ LIST", "READ"]);
}
