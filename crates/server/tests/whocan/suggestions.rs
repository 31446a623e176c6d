//! `whocan suggest-groups`.

use serde_json::{Value, json};

use crate::site::{Site, office, whocan};

/// The office, where everyone may read and is forbidden to publish four papers, each by an entry of their own.
fn office_with_papers() -> Value {
    let mut bundle = office();
    let entry = |id| json!({"principal": format!("user:{id}"), "allow": ["READ"], "deny": ["PUBLISH"]});
    let acl = ["ada", "bob", "cy", "mia"].map(entry);
    let paper = |number| json!({"kind": "document", "path": format!("/Board/paper {number}"), "acl": acl});
    bundle["elements"].as_array_mut().unwrap().extend((1..=4).map(paper));
    bundle
}

#[test]
fn every_source_gives_one_smaller_bundle_with_the_same_access_and_is_left_as_it_was() {
    let site = Site::serving(&office_with_papers());
    let (before, file) = (site.run(&["export"]).ok(), site.path("bundle.json"));
    let ran = site.run(&["suggest-groups"]);
    assert_eq!(
        ran.stderr,
        "Size now: 28 (2 groups, 3 memberships, 23 entries)\n\
         With the suggested groups: 20 (3 groups, 6 memberships, 11 entries)\n"
    );
    let suggested = ran.ok();
    let group = r#"{"id":"board-readers","members":["group:editors","user:ada","user:mia"]}"#;
    assert!(suggested.contains(group), "{suggested}");
    assert_eq!(site.run_remotely(&site.token("ada"), &["suggest-groups"]).ok(), suggested);
    assert_eq!(whocan(&["suggest-groups", "--bundle", &file, "--format", "json"]).ok(), suggested);
    assert_eq!(site.run(&["export"]).ok(), before);
    assert!(site.run_remotely(&site.token("mia"), &["suggest-groups"]).error().contains("content-admin"));

    let regrouped = site.file("regrouped.json", &suggested);
    assert_eq!(whocan(&["diff", &file, &regrouped]).ok().lines().skip(1).count(), 0);
    site.run(&["apply", &regrouped]).ok();
    let again = site.run(&["suggest-groups"]);
    assert!(again.stderr.ends_with("No group would make it smaller.\n"), "{again:?}");
    assert_eq!(again.ok(), suggested);
}
