//! The content browser: a tree of containers, a list of what one holds, and the inspector.

mod export;
mod list;
mod listing;
mod nothing;
mod outline;
mod rows;
mod ticks;
mod toolbar;
mod tree;

use leptos::ev::DragEvent;
use leptos::prelude::*;
use whocan_core::{Capability, ElementId};

use self::list::List;
use self::listing::{Query, Sort};
use self::ticks::Ticks;
use self::toolbar::Toolbar;
use self::tree::Tree;
use crate::panels::inspector::Inspector;
use crate::panels::manage::{Asked, Command, CommandDialog, upload_folder};
use crate::platform::disk::Picked;
use crate::platform::nav::Nav;
use crate::platform::shelf::Shelf;
use crate::store::words::element_name;
use crate::store::{Reach, Shared, Store, Toasts};

/// What the browser's three panes share.
#[derive(Clone, Copy)]
pub struct Browser {
    pub shelf: Memo<Shelf>,
    /// The rows of the list, filtered and sorted.
    pub rows: Memo<Shared<Vec<ElementId>>>,
    /// The rows that are ticked.
    pub selected: Memo<Shared<Vec<ElementId>>>,
    /// The element in the inspector: the chosen row, or else the open container.
    pub inspected: Memo<Option<ElementId>>,
    /// Whether all that the reader ticked or chose has left the list: deleted, moved away or filtered out.
    is_selection_gone: Memo<bool>,
    query: Memo<Query>,
    ticks: RwSignal<Ticks>,
    reach: Memo<Option<Shared<Reach>>>,
    /// Whether rows show one person's access, and not the number of readers.
    is_personal: Memo<bool>,
    /// Whether the tree is pulled out over the list, on a narrow screen.
    tree_is_out: RwSignal<bool>,
    nav: Nav,
}

impl Browser {
    fn new(store: Store, nav: Nav) -> Self {
        let shelf = Memo::new(move |_| nav.param("in").and_then(|text| text.parse().ok()).unwrap_or_default());
        let query = Memo::new(move |_| Query {
            shelf: shelf.get(),
            text: nav.param("q").unwrap_or_default(),
            deep: nav.param("deep").is_some(),
            sort: Sort::parse(&nav.param("sort").unwrap_or_default()),
        });
        let is_narrowed = Memo::new(move |_| nav.param("reachable").is_some() && store.is_viewing_as());
        let reach = Memo::new(move |_| {
            is_narrowed.get().then(|| Shared::new(Reach::new(&store.world.get(), store.view.get())))
        });
        let is_personal = Memo::new(move |_| store.is_viewing_as() || !store.may(Capability::SeeEverything));
        let rows = Memo::new(move |_| {
            let query = query.get();
            let view = (query.sort.column == listing::Column::Access && is_personal.get()).then(|| store.view.get());
            Shared::new(query.run(&store.world.get(), view.as_deref(), reach.get().as_deref()))
        });
        let ticks = RwSignal::new(Ticks::default());
        let selected = Memo::new(move |_| Shared::new(ticks.read().among(&rows.get())));
        let chosen = Memo::new(move |_| nav.param("on").and_then(|id| id.parse().ok()).map(ElementId));
        let inspected = Memo::new(move |_| {
            let open =
                shelf.get().element().or((shelf.get() == Shelf::Administrators).then_some(ElementId::CONTENT_ADMIN));
            // The container never stands in for a chosen row that is gone: the next edit would be made to it.
            chosen.get().or(open).filter(|&id| store.world.read().contains(id))
        });
        let has_selection = Memo::new(move |_| !selected.read().is_empty());
        // Choosing another row after the ticked ones have gone is a fresh start.
        let chosen_then = Memo::new(move |_| (has_selection.get(), chosen.get_untracked()));
        let is_selection_gone = Memo::new(move |_| {
            let ((has_selection, then), now) = (chosen_then.get(), chosen.get());
            !has_selection && (then == now && !ticks.read().is_empty() || now.is_some() && inspected.get() != now)
        });
        let tree_is_out = RwSignal::new(false);
        Effect::watch(move || shelf.get(), move |_, _, _| ticks.set(Ticks::default()), false);
        store.on_renumbering(move |renumbering| ticks.write().renumber(renumbering));
        Self { shelf, rows, selected, inspected, is_selection_gone, query, ticks, reach, is_personal, tree_is_out, nav }
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// The address of a shelf, with the filter and the chosen row cleared.
    fn href(self, shelf: Shelf) -> String {
        self.nav.here(&[("in", &shelf.to_string()), ("on", ""), ("q", ""), ("deep", "")])
    }

    fn open(self, shelf: Shelf) {
        self.tree_is_out.set(false);
        self.nav.go(&untrack(|| self.href(shelf)));
    }
}

#[component]
pub fn ContentScreen() -> impl IntoView {
    let browser = Browser::new(Store::get(), Nav::get());
    provide_context(browser);
    let asked = RwSignal::new(None);
    view! {
        <div class="browser" class:tree-out=browser.tree_is_out>
            <nav class="tree" aria-label="Containers">
                <Tree />
            </nav>
            <Listing asked />
            <Inspector element=browser.inspected />
        </div>
        <CommandDialog asked />
    }
}

/// The middle pane. Files and folders dropped on it are uploaded to the open folder.
#[component]
fn Listing(asked: Asked) -> impl IntoView {
    let (store, toasts, browser) = (Store::get(), Toasts::get(), Browser::get());
    let folder = move || upload_folder(store, browser.shelf.get());
    // Entering a child fires before leaving its parent, so only a count tells when the files have left the pane.
    let depth = RwSignal::new(0_usize);
    let claim = |event: &DragEvent| {
        let has_files = event.data_transfer().is_some_and(|data| data.types().includes(&"Files".into(), 0));
        if has_files {
            event.prevent_default();
        }
        has_files
    };
    let dropped = move |event: DragEvent| {
        depth.set(0);
        match untrack(folder) {
            _ if !claim(&event) => {}
            Ok(folder) => asked.set(Some(Command::upload(folder, Picked::dropped(&event)))),
            Err(why) => toasts.warn(why),
        }
    };
    let hint = move || match folder() {
        Ok(folder) => format!("Drop to upload to {}", element_name(&store.world.read(), folder)),
        Err(why) => why,
    };
    view! {
        <section
            class="listing"
            aria-label="Contents"
            on:dragenter=move |event| *depth.write() += usize::from(claim(&event))
            on:dragover=move |event| _ = claim(&event)
            on:dragleave=move |_| depth.update(|depth| *depth = depth.saturating_sub(1))
            on:drop=dropped
        >
            <Toolbar asked />
            <List />
            <Show when=move || { depth.get() > 0 }>
                <p class="drop-hint">{hint}</p>
            </Show>
        </section>
    }
}
