//! What the reader sees when the console itself fails.

use js_sys::{Reflect, WebAssembly};
use leptos::prelude::*;
use wasm_bindgen::JsCast;

use crate::platform::browser::focus;

pub fn watch() {
    std::panic::set_hook(Box::new(|panic| show(&panic.to_string())));
    // Running out of memory stops the module without a panic.
    window_event_listener_untyped("error", |event| {
        if let Ok(trap) = Reflect::get(&event, &"error".into()).and_then(JsCast::dyn_into::<WebAssembly::RuntimeError>)
        {
            show(&String::from(trap.message()));
        }
    });
}

/// Nothing reactive can be trusted now, so this only uncovers markup that is already in the page.
fn show(cause: &str) {
    let page = document();
    // What fails after the first fault says nothing about it.
    let Ok(Some(notice)) = page.query_selector("#crash[hidden]") else { return };
    web_sys::console::error_1(&cause.into());
    if let Some(text) = page.get_element_by_id("crash-cause") {
        text.set_text_content(Some(cause));
    }
    let _ = notice.remove_attribute("hidden");
    // An open modal dialog would keep the notice out of reach, and the keyboard would still reach the dead screen.
    while let Ok(Some(dead)) = page.query_selector("dialog, .shell, main") {
        dead.remove();
    }
    focus("crash-restart");
}
