//! The examples, run against a new server.

#[path = "../../examples/stories/api.rs"]
mod api;
#[path = "../../examples/stories/folders.rs"]
mod folders;
#[path = "../../examples/stories/publishing.rs"]
mod publishing;

use self::api::Api;
use crate::site::Site;

fn new_server() -> (Site, Api) {
    let mut site = Site::empty();
    site.start(&[]);
    let administrator = Api::new(&site.url, &site.token("admin"));
    (site, administrator)
}

#[tokio::test]
async fn a_folder_without_an_acl_copies_the_roots_and_can_then_be_given_its_own() {
    let (_site, administrator) = new_server();
    assert_eq!(
        folders::run(&administrator).await.unwrap(),
        [
            "grace holds READ on content-admin: true",
            r#"/Contracts has its own ACL: [{"allow":["READ","WRITE","LIST"],"principal":"user:grace"}]"#,
            r#"/Notices has a copy of the root's: [{"allow":["LIST"],"principal":"group:everyone"}]"#,
            r#"/Notices now has: [{"allow":["READ","LIST"],"principal":"group:everyone"}]"#,
            r#"The root still has: [{"allow":["LIST"],"principal":"group:everyone"}]"#,
        ]
    );
}

#[tokio::test]
async fn publishing_without_publish_is_told_apart_from_not_found_and_system_errors() {
    let (site, administrator) = new_server();
    assert_eq!(
        publishing::run(&administrator).await.unwrap(),
        [
            "Ask a manager for PUBLISH on document:/announcement.txt.",
            "Check the address: no element `/missing.txt`.",
            "Published version 2.",
        ]
    );
    site.break_the_log().await;
    let told = publishing::publish(&administrator, "%2Fannouncement.txt", 1).await.unwrap();
    assert_eq!(told, "The server failed. Try again later.");
}
