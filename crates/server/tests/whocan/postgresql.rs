//! PostgreSQL as operators have it: its URLs, its certificates, its poolers and its settings.

use std::io::{Read, Write};
use std::net::TcpListener;

use serde_json::json;

use crate::client::{Client, Reply};
use crate::rig::cluster::Cluster;
use crate::rig::{Engine, certificates, eventually};
use crate::site::{Ran, Site, office, whocan};

fn open(url: &str) -> Ran {
    whocan(&["export", "--database", url])
}

async fn readiness(site: &Site) -> Reply {
    site.anonymous().fetch("GET", "/readyz", Vec::new()).await
}

async fn create_zoe(ada: &Client) -> Reply {
    ada.with("idempotency-key", "zoe").send("POST /users", json!({"id": "zoe"})).await
}

#[tokio::test]
async fn a_parameter_is_honoured_or_refused() {
    let mut site = Site::on(Engine::Postgres);
    site.import(&office(), &[]).ok();
    let with = |parameters: &str| open(&format!("{}&{parameters}", site.location));
    for met in [
        "channel_binding=prefer&gssencmode=disable&client_encoding=utf8",
        "connect_timeout=60&target_session_attrs=read-write",
        "application_name=whocan&ssl-mode=disable&options[work_mem]=8MB",
    ] {
        assert!(with(met).ok().contains("editors"), "{met}");
    }
    for (unmet, cause) in [
        ("channel_binding=require", "`channel_binding` in the database's URL asks for what is not supported"),
        ("gssencmode=require", "`gssencmode` in the database's URL asks"),
        ("ssl_min_protocol_version=TLSv1.3", "give one of: TLSv1, TLSv1.1, TLSv1.2"),
        ("target_session_attrs=standby", "`target_session_attrs` in the database's URL asks"),
        ("sslcrl=revoked.crl", "`sslcrl` in the database's URL is not supported"),
        ("sslmod=require", "`sslmod` in the database's URL is not supported"),
        ("sslmode=secret", "`sslmode` in the database's URL is not a mode"),
        ("ssl=true", "does not support TLS"),
        ("connect_timeout=secret", "`connect_timeout` in the database's URL is not a number"),
        (&format!("host={},{}", site.path("one"), site.path("two")), "several hosts"),
        ("password=my&secret", "malformed parameter"),
    ] {
        let error = with(unmet).error();
        assert!(error.contains(cause) && !error.contains("secret"), "{unmet}: {error}");
    }
    site.variables = vec![("PGCHANNELBINDING", "require")];
    assert!(site.try_start(&[]).unwrap_err().contains("`PGCHANNELBINDING` asks for what is not supported"));
    site.location += "&channel_binding=disable";
    site.start(&[]);
}

#[test]
fn a_database_that_says_nothing_is_given_up_at_the_connect_timeout() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let error = open(&format!("postgres://whocan@{}/whocan?connect_timeout=1", listener.local_addr().unwrap())).error();
    assert!(error.contains("it does not answer within `connect_timeout`"), "{error}");
}

#[test]
fn a_certificate_is_checked_wherever_libpq_would_and_a_refusal_says_what_to_do() {
    let mut cluster = Cluster::new();
    let untrusted = Some("not signed by a trusted authority");
    for (certificate, attempts) in [
        (
            "signed.crt",
            &[
                ("require", "", None),
                ("require", "authority.crt", None),
                ("require", "self-signed.crt", untrusted),
                ("require", "absent.crt", Some("absent.crt`, which `sslrootcert` in the database's URL names")),
                ("verify-ca", "", Some("has no authority")),
                ("verify-full", "", untrusted),
                ("verify-full", "authority.crt", None),
            ][..],
        ),
        (
            "other-name.crt",
            &[("require", "authority.crt", None), ("verify-full", "authority.crt", Some("not valid for name"))],
        ),
        ("self-signed.crt", &[("verify-full", "self-signed.crt", None), ("require", "authority.crt", untrusted)]),
        (
            "self-signed-authority.crt",
            &[("require", "", None), ("verify-full", "self-signed-authority.crt", Some("CA:FALSE"))],
        ),
        ("version-1.crt", &[("disable", "", None), ("prefer", "", Some("X.509 version 1"))]),
    ] {
        let url = cluster.serve_tls(certificate);
        for &(mode, root, refusal) in attempts {
            let root =
                if root.is_empty() { String::new() } else { format!("&sslrootcert={}", certificates::path(root)) };
            let ran = open(&format!("{url}?sslmode={mode}{root}"));
            let is_right = refusal.map_or(ran.status == 0, |cause| ran.status == 2 && ran.stderr.contains(cause));
            assert!(is_right, "{certificate}, {mode}{root}: {ran:?}");
        }
    }

    let mut site = Site::on(Engine::Sqlite);
    site.location = cluster.serve_tls("self-signed.crt");
    std::fs::create_dir(site.path(".postgresql")).unwrap();
    std::fs::copy(certificates::path("authority.crt"), site.path(".postgresql/root.crt")).unwrap();
    for authority in [("PGSSLROOTCERT", certificates::path("authority.crt")), ("HOME", site.path(""))] {
        site.variables = vec![("PGSSLMODE", "require"), (authority.0, authority.1.leak())];
        assert!(site.try_start(&[]).unwrap_err().contains("not signed by a trusted authority"));
    }
}

#[test]
fn pgbouncers_refusal_names_the_setting_that_ends_it() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("postgres://whocan@{}/whocan?sslmode=disable", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let (mut client, _) = listener.accept().unwrap();
        let fields = b"SFATAL\0C08P01\0Munsupported startup parameter: extra_float_digits\0\0";
        client.write_all(&[b"E", &(fields.len() as u32 + 4).to_be_bytes()[..], fields].concat()).unwrap();
        client.read_to_end(&mut Vec::new())
    });
    assert!(open(&url).error().contains("add that to `ignore_startup_parameters`"));
}

#[tokio::test]
async fn a_read_only_database_is_not_ready_and_turns_changes_away_until_it_takes_them() {
    let site = Site::office_on(Engine::Postgres);
    let ada = site.as_user("ada");
    // This setting holds for a connection from its start to its end.
    site.sql("ALTER DATABASE whocan SET default_transaction_read_only = on").await;
    site.cluster().restart();
    let is_read_only = |reply: Reply| reply.status == 503 && reply.json()["detail"] == "the database is read-only";
    eventually("it was not ready", async || is_read_only(readiness(&site).await)).await;
    assert!(is_read_only(create_zoe(&ada).await));
    assert!(ada.allowed("bob", "READ", "/News").await);
    assert!(site.run(&["export"]).error().contains("it is read-only"));
    site.run(&["backup", &site.path("backup")]).ok();
    let demanding = format!("{}&target_session_attrs=read-write", site.location);
    assert!(whocan(&["verify-log", "--database", &demanding]).error().contains("`target_session_attrs` rules out"));

    site.sql("BEGIN READ WRITE; ALTER DATABASE whocan RESET default_transaction_read_only; COMMIT").await;
    create_zoe(&ada).await.ok();
    eventually("it was ready again", async || readiness(&site).await.status == 200).await;
}

#[tokio::test]
async fn a_server_that_reaches_only_a_standby_stops_answering_until_that_is_promoted() {
    let mut site = Site::on(Engine::Postgres);
    site.import(&office(), &[]).ok();
    let token = site.token("ada");
    site.start(&["--max-staleness", "2s"]);
    let ada = site.bearing(&token);
    site.cluster().become_standby();
    let is_refused = async || ada.get("/settings").await.json()["detail"] == "the database is a standby";
    eventually("it stopped answering", is_refused).await;
    assert_eq!(readiness(&site).await.status, 503);
    assert!(site.run(&["export"]).error().contains("it is a standby"));

    site.sql("SELECT pg_promote()").await;
    eventually("it took a change", async || create_zoe(&ada).await.status < 300).await;
}

#[tokio::test]
async fn a_statement_that_the_database_cuts_short_may_be_tried_again() {
    let site = Site::office_on(Engine::Postgres);
    let ada = site.as_user("ada");
    site.sql("ALTER DATABASE whocan SET statement_timeout = '1s'").await;
    site.cluster().restart();
    eventually("it was back", async || ada.with("whocan-min-revision", "latest").is_signed_in().await).await;
    let rival = site.rival().await;
    let problem = create_zoe(&ada).await.problem(503);
    assert!(problem["detail"].as_str().unwrap().ends_with("statement timeout"), "{problem}");
    drop(rival);
    eventually("it took the change", async || create_zoe(&ada).await.status < 300).await;
}

#[tokio::test]
async fn a_database_that_cannot_hold_every_name_is_refused_and_a_new_one_always_can() {
    let mut site = Site::on(Engine::Postgres);
    site.location = site.cluster().url("postgres");
    for statement in [
        "ALTER DATABASE template1 IS_TEMPLATE false",
        "DROP DATABASE template1",
        "CREATE DATABASE template1 TEMPLATE template0 ENCODING 'LATIN1' IS_TEMPLATE true",
        "CREATE DATABASE latin",
        "CREATE DATABASE bytes TEMPLATE template0 ENCODING 'SQL_ASCII'",
    ] {
        site.sql(statement).await;
    }
    site.location = site.cluster().url("latin");
    assert!(site.try_start(&[]).unwrap_err().contains("its encoding is LATIN1"));
    assert_eq!(site.count("pg_tables WHERE schemaname = 'public'").await, 0);
    // An earlier version let a repository be started there.
    site.sql("CREATE TABLE repository (id TEXT)").await;
    assert!(site.run(&["export"]).stderr.contains("move the repository to a UTF8 database"));
    for database in ["new", "bytes"] {
        site.location = site.cluster().url(database);
        site.import(&office(), &["--reason", "名簿"]).ok();
        assert_eq!(site.count("log WHERE reason = '名簿'").await, 1);
    }
}
