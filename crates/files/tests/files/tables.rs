//! ACL and membership tables as delimited text.

use whocan_core::{Permission, Repository};
use whocan_files::{Destination, Format, ReadOptions, access_report};

use crate::{apply, assert_refused, office, problems_in, read, shared, utf_16};

pub const CLEAN: &str = "path,kind,principal,allow,deny
/Reports,folder,group:editors,READ LIST,WRITE
\"/Reports/q1, café.pdf\",document,user:zoë,READ WRITE,
";

#[track_caller]
fn assert_as_clean(file: impl AsRef<[u8]>) {
    assert_eq!(read(file, &office(), false).unwrap().bundle, read(CLEAN, &office(), false).unwrap().bundle);
}

fn acl(rows: &str) -> String {
    format!("path,kind,principal,allow,deny\n{rows}")
}

#[test]
fn rows_become_entries() {
    let import = read(CLEAN, &office(), false).unwrap();
    assert_eq!(
        serde_json::to_value(&import.bundle.elements).unwrap(),
        serde_json::json!([
            {"kind": "folder", "path": "/Reports",
             "entries": [{"principal": "group:editors", "allow": ["READ", "LIST"], "deny": ["WRITE"]}]},
            {"kind": "document", "path": "/Reports/q1, café.pdf",
             "entries": [{"principal": "user:zoë", "allow": ["READ", "WRITE"]}]},
        ])
    );
}

#[test]
fn every_encoding_reads_alike() {
    let marked = format!("\u{feff}{CLEAN}");
    assert_as_clean(&marked);
    for text in [CLEAN, &marked] {
        assert_as_clean(utf_16(text, u16::to_le_bytes));
        assert_as_clean(utf_16(text, u16::to_be_bytes));
    }
    let legacy: Vec<u8> = CLEAN.chars().map(|character| character as u8).collect();
    assert_as_clean(&legacy);
    let account = read(&legacy, &office(), false).unwrap().account;
    assert_eq!(account.encoding.unwrap(), "Windows-1252");
    assert!(account.warnings[0].starts_with("line 3: not UTF-8") && account.warnings[0].contains("café"));
}

#[test]
fn mixed_or_broken_encodings_are_refused_by_line() {
    assert_refused(
        [CLEAN.as_bytes(), b"/caf\xe9,folder,ada,READ,\n"].concat(),
        false,
        &["line 4: the file is in UTF-8, but"],
    );
    let cut = utf_16(CLEAN, u16::to_le_bytes);
    assert_refused(&cut[..cut.len() - 1], false, &["line 3: the file is in UTF-16LE, but"]);
}

#[test]
fn every_delimiter_and_line_end_reads_alike() {
    for (delimiter, end) in [(";", "\r\n"), ("\t", "\r"), (",", "\r\r\n"), ("|", "\n")] {
        let file = CLEAN.replace(',', delimiter).replace(&format!("q1{delimiter}"), "q1,").replace('\n', end);
        assert_as_clean(&file);
        assert_as_clean(file.trim_end_matches(end));
        assert_refused(
            format!("{file}{end}/x{delimiter}folder{delimiter}ada{delimiter}REED"),
            false,
            &["line 5: no permission"],
        );
    }
}

#[test]
fn titles_blank_rows_and_a_repeated_header_are_passed_over_and_accounted_for() {
    let file = format!(
        "sep=,\nAccess list, spring\n,,,,\n\n{}",
        CLEAN.replace("WRITE\n", "WRITE\n\n , ,\nPath,kind,principal,allow,deny\n")
    );
    assert_as_clean(&file);
    assert_eq!(
        read(&file, &office(), false).unwrap().account.to_string(),
        "Read as a table in UTF-8, separated by `,`: 2 elements and 2 entries.
Header on line 5 (path, kind, principal, allow, deny), then 2 rows.
Ignored: line 1: `sep=`, above the header
Ignored: line 2: `Access list spring`, above the header
Ignored: line 9: the header again
Warning: the old access stays on 2 elements inside these folders; you can apply a folder's rows to all that it holds (`--inside`)"
    );
}

#[test]
fn the_fences_of_a_markdown_code_block_are_no_rows() {
    for table in [CLEAN, "id,name\nnew,New Hire\n", "id\nnew\n", "path,group:editors\n/Reports,RW\n"] {
        let fenced = read(format!("```csv\n{table}```\n"), &office(), false).unwrap();
        assert_eq!(fenced.bundle, read(table, &office(), false).unwrap().bundle);
        assert!(fenced.account.to_string().contains("the end of a Markdown code block"));
    }
}

#[test]
fn column_order_letter_case_and_stray_spaces_do_not_matter() {
    assert_as_clean(
        " DENY , Allow,Principal ,KIND,Path,\n write , \"list, Read\", Group: EDITORS ,Folder, /Reports/ ,\n\
         ,read|write,\u{a0}USER:ZOË,DOCUMENT,  \"/Reports/q1, café.pdf\" ,\n",
    );
}

#[test]
fn a_prefix_or_kind_may_be_left_out_where_only_one_fits() {
    assert_as_clean(
        "path,principal,allow,deny\n/Reports,editors,READ LIST,WRITE\n\"/Reports/q1, café.pdf\",Zoë,READ WRITE\n",
    );
    let import = read(acl("/Due,,ada,READ,\ncategory:/News,,ada,READ,\n/,,ada,READ,"), &office(), false).unwrap();
    let kinds: Vec<_> = import.bundle.elements.iter().map(|element| element.kind.name()).collect();
    assert_eq!(kinds, ["field", "category", "folder"]);
    assert_eq!(import.account.warnings[0], "line 4: `/` with no kind is the root folder");
}

#[test]
fn what_fits_two_things_is_refused() {
    assert_refused(
        acl(
            "/Reports,,ops,READ,\n/News,,ada,READ,\n/Reports/draft ,document,ada,READ,\ncategory:/News,folder,ada,READ,",
        ),
        true,
        &[
            "line 2: `ops` is both a user and a group (write `user:ops` or `group:ops`)",
            "line 3: `/News` is a folder and a category (give its `kind`)",
            "line 4: `/Reports/draft ` exists, so the space",
            "line 5: the path says category, and the `kind` cell says folder",
        ],
    );
    assert_refused(acl("/Reports,,ada,READ,\n/Reports,,group:ada,READ,"), true, &["line 2: `ada` is both"]);
}

#[test]
fn every_problem_is_listed_by_line_with_a_suggestion() {
    assert_refused(
        acl("/Reports,folder,group:edtiors,REED,\n/Reprots,,ada,READ,\n/Reports,folde,zoe,READ,\n\
             /Reports,folder,user:editors,PUBLISH,\nReports,folder,ada,READ,\n,folder,,READ,\n\
             /Due/x,field,ada,READ,\n/Reports,document,ada,READ,\n/Reports,folder,#NAME?,READ,"),
        false,
        &[
            "line 2: no permission `REED` (did you mean `READ`?)",
            "line 2: no group `edtiors` (did you mean `editors`?)",
            "line 3: no element `/Reprots` (did you mean `Reports`?)",
            "line 4: no kind `folde` (did you mean `folder`?)",
            "line 4: no user or group `zoe` (did you mean `zoë`?)",
            "line 5: a folder has no PUBLISH permission",
            "line 5: no user `editors` (did you mean `group:editors`?)",
            "line 6: the path `Reports` does not start with `/`",
            "line 7: the `path` cell is empty",
            "line 7: the `principal` cell is empty",
            "line 8: the path of a field looks like `/Name`",
            "line 9: `folder:/Reports` is in the way of a document",
            "line 10: `#NAME?` is a spreadsheet's error",
        ],
    );
}

#[test]
fn a_faulty_header_is_refused() {
    let refused =
        |header: &str, expected| assert_refused(format!("{header}\n/Reports,folder,ada,READ,\n"), false, expected);
    refused("path,kind,principal,allow,dney", &["line 1: unknown column `dney` (did you mean `deny`?"]);
    refused("path,kind,principal,alow,deny", &["line 1: unknown column `alow` (did you mean `allow`?"]);
    refused("path,kind,principal,allow,Allow", &["line 1: there are two `allow` columns"]);
    refused("path,kind,allow", &["line 1: the header `path,kind,allow` has no `principal` column"]);
    refused("Group,Membr", &["line 1: unknown column `Membr` (did you mean `member`?"]);
    refused("", &["line 2: there is no header"]);
    refused(
        "/News,folder,ada,READ,\npath,kind,principal,allow,deny",
        &["line 1: `/News folder ada READ` looks like a row"],
    );
}

#[test]
fn cells_that_slipped_or_were_cut_off_are_refused() {
    assert_refused(
        acl(
            "/Reports,folder,ada,READ,WRITE,\n/Reports,folder,ada,READ,,LIST\n/Reports,folder,ada\n/News,folder,ada,\"READ\n",
        ),
        false,
        &[
            "line 2: the row has 6 cells, and the header 5",
            "line 3: `LIST` is in column 6, which has no name",
            "line 4: the row has 3 cells, and the header 5",
            "line 5: a quote opens in this row and never closes",
        ],
    );
}

#[test]
fn rows_may_repeat_but_not_disagree() {
    assert_as_clean(format!("{CLEAN}/Reports/,,Editors,list read,write\n"));
    let expected = ["line 4: line 2 gives `group:editors` another entry on `/Reports`"];
    assert_refused(format!("{CLEAN}/Reports/,,Editors,READ,\n"), false, &expected);
}

#[test]
fn surprising_rows_are_warned_of() {
    let warnings = |file: &str| read(file, &office(), false).unwrap().account.warnings;
    assert_eq!(
        warnings(&acl("/reports,folder,ada,READ,READ\n/Reports,folder,ada,,\n")),
        [
            "`/reports` is apart from `/Reports`: letter case counts",
            "1 element will be created; a new folder or document first copies its folder's ACL",
            "line 3: a row with no permissions takes its principal's entry out (1 such row)",
            "line 2: the row both allows and denies READ",
        ]
    );
    assert_eq!(
        warnings("path,principal,allow"),
        [
            "line 1: there is no `deny` column, so each entry set here denies nothing",
            "there are no rows below the header"
        ]
    );
}

#[test]
fn memberships_are_added_and_principals_created_only_on_request() {
    let file = "member;group\ninterns;staff\nuser:Bob;interns\nada;group:Interns\nBOB;editors\n";
    assert_eq!(problems_in(read(file, &office(), false)).len(), 5);
    let after = apply(&read(file, &office(), true).unwrap(), &office());
    let table: String = whocan_files::membership_table(Destination::StandardOutput, &after).collect();
    let expected = "editors,user:Bob\ninterns,user:Bob\ninterns,user:ada\nstaff,group:editors\nstaff,group:interns\n";
    assert_eq!(table, format!("group,member\n{expected}"));
}

#[test]
fn a_new_principal_that_looks_like_a_slip_is_warned_of() {
    let account =
        read("group,member\nEditors.,ada\nsales team,ada\nsales-team,ada\n", &office(), true).unwrap().account;
    let expected = [
        "line 2: `group:Editors.` is created apart from `editors`",
        "line 4: `group:sales-team` is created apart from `sales team`",
    ];
    assert_eq!(account.warnings, expected);
}

#[test]
fn impossible_memberships_are_refused_by_line() {
    assert_refused(
        "group,member\na,group:b\nb,group:a\neditors,staff\neveryone,ada\nuser:ada,editors\na,carol\na,user:x\u{7}\n",
        true,
        &[
            "line 3: groups would form a cycle: `b` holds `a` holds `b`",
            "line 4: groups would form a cycle: `editors` holds `staff` holds `editors`",
            "line 5: `everyone` is built in",
            "line 6: `user:ada` is a user, and cannot have members",
            "line 7: no user or group `carol` (to have it created, write `user:carol` or `group:carol`)",
            "line 8: an id `x\\u{7}` holds a control character",
            "line 8: no user",
        ],
    );
}

#[test]
fn files_past_a_limit_or_of_no_known_format_are_refused() {
    let found = problems_in(read(acl(&"/Reports,folder,nobody,READ,\n".repeat(5000)), &office(), false));
    assert_eq!((found.len(), &*found[200]), (201, "stopped looking after 200 problems"));
    assert_refused(acl(&"\n".repeat(20_000_000)), false, &["the file has more than 20,000,000 lines"]);
    assert!(
        problems_in(read(acl(&format!("{},folder,ada,READ,", "/a".repeat(257))), &office(), false))[0]
            .contains("256 levels")
    );
    assert_refused(vec![0; whocan_files::MAX_FILE_BYTES as usize + 1], false, &["the file is larger than 2 GiB"]);
    assert_refused(" \n", false, &["the file is empty"]);
    assert_refused(b"\x1f\x8b\x08\0\0\0\0\0\x02\x03\xcb\x48", false, &["the file is compressed with gzip"]);
    assert_refused(b"a\xff\0\0b", false, &["line 1: the file is not text"]);
    assert_refused(b"\xd0\xcf\x11\xe0\xa1\xb1", false, &["the file is an old `.xls` workbook"]);
}

#[test_with::path(../shared/data)]
#[test]
fn the_hp_labs_table_grants_read_for_each_row_and_nothing_else() {
    let file = shared("hp-americas-small.csv");
    let (empty, mut steps) = (Repository::new(), Vec::new());
    let options = ReadOptions { create_principals: true };
    let import = whocan_files::read(&file, Some("wrong.json"), &empty, options, |step| steps.push(step)).unwrap();
    assert!(steps.len() > 100 && steps.is_sorted_by_key(|step| step.done));
    assert_eq!(steps.last().map(|step| step.done), Some(steps[0].total));
    let counts = import.account.counts;
    assert_eq!(
        (import.account.format, counts.entries, counts.users, counts.elements),
        (Format::Csv, 105_205, 3477, 1587)
    );

    let report: String = access_report(Destination::StandardOutput, &apply(&import, &empty), None, None).collect();
    let mut granted: Vec<&str> = report.lines().skip(1).collect();
    let rows = str::from_utf8(&file).unwrap().lines().skip(1).map(|row| row.split(',').collect::<Vec<_>>());
    let mut expected: Vec<String> =
        rows.map(|row| format!("{},document,{},{}", &row[2]["user:".len()..], row[0], Permission::Read)).collect();
    granted.sort_unstable();
    expected.sort_unstable();
    assert!(granted == expected);
}

#[test]
fn taking_a_group_from_a_folder_reaches_its_new_documents_or_says_that_it_does_not() {
    let mut repository = crate::repository(
        r#""groups": [{"id": "temps"}, {"id": "press"}], "elements": [
            {"kind": "folder", "path": "/News", "acl": [{"principal": "group:temps", "allow": ["READ"]}], "new_documents": [
                {"principal": "group:temps", "allow": ["PUBLISH"]}, {"principal": "group:press", "allow": ["PUBLISH"]}]},
            {"kind": "folder", "path": "/News/Sport"}
        ]"#,
    );
    let file = "path,principal,allow\n/News,group:temps,\n/News,group:press,READ\n";
    let account = crate::import(file, &mut repository);
    crate::assert_says(&account, &["stays on 1 element inside these folders and new documents in 2 folders"]);
    crate::import_choosing(file, &mut repository, |choices| choices.inside = true);
    let lists = Vec::from_iter(repository.all_new_documents().map(|(_, list)| list.named(repository.directory())));
    let press = [whocan_core::NamedEntry::allow("group:press", whocan_core::Permission::Publish)];
    assert_eq!(lists, [press.clone(), press]);
}
