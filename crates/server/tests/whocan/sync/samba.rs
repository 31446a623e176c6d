//! Against a Samba domain controller, which answers as Active Directory does.

use std::collections::{BTreeSet, HashMap};
use std::os::unix::fs::MetadataExt;

use ldap3::{Scope, SearchEntry};

use super::{give_folders, groups_of, inactive, reads, repository, sync_live};
use crate::rig::directory::{BASE, DirectoryServer, ldif};
use crate::site::{Site, office};

/// An enabled account that needs no password.
fn person(name: &str) -> String {
    format!("CN={name},CN=Users,@|objectClass: user|sAMAccountName: {name}|userAccountControl: 544")
}

fn group(name: &str, sort: i32, members: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let members = members.into_iter().map(|name| format!("|member: CN={},CN=Users,@", name.as_ref()));
    format!("CN={name},CN=Users,@|objectClass: group|sAMAccountName: {name}|groupType: {sort}")
        + &String::from_iter(members)
}

const SECURITY: i32 = i32::MIN + 8;
const DISTRIBUTION: i32 = 8;

/// The library sorts values by whether they happen to be UTF-8.
fn bytes(entry: &SearchEntry, attribute: &str) -> Vec<Vec<u8>> {
    let texts = entry.attrs.get(attribute).into_iter().flatten().map(|text| text.clone().into_bytes());
    texts.chain(entry.bin_attrs.get(attribute).into_iter().flatten().cloned()).collect()
}

/// Asserts that everyone outside the crowd, and one in it, is in the groups that a token of theirs would hold.
async fn assert_agrees(site: &Site, server: &DirectoryServer) {
    let repository = repository(site);
    let groups = server.search(BASE, Scope::Subtree, "(objectClass=group)", &["cn", "objectSid"]).await;
    let names: HashMap<_, _> =
        groups.iter().map(|group| (bytes(group, "objectSid").remove(0), &group.attrs["cn"][0])).collect();
    let filter = "(&(objectCategory=person)(|(cn=crowd4999)(!(cn=crowd*))))";
    let people = server.search(BASE, Scope::Subtree, filter, &["sAMAccountName"]).await;
    assert!(people.len() > 7);
    for person in people {
        let token = server.search(&person.dn, Scope::Base, "(objectClass=*)", &["tokenGroups"]).await;
        let reported = BTreeSet::from_iter(bytes(&token[0], "tokenGroups").iter().map(|sid| names[sid].clone()));
        assert_eq!(groups_of(&repository, &person.attrs["sAMAccountName"][0]), reported, "{}", person.dn);
    }
}

#[tokio::test]
async fn everyone_is_in_the_groups_that_samba_reports_through_every_change() {
    let site = Site::holding(&office());
    if std::fs::metadata(site.path("")).unwrap().uid() != 0 {
        return eprintln!("not run: only root can start a Samba domain controller");
    }
    let crowd = Vec::from_iter((0..5000).map(|number| format!("crowd{number}")));
    let server =
        DirectoryServer::samba(&ldif(crowd.iter().map(|name| person(name)).chain([group("Crowd", SECURITY, &crowd)])));
    let sync = |scheme| {
        sync_live(
            &site,
            &server,
            &server.url(scheme),
            "Administrator@acme.test",
            &["--ldap-ca-file", &server.authority],
        )
        .ok()
    };
    server.change(["kai", "lee", "max", "nia", "oz"].map(person));
    server.change([
        group("Sales", SECURITY, ["kai", "lee"]),
        group("News", DISTRIBUTION, ["max"]),
        group("Pay", SECURITY, ["Sales", "News", "nia"]),
        "CN=Sales,CN=Users,@|changetype: modify|add: member|member: CN=Pay,CN=Users,@".to_owned(),
        "CN=PC,CN=Computers,@|objectClass: computer|sAMAccountName: PC$".to_owned(),
    ]);
    sync("ldaps");
    assert_agrees(&site, &server).await;
    let state = repository(&site);
    assert_eq!(state.directory().users_in(state.directory().resolve_group("Crowd").unwrap()).len(), 5000);
    assert!(state.directory().users().all(|(_, user)| !user.id.ends_with('$')));
    give_folders(&site, &["kai", "lee", "nia"]);

    let rid =
        server.search("CN=Pay,CN=Users,dc=acme,dc=test", Scope::Base, "(objectClass=*)", &["primaryGroupToken"]).await;
    server.change([
        "OU=Abroad,@|objectClass: organizationalUnit",
        &format!(
            "CN=nia,CN=Users,@|changetype: modify|replace: primaryGroupID|primaryGroupID: {}",
            rid[0].attrs["primaryGroupToken"][0]
        ),
        "CN=nia,CN=Users,@|changetype: modrdn|newrdn: CN=nia|deleteoldrdn: 1|newsuperior: OU=Abroad,@",
        "CN=kai,CN=Users,@|changetype: modify|replace: sAMAccountName|sAMAccountName: kai.new",
        "CN=Sales,CN=Users,@|changetype: modify|replace: sAMAccountName|sAMAccountName: Trade",
        "CN=Sales,CN=Users,@|changetype: modrdn|newrdn: CN=Trade|deleteoldrdn: 1",
        "CN=lee,CN=Users,@|changetype: delete",
        "CN=max,CN=Users,@|changetype: delete",
        "CN=oz,CN=Users,@|changetype: modify|replace: accountExpires|accountExpires: 132223104000000000",
        &person("lee"),
        &person("pia"),
        "CN=Trade,CN=Users,@|changetype: modify|add: member|member: CN=pia,CN=Users,@",
    ]);
    sync("ldap");
    assert_agrees(&site, &server).await;
    assert_eq!(inactive(&repository(&site)), ["Guest", "krbtgt", "lee (former)", "max", "oz"]);
    assert_eq!(
        [("kai.new", "/kai"), ("nia", "/nia"), ("lee", "/lee")].map(|(user, path)| reads(&site, user, path)),
        [true, true, false]
    );
    assert_eq!(sync("ldaps"), "Nothing to change\n");
}
