//! Printing. Lists draw only the rows in view, so a screen offers a [`Report`], which is printed in its place.

mod paper;
mod report;

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::LocalBoxFuture;
use leptos::ev::{self, KeyboardEvent};
use leptos::prelude::*;
use leptos::reactive::computed::ScopedFuture;

pub use self::report::{MOST_ROWS, Report};
use crate::platform::api::Outcome;
use crate::store::{Offer, Store, Toasts};
use crate::widgets::{Glyph, Icon};

type Making = LocalBoxFuture<'static, Outcome<Report>>;

/// The way to make a report. It lasts as long as the component that made it.
#[derive(Clone, Copy)]
pub struct Printable(StoredValue<Rc<dyn Fn() -> Making>, LocalStorage>);

impl Printable {
    pub fn new(make: impl Fn() -> Report + 'static) -> Self {
        Self::fetched(move || std::future::ready(Ok(make())))
    }

    /// For a report that needs the server. The browser's own menu cannot wait for that, so it prints what to do instead.
    pub fn fetched<Work: Future<Output = Outcome<Report>> + 'static>(make: impl Fn() -> Work + 'static) -> Self {
        Self(StoredValue::new_local(Rc::new(move || ScopedFuture::new_untracked(untrack(&make)).boxed_local())))
    }

    /// Makes it what Ctrl+P and the browser's menu print, ahead of any that were offered before.
    pub fn offer(self) -> Self {
        self.offered(VecDeque::push_front)
    }

    /// As [`Printable::offer`], but only while there is no other.
    pub fn offer_last(self) -> Self {
        self.offered(VecDeque::push_back)
    }

    fn offered(self, add: fn(&mut VecDeque<Self>, Self)) -> Self {
        Printer::get().offers.update_value(|offers| {
            offers.retain(|offer| !offer.0.is_disposed());
            add(offers, self);
        });
        self
    }

    fn make(self) -> Option<Making> {
        self.0.try_get_value().map(|make| make())
    }
}

#[derive(Clone, Copy)]
pub struct Printer {
    store: Store,
    toasts: Toasts,
    offers: StoredValue<VecDeque<Printable>>,
    /// Whether the page holds a report that the reader has just asked for.
    is_loaded: StoredValue<bool>,
}

impl Printer {
    pub fn provide() {
        let (offers, is_loaded) = (StoredValue::new(VecDeque::new()), StoredValue::new(false));
        let printer = Self { store: Store::get(), toasts: Toasts::get(), offers, is_loaded };
        provide_context(printer);
        // Phones say `afterprint` before they have read the page, so the report stays until the reader moves on.
        let listeners = [
            window_event_listener_untyped("pointerdown", move |_| printer.unload()),
            window_event_listener_untyped("popstate", move |_| printer.unload()),
            window_event_listener(ev::keydown, move |event| printer.hear(&event)),
            window_event_listener_untyped("beforeprint", move |_| printer.load_the_offer()),
        ];
        on_cleanup(move || {
            listeners.into_iter().for_each(WindowListenerHandle::remove);
            paper::clear();
        });
    }

    pub fn get() -> Self {
        expect_context()
    }

    pub fn print(self, printable: Printable) {
        let Some(making) = printable.make() else { return };
        self.toasts.attend("Preparing the report".to_owned(), async move {
            match making.await {
                _ if printable.0.is_disposed() => {}
                Err(problem) => self.toasts.problem(&problem),
                Ok(report) => self.send(printable, report),
            }
        });
    }

    fn send(self, printable: Printable, report: Report) {
        if let Some(excess) = report.excess() {
            let csv = report.csv.map(|save| -> Offer {
                let accept = move || match printable.0.is_disposed() {
                    true => self.toasts.warn("That report is no longer on the screen. Open it again to save it."),
                    false => save(()),
                };
                ("Save as CSV", Arc::new(accept))
            });
            return self.toasts.warn_offering(excess, csv);
        }
        // A browser names a saved PDF after the title.
        let title = document().title();
        document().set_title(&format!("{} ({})", report.title, report.edition));
        self.load(report);
        self.is_loaded.set_value(true);
        let _ = window().print();
        document().set_title(&title);
    }

    fn on_offer(self) -> Option<Printable> {
        self.offers.read_value().iter().find(|offer| !offer.0.is_disposed()).copied()
    }

    fn hear(self, event: &KeyboardEvent) {
        self.unload();
        let is_print = (event.ctrl_key() || event.meta_key()) && !event.alt_key() && event.key() == "p";
        if let Some(printable) = self.on_offer().filter(|_| is_print) {
            event.prevent_default();
            self.print(printable);
        }
    }

    fn load_the_offer(self) {
        if self.is_loaded.get_value() {
            return;
        }
        let Some(making) = self.on_offer().and_then(Printable::make) else { return paper::clear() };
        self.load(making.now_or_never().and_then(Result::ok).unwrap_or_else(|| {
            Report::new("Not printed", "no report".to_owned())
                .note("This report has to be fetched first. Use its Print button, or press Ctrl+P.")
        }));
    }

    fn load(self, report: Report) {
        paper::clear();
        let _ = untrack(|| paper::draw(report.signed(self.store)));
    }

    fn unload(self) {
        self.is_loaded.set_value(false);
        paper::clear();
    }
}

/// `label` says what is printed, such as "Print who can".
#[component]
pub fn PrintButton(label: &'static str, printable: Printable) -> impl IntoView {
    let printer = Printer::get();
    view! {
        <button type="button" class="plain export" aria-label=label title=label on:click=move |_| printer.print(printable)>
            <Icon glyph=Glyph::PRINTER />
            <span>"Print"</span>
        </button>
    }
}
