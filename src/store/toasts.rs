//! The brief messages that are on show, some with one thing to do about them.

use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::{AbortHandle, abortable};
use leptos::prelude::*;
use leptos::task::spawn_local;
use whocan_core::wire::Refusal;

use super::words::refusal_in_words;

const SHOWN_AT_ONCE: usize = 3;

/// A button's label, and what it does.
pub type Offer = (&'static str, Arc<dyn Fn() + Send + Sync>);

#[derive(Clone)]
pub struct Toast {
    pub id: String,
    pub text: String,
    pub is_warning: bool,
    pub offer: Option<Offer>,
    /// The work that it stands for. Each ends with the other.
    pub work: Option<AbortHandle>,
    /// The dialog that shows it, if the page does not.
    dialog: Option<String>,
}

#[derive(Clone, Copy)]
pub struct Toasts {
    shown: RwSignal<Vec<Toast>>,
    /// The one in front comes last.
    open_dialogs: StoredValue<Vec<String>>,
}

/// Dropping it takes its toast away.
pub struct Shown(Toasts, String);

impl Drop for Shown {
    fn drop(&mut self) {
        self.0.dismiss(&self.1);
    }
}

impl Toasts {
    pub fn provide() {
        provide_context(Self { shown: RwSignal::new(Vec::new()), open_dialogs: StoredValue::new(Vec::new()) });
    }

    pub fn get() -> Self {
        expect_context()
    }

    pub fn clear(self) {
        self.remove(|_| true);
    }

    pub fn say(self, text: impl Into<String>) {
        self.show(text.into(), false, None);
    }

    pub fn warn(self, text: impl Into<String>) {
        self.show(text.into(), true, None);
    }

    /// As [`Toasts::warn`], but it is taken back when the result is dropped.
    pub fn warn_for_now(self, text: String, remedy: Option<Offer>) -> Shown {
        Shown(self, self.show(text, true, remedy))
    }

    /// As [`Toasts::warn`], perhaps with something to do about it.
    pub fn warn_offering(self, text: String, remedy: Option<Offer>) {
        self.show(text, true, remedy);
    }

    pub fn problem(self, problem: &Refusal) {
        self.warn(refusal_in_words(problem));
    }

    pub fn offer(self, text: impl Into<String>, label: &'static str, accept: impl Fn() + Send + Sync + 'static) {
        self.say_offering(text.into(), (label, Arc::new(accept)));
    }

    pub fn say_offering(self, text: String, offer: Offer) {
        self.show(text, false, Some(offer));
    }

    /// Does sliced work. If it takes more than one slice, a toast says so meanwhile and offers to cancel it.
    pub fn attend(self, text: String, work: impl Future<Output = ()> + 'static) {
        let mut work = Box::pin(work);
        if work.as_mut().now_or_never().is_none() {
            let (work, handle) = abortable(work);
            let id = self.push(text, false, Some(("Cancel", Arc::new(|| ()))), Some(handle));
            spawn_local(work.map(move |_| self.dismiss(&id)));
        }
    }

    /// Says what is being waited for, until the result is dropped.
    pub fn during(self, text: String) -> Shown {
        Shown(self, self.push(text, false, None, Some(AbortHandle::new_pair().0)))
    }

    fn show(self, text: String, is_warning: bool, offer: Option<Offer>) -> String {
        let seconds = if is_warning || offer.is_some() { 15 } else { 5 };
        let id = self.push(text, is_warning, offer, None);
        let overdue = id.clone();
        set_timeout(move || self.dismiss(&overdue), Duration::from_secs(seconds));
        id
    }

    fn push(self, text: String, is_warning: bool, offer: Option<Offer>, work: Option<AbortHandle>) -> String {
        let id = crate::platform::browser::unique_id();
        self.shown.update(|toasts| {
            toasts.retain(|other| other.text != text || other.work.is_some());
            let surplus = toasts.len().saturating_sub(SHOWN_AT_ONCE - 1);
            toasts.extract_if(.., |toast| toast.work.is_none()).take(surplus).for_each(drop);
            toasts.push(Toast { id: id.clone(), text, is_warning, offer, work, dialog: self.front_dialog() });
        });
        id
    }

    /// Those that a dialog shows, or with `None`, those that the page does.
    pub fn shown_in(self, dialog: Option<&str>) -> Vec<Toast> {
        self.shown.read().iter().filter(|toast| toast.dialog.as_deref() == dialog).cloned().collect()
    }

    pub fn dialog_opened(self, id: String) {
        self.open_dialogs.write_value().push(id);
    }

    /// What it was showing passes to whatever is now in front.
    pub fn dialog_closed(self, id: &str) {
        self.open_dialogs.write_value().retain(|open| open != id);
        for toast in self.shown.write().iter_mut().filter(|toast| toast.dialog.as_deref() == Some(id)) {
            toast.dialog = self.front_dialog();
        }
    }

    fn front_dialog(self) -> Option<String> {
        self.open_dialogs.read_value().last().cloned()
    }

    pub fn dismiss(self, id: &str) {
        self.remove(|toast| toast.id == id);
    }

    fn remove(self, is_over: impl Fn(&Toast) -> bool) {
        self.shown.update(|toasts| {
            toasts.extract_if(.., |toast| is_over(toast)).filter_map(|toast| toast.work).for_each(|work| work.abort());
        });
    }
}
