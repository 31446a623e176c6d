//! The ways to take a review's evidence away: on paper, and as CSV.

use gloo_net::http::Method;
use leptos::prelude::*;

use super::Subject;
use super::report::report;
use crate::panels::print::{Printable, Printer};
use crate::platform::browser::save_bytes;
use crate::store::Toasts;
use crate::widgets::{Glyph, Icon};

#[component]
pub fn Evidence(subject: Subject) -> impl IntoView {
    let (Subject { store, id, .. }, printer, toasts) = (subject, Printer::get(), Toasts::get());
    let is_sealed = Memo::new(move |_| subject.detail.read().proof.is_some());
    let file = format!("access-review-{id}.csv");
    let command = format!("whocan review verify {file} --database whocan.db");
    let save = Callback::new(move |()| {
        let (file, call) = (file.clone(), store.call(Method::GET, &format!("/reviews/{id}/evidence")));
        toasts.attend(format!("Writing {file}"), async move {
            call.bytes().await.map_or_else(|problem| toasts.problem(&problem), |bytes| save_bytes(&file, &bytes));
        });
    });
    let evidence = Printable::fetched(move || async move {
        let report = report(store, id, None).await?;
        Ok(if is_sealed.try_get_untracked() == Some(true) { report.or_csv(move |()| save.run(())) } else { report })
    })
    .offer();
    view! {
        <section class="stack card" aria-label="Evidence">
            <div class="cluster heading">
                <h2>"Evidence"</h2>
                <div class="cluster">
                    <button on:click=move |_| printer.print(evidence)><Icon glyph=Glyph::PRINTER />"Print the evidence"</button>
                    <button hidden=move || !is_sealed.get() on:click=move |_| save.run(())><Icon glyph=Glyph::DOWNLOAD />"Save as CSV"</button>
                </div>
            </div>
            <p class="quiet">
                "Everyone who had access, each decision with who made it, when and why, and the proof. "
                {move || match is_sealed.get() {
                    true => view! { "To check a saved CSV against the log, run "<code>{command.clone()}</code>"." }.into_any(),
                    false => "Only a closed review has a proof, and a CSV that can be checked against the log.".into_any(),
                }}
            </p>
        </section>
    }
}
