//! A small repository for the native tests of view logic.

use whocan_core::{Bundle, ElementId, Repository, UserId};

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

pub fn element(repository: &Repository, path: &str) -> ElementId {
    repository.resolve(&path.into()).unwrap()
}

pub fn user(repository: &Repository, id: &str) -> UserId {
    repository.directory().resolve_user(id).unwrap()
}
