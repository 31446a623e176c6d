//! Bringing files in and taking the access model out.

mod choices;
mod columns;
mod directories;
mod export;
mod held;
mod import;
mod reading;
mod words;

use leptos::prelude::*;

use self::directories::Directories;
use self::export::Exports;
use self::import::Importer;
use crate::store::Store;

#[component]
pub fn TransferScreen() -> impl IntoView {
    let store = Store::get();
    view! {
        <div class="page">
            <h1>"Import and export"</h1>
            <Directories />
            <section class="card stack" aria-label="Import" hidden=move || store.standing.read().is_onlooker>
                <h2>"Import"</h2>
                <Importer />
            </section>
            <section class="card stack" aria-label="Export">
                <h2>"Export"</h2>
                <Exports />
            </section>
        </div>
    }
}
