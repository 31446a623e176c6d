//! Running a server: its settings, its log, its metrics, a proxy in front, and stopping it.

use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::client::{Client, PASSWORD};
use crate::rig::line::{Condition, DATABASE_PASSWORD, Line};
use crate::rig::{Engine, eventually};
use crate::site::{Site, office, secret_in, whocan};

#[test]
fn every_flag_of_serve_has_its_variable_and_its_line_in_the_manual() {
    let manual = concat!(
        include_str!("../../../../docs/deployment.md"),
        include_str!("../../../../docs/cli.md"),
        include_str!("../../../../docs/directories.md"),
        include_str!("../../../../docs/identity.md")
    );
    let help = whocan(&["serve", "--help"]).ok();
    let flags = help.lines().filter_map(|line| line.strip_prefix("      --")?.split_whitespace().next());
    let flags = Vec::from_iter(flags);
    assert!(flags.len() > 10);
    for flag in flags {
        assert!(help.contains(&format!("[env: WHOCAN_{}", flag.to_uppercase().replace('-', "_"))), "{flag}");
        assert!(manual.contains(&format!("--{flag}")), "the manual lacks --{flag}");
    }
}

#[tokio::test]
async fn a_variable_does_what_its_flag_does_unless_the_flag_is_given() {
    let mut site = Site::holding(&office());
    site.variables = vec![("WHOCAN_SESSION_LIFE", "90m"), ("WHOCAN_PUBLIC_URL", "https://variable.example")];
    site.start(&["--public-url", "https://flag.example"]);
    assert!(site.greeting.contains("https://flag.example/welcome#"));
    assert!(site.anonymous().redeem(&site.link("bob")).await.header("set-cookie").contains("Max-Age=5400;"));
}

#[test]
fn a_bad_setting_is_refused_with_an_example() {
    for (flag, value, advice) in [
        ("--public-url", "https://example.com/whocan", "with no path"),
        ("--trusted-proxy", "localhost", "10.0.0.0/8"),
        ("--session-life", "0s", "such as 30s"),
        ("--database", "host=db user=whocan password=secret", "postgres://USER@HOST/DATABASE"),
        ("--database", "mysql://root:secret@db/whocan", "`mysql` databases are not supported"),
    ] {
        let error = whocan(&["serve", "--listen", "127.0.0.1:0", flag, value]).error();
        assert!(error.contains(advice) && !error.contains("secret"), "{error}");
    }
}

#[tokio::test]
async fn cookies_and_links_are_those_of_the_public_address() {
    let mut site = Site::holding(&office());
    site.start(&["--public-url", "https://whocan.example"]);
    let redeemed = site.anonymous().redeem(&secret_in(&site.greeting)).await;
    assert!(redeemed.header("set-cookie").ends_with("; Secure"));
    let ada = redeemed.session(&site).with("origin", "https://whocan.example").with("host", "forged.example");
    let link = ada.call("POST /users/bob/links").await.ok();
    assert!(link["url"].as_str().unwrap().starts_with("https://whocan.example/welcome#"), "{link}");
    ada.live_feed().await;
    let metadata = ada.get("/.well-known/authzen-configuration").await.ok();
    assert_eq!(metadata["policy_decision_point"], "https://whocan.example");
    for origin in ["http://whocan.example", "https://forged.example", &site.url] {
        ada.with("origin", origin).call("POST /users/bob/links").await.problem(403);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_log_names_each_sign_in_refusal_and_change_of_credentials_and_holds_no_secret() {
    let mut site = Site::on(Engine::Postgres);
    site.import(&office(), &[]).ok();
    let line = Line::to(site.cluster()).await;
    site.location = line.url.clone();
    site.start(&["--log-format", "json", "--log", "trace"]);

    let (token, link) = (site.token("ada"), site.link("bob"));
    let ada = site.bearing(&token);
    let redeemed = site.anonymous().redeem(&link).await;
    let bob = redeemed.session(&site);
    site.anonymous().sign_in("bob", "a wrong password").await.problem(401);
    site.anonymous().sign_in("a password in the wrong box", "").await.problem(401);
    bob.get("/export").await.problem(403);
    bob.send("PUT /password", json!({"current": PASSWORD, "new": "an even better one"})).await.ok();
    let issued = bob.send("POST /users/bob/tokens", json!({"name": "script"})).await.ok();
    bob.call(&format!("DELETE /users/bob/tokens/{}", issued["id"])).await.ok();
    let invitation = ada.call("POST /users/cy/links").await.ok();
    bob.call("DELETE /session").await.ok();
    site.anonymous().sign_in("bob", "an even better one").await.ok();
    ada.call("DELETE /users/bob/sessions").await.ok();
    let mut log = site.greeting.clone() + &site.printed_through("sessions_ended");
    let outputs = [ada.get("/export").await.text(), ada.get("/history").await.text()].concat();
    line.set(Condition::Severed);
    log += &site.printed_through("cannot follow the log");

    let lines = log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap_or_else(|_| panic!("{line}")));
    let audit = Vec::from_iter(lines.filter(|line| line["target"] == "whocan::audit"));
    assert!(audit.iter().all(|line| line["span"]["from"] == "127.0.0.1"));
    let brief = |line: &Value| {
        let words = [&line["event"], &line["user"], &line["span"]["caller"]].map(|word| word.as_str().unwrap_or("-"));
        words.join(" ")
    };
    let expected = [
        "password_changed bob -",
        "sign_in bob -",
        "sign_in_refused bob -",
        "refused - -",
        "sign_in_refused - -",
        "refused - -",
        "refused - bob",
        "password_changed bob bob",
        "link_created cy ada",
        "sign_out bob -",
        "sign_in bob -",
        "sessions_ended bob ada",
    ];
    assert_eq!(Vec::from_iter(audit.iter().map(brief).filter(|line| !line.starts_with("token_"))), expected);

    let cookie = redeemed.header("set-cookie").split(['=', ';']).nth(1).unwrap();
    let invitation = secret_in(invitation["url"].as_str().unwrap());
    let passwords =
        [PASSWORD, "a wrong password", "wrong box", "even better", DATABASE_PASSWORD, "$argon2", "welcome#"];
    for secret in [&token, &link, cookie, &invitation, issued["token"].as_str().unwrap()].iter().chain(&passwords) {
        assert!(!log.contains(secret) && !outputs.contains(secret), "`{secret}` has leaked");
    }
    let error = site.run(&["export"]).error();
    assert!(error.contains("cannot open the database `postgres://127.0.0.1:") && !error.contains(DATABASE_PASSWORD));
}

#[tokio::test]
async fn metrics_count_requests_by_route_on_a_listener_of_their_own() {
    let mut site = Site::holding(&office());
    site.start(&["--metrics-listen", "127.0.0.1:0"]);
    let address = site.greeting.split_once("metrics are at ").unwrap().1.split_once("/metrics").unwrap().0;
    let ada = site.as_user("ada");
    let _feed = ada.live_feed().await;
    for user in ["bob", "mia", "nobody"] {
        ada.get(&format!("/users/{user}")).await;
    }
    let page = Client::new(address).fetch("GET", "/metrics", Vec::new()).await.text();
    for sample in [
        r#"whocan_request_duration_seconds_count{route="/api/v1/users/{user}",status="200"} 2"#,
        r#"whocan_request_duration_seconds_count{route="/api/v1/users/{user}",status="404"} 1"#,
        "whocan_ready 1.0",
        "whocan_revision 1.0",
        "whocan_feeds 1.0",
    ] {
        assert!(page.lines().any(|line| line == sample), "no {sample} in {page}");
    }
    assert_eq!(Client::new(address).fetch("GET", "/readyz", Vec::new()).await.text(), "ready\n");
    assert!(!page.contains("bob") && !ada.fetch("GET", "/metrics", Vec::new()).await.text().contains("whocan_ready"));
}

#[tokio::test]
async fn a_stopping_server_takes_no_connection_and_finishes_the_request_under_way() {
    let mut site = Site::office();
    let (address, body) = (site.url.replace("http://", ""), r#"{"id": "zoe"}"#);
    let mut stream = TcpStream::connect(&address).await.unwrap();
    let head = format!(
        "POST /api/v1/users HTTP/1.1\r\nhost: {address}\r\nauthorization: Bearer {}\r\nexpect: 100-continue\r\n\
         content-type: application/json\r\ncontent-length: {}\r\n\r\n",
        site.token("ada"),
        body.len()
    );
    stream.write_all(head.as_bytes()).await.unwrap();
    stream.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).await.unwrap();

    site.signal("TERM");
    eventually("it stopped listening", async || TcpStream::connect(&address).await.is_err()).await;
    stream.write_all(body.as_bytes()).await.unwrap();
    let mut answer = String::new();
    stream.read_to_string(&mut answer).await.unwrap();
    assert!(answer.starts_with("HTTP/1.1 200"), "{answer}");
    assert_eq!((site.stop(), site.count("log").await), (Some(0), 2));
}
