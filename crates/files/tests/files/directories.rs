//! Directories, read as their own servers mean them.

use whocan_core::Repository;

use crate::{assert_says, import, import_choosing, ldif, problems_in, read, roll};

/// The people and groups that the entries give an empty repository, and the account.
#[track_caller]
fn imported(entries: &[&str]) -> (Vec<String>, String) {
    let mut repository = Repository::new();
    let account = import(&ldif(entries), &mut repository);
    (roll(&repository), account)
}

/// SIDs that end with 1105 and 513, as `ldifde` writes them.
const IVY: &str =
    "CN=Ivy|user|sAMAccountName: ivy|objectSid:: AQUAAAAAAAUVAAAABwAAAAgAAAAJAAAAUQQAAA==|primaryGroupID: 513";
const DOMAIN_USERS: &str =
    "CN=Domain Users|group|cn: Domain Users|objectSid:: AQUAAAAAAAUVAAAABwAAAAgAAAAJAAAAAQIAAA==";

#[test]
fn a_primary_group_has_its_members_whichever_file_comes_first() {
    let elsewhere = "CN=Jo|user|sAMAccountName: jo|objectSid: S-1-5-21-1-1-1-1106|primaryGroupID: 513";
    let (people, account) = imported(&[IVY, elsewhere, DOMAIN_USERS]);
    assert_eq!(people, ["ivy", "jo", "Domain Users: ivy"]);
    assert_says(&account, &["no `objectSid` matches, and that get no member: `S-1-5-21-1-1-1-513`"]);
    for files in [[IVY, DOMAIN_USERS], [DOMAIN_USERS, IVY]] {
        let mut repository = Repository::new();
        files.into_iter().for_each(|entry| drop(import(&ldif(&[entry]), &mut repository)));
        assert_eq!(roll(&repository), ["ivy", "Domain Users: ivy"]);
    }
}

#[test]
fn binary_ids_are_kept_as_windows_shows_them() {
    let mut repository = Repository::new();
    import(&ldif(&[&format!("{IVY}|objectGUID:: AAECAwQFBgcICQoLDA0ODw==")]), &mut repository);
    let ids = &repository.identities().next().unwrap().1.ids;
    assert_eq!(ids, &["objectGUID=03020100-0504-0706-0809-0a0b0c0d0e0f", "objectSid=S-1-5-21-7-8-9-1105"]);
}

#[test]
fn posix_members_come_by_primary_group_login_and_number() {
    let (people, _) = imported(&[
        "uid=a|posixAccount|uid: a|gidNumber: 50",
        "uid=b|posixAccount|uid: b|gidNumber: 51",
        "uid=c|posixAccount|uid: c|uidNumber: 900",
        "cn=lab|posixGroup|cn: lab|gidNumber: 50|memberUid: 900",
    ]);
    assert_eq!(people, ["a", "b", "c", "lab: a c"]);
}

#[test]
fn a_distribution_group_grants_nothing_even_if_it_once_did() {
    let entries = |sort| {
        let list = format!("CN=News|group|cn: News|groupType: {sort}|member: CN=Ivy,@");
        ldif(&[IVY, &list, "CN=Pay|group|cn: Pay|groupType: -2147483640|member: CN=News,@"])
    };
    let mut repository = Repository::new();
    assert_says(
        &import(&entries("2"), &mut repository),
        &["distribution groups grant nothing, and are left out: `News`"],
    );
    assert_eq!(roll(&repository), ["ivy", "Pay:"]);
    import(&entries("2147483650"), &mut repository);
    assert_eq!(roll(&repository), ["ivy", "Pay: ivy", "News: ivy"]);
    import(&entries("8"), &mut repository);
    assert_eq!(roll(&repository), ["ivy", "Pay:", "News:"]);
}

#[test]
fn each_server_has_its_own_word_for_a_lock_or_an_expiry() {
    // Noon on the first of June, 2024.
    let now = 1_717_243_200;
    for (attribute, usable, unusable) in [
        ("accountExpires", "133617168010000000", "133617168000000000"),
        ("accountExpires", "0", "1"),
        ("shadowExpire", "19876", "19875"),
        ("shadowExpire", "-1", "1"),
        ("sambaKickoffTime", "1717243201", "1717243200"),
        ("loginExpirationTime", "20240601120001Z", "20240601120000Z"),
        ("krbPrincipalExpiration", "99991231235959Z", "202406011300+0100"),
        ("ds-pwp-account-expiration-time", "20240601110001.5-0100", "2024060112Z"),
        ("pwdEndTime", "20250101000000Z", "20240101000000Z"),
        ("ds-pwp-account-disabled", "false", "TRUE"),
        ("sambaAcctFlags", "[UX   ]", "[DUX  ]"),
        ("zimbraAccountStatus", "active", "locked"),
        ("orclIsEnabled", "ENABLED", "DISABLED"),
        ("inetUserStatus", "Active", "deleted"),
    ] {
        let [a, b] = [("a", usable), ("b", unusable)]
            .map(|(id, value)| format!("uid={id}|person|uid: {id}|{attribute}: {value}"));
        let mut repository = Repository::new();
        import_choosing(&ldif(&[&a, &b]), &mut repository, |choices| choices.now = Some(now));
        assert_eq!(roll(&repository), ["a", "-b"], "{attribute}");
    }
}

#[test]
fn freeipa_has_one_of_everyone_and_its_machinery_is_left_out() {
    let (people, account) = imported(&[
        "uid=a,cn=users,cn=compat|posixAccount|uid: a",
        "uid=a,cn=users,cn=accounts|inetOrgPerson|uid: a|gidNumber: 7|memberOf: cn=helpdesk,cn=roles,cn=accounts,@",
        "uid=old,cn=deleted users,cn=accounts,cn=provisioning|inetOrgPerson|uid: old",
        "uid=sudo,cn=sysaccounts,cn=etc|account|uid: sudo",
        "cn=a,cn=groups,cn=accounts|posixGroup|objectClass: mepManagedEntry|cn: a|gidNumber: 7",
        "cn=web,cn=hostgroups,cn=accounts|groupOfNames|objectClass: ipaHostGroup|cn: web",
        "cn=helpdesk,cn=roles,cn=accounts|groupOfNames|cn: helpdesk|member: uid=a,cn=users,cn=accounts,@",
        "cn=web,cn=groups,cn=accounts|groupOfNames|cn: web|member: uid=a,cn=users,cn=accounts,@",
    ]);
    assert_eq!(people, ["a", "-old", "web: a"]);
    assert_says(&account, &["1 entry under `cn=compat`", "1 entry of class `ipaHostGroup`"]);
    assert!(!account.contains("memberOf"), "{account}");
}

#[test]
fn derived_classes_are_people_and_machines_and_conflicts_are_not() {
    let (people, account) = imported(&[
        "cn=A|eduPerson|cn: A|uid: a",
        "uid=b|acmeEmployee|uid: b|cn: B",
        "uid=c|inetOrgPerson;x|objectClass;vucsn-01: person|uid;vucsn-01;mdcsn-01: c|uid;vdcsn-02;deleted: was",
        "uid=pc$|posixAccount|uid: pc$",
        "CN=OTHER$|user|sAMAccountName: OTHER$|userAccountControl: 2080",
        r"CN=Lab\0ACNF:0001|group|cn:: TGFiCkNORjowMDAx",
        "cn=crew|acmeGroup|cn: crew|member: uid=b,@|member: uid=pc$,@",
    ]);
    assert_eq!(people, ["a", "b", "c", "crew: b"]);
    assert_says(&account, &["2 entries for a machine's", "`cn=lab cnf:0001,dc=acme,dc=test`, which a conflict"]);
}

#[test]
fn one_name_in_two_units_is_two_groups() {
    let (people, account) = imported(&[
        "CN=Heads,OU=North|group|cn: Heads|sAMAccountName: N-Heads",
        "CN=Heads,OU=South|group|cn: Heads|sAMAccountName: S-Heads",
        "cn=desk,ou=groups,ou=North|groupOfNames|cn: desk",
        "cn=desk,ou=groups,ou=South|groupOfNames|cn: desk",
        "cn=Kim,ou=North|person|cn: Kim",
        "cn=Kim,ou=South|person|cn: Kim",
        "CN=Everyone,OU=North|group|cn: Everyone|sAMAccountName: all",
        "cn=everyone,ou=South|groupOfNames|cn: everyone",
    ]);
    let groups = ["N-Heads:", "S-Heads:", "desk (north):", "desk (south):", "all:", "everyone (south):"];
    assert_eq!(people, [&["Kim (north)", "Kim (south)"][..], &groups].concat());
    assert_says(&account, &["`cn=everyone,ou=south,dc=acme,dc=test` is `everyone (south)`"]);
    let alike = ldif(&["cn=x|groupOfNames|cn: crew", "cn=y|groupOfNames|cn: CREW"]);
    assert_says(&problems_in(read(alike, &Repository::new(), false))[0], &["nothing in their DNs tells the two apart"]);
}

#[test]
fn a_dotless_i_makes_another_person() {
    assert_eq!(imported(&["uid=isik|person|uid: isik", "uid=ısık|person|uid: ısık"]).0, ["isik", "ısık"]);
}

#[test]
fn groups_in_a_cycle_hold_the_same_people() {
    let (people, account) = imported(&[
        "uid=a|person|uid: a",
        "uid=b|person|uid: b",
        "uid=c|person|uid: c",
        "cn=x|groupOfNames|cn: x|member: cn=y,@|member: uid=a,@",
        "cn=y|groupOfNames|cn: y|member: cn=z,@|member: cn=inner,@",
        "cn=z|groupOfNames|cn: z|member: cn=x,@|member: uid=b,@",
        "cn=inner|groupOfNames|cn: inner|member: cn=inner,@|member: uid=c,@",
    ]);
    assert_eq!(people[3..], ["x: a b c", "y: a b c", "z: a b c", "inner: c"]);
    assert_says(&account, &["with the same people in each: `x`, `y` and `z`"]);
}

#[test]
fn members_from_nowhere_are_named_and_those_from_an_earlier_file_are_found() {
    let mut repository = Repository::new();
    import(
        &ldif(&["CN=Far,OU=Other|user|sAMAccountName: far|objectSid: S-1-5-21-4-4-4-1200", "uid=a|person|uid: a"]),
        &mut repository,
    );
    let members = "member: cn=nobody|member: UID=A, @|member: CN=S-1-5-11,CN=Foreign,@|member: CN=S-1-5-21-4-4-4-1200,CN=Foreign,@";
    let account =
        import(&ldif(&[&format!("cn=g|group|cn: g|{members}|memberUid: gone").replace(", @", ",@")]), &mut repository);
    assert_eq!(roll(&repository), ["far", "a", "g: far a"]);
    assert_says(&account, &["no entry is known for them: `cn=nobody` and `gone`", "well-known SIDs: `CN=S-1-5-11,"]);

    let account =
        import(&ldif(&["cn=g|group|cn: g", "uid=a|person|uid: a|memberOf: cn=g,@|memberOf: cn=h,@"]), &mut repository);
    assert_says(
        &account,
        &[", with 2 members removed.", "removed: `far` from `g` and `a` from `g`", "2 `memberOf` values made nobody"],
    );
}
