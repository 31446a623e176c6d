//! Properties that hold the matrix to the evaluator, and its export to its import.

use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::{Value, json};
use whocan_core::{Action, Actor, Context, ElementId, Entry, Kind, Permission, Permissions, Principal, Repository};
use whocan_files::Destination;
use whocan_files::matrix::{Matrix, Showing, most_named, workbook};

use crate::damage::seeded;
use crate::{apply, read, repository, shared_repository};

const GROUPS: usize = 4;
const USERS: usize = 3;

fn permissions(bits: u8, kind: Kind) -> Permissions {
    Permissions::from_iter(Permission::ALL.into_iter().filter(|it| bits >> it.index() & 1 == 1)) & kind.permissions()
}

/// An element as it is drawn: which folder it is in, whether it is one, its restrictions, and any entries.
type Drawn = (usize, bool, u8, Option<Vec<(usize, u8, u8)>>);

fn element() -> impl Strategy<Value = Drawn> {
    let rarely = || prop_oneof![3 => Just(0), 1 => any::<u8>()];
    let entries = vec((0..=GROUPS + USERS, any::<u8>(), rarely()), 0..4);
    (any::<usize>(), any::<bool>(), rarely(), proptest::option::weighted(0.7, entries))
}

/// Nested groups, an inactive user, administrators, denials, restrictions, and names that a spreadsheet could spoil.
fn repositories() -> impl Strategy<Value = Repository> {
    let name = "(user:|deny|_x0041_)?[-=+@'\",;|: 0aé＝\u{a0}]{0,4}";
    (name, vec(element(), 2..14), vec(any::<u8>(), GROUPS), any::<bool>()).prop_map(
        |(name, drawn, members, is_open)| {
            let id = |number: usize| format!("{}{number}", name.trim_start());
            let reference = |number: usize| match number {
                0 => "group:everyone".to_owned(),
                1..=GROUPS => format!("group:{}", id(number)),
                _ => format!("user:{}", id(number)),
            };
            let users = (GROUPS + 1..=GROUPS + USERS).map(|it| json!({"id": id(it), "active": it != GROUPS + USERS}));
            let groups = (1..).zip(members).map(|(group, bits)| {
                let members = (group + 1..=GROUPS + USERS).filter(|member| bits >> member & 1 == 1);
                json!({"id": id(group), "members": Vec::from_iter(members.map(reference))})
            });
            let (mut folders, mut elements) = (vec![String::new()], Vec::new());
            for (position, (folder, is_folder, restricted, entries)) in drawn.into_iter().enumerate() {
                let path = format!("{}/{position}{name}", folders[folder % folders.len()]);
                let (kind, path) = match position {
                    0 => (Kind::ContentAdmin, "/".to_owned()),
                    1 => (Kind::Folder, "/".to_owned()),
                    _ => (if is_folder { Kind::Folder } else { Kind::Document }, path),
                };
                folders.extend((position > 1 && is_folder).then(|| path.clone()));
                let mut element = json!({"kind": kind, "path": path});
                // Half of those with no entries copy their folder's ACL, and half have none.
                if entries.is_some() || folder % 2 == 0 {
                    element["acl"] = entries.map_or(Value::Null, |mut entries| {
                        entries.sort();
                        entries.dedup_by_key(|entry| entry.0);
                        entries.truncate(if position == 0 { folder % 3 / 2 } else { usize::MAX });
                        let entry = |(who, allow, deny): (usize, u8, u8)| {
                            let (allow, deny) = (permissions(allow & !deny, kind), permissions(deny, kind));
                            json!({"principal": reference(who), "allow": allow, "deny": deny})
                        };
                        entries.into_iter().map(entry).collect()
                    });
                }
                if position > 0 && restricted > 0 {
                    element["restricted"] = json!(permissions(restricted, kind));
                }
                elements.push(element);
            }
            let bundle = json!({
                "settings": {"without_acl": if is_open { "open" } else { "closed" }},
                "roles": [{"name": "rw", "permissions": {"folder": ["PROTECT"]}}],
                "users": Vec::from_iter(users), "groups": Vec::from_iter(groups), "elements": elements,
            })
            .to_string();
            repository(&bundle[1..bundle.len() - 1])
        },
    )
}

fn everybody(repository: &Repository) -> Vec<Principal> {
    let directory = repository.directory();
    directory.groups().map(|(id, _)| id.into()).chain(directory.users().map(|(id, _)| id.into())).collect()
}

fn folders(repository: &Repository) -> Vec<ElementId> {
    repository.in_tree_order().filter(|&id| repository.kind(id) == Some(Kind::Folder)).collect()
}

/// Every folder with its entries, by name.
fn entries_of_folders(repository: &Repository) -> Vec<String> {
    let entries = |id| repository.policy(id).unwrap().acl.clone().unwrap_or_default().named(repository.directory());
    folders(repository).into_iter().map(|id| format!("{} {:?}", repository.path(id), entries(id))).collect()
}

fn assert_comes_back(original: &Repository, columns: Vec<Principal>) {
    let matrix = Matrix::new(original, columns, Showing::Entries);
    let text = |destination| String::from_iter(matrix.table(destination, None)).into_bytes();
    let sheet = workbook(matrix.table(Destination::StandardOutput, None)).unwrap();
    for file in [text(Destination::Download), text(Destination::StandardOutput), sheet] {
        let copy = apply(&read(&file, &Repository::new(), true).unwrap(), &Repository::new());
        assert_eq!(entries_of_folders(&copy), entries_of_folders(original));
        assert_eq!(original.diff(&apply(&read(&file, original, false).unwrap(), original)), []);
    }
}

#[test_with::path(../shared/data)]
#[test]
fn the_matrices_of_real_repositories_come_back() {
    for original in ["kubernetes.json", "jdk-acl.json"].map(shared_repository) {
        assert_comes_back(&original, most_named(&original));
    }
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn an_export_imports_as_exactly_the_entries_of_the_folders(original in repositories()) {
        assert_comes_back(&original, everybody(&original));
    }

    #[test]
    fn effective_access_is_what_the_evaluator_answers(repository in repositories()) {
        let matrix = Matrix::new(&repository, everybody(&repository), Showing::Effective);
        for (column, &principal) in matrix.principals().iter().enumerate() {
            let id = repository.directory().id_of(principal).to_owned();
            let mut actions = vec![Action::CreateUser { id: "new".into(), name: String::new(), email: String::new() }];
            if matches!(principal, Principal::Group(_)) && id != "everyone" {
                actions.push(Action::AddMember { group: id, member: "user:new".into() });
            }
            let joined = repository.preview(Context::new(Actor::Operator, 0), &actions).unwrap();
            let user = match principal {
                Principal::User(user) => user,
                Principal::Group(_) => joined.after().directory().find_user("new").unwrap(),
            };
            for element in repository.elements() {
                let is_allowed = |&it: &Permission| joined.after().decide(user, it, element).is_allowed();
                let allowed = Permission::ALL.into_iter().filter(is_allowed);
                let expected = Entry::new(principal, allowed.collect(), Permissions::NONE);
                prop_assert_eq!(matrix.cell(element, column), Some(expected));
            }
        }
    }

    #[test]
    fn a_folder_is_marked_exactly_where_something_in_it_differs(repository in repositories(), is_effective: bool) {
        let showing = if is_effective { Showing::Effective } else { Showing::Entries };
        let matrix = Matrix::new(&repository, everybody(&repository), showing);
        let differences = matrix.compare_contents(|_| true).finish();
        for folder in folders(&repository) {
            let differs = |column| {
                repository.subtree(folder).any(|inner| {
                    let effect = |element, permission| matrix.cell(element, column).unwrap().effect(permission);
                    let shared = repository.kind(inner).unwrap().permissions() & Kind::Folder.permissions();
                    shared.iter().any(|permission| effect(inner, permission) != effect(folder, permission))
                })
            };
            let columns = 0..matrix.principals().len();
            for column in columns.clone() {
                prop_assert_eq!(differences.in_cell(folder, column), differs(column));
                let publishes = |inner| matrix.cell(inner, column).unwrap().allow.contains(whocan_core::Permission::Publish);
                prop_assert_eq!(differences.publishes(folder, column), repository.subtree(folder).any(publishes));
            }
            prop_assert_eq!(differences.in_row(folder), columns.clone().any(differs));
        }
    }
}
