//! Whole-repository downloads. The server streams them, from what is committed now or was at the moment on show.

use leptos::prelude::*;
use whocan_core::Capability;

use crate::store::words::sentence;
use crate::store::{Extract, Store};
use crate::widgets::{Glyph, Icon, Notice, quoted};

struct Download {
    /// Below the API, with the start of the query.
    path: &'static str,
    label: &'static str,
    subject: &'static str,
    extension: &'static str,
    holds: &'static str,
    /// Whether it lacks what [`whocan_files::table_omissions`] lists.
    has_omissions: bool,
}

const DOWNLOADS: [Download; 6] = [
    Download {
        path: "export?format=json",
        label: "Bundle",
        subject: "whocan bundle",
        extension: "json",
        holds: "The whole access model as JSON, in a stable order that suits git and can be imported again.",
        has_omissions: false,
    },
    Download {
        path: "export?format=csv",
        label: "ACL table",
        subject: "ACL entries",
        extension: "csv",
        holds: "A row for each entry, for a spreadsheet.",
        has_omissions: true,
    },
    Download {
        path: "export?format=memberships",
        label: "Membership table",
        subject: "memberships",
        extension: "csv",
        holds: "A row for each member of each group.",
        has_omissions: true,
    },
    Download {
        path: "export?format=matrix",
        label: "Matrix table",
        subject: "matrix of entries",
        extension: "csv",
        holds: "Every folder down, and all who have an entry on one across. The Matrix screen exports a part.",
        has_omissions: false,
    },
    Download {
        path: "export?format=matrix-xlsx",
        label: "Matrix for Excel",
        subject: "matrix of entries",
        extension: "xlsx",
        holds: "The same as a workbook.",
        has_omissions: false,
    },
    Download {
        path: "report?format=csv",
        label: "Effective access",
        subject: "effective access",
        extension: "csv",
        holds: "A row wherever a user holds something. It can be very long.",
        has_omissions: false,
    },
];

#[component]
pub fn Exports() -> impl IntoView {
    let store = Store::get();
    let may_export = move || store.may(Capability::Export);
    let moment = move || store.moment.get().filter(|moment| !moment.is_future);
    let past = Memo::new(move |_| moment().map(|moment| moment.revision));
    let revision = Memo::new(move |_| past.get().unwrap_or_else(|| store.revision.get()));
    let omissions = Memo::new(move |_| {
        let exported = moment().map_or_else(|| store.committed.get(), |moment| moment.repository);
        whocan_files::table_omissions(&exported)
    });
    let download = move |Download { path, label, subject, extension, holds, has_omissions }| {
        // Asking for the revision that the name gives keeps the name true, whoever commits meanwhile.
        let href = move || format!("/api/v1/{path}&as_of={}&named=false", revision.get());
        let name = move || {
            revision.track();
            let extract = Extract::of(subject).partial(has_omissions && !omissions.read().is_empty());
            format!(
                "{}.{extension}",
                store.file_name(if past.read().is_some() { extract } else { extract.committed() })
            )
        };
        view! {
            <a class="button" href=href rel="external" download=name>
                <Icon glyph=Glyph::DOWNLOAD />
                {label}
            </a>
            <p class="quiet">{holds}</p>
        }
    };
    let scope = move || match past.get() {
        Some(revision) => Some(format!("These hold the past moment on show: revision {revision}.")),
        None if store.is_in_the_future() => Some("These hold the present, not the future moment on show.".into()),
        None => (store.staged_count() > 0).then(|| "These hold what is committed, without your staged changes.".into()),
    };
    let is_outline = move || store.standing.read().is_onlooker;
    let left_out = move || {
        let lines: Vec<_> =
            omissions.read().iter().map(|omission| view! { <li>{quoted(&sentence(omission))}</li> }).collect();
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
            {move || scope().map(|words| view! { <Notice>{words}</Notice> })}
            <Show when=is_outline>
                <Notice>"An auditor’s bundle has no description or field value."</Notice>
            </Show>
            <div class="downloads">{DOWNLOADS.map(download)}</div>
            {left_out}
        </Show>
    }
}
