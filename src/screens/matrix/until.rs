//! Giving the selected cells until a date, or setting the end of what they say already.

use leptos::prelude::*;
use whocan_core::{AclEdit, Action, Assignment, Error, Kind, Permissions, Selection, Timestamp, Until};
use whocan_files::matrix::Cell;

use super::cells::ends_in;
use super::draft::Draft;
use super::editing::Editor;
use super::steps::{Reach, Steps};
use crate::panels::ends::EndDialog;
use crate::platform::api::problem;
use crate::widgets::Button;

#[component]
pub fn UntilButton(editor: Editor) -> impl IntoView {
    let is_open = RwSignal::new(false);
    let on_close = Callback::new(move |()| is_open.set(false));
    view! {
        <Button obstacle=Signal::derive(move || editor.target().err()) on_press=move |()| is_open.set(true)>
            "Until…"
        </Button>
        <Show when=move || is_open.get()>
            <UntilForm editor on_close />
        </Show>
    }
}

#[component]
fn UntilForm(editor: Editor, on_close: Callback<()>) -> impl IntoView {
    let (sheet, text) = (editor.sheet, RwSignal::new(String::new()));
    let first = sheet.area().and_then(|area| {
        let branch = sheet.rows.read().get(area.rows.start).copied().filter(|branch| branch.is_known)?;
        let ends = ends_in(&sheet.matrix.read(), branch.folder, area.columns.start);
        ends.parting(ends.ending()).first()?.0
    });
    let actions = Callback::new(move |end| actions(editor, &text.read(), end).map_err(problem));
    // A denial cannot have an end, and nor can taking away.
    let words = editor.words();
    let only_allows =
        |cell: Cell| cell != Cell::default() && Kind::ALL.into_iter().all(|kind| cell.denies(kind).is_empty());
    let grants = words.usual().into_iter().filter(|text| words.read(text).ok().flatten().is_some_and(only_allows));
    let options = grants.map(|text| view! { <option>{text}</option> }).collect_view();
    let meaning = move || match text.read().is_empty() {
        true => "Sets, moves or clears the end of all that the cells allow.",
        false => "It replaces what the cells say. Whatever of it they have for longer is not shortened.",
    };
    let title = match sheet.reach.get() {
        Reach::Folder => "End date for the selected folders alone",
        Reach::Inside => "End date for the selected folders and all that they hold",
    };
    view! {
        <EndDialog title first actions on_close>
            <label class="field">
                "Give"
                <select on:change=move |event| text.set(event_target_value(&event))>
                    <option value="">"What the cells say now"</option>
                    {options}
                </select>
                <small>{meaning}</small>
            </label>
        </EndDialog>
    }
}

/// For the selected cells of the folders that the reader manages. Without `text`, only their ends change.
fn actions(editor: Editor, text: &str, end: Option<Timestamp>) -> Result<Vec<Action>, Error> {
    let (sheet, area) = (editor.sheet, editor.target().map_err(Error::invalid)?);
    let (world, reach) = (sheet.store.world.get(), sheet.reach.get());
    let mut draft = Draft::filling(&sheet.matrix.get(), &sheet.rows.read(), &area, text)?;
    draft.0.iter_mut().for_each(|(_, cells)| cells.retain(|&(folder, _)| editor.manages(folder)));
    if draft.0.iter().all(|(_, cells)| cells.is_empty()) {
        return Err(Error::invalid("you need PROTECT on a folder to change its entries"));
    }
    let mut steps = Steps::until(end);
    for (principal, cells) in &draft.read(&world, &editor.words(), reach)? {
        steps.add(&world, *principal, cells, reach);
    }
    for (principal, cells) in draft.0.iter().filter(|_| text.is_empty()) {
        let subtree = reach == Reach::Inside;
        let allows = |id| world.policy(id).is_some_and(|policy| !policy.entry(*principal).allow.is_empty());
        let names = |id| allows(id) || world.new_documents(id).names(*principal);
        let has_any = |&folder: &_| if subtree { world.subtree(folder).any(names) } else { allows(folder) };
        let folders = Vec::from_iter(cells.iter().map(|cell| cell.0).filter(has_any));
        if folders.is_empty() {
            continue;
        }
        let permissions = if subtree { Permissions::ALL } else { Kind::Folder.permissions() };
        let principal = world.directory().reference(*principal);
        let edit = AclEdit::SetEnd { principal, permissions, until: end.map(Until) };
        let to = Selection { subtree, ..Selection::of(&folders) };
        let action = Action::Assign(Assignment { to, edit, skip_forbidden: subtree, keep_denials: false });
        let future = action.for_new_documents(&world).filter(|_| subtree);
        steps.actions.extend([action].into_iter().chain(future));
    }
    let why = if text.is_empty() { "the cells allow nothing; choose what to give" } else { "that is already so" };
    Some(steps.actions).filter(|actions| !actions.is_empty()).ok_or_else(|| Error::conflict(why))
}
