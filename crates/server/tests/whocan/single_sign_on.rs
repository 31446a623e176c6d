//! Which answers from a provider are believed, and whom they sign in. The browser tests use a real provider.

use std::collections::HashMap;

use reqwest::{Response, StatusCode};
use serde_json::{Value, json};
use url::Url;

use crate::client::Client;
use crate::rig::issuer::{self, CLIENT_SECRET, Quirks, id_token};
use crate::rig::{Engine, certificates};
use crate::scim::Provider;
use crate::site::{Site, office, whocan};

const PUBLIC: &str = "https://whocan.example";

fn start(site: &mut Site, issuer: &str, flags: &[&str]) {
    site.variables = vec![("WHOCAN_OIDC_CLIENT_SECRET", CLIENT_SECRET), ("NO_PROXY", "127.0.0.1")];
    site.start(&[&["--public-url", PUBLIC, "--oidc-issuer", issuer, "--oidc-client-id", "whocan"], flags].concat());
}

async fn office_with(flags: &[&str]) -> Site {
    office_behind(Quirks::default(), flags).await
}

async fn office_behind(quirks: Quirks, flags: &[&str]) -> Site {
    let mut site = Site::holding(&office());
    start(&mut site, &issuer::start_with(quirks).await, flags);
    site
}

/// Follows no redirect.
async fn visit(site: &Site, path: &str, query: &[(&str, &str)], cookie: &str) -> Response {
    let http = reqwest::Client::builder().no_proxy().redirect(reqwest::redirect::Policy::none()).build().unwrap();
    http.get(format!("{}{path}", site.url)).query(query).header("cookie", cookie).send().await.unwrap()
}

fn location(response: &Response) -> Url {
    response.headers()["location"].to_str().unwrap().parse().unwrap()
}

fn cookie(response: &Response, name: &str) -> Option<String> {
    let mut lines = response.headers().get_all("set-cookie").iter().map(|line| line.to_str().unwrap());
    lines.find(|line| line.starts_with(name)).map(|line| line.split(';').next().unwrap().to_owned())
}

/// A browser that has been sent to the provider.
struct Attempt {
    cookie: String,
    state: String,
    /// Those of a sound ID token, but for who it is about.
    claims: Value,
}

impl Attempt {
    async fn begin(site: &Site, page: &str) -> Self {
        let response = visit(site, "/sso/start", &[("page", page)], "").await;
        let url = location(&response);
        let query: HashMap<String, String> = url.query_pairs().into_owned().collect();
        assert_eq!(query["redirect_uri"], format!("{PUBLIC}/sso/callback"));
        assert!(response.headers()["set-cookie"].to_str().unwrap().ends_with("HttpOnly; SameSite=Lax; Secure"));
        let (issuer, now) = (url.origin().ascii_serialization(), jiff::Timestamp::now().as_second());
        Self {
            cookie: cookie(&response, "__Host-whocan-sso").unwrap(),
            state: query["state"].clone(),
            claims: json!({"iss": issuer, "aud": "whocan", "iat": now, "exp": now + 600, "nonce": query["nonce"]}),
        }
    }

    fn token(&self, more: &Value, secret: Option<&str>) -> String {
        let mut claims = self.claims.clone();
        claims.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        id_token(&claims, secret)
    }

    async fn finish(&self, site: &Site, token: &str) -> Response {
        visit(site, "/sso/callback", &[("state", &self.state), ("code", token)], &self.cookie).await
    }
}

fn session(site: &Site, response: &Response) -> Option<Client> {
    cookie(response, "whocan-session").map(|cookie| site.anonymous().with("cookie", &cookie))
}

/// Who is signed in, or `refused: ` and the code of the refusal.
async fn outcome(site: &Site, response: Response) -> String {
    match session(site, &response) {
        Some(client) => client.get("/session").await.ok()["user"].as_str().unwrap().to_owned(),
        None => format!("refused: {}", location(&response).query().unwrap().strip_prefix("sso=").unwrap()),
    }
}

async fn sign_in(site: &Site, claims: Value) -> String {
    let attempt = Attempt::begin(site, "/").await;
    outcome(site, attempt.finish(site, &attempt.token(&claims, Some(CLIENT_SECRET))).await).await
}

fn person(subject: &str, email: &str) -> Value {
    json!({"sub": subject, "email": email, "email_verified": true})
}

#[tokio::test]
async fn a_token_that_is_forged_stale_or_meant_for_another_signs_nobody_in() {
    let site = office_with(&["--oidc-claim", "sub"]).await;
    for flaw in [
        json!({"sub": "bob", "iss": "https://other.example"}),
        json!({"sub": "bob", "aud": "another client"}),
        json!({"sub": "bob", "aud": "another client", "azp": "whocan"}),
        json!({"sub": "bob", "aud": ["whocan", "another client"]}),
        json!({"sub": "bob", "aud": ["whocan", "another client"], "azp": "another client"}),
        json!({"sub": "bob", "azp": "another client"}),
        json!({"sub": "bob", "exp": 1_000_000_000}),
        json!({"sub": "bob", "nonce": null}),
        json!({"sub": "bob", "nonce": Attempt::begin(&site, "/").await.claims["nonce"]}),
        json!({"sub": ""}),
    ] {
        assert_eq!(sign_in(&site, flaw.clone()).await, "refused: invalid", "{flaw}");
    }
    let (attempt, bob) = (Attempt::begin(&site, "/").await, json!({"sub": "bob"}));
    for secret in [None, Some("another secret")] {
        assert_eq!(outcome(&site, attempt.finish(&site, &attempt.token(&bob, secret)).await).await, "refused: invalid");
    }
    let token = attempt.token(&bob, Some(CLIENT_SECRET));
    let mixed_up = [("state", &*attempt.state), ("code", &token), ("iss", "https://other.example")];
    assert_eq!(
        outcome(&site, visit(&site, "/sso/callback", &mixed_up, &attempt.cookie).await).await,
        "refused: invalid"
    );
    assert_eq!((site.count("sessions").await, site.count("bindings").await), (0, 0));
    assert_eq!(outcome(&site, attempt.finish(&site, &token).await).await, "bob");

    let log = site.printed_through(r#"event="sign_in" method="oidc" user="bob""#);
    assert!(log.contains(r#"event="identity_bound" user="bob""#) && log.contains(r#"why="invalid""#), "{log}");
    assert!([CLIENT_SECRET, &token, &attempt.state].iter().all(|secret| !log.contains(secret)), "{log}");
}

#[tokio::test]
async fn a_verified_address_finds_a_user_once_and_then_only_the_subject_does() {
    let site = office_with(&[]).await;
    let ada = site.as_user("ada");
    ada.send("POST /users", json!({"id": "sam@example.com"})).await.ok();
    assert_eq!(sign_in(&site, json!({"sub": "1", "email": "sam@example.com"})).await, "refused: unverified");
    assert_eq!(sign_in(&site, person("1", "ſam@example.com")).await, "refused: unknown");
    assert_eq!(sign_in(&site, person("1", "ada@example.com")).await, "refused: unknown", "it is not her id");
    assert_eq!(sign_in(&site, person("1", "Sam@example.com")).await, "sam@example.com");
    assert_eq!(sign_in(&site, person("2", "sam@example.com")).await, "refused: taken");

    ada.send("PATCH /users/sam@example.com", json!({"id": "samuel"})).await.ok();
    assert_eq!(sign_in(&site, person("1", "ada")).await, "samuel");
    let deletion = ada.call("DELETE /users/samuel").await.revision();
    assert_eq!(sign_in(&site, json!({"sub": "1"})).await, "refused: unknown");
    ada.call(&format!("POST /history/{deletion}/undo")).await.ok();
    assert_eq!(sign_in(&site, json!({"sub": "1"})).await, "samuel");

    ada.call("DELETE /users/samuel/binding").await.ok();
    assert_eq!(site.count("sessions").await, 0);
    assert_eq!(sign_in(&site, person("2", "samuel")).await, "samuel");
    assert_eq!(sign_in(&site, person("1", "samuel")).await, "refused: taken");
}

#[tokio::test]
async fn an_external_id_finds_a_user_only_if_it_is_theirs_alone() {
    let site = office_with(&["--oidc-claim", "oid", "--oidc-match", "external-id"]).await;
    let scim = Provider::of(&site, &[]);
    for (name, external_id) in [("zoe", "z"), ("kim", "twin"), ("lou", "twin")] {
        scim.send("POST /Users", json!({"userName": name, "externalId": external_id})).await.ok();
    }
    scim.send("POST /Groups", json!({"displayName": "team", "externalId": "z"})).await.ok();
    for stranger in ["twin", "Z", "bob"] {
        assert_eq!(sign_in(&site, json!({"sub": "1", "oid": stranger})).await, "refused: unknown");
    }
    assert_eq!(sign_in(&site, json!({"sub": "1", "oid": "z"})).await, "zoe");
}

#[tokio::test]
async fn one_server_finishes_what_another_began_and_a_backup_keeps_the_binding() {
    let (mut site, issuer) = (Site::on(Engine::Postgres), issuer::start().await);
    site.import(&office(), &[]).ok();
    let mut replica = site.replica();
    start(&mut site, &issuer, &[]);
    start(&mut replica, &issuer, &[]);
    let attempt = Attempt::begin(&site, "/").await;
    let response = attempt.finish(&replica, &attempt.token(&person("1", "bob"), Some(CLIENT_SECRET))).await;
    assert_eq!(outcome(&site, response).await, "bob");
    let token = site.run(&["token", "create", "Okta", "--scim"]).ok();
    Provider::of(&site, &[]).send("POST /Users", json!({"userName": "zoe", "externalId": "z"})).await.ok();

    site.run(&["backup", &site.path("backup")]).ok();
    let mut restored = Site::on(Engine::Sqlite);
    restored.run(&["restore", &site.path("backup")]).ok();
    start(&mut restored, &issuer, &[]);
    assert_eq!(sign_in(&restored, json!({"sub": "1"})).await, "bob");
    let scim = restored.bearing(token.trim());
    assert_eq!(scim.fetch("GET", "/scim/v2/Users?filter=externalId+eq+z", Vec::new()).await.ok()["totalResults"], 1);

    restored.stop();
    start(&mut restored, &issuer::start().await, &[]);
    assert_eq!(sign_in(&restored, json!({"sub": "1"})).await, "refused: unknown", "another issuer's subject");
}

#[tokio::test]
async fn the_page_to_come_back_to_is_always_the_servers_own() {
    let site = office_with(&[]).await;
    for (page, expected) in [
        ("/people?who=user%3Abob", "/people?who=user%3Abob"),
        ("https://other.example/", "/"),
        ("//other.example/", "/"),
        ("@other.example", "/"),
        ("/\\other.example", "//other.example"),
        ("/a\r\nset-cookie: b", "/aset-cookie:%20b"),
        (&"/a".repeat(2000), "/"),
    ] {
        let attempt = Attempt::begin(&site, page).await;
        let response = attempt.finish(&site, &attempt.token(&person("1", "bob"), Some(CLIENT_SECRET))).await;
        assert_eq!(location(&response).as_str(), format!("{PUBLIC}{expected}"));
    }
}

#[tokio::test]
async fn no_password_link_is_printed_while_an_administrator_can_use_the_provider() {
    let (mut site, issuer) = (Site::holding(&office()), issuer::start().await);
    start(&mut site, &issuer, &[]);
    assert!(site.greeting.contains("/welcome#"));
    assert_eq!(sign_in(&site, person("1", "ada")).await, "ada");
    site.stop();
    start(&mut site, &issuer, &[]);
    assert!(!site.greeting.contains("/welcome#"));
    site.stop();
    site.start(&[]);
    assert!(site.greeting.contains("/welcome#"));
}

#[tokio::test]
async fn an_id_that_only_looks_the_same_is_a_rename_of_an_administrator() {
    let mut office = office();
    office["users"].as_array_mut().unwrap().push(json!({"id": "strasse"}));
    let entries = [("user:strasse", "READ"), ("user:bob", "WRITE")];
    let entries = entries.map(|(principal, permission)| json!({"principal": principal, "allow": [permission]}));
    office["elements"][0]["acl"].as_array_mut().unwrap().extend(entries);
    let site = Site::serving(&office);
    let bob = site.as_user("bob");
    bob.send("PATCH /users/strasse", json!({"id": "straße"})).await.problem(403);
    bob.send("PATCH /users/strasse", json!({"id": "Strasse"})).await.ok();
}

#[test]
fn half_a_set_up_is_refused_before_the_server_starts() {
    let site = Site::on(Engine::Sqlite);
    let (issuer, client, empty) =
        (["--oidc-issuer", "http://127.0.0.1:1"], ["--oidc-client-id", "a"], site.file("secret", "\n"));
    let public = ["--public-url", PUBLIC];
    for (flags, advice) in [
        ([issuer, client].concat(), "--public-url"),
        ([issuer, public].concat(), "--oidc-client-id"),
        ([client, public].concat(), "--oidc-issuer"),
        ([["--oidc-issuer", "http://id.example"], client, public].concat(), "give an https address"),
        ([issuer, client, public, ["--oidc-client-secret-file", &empty]].concat(), "is empty"),
    ] {
        let error =
            whocan(&[&["serve", "--listen", "127.0.0.1:0", "--database", &site.location], &*flags].concat()).error();
        assert!(error.contains(advice), "{error}");
    }
}

#[tokio::test]
async fn scim_cannot_claim_a_user_who_has_entries_of_their_own_and_has_never_signed_in() {
    let site = office_with(&[]).await;
    let (ada, okta) = (site.as_user("ada"), Provider::of(&site, &[]));
    ada.send("PATCH /users/mia", json!({"id": "mia@example.com"})).await.ok();
    let mia = okta.user("mia@example.com").await;
    assert_eq!(okta.set(&mia, "userName", "eve@example.com".into()).await.status, 403);
    assert!(sign_in(&site, person("eve", "eve@example.com")).await.starts_with("refused"));

    // Once she is bound, her id no longer finds her, and so may change.
    assert_eq!(sign_in(&site, person("m-1", "mia@example.com")).await, "mia@example.com");
    assert_eq!(ada.get("/users/mia@example.com/credentials").await.ok()["bindings"][0]["subject"], "m-1");
    okta.set(&mia, "userName", "eve@example.com".into()).await.ok();
    assert!(sign_in(&site, person("eve", "eve@example.com")).await.starts_with("refused"));
}

#[tokio::test]
async fn the_claims_of_auth0_cognito_and_zitadel_sign_in() {
    let site = office_with(&[]).await;
    for unverified in [json!(false), json!("false")] {
        let claims = json!({"sub": "1", "email": "bob", "email_verified": unverified});
        assert_eq!(sign_in(&site, claims).await, "refused: unverified");
    }
    for (user, mut claims) in [
        ("ada", json!({"email_verified": true, "updated_at": "2024-05-06T07:08:09.123Z"})),
        ("bob", json!({"email_verified": "true", "phone_number_verified": "false"})),
        ("cy", json!({"email_verified": true, "aud": ["a project", "whocan"], "azp": "whocan"})),
    ] {
        (claims["sub"], claims["email"]) = (json!(format!("{user}-1")), json!(user));
        assert_eq!(sign_in(&site, claims).await, user);
    }
}

#[tokio::test]
async fn authentik_signs_in_by_its_subject_with_no_keys_and_no_verified_address() {
    let quirks = Quirks { keys: Some(json!({})), ..Quirks::default() };
    let site = office_behind(quirks, &["--oidc-claim", "sub", "--oidc-match", "external-id"]).await;
    Provider::of(&site, &[]).send("POST /Users", json!({"userName": "zoe", "externalId": "9f2c"})).await.ok();
    assert_eq!(sign_in(&site, json!({"sub": "9f2c", "email": "bob", "email_verified": false})).await, "zoe");
}

#[tokio::test]
async fn what_comes_beside_the_tokens_may_have_any_form() {
    let extras = json!({"expires_in": "3600", "scope": ["openid", "email"], "refresh_token": false});
    let site = office_behind(Quirks { extras: extras.as_object().unwrap().clone(), ..Quirks::default() }, &[]).await;
    assert_eq!(sign_in(&site, person("1", "bob")).await, "bob");
}

#[tokio::test]
async fn the_secret_is_sent_in_the_way_that_is_chosen() {
    let quirks = Quirks { wants_secret_posted: true, ..Quirks::default() };
    for (method, expected) in [("client_secret_basic", "refused: invalid"), ("client_secret_post", "bob")] {
        let site = office_behind(quirks.clone(), &["--oidc-client-auth", method]).await;
        assert_eq!(sign_in(&site, person("1", "bob")).await, expected);
    }
}

#[tokio::test]
async fn an_outage_at_any_step_is_called_unavailable() {
    let site = office_behind(Quirks { user_info: Some(StatusCode::BAD_GATEWAY), ..Quirks::default() }, &[]).await;
    let attempt = Attempt::begin(&site, "/").await;
    for (answer, why) in [
        (("code", "502"), "unavailable"),
        (("code", "429"), "unavailable"),
        (("code", "400"), "invalid"),
        (("error", "temporarily_unavailable"), "unavailable"),
        (("error", "access_denied"), "declined"),
    ] {
        let response = visit(&site, "/sso/callback", &[("state", &attempt.state), answer], &attempt.cookie).await;
        assert_eq!(outcome(&site, response).await, format!("refused: {why}"), "{answer:?}");
    }
    site.printed_through("/token answered 502 Bad Gateway");
    assert_eq!(sign_in(&site, json!({"sub": "1"})).await, "refused: unavailable");
    assert_eq!(sign_in(&site, person("1", "bob")).await, "bob");
    assert_eq!(sign_in(&site, json!({"sub": "1"})).await, "bob", "someone who is bound needs no UserInfo");
}

#[tokio::test]
async fn a_provider_is_reached_through_the_proxy_and_trusted_by_the_file_that_variables_name() {
    let issuer = issuer::start_with(Quirks { is_behind_tls: true, ..Quirks::default() }).await;
    let proxy: &str = certificates::proxy_to(issuer.strip_prefix("https://").unwrap()).await.leak();
    let mut site = Site::holding(&office());
    let start_trusting = |site: &mut Site, authority| {
        site.variables = vec![("WHOCAN_OIDC_CLIENT_SECRET", CLIENT_SECRET), ("HTTPS_PROXY", proxy)];
        site.variables.extend([("NO_PROXY", "none.example"), ("SSL_CERT_FILE", certificates::path(authority).leak())]);
        site.start(&["--public-url", PUBLIC, "--oidc-issuer", &issuer, "--oidc-client-id", "whocan"]);
    };
    start_trusting(&mut site, "self-signed.crt");
    assert_eq!(outcome(&site, visit(&site, "/sso/start", &[], "").await).await, "refused: unavailable");
    site.stop();
    start_trusting(&mut site, "authority.crt");
    assert_eq!(sign_in(&site, person("1", "bob")).await, "bob");
}
