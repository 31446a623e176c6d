//! The state of reviewing one item: its lines, the one that the keys act on, and what each key does.

use leptos::ev::KeyboardEvent;
use leptos::prelude::*;
use whocan_core::UserId;
use whocan_core::wire::reviews::{Deciding, ReviewItem, ReviewLine, ReviewState, Verdict};

use crate::platform::browser::{encoded, focus};
use crate::screens::reviews::Subject;
use crate::screens::reviews::question::{Answer, deciding};
use crate::store::{Live, Shared, Sheet, undecided};

pub const PAGE: usize = 50;

/// The id of the button that leaves the item.
pub const ONWARD: &str = "onward";

/// What can be done to one line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Act {
    Give(Answer),
    Explain,
    TakeBack,
}

#[derive(Clone, PartialEq)]
pub enum Form {
    Line(Box<ReviewLine>, Answer),
    Rest,
    Pass,
}

#[derive(Clone, Copy)]
pub struct Desk {
    pub subject: Subject,
    pub answer: Live<Sheet>,
    pub item: Memo<ReviewItem>,
    pub lines: Memo<Vec<ReviewLine>>,
    /// The server's word for which lines are listed. Empty for all.
    pub only: RwSignal<&'static str>,
    pub search: RwSignal<String>,
    pub offset: RwSignal<usize>,
    pub cursor: RwSignal<Option<UserId>>,
    pub form: RwSignal<Option<Form>>,
    /// Whether the reader has come for one person, and has not looked further.
    pub is_referred: Memo<bool>,
    query: Memo<String>,
    /// Whether any line so far was the reader's to decide. An auditor may be a reviewer too.
    has_had_a_say: Memo<bool>,
    /// The item's version when the reader last looked at the list, which a dialog then covers.
    seen: StoredValue<u64>,
    /// While the next undecided line is looked for, the position to start from.
    seeking: RwSignal<Option<usize>>,
    /// Whose line the reader has just decided, which the cursor has since left.
    latest: StoredValue<Option<UserId>>,
    /// Whose line to go back to, once a filter lists it again.
    returning: StoredValue<Option<UserId>>,
    /// Whether the last thing was done by a key. A finger or a mouse finds the next line by itself.
    pub is_keyed: StoredValue<bool>,
}

pub fn line_id(person: Option<UserId>) -> String {
    format!("line-{}", person.map_or(0, |person| person.0))
}

fn is_waiting(line: &ReviewLine) -> bool {
    line.may_decide && line.decision.is_none()
}

impl Desk {
    pub fn new(subject: Subject, key: &str) -> Self {
        let person = untrack(|| subject.nav.param("person"));
        let (only, search, offset) =
            (RwSignal::new(""), RwSignal::new(person.clone().unwrap_or_default()), RwSignal::new(0));
        let query = Memo::new(move |_| {
            let filters = [("only", only.get().to_owned()), ("search", encoded(search.read().trim()))];
            let filters =
                filters.iter().filter(|(_, value)| !value.is_empty()).map(|(key, value)| format!("&{key}={value}"));
            format!("offset={}&limit={PAGE}{}", offset.get(), String::from_iter(filters))
        });
        let (store, key) = (subject.store, StoredValue::new(encoded(key)));
        let answer = store.watch_sheet(
            subject.id,
            key,
            Signal::derive(move || {
                store.committed.track();
                Some(query.get())
            }),
        );
        let sheet = move || answer.get()?.ok();
        let desk = Self {
            subject,
            answer,
            item: Memo::new(move |_| sheet().map(|sheet| sheet.item.clone()).unwrap_or_default()),
            lines: Memo::new(move |_| sheet().map(|sheet| store.lines_as_decided(&sheet)).unwrap_or_default()),
            only,
            search,
            offset,
            cursor: RwSignal::new(None),
            form: RwSignal::new(None),
            is_referred: Memo::new(move |_| person.as_ref() == Some(&*search.read())),
            query,
            has_had_a_say: Memo::new(move |was| {
                was == Some(&true) || sheet().is_some_and(|sheet| sheet.lines.items.iter().any(|line| line.may_decide))
            }),
            seen: StoredValue::new(0),
            seeking: RwSignal::new(Some(0)),
            latest: StoredValue::new(None),
            returning: StoredValue::new(None),
            is_keyed: StoredValue::new(false),
        };
        Effect::new(move || desk.seek());
        Effect::new(move || {
            if subject.review.read().state != ReviewState::Open {
                desk.form.set(None);
            }
        });
        Effect::watch(
            move || desk.lines.track(),
            move |_, _, _| request_animation_frame(move || desk.keep_focus()),
            false,
        );
        desk
    }

    pub fn sheet(self) -> Option<Shared<Sheet>> {
        self.answer.get()?.ok()
    }

    /// Whether the reader may decide it.
    pub fn is_own(self) -> bool {
        let review = self.subject.review.read();
        review.state == ReviewState::Open && (review.all.is_none() || review.may_run || self.has_had_a_say.get())
    }

    /// How many lines wait for the reader, on any page.
    pub fn left(self) -> usize {
        match self.is_own() {
            false => 0,
            true if self.is_referred.get() => self.lines.read().iter().filter(|line| is_waiting(line)).count(),
            true => undecided(self.item.read().progress),
        }
    }

    /// During a search, "the rest" could be taken for those who were found.
    pub fn may_keep_the_rest(self) -> bool {
        self.left() > 0 && self.search.read().trim().is_empty()
    }

    pub fn list_only(self, only: &'static str) {
        self.only.set(only);
        self.offset.set(0);
    }

    /// Moves to the next undecided line, on another page if need be, or else to the way out.
    fn seek(self) {
        let sheet = self.sheet().filter(|sheet| sheet.query == *self.query.read());
        let Some((from, sheet)) = self.seeking.get().zip(sheet) else { return };
        let lines = self.lines.get();
        let (before, after) = lines.split_at(from.min(lines.len()));
        let next = after.iter().chain(before).find(|line| is_waiting(line));
        if next.is_none() && sheet.lines.total > lines.len() && self.left() > 0 {
            // Until the next lines come, a key must not act again on the last one.
            self.cursor.set(None);
            match self.only.get() {
                "" => return self.list_only("undecided"),
                _ if !self.subject.store.is_settled(&sheet) => return,
                _ => {}
            }
        }
        self.seeking.set(None);
        self.go_to(next.and_then(|line| line.person.number));
    }

    /// The cursor moves at once, since the next key may come before the next frame.
    fn go_to(self, person: Option<UserId>) {
        self.cursor.set(person);
        request_animation_frame(move || {
            if !self.cursor.is_disposed() {
                focus(&person.map_or(ONWARD.to_owned(), |_| line_id(person)));
            }
        });
    }

    /// A filter takes a line away once anyone decides it, and the keys must go on working.
    fn keep_focus(self) {
        if let Some(person) = self.returning.try_get_value().flatten() {
            if self.lines.read_untracked().iter().any(|line| line.person.number == Some(person)) {
                self.returning.set_value(None);
                self.go_to(Some(person));
            }
            return;
        }
        let is_lost = document().active_element().is_none_or(|focused| focused.tag_name() == "BODY");
        if is_lost && self.is_keyed.try_get_value() == Some(true) && self.position().is_none() {
            self.move_on();
        }
    }

    fn position(self) -> Option<usize> {
        let cursor = self.cursor.get_untracked();
        self.lines.read_untracked().iter().position(|line| line.person.number == cursor)
    }

    pub fn decide(self, mut deciding: Deciding) {
        deciding.version = self.seen.get_value();
        let Some(sheet) = untrack(|| self.sheet()) else { return };
        let (is_for_all, moves_on) = (deciding.rest, deciding.verdict.is_some() && self.is_keyed.get_value());
        self.latest.set_value(deciding.verdict.and(deciding.people.first().copied()));
        self.subject.store.decide(&sheet, deciding);
        self.form.set(None);
        if is_for_all {
            self.go_to(None);
        } else if moves_on {
            self.move_on();
        }
    }

    fn move_on(self) {
        self.seeking.set(Some(self.position().map_or(0, |position| position + 1)));
    }

    /// Takes back the decision just made, and goes back to its line.
    fn take_back_latest(self) {
        let Some(person) = self.latest.get_value() else { return };
        let mut undoing = Deciding::default();
        undoing.people.push(person);
        // The line may be out of sight, so whatever a colleague has said of it since must stand.
        self.seen.set_value(0);
        self.seeking.set(None);
        self.decide(undoing);
        self.returning.set_value(Some(person));
        self.go_to(Some(person));
    }

    pub fn act(self, line: ReviewLine, act: Act) {
        self.seen.set_value(self.item.read_untracked().version);
        match (act, Answer::given_to(&line)) {
            _ if !line.may_decide => {}
            // Saying it again would lose its reason.
            (Act::Give(Answer::Keep), Some(Answer::Keep)) if self.is_keyed.get_value() => {
                self.latest.set_value(line.person.number);
                self.move_on();
            }
            (Act::Give(Answer::Keep), Some(Answer::Keep)) | (Act::TakeBack, None) => {}
            (Act::Give(Answer::Keep), _) => self.decide(deciding(Some(&line), Some(Verdict::Keep))),
            (Act::TakeBack, Some(_)) => self.decide(deciding(Some(&line), None)),
            (Act::Give(answer), _) => self.form.set(Some(Form::Line(Box::new(line), answer))),
            (Act::Explain, given) => self.form.set(Some(Form::Line(Box::new(line), given.unwrap_or(Answer::Keep)))),
        }
    }

    pub fn leave(self) {
        let is_unfinished = untrack(|| self.left()) > 0;
        self.subject.skipped.write_value().extend(is_unfinished.then(|| self.item.read_untracked().key.clone()));
        self.subject.go_on();
    }

    pub fn hear(self, event: &KeyboardEvent) {
        let is_typing = matches!(event_target::<web_sys::Element>(event).closest("input, dialog"), Ok(Some(_)));
        if is_typing || event.ctrl_key() || event.meta_key() || event.alt_key() || self.form.read_untracked().is_some()
        {
            return;
        }
        self.is_keyed.set_value(true);
        self.returning.set_value(None);
        let (lines, at, is_own) = (self.lines.get_untracked(), self.position(), untrack(|| self.is_own()));
        let act = |act| at.into_iter().for_each(|at| self.act(lines[at].clone(), act));
        let step = |to: usize| self.go_to(lines.get(to).and_then(|line| line.person.number));
        match event.key().to_lowercase().as_str() {
            "arrowdown" => step(at.map_or(0, |at| at + 1)),
            "arrowup" => step(at.unwrap_or(lines.len()).saturating_sub(1)),
            // A key that is held down must not decide for one person after another.
            _ if event.repeat() => return,
            "k" => act(Act::Give(Answer::Keep)),
            "r" => act(Act::Give(Answer::Remove)),
            "d" => act(Act::Give(Answer::RemoveOnDate)),
            "w" => act(Act::Explain),
            "u" if is_own && at.is_none_or(|at| lines[at].decision.is_none()) => self.take_back_latest(),
            "u" => act(Act::TakeBack),
            "a" if untrack(|| self.may_keep_the_rest()) => self.form.set(Some(Form::Rest)),
            "p" if is_own => self.form.set(Some(Form::Pass)),
            "n" => self.leave(),
            _ => return,
        }
        event.prevent_default();
    }
}
