//! Damaged files of every format: each is refused, or gives a bundle that the core accepts. None panics.

use std::io::{Cursor, Read};
use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use whocan_core::{ErrorKind, Repository};

use crate::workbooks::{archive, several_sheets};
use crate::{apply_creating, bundles, ldif, office, read, tables, utf_16};

static OFFICE: LazyLock<Repository> = LazyLock::new(office);
static WORKBOOK: LazyLock<Vec<u8>> = LazyLock::new(several_sheets);

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, failure_persistence: None, ..ProptestConfig::default() }
}

/// Where, how many bytes to take out, and what to put in.
type Wound = (Index, usize, Vec<u8>);

fn wounds() -> impl Strategy<Value = Vec<Wound>> {
    let marks = "\" , ; : :: = \\ + / ' < > { [ # é \n \n\n \r \t \u{feff} 0 4294967295 ZZZZZZZZ"
        .split(' ')
        .chain([" ", "\n ", ""]);
    let insert = prop_oneof![
        4 => select(marks.map(|mark| mark.as_bytes().to_vec()).collect::<Vec<_>>()),
        1 => prop::collection::vec(any::<u8>(), 1..4),
    ];
    prop::collection::vec(
        (any::<Index>(), prop_oneof![9 => 0..3_usize, 2 => 3..40_usize, 1 => Just(1 << 20)], insert),
        1..4,
    )
}

fn damaged(mut bytes: Vec<u8>, wounds: Vec<Wound>) -> Vec<u8> {
    for (place, length, insert) in wounds {
        let start = place.index(bytes.len() + 1);
        bytes.splice(start..bytes.len().min(start + length), insert);
    }
    bytes
}

fn assert_sound(file: &[u8], create_principals: bool) {
    match read(file, &OFFICE, create_principals) {
        Ok(import) => drop(apply_creating(&import, &OFFICE, create_principals)),
        Err(error) => assert_eq!(error.kind, ErrorKind::Invalid),
    }
}

fn texts() -> impl Strategy<Value = Vec<u8>> {
    let memberships = "Title\r\nGroup;Member\r\n\"staff\"; ada\r\neditors;user:new\r\nnew;group:staff\r\n";
    let people =
        "type,id,name,active,groups\nuser,ada,Ada,no,editors; staff\ngroup,new,,,\nuser,kai,\"Berg, Kai\",yes,new\n";
    let windows = "dn: CN=A,DC=x\nobjectClass: user\ncn: A\nobjectSid:: AQIAAAAAAAUVAAAAUQQAAA==\nprimaryGroupID: 513\n\
        accountExpires: 1\nloginExpirationTime: 202001010000+0100\n\ndn: CN=G,DC=x\nobjectClass: group\ncn: G\n\
        objectSid: S-1-5-21-513\nmember: CN=H,DC=x\n\ndn: CN=H,DC=x\nobjectClass: group\ncn: H\nmember: CN=G,DC=x\n";
    (select(vec![tables::CLEAN, memberships, people, windows, ldif::OPENLDAP, bundles::BUNDLE]), 0..5).prop_map(
        |(text, encoding)| {
            if encoding == 0 { utf_16(&format!("\u{feff}{text}"), u16::to_le_bytes) } else { text.into() }
        },
    )
}

proptest! {
    #![proptest_config(seeded(6000))]

    #[test]
    fn damaged_text_is_refused_or_sound(text in texts(), wounds in wounds(), create_principals: bool) {
        assert_sound(&damaged(text, wounds), create_principals);
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_damaged_archive_is_refused_or_sound(wounds in wounds()) {
        assert_sound(&damaged(WORKBOOK.clone(), wounds), true);
    }

    #[test]
    fn a_damaged_part_of_a_workbook_is_refused_or_sound(
        part in select(vec!["sheet2.xml", "sheet4.xml", "sharedStrings.xml", "workbook.xml", "styles.xml", ".rels"]),
        wounds in wounds(),
    ) {
        let mut zip = zip::ZipArchive::new(Cursor::new(&*WORKBOOK)).unwrap();
        let parts: Vec<(String, Vec<u8>)> = (0..zip.len()).map(|index| {
            let (mut file, mut content) = (zip.by_index(index).unwrap(), Vec::new());
            file.read_to_end(&mut content).unwrap();
            let name = String::from_utf8_lossy(file.name_raw()).into_owned();
            let content = if name.ends_with(part) { damaged(content, wounds.clone()) } else { content };
            (name, content)
        }).collect();
        assert_sound(&archive(parts.iter().map(|(name, content)| (&**name, &**content))), true);
    }
}
