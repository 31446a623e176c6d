//! An impact by person and by element: a list, and beside it what changes for the chosen row.

use leptos::prelude::*;
use rustc_hash::FxHashMap;
use whocan_core::Impact;

use crate::platform::slices::{eventually, pause_if_due};
use crate::store::Shared;
use crate::widgets::{Empty, Glyph, Listbox, Row, VirtualList, by_name, counts, element_label, principal_label, shift};

/// The rows of one side: how many there are, and the two halves of each.
#[derive(Clone)]
pub struct Lines {
    count: usize,
    line: std::sync::Arc<dyn Fn(usize) -> (AnyView, AnyView) + Send + Sync>,
}

impl Lines {
    pub fn new<T: Send + Sync + 'static>(
        items: Vec<T>,
        line: impl Fn(&T) -> (AnyView, AnyView) + Send + Sync + 'static,
    ) -> Self {
        Self { count: items.len(), line: std::sync::Arc::new(move |index| line(&items[index])) }
    }
}

/// A deleted element or user has a name only in the earlier state.
fn element(impact: &Impact, id: whocan_core::ElementId) -> AnyView {
    element_label(if impact.after().contains(id) { impact.after() } else { impact.before() }, id, true)
}

fn person(impact: &Impact, user: whocan_core::UserId) -> AnyView {
    let state = if impact.after().directory().user(user).is_some() { impact.after() } else { impact.before() };
    principal_label(state.directory(), user.into(), false)
}

/// One person's totals take a look at every changed ACL, so a screenful may have to be counted over several slices.
fn totals(impact: Shared<Impact>, user: whocan_core::UserId) -> AnyView {
    let counted = eventually(async move {
        pause_if_due(|| ()).await;
        impact.for_person(user)
    });
    (move || counted.get().map(counts)).into_any()
}

#[component]
pub fn ByPerson(impact: Shared<Impact>) -> impl IntoView {
    let people = by_name(impact.after().directory(), impact.people());
    let (listed, chosen) = (impact.clone(), people.clone());
    let detail = move |index: usize| {
        let impact = impact.clone();
        Lines::new(impact.elements_of(chosen[index]), move |&(id, change)| (element(&impact, id), shift(change)))
    };
    let lines = Lines::new(people, move |&user| (person(&listed, user), totals(listed.clone(), user)));
    view! { <TwoLists label="People" lines detail_label="Elements for the chosen person" detail /> }
}

#[component]
pub fn ByElement(impact: Shared<Impact>) -> impl IntoView {
    let elements = impact.elements();
    let (listed, chosen) = (impact.clone(), elements.clone());
    let detail = move |index: usize| {
        let impact = impact.clone();
        let shifts: FxHashMap<_, _> = impact.people_on(chosen[index]).into_iter().collect();
        let people = by_name(impact.after().directory(), shifts.keys().copied().collect());
        Lines::new(people, move |user| (person(&impact, *user), shift(shifts[user])))
    };
    let lines = Lines::new(elements, move |&id| (element(&listed, id), counts(listed.for_element(id))));
    view! { <TwoLists label="Elements" lines detail_label="People for the chosen element" detail /> }
}

#[component]
fn TwoLists(
    label: &'static str,
    lines: Lines,
    detail_label: &'static str,
    #[prop(into)] detail: Callback<(usize,), Lines>,
) -> impl IntoView {
    if lines.count == 0 {
        return view! { <Empty glyph=Glyph::CHECK title="Nobody’s access changes" /> }.into_any();
    }
    let cursor = RwSignal::new(Some(0));
    let count = lines.count;
    let row = move |index: usize| (lines.line)(index).into_any();
    view! {
        <div class="two-lists">
            <Listbox label count row cursor on_choose=move |index| cursor.set(Some(index)) />
            {move || cursor.get().map(|index| view! { <PlainList label=detail_label lines=detail.run((index,)) /> })}
        </div>
    }
    .into_any()
}

#[component]
pub fn PlainList(label: &'static str, lines: Lines) -> impl IntoView {
    let count = lines.count;
    let row = move |row: Row| {
        let (name, change) = (lines.line)(row.index);
        view! {
            <div class="row" role="listitem">
                {name}
                {change}
            </div>
        }
        .into_any()
    };
    view! { <VirtualList role="list" label count row /> }
}
