//! Bundles as files.

use whocan_core::{Bundle, Repository};
use whocan_files::{Import, ReadOptions};

use crate::{assert_refused, office, read, utf_16};

pub const BUNDLE: &str = r#"{
    "format": "whocan/1",
    "users": [{"id": "zoë"}],
    "groups": [{"id": "interns", "members": [
        "user:zoë"
    ]}],
    "elements": [
        {"kind": "folder", "path": "/Reports", "acl": [
            {"principal": "user:zoë", "allow": ["READ"]},
            {"principal": "group:interns", "deny": ["WRITE"]}
        ]}
    ]
}"#;

#[test]
fn a_bundle_reads_as_powershell_writes_it() {
    let marked = format!("\u{feff}{}", BUNDLE.replace('\n', "\r\n"));
    for (file, encoding) in [
        (marked.clone().into_bytes(), "UTF-8 with a byte-order mark"),
        (utf_16(&marked, u16::to_le_bytes), "UTF-16LE with a byte-order mark"),
        (utf_16(BUNDLE, u16::to_be_bytes), "UTF-16BE"),
        (BUNDLE.chars().map(|character| character as u8).collect(), "Windows-1252"),
    ] {
        let import = read(file, &Repository::new(), false).unwrap();
        assert_eq!(*import.bundle, Bundle::parse(BUNDLE).unwrap());
        assert_eq!(import.account.encoding.unwrap(), encoding);
    }
}

#[test]
fn problems_are_traced_to_their_lines() {
    let file = BUNDLE.replace("  \"user:zoë\"", "\"user:zoe\"").replace("group:interns", "group:intern");
    assert_refused(file, false, &["line 5: no user `zoe` (did you mean", "line 10: no group `intern` (did you mean"]);
    assert_refused(BUNDLE.replace("\"/Reports", "\"Reports"), false, &["line 8: the path `Reports` does not start"]);
    assert_refused(BUNDLE.replace("deny", "dney"), false, &["line 10, column"]);
    assert_refused(format!("{{\"users\": {}", "[".repeat(100_000)), false, &["line 1, column"]);
}

#[test]
fn a_name_chooses_the_complaint_about_content_that_fits_no_format() {
    let complaint = |name| whocan_files::read(b"[1]", name, &office(), ReadOptions::default(), |_| {}).unwrap_err();
    assert!(complaint(Some("access.JSON")).to_string().starts_with("line 1, column"));
    assert_eq!(complaint(Some("people.ldif")).message, "the line is not `attribute: value`");
    assert_eq!(complaint(None).message, "there is no header");
}

#[test]
fn a_result_survives_its_trip_to_the_console_as_json() {
    for file in [BUNDLE, crate::tables::CLEAN, crate::ldif::OPENLDAP] {
        let import = read(file, &office(), false).unwrap();
        assert_eq!(serde_json::from_str::<Import>(&serde_json::to_string(&import).unwrap()).unwrap(), import);
    }
}
