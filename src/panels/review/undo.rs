//! Undoing a commit: it is staged and reviewed like any change, after a question if later edits overlap it or
//! elements have copied it.

use leptos::prelude::*;
use leptos::task::spawn_local;
use whocan_core::wire::Refusal;
use whocan_core::wording::{bare, count, number};
use whocan_core::{Action, ErrorKind, Overlaps, Revision};

use crate::platform::api::Outcome;
use crate::store::words::sentence;
use crate::store::{Preview, Store, Toasts};
use crate::widgets::{Check, Dialog, quoted};

/// How many of the elements that have copied a change are listed.
const LISTED: usize = 50;

/// How an undo is staged while nothing overlaps it. The tray asks about any later edit, where `Refuse` would only fail.
const UNOPPOSED: Overlaps = Overlaps::Overwrite;

/// What the reader has to decide before an undo can be staged.
#[derive(Clone)]
struct Question {
    revision: Revision,
    /// The refusal that lists the later edits in its way.
    overlaps: Option<Box<Refusal>>,
    copies: Copies,
}

/// The elements that have copied what the commit set.
#[derive(Clone, Default)]
struct Copies {
    total: usize,
    /// The paths of the first few.
    paths: Vec<String>,
}

impl Question {
    /// `None` if there is nothing to decide.
    fn about(store: Store, revision: Revision) -> Outcome<Option<Self>> {
        let try_out = |overlaps| store.try_out(&[Action::undo(revision, overlaps, false)]);
        let (overlaps, preview) = match try_out(Overlaps::Refuse) {
            Ok(preview) => (None, Some(preview)),
            Err(problem) if problem.kind() == ErrorKind::Conflict && !problem.details.is_empty() => {
                (Some(problem), try_out(Overlaps::Overwrite).or_else(|_| try_out(Overlaps::Keep)).ok())
            }
            Err(problem) => return Err(problem),
        };
        let staged = store.preview.get().and_then(Result::ok).map_or(0, |staged| staged.plan.copies_left().len());
        let copies = preview.map(|preview| Copies::left_by(&preview, staged)).unwrap_or_default();
        Ok((overlaps.is_some() || copies.total > 0).then_some(Self { revision, overlaps, copies }))
    }
}

impl Copies {
    /// Without the first `staged`, which belong to undos that are in the tray already.
    fn left_by(preview: &Preview, staged: usize) -> Self {
        let all = preview.plan.copies_left().get(staged..).unwrap_or_default();
        let paths = all.iter().take(LISTED).map(|&id| bare(&preview.after.address(id)).to_owned());
        Self { total: all.len(), paths: paths.collect() }
    }

    fn view(self) -> impl IntoView {
        let more = (self.total > LISTED).then(|| format!("and {} more", number(self.total - LISTED)));
        let lines = self.paths.into_iter().chain(more).map(|line| view! { <li><bdi>{line}</bdi></li> });
        view! {
            <p>{format!("{} copied what this change set, on being created, copied or moved.", count(self.total, "element"))}</p>
            <ul class="sentences" tabindex="0" aria-label="Copies">
                {lines.collect_view()}
            </ul>
        }
    }
}

/// Acts on [`Store::undoing`].
#[component]
pub fn Undoing() -> impl IntoView {
    let (store, toasts) = (Store::get(), Toasts::get());
    let question = RwSignal::new(None);
    // Without an answer, it first finds out whether there is anything to ask.
    let undo = move |revision: Revision, answer: Option<(Overlaps, bool)>| {
        question.set(None);
        let go_on = move || {
            if answer.is_none()
                && let Some(open) = untrack(|| Question::about(store, revision))?
            {
                question.set(Some(open));
                return Ok(());
            }
            let (overlaps, with_copies) = answer.unwrap_or((UNOPPOSED, false));
            store.stage(vec![Action::undo(revision, overlaps, with_copies)]).map(|()| store.review())
        };
        spawn_local(async move {
            let prepared = store.prepare_undo(revision).await;
            if !question.is_disposed()
                && let Err(problem) = prepared.and_then(|()| go_on())
            {
                toasts.problem(&problem);
            }
        });
    };
    Effect::new(move || {
        let Some(revision) = store.undoing.get() else { return };
        store.undoing.set(None);
        undo(revision, None);
    });
    let on_close = Callback::new(move |()| question.set(None));
    move || {
        question.get().map(|Question { revision, overlaps, copies }| {
            let answer = Callback::new(move |answer| undo(revision, Some(answer)));
            match overlaps {
                Some(problem) => view! { <OverlapQuestion problem copies answer on_close /> }.into_any(),
                None => view! { <CopyQuestion copies answer on_close /> }.into_any(),
            }
        })
    }
}

#[component]
fn OverlapQuestion(
    problem: Box<Refusal>,
    copies: Copies,
    answer: Callback<(Overlaps, bool)>,
    on_close: Callback<()>,
) -> impl IntoView {
    let with_copies = RwSignal::new(false);
    let choose = move |overlaps| answer.run((overlaps, with_copies.get_untracked()));
    let lines: Vec<_> = problem.details.iter().map(|line| view! { <li>{quoted(line)}</li> }).collect();
    let copies = (copies.total > 0).then(|| {
        view! {
            {copies.view()}
            <Check checked=with_copies on_change=move |is_on| with_copies.set(is_on)>
                "Take it from the copies too, unless what they copied keeps it"
            </Check>
        }
    });
    view! {
        <Dialog title="Later edits overlap this change" on_close>
            <div class="body stack">
                {copies}
                <p>{sentence(&problem.detail)}" Either way, you review the result before it is committed."</p>
                <ul class="sentences" tabindex="0" aria-label="Overlaps">
                    {lines}
                </ul>
            </div>
            <footer>
                <button class="danger" on:click=move |_| choose(Overlaps::Overwrite)>
                    "Overwrite them"
                </button>
                <button class="primary" autofocus on:click=move |_| choose(Overlaps::Keep)>
                    "Keep them, undo the rest"
                </button>
            </footer>
        </Dialog>
    }
}

#[component]
fn CopyQuestion(copies: Copies, answer: Callback<(Overlaps, bool)>, on_close: Callback<()>) -> impl IntoView {
    view! {
        <Dialog title="This change has been copied since" on_close>
            <div class="body stack">
                {copies.view()} <p>"Either way, you review the result before it is committed."</p>
            </div>
            <footer>
                <button on:click=move |_| answer.run((UNOPPOSED, false))>"Leave it on the copies"</button>
                <button class="primary" autofocus on:click=move |_| answer.run((UNOPPOSED, true))>
                    "Take it from the copies too"
                </button>
            </footer>
        </Dialog>
    }
}
