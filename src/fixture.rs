//! A small repository for the native tests of view logic.

use whocan_core::{AclEdit, Action, Actor, Bundle, Context, ElementId, Permission, Repository, Timestamp, UserId};

pub fn repository() -> Repository {
    let json = r#"{"format": "whocan/1",
        "users": [{"id": "ada"}, {"id": "bob"}],
        "groups": [{"id": "editors", "members": ["user:bob"]}],
        "elements": [
            {"kind": "content-admin", "path": "/", "acl": [{"principal": "user:ada", "allow": ["PROTECT"]}]},
            {"kind": "folder", "path": "/", "acl": [{"principal": "group:editors", "allow": ["READ", "LIST"]}]},
            {"kind": "document", "path": "/about.txt"},
            {"kind": "document", "path": "/News/2026/budget.txt"},
            {"kind": "document", "path": "/News/odd.txt", "acl": [
                {"principal": "group:editors", "deny": ["READ"]}, {"principal": "user:bob", "allow": ["WRITE"]}]},
            {"kind": "folder", "path": "/Vault", "acl": []},
            {"kind": "document", "path": "/Vault/Inner/budget-link.txt", "acl": [{"principal": "user:bob", "allow": ["READ"]}]},
            {"kind": "document", "path": "/Vault/secret.txt"}
        ]}"#;
    Repository::from_bundle(Bundle::parse(json).unwrap()).unwrap()
}

pub const FRIDAY: Timestamp = 1_799_452_800;

/// The state after the actions, long before [`FRIDAY`].
pub fn after(repository: &Repository, actions: &[Action]) -> Repository {
    repository.plan(Context::new(Actor::Operator, 0), actions).unwrap().after().clone()
}

/// Until [`FRIDAY`], Bob may read the secret, and has an entry of his own for what editors read anyway.
pub fn with_ends() -> Repository {
    let read = AclEdit::Allow { principal: "user:bob".into(), permissions: Permission::Read.into() };
    let edit = read.until(Some(FRIDAY));
    after(&repository(), &["/Vault/secret.txt", "/about.txt"].map(|path| Action::assign(path, edit.clone())))
}

/// Documents that Bob may read in a folder that he may not list, most of them in a category or of a type that he may.
pub fn filed() -> Repository {
    let json = r#"{"format": "whocan/1",
        "users": [{"id": "bob"}],
        "elements": [
            {"kind": "folder", "path": "/", "acl": [{"principal": "user:bob", "allow": ["READ"]}]},
            {"kind": "category", "path": "/", "acl": [{"principal": "user:bob", "allow": ["LIST"]}]},
            {"kind": "category", "path": "/Topics", "acl": [{"principal": "user:bob", "allow": ["LIST"]}]},
            {"kind": "category", "path": "/Topics/Sport", "acl": [{"principal": "user:bob", "allow": ["LIST"]}]},
            {"kind": "category", "path": "/Closed", "acl": []},
            {"kind": "category", "path": "/Closed/Open", "acl": [{"principal": "user:bob", "allow": ["LIST"]}]},
            {"kind": "doc-type", "path": "/Memo", "acl": [{"principal": "user:bob", "allow": ["LIST"]}]},
            {"kind": "document", "path": "/both.txt", "categories": ["category:/Topics", "category:/Topics/Sport"]},
            {"kind": "document", "path": "/sport.txt", "categories": ["category:/Topics/Sport"]},
            {"kind": "document", "path": "/memo.txt", "details": {"doc_type": "doc-type:/Memo"}},
            {"kind": "document", "path": "/stray.txt", "categories": ["category:/Closed/Open"]}
        ]}"#;
    Repository::from_bundle(Bundle::parse(json).unwrap()).unwrap()
}

pub fn element(repository: &Repository, path: &str) -> ElementId {
    repository.resolve(&path.into()).unwrap()
}

pub fn user(repository: &Repository, id: &str) -> UserId {
    repository.directory().resolve_user(id).unwrap()
}
