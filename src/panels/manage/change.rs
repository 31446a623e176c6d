//! The way from a dialog to a change: previewed as it is filled in, then committed at once or sent to the review.

use leptos::ev::SubmitEvent;
use leptos::prelude::*;
use whocan_core::wire::Receipt;
use whocan_core::{Action, Code, Context, ElementId, Repository};

use crate::panels::review::Summary;
use crate::platform::api::{Outcome, problem};
use crate::store::words::sentence;
use crate::store::{Store, Task, Toasts};
use crate::widgets::{Cancel, Dialog, Notice, ProblemNotice, Tone, quoted};

/// Trying work out ahead of staged changes to more elements than this would hold up typing.
const MOST_OVERTAKEN: usize = 20_000;

/// Whether the element is as committed, with nothing staged about it.
fn is_settled(committed: &Repository, world: &Repository, id: ElementId) -> bool {
    committed.policy(id) == world.policy(id)
        && (committed.parent(id), committed.name(id)) == (world.parent(id), world.name(id))
        && committed.details(id) == world.details(id)
}

/// Whether actions can be committed ahead of the staged ones: they need none of them, and break none.
fn can_go_first(committed: &Repository, context: Context, actions: &[Action], staged: &[Action]) -> bool {
    committed.preview(context, &[actions, staged].concat()).is_ok_and(|preview| preview.violations().is_empty())
}

/// Whether the actions have to join the tray: they collide with a commit made since their form was opened, or they or
/// the `involved` elements depend on what is staged, or may.
fn must_wait(store: Store, actions: &[Action], involved: &[ElementId]) -> bool {
    if store.is_overtaken(actions) {
        return true;
    }
    let Some(Ok(staged)) = store.preview.get() else { return false };
    let committed = store.committed.get();
    staged.plan.edits().iter().map(|edit| edit.elements().len()).sum::<usize>() > MOST_OVERTAKEN
        || !involved.iter().all(|&id| is_settled(&committed, &staged.after, id))
        || !can_go_first(&committed, store.context(), actions, &staged.actions)
}

fn send_to_review(store: Store, actions: Vec<Action>) -> Outcome<()> {
    store.stage(actions).map(|()| store.review())
}

/// Commits everyday work at once. If it depends on staged changes or is held, it is staged, and there is no receipt.
pub async fn submit(
    store: Store,
    toasts: Toasts,
    actions: Vec<Action>,
    involved: &[ElementId],
) -> Outcome<Option<Receipt>> {
    if store.moment.read_untracked().is_some() || untrack(|| must_wait(store, &actions, involved)) {
        return send_to_review(store, actions).map(|()| None);
    }
    let receipt = match store.commit_now(actions.clone()).await {
        Err(refusal) if matches!(refusal.code, Code::ApprovalNeeded | Code::ReasonNeeded) && !store.has_ended() => {
            send_to_review(store, actions)?;
            store.requests.held.set(Some(refusal).filter(|refusal| refusal.code == Code::ApprovalNeeded));
            return Ok(None);
        }
        outcome => outcome?,
    };
    toasts.say(if receipt.changed { format!("Done: {}.", receipt.summary) } else { "It was already so.".to_owned() });
    Ok(Some(receipt))
}

/// A form that yields actions. A refusal shows before anything is sent.
#[component]
pub fn ChangeDialog(
    #[prop(into)] title: String,
    /// The button that commits at once.
    verb: &'static str,
    /// What the form asks for, or what the reader has still to do.
    actions: Signal<Result<Vec<Action>, &'static str>>,
    /// The elements that the form shows or builds on.
    involved: Signal<Vec<ElementId>>,
    /// Whether the change goes through the review even when nothing else is staged.
    #[prop(optional, into)]
    is_reviewed: Signal<bool>,
    /// Told of an element that was created at once.
    #[prop(optional)]
    on_created: Option<Callback<ElementId>>,
    on_close: Callback<()>,
    children: Children,
) -> impl IntoView {
    let (store, toasts, task) = (Store::get(), Toasts::get(), Task::new());
    let actions = Memo::new(move |_| actions.get());
    // While the commit is under way its own result arrives, against which the form would look like a mistake.
    let preview = Memo::new(move |_| actions.get().ok().filter(|_| !task.busy.get()).map(|all| store.try_out(&all)));
    let objection = Memo::new(move |_| match preview.get()? {
        Ok(preview) if preview.plan.violations().is_empty() => None,
        Ok(preview) => preview.plan.clone().into_plan().err().map(problem),
        Err(problem) => Some(problem),
    });
    let refusal = Signal::derive(move || objection.get().or_else(|| task.problem.get()));
    let is_planned = move || matches!(*preview.read(), Some(Ok(_)));
    let will_wait = Memo::new(move |_| {
        is_reviewed.get() || is_planned() && actions.get().is_ok_and(|all| must_wait(store, &all, &involved.get()))
    });
    // A change that breaks a guardrail may still be staged, since further steps can mend it.
    let is_ready = move || is_planned() && (will_wait.get() || objection.read().is_none());
    Effect::watch(move || actions.track(), move |_, _, _| task.problem.set(None), false);

    let effect = move || {
        // Only where the reader manages access does their copy hold everyone whom the change touches.
        let is_known = is_reviewed.get() && involved.read().iter().all(|&id| store.may_inspect(id));
        let preview = preview.get()?.ok().filter(|preview| is_known && !preview.plan.copies_unseen_acl())?;
        let comparison = preview.beyond(&store.world.get());
        Some(view! {
            <section aria-label="Effect">
                <Summary comparison />
            </section>
        })
    };
    let warnings = move || {
        let preview = preview.get()?.ok().filter(|_| !will_wait.get())?;
        let staged = store.preview.get().and_then(Result::ok);
        let is_own = |warning: &&String| staged.as_ref().is_none_or(|it| !it.plan.warnings().contains(warning));
        let warning = preview.plan.warnings().iter().find(is_own)?.clone();
        Some(view! { <Notice tone=Tone::Warning>{quoted(&sentence(&warning))}</Notice> })
    };
    let confirm = move |event: SubmitEvent| {
        event.prevent_default();
        let (Ok(actions), true) = (actions.get_untracked(), untrack(is_ready)) else { return };
        if is_reviewed.get_untracked() {
            return match send_to_review(store, actions) {
                Ok(()) => on_close.run(()),
                Err(problem) => task.problem.set(Some(problem)),
            };
        }
        let involved = involved.get_untracked();
        task.run(async move {
            let receipt = submit(store, toasts, actions, &involved).await?;
            let created = receipt.and_then(|receipt| receipt.created.first().copied());
            if let Some((id, on_created)) = created.zip(on_created) {
                on_created.try_run(id);
            }
            on_close.try_run(());
            Ok(())
        });
    };
    view! {
        <Dialog title class="manage" on_close>
            <form on:submit=confirm>
                <div class="body stack">{children()}{effect}{warnings}</div>
                <ProblemNotice problem=refusal />
                <footer>
                    <small role="status">{move || actions.get().err()}</small>
                    <Cancel on_close />
                    <button class="primary" aria-disabled=move || (!is_ready()).then_some("true")>
                        {move || if will_wait.get() { "Review…" } else { verb }}
                    </button>
                </footer>
            </form>
        </Dialog>
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::{AclEdit, Actor, Kind};

    use super::*;
    use crate::fixture::{self, element};

    fn folder(parent: &str, name: &str) -> Action {
        Action::Create { kind: Kind::Folder, parent: Some(parent.into()), name: name.into(), acl: None }
    }

    #[test]
    fn work_goes_ahead_of_the_tray_only_if_neither_needs_the_other() {
        let (repository, operator) = (fixture::repository(), Context::new(Actor::Operator, 0));
        let goes_first = |action| can_go_first(&repository, operator, &[action], &[folder("/News", "Drafts")]);
        assert!(goes_first(folder("/News", "Other")));
        assert!(!goes_first(folder("/News/Drafts", "Inner")));
        assert!(!goes_first(Action::Rename { element: "/News".into(), name: "Olds".into() }));
    }

    #[test]
    fn an_element_with_a_staged_acl_is_not_settled() {
        let repository = fixture::repository();
        let edit = [Action::assign("/News", AclEdit::RemoveAcl)];
        let plan = repository.plan(Context::new(Actor::Operator, 0), &edit).unwrap();
        assert!(!is_settled(&repository, plan.after(), element(&repository, "/News")));
        assert!(is_settled(&repository, plan.after(), element(&repository, "/Vault")));
    }
}
