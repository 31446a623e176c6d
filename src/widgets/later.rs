//! Heavy work, put off until the page has drawn what it can.

use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;

use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::platform::slices::pause;

/// The result of some work, which is done again after what it depends on changes.
pub struct Later<T: 'static> {
    /// The latest result. It stays while the next is awaited, so that the page does not flicker.
    pub value: RwSignal<Option<T>>,
    pub is_busy: RwSignal<bool>,
}

impl<T> Clone for Later<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Later<T> {}

impl<T: Send + Sync> Later<T> {
    /// `watch` reads the signals to follow. Changes that come close together cost one run of `work`.
    pub fn new(watch: impl Fn() + 'static, work: impl Fn() -> T + Copy + 'static) -> Self {
        Self::sliced(watch, move || std::future::ready(work()))
    }

    /// As [`Later::new`], for work that gives the browser turns. A change that comes meanwhile brings another run.
    /// The work is dropped at its next turn once the screen has closed.
    pub fn sliced<Work: Future<Output = T> + 'static>(
        watch: impl Fn() + 'static,
        start: impl Fn() -> Work + Copy + 'static,
    ) -> Self {
        let later = Self { value: RwSignal::new(None), is_busy: RwSignal::new(true) };
        let is_due = StoredValue::new(true);
        Effect::new(move |earlier: Option<()>| {
            watch();
            is_due.set_value(true);
            if earlier.is_some() && later.is_busy.get_untracked() {
                return;
            }
            later.is_busy.set(true);
            spawn_local(async move {
                while is_due.try_get_value() == Some(true) {
                    pause().await;
                    if later.value.is_disposed() {
                        return;
                    }
                    is_due.set_value(false);
                    let mut work = pin!(untrack(start));
                    let value = poll_fn(|task| match later.value.is_disposed() {
                        true => Poll::Ready(None),
                        false => untrack(|| work.as_mut().poll(task).map(Some)),
                    });
                    later.value.try_set(value.await);
                }
                later.is_busy.try_set(false);
            });
        });
        later
    }
}

#[component]
pub fn Working(what: &'static str) -> impl IntoView {
    view! {
        <p class="working quiet">
            <progress aria-label=what />
            {what}
            "…"
        </p>
    }
}
