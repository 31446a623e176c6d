//! Files in and out, through the crate's public interface.
#![expect(clippy::unwrap_used, reason = "a test fails by panicking")]

mod bundles;
mod damage;
mod ldif;
mod round_trip;
mod tables;
mod workbooks;
mod writing;

use whocan_core::{Action, Actor, Bundle, Context, Error, Repository};
use whocan_files::{Import, ReadOptions};

/// A file of the shared data.
fn shared(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../../shared/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The repository of a bundle with these keys beside `format`.
fn repository(keys: &str) -> Repository {
    Repository::from_bundle(Bundle::parse(&format!(r#"{{"format": "whocan/1", {keys}}}"#)).unwrap()).unwrap()
}

fn shared_repository(name: &str) -> Repository {
    let bundle = Bundle::parse(str::from_utf8(&shared(name)).unwrap()).unwrap();
    Repository::from_bundle(bundle).unwrap()
}

/// Where most files are read: `ops` is both a user and a group, and `/News` both a folder and a category.
fn office() -> Repository {
    repository(
        r#""users": [{"id": "ada"}, {"id": "zoë"}, {"id": "ops"}, {"id": "007"}],
        "groups": [{"id": "editors"}, {"id": "ops"}, {"id": "staff", "members": ["group:editors"]}],
        "elements": [
            {"kind": "document", "path": "/Reports/q1, café.pdf"}, {"kind": "document", "path": "/Reports/draft "},
            {"kind": "folder", "path": "/News"}, {"kind": "category", "path": "/News"}, {"kind": "field", "path": "/Due"}
        ]"#,
    )
}

fn read(file: impl AsRef<[u8]>, repository: &Repository, create_principals: bool) -> Result<Import, Error> {
    whocan_files::read(file.as_ref(), None, repository, ReadOptions { create_principals }, |_| {})
}

fn apply(import: &Import, repository: &Repository) -> Repository {
    apply_creating(import, repository, false)
}

fn apply_creating(import: &Import, repository: &Repository, create_principals: bool) -> Repository {
    let action = Action::Import { bundle: import.bundle.clone(), create_principals };
    repository.plan(Context::new(Actor::Operator, 0), &[action]).unwrap().after().clone()
}

/// Every problem of a file that is refused, each with its hint.
fn problems_in(outcome: Result<Import, Error>) -> Vec<String> {
    let first = outcome.unwrap_err();
    let line = |error: &Error| error.hint.as_ref().map_or(error.to_string(), |hint| format!("{error} ({hint})"));
    [&first].into_iter().chain(&first.others).map(line).collect()
}

/// Asserts that in the office the file has exactly these problems, going by how each starts.
#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, create_principals: bool, expected: &[&str]) {
    let found = problems_in(read(file, &office(), create_principals));
    let agree =
        found.len() == expected.len() && found.iter().zip(expected).all(|(found, start)| found.starts_with(start));
    assert!(agree, "found {found:#?}, expected {expected:#?}");
}

fn utf_16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}
