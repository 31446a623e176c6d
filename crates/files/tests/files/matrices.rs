//! Reading a matrix.

use rust_xlsxwriter::Workbook;
use whocan_core::{Code, Repository};
use whocan_files::matrix::{Matrix, Showing, spell, workbook};
use whocan_files::{Choices, Destination, unknown_words};

use crate::{apply, assert_refused, assert_says, import, import_choosing, office, problems_in, read, read_choosing};

/// The principal's entry on the element, in a cell's words.
fn entry(repository: &Repository, path: &str, principal: &str) -> String {
    let policy = repository.policy(repository.resolve(&path.into()).unwrap()).unwrap();
    spell(policy.entry(repository.directory().resolve(principal).unwrap()))
}

const Q1: &str = "/Reports/q1, café.pdf";

#[test]
fn a_matrix_as_drawn_on_paper_makes_its_folders_and_groups() {
    let file = "Folder,Sales,Legal,Interns\n/Sales,RW,r,\n/Legal,,Full,\n";
    let refusal = problems_in(read(file, &Repository::new(), false));
    assert_eq!(refusal.len(), 2, "once for each column that says something: {refusal:#?}");
    assert!(refusal[0].starts_with("line 1: column B: no user or group `Sales` (create it first"), "{refusal:#?}");

    let import = read(file, &Repository::new(), true).unwrap();
    assert_says(&import.account.to_string(), &["2 groups, 2 elements and 3 entries", "created as groups"]);
    let made = apply(&import, &Repository::new());
    let cells = [("/Sales", "group:Sales"), ("/Sales", "group:Legal"), ("/Legal", "group:Legal")];
    assert_eq!(cells.map(|(path, who)| entry(&made, path, who)), ["RW", "R", "Full"]);
}

#[test]
fn each_word_sets_a_whole_entry_and_an_empty_cell_leaves_it() {
    let mut repository = office();
    for (cell, expected) in [
        ("rw", "RW"),
        ("", "RW"),
        ("FULL", "Full"),
        ("\"read, Write\"", "READ WRITE"),
        ("R + protect", "PROTECT READ LIST"),
        ("author", "RW"),
        ("\"Author, deny WRITE\"", "R deny WRITE"),
        ("Deny Full", "deny Full"),
        ("No Entry", ""),
    ] {
        import(&format!("Who may what\n\n,editors,user:ops\n/News,{cell},R\n"), &mut repository);
        assert_eq!(entry(&repository, "/News", "group:editors"), expected, "{cell}");
    }
    assert_eq!(entry(&repository, "/News", "user:ops"), "R");
    assert_eq!(entry(&repository, "category:/News", "user:ops"), "");
}

#[test]
fn inside_a_folder_each_kind_takes_what_the_word_means_for_it() {
    let mut repository = office();
    let account = import("Folder;editors\n/Reports;R\n", &mut repository);
    assert_says(&account, &["the old access stays on 2 elements"]);
    for (cell, on_folder, on_document) in [
        ("Publisher", "LIST", "PUBLISH"),
        ("R", "R", "READ PUBLISH"),
        ("RW deny PUBLISH", "RW", "READ WRITE deny PUBLISH"),
        ("Full", "Full", "PROTECT READ WRITE PUBLISH"),
        ("no entry", "", ""),
        ("PUBLISH", "", "PUBLISH"),
    ] {
        import_choosing(&format!("Folder;editors\n/Reports;{cell}\n"), &mut repository, |it| it.inside = true);
        let found = ["/Reports", Q1].map(|path| entry(&repository, path, "group:editors"));
        assert_eq!(found, [on_folder, on_document], "{cell}");
    }
}

#[test]
fn other_words_are_refused_once_each_until_they_are_explained() {
    let file = "path,editors,staff,Notes\n/News,Edit,n/a,new\n/Reports,Edit,R,\n";
    let starts = ["line 2: column B: `Edit` is not a known", "line 2: column C: `n/a`", "line 2: column D: `new`"];
    assert_refused(file, true, &starts);
    assert_eq!(unknown_words(file.as_bytes(), &office(), &Choices::default()).unwrap(), ["Edit", "n/a", "new"]);

    let explain = |meaning: &'static str| {
        move |choices: &mut Choices| {
            choices.words = vec![("EDIT".into(), meaning.into()), ("n/a".into(), String::new())];
            choices.columns = vec![("Notes".into(), "ignore".into())];
        }
    };
    let mut repository = office();
    assert_says(&import_choosing(file, &mut repository, explain("RW")), &["3 entries", "the column `Notes`"]);
    assert_eq!(entry(&repository, "/Reports", "group:editors"), "RW");
    let refusal = read_choosing(file, &repository, explain("Change")).unwrap_err();
    assert_eq!(refusal.to_string(), "the meaning of `EDIT`: `Change` is not a known word");
}

#[test]
fn a_problem_names_its_row_and_column() {
    for (file, problem) in [
        ("path,ada,ops\n/News,R,R", "line 1: column C: `ops` is both a user and a group"),
        ("path,ada,eve@example.org\n/News,R,R", "line 1: column C: no user or group `eve@example.org`"),
        ("Folder,Sales,Legal\n/News,RW,Edit", "line 2: column C: `Edit` is not a known word"),
        ("path,ada\n/News,PUBLISH", "line 2: column B: a folder has no PUBLISH permission"),
        ("path,ada\n/News,Administrator", "line 2: column B: the role `Administrator` gives nothing on a folder"),
        ("path,ada\n/News,R deny", "line 2: column B: `R deny` is not a known word"),
        ("path,ada\n/News,R,RW", "line 2: `RW` is in column C, which has no name"),
        ("path,ada,editors\n/News,READ,LIST,", "line 2: the row has 4 cells, and the header 3"),
        ("path,ada\n,R", "line 2: the `path` cell is empty"),
        ("path,ada\n/News,R\n/News/,RW", "line 3: line 2 gives `user:ada` another entry on `/News`"),
    ] {
        assert_refused(file, true, &[problem]);
    }
}

#[test]
fn a_list_of_entries_with_strange_headings_is_not_taken_for_a_matrix() {
    for file in [
        "Folder,Wer,Rechte\n/News,editors,READ",
        "Folder,Wer,Rechte\n/News,editors,RW",
        "Folder,editors,Rights\n/News,R,R",
        "Folder,Wer,Rechte",
    ] {
        assert_eq!(read(file, &office(), true).unwrap_err().code, Code::UnknownHeader, "{file}");
    }
}

#[test]
fn effective_access_does_not_import_as_entries() {
    let repository = office();
    let matrix =
        Matrix::new(&repository, vec![repository.directory().resolve("user:ada").unwrap()], Showing::Effective);
    let file: String = matrix.table(Destination::Download, None).collect();
    assert_refused(file, false, &["line 1: this matrix is of what people hold by any route"]);
}

#[test]
fn a_matrix_may_be_as_wide_as_a_spreadsheet_and_no_wider() {
    let file = |principals: usize| {
        let names = String::from_iter((0..principals).map(|number| format!(",group:g{number}")));
        format!("path{names}\n/News{}R\n", ",".repeat(principals))
    };
    for bytes in [file(16_383).into_bytes(), workbook([file(16_383)]).unwrap()] {
        assert_eq!(read(bytes, &office(), true).unwrap().bundle.groups[0].id, "g16382");
    }
    assert_refused(file(16_384), true, &["line 1: the matrix has more than 16,384 columns"]);
    assert!(workbook([file(16_384)]).unwrap_err().message.ends_with("at most 16,384 columns"));
}

#[test]
fn in_a_workbook_a_number_is_a_word_and_a_formula_is_refused() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().set_name("Plan").unwrap();
    sheet.write_row(0, 0, ["Folder", "editors"]).unwrap().write_column(1, 0, ["/News", "/Reports"]).unwrap();
    sheet.write_number(1, 1, 1).unwrap().write_formula(2, 1, "=B2").unwrap();
    let problems = ["sheet `Plan`, row 2: column B: `1` is not", "sheet `Plan`, row 3: column B holds a formula"];
    assert_refused(book.save_to_buffer().unwrap(), false, &problems);
}

#[test]
fn text_that_looks_like_a_formula_is_written_as_text() {
    let written = workbook(["path,editors\n/News,=1+1\n"]).unwrap();
    assert_eq!(unknown_words(&written, &office(), &Choices::default()).unwrap(), ["=1+1"]);
}

#[test]
fn what_reaching_inside_lifts_or_cannot_give_is_said_and_a_row_in_one_cell_is_refused() {
    let mut repository = crate::office();
    crate::import("path,principal,deny\n\"/Reports/q1, café.pdf\",group:editors,WRITE\n", &mut repository);
    let account = import_choosing("Folder;editors\n/Reports;Full\n", &mut repository, |it| it.inside = true);
    crate::assert_says(&account, &["lifts a denial on 1 element", "PUBLISH goes only to the documents that are there"]);
    crate::assert_refused(
        "Folder;editors\n/Reports;R,RW,Full\n",
        false,
        &["line 2: column B: `R,RW,Full` is not a known"],
    );
    crate::assert_refused("Folder;editors;group:editors\n/Reports;R;RW\n", false, &["line 2: a second column gives"]);
}
