//! An impact by person and by element: a list, and beside it what changes for the chosen row.

use leptos::prelude::*;
use whocan_core::{Impact, name_order};

use crate::store::Shared;
use crate::widgets::{Empty, Glyph, Row, VirtualList, counts, element_label, principal_label, shift};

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

#[component]
pub fn ByPerson(impact: Shared<Impact>) -> impl IntoView {
    let mut named: Vec<_> =
        impact.people().into_iter().map(|user| (impact.after().directory().name_of(user), user)).collect();
    named.sort_by(|a, b| name_order(a.0, b.0));
    let people: Vec<_> = named.into_iter().map(|(_, user)| user).collect();
    let (listed, chosen) = (impact.clone(), people.clone());
    let detail = move |index: usize| {
        let impact = impact.clone();
        Lines::new(impact.elements_of(chosen[index]), move |&(id, change)| (element(&impact, id), shift(change)))
    };
    let lines = Lines::new(people, move |&user| (person(&listed, user), counts(listed.for_person(user))));
    view! { <TwoLists label="People" lines detail_label="Elements for the chosen person" detail /> }
}

#[component]
pub fn ByElement(impact: Shared<Impact>) -> impl IntoView {
    let elements = impact.elements();
    let (listed, chosen) = (impact.clone(), elements.clone());
    let detail = move |index: usize| {
        let impact = impact.clone();
        Lines::new(impact.people_on(chosen[index]), move |&(user, change)| (person(&impact, user), shift(change)))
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
    let row = move |row: Row| {
        let (name, change) = (lines.line)(row.index);
        view! {
            <div
                class="row"
                class:active=row.is_active
                role="option"
                id=row.id
                aria-selected=row.is_active.to_string()
                on:click=move |_| cursor.set(Some(row.index))
            >
                {name}
                {change}
            </div>
        }
        .into_any()
    };
    view! {
        <div class="two-lists">
            <VirtualList role="listbox" label count row cursor />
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
