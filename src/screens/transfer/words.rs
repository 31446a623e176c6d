//! Saying what the unknown words of a matrix mean.

use leptos::ev::SubmitEvent;
use leptos::prelude::*;
use whocan_files::matrix::Words;

use super::choices::Choices;
use crate::store::Store;
use crate::widgets::Meaning;

/// A field for each of [`Choices::words`]. They stay once the file is read, so that a choice can be changed.
#[component]
pub fn Meanings(
    choices: RwSignal<Choices>,
    /// Told when what is on show is no longer what the file was read with.
    #[prop(into)]
    on_edit: Callback<()>,
    #[prop(into)] on_change: Callback<()>,
) -> impl IntoView {
    let world = Store::get().world;
    let unknown = Memo::new(move |_| Vec::from_iter(choices.read().words.iter().map(|(word, _)| word.clone())));
    let field = move |word: String| {
        let label = word.clone();
        let on_choose = move |meaning: String| {
            let meaning = Some(meaning).filter(|meaning| !meaning.is_empty());
            choices.write().words.iter_mut().filter(|(it, _)| *it == word).for_each(|(_, it)| it.clone_from(&meaning));
            on_edit.run(());
        };
        view! { <Meaning word=label usual=Words::of(&world.get_untracked()).usual() on_choose /> }
    };
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        on_change.run(());
    };
    view! {
        <form class="stack" aria-label="Words of the matrix" on:submit=submit>
            <p>"Say what each word of the matrix means."</p>
            <div class="meanings">
                <For each=move || unknown.get() key=String::clone children=field />
            </div>
            <div class="cluster">
                <button>"Read with these meanings"</button>
            </div>
        </form>
    }
}
