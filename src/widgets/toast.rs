//! Brief messages in a corner, some with one thing to do about them.

use std::sync::Arc;
use std::time::Duration;

use leptos::prelude::*;
use whocan_core::wire::Problem;

use super::notice::quoted;
use super::{Glyph, Icon, sentence};

const SHOWN_AT_ONCE: usize = 3;

/// A button's label, and what it does.
type Offer = (&'static str, Arc<dyn Fn() + Send + Sync>);

#[derive(Clone)]
struct Toast {
    id: String,
    text: String,
    is_warning: bool,
    offer: Option<Offer>,
}

#[derive(Clone, Copy)]
pub struct Toasts(RwSignal<Vec<Toast>>);

impl Toasts {
    pub fn provide() {
        provide_context(Self(RwSignal::new(Vec::new())));
    }

    pub fn get() -> Self {
        expect_context()
    }

    pub fn say(self, text: impl Into<String>) {
        self.show(text.into(), false, None);
    }

    pub fn warn(self, text: impl Into<String>) {
        self.show(text.into(), true, None);
    }

    pub fn problem(self, problem: &Problem) {
        self.warn(
            [&problem.detail].into_iter().chain(&problem.hint).map(|line| sentence(line)).collect::<Vec<_>>().join(" "),
        );
    }

    pub fn offer(self, text: impl Into<String>, label: &'static str, accept: impl Fn() + Send + Sync + 'static) {
        self.show(text.into(), false, Some((label, Arc::new(accept))));
    }

    fn show(self, text: String, is_warning: bool, offer: Option<Offer>) {
        let id = crate::browser::unique_id();
        let seconds = if is_warning || offer.is_some() { 15 } else { 5 };
        self.0.update(|toasts| {
            toasts.retain(|other| other.text != text);
            toasts.drain(..toasts.len().saturating_sub(SHOWN_AT_ONCE - 1));
            toasts.push(Toast { id: id.clone(), text, is_warning, offer });
        });
        set_timeout(move || self.dismiss(&id), Duration::from_secs(seconds));
    }

    fn dismiss(self, id: &str) {
        self.0.update(|toasts| toasts.retain(|toast| toast.id != id));
    }
}

#[component]
pub fn ToastStack() -> impl IntoView {
    let toasts = Toasts::get();
    // An offer made to one session must not outlive it.
    on_cleanup(move || toasts.0.set(Vec::new()));
    let toast = move |Toast { id, text, is_warning, offer }: Toast| {
        let offer = offer.map(|(label, accept)| {
            let id = id.clone();
            let click = move |_| {
                toasts.dismiss(&id);
                accept();
            };
            view! { <button on:click=click>{label}</button> }
        });
        view! {
            <div class="toast" class:warning=is_warning>
                <Icon glyph=if is_warning { Glyph::WARNING } else { Glyph::CHECK } />
                <span>{quoted(&text)}</span>
                {offer}
                <button class="plain square" aria-label="Dismiss" on:click=move |_| toasts.dismiss(&id)>
                    <Icon glyph=Glyph::CROSS />
                </button>
            </div>
        }
    };
    view! {
        <div class="toasts" role="status" aria-label="Messages">
            <For each=move || toasts.0.get() key=|toast| toast.id.clone() children=toast />
        </div>
    }
}
