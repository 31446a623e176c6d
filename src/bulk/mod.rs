//! Bulk assignment: where, what, and the effect, which follows the form as it is filled in.

mod census;
mod fields;
mod form;
mod now;

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{Action, Assignment, Edit, ElementId, Kind, Selection, Skip};

use self::census::Census;
use self::fields::{What, Where};
pub use self::form::Verb;
use self::form::{Form, Scope};
use self::now::Now;
use crate::api::Outcome;
use crate::review::{Summary, Violations, skip_in_words};
use crate::store::{Comparison, Preview, Shared, Store};
use crate::widgets::{Button, Dialog, ProblemNotice, element_label};

/// What the form opens on.
#[derive(Clone, PartialEq)]
pub struct Targets {
    pub elements: Vec<ElementId>,
    /// Whether it starts with their contents included.
    pub subtree: bool,
}

/// What one more action would do, on top of what is staged.
struct Effect {
    preview: Shared<Preview>,
    comparison: Shared<Comparison>,
    edited: usize,
    skipped: Vec<(Skip, usize)>,
}

impl Effect {
    fn of(store: Store, action: &Action) -> Outcome<Shared<Self>> {
        let (world, preview) = (store.world.get(), store.try_out(std::slice::from_ref(action))?);
        let earlier = store.preview.get().and_then(Result::ok);
        let skipped_earlier =
            |cause| earlier.as_ref().and_then(|earlier| earlier.plan.skipped().get(cause)).map_or(0, Vec::len);
        let skipped = preview
            .plan
            .skipped()
            .iter()
            .map(|(cause, elements)| (*cause, elements.len().saturating_sub(skipped_earlier(cause))));
        let size = |edits: &[Edit]| edits.iter().map(|edit| edit.elements().len()).sum();
        Ok(Shared::new(Self {
            comparison: preview.beyond(&world),
            edited: if earlier.is_some() { size(&world.diff(&preview.after)) } else { size(preview.plan.edits()) },
            skipped: skipped.filter(|&(_, size)| size > 0).collect(),
            preview: preview.clone(),
        }))
    }
}

#[component]
pub fn BulkDialog(
    targets: Targets,
    #[prop(optional)] verb: Verb,
    #[prop(into)] on_close: Callback<()>,
) -> impl IntoView {
    let store = Store::get();
    let world = store.world.get_untracked();
    let has_contents = targets.elements.iter().any(|&id| !world.children(id).is_empty());
    let start = match targets.elements[..] {
        [only] => element_label(&world, only, true),
        ref many => view! { <strong>{format!("{} selected", count(many.len(), "element"))}</strong> }.into_any(),
    };
    let references = StoredValue::new(targets.elements.iter().map(|&id| store.reference(id)).collect::<Vec<_>>());
    let scope = RwSignal::new(Scope { subtree: targets.subtree && has_contents, ..Scope::default() });
    let form = RwSignal::new(Form { verb, ..Form::default() });

    let selection = move |scope: &Scope| Selection {
        elements: references.get_value(),
        subtree: scope.subtree,
        kinds: Kind::ALL
            .into_iter()
            .filter(|kind| !scope.left_out.is_empty() && !scope.left_out.contains(kind))
            .collect(),
        name_contains: scope.name_contains.clone(),
    };
    let count_up = move |scope: &Scope| {
        let world = store.world.get();
        // The copy holds only what its user may see, so there is nothing further to hide.
        let elements = world.select(whocan_core::Actor::Operator, &selection(scope)).unwrap_or_default();
        Shared::new(Census::of(&world, &elements, |id| store.may_view_acl(id)))
    };
    let unfiltered = Memo::new(move |_| Scope { subtree: scope.read().subtree, ..Scope::default() });
    let reachable = Memo::new(move |_| count_up(&unfiltered.get()));
    let census =
        Memo::new(move |_| if scope.get() == unfiltered.get() { reachable.get() } else { count_up(&scope.get()) });
    let action = Memo::new(move |_| {
        let (form, census) = (form.get(), census.get());
        if census.total == 0 {
            return Err("Nothing matches the filter.");
        }
        let edit = form.edit(store.world.read().directory(), census.supported())?;
        Ok(Action::Assign(Assignment {
            to: selection(&scope.get()),
            edit,
            skip_forbidden: true,
            keep_denials: form.keep_denials,
        }))
    });
    let effect = Memo::new(move |_| action.get().map(|action| Effect::of(store, &action)));

    let obstacle = Signal::derive(move || match effect.get() {
        Err(prompt) => Some(prompt.to_owned()),
        Ok(Err(problem)) => Some(problem.detail),
        Ok(Ok(effect)) => (effect.edited == 0).then(|| "This would change nothing.".to_owned()),
    });
    let stage = move |then_review: bool| {
        if let Ok(action) = action.get_untracked() {
            on_close.run(());
            store.stage_or_warn(vec![action]);
            store.reviewing.set(then_review);
        }
    };
    view! {
        <Dialog title="Assign access" class="wide" on_close>
            <div class="body bulk">
                <div class="stack">
                    <section class="stack" aria-label="Where">
                        <h3>"Where"</h3>
                        {start}
                        <Where scope reachable has_contents />
                    </section>
                    <section class="stack" aria-label="What">
                        <h3>"What"</h3>
                        <What form census />
                    </section>
                </div>
                <div class="stack">
                    <section class="stack effect" aria-label="Effect">
                        <h3>"Effect"</h3>
                        <div class="stack" role="status">
                            {move || outcome(effect.get())}
                        </div>
                    </section>
                    <section class="stack now" aria-label="Now" tabindex="0">
                        <h3>{move || format!("Now, on {}", count(census.read().total, "element"))}</h3>
                        <Now
                            census
                            principal=Memo::new(move |_| {
                                form.with(|form| form.principal.filter(|_| form.verb.takes_principal()))
                            })
                        />
                    </section>
                </div>
            </div>
            <footer>
                <button on:click=move |_| on_close.run(())>"Cancel"</button>
                <Button obstacle on_press=move |()| stage(false)>
                    "Stage"
                </Button>
                <Button class="primary" obstacle on_press=move |()| stage(true)>
                    "Review…"
                </Button>
            </footer>
        </Dialog>
    }
}

fn outcome(effect: Result<Outcome<Shared<Effect>>, &'static str>) -> AnyView {
    match effect {
        Err(prompt) => view! { <p class="quiet">{prompt}</p> }.into_any(),
        Ok(Err(problem)) => view! { <ProblemNotice problem=Some(problem) /> }.into_any(),
        Ok(Ok(effect)) => {
            let skipped = effect
                .skipped
                .iter()
                .map(|&(cause, size)| format!(" {} skipped: {}.", count(size, "element"), skip_in_words(cause)));
            let words = format!("{} to change.{}", count(effect.edited, "element"), skipped.collect::<String>());
            view! {
                <Summary comparison=effect.comparison.clone() />
                <p class="quiet">{words}</p>
                <Violations preview=effect.preview.clone() />
            }
            .into_any()
        }
    }
}
