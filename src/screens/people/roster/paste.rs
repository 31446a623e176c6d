//! Selecting by a pasted list: straight onto the screen, or in a dialog.

use leptos::ev;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::Element;
use whocan_core::wording::{count, number};

use super::Roster;
use super::pasted::{Pasted, is_list};
use crate::platform::api::problem;
use crate::store::{Store, Toasts};
use crate::widgets::{Button, Cancel, Dialog, Notice, ProblemNotice, Roll, Tone};

/// Takes what is pasted outside any field, and a list that is pasted into the table's search box.
pub fn listen(roster: Roster) {
    let (store, toasts) = (Store::get(), Toasts::get());
    let listener = window_event_listener(ev::paste, move |event| {
        let text = event.clipboard_data().and_then(|data| data.get_data("text/plain").ok()).unwrap_or_default();
        let target = event.target().and_then(|target| target.dyn_into::<Element>().ok());
        let within = |selector| target.as_ref().is_some_and(|it| it.closest(selector).is_ok_and(|it| it.is_some()));
        let is_for_a_field =
            within("input:not([type=checkbox]), textarea") && !(within(".roster [type=search]") && is_list(&text));
        let is_covered = document().query_selector("dialog[open]").is_ok_and(|dialog| dialog.is_some());
        if is_for_a_field || is_covered || text.trim().is_empty() {
            return;
        }
        event.prevent_default();
        match Pasted::read(store.world.get_untracked().directory(), &text) {
            Ok(pasted) => roster.show_pasted(pasted),
            Err(error) => toasts.problem(&problem(error)),
        }
    });
    on_cleanup(move || listener.remove());
}

/// What a list matched, and what it did not.
fn report(store: Store, pasted: &Pasted) -> AnyView {
    let is_whole = pasted.found.len() == pasted.size();
    let tally = format!("{} of {} matched.", number(pasted.found.len()), count(pasted.size(), "pasted name"));
    let unknown = pasted.unknown.clone();
    let ambiguous = Vec::from_iter(pasted.ambiguous.iter().map(|(item, all)| format!("{item} ({})", all.join(" or "))));
    let lacks_addresses = store.sees_only_part() && unknown.iter().any(|item| item.contains('@'));
    let roll =
        |heading: &'static str, names: Vec<String>| (!names.is_empty()).then(|| view! { <Roll heading names /> });
    view! {
        <Notice tone=if is_whole { Tone::Remark } else { Tone::Warning }>
            <p>
                {tally}
                {lacks_addresses.then_some(" Other people’s addresses are hidden from you, so use their ids.")}
            </p>
            {roll("Matched nobody", unknown)}
            {roll("Matched more than one, so left out", ambiguous)}
        </Notice>
    }
    .into_any()
}

/// Above the table, for as long as it shows only a pasted list.
#[component]
pub fn PastedNotice(roster: Roster) -> impl IntoView {
    let store = Store::get();
    let notice = move || {
        let report = report(store, roster.pasted.read().as_ref()?);
        Some(view! {
            <div class="bar pasted">
                {report} <button on:click=move |_| roster.pasted.set(None)>"Show everyone"</button>
            </div>
        })
    };
    view! {
        <div role="status" aria-label="Pasted list">
            {notice}
        </div>
    }
}

#[component]
pub fn PasteDialog(roster: Roster, on_close: Callback<()>) -> impl IntoView {
    let (store, text) = (Store::get(), RwSignal::new(String::new()));
    let pasted = Memo::new(move |_| Pasted::read(store.world.read().directory(), &text.read()).map_err(problem));
    let obstacle = Signal::derive(move || {
        let has_any = pasted.read().as_ref().is_ok_and(|pasted| !pasted.found.is_empty());
        (!has_any).then(|| "The list matches nobody yet.".to_owned())
    });
    let select = move |()| {
        pasted.get_untracked().into_iter().for_each(|pasted| roster.show_pasted(pasted));
        on_close.run(());
    };
    let outcome = move || match &*pasted.read() {
        Ok(pasted) if pasted.size() == 0 => ().into_any(),
        Ok(pasted) => report(store, pasted),
        Err(problem) => view! { <ProblemNotice problem=Some(problem.clone()) /> }.into_any(),
    };
    view! {
        <Dialog title="Select by a list" on_close>
            <div class="body stack">
                <label class="field">
                    "Ids or email addresses" <textarea rows="8" autofocus spellcheck="false" bind:value=text />
                    <small>
                        "One to a line, or with commas or semicolons between them, as in Ada <ada@example.com>; bob. "
                        "You can also paste straight onto the table."
                    </small>
                </label>
                <div role="status">{outcome}</div>
            </div>
            <footer>
                <Cancel on_close />
                <Button class="primary" obstacle on_press=select>
                    "Select them"
                </Button>
            </footer>
        </Dialog>
    }
}
