//! A small repository with a log, and a way to change it in JSON, for tests that tell a story.

use serde_json::{Value, json};
use whocan_core::{
    Action, Actor, Bundle, Commit, Context, ElementId, Error, History, LoggedContext, Plan, Repository, Timestamp,
    UserId,
};

pub fn export(state: &Repository) -> String {
    state.export().collect()
}

/// One action, or a list of them.
pub fn actions(json: Value) -> Vec<Action> {
    serde_json::from_value(if json.is_array() { json } else { json!([json]) }).unwrap()
}

/// An assignment of `allow`, `deny` or `unset` to one element.
pub fn set(element: &str, effect: &str, principal: &str, permissions: &str) -> Value {
    let permissions: Vec<_> = permissions.split(' ').collect();
    json!({"assign": {"to": {"elements": [element]}, "edit": {effect: {"principal": principal, "permissions": permissions}}}})
}

/// The assignment, made to the whole subtree.
pub fn throughout(mut assignment: Value) -> Value {
    assignment["assign"]["to"]["subtree"] = true.into();
    assignment
}

pub fn join(group: &str, member: &str) -> Value {
    json!({"add_member": {"group": group, "member": member}})
}

/// The state after the operator's change.
#[track_caller]
pub fn after(state: &Repository, actions: &[Action]) -> Repository {
    state.plan(Context::new(Actor::Operator, 0), actions).unwrap().after().clone()
}

#[derive(Clone)]
pub struct Office {
    pub state: Repository,
    pub log: Vec<Commit>,
    /// The clock by which changes are planned.
    pub now: Timestamp,
}

impl Office {
    /// `root` holds everything on `content-admin` and `clerk` all but PROTECT. `mia` manages /News.
    pub fn new() -> Self {
        let news = |last: &str| {
            json!([
                {"principal": "group:editors", "allow": ["READ", "WRITE", last]},
                {"principal": "user:mia", "allow": ["PROTECT", "READ", "WRITE", last]},
            ])
        };
        Self::of(json!({
            "format": "whocan/1",
            "users": [{"id": "root"}, {"id": "clerk"}, {"id": "mia"}, {"id": "ada"}, {"id": "bob"}, {"id": "eve"}],
            "groups": [
                {"id": "owners", "members": ["user:root"]},
                {"id": "interns", "members": ["user:bob"]},
                {"id": "editors", "members": ["user:ada", "group:interns"]},
                {"id": "contractors", "members": ["user:eve"]},
            ],
            "elements": [
                {"kind": "content-admin", "path": "/", "acl": [
                    {"principal": "group:owners", "allow": ["PROTECT", "READ", "WRITE"]},
                    {"principal": "user:clerk", "allow": ["READ", "WRITE"]},
                ]},
                {"kind": "folder", "path": "/News", "acl": news("LIST")},
                {"kind": "document", "path": "/News/today", "acl": news("PUBLISH")},
                {"kind": "folder", "path": "/News/Drafts"},
                {"kind": "document", "path": "/News/Drafts/plan"},
                {"kind": "folder", "path": "/Finance", "acl": [{"principal": "user:ada", "allow": ["READ", "LIST"]}]},
                {"kind": "document", "path": "/Finance/salaries"},
            ],
        }))
    }

    pub fn of(bundle: Value) -> Self {
        Self::starting_from(Repository::from_bundle(Bundle::parse(&bundle.to_string()).unwrap()).unwrap())
    }

    pub fn starting_from(state: Repository) -> Self {
        Self { state, log: Vec::new(), now: 0 }
    }

    pub fn history(&self) -> History<'_> {
        History::new(&self.state, self.log.len() as u64, &self.log)
    }

    pub fn user(&self, id: &str) -> UserId {
        self.state.directory().resolve_user(id).unwrap()
    }

    pub fn element(&self, path: &str) -> ElementId {
        self.state.resolve(&path.into()).unwrap()
    }

    /// What the user holds on the element, such as `READ WRITE`.
    pub fn held(&self, user: &str, path: &str) -> String {
        self.state.permissions(self.user(user), self.element(path)).to_string()
    }

    pub fn context(&self, actor: impl Into<Actor>) -> LoggedContext<'_> {
        Context::new(actor, self.now).with_log(&self.log)
    }

    pub fn plan(&self, user: &str, change: Value) -> Result<Plan, Error> {
        self.state.plan(self.context(self.user(user)), &actions(change))
    }

    #[track_caller]
    pub fn refusal(&self, user: &str, change: Value) -> Error {
        self.plan(user, change).map(|plan| plan.summary()).unwrap_err()
    }

    #[track_caller]
    pub fn commit(&mut self, user: &str, change: Value) {
        let plan = self.plan(user, change).unwrap();
        self.record(&format!("user:{user}"), &plan);
    }

    /// Moves the clock on, and commits what has ended by then, as a server does.
    pub fn wait_until(&mut self, moment: Timestamp) {
        self.now = moment;
        let ending = self.state.expire(moment).unwrap();
        if !ending.edits().is_empty() {
            self.record("expiry", &ending);
        }
    }

    /// Revision `n` is made at time `100 n`.
    pub fn record(&mut self, actor: &str, plan: &Plan) {
        let revision = self.log.len() as u64 + 1;
        let (actor, summary, edits) = (actor.to_owned(), plan.summary(), plan.edits_to_log());
        self.state.apply(&edits);
        self.log.push(Commit { revision, at: revision as i64 * 100, actor, reason: String::new(), summary, edits });
    }
}
