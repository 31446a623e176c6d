//! Against OpenLDAP.

use std::collections::BTreeSet;

use ldap3::Scope;
use serde_json::json;
use tokio::io::AsyncReadExt;
use tokio::net::{TcpListener, TcpStream};
use whocan_core::time::words;
use whocan_core::{Action, Actor, Context};

use super::{give_folders, groups_of, inactive, reads, repository, status, sync_live};
use crate::rig::directory::{BASE, DirectoryServer, LIMITED, PASSWORD, READER, ldif};
use crate::rig::{Engine, certificates, eventually};
use crate::site::{Site, allow, office};

fn person(login: &str, primary_group: u32) -> String {
    let posix = format!("uidNumber: 1|gidNumber: {primary_group}|homeDirectory: /");
    format!(
        "uid={login},ou=people,@|objectClass: inetOrgPerson|objectClass: posixAccount|uid: {login}|cn: {login}|sn: x|{posix}"
    )
}

fn group(name: &str, members: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let members = members.into_iter().map(|login| format!("|member: uid={},ou=people,@", login.as_ref()));
    format!("cn={name},ou=groups,@|objectClass: groupOfNames|cn: {name}") + &String::from_iter(members)
}

fn crowd(size: usize) -> String {
    let logins = Vec::from_iter((0..size).map(|number| format!("p{number}")));
    ldif(logins.iter().map(|login| person(login, 1)).chain([group("crowd", &logins)]))
}

/// Asserts that each person is in the groups that the server's `memberOf` gives, and that `id` would find by searching.
async fn assert_agrees(site: &Site, server: &DirectoryServer) {
    let repository = repository(site);
    let people = server.search(BASE, Scope::Subtree, "(objectClass=person)", &["uid", "gidNumber", "memberOf"]).await;
    assert!(people.len() > 3);
    for mut person in people {
        let (login, number) = (person.attrs["uid"][0].clone(), &person.attrs["gidNumber"][0]);
        let posix = format!("(&(objectClass=posixGroup)(|(memberUid={login})(gidNumber={number})))");
        let mut groups =
            Vec::from_iter(server.search(BASE, Scope::Subtree, &posix, &["cn"]).await.into_iter().map(|it| it.dn));
        groups.extend(person.attrs.remove("memberOf").unwrap_or_default());
        let groups = BTreeSet::from_iter(groups.iter().map(|dn| dn[3..dn.find(',').unwrap()].to_owned()));
        assert_eq!(groups_of(&repository, &login), groups, "{login}");
    }
}

#[tokio::test]
async fn everyone_is_in_the_groups_that_slapd_reports_through_every_change() {
    let (site, server) = (Site::holding(&office()), DirectoryServer::slapd(""));
    let sync = || sync_live(&site, &server, &server.url("ldaps"), READER, &["--ldap-ca-file", &server.authority]).ok();
    server.change(
        [("kai", 50), ("lee", 1), ("max", 1), ("nia", 1), ("oz", 1), ("rae", 50)]
            .map(|(login, primary)| person(login, primary)),
    );
    let lab = "cn=lab,ou=groups,@|objectClass: posixGroup|cn: lab|gidNumber: 50|memberUid: nia|memberUid: max";
    server.change([group("sales", ["kai", "lee", "max"]), group("board", ["lee", "nia"]), lab.to_owned()]);
    sync();
    assert_agrees(&site, &server).await;
    give_folders(&site, &["kai", "lee", "nia"]);

    server.change([
        "ou=abroad,@|objectClass: organizationalUnit",
        "uid=nia,ou=people,@|changetype: modrdn|newrdn: uid=nia|deleteoldrdn: 1|newsuperior: ou=abroad,@",
        "uid=kai,ou=people,@|changetype: modrdn|newrdn: uid=kai.new|deleteoldrdn: 1",
        "cn=sales,ou=groups,@|changetype: modrdn|newrdn: cn=trade|deleteoldrdn: 1",
        "cn=trade,ou=groups,@|changetype: modify|delete: member|member: uid=lee,ou=people,@|member: uid=max,ou=people,@",
        "cn=board,ou=groups,@|changetype: modify|delete: member|member: uid=lee,ou=people,@",
        "uid=lee,ou=people,@|changetype: delete",
        "uid=max,ou=people,@|changetype: delete",
        "uid=oz,ou=people,@|changetype: modify|add: pwdAccountLockedTime|pwdAccountLockedTime: 000001010000Z",
        &person("lee", 50),
        &person("pia", 1),
        "cn=board,ou=groups,@|changetype: modify|add: member|member: uid=pia,ou=people,@",
    ]);
    sync();
    assert_agrees(&site, &server).await;
    assert_eq!(inactive(&repository(&site)), ["lee (former)", "max", "oz"]);
    assert_eq!(
        [("kai.new", "/kai"), ("nia", "/nia"), ("lee", "/lee")].map(|(user, path)| reads(&site, user, path)),
        [true, true, false]
    );

    server.change(["uid=oz,ou=people,@|changetype: modify|delete: pwdAccountLockedTime"]);
    sync();
    assert_eq!((inactive(&repository(&site)), &*sync()), (vec!["lee (former)", "max"], "Nothing to change\n"));
}

/// Passes on the server's first so many bytes, and hangs up.
async fn cut_line(server: &DirectoryServer, bytes: u64) -> String {
    let (listener, target) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), server.address().to_owned());
    let url = format!("ldap://{}", listener.local_addr().unwrap());
    tokio::spawn(async move {
        let (mut near, mut far) = (listener.accept().await.unwrap().0, TcpStream::connect(target).await.unwrap());
        let ((mut asked, mut answer), (answered, mut ask)) = (near.split(), far.split());
        let mut answered = answered.take(bytes);
        tokio::select! {
            _ = tokio::io::copy(&mut asked, &mut ask) => {}
            _ = tokio::io::copy(&mut answered, &mut answer) => {}
        }
    });
    url
}

#[tokio::test(flavor = "multi_thread")]
async fn a_group_of_five_thousand_syncs_whole_and_a_partial_answer_changes_nothing() {
    let (site, server) = (Site::holding(&office()), DirectoryServer::slapd(&crowd(5000)));
    sync_live(&site, &server, &server.url("ldap"), READER, &[]).ok();
    let (whole, state) = (site.run(&["export"]).ok(), repository(&site));
    assert_eq!(state.directory().users_in(state.directory().resolve_group("crowd").unwrap()).len(), 5000);

    for (url, account, cause) in [
        (server.url("ldap"), LIMITED, "it has a limit on time or size"),
        (cut_line(&server, 200_000).await, READER, "the connection was lost"),
        (server.url("ldap") + "/ou=gone,dc=acme,dc=test", READER, "there is no such entry"),
        (server.url("ldap") + "/dc=acme,dc=test??sub?(uid=nobody)", READER, "it shows no entry"),
    ] {
        let complaint = sync_live(&site, &server, &url, account, &["--allow-removals"]).error();
        assert!(complaint.contains(cause), "{complaint}");
    }
    assert!(site.run(&["export"]).ok() == whole);
}

#[test]
fn a_password_goes_only_to_a_server_that_is_trusted() {
    let (site, server) = (Site::holding(&office()), DirectoryServer::slapd(&crowd(1)));
    let stranger = certificates::path("self-signed.crt");
    for (scheme, flags) in
        [("ldaps", vec![]), ("ldap", vec!["--ldap-starttls"]), ("ldap", vec!["--ldap-ca-file", &stranger])]
    {
        assert!(sync_live(&site, &server, &server.url(scheme), READER, &flags).error().contains("certificate"));
    }
    assert!(!server.log().contains("BIND"));
    sync_live(&site, &server, &server.url("ldap"), READER, &["--ldap-ca-file", &server.authority]).ok();
    assert!(server.log().contains("STARTTLS"));

    let sync = |url: &str, flags: &[&str]| site.run(&[&["sync", url, "--directory", "hq"], flags].concat()).error();
    assert!(sync(&server.url("ldap"), &["--ldap-bind-dn", READER]).contains("needs a password"));
    let wrong =
        sync(&server.url("ldap"), &["--ldap-bind-dn", READER, "--ldap-password-file", &site.file("wrong", "hunter2")]);
    assert!(wrong.contains("the DN or the password is wrong") && !wrong.contains("hunter2"), "{wrong}");
    assert!(!sync(&server.url("ldap").replace("//", "//me:hunter2@"), &[]).contains("hunter2"));
}

#[tokio::test(flavor = "multi_thread")]
async fn replicas_sync_once_between_them_and_appoint_nobody() {
    let mut server = DirectoryServer::slapd(&crowd(2));
    let mut first = Site::on(Engine::Postgres);
    first.import(&office(), &[]).ok();
    let (mut second, url) = (first.replica(), server.url("ldap"));
    for site in [&mut first, &mut second] {
        site.variables = vec![("WHOCAN_LDAP_PASSWORD", PASSWORD)];
        site.start(&["--sync-url", &url, "--sync-directory", "hq", "--sync-every", "1h", "--ldap-bind-dn", READER]);
    }
    let ada = second.as_user("ada").with("whocan-min-revision", "latest");
    let is_last = async |part: &str, text: &str| {
        status(&second).await["last"].pointer(part).is_some_and(|it| it.to_string().contains(text))
    };
    eventually("it synced", async || is_last("/outcome", "changed").await).await;
    assert_eq!(ada.log("").await.last().unwrap().actor, "directory sync");

    ada.change([allow("group:crowd", "READ", "content-admin:/")]).await.ok();
    server.change([
        &*person("new", 1),
        "cn=crowd,ou=groups,@|changetype: modify|add: member|member: uid=new,ou=people,@",
        "uid=p0,ou=people,@|changetype: modrdn|newrdn: uid=thief|deleteoldrdn: 1",
    ]);
    assert_eq!(ada.call("POST /directories/hq/due").await.status, 204);
    eventually("it synced again", async || is_last("/account/refused", "adding").await).await;
    let refused = [
        "renaming `p0` to `thief`: they administer or audit, or have done",
        "adding `new` to `crowd`: this would give `new` rights as an administrator",
    ];
    assert_eq!(status(&first).await["last"]["account"]["refused"], json!(refused));
    assert!(groups_of(&repository(&first), "new").is_empty());
    assert_eq!(server.log().matches(&format!("BIND dn=\"{READER}\" method")).count(), 2);

    server.kill();
    ada.call("POST /directories/hq/due").await;
    eventually("it failed", async || is_last("/summary", "cannot read").await).await;
}

#[test]
fn an_expiry_in_slapd_ends_the_account_and_spares_an_end_that_was_set_here() {
    let (site, server) = (Site::holding(&office()), DirectoryServer::slapd(""));
    let sync = || sync_live(&site, &server, &server.url("ldap"), READER, &[]).ok();
    let expire = |login: &str, day: &str| {
        server.change([format!("uid={login},ou=people,@|changetype: modify|replace: shadowExpire|shadowExpire: {day}")])
    };
    let ends = || {
        let state = repository(&site);
        ["kai", "lee"].map(|id| state.directory().account_end(state.directory().find_user(id).unwrap()).map(words))
    };
    let day = |date: &str| Some(format!("{date} 00:00 UTC"));
    server.change(["kai", "lee"].map(|login| person(login, 1) + "|objectClass: shadowAccount|shadowExpire: 47482"));
    sync();
    assert_eq!(ends(), [day("2100-01-01"), day("2100-01-01")]);

    site.run(&["import", &site.file("people.csv", "id,until\nlee,2100-01-05T00:00:00Z\n")]).ok();
    sync();
    assert_eq!((ends(), &*sync()), ([day("2100-01-01"), day("2100-01-01")], "Nothing to change\n"));
    ["kai", "lee"].into_iter().for_each(|login| expire(login, "47513"));
    sync();
    assert_eq!(ends(), [day("2100-02-01"), day("2100-01-05")]);
    ["kai", "lee"].into_iter().for_each(|login| expire(login, "-1"));
    sync();
    assert_eq!((ends(), &*sync()), ([None, day("2100-01-05")], "Nothing to change\n"));
}

#[tokio::test]
async fn what_has_ended_stays_ended_until_slapd_says_something_new() {
    let (site, server) = (Site::holding(&office()), DirectoryServer::slapd(""));
    let sync = || sync_live(&site, &server, &server.url("ldap"), READER, &[]).ok();
    let logins = ["kai", "lee", "max"];
    server.change(logins.map(|login| person(login, 1)).into_iter().chain([group("sales", logins)]));
    sync();
    // The command line takes no end that has passed, so these two are given and reached in 1970.
    let ends = json!([
        {"set_account_end": {"user": "lee", "until": "1970-01-02T00:00:00Z"}},
        {"set_membership_end": {"group": "sales", "member": "user:max", "until": "1970-01-02T00:00:00Z"}},
    ]);
    let ends: Vec<Action> = serde_json::from_value(ends).unwrap();
    let ended = repository(&site).plan(Context::new(Actor::Operator, 0), &ends).unwrap().after().at(86_400);
    site.run(&["import", &site.file("ended.json", String::from_iter(ended.export()))]).ok();
    let soon = (jiff::Timestamp::now() + jiff::SignedDuration::from_secs(2)).strftime("%Y%m%d%H%M%SZ");
    server.change([format!("uid=kai,ou=people,@|changetype: modify|add: pwdEndTime|pwdEndTime: {soon}")]);
    sync();
    eventually("kai's account has ended", async || inactive(&repository(&site)).contains(&"kai")).await;

    sync();
    let state = repository(&site);
    assert_eq!((inactive(&state), groups_of(&state, "max").len()), (vec!["kai", "lee"], 0));
    assert_eq!(sync(), "Nothing to change\n");
    server.change(["uid=kai,ou=people,@|changetype: modify|replace: pwdEndTime|pwdEndTime: 21000101000000Z"]);
    sync();
    assert_eq!(inactive(&repository(&site)), ["lee"]);
}
