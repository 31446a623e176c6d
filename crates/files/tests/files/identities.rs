//! One directory over time: renames, reused logins, leavers and those who were here before it.

use whocan_core::{Code, Repository};
use whocan_files::Choices;

use crate::{assert_says, import, import_choosing, ldif, problems_in, read_choosing, reads, repository, roll};

fn person(login: &str, number: u8) -> String {
    format!("uid={login},ou=people|person|uid: {login}|cn: Number {number}|entryUUID: {number}")
}

fn file(entries: &[String]) -> String {
    ldif(&Vec::from_iter(entries.iter().map(String::as_str)))
}

fn sync(name: &str) -> impl Fn(&mut Choices) {
    move |choices| choices.directory = Some(name.to_owned())
}

/// Three people and a group, each with a folder of that name.
fn company() -> Repository {
    let (mut company, team) =
        (Repository::new(), "cn=team,ou=groups|groupOfNames|cn: team|entryUUID: 9|member: uid=kai,ou=people,@");
    import(&file(&[person("kai", 1), person("lee", 2), person("max", 3), team.into()]), &mut company);
    let rows = ["kai", "lee", "max", "team"].map(|id| format!("/{id},folder,{id},READ,\n")).concat();
    import(&format!("path,kind,principal,allow,deny\n{rows}"), &mut company);
    company
}

#[test]
fn a_rename_keeps_access_and_a_reused_login_gets_none() {
    let mut company = company();
    let crew = "cn=crew,ou=groups|groupOfNames|cn: crew|entryUUID: 9|member: uid=lee,ou=people,@";
    let later = file(&[person("kai.new", 1), person("lee", 4), crew.into()]);
    let account = import(&later, &mut company);
    assert_eq!(roll(&company), ["kai.new", "-lee (former)", "max", "lee", "crew: lee"]);
    assert_says(&account, &["`kai` to `kai.new`", "`lee` as `lee (former)`", "only a sync removes anyone: `max`"]);
    assert!(reads(&company, "kai.new", "/kai") && !reads(&company, "kai.new", "/team"));
    assert!(!reads(&company, "lee", "/lee") && reads(&company, "lee", "/team"));

    assert_says(&import_choosing(&later, &mut company, sync("hq")), &["absent, and so deactivated: `max`"]);
    import_choosing(&file(&[person("max", 3), person("lee", 4), person("lee.old", 2)]), &mut company, sync("hq"));
    assert_eq!(roll(&company), ["-kai.new", "lee.old", "max", "lee", "crew:"]);
    assert!(reads(&company, "lee.old", "/lee"));
}

#[test]
fn two_people_can_swap_their_logins() {
    let mut company = company();
    import(&file(&[person("lee", 1), person("kai", 2)]), &mut company);
    assert!(reads(&company, "lee", "/kai") && reads(&company, "kai", "/lee") && !reads(&company, "kai", "/kai"));
}

#[test]
fn with_no_lasting_id_the_dn_decides_and_then_a_likeness() {
    let mut company = Repository::new();
    import(
        &ldif(&["cn=A,ou=x|person|cn: A|uid: a", "cn=B,ou=x|person|cn: B|uid: b", "cn=C,ou=x|person|cn: C|uid: c"]),
        &mut company,
    );
    let account = import(
        &ldif(&["cn=A,ou=x|person|cn: A|uid: a2", "cn=B,ou=y|person|cn: B|uid: b", "cn=D,ou=y|person|cn: D|uid: c"]),
        &mut company,
    );
    assert_eq!(roll(&company), ["a2", "b", "-c (former)", "c"]);
    assert_says(&account, &["`b` was `cn=b,ou=x,dc=acme,dc=test` and is `cn=b,ou=y,dc=acme,dc=test`"]);
}

#[test]
fn with_no_lasting_id_a_leavers_dn_goes_to_nobody_unlike_them() {
    let (other, kai) = ("uid=lee|person|uid: lee", |name: &str| format!("uid=kai|person|uid: kai|cn: {name}"));
    let mut company = Repository::new();
    for (entries, expected) in [
        (vec![other, &kai("Kai Berg")], &["lee", "kai"][..]),
        (vec![other], &["lee", "-kai"]),
        (vec![other, &kai("Kai Berg")], &["lee", "kai"]),
        (vec![other], &["lee", "-kai"]),
        (vec![other, &kai("Kai Lund")], &["lee", "-kai (former)", "kai"]),
    ] {
        import_choosing(&ldif(&entries), &mut company, sync("hq"));
        assert_eq!(roll(&company), expected);
    }
}

#[test]
fn an_export_without_the_ids_does_not_lose_them() {
    let mut company = company();
    import(&file(&[person("kai", 1).replace("|entryUUID: 1", "")]), &mut company);
    import(&file(&[person("kai.new", 1)]), &mut company);
    assert!(reads(&company, "kai.new", "/kai"));
}

#[test]
fn a_rebuilt_directory_is_matched_by_name_when_told_to() {
    let mut company = company();
    import_choosing(&file(&[person("kai", 11), person("lee", 12)]), &mut company, |choices| {
        choices.adopt = vec!["all".into()]
    });
    assert!(reads(&company, "kai", "/kai") && reads(&company, "lee", "/lee"));
}

#[test]
fn two_directories_keep_their_namesakes_apart() {
    let branch = |unit: &str, login: &str| {
        ldif(&[
            &format!("uid={login},ou={unit}|person|uid: {login}"),
            &format!("cn=desk,ou={unit}|groupOfNames|cn: desk|member: uid={login},ou={unit},@"),
        ])
    };
    let mut company = Repository::new();
    import_choosing(&branch("north", "kai"), &mut company, sync("one"));
    import_choosing(&branch("south", "kai"), &mut company, sync("two"));
    assert_eq!(roll(&company), ["kai", "kai (south)", "desk: kai", "desk (south): kai (south)"]);

    let mut company = Repository::new();
    import(&branch("north", "kai"), &mut company);
    assert_says(&import(&branch("south", "lee"), &mut company), &["under another DN: `desk` was", "`kai` from `desk`"]);
}

#[test]
fn only_what_the_directory_deactivated_does_it_reactivate() {
    let [enabled, disabled] =
        [512, 514].map(|control| ldif(&[&format!("CN=K|user|sAMAccountName: kai|userAccountControl: {control}")]));
    let suspend = r#"{"format": "whocan/1", "users": [{"id": "kai", "active": false}]}"#;
    let mut company = Repository::new();
    for (file, expected) in [(&*disabled, "-kai"), (&enabled, "kai"), (suspend, "-kai"), (&disabled, "-kai")] {
        import(file, &mut company);
        assert_eq!(roll(&company), [expected]);
    }
    assert_says(
        &import(&enabled, &mut company),
        &["deactivated here, and so left inactive unless you say otherwise (`--reactivate`): `kai`"],
    );
    import_choosing(&enabled, &mut company, sync("hq"));
    assert_eq!(roll(&company), ["-kai"]);
    import_choosing(&enabled, &mut company, |choices| choices.reactivate = true);
    assert_eq!(roll(&company), ["kai"]);
}

#[test]
fn those_without_an_identity_are_adopted_once_but_no_administrator_unless_told() {
    let mut company = repository(
        r#""users": [{"id": "Kai"}, {"id": "root"}], "groups": [{"id": "wheel"}],
        "elements": [{"kind": "content-admin", "path": "/", "acl": [
            {"principal": "user:root", "allow": ["PROTECT"]}, {"principal": "group:wheel", "allow": ["WRITE"]}]}]"#,
    );
    let all = file(&[
        person("kai", 1),
        person("root", 2),
        "cn=wheel|groupOfNames|cn: wheel|member: uid=kai,ou=people,@".into(),
    ]);
    assert_eq!(read_choosing(&all, &company, |_| {}).unwrap_err().code, Code::Namesake);
    let problems = problems_in(read_choosing(&all, &company, |choices| choices.adopt = vec!["user:ROOT".into()]));
    assert!(problems.len() == 1 && problems[0].contains("`group:wheel` administers or audits here"), "{problems:?}");

    assert_says(
        &import_choosing(&all, &mut company, sync("hq")),
        &["Refused: line 7: `user:root` administers", "by their entries: `Kai`"],
    );
    assert_eq!((roll(&company), company.identities().count()), (vec!["Kai".into(), "root".into(), "wheel:".into()], 1));
    import_choosing(&all, &mut company, |choices| choices.adopt = vec!["namesakes".into()]);
    import(&all.replace("entryUUID: 1", "entryUUID: 5").replace("member:", "seeAlso:"), &mut company);
    assert_eq!(roll(&company), ["-Kai (former)", "root", "kai", "wheel:"]);
}

#[test]
fn a_sync_goes_on_past_a_bad_entry_and_does_not_take_it_for_a_leaver() {
    let mut company = company();
    let entries = [person("kai", 1) + "|nsAccountLock: maybe", person("lee", 2), person("max", 3), person("new", 4)];
    assert_says(
        &import_choosing(&file(&entries), &mut company, sync("hq")),
        &["Refused: line 6: `maybe` is not a value"],
    );
    assert_eq!(roll(&company)[..4], ["kai", "lee", "max", "new"]);
}

#[test]
fn a_sync_takes_no_partial_answer() {
    let (company, whole) = (company(), file(&[person("kai", 1)]));
    for (partial, cause) in [
        (format!("# extended LDIF\n{whole}"), "stops before the search's result"),
        (format!("{whole}search: 2\nresult: 4 Size limit exceeded\n"), "Size limit exceeded"),
        (whole.clone() + &ldif(&["cn=g|group|cn: g|member;range=0-0: cn=x"]), "only some of its members"),
        (format!("{whole}dn: uid=lee,ou=people,dc=acme,dc=test\n"), "no `objectClass`"),
        (format!("{}\nmember: uid=k", whole.trim_end()), "ends within a line"),
        ("id,name\nkai,Kai\n".to_owned(), "a sync reads LDIF"),
    ] {
        assert_says(&problems_in(read_choosing(&partial, &company, sync("hq")))[0], &[cause]);
    }
}

#[test]
fn a_login_alone_adopts_nobody_who_has_another_name_and_address() {
    let mut company = repository(r#""users": [{"id": "kai", "name": "Kai Old", "email": "old@acme.test"}]"#);
    let newer = file(&[person("kai", 1) + "|mail: new@acme.test"]);
    assert_says(
        &problems_in(read_choosing(&newer, &company, |_| {}))[0],
        &["`kai` is `Kai Old` here", "--adopt user:kai"],
    );
    import_choosing(&newer, &mut company, |choices| choices.adopt = vec!["user:kai".into()]);
    assert_eq!((roll(&company), company.identities().count()), (vec!["kai".to_owned()], 1));
}

#[test]
fn a_member_uid_takes_in_no_local_administrator_and_names_other_locals() {
    let mut company = repository(
        r#""users": [{"id": "root"}, {"id": "temp"}],
        "elements": [{"kind": "content-admin", "path": "/", "acl": [{"principal": "user:root", "allow": ["PROTECT"]}]}]"#,
    );
    let unix = ldif(&["cn=unix|posixGroup|cn: unix|memberUid: root|memberUid: temp"]);
    let account = import_choosing(&unix, &mut company, sync("hq"));
    assert_says(&account, &["named like an administrator: `root`", "the users of those ids: `temp`"]);
    assert_eq!(roll(&company)[2], "unix: temp");
}

#[test]
fn a_sync_under_a_mistyped_name_is_refused() {
    let (mut company, all) = (Repository::new(), file(&[person("kai", 1)]));
    import_choosing(&all, &mut company, sync("corp"));
    assert_says(&problems_in(read_choosing(&all, &company, sync("crop")))[0], &["belong to the directory `corp`"]);
}

#[test]
fn an_older_file_gives_a_reused_login_nothing_unannounced() {
    let (mut company, older) = (company(), file(&[person("lee", 2) + "|nsAccountLock: false"]));
    import(&file(&[person("lee", 4)]), &mut company);
    let members = |guid: &str| format!("group,sAMAccountName,objectGUID\nteam,lee,{guid}\n");
    assert_says(&import(&members("2"), &mut company), &["by their lasting ids: `lee` as `lee (former)`"]);
    assert!(!reads(&company, "lee", "/team"));
    assert_says(&problems_in(read_choosing(&members("7"), &company, |_| {}))[0], &["another `lee` than the one here"]);

    for grant in ["path,principal,allow\n/lee,lee,READ\n", "group,member\nteam,lee\n"] {
        assert_says(&import(grant, &mut company), &["once another's"]);
        assert!(!import(grant, &mut company).contains("once another's"));
    }
    assert_says(&import(&older, &mut company), &["made active again: `lee`"]);
}

#[test]
fn a_table_says_what_the_directory_will_put_back() {
    let mut company = company();
    let team = "cn=team,ou=groups|groupOfNames|cn: team|entryUUID: 9";
    import_choosing(&file(&[person("kai", 1), person("lee", 2), team.into()]), &mut company, sync("hq"));
    assert_says(&import("id,name,groups\nkai,Kai,team\n", &mut company), &["will put this back: `team` and `kai`"]);
    let account = import("id,active\nlee,no\nmax,no\n", &mut company);
    assert_says(&account, &["which can make them active again: `max`"]);
    assert!(!account.contains("put this back"));
}
