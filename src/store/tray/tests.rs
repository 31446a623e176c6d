use whocan_core::Permission::{Read, Write};
use whocan_core::{AclEdit, Actor, Context, Repository};

use super::*;
use crate::fixture;

/// A tray, and the repository that others commit to.
struct Office {
    tray: Tray,
    state: Repository,
    log: Vec<Commit>,
}

fn allow() -> Action {
    Action::assign("/News", AclEdit::Allow { principal: "group:editors".into(), permissions: Write.into() })
}

fn deny() -> Action {
    Action::assign("/News", AclEdit::Deny { principal: "group:editors".into(), permissions: Read | Write })
}

impl Office {
    /// At revision 1, with these steps staged.
    fn with(actions: &[Action]) -> Self {
        let mut tray = Tray::resume(Kept::default(), 1, None);
        tray.stage(0, actions).unwrap();
        Self { tray, state: fixture::repository(), log: Vec::new() }
    }

    fn revision(&self) -> Revision {
        self.log.len() as Revision + 1
    }

    fn commit_unheard(&mut self, action: Action) {
        let edits = self.state.plan(Context::new(Actor::Operator, 0), &[action]).unwrap().edits().to_vec();
        self.state.apply(&edits);
        let (actor, [reason, summary]) = ("user:omar".to_owned(), Default::default());
        self.log.push(Commit { revision: self.revision() + 1, at: 0, actor, reason, summary, edits });
    }

    fn commit(&mut self, action: Action) {
        self.commit_unheard(action);
        self.tray.take_in(self.revision(), Some(&[Shared::new(self.log.last().unwrap().clone())]));
    }

    fn check(&self) -> Check {
        let plan = self.state.preview(Context::new(Actor::Operator, 0), self.tray.actions()).unwrap();
        let checking = self.tray.checking();
        checking.found(checking.colliding(&plan, &[]).finish())
    }

    fn choose(&mut self, steps: Steps) {
        self.tray.begin_rework().unwrap();
        assert!(self.tray.end_rework(Some(steps)));
    }

    fn send(&mut self, key: &str) -> Result<ChangeRequest, Error> {
        self.tray.begin_commit(&self.check(), self.revision(), key.to_owned())
    }

    fn reload(&mut self) {
        let kept = Kept::parse(&serde_json::to_string(&self.tray.kept()).unwrap()).unwrap();
        let missed = kept.needs_news_after().map(|after| self.log[after as usize - 1..].to_vec());
        self.tray = Tray::resume(kept, self.revision(), missed);
    }
}

#[test]
fn steps_can_be_edited_only_while_nothing_else_is_being_done_with_them() {
    let mut office = Office::with(&[allow()]);
    let is_held = |tray: &mut Tray| {
        [tray.stage(0, &[]).err(), tray.discard().err(), tray.restore().err(), tray.begin_rework().err()]
            .iter()
            .all(Option::is_some)
    };
    office.tray.begin_rework().unwrap();
    assert!(is_held(&mut office.tray) && office.send("k").is_err());
    assert!(office.tray.end_rework(None) && !office.tray.end_rework(Some(Steps::default())));
    office.send("k").unwrap();
    assert!(is_held(&mut office.tray) && office.send("again").is_err());
    office.tray.lose_answer();
    assert!(is_held(&mut office.tray) && office.send("again").is_err());
    assert_eq!((office.tray.phase(), office.tray.actions()), (&Phase::OutcomeUnknown("k".into()), &[allow()][..]));
}

#[test]
fn a_collision_bars_the_commit_until_the_user_has_chosen_and_a_later_one_bars_it_again() {
    let mut office = Office::with(&[allow()]);
    office.commit(deny());
    assert_eq!(office.send("k").unwrap_err().message, "choose what to do about the other changes first");
    office.choose(office.check().overwriting(None));
    let clear = office.check();
    assert!(clear.is_clear());
    office.commit(Action::assign("/News", AclEdit::RemovePrincipal { principal: "group:editors".into() }));
    assert!(office.tray.begin_commit(&clear, 2, "k".into()).is_err());
    assert_eq!(Vec::from_iter(office.check().collisions[0].rivals.iter().map(|rival| rival.revision)), [3]);
}

#[test]
fn a_step_from_a_form_has_seen_only_what_was_there_when_the_form_opened() {
    let mut office = Office::with(&[]);
    office.tray.open_form("form".into());
    office.commit(deny());
    office.tray.stage(0, &[allow()]).unwrap();
    office.tray.close_form("form");
    assert!(!office.check().is_clear());
    office.tray.discard().unwrap();
    office.tray.stage(0, &[allow()]).unwrap();
    assert!(office.check().is_clear());
}

#[test]
fn what_was_committed_while_the_page_was_closed_collides_and_renames_too() {
    let mut office = Office::with(&[allow()]);
    let rename = |id: &str, new: &str| Action::UpdateGroup { id: id.into(), new_id: Some(new.into()), name: None };
    office.commit_unheard(deny());
    office.commit_unheard(rename("editors", "desk"));
    office.reload();
    office.commit(Action::CreateGroup { id: "editors".into(), name: String::new() });
    office.commit(rename("editors", "other"));
    office.reload();
    assert_eq!(office.check().collisions[0].rivals[0].edits, ["/News: WRITE denied for desk"]);
}

#[test]
fn a_failed_commit_keeps_the_steps_and_the_next_has_the_reason_as_it_then_is() {
    let mut office = Office::with(&[allow()]);
    office.tray.reason = "first".into();
    office.send("k1").unwrap();
    office.reload();
    assert_eq!((office.tray.phase(), &*office.tray.reason), (&Phase::OutcomeUnknown("k1".into()), "first"));
    office.tray.conclude(Verdict::NotCommitted);
    office.reload();
    assert_eq!(office.tray.phase(), &Phase::Editing);
    office.tray.reason = "second".into();
    assert_eq!(office.send("k2").unwrap().reason, "second");
    office.tray.conclude(Verdict::Committed);
    assert!(office.tray.kept().is_empty() && office.tray.reason.is_empty());
}

#[test]
fn restoring_brings_back_every_step_and_the_reason_even_if_one_step_fails() {
    let steps = [allow(), Action::Delete { element: "/about.txt".into() }];
    let mut office = Office::with(&steps);
    office.tray.reason = "why".into();
    office.tray.discard().unwrap();
    office.commit(steps[1].clone());
    office.tray.restore().unwrap();
    assert_eq!((office.tray.actions(), &*office.tray.reason), (&steps[..], "why"));
}

#[test]
fn a_deleted_element_that_a_step_names_is_known_by_its_path_and_who_deleted_it() {
    let id = fixture::element(&fixture::repository(), "/about.txt");
    let mut office = Office::with(&[Action::assign(id, AclEdit::RemoveAcl)]);
    office.commit(Action::Delete { element: "/Vault".into() });
    assert_eq!(office.tray.deleted(&office.state), []);
    office.commit_unheard(Action::Delete { element: id.into() });
    office.reload();
    assert_eq!(
        office.tray.deleted(&office.state),
        [Deleted { id, path: "/about.txt".into(), actor: "user:omar".into() }]
    );
}

#[test]
fn what_the_first_versions_stored_is_taken_up_and_its_author_asked_to_check_it() {
    let stored = r#"{"actions": [{"delete": {"element": "/about.txt"}}],
        "attempt": {"key": "k", "reason": "why", "base": 1}, "undone": []}"#;
    let mut office = Office::with(&[]);
    office.tray = Tray::resume(Kept::parse(stored).unwrap(), 1, None);
    assert_eq!((office.tray.phase(), &*office.tray.reason), (&Phase::OutcomeUnknown("k".into()), "why"));
    office.tray.conclude(Verdict::NotCommitted);
    assert!(office.check().uncompared() == 1 && office.send("k2").is_err());
    office.choose(office.check().vouched_for());
    assert!(office.send("k2").is_ok());
}

#[test]
fn commits_are_held_only_for_as_long_as_something_has_not_seen_them() {
    let mut office = Office::with(&[allow()]);
    let group = |id: &str| Action::CreateGroup { id: id.into(), name: String::new() };
    office.commit(group("a"));
    let discard = office.tray.discard().unwrap();
    office.commit(group("b"));
    assert_eq!(office.tray.news.len(), 2);
    office.tray.forget(discard);
    office.commit(group("c"));
    assert!(office.tray.news.is_empty());
}

#[test]
fn a_change_is_put_back_once_and_brings_its_reason_unless_there_is_one() {
    let mut tray = Office::with(&[]).tray;
    (0..2).for_each(|_| tray.put_back(&[allow()], "For the launch").unwrap());
    assert_eq!((tray.actions(), &*tray.reason), (&[allow()][..], "For the launch"));
    tray.put_back(&[deny()], "Another").unwrap();
    assert_eq!((tray.actions(), &*tray.reason), (&[allow(), deny()][..], "For the launch"));
}
