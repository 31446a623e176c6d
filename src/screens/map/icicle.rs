//! Drawing the cells, and moving among them with pointer and keyboard.

use leptos::attr::custom::custom_attribute;
use leptos::ev::KeyboardEvent;
use leptos::prelude::*;
use whocan_core::wording::{count, number};
use whocan_core::{ElementId, Repository};

use super::colouring::Colouring;
use super::layout::{Cell, LEGIBLE, step};
use crate::platform::nav::Nav;
use crate::store::Shared;
use crate::store::words::{element_name, element_path};
use crate::widgets::{Glyph, Icon};

/// The width of the top's own column, as a percentage.
const SPINE: f64 = 4.0;

pub struct Picture {
    pub world: Shared<Repository>,
    pub colouring: Colouring,
    pub cells: Vec<Cell>,
}

impl Picture {
    /// The cell's element, or the container of merged ones.
    fn anchor(&self, cell: &Cell) -> Option<ElementId> {
        cell.element.or_else(|| self.cells[cell.parent?].element)
    }

    fn name(&self, cell: &Cell) -> String {
        cell.element
            .map_or_else(|| format!("{} more", number(cell.siblings)), |id| element_name(&self.world, id).into())
    }

    fn place(&self, cell: &Cell) -> String {
        let path = self.anchor(cell).map(|id| element_path(&self.world, id)).unwrap_or_default();
        if cell.element.is_some() { path } else { format!("{} in {path}", self.name(cell)) }
    }

    fn facts(&self, cell: &Cell) -> String {
        let facts = [
            cell.element.map(|id| self.colouring.describe(&self.world, id)),
            (cell.size > 1).then(|| count(cell.size, "element")),
            cell.is_odd.then(|| "differs from its container".to_owned()),
            (cell.odd_inside > 0).then(|| format!("{} inside", count(cell.odd_inside, "difference"))),
        ];
        facts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
    }

    /// Where zooming in on a cell leads: to its element if that holds anything, or else to its container.
    fn zoom_target(&self, cell: &Cell) -> Option<ElementId> {
        let target = cell.element.filter(|_| cell.size > 1).or_else(|| self.cells[cell.parent?].element);
        target.filter(|&target| Some(target) != self.cells[0].element)
    }
}

fn cell_id(index: usize) -> String {
    format!("cell{index}")
}

/// It is drawn afresh inside one lasting element, which so keeps the focus through a zoom.
#[component]
pub fn Icicle(picture: Memo<Option<Shared<Picture>>>, #[prop(into)] on_up: Callback<()>) -> impl IntoView {
    let nav = Nav::get();
    let (cursor, hovered, on) = (RwSignal::new(0), RwSignal::new(None::<usize>), nav.watch::<u32>("on"));
    Effect::new(move |earlier: Option<Option<Shared<Picture>>>| {
        let (picture, on) = (picture.get(), on.get().map(ElementId));
        // On a phone the inspector covers the map, and closing it must leave the cell chosen, to be zoomed.
        if on.is_some() || earlier.flatten() != picture {
            let position = |picture: &Shared<Picture>| picture.cells.iter().position(|cell| cell.element == on);
            cursor.set(on.and(picture.as_ref()).and_then(position).unwrap_or(0));
            hovered.set(None);
        }
        picture
    });
    let choose = move |index: usize| {
        cursor.set(index);
        hovered.set(None);
        if let Some(id) = picture.get_untracked().and_then(|picture| picture.cells.get(index)?.element) {
            nav.adjust(&[("on", &id.to_string())]);
        }
    };
    let target = move |index: usize| picture.get().and_then(|picture| picture.zoom_target(picture.cells.get(index)?));
    let zoom = move |index| untrack(|| target(index)).map_or((), |id| nav.set(&[("in", &id.to_string())]));
    let key = move |event: KeyboardEvent| {
        let at = cursor.get_untracked();
        match (&*event.key(), picture.get_untracked().and_then(|picture| step(&picture.cells, at, &event.key()))) {
            _ if event.alt_key() || event.ctrl_key() || event.meta_key() => return,
            ("Enter", _) => zoom(at),
            ("Backspace", _) => on_up.run(()),
            (_, Some(to)) => {
                choose(to);
                reveal(to);
            }
            _ => return,
        }
        event.prevent_default();
    };
    let draw = move |picture: Shared<Picture>| {
        let levels = picture.cells.iter().map(|cell| cell.level).max().unwrap_or(0).max(1);
        let (width, total) = ((100.0 - SPINE) / levels as f64, picture.cells[0].height);
        let cell = |(index, cell): (usize, &Cell)| {
            let (left, width) =
                if index == 0 { (0.0, SPINE) } else { (SPINE + width * (cell.level - 1) as f64, width) };
            let hides_odd = cell.odd_inside > 0 && !cell.is_opened;
            let mark = if cell.is_odd {
                "odd"
            } else if hides_odd {
                "hides-odd"
            } else {
                ""
            };
            let name = (cell.height >= LEGIBLE * 0.6).then(|| view! { <bdi>{picture.name(cell)}</bdi> });
            view! {
                <div
                    id=cell_id(index)
                    class=format!("tile {} {mark}", cell.class)
                    role="treeitem"
                    {..custom_attribute("aria-level", cell.level + 1)}
                    aria-label=format!("{}: {}", picture.place(cell), picture.facts(cell))
                    aria-selected=move || (cursor.get() == index).to_string()
                    style:left=format!("{left}%")
                    style:width=format!("{width}%")
                    style:top=format!("{}%", 100.0 * cell.top / total)
                    style:height=format!("{}%", 100.0 * cell.height / total)
                    on:click=move |_| choose(index)
                    on:dblclick=move |_| zoom(index)
                    on:mouseenter=move |_| {
                        hovered.try_set(Some(index));
                    }
                >
                    {name}
                </div>
            }
        };
        let cells = picture.cells.iter().enumerate().map(cell).collect_view();
        view! {
            <div role="none" style:min-height=format!("{total}px")>
                {cells}
            </div>
        }
    };
    let details = move || {
        let picture = picture.get()?;
        let cell = picture.cells.get(hovered.get().unwrap_or(cursor.get()))?;
        Some(view! {
            <strong>
                <bdi>{picture.place(cell)}</bdi>
            </strong>
            <span class="quiet">{picture.facts(cell)}</span>
        })
    };
    let listing = move || {
        let picture = picture.get()?;
        let id = picture.anchor(picture.cells.get(cursor.get())?)?;
        Some(nav.element(&picture.world, id, ""))
    };
    view! {
        <div
            class="icicle"
            role="tree"
            tabindex="0"
            aria-label="Access map"
            aria-describedby="map-keys"
            aria-activedescendant=move || cell_id(cursor.get())
            on:keydown=key
            on:mouseleave=move |_| {
                hovered.try_set(None);
            }
        >
            {move || picture.get().map(draw)}
        </div>
        <div class="bar pointed">
            <p role="note" aria-label="Details">
                {details}
            </p>
            <a href=listing>"Browse"</a>
            <button disabled=move || target(cursor.get()).is_none() on:click=move |_| zoom(cursor.get_untracked())>
                <Icon glyph=Glyph::SEARCH />
                "Zoom in"
            </button>
        </div>
    }
}

/// Scrolls a map that is taller than its frame just far enough to show the start of the cell.
fn reveal(index: usize) {
    let Some(cell) = document().get_element_by_id(&cell_id(index)) else { return };
    let Ok(Some(frame)) = cell.closest(".icicle") else { return };
    let top = cell.get_bounding_client_rect().top() - frame.get_bounding_client_rect().top();
    let beyond = top - top.min(f64::from(frame.client_height()) - 2.0 * LEGIBLE).max(0.0);
    frame.set_scroll_top(frame.scroll_top() + beyond as i32);
}
