//! The dialog in which a decision gets its date and its reason, and a removal shows what else it would take away.

use leptos::ev::SubmitEvent;
use leptos::prelude::*;
use whocan_core::wire::MAX_REMARK_CHARS;
use whocan_core::wire::reviews::{Deciding, ReviewLine, Verdict};
use whocan_core::{Timestamp, Until};

use super::cut::{in_words, watch_effect};
use super::day::DayField;
use super::{Subject, arrival, awaited};
use crate::platform::browser::{end_of_day, now};
use crate::store::party_name;
use crate::store::words::sentence;
use crate::widgets::{Cancel, Dialog, Notice, Tone, quoted};

const USUAL_NOTICE_DAYS: u32 = 30;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    Keep,
    Remove,
    RemoveOnDate,
}

impl Answer {
    pub fn given_to(line: &ReviewLine) -> Option<Self> {
        line.decision.as_ref().map(|decision| match (decision.verdict, decision.until) {
            (Verdict::Keep, _) => Self::Keep,
            (_, None) => Self::Remove,
            (_, Some(_)) => Self::RemoveOnDate,
        })
    }
}

/// A decision about one line, or with none, about every line that is undecided.
pub fn deciding(line: Option<&ReviewLine>, verdict: Option<Verdict>) -> Deciding {
    let mut deciding = Deciding::default();
    deciding.people.extend(line.and_then(|line| line.person.number));
    (deciding.rest, deciding.verdict) = (line.is_none(), verdict);
    deciding
}

#[component]
pub fn Question(
    subject: Subject,
    /// `None` for all the rest.
    line: Option<ReviewLine>,
    answer: Answer,
    on_decide: Callback<Deciding>,
    on_close: Callback<()>,
    children: Children,
) -> impl IntoView {
    let (verb, verdict) = if answer == Answer::Keep { ("Keep", Verdict::Keep) } else { ("Remove", Verdict::Remove) };
    let earlier = line.as_ref().and_then(|line| line.decision.clone()).filter(|earlier| earlier.verdict == verdict);
    let comment = RwSignal::new(earlier.as_ref().map(|earlier| earlier.comment.clone()).unwrap_or_default());
    let first_end =
        earlier.and_then(|earlier| earlier.until).map_or(end_of_day(now(), USUAL_NOTICE_DAYS), |until| until.0);
    let is_dated = answer == Answer::RemoveOnDate;
    let end = RwSignal::new(is_dated.then_some(first_end));
    let whom = line.as_ref().map_or("all the rest", |line| party_name(&line.person));
    let title = format!("{verb} {whom}{}?", if is_dated { " on a date" } else { "" });
    let effect = line.as_ref().filter(|_| verdict == Verdict::Remove).map(|line| effect(subject, line, end.into()));
    let blank = deciding(line.as_ref(), Some(verdict));
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        let mut deciding = blank.clone();
        (deciding.until, deciding.comment) =
            (end.get_untracked().map(Until), comment.get_untracked().trim().to_owned());
        if deciding.until.is_some() == is_dated {
            on_decide.run(deciding);
        }
    };
    view! {
        <Dialog title on_close>
            <form on:submit=submit>
                <div class="body stack">
                    {children()}
                    {is_dated.then(|| view! { <DayField label="Their last day of access" end /> })}
                    <label class="field">
                        "Reason (optional)"
                        <input dir="auto" autofocus=!is_dated maxlength=MAX_REMARK_CHARS.to_string() bind:value=comment />
                    </label>
                    {effect}
                </div>
                <footer>
                    <Cancel on_close />
                    <button class="primary">{verb}</button>
                </footer>
            </form>
        </Dialog>
    }
}

fn effect(subject: Subject, line: &ReviewLine, until: Signal<Option<Timestamp>>) -> AnyView {
    // Given no date, the server takes that of an earlier decision. One that has passed means at once.
    let past = line.decision.as_ref().filter(|earlier| earlier.until.is_some()).map(|earlier| earlier.at - 1);
    let answer = watch_effect(subject, line, Signal::derive(move || until.get().or(past)));
    let known = Memo::new(move |_| answer.get()?.ok().map(|effect| (effect.planned.clone(), effect.note.clone())));
    let words = move || {
        let (planned, note) = known.get()?;
        let note = (!note.is_empty()).then(|| quoted(&sentence(&note)));
        Some(match planned {
            Some(cut) => view! { {in_words(&cut)}{note.map(|note| view! { <p class="quiet">{note}</p> })} }.into_any(),
            None => view! { <Notice tone=Tone::Warning>{note}</Notice> }.into_any(),
        })
    };
    view! {
        <section class="stack card" aria-label="What removing does">
            <h3>"When the review closes"</h3>
            <div class="stack" role="status">{move || awaited(arrival(answer))}{words}</div>
        </section>
    }
    .into_any()
}
