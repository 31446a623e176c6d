//! Asking what the unknown words in pasted cells mean.

use leptos::ev::SubmitEvent;
use leptos::prelude::*;
use whocan_core::wording::count;

use super::editing::{Editor, Puzzle};
use crate::platform::api::problem;
use crate::store::Shared;
use crate::widgets::{Cancel, Dialog, Meaning, ProblemNotice};

/// With more than these, what was pasted is something else.
const MAX_WORDS: usize = 40;

#[component]
pub fn Meanings(editor: Editor, puzzle: Shared<Puzzle>) -> impl IntoView {
    let (usual, unknown) = (untrack(|| editor.words()).usual(), puzzle.unknown.clone());
    let (meanings, refusal) = (StoredValue::new(vec![String::new(); unknown.len()]), RwSignal::new(None));
    let close = move |()| editor.puzzle.set(None);
    let is_too_many = unknown.len() > MAX_WORDS;
    let field = |(position, word): (usize, &String)| {
        let on_choose = move |meaning| meanings.write_value()[position] = meaning;
        view! { <Meaning word=word.clone() usual=usual.clone() on_choose /> }
    };
    let fields = unknown.iter().enumerate().filter(|_| !is_too_many).map(field).collect_view();
    let lead = match is_too_many {
        true => format!("It has {}, which is too many for a matrix.", count(unknown.len(), "unknown word")),
        false => "What was pasted has words that are not known here. Nothing is staged until you say.".to_owned(),
    };
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        let (mut words, meanings) = (untrack(|| editor.words()), meanings.get_value());
        let explained =
            puzzle.unknown.iter().zip(&meanings).try_for_each(|(word, meaning)| words.explain(word, meaning));
        match explained.and_then(|()| untrack(|| editor.stage(&puzzle.draft, &words))) {
            Ok(()) => close(()),
            Err(error) => refusal.set(Some(problem(error))),
        }
    };
    view! {
        <Dialog title="What do these words mean?" on_close=close>
            <form on:submit=submit>
                <div class="body stack">
                    <p>{lead}</p>
                    <div class="meanings">{fields}</div>
                    <ProblemNotice problem=refusal />
                </div>
                <footer>
                    <Cancel on_close=close />
                    <button class="primary" disabled=is_too_many>"Stage"</button>
                </footer>
            </form>
        </Dialog>
    }
}
