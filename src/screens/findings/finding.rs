//! One cause's findings. The chosen one opens to show its fix and its elements.

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{Capability, Cause, ElementId, Finding};

use crate::panels::proposal::Proposal;
use crate::platform::browser::focus;
use crate::platform::nav::Nav;
use crate::platform::slices::in_slices;
use crate::store::{Shared, Store};
use crate::widgets::{Button, Empty, Glyph, Icon, Listbox, cursor_on, element_label, position};

/// A fix of more elements than this takes long enough to be worked out only on request.
const PREVIEWED_UNASKED: usize = 20_000;
const ROWS_IN_VIEW: usize = 8;

/// The URL names a finding by its first element, which no other finding of the cause has.
fn key(finding: &Finding) -> String {
    finding.elements.first().map(ElementId::to_string).unwrap_or_default()
}

#[component]
pub fn FindingList(cause: Cause, findings: Shared<Vec<Finding>>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let (wanted, keys) = (nav.watch::<String>("finding"), findings.iter().map(key).collect::<Vec<_>>());
    let open = findings.iter().take_while(|finding| !finding.accepted).count();
    let chosen = Memo::new(move |_| match wanted.get() {
        Some(wanted) if wanted == "none" => None,
        wanted => keys.iter().position(|key| Some(key) == wanted.as_ref()).or((open > 0).then_some(0)),
    });
    let item = |index: usize| {
        let finding = StoredValue::new(findings[index].clone());
        let is_open = Memo::new(move |_| chosen.get() == Some(index));
        let toggle = move |_| {
            let key = if is_open.get_untracked() { "none".to_owned() } else { key(&finding.read_value()) };
            nav.adjust(&[("cause", cause.name()), ("finding", &key), ("on", "")]);
        };
        view! {
            <li>
                <button aria-expanded=move || is_open.get().to_string() on:click=toggle>
                    <Icon glyph=Glyph::CHEVRON_RIGHT />
                    <span>{findings[index].sentence.clone()}</span>
                </button>
                <Show when=move || is_open.get()>
                    <Show when=move || store.standing.read().is_manager>
                        <Remedy finding />
                    </Show>
                    <Elements finding />
                </Show>
            </li>
        }
    };
    let list = |label: &'static str, range: std::ops::Range<usize>| {
        view! {
            <ul class="finding-list" aria-label=label>
                {range.map(item).collect_view()}
            </ul>
        }
        .into_any()
    };
    let accepted = (open < findings.len()).then(|| {
        view! {
            <header>
                <h3>"Accepted"</h3>
                <p class="quiet">"Each opens again by itself if its facts change."</p>
            </header>
            {list("Accepted findings", open..findings.len())}
        }
    });
    let none = || view! { <Empty glyph=Glyph::CHECK title="Nothing open" /> }.into_any();
    view! {
        {if open == 0 { none() } else { list("Open findings", 0..open) }}
        {accepted}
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
    let fix = move || async move {
        let (world, elements) = (store.world.get(), finding.read_value().elements.clone());
        let mut fixing = world.fixing(cause, &elements);
        in_slices(|| fixing.advance(), |_| ()).await;
        fixing.finish()
    };
    let actions = Callback::new(move |()| Box::pin(fix()) as _);
    let unasked = move || {
        view! {
            <div class="cluster proposal">
                <button on:click=move |_| is_previewed.set(true)>"Preview the fix"</button>
                {settle()}
            </div>
        }
    };
    let otherwise = "There is no obvious fix. Choose an element to edit its ACL yourself.";
    view! {
        <Show when=move || is_previewed.get() fallback=unasked>
            <Proposal actions verb=cause.remedy() otherwise on_staged=move_on>
                {settle()}
            </Proposal>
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
