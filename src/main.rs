//! The Whocan console. It holds a copy of the repository and evaluates everything in the browser.

mod access;
mod account;
mod api;
mod app;
mod browser;
mod bulk;
mod compare;
mod content;
mod findings;
#[cfg(test)]
mod fixture;
mod history;
mod inspector;
mod map;
mod nav;
mod people;
mod review;
mod settings;
mod shell;
mod sign_in;
mod store;
mod transfer;
mod widgets;

use leptos::prelude::*;

fn main() {
    std::panic::set_hook(Box::new(|panic| show_crash(&panic.to_string())));
    shell::Theme::stored().apply();
    if let Some(splash) = document().get_element_by_id("boot") {
        splash.remove();
    }
    mount_to_body(app::App);
}

/// Nothing reactive can be trusted after a panic, so this only uncovers markup that is already in the page.
fn show_crash(cause: &str) {
    web_sys::console::error_1(&cause.into());
    let page = document();
    if let Some((notice, text)) = page.get_element_by_id("crash").zip(page.get_element_by_id("crash-cause")) {
        text.set_text_content(Some(cause));
        let _ = notice.remove_attribute("hidden");
    }
    // An open modal dialog would keep the notice out of reach.
    while let Ok(Some(dialog)) = page.query_selector("dialog") {
        dialog.remove();
    }
}
