//! The elements that the steps name and that have been deleted since. Only the commits that deleted them know their names.

use rustc_hash::FxHashSet;
use whocan_core::{Edit, ElementId, ElementRef, Repository, Swap};

use super::Tray;
use crate::store::words::element_path;

#[derive(Debug, PartialEq)]
pub struct Deleted {
    pub id: ElementId,
    /// Its path, or its name alone if its container has gone too.
    pub path: String,
    /// Who deleted it. Empty if the user is not told, and then it may only have been hidden from them.
    pub actor: String,
}

impl Tray {
    pub fn deleted(&self, committed: &Repository) -> Vec<Deleted> {
        let missing = self.actions().iter().flat_map(|action| action.elements()).filter_map(|named| match *named {
            ElementRef::Id(id) if !committed.contains(id) => Some(id),
            _ => None,
        });
        let (mut missing, mut deleted) = (FxHashSet::from_iter(missing), Vec::new());
        for commit in self.news.iter().rev() {
            for edit in &commit.edits {
                if let &Edit::Place(id, _, Swap { before: Some(ref place), after: None }) = edit
                    && missing.remove(&id)
                {
                    let path = match place.parent.filter(|&above| committed.contains(above)) {
                        Some(above) => {
                            format!("{}/{}", element_path(committed, above).trim_end_matches('/'), place.name)
                        }
                        None => place.name.clone(),
                    };
                    deleted.push(Deleted { id, path, actor: commit.actor.clone() });
                }
            }
        }
        deleted
    }
}
