//! What the matrix shows, worked out from the address and the world, and what is selected in it.

use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use whocan_core::{Directory, ElementId, GroupId, Principal, Repository};
use whocan_files::matrix::{Differences, Matrix, Showing, most_named};

use super::selection::{Area, Selection, Spot};
use super::steps::Reach;
use super::tree::{Branch, Openness, branches};
use crate::platform::nav::Nav;
use crate::platform::slices::{self, in_slices};
use crate::store::{Shared, Store, Toasts};
use crate::widgets::Later;

/// The address has to hold them all.
pub const MAX_COLUMNS: usize = 250;

/// How many columns there are until the reader chooses.
const FIRST_COLUMNS: usize = 12;

/// Parts the references in the address. No id has one.
const BETWEEN_COLUMNS: &str = "\n";

/// How long the search for differing contents leaves the page to the counting of an edit's impact.
const IMPACT_FIRST_MS: u32 = 300;

/// A [`Spot`] by what is there, so that it stays on that as folders open and colleagues commit. `None` is a heading.
type Pin = (Option<ElementId>, Option<Principal>);

/// Where the contents differ, and which columns that is of.
pub struct Marks {
    pub differences: Differences,
    principals: Vec<Principal>,
    showing: Showing,
}

#[derive(Clone, Copy)]
pub struct Sheet {
    pub store: Store,
    pub nav: Nav,
    pub toasts: Toasts,
    pub showing: Memo<Showing>,
    pub reach: Memo<Reach>,
    /// Of the world.
    pub matrix: Memo<Shared<Matrix>>,
    /// The same columns without the staged changes, while any are on show.
    pub committed: Memo<Option<Shared<Matrix>>>,
    /// The references in the address that are nobody's.
    pub absent: Memo<Vec<String>>,
    branches: Memo<Vec<Branch>>,
    pub openness: Memo<Openness>,
    pub rows: Memo<Vec<Branch>>,
    pub marks: Memo<Option<Shared<Marks>>>,
    pub is_comparing: RwSignal<bool>,
    /// The anchor and the cursor.
    pins: RwSignal<Option<[Pin; 2]>>,
    /// `None` also while an end of it is out of sight, so that no edit goes to a cell that has taken its place.
    pub selection: Memo<Option<Selection>>,
    /// The cursor, which does not change when only its position does.
    pub pinned_cursor: Memo<Option<Pin>>,
}

impl Sheet {
    pub fn new() -> Self {
        let (store, nav) = (Store::get(), Nav::get());
        let is = move |key, value| nav.param(key).is_some_and(|it| it == value);
        let showing = Memo::new(move |_| if is("show", "effective") { Showing::Effective } else { Showing::Entries });
        // Chosen once, or an edit could move the columns from under the hand.
        let (chosen, first) = (nav.watch::<String>("columns"), first_columns(&store.world.get_untracked()));
        let references: Memo<Vec<String>> = Memo::new(move |_| match chosen.get() {
            Some(chosen) => chosen.split(BETWEEN_COLUMNS).take(MAX_COLUMNS).map(str::to_owned).collect(),
            None => {
                let viewed = store.viewed.get().map(Principal::User).or(store.viewed_group.get().map(Principal::Group));
                let viewed = viewed.map(|who| store.world.read().directory().reference(who));
                viewed.into_iter().chain(first.clone()).collect()
            }
        });
        let matrix = Memo::new(move |_| {
            let world = store.world.get();
            let principals = references.read().iter().filter_map(|it| find(world.directory(), it)).collect();
            Shared::new(Matrix::new(&world, principals, showing.get()))
        });
        let committed = Memo::new(move |_| {
            let (committed, matrix) = (store.committed.get(), matrix.get());
            let is_staged = store.moment.read().is_none() && committed != store.world.get();
            is_staged.then(|| Shared::new(Matrix::new(&committed, matrix.principals().to_vec(), matrix.showing())))
        });
        let branches = Memo::new(move |_| branches(&store.world.get(), store.inspectable()));
        let openness = Memo::new(move |_| Openness::read(&nav.param("open").unwrap_or_default()));
        let rows = Memo::new(move |_| openness.read().rows(&branches.read()));
        let pins = RwSignal::new(None::<[Pin; 2]>);
        let selection = Memo::new(move |_| {
            let [anchor, cursor] = pins.get()?.map(|pin| spot_of(pin, &rows.read(), matrix.read().principals()));
            Some(Selection { anchor: anchor?, cursor: cursor? })
        });
        store.on_renumbering(move |numbers| {
            let has_moved = |&(folder, principal): &Pin| {
                folder.and_then(|id| numbers.element(id)) != folder || numbers.principal(principal) != principal
            };
            if pins.get_untracked().iter().flatten().any(has_moved) {
                pins.set(None);
            }
        });
        let (marks, is_comparing) = watch_differences(store, matrix);
        Self {
            store,
            nav,
            toasts: Toasts::get(),
            showing,
            reach: Memo::new(move |_| if is("inside", "true") { Reach::Inside } else { Reach::Folder }),
            matrix,
            committed,
            absent: Memo::new(move |_| {
                let world = store.world.get();
                references.read().iter().filter(|it| find(world.directory(), it).is_none()).cloned().collect()
            }),
            branches,
            openness,
            rows,
            marks,
            is_comparing,
            pins,
            selection,
            pinned_cursor: Memo::new(move |_| selection.get().and(pins.get()).map(|[_, cursor]| cursor)),
        }
    }

    pub fn last(self) -> Spot {
        Spot { row: self.rows.read().len(), column: self.matrix.read().principals().len() }
    }

    /// Whether a closed folder has subfolders.
    pub fn hides_folders(self) -> bool {
        self.rows.read().len() < self.branches.read().len()
    }

    pub fn area(self) -> Option<Area> {
        self.selection.get().map(|selection| selection.area(self.last()))
    }

    pub fn branch_at(self, spot: Spot) -> Option<Branch> {
        self.rows.read().get(spot.row.checked_sub(1)?).copied()
    }

    pub fn principal_at(self, spot: Spot) -> Option<Principal> {
        self.matrix.read().principals().get(spot.column.checked_sub(1)?).copied()
    }

    pub fn select(self, selection: Selection) {
        let pin = |spot| untrack(|| (self.branch_at(spot).map(|branch| branch.folder), self.principal_at(spot)));
        self.pins.set(Some([selection.anchor, selection.cursor].map(pin)));
    }

    /// Selects the first cell, unless something has been selected before.
    pub fn enter(self) {
        if self.pins.read_untracked().is_none() {
            self.select(Selection::at(Spot::FIRST));
        }
    }

    pub fn turn(self, folder: ElementId) {
        let mut openness = self.openness.get_untracked();
        openness.turn(folder);
        self.nav.adjust(&[("open", &openness.to_string())]);
    }

    /// Opens the way to a folder, and puts the cursor in its row.
    pub fn go_to(self, folder: ElementId) {
        let (world, mut openness) = (self.store.world.get_untracked(), self.openness.get_untracked());
        let branches = self.branches.read_untracked();
        if branches.iter().all(|branch| branch.folder != folder) {
            return self.toasts.warn("You manage neither that folder nor any in it.");
        }
        let trail = Vec::from_iter(world.ancestors(folder));
        for &branch in branches.iter().filter(|branch| trail.contains(&branch.folder)) {
            if !openness.is_open(branch) {
                openness.turn(branch.folder);
            }
        }
        self.nav.adjust(&[("open", &openness.to_string())]);
        let column = self.pinned_cursor.get_untracked().and_then(|(_, principal)| principal);
        self.pins.set(Some([(Some(folder), column); 2]));
    }

    /// With none, the first ones are back.
    pub fn set_columns(self, principals: &[Principal]) {
        if principals.len() > MAX_COLUMNS {
            self.toasts.warn(format!("The matrix has room for {MAX_COLUMNS} columns, so the rest are left out."));
        }
        let world = self.store.world.get_untracked();
        let references = principals.iter().take(MAX_COLUMNS).map(|&who| world.directory().reference(who));
        self.nav.set(&[("columns", &Vec::from_iter(references).join(BETWEEN_COLUMNS))]);
    }

    /// Adds those that are not there yet, at the end.
    pub fn add_columns(self, principals: &[Principal]) {
        let shown = self.matrix.read_untracked().principals().to_vec();
        let new = Vec::from_iter(principals.iter().copied().filter(|who| !shown.contains(who)));
        if !new.is_empty() {
            self.set_columns(&[shown, new].concat());
        }
    }

    /// Shows a principal's column, and puts the cursor in it.
    pub fn go_to_column(self, principal: Principal) {
        self.add_columns(&[principal]);
        let row = self.pinned_cursor.get_untracked().and_then(|(folder, _)| folder);
        let row = row.or_else(|| self.rows.read_untracked().first().map(|branch| branch.folder));
        self.pins.set(Some([(row, Some(principal)); 2]));
    }

    pub fn hide_columns(self, positions: std::ops::Range<usize>) {
        let mut principals = self.matrix.read_untracked().principals().to_vec();
        if positions.len() >= principals.len() {
            return self.toasts.warn("The matrix needs a column. Add another first.");
        }
        principals.drain(positions);
        self.set_columns(&principals);
    }
}

fn first_columns(world: &Repository) -> Vec<String> {
    let mut principals = most_named(world);
    principals.extend(principals.is_empty().then_some(Principal::from(GroupId::EVERYONE)));
    principals.iter().take(FIRST_COLUMNS).map(|&who| world.directory().reference(who)).collect()
}

/// As [`Directory::resolve`], without its search for a similar name.
fn find(directory: &Directory, reference: &str) -> Option<Principal> {
    let user = reference.strip_prefix("user:").and_then(|id| directory.find_user(id)).map(Principal::from);
    user.or_else(|| directory.find_group(reference.strip_prefix("group:")?).map(Principal::from))
}

fn spot_of((folder, principal): Pin, rows: &[Branch], principals: &[Principal]) -> Option<Spot> {
    let row = folder.map_or(Some(0), |id| Some(rows.iter().position(|row| row.folder == id)? + 1))?;
    let column = principal.map_or(Some(0), |who| Some(principals.iter().position(|&other| other == who)? + 1))?;
    Some(Spot { row, column })
}

/// The marks, and whether newer ones are being worked out. The old stay meanwhile, unless they are of other columns.
fn watch_differences(store: Store, matrix: Memo<Shared<Matrix>>) -> (Memo<Option<Shared<Marks>>>, RwSignal<bool>) {
    let later = Later::sliced(
        move || matrix.track(),
        move || async move {
            if store.staged_count() > 0 {
                TimeoutFuture::new(IMPACT_FIRST_MS).await;
            }
            let matrix = matrix.get();
            slices::begin();
            let mut comparing = matrix.compare_contents(store.inspectable());
            in_slices(|| comparing.advance(), |_| ()).await;
            let differences = comparing.finish();
            // Drawing them gets a turn of its own.
            slices::pause().await;
            Shared::new(Marks { differences, principals: matrix.principals().to_vec(), showing: matrix.showing() })
        },
    );
    let marks = Memo::new(move |_| {
        let matrix = matrix.get();
        later.value.get().filter(|marks| marks.principals == matrix.principals() && marks.showing == matrix.showing())
    });
    (marks, later.is_busy)
}
