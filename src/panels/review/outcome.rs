//! What the review shows: the headline, the cautions, and the change by person, element and step.

use leptos::prelude::*;
use whocan_core::Impact;
use whocan_core::wording::number;

use super::outlook::Outlook;
use super::steps::{Spans, Steps};
use super::tray::ALREADY_SO;
use super::{ByElement, ByPerson, ExportImpact, Headline, Lines, PlainList, Violations, headline, skip_in_words};
use crate::panels::history::Edits;
use crate::panels::people::directories::overruled;
use crate::store::words::sentence;
use crate::store::{Preview, Shared, Store};
use crate::widgets::{Notice, Tabs, Tone, element_label, quoted};

/// How many of a plan's own warnings are spelled out.
const NOTES: usize = 2;

pub const UNSEEN_EFFECT: &str = "Who else gains or loses by this is shown only to those who manage these elements.";

#[component]
pub fn Outcome(
    preview: Shared<Preview>,
    spans: Spans,
    impact: Shared<Impact>,
    /// The tab that the reader has chosen, which outlasts one preview.
    tab: RwSignal<Option<&'static str>>,
    /// Takes out a step. An approver may not.
    remove: Option<Callback<usize>>,
    /// What an export of it is called.
    #[prop(into)]
    name: String,
) -> impl IntoView {
    let store = Store::get();
    let mut cautions = headline::warnings(&impact, store.me);
    cautions.extend(preview.plan.edits().is_empty().then(|| ALREADY_SO.to_owned()));
    cautions.extend(overruled(impact.before(), preview.plan.edits()));
    cautions.extend(preview.plan.warnings().iter().take(NOTES).map(|note| sentence(note)));
    let more = preview.plan.warnings().len().saturating_sub(NOTES);
    cautions.extend((more > 0).then(|| format!("And {} more like these.", number(more))));
    let skipped: Vec<_> = preview
        .plan
        .skipped()
        .iter()
        .flat_map(|(&cause, elements)| elements.iter().map(move |&id| (id, cause)))
        .collect();
    let mut tabs = vec![
        ("people", format!("People ({})", number(impact.people().len()))),
        ("elements", format!("Elements ({})", number(impact.element_count()))),
        ("edits", "Before and after".to_owned()),
        ("steps", format!("Steps ({})", number(spans.len()))),
    ];
    let outlook = Shared::new(impact.outlook());
    tabs.splice(2..2, (!outlook.is_empty()).then(|| ("later", "Later".to_owned())));
    tabs.extend((!skipped.is_empty()).then(|| ("skipped", format!("Skipped ({})", number(skipped.len())))));
    let first = match impact.is_empty() {
        true if outlook.iter().any(|later| !later.impact.is_empty()) => "later",
        true => "steps",
        false => "people",
    };
    let keys = Vec::from_iter(tabs.iter().map(|&(key, _)| key));
    let current = Memo::new(move |_| tab.get().filter(|tab| keys.contains(tab)).unwrap_or(first));
    let remove = remove.map(|remove| {
        Callback::new(move |step| {
            tab.set(Some("steps"));
            remove.run(step);
        })
    });
    let clauses = headline::clauses_with(&impact, &outlook);
    let (after, exported) = (preview.after.clone(), impact.clone());
    let violations = view! {
        <Violations preview=preview.clone() />
        <super::LockOut after=preview.after.clone() />
    };
    let skipped = Lines::new(skipped, move |&(id, cause)| {
        (element_label(&after, id, true), view! { <small class="trailing">{skip_in_words(cause)}</small> }.into_any())
    });
    let panel = move || match current.get() {
        "people" => view! { <ByPerson impact=impact.clone() /> }.into_any(),
        "elements" => view! { <ByElement impact=impact.clone() /> }.into_any(),
        "edits" => view! { <Edits impact=impact.clone() /> }.into_any(),
        "later" => view! { <Outlook outlook=outlook.clone() /> }.into_any(),
        "skipped" => view! { <PlainList label="Skipped elements" lines=skipped.clone() /> }.into_any(),
        _ => view! { <Steps preview=preview.clone() spans=spans.clone() remove /> }.into_any(),
    };
    view! {
        <div class="spread top-aligned">
            <Headline clauses />
            <ExportImpact impact=exported name />
        </div>
        {violations}
        {cautions
            .into_iter()
            .map(|caution| view! { <Notice tone=Tone::Warning>{quoted(&caution)}</Notice> })
            .collect_view()}
        <div class="framed">
            <Tabs label="Details of the change" tabs current on_select=move |key| tab.set(Some(key))>
                {panel}
            </Tabs>
        </div>
    }
}
