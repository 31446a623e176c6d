//! A scrolling list that draws only the rows on screen, and the keyboard cursor that moves through it.

use std::ops::Range;

use leptos::ev::KeyboardEvent;
use leptos::html;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use wasm_bindgen::closure::Closure;
use web_sys::ResizeObserver;

use crate::platform::browser::unique_id;

/// Must match `--row` in the style sheet.
const ROW: f64 = 32.0;
/// Browsers cap an element's height, so a longer list scrolls proportionally faster.
const TALLEST: f64 = 15_000_000.0;
const OVERSCAN: usize = 6;
const PAGE: usize = 15;

/// The row that the keyboard is on.
pub type Cursor = RwSignal<Option<usize>>;

/// A cursor that follows a chosen row through sorting, filtering and other people's changes.
pub fn cursor_on(row: impl Fn() -> Option<usize> + 'static) -> Cursor {
    let cursor = RwSignal::new(None);
    Effect::new(move || {
        let row = row();
        // Setting it again would scroll the list back whenever anyone commits.
        if row != cursor.get_untracked() {
            cursor.set(row);
        }
    });
    cursor
}

pub fn position<T: PartialEq>(rows: &[T], chosen: Option<T>) -> Option<usize> {
    chosen.and_then(|chosen| rows.iter().position(|row| *row == chosen))
}

/// What a row is told about itself.
pub struct Row {
    pub index: usize,
    /// To be its `id`, by which the list names its active row.
    pub id: String,
    pub is_active: bool,
}

/// The arithmetic of a list of `count` rows seen through a window of `height` pixels.
#[derive(Clone, Copy)]
struct Geometry {
    count: usize,
    height: f64,
}

impl Geometry {
    fn extent(self) -> f64 {
        (self.count as f64 * ROW).min(TALLEST)
    }

    /// Pixels of rows that pass for each pixel scrolled.
    fn speed(self) -> f64 {
        if self.extent() < TALLEST { 1.0 } else { (self.count as f64 * ROW - self.height) / (TALLEST - self.height) }
    }

    /// The rows to draw, and how far down the first one goes.
    fn window(self, scroll: f64) -> (Range<usize>, f64) {
        let scroll = scroll.min(self.extent() - self.height).max(0.0);
        let top = scroll * self.speed();
        let first = ((top / ROW) as usize).saturating_sub(OVERSCAN);
        let end = (((top + self.height) / ROW) as usize + OVERSCAN).min(self.count);
        (first..end, first as f64 * ROW - top + scroll)
    }

    /// The scroll position nearest to `scroll` that shows the whole row.
    fn revealing(self, row: usize, scroll: f64) -> f64 {
        let top = row as f64 * ROW;
        (scroll * self.speed()).max(top + ROW - self.height).min(top) / self.speed()
    }
}

/// Where a key moves the cursor.
fn step(key: &str, from: Option<usize>, count: usize) -> Option<usize> {
    let last = count.checked_sub(1)?;
    let to = match key {
        "ArrowDown" => from.map_or(0, |from| from + 1),
        "ArrowUp" => from.unwrap_or(0).saturating_sub(1),
        "PageDown" => from.unwrap_or(0) + PAGE,
        "PageUp" => from.unwrap_or(0).saturating_sub(PAGE),
        "Home" => 0,
        "End" => last,
        _ => return None,
    };
    Some(to.min(last))
}

/// Rows are `ROW` pixels tall, and carry the role that goes with the list's: `option`, `row`, `treeitem` or `listitem`.
#[component]
pub fn VirtualList(
    role: &'static str,
    #[prop(into)] label: String,
    #[prop(into)] count: Signal<usize>,
    /// Draws one row. It runs again when anything that it reads changes.
    #[prop(into)]
    row: Callback<(Row,), AnyView>,
    #[prop(optional)] cursor: Option<Cursor>,
    /// Hears every key, after the cursor has moved if the key moves it.
    #[prop(optional, into)]
    on_key: Option<Callback<(KeyboardEvent, bool)>>,
    #[prop(optional)] multiselectable: bool,
    /// A row that stays at the top.
    #[prop(optional, into)]
    header: Option<ViewFn>,
) -> impl IntoView {
    let node = NodeRef::<html::Div>::new();
    let (scroll, height) = (RwSignal::new(0.0), RwSignal::new(600.0));
    let header_rows = usize::from(header.is_some());
    let geometry = move || Geometry { count: count.get(), height: height.get() - header_rows as f64 * ROW };
    let window = Memo::new(move |_| geometry().window(scroll.get()));
    let prefix = StoredValue::new(unique_id());
    let row_id = move |index: usize| format!("{}-{index}", prefix.read_value());
    let active = move || cursor.and_then(|cursor| cursor.get());

    watch_height(node, height);
    Effect::new(move |has_run: Option<bool>| {
        let Some(list) = node.get() else { return false };
        if has_run != Some(true) {
            // The element may be that of the list which this one replaces, and still scrolled.
            list.set_scroll_top(0);
            // The observer has yet to measure it, and the first row to be revealed needs the true height.
            if list.client_height() > 0 {
                height.set(f64::from(list.client_height()).max(2.0 * ROW));
            }
        }
        if let Some(row) = active() {
            list.set_scroll_top(untrack(geometry).revealing(row, list.scroll_top().into()).round() as i32);
        }
        true
    });
    let key = move |event: KeyboardEvent| {
        let Some(cursor) = cursor.filter(|_| event.target() == event.current_target()) else { return };
        let to = step(&event.key(), cursor.get_untracked(), count.get_untracked());
        if to.is_some() {
            event.prevent_default();
            cursor.set(to);
        }
        if let Some(on_key) = on_key {
            on_key.run((event, to.is_some()));
        }
    };
    let slot = move |index: usize| {
        let is_active = Memo::new(move |_| active() == Some(index));
        move || (index < count.get()).then(|| row.run((Row { index, id: row_id(index), is_active: is_active.get() },)))
    };
    view! {
        <div
            node_ref=node
            class="virtual"
            role=move || if count.get() == 0 && header_rows == 0 { "group" } else { role }
            tabindex="0"
            aria-label=label
            aria-multiselectable=multiselectable.then_some("true")
            aria-rowcount=move || (role == "grid").then(|| count.get() + header_rows)
            aria-activedescendant=move || active().filter(|row| window.read().0.contains(row)).map(row_id)
            on:scroll=move |event| {
                scroll.try_set(event_target::<web_sys::Element>(&event).scroll_top().into());
            }
            on:keydown=key
        >
            {header.map(|header| header.run())}
            <div class="extent" role="none" style:height=move || format!("{}px", geometry().extent())>
                <div role="none" style:transform=move || format!("translateY({}px)", window.read().1)>
                    <For each=move || window.get().0 key=|index| *index children=slot />
                </div>
            </div>
        </div>
    }
}

fn watch_height(node: NodeRef<html::Div>, height: RwSignal<f64>) {
    /// The observer stops, and its callback is freed, when the list goes.
    struct Watch(
        ResizeObserver,
        #[expect(dead_code, reason = "held so that the observer can call it")] Closure<dyn Fn()>,
    );

    impl Drop for Watch {
        fn drop(&mut self) {
            self.0.disconnect();
        }
    }

    Effect::new(move |_: Option<Option<Watch>>| {
        let list = node.get()?;
        let measured = list.clone();
        let resized = Closure::<dyn Fn()>::new(move || {
            height.try_set(f64::from(measured.client_height()).max(2.0 * ROW));
        });
        let observer = ResizeObserver::new(resized.as_ref().unchecked_ref()).ok()?;
        observer.observe(&list);
        Some(Watch(observer, resized))
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_row_can_be_reached_however_long_the_list() {
        for count in [1, 40, 100_000, 3_000_000] {
            let geometry = Geometry { count, height: 640.0 };
            let (rows, offset) = geometry.window(geometry.revealing(count - 1, 0.0));
            assert_eq!(rows.end, count);
            assert!(rows.len() <= 20 + 2 * OVERSCAN);
            assert!(
                (offset + rows.len() as f64 * ROW - geometry.extent()).abs() < 1.0,
                "{count} rows end at the bottom"
            );
        }
    }

    #[test]
    fn a_list_that_shrinks_while_scrolled_still_shows_rows() {
        assert_eq!(Geometry { count: 3, height: 640.0 }.window(50_000.0), (0..3, 0.0));
    }

    #[test]
    fn the_cursor_stays_within_the_list() {
        assert_eq!(step("ArrowDown", None, 3), Some(0));
        assert_eq!(step("PageDown", Some(1), 3), Some(2));
        assert_eq!(step("ArrowUp", Some(0), 3), Some(0));
        assert_eq!(step("End", None, 0), None);
    }
}
