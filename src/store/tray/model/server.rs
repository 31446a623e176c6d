//! The server's side of the model: the core's planning, a log, and idempotency keys.

use std::collections::{BTreeMap, BTreeSet};

use whocan_core::wire::ChangeRequest;
use whocan_core::{Bundle, Commit, Context, Effect, ElementId, Permission, Principal, Repository, Revision, UserId};

/// The smallest thing that two people can disagree about.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cell {
    Acl(ElementId, Principal, Permission),
    Master(Principal, Permission),
    Member(Principal, Principal),
    Description(ElementId),
}

/// Every cell that is set, found by looking at everything.
fn cells(state: &Repository) -> BTreeMap<Cell, String> {
    let mut cells = BTreeMap::new();
    let acls = state.elements().map(|id| (Some(id), state.policy(id).unwrap().entries()));
    for (id, entries) in acls.chain(state.master_acls().map(|master| (None, master.acl.entries()))) {
        for (entry, held) in entries.iter().flat_map(|entry| Permission::ALL.map(|held| (entry, held))) {
            let cell = id.map_or(Cell::Master(entry.principal, held), |id| Cell::Acl(id, entry.principal, held));
            cells.extend((entry.effect(held) != Effect::Unset).then(|| (cell, format!("{:?}", entry.effect(held)))));
        }
    }
    for (group, _) in state.directory().groups() {
        cells.extend(
            state.directory().members(group).iter().map(|&who| (Cell::Member(group.into(), who), String::new())),
        );
    }
    let described = state.elements().map(|id| (Cell::Description(id), state.details(id).description.clone()));
    cells.extend(described.filter(|(_, text)| !text.is_empty()));
    cells
}

/// The cells that differ between two states, with their new values. Elements that only one of them has are left out.
pub fn changed(before: &Repository, after: &Repository) -> BTreeMap<Cell, Option<String>> {
    let (old, new) = (cells(before), cells(after));
    let lasts = |cell: &&Cell| match cell {
        Cell::Acl(id, ..) | Cell::Description(id) => before.contains(*id) && after.contains(*id),
        _ => true,
    };
    let differing = old.keys().chain(new.keys()).filter(lasts).filter(|cell| old.get(cell) != new.get(cell));
    differing.map(|cell| (cell.clone(), new.get(cell).cloned())).collect()
}

pub struct Server {
    /// The state at each revision.
    pub states: Vec<Repository>,
    pub log: Vec<Commit>,
    /// The cells that each revision changed.
    touched: Vec<BTreeSet<Cell>>,
    committed_keys: BTreeSet<String>,
    withdrawn_keys: BTreeSet<String>,
}

impl Server {
    /// Ada and Omar are administrators. Mia manages /News, and sees nothing of /Board.
    pub fn new() -> Self {
        let json = r#"{"format": "whocan/1",
            "users": [{"id": "ada"}, {"id": "omar"}, {"id": "mia"}, {"id": "bob"}],
            "groups": [{"id": "team", "members": ["user:bob"]}, {"id": "guests"}],
            "master_acls": [{"name": "Usual", "acl": [{"principal": "group:team", "allow": ["READ"]}]}],
            "elements": [
                {"kind": "content-admin", "path": "/", "acl": [
                    {"principal": "user:ada", "allow": ["PROTECT", "WRITE"]},
                    {"principal": "user:omar", "allow": ["PROTECT", "WRITE"]}]},
                {"kind": "folder", "path": "/News", "acl": [{"principal": "user:mia", "allow": ["PROTECT", "READ", "WRITE", "LIST"]}]},
                {"kind": "document", "path": "/News/Sport/a"}, {"kind": "document", "path": "/News/b"},
                {"kind": "folder", "path": "/Board", "acl": []}, {"kind": "document", "path": "/Board/c"}
            ]}"#;
        let first = Repository::from_bundle(Bundle::parse(json).unwrap()).unwrap();
        let [actor, reason, summary] = Default::default();
        let log = vec![Commit { revision: 1, at: 0, actor, reason, summary, edits: Repository::new().diff(&first) }];
        let (states, touched) = (vec![Repository::new(), first], vec![BTreeSet::new(); 2]);
        Self { states, log, touched, committed_keys: BTreeSet::new(), withdrawn_keys: BTreeSet::new() }
    }

    pub fn revision(&self) -> Revision {
        self.log.len() as Revision
    }

    pub fn state(&self) -> &Repository {
        self.states.last().unwrap()
    }

    /// The revisions after `seen`, up to `through`, that changed the cell.
    pub fn changes_to(&self, cell: &Cell, seen: Revision, through: Revision) -> Vec<Revision> {
        (seen + 1..=through).filter(|&revision| self.touched[revision as usize].contains(cell)).collect()
    }

    /// Whether it was committed just now.
    pub fn commit(&mut self, user: UserId, request: &ChangeRequest) -> bool {
        let key = request.idempotency_key.clone().unwrap();
        let (context, since) = (Context::new(user, 0), &self.log[request.base_revision.unwrap() as usize..]);
        let plan = self.state().plan_previewed(context.with_log(&self.log), &request.actions, since);
        let is_spent = self.withdrawn_keys.contains(&key) || self.committed_keys.contains(&key);
        let Some(plan) = plan.ok().filter(|plan| !is_spent && !plan.edits().is_empty()) else { return false };
        let (actor, edits) = (self.state().directory().reference(user), plan.edits_to_log());
        let (revision, reason) = (self.revision() + 1, request.reason.clone());
        self.log.push(Commit { revision, at: 0, actor, reason, summary: plan.summary(), edits });
        self.touched.push(changed(self.state(), plan.after()).into_keys().collect());
        self.states.push(plan.after().clone());
        self.committed_keys.insert(key)
    }

    /// Whether anything was committed under the key. If not, nothing will be.
    pub fn settle(&mut self, key: &str) -> bool {
        self.withdrawn_keys.insert(key.to_owned());
        self.committed_keys.contains(key)
    }

    /// Only the log outlives the process.
    pub fn restart(&mut self) {
        let mut replayed = Repository::new();
        self.log.iter().for_each(|commit| replayed.apply(&commit.edits));
        *self.states.last_mut().unwrap() = replayed;
    }
}
