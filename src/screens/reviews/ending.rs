//! Closing a review, giving it up, and stopping its series. Each says first what it will do.

use leptos::prelude::*;
use whocan_core::wire::reviews::{Removals, ReviewState, Verdict};
use whocan_core::wording::{count, number};

use super::proof::beyond_the_change;
use super::{Subject, arrival, awaited};
use crate::store::{Task, undecided};
use crate::widgets::{Button, Dialog, Notice, ProblemNotice, Tone};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Close,
    Cancel,
    StopSeries,
}

impl Ending {
    fn verb(self) -> &'static str {
        match self {
            Self::Close => "Close the review",
            Self::Cancel => "Cancel the review",
            Self::StopSeries => "Stop repeating",
        }
    }

    fn is_possible(self, subject: Subject) -> bool {
        let review = subject.review.read();
        review.may_run
            && match self {
                Self::Close | Self::Cancel => review.state == ReviewState::Open,
                Self::StopSeries => review.next_at.is_some(),
            }
    }
}

#[component]
pub fn Endings(subject: Subject) -> impl IntoView {
    let asked = RwSignal::new(None::<Ending>);
    // A colleague may get there first.
    let shown = Memo::new(move |_| asked.get().filter(|ending| ending.is_possible(subject)));
    let button = move |ending: Ending| {
        view! {
            <button hidden=move || !ending.is_possible(subject) on:click=move |_| asked.set(Some(ending))>
                {format!("{}…", ending.verb())}
            </button>
        }
    };
    let on_close = Callback::new(move |()| asked.set(None));
    view! {
        <div class="cluster endings-offered">{[Ending::Close, Ending::Cancel, Ending::StopSeries].map(button)}</div>
        {move || shown.get().map(|ending| view! { <Confirm subject ending on_close /> })}
    }
}

#[component]
fn Confirm(subject: Subject, ending: Ending, on_close: Callback<()>) -> impl IntoView {
    let (Subject { store, id, .. }, task) = (subject, Task::new());
    let on_press = move |()| {
        task.run(async move {
            match ending {
                Ending::Close => store.close_review(id).await?,
                Ending::Cancel => store.cancel_review(id).await?,
                Ending::StopSeries => store.stop_series(id).await?,
            }
            on_close.try_run(());
            Ok(())
        });
    };
    let obstacle = Signal::derive(move || task.busy.get().then(|| "Wait a moment.".to_owned()));
    let words = match ending {
        Ending::Close => view! { <Closing subject /> }.into_any(),
        Ending::Cancel => {
            "Reviewers can decide no more, and nobody’s access is removed. It cannot be opened again, and does not repeat.".into_any()
        }
        Ending::StopSeries => "No further review of this series will open. This one is left as it is.".into_any(),
    };
    view! {
        <Dialog title=format!("{}?", ending.verb()) on_close>
            <div class="body stack">{words}<ProblemNotice problem=task.problem /></div>
            <footer>
                <button on:click=move |_| on_close.run(())>"Not now"</button>
                <Button class=if ending == Ending::Close { "primary" } else { "danger" } obstacle on_press>{ending.verb()}</Button>
            </footer>
        </Dialog>
    }
}

#[component]
fn Closing(subject: Subject) -> impl IntoView {
    let Subject { store, id, review, .. } = subject;
    let removals = store.watch_reviews::<Removals>(Signal::stored(Some(format!("/{id}/removals"))));
    let unfinished = move || {
        let (all, fate) = review.with(|review| (review.all.unwrap_or_default(), review.undecided));
        let fate = match fate {
            Verdict::Remove => "That access will be removed.",
            _ => "That access will be kept, and the evidence will say that nobody confirmed it.",
        };
        let words = format!("Still undecided: {} of {}. ", number(undecided(all)), number(all.lines));
        (undecided(all) > 0).then(|| view! { <Notice tone=Tone::Warning><strong>{words}</strong>{fate}</Notice> })
    };
    let sequel = move || {
        let removals = removals.get()?.ok()?;
        let joined = if store.staged_count() > 0 { ", with what you have staged already" } else { "" };
        let words = match removals.staged {
            0 => "There is no removal to stage.".to_owned(),
            staged => format!(
                "{} will be staged as one change{joined}, for you to check and commit. If you may not make it yourself, it is sent as a request to those who may.",
                count(staged, "removal")
            ),
        };
        Some(view! { <p>{words}{beyond_the_change(&removals)}</p> })
    };
    view! {
        <p>"The decisions become final, and are sealed in the log."</p>
        {unfinished}
        {move || awaited(arrival(removals))}
        {sequel}
    }
}
