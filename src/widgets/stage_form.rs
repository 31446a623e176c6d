//! A dialog whose form ends in staged actions, and stays open to say why they were refused.

use leptos::prelude::*;
use whocan_core::Action;

use super::{Cancel, Dialog, ProblemNotice, confirm_choices};
use crate::platform::api::Outcome;
use crate::store::Store;

#[component]
pub fn StageForm(
    #[prop(into)] title: String,
    /// What the form asks for as it now stands.
    actions: Callback<(), Outcome<Vec<Action>>>,
    #[prop(optional)] on_staged: Option<Callback<()>>,
    /// Whether the actions are one step in the tray.
    #[prop(optional)]
    as_one: bool,
    on_close: Callback<()>,
    children: Children,
) -> impl IntoView {
    let (store, problem) = (Store::get(), RwSignal::new(None));
    // A refusal is of the form as it stood, and stays only for as long as that does.
    Effect::new(move || {
        if problem.read().is_some() {
            let asked = Memo::new(move |_| actions.run(()));
            Effect::watch(move || asked.get(), move |_, _, _| problem.set(None), false);
        }
    });
    let stage = move |then_review: bool| {
        if !confirm_choices() {
            return;
        }
        let put = |actions| if as_one { store.stage_as_one(actions) } else { store.stage(actions) };
        if let Err(refusal) = untrack(|| actions.run(())).and_then(put) {
            return problem.set(Some(refusal));
        }
        if let Some(on_staged) = on_staged {
            on_staged.run(());
        }
        on_close.run(());
        if then_review {
            store.review();
        }
    };
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        stage(true);
    };
    view! {
        <Dialog title on_close>
            <form on:submit=submit on:input=move |_| problem.set(None)>
                <div class="body stack">{children()}<ProblemNotice problem /></div>
                <footer>
                    <Cancel on_close />
                    <button type="button" on:click=move |_| stage(false)>
                        "Stage"
                    </button>
                    <button class="primary">"Review…"</button>
                </footer>
            </form>
        </Dialog>
    }
}
