//! A bad bundle is refused with its place and its cause.

use whocan_core::{Bundle, Error, ErrorKind, Repository};

use crate::office::Office;

fn refusal(rest: &str) -> Error {
    let json = format!(r#"{{"format": "whocan/1", {rest}}}"#);
    Bundle::parse(&json).and_then(Repository::from_bundle).map(|_| json).unwrap_err()
}

#[test]
fn each_fault_names_its_place_and_cause() {
    let folder = |rest: &str| format!(r#""elements": [{{"kind": "folder", "path": "/a", {rest}}}]"#);
    for (rest, place, cause) in [
        (folder(r#""acl": [{"principal": "group:everyone", "dney": []}]"#), "elements[0].acl[0]", "unknown key `dney`"),
        (folder(r#""acl": [{"principal": "user:ada"}]"#), "elements[0] `/a`, entry 1", "no user `ada`"),
        (folder(r#""acl": [{"principal": "ada"}]"#), "entry 1", "`ada` is not a principal"),
        (folder(r#""restricted": ["PUBLISH"]"#), "`/a`, restricted", "a folder has no PUBLISH permission"),
        (folder(r#""restricted": ["RAED"]"#), "elements[0].restricted[0]", "unknown name `RAED`"),
        (r#""elements": [{"kind": "folder", "path": "/a/../b"}]"#.into(), "elements[0]", "`..` is not a name"),
        (r#""elements": [{"kind": "field", "path": "/a/b"}]"#.into(), "elements[0]", "looks like `/Name`"),
        (
            r#""guardrails": [{"name": "g", "rule": "never", "principal": "group:everyone", "permissions": ["READ"], "under": "/a"}]"#.into(),
            "guardrails[0] `g`",
            "no element `/a`",
        ),
        (
            r#""accepted_findings": [{"cause": "no-acl", "facts": "?", "elements": ["/"]}]"#.into(),
            "accepted_findings[0] `no-acl`",
            "not a digest",
        ),
        (r#""users": [{"id": "ada"}, {"id": "ADA"}]"#.into(), "users[1]", "already defined at users[0]"),
        (r#""users": [{"id": "ada"},]"#.into(), "line 1, column", "not valid JSON"),
        (
            r#""groups": [{"id": "a", "members": ["group:b"]}, {"id": "b", "members": ["group:a"]}]"#.into(),
            "groups[1] `b`, members[0]",
            "`b` holds `a` holds `b`",
        ),
        (
            r#""elements": [{"kind": "document", "path": "/a"}, {"kind": "document", "path": "/a/b"}]"#.into(),
            "elements[1]",
            "`document:/a` is in the way",
        ),
    ] {
        let error = refusal(&rest);
        assert_eq!(error.kind, ErrorKind::Invalid);
        assert!(error.place.as_ref().unwrap().contains(place) && error.message.contains(cause), "{error}");
    }
}

#[test]
fn every_fault_is_reported_and_a_slip_gets_a_suggestion() {
    let error = refusal(r#""groups": [{"id": "editors"}, {"id": "all", "members": ["group:edtiors", "user:x"]}]"#);
    assert_eq!((error.hint.as_deref(), error.others.len()), (Some("did you mean `editors`?"), 1));
}

#[test]
fn allowed_and_denied_at_once_is_stored_as_its_equivalent_with_a_warning() {
    let both = |principal| serde_json::json!({"principal": principal, "allow": ["READ"], "deny": ["READ"]});
    let edit = serde_json::json!({"set_acl": [both("user:ada"), both("group:interns")]});
    let change = serde_json::json!({"assign": {"to": {"elements": ["/News"]}, "edit": edit}});
    assert_eq!(
        Office::new().plan("mia", change).unwrap().warnings(),
        [
            "`group:interns` is both allowed and denied READ; stored as denied",
            "`user:ada` is both allowed and denied READ; stored as unset"
        ]
    );
}
