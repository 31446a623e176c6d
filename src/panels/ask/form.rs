//! The form that asks for access. Nothing in it depends on whether a place that the reader cannot see exists.

use leptos::ev::SubmitEvent;
use leptos::prelude::*;
use whocan_core::wire::{AccessRequest, MAX_REMARK_CHARS};
use whocan_core::{ElementRef, Permission, Permissions, Reasons};

use super::place::{offered, typed_place};
use super::{LENGTHS, LengthSelect, who_decides};
use crate::platform::nav::Nav;
use crate::store::{Need, Store, Task};
use crate::widgets::{Cancel, Check, Dialog, Notice, ProblemNotice, element_label};

#[component]
pub fn AskForm(need: Need, on_close: Callback<()>) -> impl IntoView {
    let (store, nav, task) = (Store::get(), Nav::get(), Task::new());
    let (is_given, needed) = (need.element.is_some(), need.permissions);
    let place = RwSignal::new(need.element);
    let known = Memo::new(move |_| store.committed.read().resolve(place.read().as_ref()?).ok());
    let offer = Memo::new(move |_| offered(known.get().and_then(|id| store.committed.read().kind(id))));
    // Little can be done with what cannot be read or found.
    let held = known.get_untracked().map(|id| store.committed.read_untracked().permissions(store.me, id));
    let ticked = RwSignal::new(((Permission::Read | Permission::List) - held.unwrap_or_default()) | needed);
    let wanted = move || ticked.get() & Permissions::from_iter(offer.get().into_iter().map(|(it, _)| it));
    let (seconds, reason) = (RwSignal::new(None), RwSignal::new(String::new()));
    let obstacle = Memo::new(move |_| match *place.read() {
        None => Some("Say where you need access."),
        _ => wanted().is_empty().then_some("Tick what you need."),
    });
    let send = move |event: SubmitEvent| {
        event.prevent_default();
        let Some(place) = place.get_untracked().filter(|_| obstacle.read_untracked().is_none()) else { return };
        let mut asked = AccessRequest::new(place, untrack(wanted));
        (asked.seconds, asked.reason) = (seconds.get_untracked(), reason.get_untracked().trim().to_owned());
        task.run(async move {
            store.ask(asked).await?;
            on_close.try_run(());
            Ok(())
        });
    };
    let given = move || match (known.get(), place.get()) {
        (Some(id), _) => element_label(&store.committed.read(), id, true),
        (None, Some(ElementRef::Id(id))) => {
            view! { <p>{format!("To what your link leads to (item {id}).")}</p> }.into_any()
        }
        (None, path) => view! { <p>"To "<bdi>{path.as_ref().map(ElementRef::to_string)}</bdi></p> }.into_any(),
    };
    let tick = move |(permission, words): (Permission, &'static str)| {
        let set = move |is_on| ticked.update(|all| *all = if is_on { *all | permission } else { *all - permission });
        view! {
            <Check checked=Signal::derive(move || ticked.get().contains(permission)) on_change=set>
                {words}" "<small>{permission.name()}</small>
            </Check>
        }
    };
    let lengths = Vec::from_iter(["No end"].into_iter().chain(LENGTHS.map(|(label, _)| label)));
    let choose = move |position: usize| seconds.set(position.checked_sub(1).map(|index| LENGTHS[index].1));
    let earlier = move || {
        let element = known.get().map(ElementRef::Id).or_else(|| place.get());
        let pending =
            |it: Permission| store.pending_request(&Need { element: element.clone(), permissions: it.into() });
        let id = wanted().iter().find_map(pending).filter(|_| !task.busy.get())?;
        Some(view! {
            <Notice>
                "You have asked for this already. "
                <a href=nav.request(id) on:click=move |_| on_close.run(())>{format!("Request {id}")}</a>
                " is waiting."
            </Notice>
        })
    };
    view! {
        <Dialog title="Ask for access" class="ask" on_close>
            <form on:submit=send on:input=move |_| task.problem.set(None)>
                <div class="body stack">
                    <Show when=move || !is_given fallback=given>
                        <label class="field">
                            "Where"
                            <input
                                dir="auto"
                                required
                                autofocus
                                placeholder="A link that you were sent, or a path such as /Finance/Budgets"
                                on:input=move |event| place.set(typed_place(&event_target_value(&event)))
                            />
                        </label>
                    </Show>
                    <fieldset>
                        <legend>"What you need"</legend>
                        {move || offer.get().into_iter().map(tick).collect_view()}
                    </fieldset>
                    <LengthSelect options=lengths on_choose=choose />
                    <label class="field">
                        "Reason"
                        <input
                            dir="auto"
                            autofocus=is_given
                            maxlength=MAX_REMARK_CHARS.to_string()
                            placeholder="What do you need it for?"
                            required=move || store.committed.read().reasons() == Reasons::Required
                            bind:value=reason
                        />
                    </label>
                    <p class="quiet">{move || who_decides(store, known.get())}" A length counts from their approval."</p>
                    {earlier}
                    <ProblemNotice problem=task.problem />
                </div>
                <footer>
                    <small role="status">{move || obstacle.get()}</small>
                    <Cancel on_close />
                    <button
                        class="primary"
                        aria-disabled=move || (task.busy.get() || obstacle.read().is_some()).then_some("true")
                    >
                        {move || if task.busy.get() { "Sending…" } else { "Send the request" }}
                    </button>
                </footer>
            </form>
        </Dialog>
    }
}
