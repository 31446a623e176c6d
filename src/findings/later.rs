//! Heavy work, put off until the page has drawn what it can.

use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;

/// Long enough for the browser to draw a frame and answer input.
pub async fn pause() {
    TimeoutFuture::new(20).await;
}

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
        let later = Self { value: RwSignal::new(None), is_busy: RwSignal::new(true) };
        Effect::new(move |earlier: Option<()>| {
            watch();
            if earlier.is_some() && later.is_busy.get_untracked() {
                return;
            }
            later.is_busy.set(true);
            spawn_local(async move {
                pause().await;
                if !later.value.is_disposed() {
                    later.value.set(Some(untrack(work)));
                    later.is_busy.set(false);
                }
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
