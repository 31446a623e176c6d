//! The examples in the manual's page on the access model are true.

use whocan_core::{Bundle, Cause, Repository};

const PAGE: &str = include_str!("../../../../docs/access-model.md");

#[test]
fn every_example_gets_the_answer_that_the_page_prints() {
    let section = PAGE.split("\n## ").find(|section| section.starts_with("Examples")).unwrap();
    let json = section.split("```").nth(1).unwrap().trim_start_matches("json");
    let state = Repository::from_bundle(Bundle::parse(json).unwrap()).unwrap();
    let rows: Vec<_> = section.lines().filter_map(|line| line.strip_prefix("| `")?.split_once("` | ")).collect();
    assert!(rows.len() >= 8);
    for (question, answer) in rows {
        let [user, permission, element] = question.split(' ').collect::<Vec<_>>()[..] else { panic!("{question}") };
        let element = state.resolve(&element.into()).unwrap();
        let decision = state.decide(state.directory().find_user(user), permission.parse().unwrap(), element);
        assert_eq!(decision.explain(state.directory()), answer.trim_end_matches(" |"));
    }
}

#[test]
fn the_page_lists_every_finding() {
    assert_eq!(Cause::ALL.into_iter().find(|cause| !PAGE.contains(&format!("| `{cause}` |"))), None);
}
