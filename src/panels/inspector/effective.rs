//! One person's every permission on an element, each with its reason.

use leptos::prelude::*;
use whocan_core::{Capability, Decision, Effect, ElementId, Kind, Permission, Phrase, Principal, Repository, UserId};

use super::flips::Flips;
use crate::panels::history::SinceWhen;
use crate::platform::browser::{focus, unique_id};
use crate::store::Store;
use crate::store::words::until;
use crate::widgets::{AskButton, ElementLink, Notice, PrincipalLink, Tone, Unmanaged, ViewAsPicker, effect_mark};

#[component]
pub fn EffectiveAccess(id: ElementId, kind: Kind) -> impl IntoView {
    let store = Store::get();
    let person = Memo::new(move |_| store.view.read().user());
    let is_shown = Memo::new(move |_| person.get() == store.me || store.may_inspect(id));
    let link_only = move || {
        let closed = store.is_viewing_as().then(|| store.barrier(id))??;
        Some(view! {
            <Notice tone=Tone::Warning>
                "Direct link only: they lack LIST on " <ElementLink id=closed />
                ", so an application that lists from the top will not lead them here. This console still shows it to them."
            </Notice>
        })
    };
    view! {
        <div class="stack padded">
            <Show when=move || store.may(Capability::Inspect)>
                <div class="spread">
                    <span class="quiet">"For the person"</span>
                    <ViewAsPicker label="Person" is_named=true />
                </div>
            </Show>
            <Show when=move || is_shown.get() fallback=|| view! { <Unmanaged /> }>
                <ul class="decisions">
                    {kind
                        .permissions()
                        .iter()
                        .map(|permission| view! { <Verdict person permission id /> })
                        .collect_view()}
                </ul>
                {link_only}
            </Show>
        </div>
    }
}

/// What the reader can go on to ask about a decision.
#[derive(Clone, Copy, PartialEq)]
enum Question {
    Flip,
    Since,
}

#[component]
fn Verdict(person: Memo<UserId>, permission: Permission, id: ElementId) -> impl IntoView {
    let store = Store::get();
    let decision = Memo::new(move |_| store.viewed_world.get().decide(person.get(), permission, id));
    let is_allowed = move || decision.read().is_allowed();
    // A group's new member has no past, and nothing can be staged for them.
    let is_real = move || store.viewed_group.read().is_none();
    let is_staged = move || {
        is_real()
            && store.moment.read().is_none()
            && is_allowed() != store.committed.read().is_authorized(person.get(), permission, id)
    };
    let reason = move || {
        if store.may_view_acl(id) {
            explanation(&decision.get(), (!is_real()).then(|| person.get().into()))
        } else {
            "the reason is in an ACL that you may not view.".into_any()
        }
    };
    let end = move || {
        let end_in = |state: &Repository| state.held_until(person.get(), permission, id);
        let end = end_in(&store.viewed_world.read())?;
        let is_staged = is_real() && store.moment.read().is_none() && end_in(&store.committed.read()) != Some(end);
        let words = format!("Held {}{}.", until(end), if is_staged { ", as staged" } else { "" });
        Some(view! { " "<b class="ends">{words}</b> })
    };
    let asked = RwSignal::new(None);
    let opener = move |question: Question, label: Signal<&'static str>| {
        let is_open = move || asked.get() == Some(question);
        let toggle = move |_| asked.set((!untrack(is_open)).then_some(question));
        view! {
            <button class="link" aria-expanded=move || is_open().to_string() on:click=toggle>
                {label}
            </button>
        }
    };
    // The chosen way is about to go, and would take the keyboard's place with it.
    let place = StoredValue::new(unique_id());
    let on_staged = move |()| {
        focus(&place.read_value());
        asked.set(None);
    };
    let answer = move || {
        let user = person.get();
        asked.get().filter(|_| is_real()).map(|question| match question {
            Question::Flip => view! { <Flips user permission id on_staged /> }.into_any(),
            Question::Since => view! { <SinceWhen user permission id /> }.into_any(),
        })
    };
    view! {
        <li id=place.get_value() tabindex="-1" aria-label=permission.name()>
            {move || effect_mark(if is_allowed() { Effect::Allow } else { Effect::Deny })}
            <div>
                <h3>
                    {permission.name()}
                    {move || is_staged().then(|| view! { <span class="chip accent">"staged"</span> })}
                </h3>
                <p>
                    <strong>{move || if is_allowed() { "Allowed: " } else { "Denied: " }}</strong>
                    {reason}
                    {end}
                </p>
                <div class="cluster">
                    <Show when=move || {
                        store.viewed.read().is_some() && store.moment.read().is_none() && store.standing.read().is_manager
                    }>
                        {opener(
                            Question::Flip,
                            Signal::derive(move || if is_allowed() { "Take it away…" } else { "Make it so…" }),
                        )}
                    </Show>
                    <Show when=move || {
                        is_real() && !store.is_in_the_future() && store.may_on(Capability::ReadHistory, id) && !is_staged()
                    }>{opener(Question::Since, Signal::stored("Since when?"))}</Show>
                    <AskButton need=store.needing(permission, id) />
                </div>
                {answer}
            </div>
        </li>
    }
}

/// The reason as a sentence in which names are links, but for someone `invented`.
fn explanation(decision: &Decision, invented: Option<Principal>) -> AnyView {
    let phrases = decision.phrases().into_iter().map(|phrase| match phrase {
        Phrase::Text(words) => words.into_any(),
        Phrase::Name(principal) if Some(principal) == invented => "the new member".into_any(),
        Phrase::Name(principal) => view! { <PrincipalLink principal /> }.into_any(),
    });
    phrases.collect_view().into_any()
}
