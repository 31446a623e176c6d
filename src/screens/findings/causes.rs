//! The causes with their counts, and the findings of the chosen one.

use leptos::prelude::*;
use whocan_core::wording::{count, number};
use whocan_core::{Capability, Cause, ElementId, Finding};

use super::finding::{FindingList, severity_chip};
use super::survey::Survey;
use crate::panels::inspector::Inspector;
use crate::platform::nav::Nav;
use crate::store::{Extract, Shared, Store};
use crate::widgets::{Button, Empty, Glyph, Icon, Working};

/// Why the cause deserves a look.
fn concern(cause: Cause) -> &'static str {
    match cause {
        Cause::DiffersFromContainer => {
            "An ACL is copied from its container once. These have parted ways since. A top folder, or one that is kept \
             to a group of its own, is taken to be deliberate."
        }
        Cause::OpenToEveryone => "Every user gets this, including anyone who is added later.",
        Cause::NoAcl => "One repository-wide setting decides these, so changing it changes them all.",
        Cause::NobodyCanRead => "READ is not restricted here, yet nobody else holds it.",
        Cause::NobodyCanManage => "Nobody else holds PROTECT, so every change of access needs an administrator.",
        Cause::NobodyCanPublish => {
            "A document gets PUBLISH from its folder only if the folder names publishers for new documents."
        }
        Cause::EntryDoesNothing => {
            "Without these entries, the same people would be allowed and denied the same things."
        }
        Cause::InactiveUser => "Reactivating the user would bring these entries back to life.",
        Cause::EmptyGroup => "Whoever joins the group gets all of this at once.",
        Cause::AllowOverridesDenial => "A person’s own entry outranks their groups’, so the denial does not stop them.",
        Cause::NotBrowsable => "Some readers lack LIST on a container above, and need a direct link.",
        _ => "",
    }
}

#[component]
pub fn Findings() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let wanted = nav.watch::<Cause>("cause");
    let survey = Survey::new(store, wanted);
    let shown = Memo::new(move |_| {
        wanted.get().or_else(|| Cause::ALL.into_iter().find(|&cause| survey.count(cause, false) > Some(0)))
    });
    let on = nav.watch::<u32>("on");
    let inspected = Memo::new(move |_| on.get().map(ElementId));
    let has_result = Memo::new(move |_| Cause::ALL.into_iter().all(|cause| survey.of(cause).is_some()));
    let middle = move || {
        match shown.get() {
        Some(cause) => view! {
            <header>
                <h2>{cause.title()}</h2>
                <p class="quiet">{concern(cause)}</p>
            </header>
            <Show when=move || survey.of(cause).is_some() fallback=|| view! { <Working what="Looking" /> }>
                <FindingList cause findings=Signal::derive(move || survey.of(cause).unwrap_or(Shared::new(Vec::new()))) />
            </Show>
        }
        .into_any(),
        None if has_result.get() => view! { <AllClear survey /> }.into_any(),
        None => view! { <Working what="Looking" /> }.into_any(),
    }
    };
    view! {
        <div class="browser findings">
            <nav class="causes" aria-label="Causes">
                <Progress survey />
                <div>{Cause::ALL.map(|cause| view! { <CauseLink cause survey shown /> })}</div>
            </nav>
            <section class="listing" id="findings" tabindex="-1" aria-label="Findings">
                {middle}
            </section>
            <Show when=move || inspected.get().is_some()>
                <Inspector element=inspected />
            </Show>
        </div>
    }
}

#[component]
fn CauseLink(cause: Cause, survey: Survey, shown: Memo<Option<Cause>>) -> impl IntoView {
    let nav = Nav::get();
    let tally = move || match survey.count(cause, false) {
        None => view! { <small>"…"</small> }.into_any(),
        Some(0) => view! {
            <span class="clear" role="img" aria-label="none">
                <Icon glyph=Glyph::CHECK />
            </span>
        }
        .into_any(),
        Some(open) => {
            let worst = survey.worst(cause).unwrap_or_default();
            let note = view! { <span class="unseen">{format!(", the worst of {worst} severity")}</span> };
            (severity_chip(worst, number(open)), note).into_any()
        }
    };
    view! {
        <a
            href=move || nav.here(&[("cause", cause.name()), ("finding", ""), ("on", ""), ("q", "")])
            aria-current=move || (shown.get() == Some(cause)).then_some("true")
        >
            <span>{cause.title()}</span>
            {tally}
        </a>
    }
}

#[component]
fn Progress(survey: Survey) -> impl IntoView {
    let store = Store::get();
    let export = move |()| untrack(|| export(store, survey));
    let obstacle = Signal::derive(move || (!survey.is_complete()).then(|| "Not every check is done yet.".to_owned()));
    view! {
        <header class="spread">
            <strong role="status">
                {move || match survey.is_complete() {
                    true if store.sees_only_part() => count(survey.total(false), "open finding") + " on what you manage",
                    true => count(survey.total(false), "open finding"),
                    false => "Checking…".to_owned(),
                }}
            </strong>
            <Show when=move || !survey.is_complete()>
                <progress aria-label="Checks done" max=Cause::ALL.len() value=move || survey.done() />
            </Show>
            <Button class="plain square" obstacle on_press=export>
                <Icon glyph=Glyph::DOWNLOAD />
                <span class="unseen">"Export all findings as CSV"</span>
            </Button>
        </header>
    }
}

fn export(store: Store, survey: Survey) {
    let world = store.world.get();
    let found: Vec<_> = Cause::ALL.into_iter().filter_map(|cause| survey.of(cause)).collect();
    let rows_of = move |Finding { cause, accepted, sentence, elements, severity, .. }| {
        let (world, status) = (world.clone(), if accepted { "accepted" } else { "open" });
        elements.into_iter().filter_map(move |id| {
            let (kind, path) = (world.kind(id)?.to_string(), world.path(id));
            Some(vec![cause.to_string(), status.to_owned(), kind, path, sentence.clone(), severity.to_string()])
        })
    };
    let rows = found.into_iter().flat_map(Shared::items).flat_map(rows_of);
    store.save_csv(
        &store.file_name(Extract::of("findings").partial(store.sees_only_part())),
        &["cause", "status", "kind", "path", "finding", "severity"],
        Box::new(rows),
    );
}

#[component]
fn AllClear(survey: Survey) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let accepted = move || {
        let first = Cause::ALL.into_iter().find(|&cause| survey.count(cause, true) > Some(0))?;
        let words = count(survey.total(true), "accepted finding");
        Some(view! {
            <p>
                <a href=nav.here(&[("cause", first.name())])>{words}</a>
            </p>
        })
    };
    let checked = move || {
        let elements = match store.may_everywhere(Capability::SeeFindings) {
            true => count(store.world.read().element_count(), "element"),
            false => "what you manage".to_owned(),
        };
        format!("{} checks on {elements} leave nothing open.", Cause::ALL.len())
    };
    view! {
        <Empty glyph=Glyph::CHECK title="All clear">
            <p>{checked}</p>
            {accepted}
            <p hidden=move || !store.may(Capability::SeeGovernance)>
                <a href=move || nav.here(&[("show", "guardrails")])>"Keep it that way with guardrails"</a>
            </p>
        </Empty>
    }
}
