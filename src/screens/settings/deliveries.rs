//! Whether notices leave the server by mail and by webhook, and the webhooks that did not arrive.

use std::time::Duration;

use leptos::prelude::*;
use whocan_core::Capability;
use whocan_core::wording::count;

use crate::platform::browser::date_time;
use crate::store::words::sentence;
use crate::store::{Store, Undelivered};
use crate::widgets::{Button, Pager, ProblemNotice, Working};

const PAGE: usize = 50;

/// The feed says nothing of deliveries, so they are asked for this often.
const REFRESH: Duration = Duration::from_secs(3);

#[component]
pub fn Deliveries() -> impl IntoView {
    let inbox = Store::get().notices.inbox;
    let state = |is_on: bool, flag: &'static str| match is_on {
        true => view! { <span class="chip gain">"On"</span> }.into_any(),
        false => view! { <span class="chip">"Off"</span>" Start the server with "<code>{flag}</code>" to turn it on." }
            .into_any(),
    };
    let sends_webhooks = Memo::new(move |_| inbox.get().map(|inbox| inbox.sends_webhooks));
    view! {
        <section class="card stack" aria-label="Where notices go">
            <h2>"Where notices go"</h2>
            <p class="quiet">"Every notice is in its reader’s inbox. Only whoever runs the server can name another destination."</p>
            <dl class="facts">
                <dt>"Mail"</dt>
                <dd>{move || inbox.get().map(|inbox| state(inbox.sends_mail, "--smtp-url"))}</dd>
                <dt>"Webhooks"</dt>
                <dd>{move || sends_webhooks.get().map(|is_on| state(is_on, "--webhook-url"))}</dd>
            </dl>
        </section>
        <Show when=move || sends_webhooks.get() == Some(true)>
            <Failures />
        </Show>
    }
}

#[component]
fn Failures() -> impl IntoView {
    let (store, offset, tick) = (Store::get(), RwSignal::new(0), Trigger::new());
    let timer = set_interval_with_handle(move || tick.notify(), REFRESH).ok();
    on_cleanup(move || timer.into_iter().for_each(|timer| timer.clear()));
    let listed = store.list_undelivered(Signal::derive(move || {
        tick.track();
        format!("offset={}&limit={PAGE}", offset.get())
    }));
    let listing = move || listed.get()?.ok();
    let failures = move || listing().map(|listing| listing.items.clone()).unwrap_or_default();
    let obstacle = Signal::derive(move || store.lack(Capability::Configure));
    let row = move |Undelivered { id, kind, at, .. }: Undelivered| {
        let (label, id) = (format!("Send again: {kind} of {}", date_time(at)), StoredValue::new(id));
        let fate = move || {
            let failure = failures().into_iter().find(|failure| failure.id == *id.read_value())?;
            let next = failure.next_at.map_or("given up".to_owned(), |next| format!("the next at {}", date_time(next)));
            Some(format!("{} {}; {next}.", sentence(&failure.cause), count(failure.attempts, "attempt")))
        };
        view! {
            <li class="spread">
                <div><strong>{kind}</strong>" · "{date_time(at)}<br /><small>{fate}</small></div>
                <Button obstacle attr:aria-label=label on_press=move |()| store.send_again(Some(id.get_value()))>
                    "Send again"
                </Button>
            </li>
        }
    };
    let total = Signal::derive(move || listing().map(|listing| listing.total));
    let instead = move || match listed.get() {
        None => view! { <Working what="Fetching the failures" /> }.into_any(),
        Some(Err(problem)) => view! { <ProblemNotice problem=Some(problem) /> }.into_any(),
        Some(Ok(listing)) => (listing.total == 0).then(|| view! { <p class="quiet">"None has failed."</p> }).into_any(),
    };
    view! {
        <section class="card stack failures" aria-label="Failed webhooks">
            <h2>"Failed webhooks"</h2>
            {instead}
            <Show when=move || total.get().is_some_and(|total| total > 0)>
                <div class="spread">
                    <Pager offset size=PAGE total noun="failure" />
                    <Button obstacle on_press=move |()| store.send_again(None)>"Send all again"</Button>
                </div>
                <ul class="ruled">
                    <For each=failures key=|failure| failure.id.clone() children=row />
                </ul>
            </Show>
        </section>
    }
}
