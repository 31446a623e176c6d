//! The Whocan console. It holds a copy of the repository and evaluates everything in the browser.
//!
//! It is built in floors, and each imports only those below it: `app` and `shell`, `screens`, `panels`, `widgets`,
//! `store`, `platform`.

mod app;
#[cfg(test)]
mod fixture;
#[cfg(test)]
mod floors;
mod panels;
mod platform;
mod screens;
mod shell;
mod store;
mod widgets;
#[cfg(test)]
mod wildcards;

use leptos::prelude::*;

fn main() {
    platform::crash::watch();
    shell::Theme::stored().apply();
    if let Some(splash) = document().get_element_by_id("boot") {
        splash.remove();
    }
    mount_to_body(app::App);
}
