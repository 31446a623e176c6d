//! The controls that narrow the table. The address holds what they say.

use leptos::prelude::*;
use whocan_core::{Capability, Principal};

use super::listing::{Filter, Named, Only, Trait, named};
use crate::platform::nav::{Nav, Setting, flag};
use crate::store::{Extract, Store};
use crate::widgets::{Among, Check, Glyph, Icon, PrincipalPicker, SearchBox};

pub const CLEARED: [Setting; 5] = [("q", ""), ("only", ""), ("that", ""), ("group", ""), ("direct", "")];

pub fn watch(store: Store, nav: Nav) -> Memo<Filter> {
    Memo::new(move |_| {
        let word = |key| nav.param(key).unwrap_or_default();
        let that = Some(named(&Trait::ALL, &word("that")).0).filter(|&that| is_offered(store, that));
        Filter {
            text: word("q"),
            only: named(&Only::ALL, &word("only")).0,
            that: that.unwrap_or_default(),
            group: nav.param("group"),
            is_direct: nav.param("direct").is_some(),
        }
    })
}

fn is_offered(store: Store, that: Trait) -> bool {
    !that.needs_everything() || store.may(Capability::SeeEverything)
}

/// What a file of the rows that pass the filter holds.
pub fn extract(filter: &Filter) -> Extract {
    let only = Only::ALL[1..].iter().find(|known| known.0 == filter.only).map(|known| format!("{} only", known.1));
    let that = Trait::ALL[1..].iter().find(|known| known.0 == filter.that).map(|known| known.2.to_lowercase());
    let directly = if filter.is_direct { "directly " } else { "" };
    let group = filter.group.as_ref().map(|group| format!("{directly}in {}", group.trim_start_matches("group:")));
    Extract::of("people").filtered(only).filtered(that).filtered(group).matching(&filter.text)
}

/// An option's word, its label, and whether it is chosen.
type Offer = (&'static str, &'static str, bool);

fn options<T: Copy + PartialEq>(all: &[Named<T>], chosen: T, is_offered: impl Fn(T) -> bool) -> Vec<Offer> {
    all.iter().filter(|known| is_offered(known.0)).map(|&(value, word, label)| (word, label, value == chosen)).collect()
}

#[component]
pub fn Filters(filter: Memo<Filter>, #[prop(into)] on_paste: Callback<()>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let only = Signal::derive(move || options(&Only::ALL, filter.read().only, |_| true));
    let that = Signal::derive(move || options(&Trait::ALL, filter.read().that, |that| is_offered(store, that)));
    let choice = move |label: &'static str, key: &'static str, options: Signal<Vec<Offer>>| {
        let option = |(word, label, is_chosen): Offer| {
            view! { <option value=word prop:selected=is_chosen>{label}</option> }
        };
        view! {
            <select aria-label=label on:change=move |event| nav.adjust(&[(key, &event_target_value(&event))])>
                {move || options.get().into_iter().map(option).collect_view()}
            </select>
        }
    };
    let group = Signal::derive(move || filter.read().group(store.world.read().directory()).map(Principal::Group));
    let pick =
        move |group: Principal| nav.adjust(&[("group", &store.world.get_untracked().directory().reference(group))]);
    view! {
        <div class="bar narrowing">
            <SearchBox
                label="Search people and groups"
                value=Signal::derive(move || filter.read().text.clone())
                on_input=move |text: String| nav.adjust(&[("q", &text)])
            />
            <button on:click=move |_| on_paste.run(())>"Paste a list…"</button>
            {choice("Show", "only", only)}
            {choice("Only those who are", "that", that)}
            <PrincipalPicker label="In the group" among=Among::Groups glyph=Glyph::GROUP chosen=group on_pick=pick />
            <Show when=move || filter.read().group.is_some()>
                <button
                    class="plain square"
                    aria-label="Clear the group"
                    on:click=move |_| nav.adjust(&[("group", ""), ("direct", "")])
                >
                    <Icon glyph=Glyph::CROSS />
                </button>
                <Check
                    checked=Signal::derive(move || filter.read().is_direct)
                    on_change=move |is_on| nav.adjust(&[("direct", flag(is_on))])
                >
                    "Direct members only"
                </Check>
            </Show>
        </div>
    }
}
