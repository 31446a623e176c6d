//! What the reader has typed to find elements: part of a name, or a path.

use fixedbitset::FixedBitSet;
use whocan_core::{ElementId, Kind, Needle, Repository, fold};

/// Such as `draft`, `2026/draft`, `/Board/2026/Drafts` or `category:/Topics`.
pub struct Sought<'a> {
    kind: Option<Kind>,
    /// Whether it starts at the top of a tree.
    is_rooted: bool,
    /// Part of each container's name, the nearest first.
    above: Vec<Needle>,
    name: &'a str,
    path: &'a str,
}

impl<'a> Sought<'a> {
    pub fn new(text: &'a str) -> Self {
        let text = text.trim();
        let of_kind = text.split_once(':').filter(|(_, path)| path.starts_with('/'));
        let of_kind = of_kind.and_then(|(kind, path)| Some((Some(kind.parse().ok()?), path)));
        let (kind, path) = of_kind.unwrap_or((None, text));
        let mut names = path.trim_start_matches('…').trim_start_matches('/').rsplit('/');
        let name = names.next().unwrap_or_default();
        Self { kind, is_rooted: path.starts_with('/'), above: names.map(Needle::new).collect(), name, path }
    }

    /// What follows the last slash.
    pub fn name(&self) -> &'a str {
        self.name
    }

    pub fn is_path(&self) -> bool {
        self.path.contains('/')
    }

    /// The elements that have exactly this path. A bare path means a folder or document before any other kind.
    pub fn exact(&self, repository: &Repository) -> Vec<ElementId> {
        let others =
            Kind::ALL.into_iter().filter(|kind| ![Kind::Folder, Kind::Document, Kind::ContentAdmin].contains(kind));
        let kinds = [Kind::Folder, Kind::Document].into_iter().chain(others);
        let kinds = kinds.filter(|&kind| self.is_rooted && self.kind.is_none_or(|wanted| wanted == kind));
        kinds.filter_map(|kind| repository.resolve(&format!("{kind}:{}", self.path).as_str().into()).ok()).collect()
    }

    /// The elements of which each name on the way holds its part of the text, in order of id.
    pub fn search(&self, repository: &Repository) -> Vec<ElementId> {
        let mut found = repository.search(&Needle::new(self.name));
        if self.is_path() {
            found.retain(|&id| self.is_in_place(repository, id));
        }
        found
    }

    fn is_in_place(&self, repository: &Repository, id: ElementId) -> bool {
        let mut containers = repository.ancestors(id).filter(|above| !above.is_built_in());
        self.kind.is_none_or(|kind| repository.kind(id) == Some(kind))
            && self.above.iter().all(|part| containers.next().is_some_and(|above| part.matches(repository.name(above))))
            && !(self.is_rooted && containers.next().is_some())
    }

    /// Whether the text is the element's whole name, or the end of its path in whole names.
    pub fn spells_out(&self, repository: &Repository, id: ElementId) -> bool {
        let names = std::iter::once(id).chain(repository.ancestors(id)).map(|step| repository.name(step));
        let typed = self.path.rsplit('/').filter(|typed| *typed != "…");
        typed
            .zip(names)
            .all(|(typed, name)| typed.eq_ignore_ascii_case(name) || !typed.is_ascii() && fold(typed) == fold(name))
    }

    /// The test for a filter box. A path admits what it leads to, with everything inside.
    pub fn filter<'r>(&self, repository: &'r Repository) -> impl Fn(ElementId) -> bool + use<'r> {
        let needle = Needle::new(self.name);
        let inside = self.is_path().then(|| {
            let exact = self.exact(repository);
            let mut inside = FixedBitSet::with_capacity(repository.id_bound());
            for top in if exact.is_empty() { self.search(repository) } else { exact } {
                if !inside.contains(top.index()) {
                    inside.extend(repository.subtree(top).map(ElementId::index));
                }
            }
            inside
        });
        move |id| match &inside {
            Some(inside) => inside.contains(id.index()),
            None => needle.is_empty() || needle.matches(repository.name(id)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture;

    fn admitted(text: &str) -> Vec<String> {
        let repository = fixture::repository();
        let admits = Sought::new(text).filter(&repository);
        repository.in_tree_order().filter(|&id| admits(id)).map(|id| repository.path(id)).collect()
    }

    #[test]
    fn a_filter_takes_a_name_or_a_path_with_all_inside() {
        assert_eq!(admitted("2026"), ["/News/2026"]);
        for path in ["/News/2026", " /News/2026/ ", "/news/20", "news/2026", "folder:/News/2026"] {
            assert_eq!(admitted(path), ["/News/2026", "/News/2026/budget.txt"], "{path}");
        }
        for path in ["/2026", "/Vault/2026", "category:/News"] {
            assert_eq!(admitted(path), [""; 0], "{path}");
        }
    }
}
