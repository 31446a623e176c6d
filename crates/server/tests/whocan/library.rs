//! The manual's example of an application, run against a real server.

#[path = "../../examples/library/app.rs"]
mod app;

use tokio::net::TcpListener;

use crate::client::Client;
use crate::site::Site;

#[test]
fn the_manual_shows_the_very_code_that_is_tested() {
    let manual = include_str!("../../../../docs/applications.md");
    assert!(manual.contains(&format!("```rust\n{}```", include_str!("../../examples/library/app.rs"))));
}

#[tokio::test]
async fn the_application_shows_a_file_only_while_whocan_says_yes() {
    let site = Site::office();
    for (folder, file) in [("News", "News/today.txt"), ("Board", "Board/minutes.txt")] {
        std::fs::create_dir(site.path(folder)).unwrap();
        site.file(file, folder);
    }
    let service_token = site.service_token();
    let http = reqwest::Client::builder().no_proxy().build().unwrap();
    let library = app::Library { files: site.path("").into(), whocan: site.url.clone(), service_token, http };
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let visitor = Client::new(&format!("http://{}", listener.local_addr().unwrap()));
    tokio::spawn(axum::serve(listener, library.router()).into_future());
    let get = async |user: &str, path: &str| visitor.with("x-user", user).fetch("GET", path, Vec::new()).await;

    assert_eq!(get("bob", "/News/today.txt").await.text(), "News");
    assert_eq!(get("ada", "/Board/minutes.txt").await.text(), "Board");
    for (user, path) in [("bob", "/Board/minutes.txt"), ("nobody", "/News/today.txt"), ("ada", "/News/..%2Fwhocan.db")]
    {
        assert_eq!(get(user, path).await.status, 404, "{user} {path}");
    }
    site.as_user("ada").call("DELETE /groups/editors/members/user:bob").await.ok();
    assert_eq!(get("bob", "/News/today.txt").await.status, 404);
    site.run(&["token", "revoke", "1"]).ok();
    assert_eq!(get("ada", "/Board/minutes.txt").await.status, 503);
}
