//! Tables in Excel workbooks.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};
use zip::write::SimpleFileOptions;

use crate::tables::CLEAN;
use crate::{apply, assert_refused, office, read, roll};

/// A sheet from rows whose cells are separated by bars.
pub fn sheet(name: &str, rows: &[&str]) -> Worksheet {
    let mut sheet = Worksheet::new();
    sheet.set_name(name).unwrap();
    for (row, cells) in (0..).zip(rows) {
        for (column, cell) in (0..).zip(cells.split('|')) {
            sheet.write_string(row, column, cell).unwrap();
        }
    }
    sheet
}

pub fn workbook(sheets: impl IntoIterator<Item = Worksheet>) -> Vec<u8> {
    let mut workbook = Workbook::new();
    sheets.into_iter().for_each(|sheet| workbook.push_worksheet(sheet));
    workbook.save_to_buffer().unwrap()
}

pub fn several_sheets() -> Vec<u8> {
    let mut hidden = sheet("Old", &["group|member", "staff|ada"]);
    hidden.set_hidden(true);
    workbook([
        sheet("Notes", &["Ask Ada before changing this"]),
        sheet("Access", &["path|kind|principal|allow", "/Reports|folder|interns|READ"]),
        hidden,
        sheet("People", &["group|member", "interns|007"]),
        sheet("Empty", &[]),
    ])
}

pub fn archive<'a>(parts: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_sheet_reads_as_the_same_table_in_csv_does() {
    let rows = [
        "",
        "",
        "|Principal|Path|Allow|Deny",
        "| editors |/Reports|read, list|WRITE",
        "",
        "|zoë|/Reports/q1, café.pdf|READ WRITE",
    ];
    let mut sheet = sheet("Access", &rows);
    sheet.merge_range(0, 0, 0, 3, "Access list", &Format::new()).unwrap();
    sheet.write_formula(1, 0, "=TODAY()").unwrap();
    assert_eq!(
        read(workbook([sheet]), &office(), false).unwrap().bundle,
        read(CLEAN, &office(), false).unwrap().bundle
    );
}

#[test]
fn sheets_are_one_change_and_those_left_out_are_named() {
    let import = read(several_sheets(), &office(), true).unwrap();
    assert_eq!(import.bundle.elements[0].entries[0].principal, "group:interns");
    assert_eq!((&*import.bundle.groups[0].id, &*import.bundle.groups[0].add_members[0]), ("interns", "user:007"));
    assert_eq!(
        import.account.to_string(),
        "Read as an Excel workbook: 1 group, 1 membership, 1 element and 1 entry.
Header on sheet `Access`, row 1 (path, kind, principal, allow), then 1 row.
Header on sheet `People`, row 1 (group, member), then 1 row.
Ignored: sheet `Notes`, which has no header
Ignored: sheet `Old`, which is hidden
Warning: sheet `Access`, row 1: there is no `deny` column, so each entry set here denies nothing
Warning: the old access stays on 2 elements inside these folders; you can apply a folder's rows to all that it holds (`--inside`)"
    );
}

#[test]
fn cells_that_are_not_text_are_refused() {
    let mut sheet = sheet("People", &["group|member", "staff", "staff", "staff", "staff", "staff"]);
    sheet.write_number(1, 1, 7).unwrap();
    let (date, format) = (ExcelDateTime::from_ymd(2026, 3, 1).unwrap(), Format::new().set_num_format("d-mmm"));
    sheet.write_datetime_with_format(2, 1, date, &format).unwrap();
    sheet.write_formula(3, 1, Formula::new("=LOWER(\"ADA\")").set_result("ada")).unwrap();
    sheet.write_boolean(4, 1, true).unwrap();
    sheet.write_string(5, 1, "#N/A").unwrap();
    let expected = [
        "sheet `People`, row 2: column B holds a number, not text",
        "sheet `People`, row 3: column B holds a date or time",
        "sheet `People`, row 4: column B holds a formula",
        "sheet `People`, row 5: column B holds a logical value",
        "sheet `People`, row 6: `#N/A` is a spreadsheet's error",
    ];
    assert_refused(workbook([sheet]), true, &expected);
}

#[test]
fn a_number_is_an_id_where_it_has_lost_nothing_and_other_columns_may_hold_anything() {
    let mut people = sheet("People", &["id|email|active|hired", "|new@acme.test"]);
    people
        .write_number(1, 0, 4711)
        .unwrap()
        .write_boolean(1, 2, false)
        .unwrap()
        .write_formula(1, 3, "=TODAY()")
        .unwrap();
    let mut members = sheet("Members", &["group|member", "staff", "editors|New@acme.test"]);
    members.write_number(1, 1, 4711).unwrap();
    let after = apply(&read(workbook([members, people]), &office(), false).unwrap(), &office());
    assert_eq!(roll(&after)[4..], ["-4711", "editors: 4711", "ops:", "staff: 4711"]);
}

#[test]
fn a_sheet_of_permissions_is_never_taken_for_notes() {
    let book = workbook([
        sheet("A", &["group|member", "staff|ada"]),
        sheet("B", &["Ordner|Wer|Nicht", "Reports|ada|READ LIST"]),
    ]);
    assert_refused(&book, false, &["sheet `B`, row 1: the header `Ordner,Wer,Nicht` has no"]);
    assert_eq!(whocan_files::first_rows(&book).unwrap().rows[1], ["Reports", "ada", "READ LIST"]);
}

#[test]
fn merged_cells_disagreeing_sheets_and_a_lost_header_are_refused() {
    let mut merged = sheet("A", &["path|principal|allow", "/Reports|ada", "/Reports|zoë"]);
    merged.merge_range(1, 2, 2, 2, "READ", &Format::new()).unwrap();
    let others = [sheet("B", &["path|principal|allow", "/Reports|ada|WRITE"]), sheet("C", &["team|who", "staff|ada"])];
    let expected = [
        "sheet `A`, row 2: cells are merged, from column C",
        "sheet `B`, row 2: sheet `A`, row 2 gives `user:ada` another entry",
        "sheet `C`, row 1: the header `team,who` has no",
    ];
    assert_refused(workbook([merged].into_iter().chain(others)), false, &expected);
    assert_refused(workbook([sheet("Notes", &["Nothing"])]), false, &["in every visible sheet: there is no header"]);
}

#[test]
fn zip_bombs_are_refused_even_when_they_lie_about_their_size() {
    let mut bomb = archive([("xl/sharedStrings.xml", &*vec![b' '; 17 << 20])]);
    assert_refused(&bomb, false, &["the workbook unpacks to more than 100 times its size"]);
    let directory = bomb.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    bomb[directory + 24..directory + 28].copy_from_slice(&100_u32.to_le_bytes());
    assert_refused(&bomb, false, &["the "]);

    let long = format!("staff|{}", "a".repeat(30_000));
    let rows: Vec<&str> = ["group|member"].into_iter().chain([&*long; 600]).collect();
    assert_refused(workbook([sheet("Shared", &rows)]), false, &["the workbook unpacks to more than"]);
}

#[test]
fn an_archive_that_is_no_workbook_is_refused() {
    assert_refused(archive([("acl.csv", CLEAN.as_bytes())]), false, &["the file is not a sound `.xlsx` workbook"]);
}
