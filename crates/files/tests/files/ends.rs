//! The `until` column of tables.

use rust_xlsxwriter::{ExcelDateTime, Format};
use whocan_core::time::rfc3339;
use whocan_core::{Permission, Repository};
use whocan_files::{Choices, Destination, Members, access_report, acl_table, membership_table, table_omissions};

use crate::workbooks::{sheet, workbook};
use crate::{apply, assert_refused, assert_says, import, import_choosing, office, problems_in, read, read_choosing};

const ENTRIES: &str = "path,principal,allow,deny,until\n";

fn in_zone(zone: &str) -> impl Fn(&mut Choices) {
    move |choices| choices.zone = Some(zone.to_owned())
}

/// Each of ada's permissions on the element that has an end, with its day.
fn ends(repository: &Repository, path: &str) -> String {
    let policy = repository.policy(repository.resolve(&path.into()).unwrap()).unwrap();
    let ada = repository.directory().resolve("user:ada").unwrap();
    let end = |permission: Permission| Some(format!("{permission} {}", &rfc3339(policy.end(ada, permission)?)[..10]));
    Vec::from_iter(Permission::ALL.into_iter().filter_map(end)).join(", ")
}

fn account_end(repository: &Repository, id: &str) -> Option<String> {
    repository.directory().account_end(repository.directory().find_user(id).unwrap()).map(rfc3339)
}

fn memberships(repository: &Repository) -> String {
    membership_table(Destination::StandardOutput, repository).collect()
}

#[test]
fn a_date_lasts_to_the_end_of_that_day_where_it_is_imported() {
    for (zone, cell, end) in [
        ("Europe/Oslo", "2097-03-01", "2097-03-01T23:00:00Z"),
        ("Europe/Oslo", "2097/7/1", "2097-07-01T22:00:00Z"),
        ("America/New_York", "31 Dec 2097", "2098-01-01T05:00:00Z"),
        ("+05:30", "\"March 1, 2097\"", "2097-03-01T18:30:00Z"),
        ("Europe/Oslo", "2097-03-01 17:00", "2097-03-01T16:00:00Z"),
        ("Europe/Oslo", "2097-03-01T17:00:00-02:00", "2097-03-01T19:00:00Z"),
        ("Europe/Oslo", "2097-03-01 17:00 UTC", "2097-03-01T17:00:00Z"),
    ] {
        let mut repository = office();
        import_choosing(&format!("id,until\nada,{cell}\n"), &mut repository, in_zone(zone));
        assert_eq!(account_end(&repository, "ada").as_deref(), Some(end), "{cell} in {zone}");
    }
    assert_says(&import("id,until\nada,2097-03-01\n", &mut office()), &["is in the zone: UTC"]);
    let problems = problems_in(read_choosing("id,until\nada,2097-03-01\n", &office(), in_zone("Oslo")));
    assert_says(&problems[0], &["line 2: no time zone `Oslo`"]);
}

#[test]
fn an_end_that_is_ambiguous_or_senseless_is_refused() {
    let rows = [
        ("READ,,03/04/2097", "the end `03/04/2097` is read as day first in some places and month first in others"),
        ("READ,,01-02-03", "the end `01-02-03` is read as day first"),
        ("READ,,2097-02-30", "the end `2097-02-30` is not a date"),
        ("READ,,Friday", "the end `Friday` is not a date"),
        ("READ,,71955", "the end `71955` is not a date"),
        ("READ,,9999-12-31", "the end `9999-12-31` is too far off"),
        (",READ,2097-03-01", "the row denies READ, and a denial cannot have an end (empty the `until` cell)"),
        ("READ,WRITE,2097-03-01", "the row denies WRITE, and a denial cannot have an end (empty the `until` cell, or"),
        (",,2097-03-01", "`2097-03-01` is an end for what the row does not allow"),
        ("READ,,WRITE=2097-03-01", "`WRITE=2097-03-01` is an end for what the row does not allow"),
        ("READ,,READ=2097-03-01; 2097-04-01", "`READ=2097-03-01; 2097-04-01` gives READ two ends"),
    ];
    for (row, problem) in rows {
        assert_refused(format!("{ENTRIES}/Reports,ada,{row}\n"), false, &[&format!("line 2: {problem}")]);
    }
    let twice = format!("{ENTRIES}/Reports,ada,READ,,2097-03-01\n/Reports,ada,READ,,\n");
    assert_refused(twice, false, &["line 3: line 2 gives `user:ada` another entry"]);
    assert_refused("group,member,until\nstaff,ada,2097-03-01\nstaff,ada,\n", false, &["line 3: line 2 says otherwise"]);
    assert_refused("group,member,action,until\nstaff,ada,remove,2097-03-01\n", false, &["line 2: the row takes a"]);
    assert_refused("id,type,until\nstaff,group,2097-03-01\n", false, &["line 2: a group cannot have an end"]);
    assert_refused("group,member,untill\nstaff,ada,2097-03-01\n", false, &["line 1: unknown column `untill`"]);
}

#[test]
fn a_column_of_another_name_is_an_end_only_if_it_is_said_to_be() {
    let (file, mut repository) = ("id,name,End date\nada,Ada,2097-03-01\n", office());
    assert_says(&import(file, &mut repository), &["say so (`--column 'End date=until'`)"]);
    assert_eq!(account_end(&repository, "ada"), None);
    import_choosing(file, &mut repository, |choices| choices.columns = vec![("End date".into(), "until".into())]);
    assert_eq!(account_end(&repository, "ada").as_deref(), Some("2097-03-02T00:00:00Z"));
}

#[test]
fn without_the_column_ends_stay_and_with_it_an_empty_cell_clears_them() {
    let mut repository = office();
    import(&format!("{ENTRIES}/Reports,ada,READ LIST,,2097-03-01\n"), &mut repository);
    import("group,member,until\neditors,ada,2097-03-01\n", &mut repository);
    import("id,until\nada,2097-03-01\n", &mut repository);
    let timed = repository.clone();
    for file in
        ["path,principal,allow\n/Reports,ada,READ LIST\n", "path,user:ada\n/Reports,R\n", "id,active\nada,yes\n"]
    {
        import_choosing(file, &mut repository, |choices| choices.whole_acls = true);
        import(file, &mut repository);
    }
    for members in [Members::Add, Members::Replace] {
        import_choosing("group,member\neditors,ada\n", &mut repository, |choices| choices.members = members);
    }
    assert_eq!(timed.diff(&repository), []);
    import("path,user:ada\n/Reports,RW\n", &mut repository);
    assert_eq!(ends(&repository, "/Reports"), "READ 2097-03-02, LIST 2097-03-02");

    import(&format!("{ENTRIES}/Reports,ada,READ LIST,,\n"), &mut repository);
    import("group,member,until\neditors,ada,\n", &mut repository);
    import("id,until\nada,\n", &mut repository);
    assert_eq!(repository.next_end(), None);
}

#[test]
fn a_folders_end_reaches_what_it_holds() {
    let (mut repository, inside) = (office(), |choices: &mut Choices| choices.inside = true);
    let document = "/Reports/q1, café.pdf";
    import(&format!("{ENTRIES}\"{document}\",ada,READ PUBLISH,,PUBLISH=2098-01-01T00:00:00Z\n"), &mut repository);
    let file = format!("{ENTRIES}/Reports,ada,READ LIST,,2097-03-01T00:00:00Z\n");
    assert_says(&import(&file, &mut repository), &["the old access stays on 2 elements"]);
    import_choosing(&file, &mut repository, inside);
    assert_eq!(ends(&repository, document), "READ 2097-03-01, PUBLISH 2098-01-01");
    import_choosing("path,user:ada\n/Reports,RW\n", &mut repository, inside);
    assert_eq!(ends(&repository, document), "READ 2097-03-01, PUBLISH 2098-01-01");
}

#[test]
fn what_has_ended_is_not_given() {
    let mut repository = office();
    let file = format!("{ENTRIES}/Reports,ada,READ,,2020-01-01\n");
    assert_says(&import(&file, &mut repository), &["ends that have passed, by which nothing is allowed: `2020-01-01`"]);
    assert!(!crate::reads(&repository.at(1_600_000_000), "ada", "/Reports"));
}

#[test]
fn a_spreadsheets_date_cell_is_read_as_it_shows() {
    let mut people = sheet("People", &["id|until", "ada", "zoë"]);
    let day = || ExcelDateTime::from_ymd(2097, 3, 1).unwrap();
    people.write_datetime_with_format(1, 1, day(), &Format::new().set_num_format("dd/mm/yy")).unwrap();
    let (moment, format) = (day().and_hms(17, 30, 0).unwrap(), Format::new().set_num_format("m/d/yy h:mm"));
    people.write_datetime_with_format(2, 1, moment, &format).unwrap();
    let repository = apply(&read(workbook([people]), &office(), false).unwrap(), &office());
    let found = ["ada", "zoë"].map(|id| account_end(&repository, id).unwrap());
    assert_eq!(found, ["2097-03-02T00:00:00Z", "2097-03-01T17:30:00Z"]);

    let mut people = sheet("People", &["id|until", "ada", "zoë"]);
    people.write_number(1, 1, 71955).unwrap();
    people.write_number_with_format(2, 1, 0.5, &Format::new().set_num_format("h:mm")).unwrap();
    let expected = ["sheet `People`, row 2: column B holds a number, not a date", "sheet `People`, row 3: column B"];
    assert_refused(workbook([people]), false, &expected);
}

#[test]
fn exports_have_the_column_only_where_there_are_ends_and_import_back() {
    let mut repository = office();
    assert!(memberships(&repository).starts_with("group,member\n"));
    let rows = "/Reports,folder,group:staff,READ,WRITE,READ=2097-03-01T00:00:00Z\n\
                /Reports,folder,user:ada,READ WRITE LIST,,\"WRITE=2097-03-01T00:00:00Z; LIST=2098-01-01T12:00:05Z\"\n\
                /Reports,folder,user:ops,READ,,\n\
                /Reports,folder,user:zoë,READ LIST,,2097-03-01T00:00:00Z\n";
    let members = "group,member,until\neditors,user:ada,2097-03-01T00:00:00Z\nstaff,group:editors,\n";
    import(&format!("path,kind,principal,allow,deny,until\n{rows}"), &mut repository);
    import(members, &mut repository);
    let entries: String = acl_table(Destination::StandardOutput, &repository).collect();
    assert_says(&entries, &["deny,until\n", rows]);
    assert_eq!(memberships(&repository), members);

    let mut copy = office();
    import_choosing(&entries, &mut copy, in_zone("Asia/Tokyo"));
    import(members, &mut copy);
    assert_eq!(String::from_iter(acl_table(Destination::StandardOutput, &copy)), entries);
    assert_eq!(memberships(&copy), members);
    import("id,until\nada,2097-03-01\n", &mut copy);
    assert!(table_omissions(&copy).contains(&"the end of 1 account".to_owned()));
}

#[test]
fn an_end_adds_no_column_to_the_report_which_programs_read() {
    let mut repository = office();
    let rows = "/Reports,ada,READ WRITE,,2097-01-01T00:00:00Z\n/Reports,staff,READ,,\n";
    import(&format!("{ENTRIES}{rows}"), &mut repository);
    import("group,member,until\neditors,ada,2098-01-01T00:00:00Z\n", &mut repository);
    let report: String = access_report(Destination::StandardOutput, &repository, None, None).collect();
    assert_eq!(report, "user,kind,path,permissions\nada,folder,/Reports,READ WRITE\n");
}
