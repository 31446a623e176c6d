//! Exports from directory servers.

use whocan_core::Repository;

use crate::{apply, assert_refused, assert_says, office, read, repository, shared, utf_16};

pub const OPENLDAP: &str = "# extended LDIF
# a comment that is
 folded
version: 1

dn: ou=people,dc=example
objectClass: organizationalUnit

dn:: dWlkPXpvw6ssb3U9cGVvcGxlLGRjPWV4YW1wbGU=
objectClass: inetOrgPerson
uid:: em/Dqw==
cn;lang-el: Zoi
cn: Zoe
  Lee
mail: zoe@example.com
jpegPhoto:< file:///photos/zoe.jpg

dn: cn=Wong\\, Amy+sn=Wong,ou=people,dc=example
objectclass: posixAccount
UID: amy
pwdAccountLockedTime: 000001010000Z

dn: cn=crew,dc=example
objectClass: groupOfNames
cn: crew
member: UID=ZO\\C3\\8B, OU=People,
  DC=example
member: cn=unix,dc=example
member:

dn: cn=unix,dc=example
objectClass: posixGroup
cn: unix
memberUid: Amy
memberUid: ada

# search result
search: 2
result: 0 Success
";

/// The users and groups that the file gives, one to a string.
fn summary(file: impl AsRef<[u8]>) -> Vec<String> {
    let import = read(file, &office(), false).unwrap();
    apply(&import, &office());
    let state = |active| match active {
        Some(true) => " enabled",
        Some(false) => " disabled",
        None => "",
    };
    let users = import.bundle.users.iter().map(|user| format!("{}{}", user.id, state(user.active)));
    let groups = import.bundle.groups.iter();
    users.chain(groups.map(|group| format!("{}: {}", group.id, group.members.clone().unwrap().join(" ")))).collect()
}

#[test_with::path(../shared/data)]
#[test]
fn planet_express_has_seven_users_and_two_groups() {
    let file = shared("planetexpress.ldif");
    let after = apply(&read(file, &Repository::new(), false).unwrap(), &Repository::new());
    let directory = after.directory();
    let members = |group| -> Vec<&str> {
        directory.members(directory.find_group(group).unwrap()).iter().map(|&member| directory.id_of(member)).collect()
    };
    assert_eq!(directory.users().count(), 7);
    assert_eq!(members("admin_staff"), ["hermes", "professor"]);
    assert_eq!(members("ship_crew"), ["bender", "fry", "leela"]);
}

#[test]
fn openldap_folds_encodes_nests_and_lists_by_uid() {
    let expected = ["zoë", "amy disabled", "crew: user:zoë group:unix", "unix: user:amy user:ada"];
    assert_eq!(summary(OPENLDAP), expected);
    assert_eq!(summary(utf_16(&format!("\u{feff}{}", OPENLDAP.replace('\n', "\r\n")), u16::to_le_bytes)), expected);
    let import = read(OPENLDAP, &office(), false).unwrap();
    let zoe = &import.bundle.users[0];
    assert_eq!((zoe.name.as_deref(), zoe.email.as_deref()), (Some("Zoe Lee"), Some("zoe@example.com")));
    assert_eq!(import.account.ignored, ["1 entry of class `organizationalUnit`, neither user nor group"]);
}

#[test]
fn a_fold_may_split_a_character() {
    assert_eq!(summary(b"dn: uid=zoe\r\nobjectClass: person\r\nuid: zo\xc3\r\n \xab\r\n"), ["zoë"]);
}

#[test]
fn directory_server_389_has_unique_members_locks_and_tombstones() {
    let file = "version: 1\n\n# entry-id: 1\ndn: uid=a,o=x\nobjectClass: nsPerson\nuid: alias\nuid: a\nnsAccountLock: true\n\n\
        dn: cn=Wong\\2C Amy+sn=W,o=x\nobjectClass: person\nuid: b\nnsRoleDN: cn=nsManagedDisabledRole,o=x\n\n\
        dn: nsuniqueid=1,uid=a,o=x\nobjectClass: person\nobjectClass: nsTombstone\nuid: a\n\n\
        dn: cn=g,o=x\nobjectClass: groupOfUniqueNames\ncn: g\nuniqueMember: uid=a, o=X#'0101'B\n\
        uniqueMember: SN=w + CN=\"Wong,  Amy\"; o=x\nuniqueMember;deleted: uid=gone,o=x\n";
    assert_eq!(summary(file), ["a disabled", "b disabled", "g: user:a user:b"]);
}

#[test]
fn edirectory_names_users_by_cn_and_nests_by_group_member() {
    let file = "version: 1\ndn: cn=JDoe,o=x\nchangetype: add\nobjectClass: inetOrgPerson\ncn: John Doe\ncn: JDoe\n\
        loginDisabled: TRUE\ngroupMembership: cn=Inner,o=x\n\n\
        dn: cn=Kim,o=x\nobjectClass: Person\ncn: Kim\nloginDisabled: FALSE\ngroupMembership: cn=Inner,o=x\n\n\
        dn: cn=Inner,o=x\nobjectClass: groupOfNames\ncn: Inner\nmember: cn=jdoe,o=x\nuniqueMember: cn=JDoe,o=x\n\n\
        dn: cn=Outer,o=x\nobjectClass: groupOfNames\nobjectClass: nestedGroupAux\ncn: Outer\ngroupMember: cn=Inner,o=x\n";
    assert_eq!(summary(file), ["JDoe disabled", "Kim enabled", "Inner: user:JDoe", "Outer: group:Inner"]);
    let warnings = read(file, &office(), false).unwrap().account.warnings;
    assert_says(
        &warnings.concat(),
        &["line 14: 1 `memberOf` value made nobody a member, such as `Kim` in `cn=Inner,o=x`"],
    );
}

#[test]
fn active_directory_has_account_names_control_bits_computers_and_ranges() {
    let user = |name: &str, control| {
        format!(
            "dn: CN={name},DC=x\nchangetype: add\nobjectClass: user\ncn: {name}\nsAMAccountName: {name}1\nuserAccountControl: {control}\n\n"
        )
    };
    let rest = "dn: CN=PC,DC=x\nobjectClass: user\nobjectClass: computer\nsAMAccountName: PC$\n\n\
        dn: CN=Domain Admins,DC=x\nobjectClass: group\ncn: Domain Admins\nobjectSid:: AQUAAP8=\n\
        member;range=0-1: \n CN=A,DC=x\nmember;range=0-1: CN=PC,DC=x\nmember;range=2-*: CN=B,DC=x\n";
    let file = user("A", 66048) + &user("B", 514) + rest;
    assert_eq!(summary(&file), ["A1 enabled", "B1 disabled", "Domain Admins: user:A1 user:B1"]);
    let warnings = read(&file, &office(), false).unwrap().account.warnings;
    assert_eq!(warnings[1], "line 26: members left out, being neither user nor group: `CN=PC,DC=x`");
    assert_refused(file.replace("2-*", "2-2"), false, &["line 20: the group lists only some of its members"]);
}

#[test]
fn silence_reactivates_nobody_and_a_query_empties_no_group() {
    let before =
        repository(r#""users": [{"id": "a", "active": false}], "groups": [{"id": "g", "members": ["user:a"]}]"#);
    let file = "dn: uid=a\nobjectClass: person\nuid: a\n\ndn: cn=g\nobjectClass: groupOfURLs\ncn: g\nmemberURL: ldap:///??sub\n";
    let import = read(file, &before, false).unwrap();
    assert_eq!(crate::roll(&apply(&import, &before)), ["-a", "g: a"]);
    assert_says(
        &import.account.to_string(),
        &["left inactive unless you say otherwise (`--reactivate`): `a`", "not run: `g`"],
    );
}

#[test]
fn a_member_uid_from_nowhere_is_created_only_on_request() {
    let file = OPENLDAP.replace("memberUid: Amy", "memberUid: ami");
    assert_says(&read(&file, &office(), false).unwrap().account.to_string(), &["line 34: members left out", "`ami`"]);
    assert_eq!(read(&file, &office(), true).unwrap().bundle.users[2].id, "ami");
}

#[test]
fn what_is_wrong_or_incomplete_is_refused_by_line() {
    let refused = |from, to, expected| assert_refused(OPENLDAP.replace(from, to), true, expected);
    refused("member: cn=unix,dc=example", "member: unix", &["line 28: `unix` is not a DN"]);
    refused("cn: unix", "cn: CREW", &["line 23: another is also the group `crew`", "line 31: another is also"]);
    refused("# search result", "dn: CN=Unix, dc=example", &["line 37: the entry on line 31 has the same DN"]);
    refused("mail: zoe@", "mail:: zoe@", &["line 15: the value of `mail` is not valid base64"]);
    refused("member:\n", "member:< file:///members\n", &["line 29: the value of `member` is in another file"]);
    refused("memberUid: Amy", "\nmemberUid: Amy", &["line 35: `memberuid` belongs to no entry"]);
    refused("  Lee", "Lee", &["line 14: the line is not `attribute: value`"]);
    refused("objectClass: organizationalUnit", "ou: people", &["line 6: the entry has no `objectClass`"]);
    refused("objectClass: organizationalUnit", "changetype: modify\nadd: ou\n-", &["line 7: `modify` is a change"]);
    refused("pwdAccountLockedTime", "nsAccountLock", &["line 21: `000001010000Z` is not a value of `nsaccountlock`"]);
    refused("UID: amy", "uid: amy\nuid: wong", &["line 18: the entry has several values of `uid`"]);
    refused("0 Success", "4 Size limit exceeded", &["line 39: the search ended with `4 Size limit exceeded`"]);
    refused("version: 1", "version: 2", &["line 4: no LDIF version `2`"]);
}
