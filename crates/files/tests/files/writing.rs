//! Lists, reports and tables as CSV.

use whocan_core::Repository;
use whocan_files::Destination::{Download, StandardOutput};
use whocan_files::{access_report, acl_table, csv, membership_table, table_omissions};

use crate::{repository, shared, shared_repository};

fn office() -> Repository {
    repository(
        r#""users": [{"id": "ada"}, {"id": "=1+1"}],
        "groups": [{"id": "staff", "members": ["user:ada", "user:=1+1"]}, {"id": "1-2", "members": ["group:staff"]}],
        "elements": [
            {"kind": "folder", "path": "/A", "acl": [{"principal": "group:staff", "allow": ["LIST", "READ"]}]},
            {"kind": "document", "path": "/A/x, y ", "acl": [{"principal": "user:ada", "allow": ["READ"], "deny": ["WRITE"]}]}
        ]"#,
    )
}

#[test_with::path(../shared/data)]
#[test]
fn the_report_is_byte_for_byte_what_the_jdk_answers() {
    let (jdk, expected) = (shared_repository("jdk-acl.json"), shared("jdk-acl.expected.csv"));
    assert!(access_report(StandardOutput, &jdk, None, None).collect::<String>().as_bytes() == expected);
}

#[test]
fn the_report_narrows_to_a_user_or_an_element() {
    let office = office();
    let rows = |user, element| access_report(StandardOutput, &office, user, element).skip(1).collect::<String>();
    let (ada, folder) = (office.directory().find_user("ada"), office.resolve(&"/A".into()).ok());
    assert_eq!(rows(ada, None), "ada,folder,/A,READ LIST\nada,document,\"/A/x, y \",READ\n");
    assert_eq!(rows(None, folder), "ada,folder,/A,READ LIST\n'=1+1,folder,/A,READ LIST\n");
    assert_eq!(rows(ada, folder), "ada,folder,/A,READ LIST\n");
}

#[test]
fn no_cell_can_run_as_a_formula() {
    let cells = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1", "'quoted", "=\"a\"", "a;=1", "a-b", "12"];
    let row: String = csv(StandardOutput, &[], [cells]).skip(1).collect();
    assert_eq!(row, "'=1+1,'+1,'-1,'@SUM(A1),\"'\t=1\",' =1,''quoted,\"'=\"\"a\"\"\",\"a;=1\",a-b,12\n");
}

#[test]
fn only_a_download_has_a_byte_order_mark_and_guards_digits() {
    let file = |destination| csv(destination, &["id"], [["007"], ["0"]]).collect::<String>();
    assert_eq!(file(Download), "\u{feff}id\n'007\n0\n");
    assert_eq!(file(StandardOutput), "id\n007\n0\n");
}

#[test]
fn the_acl_table_clears_what_a_new_element_would_copy() {
    assert_eq!(
        acl_table(StandardOutput, &office()).collect::<String>(),
        "path,kind,principal,allow,deny\n/A,folder,group:staff,READ LIST,\n\
         \"/A/x, y /\",document,user:ada,READ,WRITE\n\"/A/x, y /\",document,group:staff,,\n"
    );
}

#[test]
fn the_membership_table_lists_direct_members() {
    assert_eq!(
        membership_table(StandardOutput, &office()).collect::<String>(),
        "group,member\ngroup:1-2,group:staff\nstaff,user:=1+1\nstaff,user:ada\n"
    );
}

#[test]
fn a_table_export_says_what_it_cannot_hold() {
    assert!(table_omissions(&office()).is_empty());
    let rich = repository(
        r#""settings": {"without_acl": "open"},
        "users": [{"id": "ada", "name": "Ada"}, {"id": "bob", "active": false}],
        "roles": [{"name": "Reader", "permissions": {"document": ["READ"]}}],
        "guardrails": [{"name": "G", "rule": "never", "principal": "user:bob", "permissions": ["READ"], "under": "/A"}],
        "master_acls": [{"name": "Shut", "acl": []}],
        "elements": [
            {"kind": "folder", "path": "/A", "acl": [], "restricted": ["WRITE"]},
            {"kind": "category", "path": "/News", "details": {"description": "What is new"}}
        ]"#,
    );
    assert_eq!(
        table_omissions(&rich),
        [
            "the setting `without_acl: open`",
            "restrictions on 1 element",
            "the inactive state of 1 user",
            "1 element with an empty ACL",
            "1 element with no ACL",
            "2 principals with no entry, membership or member",
            "1 custom role",
            "1 guardrail",
            "1 master ACL",
            "display names and email addresses of 1 principal",
            "metadata and links of 1 element",
        ]
    );
}
