//! Digests and invitations, sent to a real mail server.

use serde_json::{Value, json};

use super::{second_server, site_on};
use crate::client::Client;
use crate::rig::mail_server::{Mail, MailServer, PASSWORD};
use crate::rig::{Engine, certificates, eventually, on_both_databases};
use crate::site::{Site, allow, secret_in};

on_both_databases!(a_burst_is_one_mail_a_person_through_a_kill_a_refusal_and_two_servers);

/// With a delay that only [`let_the_delay_pass`] ends.
fn flags<'a>(url: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    let usual = ["--public-url", "https://whocan.example", "--mail-from", "Whocan <whocan@example.com>"];
    [&usual[..], &["--mail-delay", "1h", "--smtp-url", url], more].concat()
}

async fn let_the_delay_pass(site: &Site) {
    site.sql("UPDATE inboxes SET waiting_since = waiting_since - 3600").await;
}

fn address(user: &str, email: &str) -> Value {
    json!({"update_user": {"id": user, "set": {"email": email}}})
}

async fn invite(sender: &Client, user: &str, email: &str) -> crate::client::Reply {
    sender.send(&format!("POST /users/{user}/invitations"), json!({"email": email})).await
}

async fn a_burst_is_one_mail_a_person_through_a_kill_a_refusal_and_two_servers(engine: Engine) {
    let (mut site, server) = (site_on(engine), MailServer::new("starttls"));
    site.start(&[]);
    let (ada, una) = (site.as_user("ada"), site.as_user("una"));
    ada.change([address("bob", "gone@example.com"), address("cy", "busy@example.com")]).await.ok();
    ada.call("PUT /auditors/user:mia").await.ok();
    site.kill();

    let (url, authority) = (format!("smtp://whocan@127.0.0.1:{}", server.port), certificates::path("authority.crt"));
    let flags = flags(&url, &["--smtp-ca-file", &authority, "--metrics-listen", "127.0.0.1:0"]);
    site.variables = vec![("WHOCAN_SMTP_PASSWORD", PASSWORD)];
    site.start(&flags);
    let (ada, una) = (ada.on(&site).with("whocan-min-revision", "latest"), una.on(&site));
    let hostile = "=?utf-8?q?x=0D=0ABcc:_eve@example.com?= <b>é\u{202e}";
    ada.change([json!({"create_user": {"id": "zoe", "name": "x <eve@example.com>"}})]).await.ok();
    let guardrail = json!({"name": hostile.replace('\u{202e}', ""), "rule": "never", "principal": "user:zoe", "permissions": ["READ"], "under": "/Board"});
    let change = json!({"actions": [{"save_guardrail": guardrail}], "reason": format!("a\r\n.\r\nBcc: b {hostile}")});
    ada.send("POST /changes", change).await.ok();
    una.ask_for("/Board", "Seen in the console").await;
    ada.send("POST /notices/read", json!({"ids": [3]})).await.ok();
    site.kill();
    // The command has no flags for mail, and no server runs.
    let administrators = ["bob", "cy"].map(|id| json!({"principal": format!("user:{id}"), "allow": ["READ"]}));
    let mut office = crate::site::office()["elements"][0].clone();
    office["acl"].as_array_mut().unwrap().extend(administrators);
    site.import(&json!({"format": "whocan/1", "elements": [office]}), &[]).ok();

    site.start(&flags);
    let _other = second_server(&site, &flags);
    site.shows_metrics(&[r#"whocan_outbox_backlog{channel="mail"} 3"#]).await;
    let_the_delay_pass(&site).await;
    let mut mails = [server.next(), server.next()];
    mails.sort_by(|a, b| a.recipients.cmp(&b.recipients));
    let [Mail { recipients, headers, body, is_signed_in }, put_off] = mails;
    assert!(is_signed_in && recipients == ["ada@example.com"] && put_off.recipients == ["busy@example.com"]);
    assert_eq!(
        headers["subject"],
        "[Whocan] Created the guardrail = ?utf-8?q?x=0D=0ABcc:_eve@example.com?= <b>é (and 1 more)"
    );
    assert_eq!([&headers["to"], &headers["content-type"]], ["ada@example.com", r#"text/plain; charset="utf-8""#]);
    assert!(!headers.contains_key("bcc") && !body.contains(['\u{202e}', '\r']), "{headers:?} {body}");
    assert!(body.contains("\n    Reason: a  .  Bcc: b =?utf-8"), "{body}");
    assert!(body.contains("* bob and cy are now administrators\n    By command line: "), "{body}");
    assert!(body.contains("\nhttps://whocan.example/history?rev=6\n"), "{body}");
    assert!(!body.contains("auditor") && !body.contains("una"), "an old or a read notice was mailed: {body}");

    // What comes meanwhile is no part of the mail that is tried again.
    ada.on(&site).change([allow("group:everyone", "LIST", "/Board")]).await.ok();
    eventually("both were refused", async || site.count("inboxes WHERE attempts > 0 OR mailed = 1").await == 2).await;
    site.sql("UPDATE inboxes SET retry_at = 0").await;
    let again = server.next();
    assert_eq!((&again.headers["message-id"], &again.body), (&put_off.headers["message-id"], &put_off.body));
    assert_ne!(again.headers["message-id"], headers["message-id"]);
    site.shows_metrics(&[r#"whocan_outbox_failures{channel="mail"} 1"#]).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn an_invitation_goes_only_to_the_address_that_was_seen_and_its_secret_is_kept_nowhere() {
    let (mut site, server) = (site_on(Engine::Sqlite), MailServer::new("tls"));
    let (url, password) = (format!("smtps://whocan@127.0.0.1:{}", server.port), site.file("password", PASSWORD));
    let authority = certificates::path("authority.crt");
    site.start(&flags(&url, &["--smtp-ca-file", &authority, "--smtp-password-file", &password]));
    let ada = site.as_user("ada");
    ada.change([address("bob", "bob@example.com"), address("cy", "gone@example.com")]).await.ok();
    ada.change([address("mia", "Mia <mia@example.com>, eve@example.com")]).await.ok();
    for (user, email, cause) in [
        ("bob", "eve@example.com", "is not the address of `bob`"),
        ("cy", "gone@example.com", "No such mailbox"),
        ("mia", "Mia <mia@example.com>, eve@example.com", "has no email address"),
        ("una", "", "has no email address"),
    ] {
        let problem = invite(&ada, user, email).await.problem(409);
        assert!(problem["detail"].as_str().unwrap().contains(cause), "{problem}");
    }

    let (answer, mail) = (invite(&ada, "bob", "bob@example.com").await, server.next());
    let secret = secret_in(&mail.body);
    assert!(mail.recipients == ["bob@example.com"] && mail.body.contains("\nhttps://whocan.example/welcome#"));
    assert!(answer.ok()["expires_at"].is_i64() && ada.get("/inbox").await.ok()["sends_mail"] == true);
    let stored = ["whocan.db", "whocan.db-wal"].map(|name| std::fs::read(site.path(name)).unwrap()).concat();
    let seen =
        [&*String::from_utf8_lossy(&stored), &answer.text(), &site.printed_through("invitation_mailed")].concat();
    assert!(!seen.contains(&secret) && !seen.contains(PASSWORD));

    // Neither a scanner that follows the link, nor an attempt while the mail server is down, uses it up.
    site.anonymous().send("POST /links/inspect", json!({"token": secret})).await.ok();
    drop(server);
    invite(&ada, "bob", "bob@example.com").await.problem(502);
    assert_eq!(site.anonymous().redeem(&secret).await.ok()["user"], "bob");
}

#[tokio::test(flavor = "multi_thread")]
async fn nothing_is_sent_in_the_clear_or_to_a_stranger_unless_the_url_says_so() {
    let (mut site, plain, secure) = (site_on(Engine::default()), MailServer::new("none"), MailServer::new("tls"));
    let token = site.token("ada");
    for (url, cause) in [
        (format!("smtp://127.0.0.1:{}", plain.port), "STARTTLS"),
        (format!("smtps://127.0.0.1:{}", secure.port), "certificate"),
    ] {
        site.start(&flags(&url, &[]));
        let problem = invite(&site.bearing(&token), "ada", "ada@example.com").await.problem(502);
        assert!(problem["detail"].as_str().unwrap().contains(cause), "{problem}");
        site.bearing(&token).call("PUT /auditors/user:mia").await.ok();
        let_the_delay_pass(&site).await;
        site.printed_through("cannot send mail");
        site.kill();
        site.outlive_leases().await;
    }
    site.start(&flags(&format!("smtp://127.0.0.1:{}?tls=none", plain.port), &[]));
    assert_eq!(plain.next().headers["subject"], "[Whocan] mia is now an auditor");
    site.kill();

    for (flags, cause) in [
        (flags("imap://me:hunter2@127.0.0.1", &[]), "--smtp-url: give smtps://"),
        (flags("smtp://me:hunter2@127.0.0.1?tls=opportunistic", &[]), "--smtp-url: give smtps://"),
        (flags("smtps://me@127.0.0.1", &[]), "needs a password"),
        (flags("smtps://me:hunter2@127.0.0.1", &["--smtp-ca-file", "/dev/null"]), "--smtp-ca-file: cannot read"),
        (vec!["--smtp-url", "smtps://me:hunter2@127.0.0.1"], "--public-url"),
        (vec!["--webhook-url", "ftp://me:hunter2@127.0.0.1"], "number 1 is not an https://"),
        (vec!["--webhook-url", "http://me:hunter2@127.0.0.1"], "needs a secret"),
    ] {
        let complaint = site.try_start(&flags).unwrap_err();
        assert!(complaint.contains(cause) && !complaint.contains("hunter2"), "{complaint}");
    }
}
