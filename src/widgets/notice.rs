//! Messages set into a page: a remark, a warning or a refusal.

use leptos::prelude::*;
use whocan_core::wire::Refusal;

use super::{AskButton, Glyph, Icon};
use crate::store::Store;
use crate::store::words::{in_local_time, sentence};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Tone {
    #[default]
    Remark,
    Warning,
    Failure,
}

#[component]
pub fn Notice(#[prop(optional)] tone: Tone, children: Children) -> impl IntoView {
    let (class, glyph) = match tone {
        Tone::Remark => ("notice", Glyph::INFO),
        Tone::Warning => ("notice warning", Glyph::WARNING),
        Tone::Failure => ("notice failure", Glyph::WARNING),
    };
    view! {
        <div class=class role=(tone == Tone::Failure).then_some("alert")>
            <Icon glyph />
            <div>{children()}</div>
        </div>
    }
}

/// Why something was refused, with the advice and the details that came with it. Nothing while there is no problem.
#[component]
pub fn ProblemNotice(#[prop(into)] problem: Signal<Option<Box<Refusal>>>) -> impl IntoView {
    move || {
        problem.get().map(|problem| {
            let details: Vec<_> = problem.details.iter().map(|line| view! { <li>{quoted(line)}</li> }).collect();
            let need = use_context::<Store>().and_then(|store| store.need_behind(&problem));
            view! {
                <Notice tone=Tone::Failure>
                    <strong>{quoted(&sentence(&problem.detail))}</strong>
                    " "
                    {problem.hint.as_deref().map(|hint| quoted(&sentence(hint)))}
                    {need.map(|need| view! { <AskButton need=Signal::stored(Some(need)) /> })}
                    {(!details.is_empty()).then(|| view! { <ul tabindex="0">{details}</ul> })}
                </Notice>
            }
        })
    }
}

/// Text whose `quoted` parts are set off. Both stay text.
pub fn quoted(text: &str) -> AnyView {
    let parts = text.split('`').enumerate().map(|(position, part)| match (position % 2, part.to_owned()) {
        (0, plain) => in_local_time(&plain).into_any(),
        (_, input) => view! { <code>{input}</code> }.into_any(),
    });
    parts.collect::<Vec<_>>().into_any()
}
