//! One cause's findings. The chosen one opens to show its fix and its elements.

use leptos::prelude::*;
use whocan_core::wording::{count, number};
use whocan_core::{Capability, Cause, ElementId, Finding, Needle, Severity};

use crate::panels::proposal::Proposal;
use crate::platform::browser::focus;
use crate::platform::nav::Nav;
use crate::platform::slices::in_slices;
use crate::store::{Shared, Store};
use crate::widgets::{Button, Check, Empty, Glyph, Icon, Listbox, SearchBox, cursor_on, element_label, position};

/// A fix of more elements than this takes long enough to be worked out only on request.
const PREVIEWED_UNASKED: usize = 20_000;
const ROWS_IN_VIEW: usize = 8;

/// Findings drawn at first, and at each request for more.
const PAGE: usize = 50;

/// The URL names a finding by its first element, which no other finding of the cause has.
fn key(finding: &Finding) -> String {
    finding.elements.first().map(ElementId::to_string).unwrap_or_default()
}

/// The positions of the open or the accepted findings that the filter admits, the most serious first.
fn ranked(findings: &[Finding], accepted: bool, filter: &str) -> Vec<usize> {
    let needle = Needle::new(filter);
    let mut ranked = Vec::new();
    for severity in Severity::ALL {
        let is_listed =
            |it: &Finding| (it.accepted, it.severity) == (accepted, severity) && needle.matches(&it.sentence);
        ranked.extend((0..findings.len()).filter(|&position| is_listed(&findings[position])));
    }
    ranked
}

pub fn severity_chip(severity: Severity, text: String) -> AnyView {
    let class = match severity {
        Severity::High => "chip severity loss",
        Severity::Medium => "chip severity caution",
        _ => "chip severity",
    };
    view! { <span class=class>{text}</span> }.into_any()
}

#[component]
pub fn FindingList(cause: Cause, #[prop(into)] findings: Signal<Shared<Vec<Finding>>>) -> impl IntoView {
    let nav = Nav::get();
    let (wanted, filter) = (nav.watch::<String>("finding"), nav.watch::<String>("q"));
    let filter = Signal::derive(move || filter.get().unwrap_or_default());
    // Each list keeps the findings that its positions are of.
    let [open, accepted] = [false, true]
        .map(|accepted| Memo::new(move |_| (findings.get(), ranked(&findings.read(), accepted, &filter.read()))));
    let chosen = Memo::new(move |_| {
        let ((findings, open), wanted) = (&*open.read(), wanted.get());
        let first = wanted.as_ref().and_then(|key| key.parse().ok()).map(ElementId);
        let named = findings.iter().position(|finding| finding.elements.first() == first.as_ref());
        named.or(open.first().copied()).filter(|_| wanted.as_deref() != Some("none"))
    });
    let is_empty = move |list: Ranking| list.read().1.is_empty();
    let none = move || {
        let title = if filter.read().is_empty() { "Nothing open" } else { "No open finding matches" };
        view! { <Empty glyph=if filter.read().is_empty() { Glyph::CHECK } else { Glyph::SEARCH } title /> }
    };
    let narrow = move |text: String| nav.adjust(&[("cause", cause.name()), ("q", &text), ("finding", "")]);
    view! {
        <Show when=move || { findings.read().len() > PAGE / 5 || !filter.read().is_empty() }>
            <SearchBox label="Filter findings" value=filter on_input=narrow />
        </Show>
        <Show when=move || !is_empty(open) fallback=none>
            <Pages label="Open findings" ranking=open chosen />
        </Show>
        <Show when=move || !is_empty(accepted)>
            <header>
                <h3>"Accepted"</h3>
                <p class="quiet">"Each opens again by itself if its facts change."</p>
            </header>
            <Pages label="Accepted findings" ranking=accepted chosen />
        </Show>
    }
}

type Ranking = Memo<(Shared<Vec<Finding>>, Vec<usize>)>;

/// The first pages of a list, and the chosen finding wherever in the list it is.
#[component]
fn Pages(label: &'static str, ranking: Ranking, chosen: Memo<Option<usize>>) -> impl IntoView {
    let limit = RwSignal::new(PAGE);
    let shown = Memo::new(move |_| {
        let (ranking, limit, chosen) = (ranking.read(), limit.get(), chosen.get());
        let shown = ranking.1.iter().enumerate().filter(|&(rank, &position)| rank < limit || Some(position) == chosen);
        (ranking.0.clone(), Vec::from_iter(shown.map(|(_, &position)| position)))
    });
    // A row is drawn again when the findings are, and otherwise keeps its focus.
    let findings = Memo::new(move |_| shown.read().0.clone());
    let rows = move || {
        let findings = findings.get();
        let each = {
            let findings = findings.clone();
            move || if shown.read().0 == findings { shown.read().1.clone() } else { Vec::new() }
        };
        let row = move |position: usize| {
            let is_open = Memo::new(move |_| chosen.get() == Some(position));
            view! { <Item finding=findings[position].clone() is_open /> }
        };
        view! { <For each key=|position| *position children=row /> }
    };
    let left = move || ranking.read().1.len() - shown.read().1.len().min(ranking.read().1.len());
    view! {
        <ul class="finding-list" aria-label=label>
            {rows}
        </ul>
        <Show when=move || { left() > 0 }>
            <button type="button" on:click=move |_| *limit.write() += PAGE>
                {move || format!("Show more ({} left)", number(left()))}
            </button>
        </Show>
    }
}

#[component]
fn Item(finding: Finding, is_open: Memo<bool>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let (cause, severity, sentence) = (finding.cause, finding.severity, finding.sentence.clone());
    let finding = StoredValue::new(finding);
    let toggle = move |_| {
        let key = if is_open.get_untracked() { "none".to_owned() } else { key(&finding.read_value()) };
        nav.adjust(&[("cause", cause.name()), ("finding", &key), ("on", "")]);
    };
    view! {
        <li>
            <button aria-expanded=move || is_open.get().to_string() on:click=toggle>
                <Icon glyph=Glyph::CHEVRON_RIGHT />
                <span>{sentence}</span>
                {severity_chip(severity, severity.to_string())}
            </button>
            <Show when=move || is_open.get()>
                <Show when=move || store.standing.read().is_manager>
                    <Remedy finding />
                </Show>
                <Elements finding />
            </Show>
        </li>
    }
}

#[component]
fn Remedy(finding: StoredValue<Finding>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let (cause, accepted, size) = finding.with_value(|found| (found.cause, found.accepted, found.elements.len()));
    // The finding is about to go, and would take the focus and perhaps the cause with it.
    let move_on = move |()| {
        nav.adjust(&[("cause", cause.name()), ("finding", "")]);
        focus("findings");
    };
    let settle = move || {
        let press = move |()| {
            let action = finding.with_value(if accepted { Finding::reopen } else { Finding::accept });
            store.stage_or_warn(vec![action]);
            move_on(());
        };
        let obstacle = Signal::derive(move || store.lack(Capability::Configure));
        view! {
            <Button obstacle on_press=press>
                {if accepted { "Reopen" } else { "Accept as it is" }}
            </Button>
        }
    };
    let is_previewed = RwSignal::new(!accepted && size <= PREVIEWED_UNASKED);
    let only_narrows = RwSignal::new(false);
    let proposal = move || {
        let only_narrows = only_narrows.get();
        let fix = move || async move {
            let (world, elements) = (store.world.get(), finding.read_value().elements.clone());
            let fixing = world.fixing(cause, &elements);
            let mut fixing = if only_narrows { fixing.narrowing() } else { fixing };
            in_slices(|| fixing.advance(), |_| ()).await;
            fixing.finish()
        };
        let actions = Callback::new(move |()| Box::pin(fix()) as _);
        let (verb, otherwise) = match only_narrows {
            true => ("Take the extra access away", "It gives nothing that its container does not."),
            false => (cause.remedy(), "There is no obvious fix. Choose an element to edit its ACL yourself."),
        };
        view! {
            <Proposal actions verb otherwise on_staged=move_on is_fix=true>
                {settle()}
            </Proposal>
        }
    };
    let unasked = move || {
        view! {
            <div class="cluster proposal">
                <button on:click=move |_| is_previewed.set(true)>"Preview the fix"</button>
                {settle()}
            </div>
        }
    };
    view! {
        <Show when=move || is_previewed.get() fallback=unasked>
            <Show when=move || cause == Cause::DiffersFromContainer>
                <Check checked=only_narrows on_change=move |is_on| only_narrows.set(is_on)>
                    "Only take access away"
                </Check>
            </Show>
            {proposal}
        </Show>
    }
}

#[component]
fn Elements(finding: StoredValue<Finding>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let (cause, size) = finding.with_value(|finding| (finding.cause, finding.elements.len()));
    let on = nav.watch::<u32>("on");
    let cursor = cursor_on(move || position(&finding.read_value().elements, on.get().map(ElementId)));
    let inspect = move |index: usize| {
        let id = finding.read_value().elements[index].to_string();
        nav.adjust(&[("cause", cause.name()), ("on", &id), ("tab", "acl")]);
    };
    let row = move |index: usize| element_label(&store.world.read(), finding.read_value().elements[index], true);
    view! {
        <p class="quiet">{count(size, "element")}". Choose one to see its ACL."</p>
        <div class="found" style:height=format!("calc({} * var(--row) + 2px)", size.min(ROWS_IN_VIEW))>
            <Listbox label="Elements of this finding" count=size row cursor on_choose=inspect on_move=inspect />
        </div>
    }
}
