//! Bulk assignment: where, what, and the effect, which follows the form as it is filled in.

mod census;
mod effect;
mod form;
mod now;
mod places;
mod what;

use leptos::prelude::*;
use whocan_core::ElementId;
use whocan_core::wording::count;

use self::census::Census;
use self::effect::{Effect, outcome};
pub use self::form::Verb;
use self::form::{Form, Scope};
use self::now::Now;
use self::places::Where;
use self::what::What;
use crate::store::{Shared, Store, Toasts};
use crate::widgets::{Button, Cancel, Dialog, confirm_choices};

/// What the form opens on.
#[derive(Clone, PartialEq)]
pub struct Targets {
    pub elements: Vec<ElementId>,
    /// Whether it starts with their contents included.
    pub subtree: bool,
}

#[component]
pub fn BulkDialog(
    targets: Targets,
    #[prop(optional)] verb: Verb,
    #[prop(into)] on_close: Callback<()>,
) -> impl IntoView {
    let (store, toasts) = (Store::get(), Toasts::get());
    let places = RwSignal::new(targets.elements);
    let has_contents = Memo::new(move |_| {
        let world = store.world.get();
        places.read().iter().any(|&id| !world.children(id).is_empty())
    });
    let scope = RwSignal::new(Scope { subtree: targets.subtree && has_contents.get_untracked(), ..Scope::default() });
    let form = RwSignal::new(Form { verb, ..Form::default() });
    let end = RwSignal::new(Ok(None));
    store.on_renumbering(move |renumbering| {
        places.update(|places| *places = renumbering.elements(places));
        scope.update(|scope| scope.except = renumbering.elements(&scope.except));
        form.update(|form| {
            form.principals = form.principals.iter().filter_map(|&who| renumbering.principal(Some(who))).collect();
            form.successor = renumbering.principal(form.successor);
        });
    });

    let extent_of = move |scope: &Scope| {
        // An element that is only staged is named by its path, which a rename changes.
        store.world.track();
        scope.extent(&places.read(), &|id| store.reference(id))
    };
    let count_up = move |scope: &Scope| {
        let world = store.world.get();
        Shared::new(Census::of(&world, &extent_of(scope).elements(&world), |id| store.may_view_acl(id)))
    };
    let unfiltered = Memo::new(move |_| scope.read().unfiltered());
    let reachable = Memo::new(move |_| count_up(&unfiltered.get()));
    // The filters apply only while the form shows them.
    let has_filters = Memo::new(move |_| reachable.read().total > 1);
    let applied = Memo::new(move |_| if has_filters.get() { scope.get() } else { unfiltered.get() });
    let census =
        Memo::new(move |_| if applied.get() == unfiltered.get() { reachable.get() } else { count_up(&applied.get()) });
    let assignments = Memo::new(move |_| {
        let (form, census) = (form.get(), census.get());
        if census.total == 0 {
            return Err(if places.read().is_empty() { "Choose where." } else { "Nothing matches the filter." });
        }
        let edits = form.edits(store.world.read().directory(), census.supported(), end.get())?;
        let extent = extent_of(&applied.get());
        Ok(Vec::from_iter(edits.into_iter().map(|edit| extent.clone().assign(edit, form.keep_denials))))
    });
    let for_new_documents = Memo::new(move |_| {
        let world = store.world.get();
        Vec::from_iter(assignments.get().iter().flatten().filter_map(|action| action.for_new_documents(&world)))
    });
    let concerns_new_documents = Memo::new(move |_| !for_new_documents.read().is_empty());
    let actions = Memo::new(move |_| {
        let companions = if form.read().leaves_new_documents { Vec::new() } else { for_new_documents.get() };
        assignments.get().map(|assignments| [assignments, companions].concat())
    });
    let effect = Memo::new(move |_| actions.get().map(|actions| Effect::of(store, &actions)));

    let principals = Memo::new(move |_| {
        form.with(|form| if form.verb.takes_principal() { form.principals.clone() } else { Vec::new() })
    });
    let obstacle = Signal::derive(move || match effect.get() {
        Err(prompt) => Some(prompt.to_owned()),
        Ok(Err(problem)) => Some(problem.detail.clone()),
        Ok(Ok(effect)) => (effect.edited == 0).then(|| "This would change nothing.".to_owned()),
    });
    let stage = move |then_review: bool| {
        if confirm_choices()
            && let Ok(actions) = actions.get_untracked()
        {
            on_close.run(());
            match store.stage_as_one(actions) {
                Ok(()) if then_review => store.review(),
                Ok(()) => {}
                Err(problem) => toasts.problem(&problem),
            }
        }
    };
    view! {
        <Dialog title="Assign access" class="wide" on_close>
            <div class="body bulk">
                <div class="stack">
                    <section class="stack" aria-label="Where">
                        <h3>"Where"</h3>
                        <Where places scope reachable has_contents has_filters />
                    </section>
                    <section class="stack" aria-label="What">
                        <h3>"What"</h3>
                        <What form end census concerns_new_documents />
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
                        <Now census principals />
                    </section>
                </div>
            </div>
            <footer>
                <Cancel on_close />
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
