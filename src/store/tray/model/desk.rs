//! One person's side of the model: a real tray, a copy of the repository, and an independent record of both.

use fastrand::Rng;
use whocan_core::Permission::{Read, Write};
use whocan_core::{
    AclEdit, Action, Commit, Context, Effect, Kind, Metadata, Overlaps, Preview, Principal, Repository, Revision,
    Selection, UserId,
};

use super::server::Server;
use crate::store::Shared;
use crate::store::tray::{Check, Kept, Tray};

/// What the model knows of a step, apart from the tray.
#[derive(Clone)]
pub struct Intent {
    pub number: usize,
    /// The last revision that its author has seen, or has been asked about.
    pub seen: Revision,
    /// Whom it is about, if it is one assignment.
    pub about: Option<Principal>,
}

pub struct Desk {
    pub user: UserId,
    pub revision: Revision,
    pub copy: Repository,
    pub tray: Tray,
    /// One for each step that must be in the tray.
    pub intents: Vec<Intent>,
    pub discarded: Vec<Intent>,
    /// What an open form will stage, and the revision that it was opened on.
    pub form: Option<(Action, Revision)>,
}

pub fn principal_of(action: &Action) -> Option<&str> {
    let Action::Assign(assignment) = action else { return None };
    match &assignment.edit {
        AclEdit::Allow { principal, .. } | AclEdit::Deny { principal, .. } | AclEdit::Unset { principal, .. } => {
            Some(principal)
        }
        _ => None,
    }
}

impl Desk {
    pub fn new(server: &Server, id: &str) -> Self {
        let (user, revision) = (server.state().directory().find_user(id).unwrap(), server.revision());
        let (copy, tray) = (server.state().sight(user).redacted(), Tray::resume(Kept::default(), revision, None));
        Self { user, revision, copy, tray, intents: Vec::new(), discarded: Vec::new(), form: None }
    }

    pub fn is_administrator(&self) -> bool {
        self.copy.is_administrator(self.user)
    }

    pub fn log<'a>(&self, server: &'a Server) -> &'a [Commit] {
        if self.is_administrator() { &server.log[..self.revision as usize] } else { &[] }
    }

    pub fn plan(&self, server: &Server, actions: &[Action]) -> Option<Preview> {
        self.copy.preview(Context::new(self.user, 0).with_log(self.log(server)), actions).ok()
    }

    pub fn check(&self, server: &Server) -> Option<(Preview, Check)> {
        let (plan, checking) = (self.plan(server, self.tray.actions())?, self.tray.checking());
        let check = checking.found(checking.colliding(&plan, self.log(server)).finish());
        Some((plan, check))
    }

    /// Takes the next commit from the feed, if there is one.
    pub fn hear(&mut self, server: &Server) -> bool {
        let Some(mut commit) = server.log.get(self.revision as usize).cloned() else { return false };
        let copy = server.states[commit.revision as usize].sight(self.user).redacted();
        if !self.is_administrator() {
            (commit.actor, commit.edits) = (String::new(), self.copy.diff(&copy));
        }
        (self.revision, self.copy) = (commit.revision, copy);
        self.tray.take_in(self.revision, Some(&[Shared::new(commit)]));
        true
    }

    /// Only what was stored outlives the page.
    pub fn reload(&mut self, server: &Server) {
        let kept = Kept::parse(&serde_json::to_string(&self.tray.kept()).unwrap()).unwrap();
        let sight = server.state().sight(self.user);
        let missed = kept.needs_news_after().map(|after| sight.missed(server.log[after as usize..].to_vec()));
        (self.revision, self.copy) = (server.revision(), sight.redacted());
        (self.tray, self.discarded, self.form) = (Tray::resume(kept, self.revision, missed), Vec::new(), None);
    }

    /// Something to stage, drawn from few enough things that people often get in each other's way.
    pub fn wish(&self, world: &Repository, rng: &mut Rng) -> Action {
        let (directory, word) = (world.directory(), format!("w{}", rng.u32(..)));
        let elements = Vec::from_iter(world.elements().filter(|&id| !id.is_built_in() && self.copy.contains(id)));
        let element = *rng.choice(&elements).unwrap();
        let group = rng.choice(Vec::from_iter(directory.groups().skip(1))).unwrap().0;
        let (effect, permission) =
            (rng.choice([Effect::Allow, Effect::Deny, Effect::Unset]).unwrap(), rng.choice([Read, Write]).unwrap());
        let (id, member) = (directory.id_of(group).to_owned(), "user:bob".to_owned());
        match rng.u8(..if self.is_administrator() { 16 } else { 10 }) {
            0 => Action::Describe {
                element: element.into(),
                set: Metadata { description: Some(word), ..Metadata::default() },
            },
            1 => Action::Create { kind: Kind::Document, parent: Some(element.into()), name: word, acl: None },
            2 => Action::assign(element, AclEdit::MergeMasterAcl { name: "Usual".into() }),
            3 if world.kind(element) == Some(Kind::Document) => Action::Delete { element: element.into() },
            10 => Action::UpdateGroup { id, new_id: Some(word), name: None },
            11 if rng.bool() => Action::AddMember { group: id, member },
            11 => Action::RemoveMember { group: id, member },
            12 | 13 => {
                let acl = &world.master_acls().next().unwrap().acl;
                let acl = acl.with(acl.entry(group.into()).with(effect, permission.into()));
                Action::SaveMasterAcl { name: "Usual".into(), acl: acl.named(directory) }
            }
            14 | 15 => Action::Undo { revision: rng.u64(2..=self.revision.max(2)), overlaps: Overlaps::Overwrite },
            _ => {
                let to = Selection { subtree: rng.bool(), ..element.into() };
                Action::assign(to, AclEdit::set(directory.reference(group), effect, permission.into()))
            }
        }
    }
}
