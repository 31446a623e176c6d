//! A change that the console suggests: what it would do on top of what is staged, and the button that stages it.

use std::pin::Pin;

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{Action, Impact, Repository, UserId};

use crate::panels::people::directories::overruled;
use crate::panels::review::{Counted, Headline, LockOut, Violations, clauses, step_in_words, warnings};
use crate::platform::api::Outcome;
use crate::store::words::{in_local_time, sentence};
use crate::store::{Comparison, Preview, Shared, Store};
use crate::widgets::{Button, Later, Notice, ProblemNotice, Tone, Working, quoted, some_of};

const NAMED_PEOPLE: usize = 6;
const NAMED_STEPS: usize = 5;

struct Forecast {
    /// Of what is staged, and then the proposal.
    preview: Shared<Preview>,
    /// How many of its steps are staged already.
    earlier: usize,
    comparison: Shared<Comparison>,
}

/// `None` if there is nothing to do.
async fn effect(store: Store, actions: Vec<Action>) -> Option<Outcome<Shared<Forecast>>> {
    if actions.is_empty() {
        return None;
    }
    let (world, earlier) = (store.world.get(), store.staged_count());
    let preview = store.try_out_in_slices(actions).await;
    Some(preview.map(|preview| Shared::new(Forecast { comparison: preview.beyond(&world), preview, earlier })))
}

fn some_names(repository: &Repository, people: &[UserId]) -> String {
    some_of(people.iter().map(|&user| repository.directory().name_of(user)), NAMED_PEOPLE)
}

fn in_words(preview: &Shared<Preview>, impact: &Impact, steps: &[String]) -> AnyView {
    let side = |term: &'static str, people: &[UserId]| {
        (!people.is_empty()).then(|| {
            view! {
                <dt>{term}</dt>
                <dd>{some_names(impact.after(), people)}</dd>
            }
        })
    };
    let more = (steps.len() > NAMED_STEPS).then(|| format!("and {}", count(steps.len() - NAMED_STEPS, "more step")));
    let steps = steps.iter().take(NAMED_STEPS).cloned().chain(more).map(|step| view! { <p>{in_local_time(&step)}</p> });
    view! {
        <Headline clauses=clauses(impact) />
        <dl class="facts">
            {side("Who gains", impact.gainers())} {side("Who loses", impact.losers())} <dt>"What changes"</dt>
            <dd>{steps.collect_view()}</dd>
        </dl>
        <Violations preview=preview.clone() />
    }
    .into_any()
}

/// What a form's actions would do as one step, on top of what is staged. It follows the form as that is filled in.
#[component]
pub fn Foreseen(actions: Memo<Outcome<Vec<Action>>>) -> impl IntoView {
    let store = Store::get();
    let watch = move || {
        store.world.track();
        actions.with(|_| ());
    };
    let later = Later::sliced(watch, move || effect(store, actions.get().unwrap_or_default()));
    let show = move |effect: &Forecast, impact: &Impact| {
        let (preview, own) = (&effect.preview, effect.earlier..);
        let step = step_in_words(&preview.actions[own.clone()], &preview.plan.steps()[own]);
        let mut cautions = warnings(impact, store.me);
        cautions.extend(overruled(impact.before(), &impact.before().diff(impact.after())));
        let staged = store.preview.get_untracked().and_then(Result::ok);
        let is_new = |warning: &&String| staged.as_ref().is_none_or(|staged| !staged.plan.warnings().contains(warning));
        cautions.extend(preview.plan.warnings().iter().filter(is_new).map(|warning| sentence(warning)));
        let caution = |words: String| view! { <Notice tone=Tone::Warning>{quoted(&words)}</Notice> };
        view! {
            {in_words(preview, impact, &[step])}
            {cautions.into_iter().map(caution).collect_view()}
            <LockOut after=preview.after.clone() />
        }
        .into_any()
    };
    let shown = move || match (actions.with(|actions| actions.as_ref().err().cloned()), later.value.get().flatten()) {
        (Some(lack), _) => view! { <p class="quiet">{quoted(&sentence(&lack.detail))}</p> }.into_any(),
        (None, Some(Ok(effect))) if !later.is_busy.get() => {
            let comparison = effect.comparison.clone();
            view! { <Counted comparison show={move |impact: Shared<Impact>| show(&effect, &impact)} /> }.into_any()
        }
        (None, Some(Err(problem))) if !later.is_busy.get() => {
            view! { <ProblemNotice problem=Some(problem) /> }.into_any()
        }
        _ => view! { <Working what="Working out who gains and loses" /> }.into_any(),
    };
    view! {
        <section class="card" aria-label="Effect">
            <div class="stack" role="status">
                {shown}
            </div>
        </section>
    }
}

/// The children are further buttons.
#[component]
pub fn Proposal(
    /// Works out the actions, in slices if that may take long.
    actions: Callback<(), Pin<Box<dyn Future<Output = Vec<Action>>>>>,
    /// The button's label.
    verb: &'static str,
    /// What to say if there are no actions.
    otherwise: &'static str,
    #[prop(into)] on_staged: Callback<()>,
    /// Whether it is offered as a repair. That is one step, and if it lets anyone in it says so, and is never the obvious
    /// button.
    #[prop(optional)]
    is_fix: bool,
    children: Children,
) -> impl IntoView {
    let store = Store::get();
    let watch = move || store.world.track();
    let later = Later::sliced(watch, move || async move {
        // Actions are planned on the present, so their effect on a past moment would be wrong.
        let is_present = store.moment.read().is_none();
        effect(store, is_present.then(|| actions.run(()))?.await).await
    });
    let obstacle = Signal::derive(move || match later.value.get().filter(|_| !later.is_busy.get()) {
        _ if store.moment.read().is_some() => store.past_obstacle(),
        None => Some("The effect is still being worked out.".to_owned()),
        Some(None) => Some(otherwise.to_owned()),
        Some(Some(outcome)) => outcome.err().map(|problem| problem.detail.clone()),
    });
    let stage = move |()| {
        if let Some(Some(Ok(effect))) = later.value.get_untracked() {
            let actions = effect.preview.actions[effect.earlier..].to_vec();
            match if is_fix { store.stage_as_one(actions) } else { store.stage(actions) } {
                Ok(()) => on_staged.run(()),
                Err(problem) => later.value.set(Some(Some(Err(problem)))),
            }
        }
    };
    let is_narrowing = RwSignal::new(false);
    let is_obvious = move || !is_fix || obstacle.read().is_none() && is_narrowing.get();
    let class = Signal::derive(move || if is_obvious() { "primary" } else { "" });
    let shown = move || match later.value.get() {
        _ if store.moment.read().is_some() => view! { <p class="quiet">{store.past_obstacle()}</p> }.into_any(),
        None => view! { <Working what="Working out who gains and loses" /> }.into_any(),
        Some(None) => view! { <p class="quiet">{otherwise}</p> }.into_any(),
        Some(Some(Err(problem))) => view! { <ProblemNotice problem=Some(problem) /> }.into_any(),
        Some(Some(Ok(effect))) => {
            let comparison = effect.comparison.clone();
            is_narrowing.set(false);
            let show = move |impact: Shared<Impact>| {
                let widens = !impact.gainers().is_empty();
                is_narrowing.set(!widens);
                let caution = "This fix widens access. Check who gains before you stage it.";
                let caution = (is_fix && widens).then(|| view! { <Notice tone=Tone::Warning>{caution}</Notice> });
                let steps = &effect.preview.plan.steps()[effect.earlier..];
                (caution, in_words(&effect.preview, &impact, steps)).into_any()
            };
            view! { <Counted comparison show /> }.into_any()
        }
    };
    view! {
        <section class="stack proposal" aria-label="Effect">
            <div class="stack" role="status">
                {shown}
            </div>
            <div class="cluster">
                <Button class obstacle on_press=stage>
                    {verb}
                </Button>
                {children()}
            </div>
        </section>
    }
}
