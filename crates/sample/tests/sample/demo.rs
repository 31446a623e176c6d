//! The demo's size, history and personas.

use std::sync::LazyLock;

use whocan_core::Permission::{Protect, Publish, Read, Write};
use whocan_core::{Cause, ElementId, Kind, Permission, Reason, Repository, UserId};
use whocan_sample::demo;

use crate::{build, plans};

static DEMO: LazyLock<Repository> = LazyLock::new(|| build("publisher"));

fn user(id: &str) -> UserId {
    DEMO.directory().resolve_user(id).unwrap()
}

fn at(path: &str) -> ElementId {
    DEMO.resolve(&path.into()).unwrap()
}

fn subtree(path: &str) -> Vec<ElementId> {
    DEMO.subtree(at(path)).collect()
}

fn documents(path: &str) -> Vec<ElementId> {
    subtree(path).into_iter().filter(|&id| DEMO.kind(id) == Some(Kind::Document)).collect()
}

fn held(id: &str, permission: Permission, elements: &[ElementId]) -> Vec<ElementId> {
    DEMO.accessible(user(id), permission, elements)
}

#[test]
fn every_chapter_is_authorised_and_changes_something() {
    let chapters = demo();
    assert!(chapters.is_sorted_by(|earlier, later| earlier.seconds_ago > later.seconds_ago));
    assert!(chapters[1..].iter().all(|chapter| chapter.actor.is_some() && !chapter.reason.is_empty()));
    for plan in plans(chapters) {
        let is_calm = plan
            .warnings()
            .iter()
            .all(|warning| warning.starts_with("this lets Lionel Prewitt and Hana Novotná audit"));
        assert!(!plan.edits().is_empty() && is_calm, "{}: {:?}", plan.summary(), plan.warnings());
    }
}

#[test]
fn it_is_the_same_every_time() {
    let [first, second] = [demo(), demo()].map(|chapters| format!("{chapters:?}"));
    assert!(first == second);
}

#[test]
fn it_has_a_few_thousand_elements_of_every_kind() {
    assert!((2_700..3_300).contains(&DEMO.element_count()), "{}", DEMO.element_count());
    for kind in Kind::ALL {
        assert!(!DEMO.elements_where(|policy| policy.kind == kind).is_empty(), "no {kind}");
    }
    let (users, groups) = (DEMO.directory().users().count(), DEMO.directory().groups().count());
    assert!((180..220).contains(&users) && (40..55).contains(&groups), "{users} users, {groups} groups");
}

#[test]
fn ada_comes_first_and_alone_protects_content_admin() {
    assert_eq!(DEMO.directory().users().next().unwrap().1.name, "Ada Okafor");
    assert_eq!(DEMO.who_can(Protect, ElementId::CONTENT_ADMIN), [user("ada")]);
    assert_eq!(DEMO.administrators(), [user("ada"), user("omar")]);
}

#[test]
fn mei_manages_the_magazines_and_nothing_else() {
    let mut magazines = subtree("/Magazines");
    magazines.sort();
    assert_eq!(DEMO.view(user("mei")).elements(Protect), magazines);
}

#[test]
fn tomas_writes_the_news_and_priya_publishes_it() {
    let news = documents("/News");
    assert_eq!(held("tomas", Write, &news), news);
    assert_eq!(DEMO.view(user("tomas")).count(Publish), 0);
    assert_eq!(held("priya", Publish, &news), news);
}

#[test]
fn being_an_intern_outweighs_being_an_editor_for_bob_in_politics() {
    let group = |id| DEMO.directory().resolve_group(id).unwrap();
    let denial =
        Reason::GroupDeny { route: vec![group("summer-2026"), group("interns")], outweighs: vec![group("editors")] };
    for element in subtree("/News/Politics") {
        assert_eq!(DEMO.decide(user("bob"), Write, element).reason, denial);
    }
    assert!(DEMO.is_authorized(user("bob"), Write, at("/News/Sport")));
}

#[test]
fn carla_is_a_contractor_who_reaches_one_manuscript_only_by_link() {
    assert!(DEMO.directory().is_in(user("carla"), DEMO.directory().resolve_group("contractors").unwrap()));
    assert_eq!(held("carla", Read, &subtree("/Finance")), []);
    let manuscript = at("/Books/Fiction/The Salt Orchard/Manuscript");
    assert!(DEMO.is_authorized(user("carla"), Read, manuscript));
    assert!(!DEMO.view(user("carla")).can_browse_to(manuscript));
}

#[test]
fn marketing_reads_the_payroll_and_no_other_finance_file() {
    assert_eq!(held("jasper.cole", Read, &subtree("/Finance")), subtree("/Finance/Payroll"));
}

#[test]
fn most_documents_can_be_published_by_someone_who_is_no_administrator() {
    let all = documents("/");
    let stuck = all.iter().filter(|&&id| DEMO.who_can(Publish, id) == DEMO.administrators()).count();
    assert!((1..all.len() / 100).contains(&stuck), "{stuck}");
}

#[test]
fn some_documents_are_published_and_one_is_checked_out() {
    assert_eq!(DEMO.details(at("/News/House style.md")).published, Some(2));
    assert_eq!(DEMO.elements().filter(|&id| DEMO.details(id).checked_out_by.is_some()).count(), 1);
}

#[test]
fn ten_changes_ago_sales_was_let_into_every_book() {
    let plans = plans(demo());
    let impact = plans[plans.len() - 11].impact();
    assert_eq!(impact.element_count(), subtree("/Books").len());
    assert!(impact.gainers().contains(&user("carmen.ortega")));
}

#[test]
fn both_guardrails_hold() {
    let rules: Vec<_> = DEMO.guardrails().map(|guardrail| guardrail.describe(&DEMO)).collect();
    assert_eq!(rules, ["Nobody in contractors may READ under /Finance", "publishers can always READ under /News"]);
    assert_eq!(DEMO.violations(), []);
}

#[test]
fn there_is_a_little_drift_of_every_kind() {
    for cause in Cause::ALL {
        let elements: usize = DEMO.findings(&[cause]).iter().map(|finding| finding.elements.len()).sum();
        assert!((1..50).contains(&elements), "{cause} is found on {elements} elements");
    }
}
