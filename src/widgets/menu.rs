//! A button that opens a list of commands, on a native popover.

use leptos::ev::{KeyboardEvent, MouseEvent};
use leptos::html;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement};

use super::{Glyph, Icon};
use crate::platform::browser::unique_id;
use crate::store::{Need, Store, Toasts};

/// In pixels. It cuts a list of choices in the middle of a row, which shows that there are more.
const TALLEST: f64 = 372.0;

/// Puts a popover under its anchor, or over it where there is more room, and inside the window.
pub(super) fn place(popover: &HtmlElement, anchor: &Element) {
    let size = |size: Result<wasm_bindgen::JsValue, _>| size.ok().and_then(|size| size.as_f64()).unwrap_or_default();
    let (width, height) = (size(window().inner_width()), size(window().inner_height()));
    let anchor = anchor.get_bounding_client_rect();
    let (above, below) = (anchor.top(), height - anchor.bottom());
    let (downward, rightward) =
        (below > 320.0 || below > above, width - anchor.left() > 340.0 || anchor.left() < width - anchor.right());
    let offset = |applies: bool, pixels: f64| if applies { format!("{pixels}px") } else { "auto".to_owned() };
    for (property, value) in [
        ("top", offset(downward, anchor.bottom() + 4.0)),
        ("bottom", offset(!downward, height - anchor.top() + 4.0)),
        ("left", offset(rightward, anchor.left().min(width - 340.0).max(8.0))),
        ("right", offset(!rightward, (width - anchor.right()).min(width - 340.0).max(8.0))),
        ("max-height", offset(true, TALLEST.min(if downward { below } else { above } - 12.0))),
        ("--anchor-width", offset(true, anchor.width())),
    ] {
        let _ = popover.style().set_property(property, &value);
    }
}

/// Those of a menu's items that are offered.
fn items(menu: &Element) -> Vec<HtmlElement> {
    let all = std::iter::successors(menu.first_element_child(), Element::next_element_sibling);
    all.map(JsCast::unchecked_into::<HtmlElement>).filter(|item| !item.hidden()).collect()
}

/// `label` names the button; `face` is what it shows, if not "More". The children are [`MenuItem`]s.
#[component]
pub fn Menu(
    label: &'static str,
    #[prop(optional, into)] face: Option<ViewFn>,
    #[prop(optional)] class: &'static str,
    children: Children,
) -> impl IntoView {
    let (button, popover, id) = (NodeRef::<html::Button>::new(), NodeRef::<html::Div>::new(), unique_id());
    let opening = move |_| {
        if let Some((popover, button)) = popover.get_untracked().zip(button.get_untracked()) {
            place(&popover, &button);
            request_animation_frame(move || {
                let _ = items(&popover).first().map(HtmlElement::focus);
            });
        }
    };
    let more = || {
        view! {
            "More"
            <Icon glyph=Glyph::CHEVRON_DOWN />
        }
        .into_any()
    };
    let close = move || popover.get_untracked().map(|popover| popover.hide_popover());
    let step = move |event: KeyboardEvent| {
        let Some((menu, item)) = popover.get_untracked().zip(document().active_element()) else { return };
        let items = items(&menu);
        let at = items.iter().position(|other| **other == item).unwrap_or_default();
        let next = match event.key().as_str() {
            "ArrowDown" => items.get(at + 1).or(items.first()),
            "ArrowUp" => items[..at].last().or(items.last()),
            "Home" => items.first(),
            "End" => items.last(),
            "Tab" => return drop(close()),
            _ => return,
        };
        event.prevent_default();
        let _ = next.map(HtmlElement::focus);
    };
    view! {
        <button
            type="button"
            node_ref=button
            class=format!("{class} menu-button")
            aria-label=label
            aria-haspopup="menu"
            popovertarget=id.clone()
            on:click=opening
        >
            {face.map_or_else(more, |face| face.run())}
        </button>
        <div node_ref=popover id=id class="popover menu" popover="auto" role="menu" aria-label=label on:keydown=step>
            {children()}
        </div>
    }
}

#[component]
pub fn MenuItem(
    #[prop(into)] on_press: Callback<()>,
    #[prop(optional, into)] obstacle: Signal<Option<String>>,
    /// What the reader could ask for, to lift the obstacle.
    #[prop(optional)]
    need: Option<Signal<Option<Need>>>,
    children: Children,
) -> impl IntoView {
    let (store, toasts) = (Store::get(), Toasts::get());
    let click = move |event: MouseEvent| {
        // Closing first returns focus to the menu's button, which a dialog opened from here will return it to.
        if let Ok(Some(menu)) = event_target::<Element>(&event).closest("[popover]") {
            let _ = menu.unchecked_into::<HtmlElement>().hide_popover();
        }
        match obstacle.get_untracked() {
            Some(why) => toasts.warn_offering(why, store.remedy(need.and_then(|need| need.get_untracked()))),
            None => on_press.run(()),
        }
    };
    view! {
        <button
            type="button"
            role="menuitem"
            hidden=move || !store.offers(obstacle)
            tabindex="-1"
            aria-disabled=move || obstacle.read().is_some().then_some("true")
            on:click=click
        >
            <span>{children()}</span>
            {move || obstacle.get().map(|why| view! { <small>{why}</small> })}
        </button>
    }
}
