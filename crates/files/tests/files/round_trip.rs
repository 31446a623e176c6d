//! What is exported imports back.

use proptest::prelude::*;
use serde_json::json;
use whocan_core::Repository;
use whocan_files::{Destination, access_report, acl_table, membership_table};

use crate::damage::seeded;
use crate::{apply, read, repository, shared_repository};

fn tables(repository: &Repository, destination: Destination) -> [String; 2] {
    [membership_table(destination, repository).collect(), acl_table(destination, repository).collect()]
}

fn import(files: &[String], into: Repository) -> Repository {
    files.iter().fold(into, |so_far, file| apply(&read(file, &so_far, true).unwrap(), &so_far))
}

fn assert_round_trip(original: &Repository, destination: Destination) {
    let files = tables(original, destination);
    assert!(tables(&import(&files, Repository::new()), destination) == files);
    assert!(import(&files, original.clone()).export().eq(original.export()));
}

#[test_with::path(../shared/data)]
#[test]
fn real_repositories_come_back_from_their_tables_and_their_bundle() {
    for original in ["kubernetes.json", "jdk-acl.json"].map(shared_repository) {
        assert_round_trip(&original, Destination::Download);
        assert!(import(&[original.export().collect()], Repository::new()).export().eq(original.export()));
    }
}

#[test]
fn a_private_document_in_a_shared_folder_stays_private() {
    let original = repository(
        r#""users": [{"id": "ada"}], "elements": [
            {"kind": "folder", "path": "/A", "acl": [{"principal": "user:ada", "allow": ["READ"]}]},
            {"kind": "document", "path": "/A/private", "acl": []}
        ]"#,
    );
    let copy = import(&tables(&original, Destination::Download), Repository::new());
    assert!(copy.resolve(&"/A/private".into()).is_ok());
    let report: String = access_report(Destination::StandardOutput, &copy, None, None).skip(1).collect();
    assert_eq!(report, "ada,folder,/A,READ\n");
}

#[test]
fn a_guarded_name_in_any_list_imports_back_unchanged() {
    let names = ["=1+1", "'=1+1", "''", "'tis", "-x", "@home", "007", "'007"];
    let file: String =
        whocan_files::csv(Destination::Download, &["group", "member"], names.map(|name| [name, "ada"])).collect();
    let import = read(file, &crate::office(), true).unwrap();
    assert_eq!(import.bundle.groups.iter().map(|group| &*group.id).collect::<Vec<_>>(), names);
    assert_eq!(read("group,member\n'tis,ada", &crate::office(), true).unwrap().bundle.groups[0].id, "'tis");
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn awkward_names_come_back_unchanged(name in "(user:|#N/A|group)?[-=+@'\",;|: 0aé＝\u{a0}\u{feff}]{1,6}", download: bool) {
        let id = name.trim();
        prop_assume!(!id.is_empty());
        let bundle = json!({
            "users": [{"id": id}],
            "groups": [{"id": id, "members": [format!("user:{id}")]}],
            "elements": [{"kind": "document", "path": format!("/{name}/{name}"), "acl": [
                {"principal": format!("user:{id}"), "allow": ["READ"]}, {"principal": format!("group:{id}"), "deny": ["WRITE"]},
            ]}],
        }).to_string();
        let destination = if download { Destination::Download } else { Destination::StandardOutput };
        assert_round_trip(&repository(&bundle[1..bundle.len() - 1]), destination);
    }
}
