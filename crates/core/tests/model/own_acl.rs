//! What ACL an author may give to what they create.

use serde_json::{Value, json};
use whocan_core::Code;

use crate::office::{Office, set};

fn create(acl: Value) -> Value {
    json!({"create": {"kind": "document", "parent": "/News", "name": "new", "acl": acl}})
}

fn giving(principal: &str, allow: &[&str]) -> Value {
    json!([{"principal": principal, "allow": allow}])
}

fn bounded() -> Office {
    let mut office = Office::new();
    office.commit("root", json!({"set_own_acl": "bounded"}));
    office
}

#[test]
fn what_an_author_creates_takes_its_containers_restrictions_under_either_setting() {
    for (mut office, wanted) in [(Office::new(), &["PROTECT", "READ"][..]), (bounded(), &["READ"])] {
        office.commit("root", json!({"assign": {"to": {"elements": ["/News"]}, "edit": {"restrict": ["PROTECT"]}}}));
        office.commit("ada", create(giving("user:ada", wanted)));
        assert_eq!(office.held("ada", "/News/new"), "READ");
        assert!(!office.state.sight(office.user("ada")).is_manager());
    }
}

#[test]
fn a_bounded_acl_may_narrow_the_copy_and_give_nobody_more() {
    let office = bounded();
    for acl in [json!([]), giving("user:ada", &["READ", "WRITE"]), giving("group:interns", &["READ"])] {
        assert!(office.plan("ada", create(acl.clone())).is_ok(), "{acl}");
    }
    for acl in [giving("user:ada", &["PROTECT"]), giving("user:ada", &["PUBLISH"]), giving("group:everyone", &["READ"])]
    {
        assert_eq!(office.refusal("ada", create(acl.clone())).code, Code::AclTooWide, "{acl}");
        assert!(office.plan("mia", create(acl.clone())).is_ok() && Office::new().plan("ada", create(acl)).is_ok());
    }
}

#[test]
fn leaving_out_a_denial_or_copying_from_elsewhere_is_no_way_round() {
    let mut office = bounded();
    office.commit("root", set("/News", "deny", "group:interns", "READ"));
    assert_eq!(office.refusal("ada", create(giving("group:editors", &["READ"]))).code, Code::AclTooWide);
    office.commit("root", set("/Finance/salaries", "allow", "user:ada", "READ PROTECT"));
    let copy = |acls| json!({"copy": {"element": "/Finance/salaries", "to": "/News", "acls": acls}});
    assert_eq!(office.refusal("ada", copy("source")).code, Code::AclTooWide);
    assert!(office.plan("ada", copy("target")).is_ok());
}

#[test]
fn an_entry_that_would_count_only_later_is_refused_now() {
    let mut office = bounded();
    office.commit("root", json!({"assign": {"to": {"elements": ["/News"]}, "edit": {"restrict": ["PROTECT"]}}}));
    for acl in [giving("user:ada", &["PROTECT"]), giving("user:clerk", &["READ"])] {
        assert_eq!(office.refusal("ada", create(acl.clone())).code, Code::AclTooWide, "{acl}");
    }
}

#[test]
fn what_is_created_and_moved_in_one_change_takes_the_restrictions_of_where_it_ends_up() {
    let mut office = Office::new();
    office.commit("root", json!({"assign": {"to": {"elements": ["/News/Drafts"]}, "edit": {"restrict": ["PROTECT"]}}}));
    let relocation = json!({"move": {"element": "/News/new", "to": "/News/Drafts", "acls": "source"}});
    office.commit("ada", json!([create(giving("user:ada", &["PROTECT", "READ", "WRITE"])), relocation]));
    assert_eq!(office.held("ada", "/News/Drafts/new"), "READ WRITE");
}
