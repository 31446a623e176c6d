//! Undoing a commit: it is staged and reviewed like any change, after a question if later edits overlap it.

use leptos::prelude::*;
use leptos::task::spawn_local;
use whocan_core::{Action, ErrorKind, Overlaps, Revision};

use crate::store::words::sentence;
use crate::store::{Store, Toasts};
use crate::widgets::{Dialog, quoted};

/// Acts on [`Store::undoing`].
#[component]
pub fn Undoing() -> impl IntoView {
    let (store, toasts) = (Store::get(), Toasts::get());
    let overlapped = RwSignal::new(None);
    let stage = move |revision: Revision, overlaps: Overlaps| {
        overlapped.set(None);
        match store.stage(vec![Action::Undo { revision, overlaps }]) {
            Ok(()) => store.review(),
            Err(problem)
                if overlaps == Overlaps::Refuse
                    && problem.kind() == ErrorKind::Conflict
                    && !problem.details.is_empty() =>
            {
                overlapped.set(Some((revision, problem)));
            }
            Err(problem) => toasts.problem(&problem),
        }
    };
    Effect::new(move || {
        let Some(revision) = store.undoing.get() else { return };
        store.undoing.set(None);
        spawn_local(async move {
            let is_administrator = store.standing.get_untracked().is_administrator;
            match if is_administrator { store.load_log_back_to(revision).await } else { Ok(()) } {
                Ok(()) if overlapped.is_disposed() => {}
                Ok(()) => stage(revision, Overlaps::Refuse),
                Err(problem) => toasts.problem(&problem),
            }
        });
    });
    move || {
        overlapped.get().map(|(revision, problem)| {
            let lines: Vec<_> = problem.details.iter().map(|line| view! { <li>{quoted(line)}</li> }).collect();
            view! {
                <Dialog title="Later edits overlap this change" on_close=move |()| overlapped.set(None)>
                    <div class="body stack">
                        <p>{sentence(&problem.detail)}" Either way, you review the result before it is committed."</p>
                        <ul class="sentences" tabindex="0" aria-label="Overlaps">
                            {lines}
                        </ul>
                    </div>
                    <footer>
                        <button class="danger" on:click=move |_| stage(revision, Overlaps::Overwrite)>
                            "Overwrite them"
                        </button>
                        <button class="primary" autofocus on:click=move |_| stage(revision, Overlaps::Keep)>
                            "Keep them, undo the rest"
                        </button>
                    </footer>
                </Dialog>
            }
        })
    }
}
