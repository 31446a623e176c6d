//! Reviewing one item: each person in it, and the ways to decide.

mod desk;

use leptos::prelude::*;
use whocan_core::wire::reviews::{ReviewItem, ReviewState};
use whocan_core::wording::{count, number};
use whocan_core::{Kind, UserId};

use self::desk::{Act, Desk, Form, ONWARD, PAGE, line_id};
use super::passing::PassOn;
use super::progress::meter;
use super::question::{Answer, Question};
use super::report::report;
use super::{Subject, absent, arrival, line, words};
use crate::panels::print::{PrintButton, Printable};
use crate::store::{party_name, undecided};
use crate::widgets::{Notice, Pager, ProblemNotice, SearchBox, Segment};

/// An item with no more people than this needs no filters.
const FEW: usize = 10;

const FILTERS: [(&str, &str); 3] = [("", "Everyone"), ("undecided", "Undecided"), ("removed", "To remove")];

const KEYS: [(&str, &str); 9] = [
    ("↑ ↓", "Move"),
    ("K", "Keep"),
    ("R", "Remove"),
    ("D", "On a date"),
    ("W", "Say why"),
    ("U", "Undo"),
    ("A", "Keep all the rest"),
    ("P", "Pass on"),
    ("N", "Next item"),
];

#[component]
pub fn Item(subject: Subject, key: String) -> impl IntoView {
    let desk = Desk::new(subject, &key);
    let Desk { lines, item, only, search, offset, form, .. } = desk;
    let missing = move || {
        let why = "It has passed to someone else, or the address is wrong.";
        absent(arrival(desk.answer), "This item is not yours to review", why, subject.address(""))
    };
    let total = Memo::new(move |_| desk.sheet().map(|sheet| sheet.lines.total));
    let is_long =
        Memo::new(move |was: Option<&bool>| was == Some(&true) || total.get() > Some(FEW) || desk.is_referred.get());
    let filter = move |(word, label): (&'static str, &'static str)| {
        view! { <Segment is_on=Signal::derive(move || only.get() == word) on_press=move |()| desk.list_only(word)>{label}</Segment> }
    };
    let find = move |text: String| {
        search.set(text);
        offset.set(0);
    };
    let sees_all = subject.review.read_untracked().all.is_some();
    let printable =
        sees_all.then(|| Printable::fetched(move || report(subject.store, subject.id, Some(item.get()))).offer());
    let people = move || Vec::from_iter(lines.read().iter().map(|line| line.person.number));
    let (on_close, on_decide) =
        (Callback::new(move |()| form.set(None)), Callback::new(move |deciding| desk.decide(deciding)));
    let dialog = move |form: Form| {
        match form {
        Form::Line(line, answer) => view! {
            <Question subject line=Some(*line) answer on_decide on_close>
                <p class="quiet">"In "<bdi>{words::item_title(&item.read_untracked())}</bdi></p>
            </Question>
        }
        .into_any(),
        Form::Rest => view! {
            <Question subject line=None answer=Answer::Keep on_decide on_close>
                <p>{move || format!("You confirm the access of everyone here who is still undecided: {}, whether on this page or not.", count(desk.left(), "person"))}</p>
            </Question>
        }
        .into_any(),
        Form::Pass => view! { <PassOn subject key=item.read_untracked().key.clone() on_close /> }.into_any(),
    }
    };
    view! {
        <Show when=move || desk.sheet().is_some() fallback=missing>
            <div class="reviews sheet" tabindex="-1" on:keydown=move |event| desk.hear(&event)>
                <div class="page">
                    <header class="stack">
                        <div class="spread">
                            <a class="back" href=move || subject.address("")><bdi>{move || subject.review.read().name.clone()}</bdi></a>
                            {printable.map(|printable| view! { <PrintButton label="Print this item’s evidence" printable /> })}
                        </div>
                        {move || heading(subject, &item.read(), desk.is_own())}
                        <Show when=move || desk.is_referred.get() && desk.is_own()>
                            <Notice>"Nobody confirms their own access, so that of this item’s one reviewer falls to you."</Notice>
                        </Show>
                    </header>
                    <div class="cluster heading" hidden=move || !is_long.get()>
                        <div class="segments">{FILTERS.map(filter)}</div>
                        <SearchBox label="Find a person" value=search on_input=find />
                    </div>
                    <div class="ledger">
                        <ol aria-label="People"><For each=people key=|person| *person children=move |person| row(desk, person) /></ol>
                        <Pager offset size=PAGE total noun="person" />
                    </div>
                </div>
                <Foot desk />
                {move || form.get().map(dialog)}
            </div>
        </Show>
    }
}

fn heading(Subject { store, nav, .. }: Subject, item: &ReviewItem, is_own: bool) -> AnyView {
    let asked = match item.kind {
        _ if !is_own => format!("For {} to review.", words::reviewers(item)),
        None => "Should these people still be in this group? Keep those who should, and remove the others.".to_owned(),
        Some(Kind::ContentAdmin) => "Should these people still be administrators, who can reach everything?".to_owned(),
        Some(_) => {
            "Should these people still have this access? Keep those who need it, and remove the others.".to_owned()
        }
    };
    let shared = words::colleagues(item, store.me).filter(|_| is_own);
    let world = store.world.get();
    let place = item.element_id.filter(|&id| world.contains(id));
    let place = place.map(|id| view! { <a href=nav.element(&world, id, "")>"Open\u{a0}in\u{a0}Content"</a> });
    let passed = item.passed_by.as_ref().map(|by| {
        let (by, comment) = (party_name(by).to_owned(), item.passing_comment.clone());
        let comment = (!comment.is_empty()).then(|| view! { <q dir="auto">{comment}</q> });
        view! { <Notice><bdi>{by}</bdi>" passed this on. "{comment}</Notice> }
    });
    view! {
        <h1><bdi>{words::leading(words::item_name(item))}</bdi>" "<span class="quiet">{item.extent.clone()}</span></h1>
        <p>{asked}" "<span class="quiet">{shared}</span>" "{place}</p>
        {passed}
    }
    .into_any()
}

/// The list is one tab stop, with the buttons of the line at the cursor.
fn row(desk: Desk, person: Option<UserId>) -> AnyView {
    let Desk { subject, lines, cursor, .. } = desk;
    let line =
        Memo::new(move |_| lines.read().iter().find(|line| line.person.number == person).cloned().unwrap_or_default());
    let is_stop = Memo::new(move |_| {
        let (lines, cursor) = (lines.read(), cursor.get());
        let stop = lines.iter().find(|line| line.person.number == cursor).or(lines.first());
        stop.is_some_and(|line| line.person.number == person)
    });
    let tabindex = move || if is_stop.get() { "0" } else { "-1" };
    let given = Memo::new(move |_| Answer::given_to(&line.read()));
    let button = move |(act, label): (Act, &'static str)| {
        let answer = if let Act::Give(answer) = act { Some(answer) } else { None };
        let press = move |event: leptos::ev::MouseEvent| {
            desk.is_keyed.set_value(event.detail() == 0);
            desk.act(line.get_untracked(), act);
        };
        view! {
            <button
                class=if answer.is_some() { "" } else { "link" }
                tabindex=tabindex
                aria-pressed=move || answer.map(|answer| (given.get() == Some(answer)).to_string())
                disabled=move || answer.is_none() && given.get().is_none()
                on:click=press
            >
                {label}
            </button>
        }
    };
    let acts = [
        (Act::Give(Answer::Keep), "Keep"),
        (Act::Give(Answer::Remove), "Remove…"),
        (Act::Give(Answer::RemoveOnDate), "On a date…"),
        (Act::Explain, "Say why…"),
        (Act::TakeBack, "Undo"),
    ];
    let kind = Memo::new(move |_| desk.item.read().kind);
    let facts = move || {
        subject.review.track();
        line::facts(subject, kind.get(), &line.read())
    };
    view! {
        <li
            class="line"
            class:current=move || cursor.get() == person
            id=line_id(person)
            tabindex=tabindex
            on:focusin=move |_| cursor.set(person)
        >
            {facts}
            <div class="acts" role="group" aria-label=move || party_name(&line.read().person).to_owned() hidden=move || !line.read().may_decide>
                {acts.map(button)}
            </div>
        </li>
    }
    .into_any()
}

#[component]
fn Foot(desk: Desk) -> impl IntoView {
    let Desk { subject, item, form, .. } = desk;
    let elsewhere = move || undecided(subject.review.read().mine).saturating_sub(desk.left());
    let standing = move || match subject.store.unsaved_decisions() {
        0 if subject.review.read().state != ReviewState::Open => "This review has ended.".to_owned(),
        0 if elsewhere() > 0 => format!("{} more for you in other items", number(elsewhere())),
        0 => String::new(),
        unsaved => format!("Saving {}…", count(unsaved, "decision")),
    };
    let onward = move || match (elsewhere(), desk.is_own() && desk.left() == 0) {
        (1.., _) => "Next item",
        (0, true) => "Finish",
        (0, false) => "Back to the review",
    };
    let key = |(keys, effect): (&'static str, &'static str)| view! { <span><kbd>{keys}</kbd>" "{effect}</span> };
    view! {
        <footer>
            <ProblemNotice problem=subject.moving.problem />
            <div class="cluster heading">
                <p class="cluster" role="status">{move || meter(item.read().progress)}<small>{standing}</small></p>
                <div class="cluster">
                    <button hidden=move || !desk.is_own() on:click=move |_| form.set(Some(Form::Pass))>"Pass on…"</button>
                    <button hidden=move || !desk.may_keep_the_rest() on:click=move |_| form.set(Some(Form::Rest))>"Keep all the rest…"</button>
                    <button id=ONWARD class:primary=move || desk.left() == 0 on:click=move |_| desk.leave()>{onward}</button>
                </div>
            </div>
            <p class="cluster keys" hidden=move || !desk.is_own()>{KEYS.map(key)}</p>
        </footer>
    }
}
