//! One request: who asks for what and why, what has become of it, and what its requester can do about that.

use leptos::prelude::*;
use whocan_core::wire::{Request, RequestState};
use whocan_core::wording::list;
use whocan_core::{Capability, ErrorKind};

use super::decision::{Choices, Decision};
use super::effect::Proposed;
use super::words::{fate, state_chip};
use crate::panels::ask::who_decides;
use crate::platform::api::is_refusal;
use crate::platform::browser::{date_time, exact_time, focus, now};
use crate::platform::nav::Nav;
use crate::store::words::{element_path, in_local_time};
use crate::store::{Case, Need, Shared, Store, Task, party_name};
use crate::widgets::{Empty, Glyph, Icon, Notice, ProblemNotice, Tone, Working};

/// The request on show, and the call that is under way about it.
#[derive(Clone, Copy)]
pub struct Subject {
    pub store: Store,
    pub id: u64,
    pub case: Memo<Option<Shared<Case>>>,
    pub request: Memo<Request>,
    pub task: Task,
}

impl Subject {
    fn is_own(self) -> bool {
        self.request.read().requester.number == Some(self.store.me)
    }
}

#[component]
pub fn Detail(id: u64) -> impl IntoView {
    let (store, nav, task, choices) = (Store::get(), Nav::get(), Task::new(), Choices::new());
    let answer = store.open_request(id, Signal::derive(move || choices.query()));
    let case = Memo::new(move |_| answer.get()?.ok());
    let request = Memo::new(move |_| case.get().map(|case| case.detail.request.clone()).unwrap_or_default());
    let subject = Subject { store, id, case, request, task };
    let state = Memo::new(move |_| case.get().map(|case| case.detail.request.state));
    let is_overtaken = RwSignal::new(false);
    Effect::new(move |earlier: Option<bool>| {
        let Request { state, decider, may_decide, .. } = request.get();
        if earlier == Some(true) && state != RequestState::Waiting {
            is_overtaken.set(decider.is_none_or(|decider| decider.number != Some(store.me)));
        }
        may_decide
    });
    // The controls of the earlier state are gone, and the new one says what came of a call that had no answer.
    let moved_on = move |_: &_, earlier: Option<&Option<_>>, _| {
        task.problem.update(|problem| drop(problem.take_if(|problem| !is_refusal(problem))));
        request_animation_frame({
            let was_shown = earlier.is_some_and(Option::is_some);
            move || {
                if was_shown && document().active_element().is_none_or(|focused| focused.tag_name() == "BODY") {
                    focus("request");
                }
            }
        });
    };
    Effect::watch(move || state.get(), moved_on, false);
    let missing = move || match answer.get() {
        Some(Err(problem)) if problem.kind() == ErrorKind::NotFound => view! {
            <Empty glyph=Glyph::SEARCH title="There is no such request">
                <p>"The address is wrong, or the request is not yours to see."</p>
                <button on:click=move |_| nav.set(&[("request", "")])>"Back to the list"</button>
            </Empty>
        }
        .into_any(),
        Some(Err(problem)) => view! { <ProblemNotice problem=Some(problem) /> }.into_any(),
        _ => view! { <Working what="Fetching the request" /> }.into_any(),
    };
    view! {
        <Show when=move || case.read().is_some() fallback=missing>
            {move || heading(request.get())}
            <div class="stack fate" role="status">
                <Show when=move || is_overtaken.get()>
                    <Notice tone=Tone::Warning>"This was closed while you had it open, so there is nothing for you to decide."</Notice>
                </Show>
                {move || standing(subject)}
            </div>
            <Sequels subject />
            <Show
                when=move || request.read().may_decide
                fallback=move || view! { <ProblemNotice problem=task.problem /><Proposed subject /> }
            >
                <Decision subject choices />
            </Show>
        </Show>
    }
}

fn heading(request: Request) -> AnyView {
    let nav = Nav::get();
    view! {
        <header class="stack">
            <div class="spread">
                <h2>{in_local_time(&request.summary)}</h2>
                <button
                    class="plain square put-away"
                    aria-label="Back to the list"
                    on:click=move |_| nav.set(&[("request", "")])
                >
                    <Icon glyph=Glyph::CROSS />
                </button>
            </div>
            <p class="quiet">
                {state_chip(request.state)}
                "Asked by "
                <bdi>{party_name(&request.requester).to_owned()}</bdi>
                {format!(" · {} · request {}", date_time(request.made_at), request.id)}
            </p>
            {quotation(&request.reason)}
        </header>
    }
    .into_any()
}

fn quotation(text: &str) -> AnyView {
    (!text.is_empty()).then(|| view! { <blockquote dir="auto">{text.to_owned()}</blockquote> }).into_any()
}

fn standing(subject: Subject) -> Option<AnyView> {
    let Subject { store, case, .. } = subject;
    let case = case.get()?;
    let request = &case.detail.request;
    let mut words = vec![fate(request, store.me, now(), exact_time)];
    if request.state == RequestState::Waiting && !request.is_in_inbox {
        let is_barred = subject.is_own() && store.standing.read().is_manager;
        words.extend(is_barred.then(|| "It is your own, so someone else must decide it.".to_owned()));
        words.push(match (&case.detail.deciders[..], &request.access) {
            ([], Some(asked)) => who_decides(store, asked.element_id),
            ([], None) => "Someone else who could make the change decides, such as an administrator.".to_owned(),
            (deciders, _) => format!("It has gone to {}.", list(deciders.iter().map(party_name))),
        });
    }
    Some(view! { <p>{words.join(" ")}</p>{quotation(&request.comment)} }.into_any())
}

/// Where the reader can go on to, and what the requester can do next.
#[component]
fn Sequels(subject: Subject) -> impl IntoView {
    let (Subject { store, case, request, task, .. }, nav) = (subject, Nav::get());
    let has_change = Memo::new(move |_| case.get().is_some_and(|case| !case.detail.actions.is_empty()));
    let button = move |label: &'static str, act: fn(Subject)| {
        view! {
            <button aria-disabled=move || task.busy.get().then_some("true") on:click=move |_| act(subject)>
                {label}
            </button>
        }
    };
    let own = move || match request.read().state {
        _ if !subject.is_own() => None,
        RequestState::Waiting => Some(button("Withdraw", |it| it.task.run(it.store.withdraw(it.id)))),
        RequestState::Approved if request.with(|it| it.access.is_none() || it.until.is_none()) => None,
        _ if request.read().access.is_some() => Some(button("Ask again…", ask_again)),
        _ => has_change.get().then(|| button("Put it back in the tray", put_back)),
    };
    let place = move || {
        let world = store.world.get();
        let element = request.read().access.as_ref()?.element_id.filter(|&id| world.contains(id))?;
        Some(view! { <a href=nav.element(&world, element, "")>"Go to "<bdi>{element_path(&world, element)}</bdi></a> })
    };
    let history = move || {
        let revision = request.read().revision.filter(|_| store.may(Capability::ReadHistory))?;
        Some(view! { <a href=nav.screen("/history", &[("rev", &revision.to_string())])>"See it in the history"</a> })
    };
    view! { <div class="cluster sequels">{own}{place}{history}</div> }
}

fn ask_again(Subject { store, request, .. }: Subject) {
    let Some(asked) = request.get_untracked().access else { return };
    let element = asked.element_id.map_or_else(|| asked.element.as_str().into(), Into::into);
    store.requests.asking.set(Some(Need { element: Some(element), permissions: asked.permissions }));
}

fn put_back(Subject { store, case, task, .. }: Subject) {
    case.get_untracked().into_iter().for_each(|case| task.run(store.put_back(case)));
}
