//! The entries that a group's members come under, with what a folder's contents merely repeat folded into the folder.

use rustc_hash::FxHashMap;
use whocan_core::{ElementId, Entry, GroupId, Kind, Permissions, Principal, Repository, name_order};

use crate::panels::people::ties;
use crate::widgets::CellEnds;

/// What a grant covers, from its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cover {
    /// The place itself, and so many elements inside it that say the same.
    Itself { inside: usize },
    /// So many elements inside the place, which say something other than it does.
    Contents(usize),
    /// Documents yet to be created in the place, and in so many folders inside it.
    NewDocuments { folders: usize },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grant {
    pub place: ElementId,
    pub cover: Cover,
    /// It names the group, or one that holds it.
    pub entry: Entry,
    pub ends: CellEnds,
}

/// The grants of the group and of those that hold it, by path. Only the ACLs that are `viewable` are read.
pub fn grants(world: &Repository, group: GroupId, viewable: &dyn Fn(ElementId) -> bool) -> Vec<Grant> {
    let mut all = Vec::new();
    let folders = Vec::from_iter(world.all_new_documents().map(|(folder, _)| folder).filter(|&id| viewable(id)));
    for source in [group.into()].into_iter().chain(ties::groups_holding(world.directory(), group.into())) {
        all.extend(on_elements(world, source, viewable));
        all.extend(on_new_documents(world, source, &folders));
    }
    let mut named =
        Vec::from_iter(all.into_iter().map(|grant| (world.kind(grant.place), world.path(grant.place), grant)));
    named.sort_by(|a, b| {
        let rest = |Grant { cover, entry, .. }: Grant| (cover, entry.principal, entry.allow.to_string());
        let shelf = |kind: Option<Kind>| kind.map(|kind| if kind == Kind::Document { Kind::Folder } else { kind });
        shelf(a.0).cmp(&shelf(b.0)).then_with(|| name_order(&a.1, &b.1)).then_with(|| rest(a.2).cmp(&rest(b.2)))
    });
    named.into_iter().map(|(.., grant)| grant).collect()
}

/// Finds how far up the tree an entry is only repeated.
struct Tops<'a> {
    world: &'a Repository,
    /// Whether an element says what its container, the second, does.
    repeats: &'a dyn Fn(ElementId, ElementId) -> bool,
    known: FxHashMap<ElementId, ElementId>,
}

impl Tops<'_> {
    fn of(&mut self, container: ElementId) -> ElementId {
        let (mut top, mut climbed) = (container, Vec::new());
        while !self.known.contains_key(&top)
            && let Some(above) = self.world.parent(top).filter(|&above| (self.repeats)(top, above))
        {
            climbed.push(std::mem::replace(&mut top, above));
        }
        let top = self.known.get(&top).copied().unwrap_or(top);
        self.known.extend(climbed.into_iter().map(|step| (step, top)));
        top
    }
}

fn on_elements(world: &Repository, source: Principal, viewable: &dyn Fn(ElementId) -> bool) -> Vec<Grant> {
    let blank = Entry::new(source, Permissions::NONE, Permissions::NONE);
    let entry = |id| world.policy(id).filter(|_| viewable(id)).map_or(blank, |policy| policy.entry(source));
    let ends = |id| CellEnds::by(&|permission| world.policy(id)?.end(source, permission));
    let grant = |place, cover, example| Grant { place, cover, entry: entry(example), ends: ends(example) };
    let repeats = |id, above| {
        let (own, theirs, kept) = (entry(id), entry(above), world.kind(id).map(Kind::permissions).unwrap_or_default());
        own != blank
            && (own.allow, own.deny) == (theirs.allow & kept, theirs.deny & kept)
            && (ends(id).differing_from(ends(above)) & kept).is_empty()
    };
    let mut tops = Tops { world, repeats: &repeats, known: FxHashMap::default() };
    let mut inside = FxHashMap::<ElementId, usize>::default();
    // Documents that differ from their folder in the same way, as those with a publisher do, are one grant too.
    let mut odd = FxHashMap::<(ElementId, Permissions, Permissions, CellEnds), (ElementId, usize)>::default();
    for id in world.elements_naming(source).into_iter().filter(|&id| viewable(id)) {
        match world.parent(id) {
            Some(above) if repeats(id, above) => *inside.entry(tops.of(above)).or_default() += 1,
            Some(above) if world.kind(id) == Some(Kind::Document) => {
                odd.entry((tops.of(above), entry(id).allow, entry(id).deny, ends(id))).or_insert((id, 0)).1 += 1;
            }
            _ => _ = inside.entry(id).or_default(),
        }
    }
    let whole = inside.into_iter().map(|(place, inside)| grant(place, Cover::Itself { inside }, place));
    let partial = odd.into_iter().map(|((place, ..), (example, size))| match size {
        1 => grant(example, Cover::Itself { inside: 0 }, example),
        _ => grant(place, Cover::Contents(size), example),
    });
    whole.chain(partial).collect()
}

fn on_new_documents(world: &Repository, source: Principal, folders: &[ElementId]) -> Vec<Grant> {
    let entry = |id| world.new_documents(id).entry(source);
    let ends = |id| CellEnds::of(world.new_documents(id), source);
    let mut tops = Tops {
        world,
        repeats: &|id, above| (entry(id), ends(id)) == (entry(above), ends(above)),
        known: FxHashMap::default(),
    };
    let mut sizes = FxHashMap::<ElementId, usize>::default();
    for &folder in folders.iter().filter(|&&folder| world.new_documents(folder).names(source)) {
        let top = tops.of(folder);
        *sizes.entry(top).or_default() += usize::from(top != folder);
    }
    sizes
        .into_iter()
        .map(|(place, folders)| Grant {
            place,
            cover: Cover::NewDocuments { folders },
            entry: entry(place),
            ends: ends(place),
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use whocan_core::{AclEdit, Action, Actor, Context, Selection};

    use super::*;
    use crate::screens::people::office;

    fn lines(world: &Repository, group: &str) -> Vec<String> {
        let line = |Grant { place, cover, entry, .. }| {
            let source = world.directory().id_of(entry.principal);
            format!("{} {cover:?} {source} +{} -{}", world.path(place), entry.allow, entry.deny)
        };
        grants(world, world.directory().find_group(group).unwrap(), &|_| true).into_iter().map(line).collect()
    }

    #[test]
    fn a_group_gives_its_own_entries_and_those_of_its_holders_denials_included() {
        assert_eq!(
            lines(&office(), "desk"),
            [
                "/News Itself { inside: 2 } staff +READ LIST -",
                "/News/2026 Contents(2) desk + -READ",
                "/News/Drafts Itself { inside: 0 } staff +WRITE -"
            ]
        );
    }

    #[test]
    fn a_role_on_a_subtree_is_a_line_for_folders_one_for_documents_and_one_for_those_to_come() {
        let world = office();
        let edit = AclEdit::ApplyRole { principal: "group:synced".into(), role: "Publisher".into() };
        let role = Action::assign(Selection::subtree("/News"), edit);
        let actions = [role.for_new_documents(&world).unwrap(), role];
        assert_eq!(
            lines(world.plan(Context::new(Actor::Operator, 0), &actions).unwrap().after(), "synced"),
            [
                "/News Itself { inside: 2 } synced +LIST -",
                "/News Contents(3) synced +PUBLISH -",
                "/News NewDocuments { folders: 2 } synced +PUBLISH -"
            ]
        );
    }
}
