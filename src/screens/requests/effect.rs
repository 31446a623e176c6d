//! What a request would do: the review of any change, on the state that the server worked it out on.

use leptos::prelude::*;
use whocan_core::Impact;
use whocan_core::wire::{RequestReview, RequestState};

use super::detail::Subject;
use super::words::verdict;
use crate::panels::review::{Counted, Headline, Outcome, UNSEEN_EFFECT};
use crate::store::words::{in_local_time, refusal_in_words, sentence};
use crate::store::{Case, Shared};
use crate::widgets::{Notice, Tone, quoted};

/// `is_counted` is told whether all of it is on show.
#[component]
pub fn Consequences(subject: Subject, is_counted: RwSignal<bool>) -> impl IntoView {
    let Subject { store, id, case, .. } = subject;
    // News of other requests brings the same review again, and drawing that would lose the reader's place in it.
    let shown = Memo::new_with_compare(
        move |_| case.get(),
        |was, is| {
            was.and_then(Option::as_ref).and_then(|it| footing(it))
                != is.and_then(Option::as_ref).and_then(|it| footing(it))
        },
    );
    let (has_moved, last_seen) = (RwSignal::new(false), StoredValue::new(None::<(String, Vec<String>)>));
    let note = move |query: &str, clauses: Vec<String>| {
        let earlier = last_seen.get_value().filter(|(then, _)| then == query);
        has_moved.set(earlier.is_some_and(|(_, seen)| seen != clauses || has_moved.get_untracked()));
        last_seen.set_value(Some((query.to_owned(), clauses)));
    };
    let tab = RwSignal::new(None);
    let review = move || {
        is_counted.set(false);
        let case = shown.get()?;
        let review = case.detail.review.clone()?;
        if let Some(obstacle) = &review.obstacle {
            has_moved.set(false);
            let (verdict, words) = (verdict(obstacle), refusal_in_words(obstacle));
            let details = lines(&obstacle.details);
            return Some(
                view! { <Notice tone=Tone::Warning><strong>{verdict}</strong>" "{quoted(&words)}{details}</Notice> }
                    .into_any(),
            );
        }
        let Some(preview) = case.preview.clone() else {
            is_counted.set(true);
            return Some(as_told(&review));
        };
        let (comparison, spans) =
            (preview.comparison.clone(), Shared::new(Vec::from_iter((0..preview.actions.len()).map(|it| it..it + 1))));
        let show = move |impact: Shared<Impact>| {
            is_counted.set(true);
            let clauses = impact.describe();
            // The reader's copy may lack some of what the change reaches.
            let is_whole = review.impact.as_ref().is_some_and(|told| told.starts_with(&clauses));
            note(&case.query, clauses);
            if !is_whole || !store.is_exact(&preview, &impact) {
                return as_told(&review);
            }
            view! { <Outcome preview=preview.clone() spans=spans.clone() impact tab remove=None name=format!("request {id}") /> }.into_any()
        };
        Some(view! { <Counted comparison show /> }.into_any())
    };
    view! {
        <section class="review" aria-label="What approving it does">
            <div role="status" class="moved">
                <Show when=move || has_moved.get()>
                    <Notice tone=Tone::Warning>"What this does has changed since you opened it. The review is up to date."</Notice>
                </Show>
            </div>
            {review}
        </section>
    }
}

/// All that a review depends on.
fn footing(case: &Case) -> Option<(&str, u64, bool, bool)> {
    let review = case.detail.review.as_ref()?;
    Some((&case.query, review.revision, review.obstacle.is_some(), case.preview.is_some()))
}

/// The review in the server's words.
fn as_told(review: &RequestReview) -> AnyView {
    let headline = match review.impact.clone() {
        Some(clauses) => {
            view! { <Headline clauses=clauses.into_iter().map(|words| (in_local_time(&words), None)).collect() /> }
                .into_any()
        }
        None => view! { <Notice>{UNSEEN_EFFECT}</Notice> }.into_any(),
    };
    let caution = |warning: String| view! { <Notice tone=Tone::Warning>{quoted(&warning)}</Notice> };
    view! { {headline}{review.warnings.iter().map(|it| caution(sentence(it))).collect_view()}{lines(&review.steps)} }
        .into_any()
}

fn lines(lines: &[String]) -> AnyView {
    let items = lines.iter().map(|line| view! { <li>{quoted(line)}</li> }).collect_view();
    (!lines.is_empty()).then(|| view! { <ul class="sentences" tabindex="0">{items}</ul> }).into_any()
}

/// The steps of a change that was not made, for a reader who is sent them and does not decide it.
#[component]
pub fn Proposed(subject: Subject) -> impl IntoView {
    let steps = Memo::new(move |_| {
        let case = subject.case.get().filter(|case| case.detail.request.state != RequestState::Approved)?;
        Some(case.detail.steps.clone()).filter(|steps| steps.len() > 1)
    });
    move || Some(view! { <section aria-label="Steps"><h3>"Its steps"</h3>{lines(steps.read().as_ref()?)}</section> })
}
