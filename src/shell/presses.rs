//! What holds for every control on the page: one gesture presses it once, and the focus outlives it.

use leptos::ev::{KeyboardEvent, MouseEvent};
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use wasm_bindgen::closure::Closure;
use web_sys::{Element, Event, HtmlElement};

use crate::platform::browser::focus_screen;

/// What does something when it is clicked. A box counts as part of its label, which passes clicks on to it.
const CONTROLS: [&str; 2] = ["button, a, label, [role=option]", "input, select, textarea"];

/// Controls that show what a click has set, and so are clicked again on purpose.
const SWITCHES: &str = "label, input, select, textarea, .cell, [aria-pressed], [aria-expanded], [aria-sort] > button";

/// Listens, for as long as the page lives, ahead of every control.
pub fn guard() {
    // The control under the first click, and whether the latest click was dropped.
    let (mut first, mut is_dropped) = (None, false);
    capture(&["click", "dblclick"], move |event| {
        if event.type_() == "click" {
            let control = control_of(&event);
            let is_repeat = event.dyn_ref::<MouseEvent>().is_some_and(|click| click.detail() > 1);
            is_dropped = is_repeat && !may_repeat(first.as_ref(), control.as_ref());
            if !is_repeat {
                first = control;
            }
        }
        if is_dropped { swallow(&event) } else { keep_focus() }
    });
    capture(&["popstate"], |_| keep_focus());
    capture(&["keydown"], |event| {
        let is_enter_held = event.dyn_ref::<KeyboardEvent>().is_some_and(|key| key.repeat() && key.key() == "Enter");
        if is_enter_held && event_target::<Element>(&event).tag_name() != "TEXTAREA" {
            swallow(&event);
        }
    });
}

fn capture(types: &[&str], listener: impl FnMut(Event) + 'static) {
    let listener = Closure::<dyn FnMut(Event)>::new(listener).into_js_value();
    for name in types {
        let _ = window().add_event_listener_with_callback_and_bool(name, listener.unchecked_ref(), true);
    }
}

fn swallow(event: &Event) {
    event.prevent_default();
    event.stop_immediate_propagation();
}

fn control_of(event: &Event) -> Option<Element> {
    let target = event.target()?.dyn_into::<Element>().ok()?;
    CONTROLS.iter().find_map(|selector| target.closest(selector).ok()?)
}

/// The first click may have put another control under the pointer, or given the same one another meaning.
fn may_repeat(first: Option<&Element>, second: Option<&Element>) -> bool {
    first == second && second.is_none_or(|control| control.matches(SWITCHES).unwrap_or_default())
}

/// If what now has the focus is about to go, the nearest thing around it that stays will take it.
fn keep_focus() {
    let around: Vec<_> = std::iter::successors(document().active_element(), |inner| inner.parent_element()).collect();
    // Two frames, since a dialog or a form that knows a better place uses the first.
    request_animation_frame(move || request_animation_frame(move || refocus(&around)));
}

fn refocus(around: &[Element]) {
    let is_body = |element: &Element| element.tag_name() == "BODY";
    let is_usable = |element: &&Element| {
        let area = element.get_bounding_client_rect();
        area.width() > 0.0 && area.height() > 0.0 && !element.has_attribute("disabled")
    };
    let Some(lost) = around.first().filter(|held| !is_body(held) && !is_usable(held)) else { return };
    if document().active_element().is_some_and(|focused| !is_body(&focused) && focused != *lost) {
        return;
    }
    let enclosing = |element: &Element, selector| element.closest(selector).ok().flatten();
    match around.iter().find(is_usable).filter(|kept| enclosing(kept, "main, dialog").is_some()) {
        Some(kept) => {
            // A list hears its keys only while it has the focus itself.
            let heir = enclosing(kept, ".virtual").unwrap_or_else(|| kept.clone()).unchecked_into::<HtmlElement>();
            if heir.tab_index() < 0 {
                heir.set_tab_index(-1);
            }
            let _ = heir.focus();
        }
        None => focus_screen(),
    }
}
