//! How a file was read, and what importing it would do.

use std::sync::Arc;

use leptos::prelude::*;
use whocan_core::wording::{count, number};
use whocan_core::{Action, Bundle, ElementId, Kind, NamedEntry, Repository, UserId};
use whocan_files::Import;

use crate::panels::review::{Summary, Violations};
use crate::store::{Shared, Store};
use crate::widgets::{Check, Notice, ProblemNotice, Tone, quoted};

/// Adds `me`, holding what they hold now, to the administrators that the bundle sets.
fn keep(me: UserId, repository: &Repository, bundle: &mut Bundle) {
    let principal = repository.directory().reference(me);
    let held = repository.view(me).permissions(ElementId::CONTENT_ADMIN);
    for element in bundle.elements.iter_mut().filter(|element| element.kind == Kind::ContentAdmin) {
        let entries = element.acl.as_mut().map_or(&mut element.entries, Option::get_or_insert_default);
        entries.retain(|entry| entry.principal != principal);
        entries.push(NamedEntry::allow(principal.clone(), held));
    }
}

#[component]
pub fn Reading(
    import: Shared<Import>,
    create_principals: bool,
    #[prop(into)] on_staged: Callback<()>,
) -> impl IntoView {
    const LINES: usize = 40;
    let store = Store::get();
    let account = import.account.to_string();
    let lines: Vec<_> = account.lines().take(LINES).map(|line| view! { <li>{quoted(line)}</li> }).collect();
    let more = account.lines().count().checked_sub(LINES).filter(|&more| more > 0);
    let as_written = import.clone();
    // A bundle from elsewhere names its own administrators, none of whom may be able to sign in here yet.
    let ousts_me = Memo::new(move |_| {
        let action = || Action::Import { bundle: as_written.bundle.clone(), create_principals };
        as_written.bundle.elements.iter().any(|element| element.kind == Kind::ContentAdmin)
            && store.try_out(&[action()]).is_ok_and(|preview| !preview.after.is_administrator(store.me))
    });
    let keeps_me = RwSignal::new(true);
    let action = move || {
        let mut bundle = import.bundle.clone();
        if ousts_me.get() && keeps_me.get() {
            keep(store.me, &store.world.get(), Arc::make_mut(&mut bundle));
        }
        Action::Import { bundle, create_principals }
    };
    let effect = move || {
        let (world, action) = (store.world.get(), action());
        let preview = match store.try_out(std::slice::from_ref(&action)) {
            Ok(preview) => preview,
            Err(problem) => return view! { <ProblemNotice problem=Some(problem) /> }.into_any(),
        };
        let edits = world.diff(&preview.after).len();
        if edits == 0 {
            return view! {
                <p>
                    <strong>"Nothing to import: the repository is already as the file says."</strong>
                </p>
            }
            .into_any();
        }
        let comparison = preview.beyond(&world);
        let stage = move |_| {
            let action = action.clone();
            on_staged.run(());
            store.stage_for_review(action);
        };
        view! {
            <Summary comparison />
            <Violations preview />
            <div class="cluster">
                <button class="primary" on:click=stage>
                    "Review the import…"
                </button>
                <span class="quiet">{count(edits, "edit")}</span>
            </div>
        }
        .into_any()
    };
    view! {
        <ul class="sentences" tabindex="0" aria-label="How it was read">
            {lines}
            {more.map(|more| view! { <li>{format!("And {} more.", number(more))}</li> })}
        </ul>
        <Show when=move || ousts_me.get()>
            <Notice tone=Tone::Warning>
                "This file says who the administrators are, and you are not among them."
                <Check checked=keeps_me on_change=move |is_on| keeps_me.set(is_on)>
                    "Keep me as an administrator"
                </Check>
            </Notice>
        </Show>
        {effect}
    }
}
