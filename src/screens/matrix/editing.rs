//! Setting cells, by the bar above the grid or from the clipboard, and staging the steps that it takes.

use std::rc::Rc;

use leptos::ev::{KeyboardEvent, SubmitEvent};
use leptos::html;
use leptos::prelude::*;
use web_sys::ClipboardEvent;
use whocan_core::wording::{count, quote};
use whocan_core::{ElementId, Error, Permission};
use whocan_files::matrix::{Cell, NO_ENTRY, Showing, Words, spell};

use super::cells::ends_in;
use super::draft::{Columns, Draft, check_size};
use super::grid::GRID;
use super::selection::{Area, Selection};
use super::sheet::Sheet;
use super::steps::{Reach, Steps};
use super::tree::Branch;
use super::until::UntilButton;
use crate::platform::api::{Outcome, problem};
use crate::platform::browser::focus;
use crate::platform::nav::flag;
use crate::platform::slices;
use crate::store::words::refusal_in_words;
use crate::store::{Shared, Shown, Store, Toasts};
use crate::widgets::{Button, Menu, MenuItem, Segment, principal_name};

/// The words that have a button of their own.
const AT_HAND: [(&str, &str); 4] = [("R", "R"), ("RW", "RW"), ("Full", "Full"), (NO_ENTRY, "No entry")];

const PUBLISHING_STAYS: &str =
    "PUBLISH stays as it is on the documents inside. To take it away too, set “No entry” first, then this again.";

const DENIALS_GO: &str = "This also lifts denials that they had in there. The review shows who gains by that.";

const NOW_PERMANENT: &str = "This also makes permanent what they had until a date. To give it an end, press “Until…”.";

/// What was pasted, and the words in it that the reader has yet to explain.
pub struct Puzzle {
    pub draft: Draft,
    pub unknown: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct Editor {
    pub sheet: Sheet,
    /// Why nothing in the matrix can be edited.
    pub obstacle: Memo<Option<String>>,
    pub puzzle: RwSignal<Option<Shared<Puzzle>>>,
    input: NodeRef<html::Input>,
    /// Shared with the edit that is being worked out, for as long as it is.
    turn: StoredValue<Rc<()>, LocalStorage>,
    /// Whether the bar holds something that has been typed, and not yet staged or given up.
    is_typed: StoredValue<bool>,
    /// What has been said about the last edit. The next one takes it back.
    remarks: StoredValue<Vec<Shown>>,
}

impl Editor {
    pub fn new(sheet: Sheet) -> Self {
        let obstacle = Memo::new(move |_| {
            let is_outcome = sheet.showing.get() != Showing::Entries;
            let advice = "Effective access follows from the entries. Show those to edit them.";
            sheet.store.obstacle_to_manage().or_else(|| is_outcome.then(|| advice.to_owned()))
        });
        let puzzle = RwSignal::new(None);
        // Its folders and principals are held by number.
        sheet.store.on_renumbering(move |numbers| {
            let is_in_place = |puzzle: &Shared<Puzzle>| {
                puzzle.draft.0.iter().all(|(who, cells)| {
                    numbers.principal(Some(*who)) == Some(*who)
                        && cells.iter().all(|&(folder, _)| numbers.element(folder) == Some(folder))
                })
            };
            if !puzzle.get_untracked().as_ref().is_none_or(is_in_place) {
                puzzle.set(None);
                sheet.toasts.warn("Someone has committed meanwhile. Paste it again.");
            }
        });
        let (turn, is_typed, remarks) = (StoredValue::new_local(Rc::default()), Default::default(), Default::default());
        Self { sheet, obstacle, puzzle, input: NodeRef::new(), turn, is_typed, remarks }
    }

    fn remark(self, text: String) {
        self.remarks.try_update_value(|remarks| remarks.push(self.sheet.toasts.warn_for_now(text, None)));
    }

    pub fn words(self) -> Words {
        Words::of(&self.sheet.store.world.get())
    }

    /// The selected cells, if they can be edited at all.
    pub fn target(self) -> Result<Area, String> {
        let area = self.sheet.area().filter(|area| area.size() > 0).ok_or_else(|| "Select a cell first.".to_owned());
        self.obstacle.get().map_or(area, Err)
    }

    pub fn manages(self, folder: ElementId) -> bool {
        let (committed, me) = (self.sheet.store.committed.read(), self.sheet.store.me);
        !committed.contains(folder) || committed.is_authorized(me, Permission::Protect, folder)
    }

    fn with_target(self, act: impl FnOnce(&Area) -> Result<(), Error>) {
        self.remarks.set_value(Vec::new());
        untrack(|| match self.target() {
            Ok(area) => act(&area).unwrap_or_else(|error| self.remark(refusal_in_words(&problem(error)))),
            Err(why) => self.sheet.toasts.warn(why),
        });
    }

    /// Moves the keyboard to the bar, to go on from the letter that was typed or else from what the cell says.
    pub fn begin(self, letter: Option<&str>) {
        self.with_target(|_| {
            if let Some(input) = self.input.get() {
                let _ = input.focus();
                self.is_typed.set_value(letter.is_some());
                letter.map_or_else(|| input.select(), |letter| input.set_value(letter));
            }
            Ok(())
        });
    }

    /// Sets every selected cell.
    pub fn fill(self, text: &str) {
        self.with_target(|area| {
            let draft = Draft::filling(&self.sheet.matrix.get(), &self.sheet.rows.read(), area, text)?;
            self.stage(&draft, &self.words())
        });
    }

    pub fn paste(self, event: &ClipboardEvent) {
        let text = event.clipboard_data().and_then(|data| data.get_data("text/plain").ok()).unwrap_or_default();
        self.with_target(|area| {
            let draft = Draft::pasted(&self.sheet.matrix.get(), &self.sheet.rows.read(), area, &text)?;
            match draft.unknown_words(&self.words()) {
                unknown if unknown.is_empty() => return self.stage(&draft, &self.words()),
                unknown => self.puzzle.set(Some(Shared::new(Puzzle { draft, unknown }))),
            }
            Ok(())
        });
    }

    /// An empty cell is copied as `no entry`, so that pasting a row or a column makes another just like it.
    pub fn copy(self, event: &ClipboardEvent) {
        let Some((area, data)) = self.sheet.area().zip(event.clipboard_data()) else { return };
        if let Err(error) = check_size(area.size()) {
            return self.sheet.toasts.problem(&problem(error));
        }
        let (matrix, rows, mut text) = (self.sheet.matrix.get(), self.sheet.rows.read(), String::new());
        for branch in &rows[area.rows.clone()] {
            let words = |column| match matrix.cell(branch.folder, column).filter(|_| branch.is_known) {
                Some(entry) if entry.mentioned().is_empty() && matrix.showing() == Showing::Entries => {
                    NO_ENTRY.to_owned()
                }
                entry => entry.map(spell).unwrap_or_default(),
            };
            text += &(Vec::from_iter(area.columns.clone().map(words)).join("\t") + "\n");
        }
        let _ = data.set_data("text/plain", &text);
        let has_ends = |branch: &Branch| {
            area.columns.clone().any(|column| !ends_in(&matrix, branch.folder, column).ending().is_empty())
        };
        if rows[area.rows].iter().any(has_ends) {
            self.sheet.toasts.warn("End dates are not copied. What is pasted has none.");
        }
    }

    /// Stages what it takes to make the cells so, in the folders that the reader manages.
    pub fn stage(self, draft: &Draft, words: &Words) -> Result<(), Error> {
        self.stage_reaching(draft, words, self.sheet.reach.get())
    }

    /// Offers to take an edit that was made to folders alone on to all that they hold.
    fn offer_inside(self, draft: Draft, words: Words) {
        let Sheet { store, toasts, .. } = self.sheet;
        let committed = store.committed.get_untracked();
        toasts.offer("What is inside keeps the old access.", "Apply it inside too", move || {
            // The draft holds folders and principals by number.
            if self.turn.is_disposed() || store.committed.get_untracked() != committed {
                return toasts.warn("Things have changed since. Set it again in the matrix, for all that it holds.");
            }
            let outcome = untrack(|| self.stage_reaching(&draft, &words, Reach::Inside));
            outcome.unwrap_or_else(|error| toasts.problem(&problem(error)));
        });
    }

    fn stage_reaching(self, draft: &Draft, words: &Words, reach: Reach) -> Result<(), Error> {
        let (Sheet { store, toasts, .. }, turn) = (self.sheet, self.turn.get_value());
        // One is the editor's and one is this.
        if Rc::strong_count(&turn) > 2 {
            return Err(Error::conflict("the last edit is still being worked out"));
        }
        let mut columns = draft.read(&store.world.get(), words, reach)?;
        let size = |columns: &Columns<Rc<Cell>>| columns.iter().map(|(_, cells)| cells.len()).sum::<usize>();
        let asked = size(&columns);
        columns.iter_mut().for_each(|(_, cells)| cells.retain(|&(folder, _)| self.manages(folder)));
        match (asked, size(&columns)) {
            (0, _) => {
                return Err(Error::invalid("an empty cell leaves its entry alone").with_hint("`no entry` takes it out"));
            }
            (_, 0) => return Err(Error::invalid("you need PROTECT on a folder to change its entries")),
            (_, kept) if kept < asked => {
                toasts.warn(format!("Left alone: {} of folders that you do not manage.", count(asked - kept, "cell")));
            }
            _ => {}
        }
        self.sheet.add_columns(&Vec::from_iter(columns.iter().map(|&(principal, _)| principal)));
        let (draft, words) = (draft.clone(), words.clone());
        toasts.attend("Working out the edit".to_owned(), async move {
            match work_out(store, toasts, &columns, reach).await {
                Err(refusal) => toasts.problem(&refusal),
                Ok(steps) if steps.stops_at_folder => self.offer_inside(draft, words),
                Ok(steps) => {
                    let remarks = [
                        (steps.leaves_publishing, PUBLISHING_STAYS),
                        (steps.lifts_denials, DENIALS_GO),
                        (steps.makes_permanent, NOW_PERMANENT),
                    ];
                    remarks.into_iter().filter(|remark| remark.0).for_each(|(_, text)| self.remark(text.to_owned()));
                }
            }
            drop(turn);
        });
        Ok(())
    }
}

/// In slices, since a row that reaches a million elements is hundreds of steps over all of them.
async fn work_out(store: Store, toasts: Toasts, columns: &Columns<Rc<Cell>>, reach: Reach) -> Outcome<Steps> {
    let (world, mut steps) = (store.world.get_untracked(), Steps::default());
    slices::begin();
    for (principal, cells) in columns {
        steps.add(&world, *principal, cells, reach);
        slices::pause_if_due(|| ()).await;
    }
    let is_current = || !store.has_ended() && store.world.get_untracked() == world;
    if !steps.actions.is_empty() && is_current() {
        store.try_out_in_slices(steps.actions.clone()).await?;
    }
    // Which steps are needed depends on what was there.
    if !is_current() {
        return Err(problem(
            Error::conflict("something changed while this was being worked out").with_hint("try again"),
        ));
    }
    if steps.actions.is_empty() {
        toasts.say("That is already so.");
        return Ok(steps);
    }
    store.stage(std::mem::take(&mut steps.actions)).map(|()| steps)
}

#[component]
pub fn EditBar(editor: Editor) -> impl IntoView {
    let sheet @ Sheet { store, nav, .. } = editor.sheet;
    let obstacle = Signal::derive(move || editor.target().err());
    let one_cell = move || {
        let cursor = sheet.selection.get().filter(|_| sheet.area().is_some_and(|area| area.size() == 1))?.anchor;
        Some((sheet.branch_at(cursor).filter(|branch| branch.is_known)?.folder, cursor.column.checked_sub(1)?))
    };
    let said = Memo::new(move |_| {
        let text = one_cell().and_then(|(folder, column)| sheet.matrix.read().cell(folder, column)).map(spell);
        (sheet.pinned_cursor.get(), text.unwrap_or_default())
    });
    let restore = move || editor.input.get_untracked().into_iter().for_each(|it| it.set_value(&said.get_untracked().1));
    // What is being typed is not replaced when a colleague commits.
    Effect::new(move || {
        said.track();
        if editor.input.get().is_some_and(|input| document().active_element().as_ref() != Some(&input)) {
            restore();
        }
    });
    let typed = move || editor.input.get_untracked().map(|input| input.value()).unwrap_or_default();
    // As in a spreadsheet, finishing one cell goes on to the next, in the direction of the `arrow` key.
    let finish = move |arrow: &str| {
        let text = typed();
        let is_read = editor.words().read(&text).is_ok();
        // A slip can be mended where it was made.
        if is_read {
            editor.is_typed.set_value(false);
            focus(GRID);
        }
        editor.fill(&text);
        let cursor = sheet.selection.get().filter(|_| is_read && one_cell().is_some()).map(|it| it.cursor);
        let next = cursor.and_then(|cursor| cursor.after(arrow, false, sheet.last()));
        next.filter(|spot| spot.row > 0 && spot.column > 0)
            .into_iter()
            .for_each(|spot| sheet.select(Selection::at(spot)));
    };
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        untrack(|| finish("ArrowDown"));
    };
    let key = move |event: KeyboardEvent| {
        match &*event.key() {
            "Escape" => {
                editor.is_typed.set_value(false);
                return focus(GRID);
            }
            _ if !editor.is_typed.get_value() => return,
            "Tab" => untrack(|| finish(if event.shift_key() { "ArrowLeft" } else { "ArrowRight" })),
            arrow @ ("ArrowUp" | "ArrowDown") => untrack(|| finish(arrow)),
            _ => return,
        }
        event.prevent_default();
    };
    let leave = move |_| {
        match editor.is_typed.try_update_value(std::mem::take) {
            None => return,
            Some(true) => editor.remark(format!("{} was not staged. Press Enter after typing.", quote(&typed()))),
            Some(false) => {}
        }
        restore();
    };
    let set = move |text: &str| {
        focus(GRID);
        editor.fill(text);
    };
    let button = move |(text, label): (&'static str, &'static str)| {
        view! { <Button obstacle on_press=move |()| set(text)>{label}</Button> }
    };
    let others = Memo::new(move |_| {
        Vec::from_iter(editor.words().usual().into_iter().filter(|text| AT_HAND.iter().all(|(it, _)| it != text)))
    });
    let item = move |text: String| {
        let label = text.clone();
        view! { <MenuItem obstacle on_press=move |()| set(&text)><bdi>{label}</bdi></MenuItem> }
    };
    let reach = move |reach: Reach, label: &'static str| {
        let choose = move |()| nav.adjust(&[("inside", flag(reach == Reach::Inside))]);
        view! { <Segment is_on=Signal::derive(move || sheet.reach.get() == reach) on_press=choose>{label}</Segment> }
    };
    let is_offered = move || editor.obstacle.read().is_none();
    let why_not = move || editor.obstacle.get().filter(|_| store.standing.read().is_manager);
    view! {
        <div class="bar editing">
            <Whereabouts sheet />
            <Show when=is_offered fallback=move || view! { <span class="quiet">{why_not}</span> }>
                <form on:submit=submit>
                    <input
                        node_ref=editor.input
                        aria-label="Set the selected cells to"
                        placeholder="R, RW, a role…"
                        autocomplete="off"
                        autocapitalize="none"
                        spellcheck="false"
                        on:input=move |_| editor.is_typed.set_value(true)
                        on:keydown=key
                        on:blur=leave
                    />
                </form>
                <div class="words" role="group" aria-label="Set to">
                    {AT_HAND.map(button)}
                    <Menu label="More: roles and denials">
                        <For each=move || others.get() key=String::clone children=item />
                    </Menu>
                    <UntilButton editor />
                </div>
                <div class="segments" role="group" aria-label="An edit is for">
                    {reach(Reach::Folder, "The folder")}
                    {reach(Reach::Inside, "All that it holds")}
                </div>
            </Show>
        </div>
    }
}

/// What is selected, with the way to a folder's whole ACL.
#[component]
fn Whereabouts(sheet: Sheet) -> impl IntoView {
    let words = move || {
        let Some(Area { rows, columns }) = sheet.area() else { return "Nothing selected".into_any() };
        let matrix = sheet.matrix.get();
        let who = match matrix.principals().get(columns.clone()) {
            Some(&[only]) => principal_name(matrix.repository().directory(), only).to_owned(),
            _ => count(columns.len(), "column"),
        };
        let place = match sheet.rows.read().get(rows.clone()) {
            Some(&[only]) => {
                let (href, path) =
                    (sheet.nav.element(matrix.repository(), only.folder, ""), matrix.repository().path(only.folder));
                view! { <a href=href title="Open it in Content"><bdi>{path}</bdi></a> }.into_any()
            }
            _ => count(rows.len(), "folder").into_any(),
        };
        view! { <bdi>{who}</bdi>" on "{place} }.into_any()
    };
    view! { <p class="whereabouts">{words}</p> }
}
