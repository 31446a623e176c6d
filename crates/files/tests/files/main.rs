//! Files in and out, through the crate's public interface.
#![expect(clippy::unwrap_used, reason = "a test fails by panicking")]

mod bundles;
mod damage;
mod directories;
mod ends;
mod expiry;
mod identities;
mod ldif;
mod lists;
mod matrices;
mod matrix_properties;
mod round_trip;
mod tables;
mod workbooks;
mod writing;

use whocan_core::{Action, Actor, Bundle, Context, Error, Repository};
use whocan_files::{Choices, Import, ReadOptions};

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

/// Reads a file with the choices that `choose` makes.
fn read_choosing(file: &str, repository: &Repository, choose: impl FnOnce(&mut Choices)) -> Result<Import, Error> {
    let mut choices = Choices::default();
    choose(&mut choices);
    whocan_files::read_with(file.as_bytes(), None, repository, &choices, |_| {})
}

/// Imports a file and gives its account. Importing it again must change nothing.
#[track_caller]
fn import_choosing(file: &str, repository: &mut Repository, choose: impl Fn(&mut Choices)) -> String {
    let import = read_choosing(file, repository, &choose).unwrap();
    *repository = apply(&import, repository);
    assert_eq!(repository.diff(&apply(&read_choosing(file, repository, &choose).unwrap(), repository)), []);
    import.account.to_string()
}

#[track_caller]
fn import(file: &str, repository: &mut Repository) -> String {
    import_choosing(file, repository, |_| {})
}

/// Each user, with `-` before the inactive, then each group with the users that it holds at any depth.
fn roll(repository: &Repository) -> Vec<String> {
    let directory = repository.directory();
    let users = directory.users().map(|(_, user)| format!("{}{}", if user.active { "" } else { "-" }, user.id));
    let groups = directory.groups().skip(1).map(|(id, group)| {
        let users = directory.users_in(id).iter().map(|&user| format!(" {}", directory.id_of(user)));
        format!("{}:{}", group.id, String::from_iter(users))
    });
    users.chain(groups).collect()
}

fn reads(repository: &Repository, user: &str, path: &str) -> bool {
    let (user, element) = (repository.directory().find_user(user).unwrap(), repository.resolve(&path.into()).unwrap());
    repository.is_authorized(user, whocan_core::Permission::Read, element)
}

#[track_caller]
fn assert_says(account: &str, phrases: &[&str]) {
    phrases.iter().for_each(|phrase| assert!(account.contains(phrase), "no {phrase:?} in:\n{account}"));
}

/// LDIF from entries whose lines are separated by bars. Each starts with its DN below `dc=acme,dc=test`, and its class.
fn ldif(entries: &[&str]) -> String {
    let entry = |entry: &&str| {
        let (dn, rest) = entry.split_once('|').unwrap();
        format!("dn: {dn},@\nobjectClass: {}\n\n", rest.replace('|', "\n")).replace(",@", ",dc=acme,dc=test")
    };
    entries.iter().map(entry).collect()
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
