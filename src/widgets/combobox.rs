//! A text box that offers choices as the reader types, with the WAI-ARIA combobox keys.

use leptos::ev::{FocusEvent, KeyboardEvent};
use leptos::html;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::HtmlInputElement;

use super::menu::place;
use super::{Glyph, Icon};
use crate::platform::browser::unique_id;

#[derive(Clone, PartialEq)]
pub struct Choice {
    /// What picking it reports.
    pub value: String,
    pub glyph: Glyph,
    pub label: String,
    /// What tells it from its neighbours, such as a group's size.
    pub note: String,
    /// Whether what was typed names it in full.
    pub is_spelt_out: bool,
}

/// Whether every box in the open dialog holds a choice or nothing. If not, the reader is taken to the first that does not.
///
/// The browser asks this itself before it submits a form. Any other button that acts on one has to.
pub fn confirm_choices() -> bool {
    let stray = document().query_selector("dialog[open] [role=combobox]:invalid").ok().flatten();
    stray.is_none_or(|input| input.unchecked_into::<HtmlInputElement>().report_validity())
}

#[component]
pub fn Combobox(
    #[prop(into)] label: String,
    #[prop(into)] placeholder: String,
    /// The choices for what has been typed.
    #[prop(into)]
    choices: Callback<(String,), Vec<Choice>>,
    #[prop(into)] on_pick: Callback<String>,
    /// The current choice, shown while the reader is not typing.
    #[prop(optional, into)]
    chosen: Signal<String>,
    #[prop(default = Glyph::SEARCH)] glyph: Glyph,
    /// Whether the list is always open, in the flow of the page.
    #[prop(optional)]
    inline: bool,
) -> impl IntoView {
    let (input, list) = (NodeRef::<html::Input>::new(), NodeRef::<html::Div>::new());
    let id = StoredValue::new(unique_id());
    let option_id = move |position: usize| format!("{}-{position}", id.read_value());
    // `None` while the list is closed.
    let typed = RwSignal::new(inline.then(String::new));
    // Text that was left in a dialog's box and names no one choice. Dropping it would make the form do something else.
    let stray = RwSignal::new(None::<String>);
    let set_stray = move |text: Option<String>| {
        let complaint = if text.is_some() { "Choose one from the list, or clear this box." } else { "" };
        input.try_get_untracked().flatten().into_iter().for_each(|input| input.set_custom_validity(complaint));
        stray.try_set(text);
    };
    let active = RwSignal::new(0);
    let offered = Memo::new(move |_| typed.get().map(|text| choices.run((text,))).unwrap_or_default());
    let is_open = Memo::new(move |_| typed.read().is_some());

    Effect::new(move || {
        if let Some((list, input)) = list.get().zip(input.get()).filter(|_| !inline) {
            place(&list, &input);
            let _ = list.toggle_popover_with_force(is_open.get());
        }
    });
    let open = move |text: String| {
        set_stray(None);
        typed.set(Some(text));
        active.set(0);
    };
    let reopen = move || open(stray.get_untracked().unwrap_or_default());
    let close = move || {
        if !inline {
            typed.try_set(None);
        }
    };
    let pick = move |position: usize| {
        if let Some(choice) = offered.with_untracked(|offered| offered.get(position).cloned()) {
            close();
            on_pick.run(choice.value);
        }
    };
    // Someone who has typed a whole name, or moved to a choice, and goes on to the next control has made up their mind.
    let leave = move |has_moved: bool| {
        let spelt_out = offered.try_with_untracked(|offered| {
            let mut spelt_out = offered.iter().enumerate().filter(|(_, choice)| choice.is_spelt_out);
            spelt_out.next().filter(|_| spelt_out.next().is_none()).map(|(position, _)| position)
        });
        match if has_moved { Some(active.get_untracked()) } else { spelt_out.flatten() } {
            Some(position) if !inline => pick(position),
            _ => {
                let input = input.try_get_untracked().flatten().filter(|_| !inline);
                let is_in_dialog = input.is_some_and(|input| input.closest("dialog").is_ok_and(|it| it.is_some()));
                let text = typed.try_get_untracked().flatten().filter(|text| is_in_dialog && !text.trim().is_empty());
                if text.is_some() && text != chosen.try_get_untracked() {
                    set_stray(text);
                }
                close();
            }
        }
    };
    // The box keeps the focus within the page while another window has the keyboard.
    let blur = move |event: FocusEvent| {
        if event.target() != document().active_element().map(Into::into) {
            leave(false);
        }
    };
    let key = move |event: KeyboardEvent| {
        let (count, at) = (offered.read_untracked().len().max(1), active.get_untracked());
        match (event.key().as_str(), is_open.get_untracked()) {
            ("ArrowDown" | "ArrowUp", false) => reopen(),
            (arrow @ ("ArrowDown" | "ArrowUp"), true) => {
                let next = (at + if arrow == "ArrowDown" { 1 } else { count - 1 }) % count;
                active.set(next);
                if let Some(option) = document().get_element_by_id(&option_id(next)) {
                    option.scroll_into_view_with_bool(false);
                }
            }
            ("Enter", true) => pick(at),
            ("Tab", true) => return leave(at > 0),
            ("Escape", true) if !inline => close(),
            ("Escape", false) if stray.read_untracked().is_some() => set_stray(None),
            _ => return,
        }
        event.prevent_default();
    };
    let click = move |_| {
        if !is_open.get_untracked() {
            reopen();
        }
    };
    let option = move |(position, choice): (usize, Choice)| {
        view! {
            <div
                role="option"
                id=option_id(position)
                aria-selected=move || (active.get() == position).to_string()
                on:click=move |_| pick(position)
            >
                <Icon glyph=choice.glyph />
                <bdi>{choice.label}</bdi>
                <small>{choice.note}</small>
            </div>
        }
    };
    let options = move || match offered.get() {
        none if none.is_empty() => view! {
            <div role="option" aria-disabled="true">
                "Nothing matches"
            </div>
        }
        .into_any(),
        some => some.into_iter().enumerate().map(option).collect_view().into_any(),
    };
    view! {
        <div class="combobox" class:inline=inline>
            <span class="search">
                <Icon glyph />
                <input
                    node_ref=input
                    role="combobox"
                    autocomplete="off"
                    spellcheck="false"
                    aria-label=label.clone()
                    placeholder=placeholder
                    aria-autocomplete="list"
                    aria-controls=id.get_value()
                    aria-expanded=move || is_open.get().to_string()
                    aria-activedescendant=move || (!offered.read().is_empty()).then(|| option_id(active.get()))
                    prop:value=move || typed.get().or_else(|| stray.get()).unwrap_or_else(|| chosen.get())
                    on:input=move |event| open(event_target_value(&event))
                    on:click=click
                    on:focus=move |_| input.get_untracked().map_or((), |input| input.select())
                    on:blur=blur
                    on:keydown=key
                />
            </span>
            // Pressing an option must not take focus from the box, which would close the list before the click.
            <div
                node_ref=list
                id=id.get_value()
                class="options"
                class:popover=!inline
                popover=(!inline).then_some("manual")
                role="listbox"
                tabindex="-1"
                aria-label=label
                on:mousedown=|event| event.prevent_default()
            >
                {options}
            </div>
        </div>
    }
}
