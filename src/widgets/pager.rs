//! The foot of a list that the server gives a page at a time.

use leptos::prelude::*;
use whocan_core::wording::{count, number};

#[component]
pub fn Pager(
    offset: RwSignal<usize>,
    /// How many a page holds.
    size: usize,
    /// `None` until it is known.
    #[prop(into)]
    total: Signal<Option<usize>>,
    noun: &'static str,
    #[prop(default = ["Previous", "Next"])] labels: [&'static str; 2],
) -> impl IntoView {
    Effect::new(move || {
        if total.get().is_some_and(|total| total <= offset.get_untracked()) && offset.get_untracked() > 0 {
            offset.set(0);
        }
    });
    let foot = NodeRef::<leptos::html::Div>::new();
    let is_paged = move || total.get().is_some_and(|total| total > size);
    let tally = move || {
        let (total, first) = (total.get()?, offset.get());
        let range = is_paged().then(|| format!("{} to {} of ", number(first + 1), number(total.min(first + size))));
        Some(range.unwrap_or_default() + &count(total, noun))
    };
    let turn = move |label: &'static str, by: isize| {
        let target = move || offset.get().checked_add_signed(by).filter(|&first| Some(first) < total.get());
        let press = move |_| {
            if let Some(first) = untrack(target) {
                offset.set(first);
                foot.get_untracked().and_then(|foot| foot.parent_element()).inspect(|list| list.scroll_into_view());
            }
        };
        view! {
            <button
                hidden=move || !is_paged()
                aria-disabled=move || target().is_none().then_some("true")
                on:click=press
            >
                {label}
            </button>
        }
    };
    view! {
        <div node_ref=foot class="spread padded commits-foot">
            <span class="quiet" role="status">{tally}</span>
            <span class="cluster">{turn(labels[0], -size.cast_signed())}{turn(labels[1], size.cast_signed())}</span>
        </div>
    }
}
