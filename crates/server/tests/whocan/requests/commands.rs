//! `whocan request`, and `--request` on the commands that commit.

use serde_json::Value;

use super::holding::{bundle, guarded};
use super::serve;

#[tokio::test]
async fn a_request_is_made_followed_and_decided_from_the_command_line() {
    let site = serve();
    let (mia, una) = (site.token("mia"), site.token("una"));
    let run = |token: &str, arguments: &[&str]| site.run_remotely(token, &[&["request"], arguments].concat());
    let asked = run(&una, &["ask", "read,list", "/News", "--for", "7d", "--reason", "Cover\nNobody gains"]).ok();
    assert_eq!(asked, "Request 1, waiting: READ and LIST on /News for 7 days\n");
    let row = "1\twaiting\tuna\tREAD and LIST on /News for 7 days\tCover\\nNobody gains\n";
    assert_eq!((&*run(&mia, &["list", "--inbox"]).ok(), &*run(&mia, &["list", "--mine"]).ok()), (row, ""));
    assert_eq!(site.run(&["request", "list", "--state", "waiting"]).ok(), row);

    let review = run(&mia, &["show", "1", "--for", "2d"]).ok();
    for part in [
        "\nWaits for mia\n",
        "\n1 person gains READ on 2 elements\n",
        "\n  --way ",
        "1 person loses READ",
        "\nReviewed on revision 1\n",
    ] {
        assert!(review.contains(part), "{review}");
    }
    assert!(run(&una, &["approve", "1"]).error().contains("nobody decides their own request"));
    assert!(run(&mia, &["approve", "1", "--revision", "1", "--for", "2d"]).ok().starts_with("Revision 2: "));
    let told = site.run(&["request", "show", "1"]).ok();
    assert!(told.contains("\nClosed by mia on ") && told.contains(", as revision 2\nGranted until "), "{told}");

    for _ in 0..2 {
        run(&una, &["ask", "write", "/News"]).ok();
    }
    let declined: Value =
        serde_json::from_str(&run(&mia, &["decline", "2", "--comment", "No", "--format", "json"]).ok()).unwrap();
    assert_eq!(declined["comment"], "No");
    assert_eq!(run(&una, &["withdraw", "3"]).ok(), "Request 3, withdrawn: WRITE on /News\n");
    assert!(run(&una, &["show", "4"]).error().contains("no request 4"));
    assert!(run(&una, &["ask", "reed", "/News"]).error().contains("`reed`"));
}

#[tokio::test]
async fn a_held_command_says_how_to_send_its_change_for_approval() {
    let site = guarded().await;
    let (ada, eli, file) = (site.token("ada"), site.token("eli"), site.file("held.json", bundle().to_string()));
    for (id, command) in (1..).zip([["import", &file], ["apply", &file], ["undo", "3"]]) {
        assert!(site.run_remotely(&ada, &command).error().contains("with --request"));
        let flagged = [command[0], command[1], "--request"];
        assert!(site.run(&flagged).error().contains("--request needs --server"));
        assert!(site.run_remotely(&ada, &flagged).ok().starts_with(&format!("Request {id}, waiting: ")));
    }
    for look in [&["import", &file, "--dry-run"][..], &["plan", &file]] {
        let ran = site.run_remotely(&ada, look);
        assert!(ran.stdout.contains("1 person gains READ") && ran.stderr.contains("needs a second person"), "{ran:?}");
    }
    let review = site.run_remotely(&eli, &["request", "show", "1"]).ok();
    assert!(review.contains("\n  /Board") && review.contains("\nWho gains: "), "{review}");
    for id in ["2", "3"] {
        site.run_remotely(&eli, &["request", "approve", id]).ok();
    }
    assert!(site.run_remotely(&eli, &["request", "show", "1"]).ok().contains("It cannot be approved: "));
}
