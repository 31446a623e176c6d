//! Spreadsheets as people keep them, and the lists that other programs write.

use whocan_core::{Code, Repository};
use whocan_files::{Choices, Members, first_rows};

use crate::{assert_says, import, import_choosing, problems_in, read, read_choosing, reads, repository, roll};

fn company() -> Repository {
    repository(
        r#""users": [{"id": "kai", "email": "kai.berg@acme.test"}, {"id": "lee", "email": "lee@acme.test"}, {"id": "max"}],
        "groups": [{"id": "desk", "members": ["user:max"]}, {"id": "inner"}],
        "elements": [{"kind": "folder", "path": "/Été", "restricted": ["PROTECT"], "acl": [{"principal": "group:desk", "allow": ["READ"]}]}]"#,
    )
}

#[track_caller]
fn refusal(file: &str) -> String {
    problems_in(read(file, &company(), true)).join("\n")
}

fn members_of_desk(repository: &Repository) -> Vec<&str> {
    let directory = repository.directory();
    directory.members(directory.find_group("desk").unwrap()).iter().map(|&member| directory.id_of(member)).collect()
}

#[test]
fn a_table_of_people_creates_updates_and_deactivates() {
    let mut company = company();
    let file = "Employee ID;Full name;E-mail;Status;Hired\nkai;Kai Berg;;Active;2020\nlee;;;Terminated;2021\nnew;New One;new@acme.test;;\n";
    assert_says(
        &import(file, &mut company),
        &["3 users", "`Employee ID` as id", "Ignored: line 1: the column `Hired`"],
    );
    assert_eq!(roll(&company)[..4], ["kai", "-lee", "max", "new"]);
    let kai = company.directory().users().next().unwrap().1;
    assert_eq!((&*kai.name, &*kai.email), ("Kai Berg", "kai.berg@acme.test"));

    assert_says(&import("id,active\nlee,yes\n", &mut company), &["deactivated here", "`lee`"]);
    assert_eq!(roll(&company)[1], "-lee");
    import_choosing("id,active\nlee,yes\n", &mut company, |choices| choices.reactivate = true);
    assert_eq!(roll(&company)[1], "lee");
    assert_says(
        &refusal("id,active\nkai,perhaps\nlee,yes\nLee,no\n"),
        &["line 2: `perhaps` is not a value", "line 4: line 3 says otherwise"],
    );
    assert_says(&refusal("id,name,activ\nkai,Kai,no\n"), &["did you mean `active`?"]);
}

#[test]
fn a_note_under_a_table_of_people_is_pointed_out() {
    let account = import("id,name\nana,Ana\nben,Ben\nkai,\n(3 rows)\n", &mut company());
    assert_says(&account, &["line 5: created from a row that has nothing but an id: `(3 rows)`"]);
    assert!(!account.contains("`kai`") && !import("id,name\nana,\nben,\n", &mut company()).contains("nothing but"));
}

#[test]
fn hr_knows_people_by_number_and_address() {
    let mut company = company();
    let file =
        "Employee ID,Work Email,Employment Status\n1001,lee@acme.test,Terminated\n1002,gone@acme.test,Terminated\n";
    assert_says(&import(file, &mut company), &["`1001` as `lee`", "created inactive: `1002`"]);
    assert_eq!(roll(&company)[..4], ["kai", "-lee", "max", "-1002"]);
    assert_says(&import("id,email\nkb,kai.berg@acme.test\n", &mut company), &["address: `kb` apart from `kai`"]);
    import("id,name\nkai,Kai Berg\n", &mut company);
    assert_says(&import("id,name,email\nKai,Kai Two,k2@acme.test\n", &mut company), &["if this is another person"]);
}

#[test]
fn a_row_that_says_to_take_away_gives_nothing() {
    for file in [
        "group,member,Decision\ndesk,kai,Revoke\n",
        "path,principal,allow,action\n/Été,kai,READ,remove\n",
        "path,principal,allow,effect\n/Été,kai,READ,Block\n",
        "id,name,HR state\nnew,New,Terminated\n",
    ] {
        assert_says(&refusal(file), &["line 2: the column", "but is not read"]);
    }
    let mut company = company();
    import("group,member,Is member\ndesk,kai,yes\ndesk,max,no\n", &mut company);
    assert_eq!(members_of_desk(&company), ["kai"]);
    import_choosing("group,member,Decision\ndesk,kai,Revoke\ndesk,lee,Approve\n", &mut company, |choices| {
        choices.columns = vec![("Decision".into(), "action".into())]
    });
    assert_eq!(members_of_desk(&company), ["lee"]);
    for file in ["path,principal,allow\n/Été,kai,READ\n", "id\nkai\n", "dn: uid=a\nobjectClass: person\nuid: a\n"] {
        let removing = read_choosing(file, &company, |choices| choices.members = Members::Remove);
        assert_says(&problems_in(removing)[0], &["only the rows of a membership table"]);
    }
}

#[test]
fn the_first_of_a_list_of_people_is_not_taken_for_its_header() {
    for first in ["kai", "new@acme.test"] {
        let outcome = read_choosing(&format!("{first}\nlee\n"), &company(), |choices| {
            (choices.columns, choices.group) = (vec![(first.into(), "member".into())], Some("desk".into()));
        });
        assert_says(&problems_in(outcome)[0], &["there is no header"]);
    }
}

#[test]
fn whoever_joins_the_administrators_is_named() {
    let mut company = repository(
        r#""users": [{"id": "root"}, {"id": "kai"}], "groups": [{"id": "wheel", "members": ["user:root"]}],
        "elements": [{"kind": "content-admin", "path": "/", "acl": [{"principal": "group:wheel", "allow": ["PROTECT"]}]}]"#,
    );
    assert_says(&import("group,member\nwheel,kai\n", &mut company), &["made administrators: `kai`"]);
}

#[test]
fn a_row_changes_no_administrator_whom_it_may_only_be_named_like() {
    let company = repository(
        r#""users": [{"id": "root", "email": "root@acme.test"}],
        "elements": [{"kind": "content-admin", "path": "/", "acl": [{"principal": "user:root", "allow": ["PROTECT"]}]}]"#,
    );
    let code = |row: &str| read(format!("id,name,email\n{row}"), &company, false).err().map(|error| error.code);
    assert_eq!(
        ["root,Robot,bot@acme.test", "root,Ruth,root@acme.test", "root,,"].map(code),
        [Some(Code::Namesake), None, None]
    );
}

#[test]
fn rows_add_replace_or_remove() {
    let after = |file: &str, members| {
        let mut company = company();
        import_choosing(&format!("group,member\n{file}"), &mut company, |choices| choices.members = members);
        members_of_desk(&company).join(" ")
    };
    assert_eq!(after("desk,kai", Members::Add), "kai max");
    assert_eq!(after("desk,kai", Members::Replace), "kai");
    assert_eq!(after("desk,", Members::Replace), "");
    assert_eq!(after("desk,max\ndesk,kai", Members::Remove), "");
    let mut company = company();
    assert_says(
        &import("group,member,action\ndesk,max,Remove\ndesk,lee,add\n", &mut company),
        &["with 1 member removed"],
    );
    assert_eq!(members_of_desk(&company), ["lee"]);
    assert_says(&refusal("group,member,Remove?\ndesk,kai,yes\n"), &["did you mean `action`?"]);
}

#[test]
fn the_member_lists_of_powershell_entra_and_google_are_read() {
    let lists = [
        "#TYPE Microsoft.ActiveDirectory.Management.ADPrincipal\n\
         \"distinguishedName\",\"name\",\"objectClass\",\"objectGUID\",\"SamAccountName\",\"SID\"\n\
         \"CN=Kai,DC=acme\",\"Kai Berg\",\"user\",\"1\",\"kai\",\"S-1\"\n\"CN=PC,DC=acme\",\"PC\",\"computer\",\"2\",\"PC$\",\"S-2\"\n",
        "id,userPrincipalName,displayName,objectType,userType,isUser,isGroup,isGuest\n7,kai@acme.test,Kai,user,Member,True,False,False\n",
        "version:v1.0\nMember object ID or user principal name [memberObjectIdOrUpn] Required\nkai.berg@acme.test\n",
        "Members for group desk\nEmail address,Nickname,Group status,Email status\nkai.berg@acme.test,,owner,\nlee@acme.test,,banned,\n",
        "User\nACME\\kai\n",
    ];
    for list in lists {
        let mut company = company();
        import_choosing(list, &mut company, |choices| {
            (choices.group, choices.members) = (Some("desk".into()), Members::Replace)
        });
        assert_eq!(members_of_desk(&company), ["kai"], "{list}");
    }
    lists[..4].iter().for_each(|list| assert_says(&refusal(list), &["say which (`--group`)"]));

    let mut company = company();
    let google = "Group Email [Required],Member Email,Member Type,Member Role\n\
                  desk@acme.test,lee@acme.test,USER,MEMBER\ndesk@acme.test,inner@acme.test,GROUP,MEMBER\n";
    import(google, &mut company);
    assert_eq!(members_of_desk(&company), ["inner", "lee", "max"]);
}

#[test]
fn a_guest_is_not_taken_for_a_namesake() {
    assert_says(&refusal("group,member\ndesk,kai@other.test\n"), &["no user or group `kai@other.test`"]);
}

#[test]
fn a_cell_may_list_several_members_if_it_is_clear_that_it_does() {
    for cell in ["user:kai, user:lee", "kai; lee", "user:kai,lee", "kai.berg@acme.test\nlee"] {
        let mut company = company();
        import(&format!("group,members\ndesk,\"{cell}\"\n"), &mut company);
        assert_eq!(members_of_desk(&company), ["kai", "lee", "max"]);
    }
    assert_says(&refusal("group,user\ndesk,\"Berg, Kai\"\n"), &["could be one principal or several"]);
}

#[test]
fn no_column_that_may_deny_is_passed_over() {
    for heading in ["dney", "Deny access", "Denials", "Blocked"] {
        assert_says(
            &refusal(&format!("path,principal,allow,deny,{heading}\n/Été,kai,READ,,\n")),
            &["did you mean `deny`?"],
        );
    }
    assert_says(
        &refusal("Folder,Who,Rights,Effect\n/Été,kai,READ,Allow\n/Été,lee,READ,Deny\n"),
        &["line 3: the column `Effect` says"],
    );
    assert_says(&refusal("Folder,Group,User,Rights\n/Été,desk,kai,READ\n"), &["two `principal` columns"]);
}

#[test]
fn a_header_that_is_not_understood_is_quoted_and_can_be_explained() {
    let file = "Rechte 2026\nOrdner;Wer;Darf\n/Été;kai;READ\n";
    let error = read(file, &company(), false).unwrap_err();
    assert_eq!(
        (error.code, &*error.to_string()),
        (Code::UnknownHeader, "line 2: the header `Ordner,Wer,Darf` has no column of a known name")
    );
    assert_eq!(first_rows(file.as_bytes()).unwrap().rows, [["Ordner", "Wer", "Darf"], ["/Été", "kai", "READ"]]);
    assert_eq!(first_rows(b"Folder,Team,Rights\n").unwrap().guesses, ["path", "", "allow"]);

    let explain = |choices: &mut Choices| {
        choices.columns = [("Ordner", "path"), ("wer", "principal"), ("Darf", "allow")]
            .map(|(cell, column)| (cell.into(), column.into()))
            .into();
    };
    let mut company = company();
    import_choosing(file, &mut company, explain);
    assert!(reads(&company, "kai", "/Été"));
    let unknown = read_choosing(file, &company, |choices| choices.columns = vec![("Wer".into(), "person".into())]);
    assert_says(&problems_in(unknown)[0], &["no column is called `person`"]);
}

#[test]
fn what_new_elements_copy_is_named_and_rows_can_be_the_whole_acl() {
    let file = "path,kind,principal,allow,deny\n/Été/A,folder,kai,READ,\n/Été/A/B/c,document,lee,READ,\n";
    let mut copied = company();
    let account = import(file, &mut copied);
    assert_says(
        &account,
        &["`/Été/A/B/c` copies what its folder says of `group:desk` and `user:kai`", "copied by 2 new elements"],
    );
    let mut whole = company();
    import_choosing(file, &mut whole, |choices| choices.whole_acls = true);
    let readers = |state| ["kai", "lee", "max"].map(|user| reads(state, user, "/Été/A/B/c"));
    assert_eq!([&copied, &whole].map(readers), [[true; 3], [false, true, false]]);
    assert_eq!(whole.policy(whole.resolve(&"/Été/A".into()).unwrap()).unwrap().restricted.to_string(), "PROTECT");
}

#[test]
fn a_folders_rows_reach_what_it_holds_when_told_to_and_the_nearest_counts() {
    let company = repository(
        r#""users": [{"id": "kai"}, {"id": "lee"}, {"id": "max"}], "elements": [
            {"kind": "document", "path": "/A/a", "acl": [{"principal": "user:kai", "allow": ["PUBLISH"]}, {"principal": "user:max", "allow": ["READ"]}]},
            {"kind": "document", "path": "/A/B/C/c"}, {"kind": "document", "path": "/Z/z"}]"#,
    );
    let file = "path,principal,allow,deny\n/A,kai,READ LIST,\n/A,lee,READ,\n/A/B,lee,,READ\n";
    assert_says(&import(file, &mut company.clone()), &["the old access stays on 4 elements"]);
    let acls = |whole_acls| {
        let mut after = company.clone();
        import_choosing(file, &mut after, |choices| (choices.inside, choices.whole_acls) = (true, whole_acls));
        assert!(whole_acls || !import(file, &mut after).contains("old access"));
        ["/A/a", "/A/B/C/c", "/Z/z"].map(|path| {
            let entries = after.policy(after.resolve(&path.into()).unwrap()).unwrap().entries().iter();
            String::from_iter(
                entries.map(|it| format!("{}+{}-{} ", after.directory().id_of(it.principal), it.allow, it.deny)),
            )
        })
    };
    assert_eq!(acls(false), ["kai+READ PUBLISH- lee+READ- max+READ- ", "kai+READ- lee+-READ ", ""]);
    assert_eq!(acls(true), ["kai+READ- lee+READ- ", "lee+-READ ", ""]);
}

#[test]
fn a_path_is_found_however_it_is_composed_and_its_twins_are_shown() {
    let mut company = company();
    import("path,principal,deny\n/E\u{301}te\u{301},max,READ\n", &mut company);
    assert!(!reads(&company, "max", "/Été") && company.element_count() == 4);
    let account = import(
        "path,kind,principal,allow\n/été,folder,kai,READ\n/Été\u{200b},folder,kai,READ\n/Été\\A,folder,kai,READ\n",
        &mut company,
    );
    assert_says(
        &account,
        &["`/Été\\u{200b}` is apart from `/Été`: spaces and invisible", "did you mean `/Été/A`?", "`/été`"],
    );
    assert_says(
        &problems_in(read("group,member\ndesk,user:kai\u{200b}", &company, false))[0],
        &["`kai\\u{200b}` (did you mean `kai`?)"],
    );
}

#[test]
fn the_consoles_lists_import_back() {
    let roster = "type,id,name,email,status,groups\ngroup,desk,desk,,active,\ngroup,everyone,everyone,,active,\ngroup,inner,inner,,active,\n\
                  user,kai,kai,kai.berg@acme.test,active,\nuser,lee,lee,lee@acme.test,active,\nuser,max,max,,active,desk\n";
    let entries = "principal,kind,place,allow,deny\ngroup:desk,master ACL,Usual,READ,\ngroup:desk,folder,/Été,READ,\n";
    let (mut same, mut empty) = (company(), Repository::new());
    for list in [roster, entries, "type,id,name,how\nuser,max,max,direct\n"] {
        import(list, &mut same);
        import(list, &mut empty);
    }
    assert!(same.export().eq(company().export()));
    assert!(roll(&empty) == roll(&same) && reads(&empty, "max", "/Été"));
    assert_says(&refusal("user,kind,path,permissions\nmax,folder,/Été,READ\n"), &["is a report"]);
}

#[test]
fn a_format_that_is_not_read_is_named() {
    for (file, name) in [
        ("#TYPE x\n\"FileSystemRights\",\"IdentityReference\",\"Path\"\n", "`Get-Acl`"),
        ("# file: a\nuser::rw-\ngroup::r--\nother::---\n", "`getfacl`"),
        ("a\r\nD:AI(A;ID;FA;;;SY)\r\n", "`icacls /save`"),
        ("C:\\a BUILTIN\\Users:(OI)(CI)(RX)\n", "`icacls`"),
        ("[repo:/trunk]\nkai = rw\n", "Subversion"),
        ("<?xml version=\"1.0\"?>\n<a/>", "XML"),
        ("%PDF-1.7", "PDF"),
    ] {
        assert_says(&refusal(file), &[name, "Whocan reads tables"]);
    }
}
