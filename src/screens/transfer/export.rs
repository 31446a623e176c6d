//! Whole-repository downloads. The server streams them, from what is committed.

use leptos::prelude::*;
use whocan_core::{ElementId, Permission};

use crate::store::Store;
use crate::store::words::sentence;
use crate::widgets::{Glyph, Icon};

/// Each with its address below the API, its name and what it holds.
const DOWNLOADS: [(&str, &str, &str); 4] = [
    (
        "export",
        "Bundle",
        "The whole access model as JSON, in a stable order that suits git. It imports back without loss.",
    ),
    ("export?format=csv", "ACL table", "A row for each entry, for a spreadsheet."),
    ("export?format=memberships", "Membership table", "A row for each member of each group."),
    ("report", "Effective access", "A row wherever a user holds something. It can be very long."),
];

#[component]
pub fn Exports() -> impl IntoView {
    let store = Store::get();
    let may_export = move || store.committed.read().is_authorized(store.me, Permission::Read, ElementId::CONTENT_ADMIN);
    let download = |(path, name, holds): (&str, &'static str, &'static str)| {
        view! {
            <a class="button" href=format!("/api/v1/{path}") rel="external" download="">
                <Icon glyph=Glyph::DOWNLOAD />
                {name}
            </a>
            <p class="quiet">{holds}</p>
        }
    };
    let omissions = move || {
        let omissions = whocan_files::table_omissions(&store.committed.read());
        let lines: Vec<_> = omissions.iter().map(|omission| view! { <li>{sentence(omission)}</li> }).collect();
        (!lines.is_empty()).then(|| {
            view! {
                <h3>"What the tables cannot hold"</h3>
                <ul class="sentences" tabindex="0">
                    {lines}
                </ul>
            }
        })
    };
    view! {
        <Show when=may_export fallback=|| view! { <p class="quiet">"Exporting needs READ on content-admin."</p> }>
            <div class="downloads">{DOWNLOADS.map(download)}</div>
            {omissions}
        </Show>
    }
}
