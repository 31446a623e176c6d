//! The grid: its scrolling in both directions, and what the mouse, the keyboard and the clipboard do in it.

use std::time::Duration;

use leptos::ev::{self, KeyboardEvent, MouseEvent};
use leptos::html;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{ClipboardEvent, Element};
use whocan_files::matrix::NO_ENTRY;

use super::axis::Axis;
use super::cells::{Scene, id_of, spot_of};
use super::editing::Editor;
use super::selection::{Selection, Spot};
use super::sheet::Sheet;

pub const GRID: &str = "matrix-grid";

/// In pixels. They must match the style sheet.
const ROW: f64 = 32.0;
const COLUMN: f64 = 104.0;
const HEADINGS: f64 = 64.0;

/// How far the grid is scrolled, and how large it is.
#[derive(Clone, Copy, Default, PartialEq)]
struct Frame {
    top: f64,
    left: f64,
    width: f64,
    height: f64,
}

impl Frame {
    fn of(grid: &Element) -> Self {
        let [top, left, width, height] =
            [grid.scroll_top(), grid.scroll_left(), grid.client_width(), grid.client_height()].map(f64::from);
        Self { top, left, width, height }
    }

    /// The width of the folders' names.
    fn names(self) -> f64 {
        (self.width * 0.45).clamp(120.0, 300.0).round()
    }

    fn down(self, last: Spot) -> Axis {
        Axis { count: last.row, size: ROW, room: (self.height - HEADINGS).max(ROW) }
    }

    fn across(self, last: Spot) -> Axis {
        Axis { count: last.column, size: COLUMN, room: (self.width - self.names()).max(COLUMN) }
    }
}

#[component]
pub fn Grid(editor: Editor) -> impl IntoView {
    let (sheet, node, frame) = (editor.sheet, NodeRef::<html::Div>::new(), RwSignal::new(Frame::default()));
    let measure = move || node.try_get_untracked().flatten().into_iter().for_each(|grid| frame.set(Frame::of(&grid)));
    let last = Memo::new(move |_| sheet.last());
    let down = Memo::new(move |_| frame.get().down(last.get()).drawn(frame.get().top));
    let across = Memo::new(move |_| frame.get().across(last.get()).drawn(frame.get().left));
    Effect::new(move || {
        // The bar above it comes and goes with what is shown.
        sheet.showing.track();
        node.track();
        measure();
    });
    // The first edit brings up the tray, which would cover a cursor in the last row.
    let has_tray = Memo::new(move |_| sheet.store.staged_count() > 0);
    Effect::new(move |earlier: Option<(_, bool)>| {
        let now @ (cursor, has_tray) = (sheet.pinned_cursor.get(), has_tray.get());
        let stays = !has_tray && earlier.is_some_and(|(earlier, _)| earlier == cursor);
        // A folder or a column that has just been asked for is drawn by the next frame.
        request_animation_frame(move || {
            measure();
            let selection = sheet.selection.try_get_untracked().flatten().filter(|_| !stays);
            if let Some((grid, selection)) = node.try_get_untracked().flatten().zip(selection) {
                reveal(&grid, selection.cursor, last.get_untracked());
            }
        });
        now
    });
    let resizing = window_event_listener(ev::resize, move |_| measure());
    // With no text selected, browsers tell the page of these, and not the element that has the focus.
    let clipboard =
        [("copy", Editor::copy as fn(Editor, &ClipboardEvent)), ("paste", Editor::paste)].map(|(name, act)| {
            window_event_listener_untyped(name, move |event| {
                if document().active_element().is_some_and(|focused| focused.id() == GRID) {
                    event.prevent_default();
                    untrack(|| act(editor, event.unchecked_ref()));
                }
            })
        });
    on_cleanup(move || clipboard.into_iter().chain([resizing]).for_each(WindowListenerHandle::remove));

    let is_dragging = StoredValue::new(false);
    drag_past_edges(sheet, node, is_dragging);
    let press = move |event: MouseEvent| is_dragging.set_value(event.button() == 0 && untrack(|| press(sheet, &event)));
    let drag = move |event: MouseEvent| match spot_under(&event).zip(sheet.selection.get_untracked()) {
        _ if event.buttons() != 1 => is_dragging.set_value(false),
        Some((spot, selection)) if is_dragging.get_value() && selection.extended_to(spot) != selection => {
            sheet.select(selection.extended_to(spot));
        }
        _ => {}
    };
    let double_click = move |event: MouseEvent| {
        if let Some(spot) = spot_under(&event).filter(|_| !is_on(&event, ".twist, .hide")) {
            untrack(|| activate(editor, spot));
        }
    };
    let focus = move |event: ev::FocusEvent| {
        // A press on the scroll bar gives it the focus too, and must not take it back to the top.
        if event_target::<Element>(&event).matches(":focus-visible") == Ok(true) {
            sheet.enter();
        }
    };
    let active = move || {
        let cursor = sheet.selection.get()?.cursor;
        let is_drawn = |at: usize, drawn: &std::ops::Range<usize>| at == 0 || drawn.contains(&(at - 1));
        (is_drawn(cursor.row, &down.read().cells) && is_drawn(cursor.column, &across.read().cells))
            .then(|| id_of(cursor))
    };
    let rows = move || {
        let (scene, rows, openness) = (Scene::of(sheet, across.get().cells), sheet.rows.read(), sheet.openness.read());
        let drawn = down.get().cells.filter_map(|row| Some((row, *rows.get(row)?)));
        drawn.map(|(row, branch)| scene.row(row, branch, openness.is_open(branch))).collect_view()
    };
    let pixels = |length: f64| format!("{length}px");
    view! {
        <div
            node_ref=node
            id=GRID
            role="grid"
            tabindex="0"
            aria-label="Folders by people and groups"
            aria-multiselectable="true"
            aria-readonly=move || editor.obstacle.read().is_some().then_some("true")
            aria-rowcount=move || last.get().row + 1
            aria-colcount=move || last.get().column + 1
            aria-activedescendant=active
            on:scroll=move |_| measure()
            on:mousedown=press
            on:mousemove=drag
            on:dblclick=double_click
            on:focus=focus
            on:keydown=move |event| untrack(|| key(editor, &event))
        >
            <div
                role="none"
                class="extent"
                style=("--names", move || pixels(frame.get().names()))
                style=("--skipped", move || pixels(across.read().offset))
                style:width=move || pixels(frame.get().names() + frame.get().across(last.get()).extent())
                style:height=move || pixels(HEADINGS + frame.get().down(last.get()).extent())
            >
                {move || Scene::of(sheet, across.get().cells).headings()}
                <div role="rowgroup" style:top=move || pixels(down.read().offset)>
                    {rows}
                </div>
            </div>
        </div>
    }
}

/// While a drag is held outside the grid, the selection grows that way, and the grid scrolls after it.
fn drag_past_edges(sheet: Sheet, node: NodeRef<html::Div>, is_dragging: StoredValue<bool>) {
    const PACE: Duration = Duration::from_millis(50);
    let arrows = StoredValue::new([None; 2]);
    let moving = window_event_listener(ev::mousemove, move |event| {
        let Some(grid) = node.get_untracked().filter(|_| is_dragging.get_value()) else { return };
        let (edges, x, y) = (grid.get_bounding_client_rect(), f64::from(event.client_x()), f64::from(event.client_y()));
        let beyond = |at, (start, back), (end, on)| (at < start).then_some(back).or((at > end).then_some(on));
        arrows.set_value([
            beyond(y, (edges.top() + HEADINGS / 2.0, "ArrowUp"), (edges.bottom() - ROW / 4.0, "ArrowDown")),
            beyond(x, (edges.left() + ROW, "ArrowLeft"), (edges.right() - ROW / 4.0, "ArrowRight")),
        ]);
    });
    let release = window_event_listener(ev::mouseup, move |_| {
        is_dragging.set_value(false);
        arrows.set_value([None; 2]);
    });
    let grow = move || {
        for arrow in arrows.get_value().into_iter().flatten().filter(|_| is_dragging.get_value()) {
            let grown = sheet
                .selection
                .get()
                .and_then(|it| Some(it.extended_to(it.cursor.after(arrow, false, sheet.last())?)));
            grown.into_iter().for_each(|selection| sheet.select(selection));
        }
    };
    let timer = set_interval_with_handle(move || untrack(grow), PACE).ok();
    on_cleanup(move || {
        [moving, release].into_iter().for_each(WindowListenerHandle::remove);
        timer.into_iter().for_each(|timer| timer.clear());
    });
}

/// Scrolls to a cell. A heading is always in view along its own side.
fn reveal(grid: &Element, spot: Spot, last: Spot) {
    let frame = Frame::of(grid);
    if let Some(row) = spot.row.checked_sub(1) {
        grid.set_scroll_top(frame.down(last).revealing(row, frame.top).round() as i32);
    }
    if let Some(column) = spot.column.checked_sub(1) {
        grid.set_scroll_left(frame.across(last).revealing(column, frame.left).round() as i32);
    }
}

fn is_on(event: &MouseEvent, selector: &str) -> bool {
    matches!(event_target::<Element>(event).closest(selector), Ok(Some(_)))
}

fn spot_under(event: &MouseEvent) -> Option<Spot> {
    spot_of(&event_target::<Element>(event).closest("[aria-colindex]").ok()??.id())
}

/// Says whether the press has begun a range.
fn press(sheet: Sheet, event: &MouseEvent) -> bool {
    let Some(spot) = spot_under(event) else { return false };
    match (sheet.branch_at(spot), sheet.selection.get()) {
        (Some(branch), _) if branch.has_subfolders && is_on(event, ".twist") => sheet.turn(branch.folder),
        _ if is_on(event, ".hide") => sheet.hide_columns(spot.column - 1..spot.column),
        (_, earlier) => {
            let earlier = earlier.filter(|_| event.shift_key());
            sheet.select(earlier.map_or(Selection::at(spot), |earlier| earlier.extended_to(spot)));
            return true;
        }
    }
    false
}

/// Opens or closes a folder by its name, and anywhere else begins an edit.
fn activate(editor: Editor, spot: Spot) {
    match editor.sheet.branch_at(spot).filter(|branch| spot.column == 0 && branch.has_subfolders) {
        Some(branch) => editor.sheet.turn(branch.folder),
        None => editor.begin(None),
    }
}

fn key(editor: Editor, event: &KeyboardEvent) {
    let (sheet, key) = (editor.sheet, event.key());
    let (is_command, is_shifted) = (event.ctrl_key() || event.meta_key(), event.shift_key());
    let selection = sheet.selection.get();
    let moved = selection.map_or(Spot::FIRST, |it| it.cursor).after(&key, is_command, sheet.last());
    match (selection, moved, &*key) {
        _ if event.alt_key() => return,
        (None, Some(_), _) => sheet.select(Selection::at(Spot::FIRST)),
        (Some(selection), Some(to), _) if is_shifted => sheet.select(selection.extended_to(to)),
        (_, Some(to), _) => sheet.select(Selection::at(to)),
        (None, ..) => return,
        (Some(selection), _, "a" | "A") if is_command => sheet.select(selection.whole_rows().whole_columns()),
        (Some(selection), _, " ") if is_command => sheet.select(selection.whole_columns()),
        _ if is_command => return,
        (Some(selection), _, " ") if is_shifted => sheet.select(selection.whole_rows()),
        (Some(selection), _, "Escape") => sheet.select(Selection::at(selection.cursor)),
        (Some(selection), _, "Enter" | " ") => activate(editor, selection.cursor),
        (_, _, "F2") => editor.begin(None),
        (_, _, "Delete" | "Backspace") => editor.fill(NO_ENTRY),
        (_, _, letter) if letter.chars().count() == 1 => editor.begin(Some(letter)),
        _ => return,
    }
    event.prevent_default();
}
