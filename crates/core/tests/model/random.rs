//! Random repositories and changes of every kind, drawn from bytes that proptest makes.

use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, TestRunner};
use whocan_core::bundle::{BundleElement, BundleGroup, BundleUser};
use whocan_core::{
    AclEdit, AclsFrom, Action, Actor, Assignment, Body, Bundle, Cause, Context, ElementId, ElementRef, Handover,
    Identity, Kind, Metadata, NamedApprovalRule, NamedEntry, NamedGuardrail, OwnAcl, Permission, Permissions, Plan,
    Reasons, Repository, Role, Rule, Selection, Timestamp, Until, UserUpdate, WithoutAcl,
};

use crate::office::Office;

/// Runs `property` on seeded cases. `PROPTEST_CASES` asks for more, and `PROPTEST_RNG_SEED` for others.
pub fn check(cases: u32, property: impl Fn(&mut Dice)) {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    let config = Config { cases, failure_persistence: None, max_shrink_iters: 0, ..Config::default() };
    let outcome = TestRunner::new(config).run(&vec(any::<u8>(), 4096), |bytes| {
        property(&mut Dice { bytes, next: 0 });
        Ok(())
    });
    assert!(outcome.is_ok(), "the property failed, as printed above");
}

/// The moments at which things are drawn to end. Few, so that they often coincide.
pub const ENDS: [Timestamp; 5] = [1_000_000, 2_000_000, 3_000_000, 4_000_000, 5_000_000];

pub struct Dice {
    bytes: Vec<u8>,
    next: usize,
}

impl Dice {
    pub fn below(&mut self, bound: usize) -> usize {
        self.next += 1;
        usize::from(self.bytes[self.next % self.bytes.len()]) % bound
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    pub fn some_of(&mut self, permissions: Permissions) -> Permissions {
        permissions.iter().filter(|_| self.one_in(2)).collect()
    }

    pub fn end(&mut self) -> Until {
        Until(self.pick(&ENDS))
    }

    fn end_or_none(&mut self) -> Option<Until> {
        (!self.one_in(3)).then(|| self.end())
    }

    /// Few enough names that they collide, in a shape that a search of bytes can find.
    fn name(&mut self) -> String {
        format!("<{}>", self.below(40))
    }

    pub fn principal(&mut self, state: &Repository) -> String {
        if self.one_in(2) { format!("user:{}", self.user(state)) } else { format!("group:{}", self.group(state)) }
    }

    fn user(&mut self, state: &Repository) -> String {
        let users: Vec<_> = state.directory().users().map(|(_, user)| user.id.clone()).collect();
        if users.is_empty() { "nobody".into() } else { self.pick(&users) }
    }

    fn group(&mut self, state: &Repository) -> String {
        self.pick(&state.directory().groups().map(|(_, group)| group.id.clone()).collect::<Vec<_>>())
    }

    pub fn element(&mut self, state: &Repository) -> ElementId {
        self.pick(&state.elements().collect::<Vec<_>>())
    }

    fn of_kind(&mut self, state: &Repository, kind: Kind) -> ElementRef {
        let elements = state.elements_where(|policy| policy.kind == kind);
        if elements.is_empty() { ElementId::ROOT_FOLDER.into() } else { self.pick(&elements).into() }
    }

    fn acl(&mut self, state: &Repository, kind: Kind) -> Vec<NamedEntry> {
        let entry = |_| {
            let allow = self.some_of(kind.permissions()) | self.some_of(kind.permissions());
            let deny = if self.one_in(3) { self.some_of(kind.permissions()) } else { Permissions::NONE };
            NamedEntry { principal: self.principal(state), allow, deny }
        };
        let mut entries: Vec<_> = (0..4).map(entry).collect();
        entries.truncate(self.below(5));
        entries
    }

    /// Six users, of whom `u0` holds everything on `content-admin`, four groups and about twenty elements.
    pub fn repository(&mut self) -> Repository {
        let mut bundle = Bundle::default();
        bundle.settings.without_acl = self.one_in(3).then_some(WithoutAcl::Open);
        for number in 0..6 {
            let mut user = BundleUser::new(format!("u{number}"));
            user.active = Some(number == 0 || !self.one_in(8));
            user.email = Some(format!("u{number}@example.com"));
            bundle.users.push(user);
        }
        for number in 0..4 {
            let mut group = BundleGroup::new(format!("g{number}"));
            let candidates = (0..6).map(|n| format!("user:u{n}")).chain((0..number).map(|n| format!("group:g{n}")));
            group.members = Some(candidates.filter(|_| self.one_in(3)).collect());
            bundle.groups.push(group);
        }
        let mut admin = BundleElement::new(Kind::ContentAdmin, "/");
        admin.entries.push(NamedEntry::allow("user:u0", Kind::ContentAdmin.permissions()));
        if self.one_in(3) {
            admin.entries.push(NamedEntry::allow("group:g0", self.some_of(Kind::ContentAdmin.permissions())));
        }
        bundle.elements.push(admin);
        for group in &mut bundle.groups {
            let timed = Vec::from_iter(group.members.iter().flatten().filter(|_| self.one_in(5)).cloned());
            group.until = Some(timed.into_iter().map(|member| (member, Some(self.end()))).collect());
        }
        bundle.users[5].until = self.one_in(2).then(|| Some(self.end()));
        let mut state = Repository::from_bundle(bundle).unwrap();
        for round in 0..36 {
            let action = match round {
                0..22 => self.creation(&state),
                22..28 => self.assignment(&state),
                _ => self.document_action(&state),
            };
            if let Ok(plan) = state.plan(Context::new(Actor::Operator, 0), &[action]) {
                state = plan.after().clone();
            }
        }
        state
    }

    pub fn actor(&mut self, state: &Repository) -> Actor {
        let user = self.user(state);
        state.directory().find_user(&user).filter(|_| !self.one_in(3)).map_or(Actor::Operator, Actor::User)
    }

    /// A change of up to three actions that `state` accepts from someone, and that changes something.
    pub fn plan(&mut self, state: &Repository) -> Plan {
        self.authored_plan(state).1
    }

    /// Commits a random change under its author's name, and says who that was.
    pub fn commit(&mut self, office: &mut Office) -> Actor {
        let (actor, plan) = self.authored_plan(&office.state);
        match actor {
            Actor::User(user) => office.record(&office.state.directory().reference(user), &plan),
            Actor::Operator => office.record("command line", &plan),
        }
        actor
    }

    fn authored_plan(&mut self, state: &Repository) -> (Actor, Plan) {
        let attempt = |_| {
            let actions: Vec<_> = (0..=self.below(3)).map(|_| self.action(state)).collect();
            let actor = self.actor(state);
            Some((actor, state.plan(Context::new(actor, 0), &actions).ok().filter(|plan| !plan.edits().is_empty())?))
        };
        (0..500).find_map(attempt).unwrap()
    }

    pub fn action(&mut self, state: &Repository) -> Action {
        match self.below(10) {
            0..3 => self.assignment(state),
            3 => self.creation(state),
            4 | 5 => self.tree_action(state),
            6 => self.document_action(state),
            7 | 8 => self.directory_action(state),
            _ => self.catalog_action(state),
        }
    }

    fn creation(&mut self, state: &Repository) -> Action {
        let kind = if self.one_in(3) { self.pick(&Kind::ALL[3..]) } else { self.pick(&Kind::ALL[1..3]) };
        let parent = kind.container().map(|container| self.of_kind(state, container));
        Action::Create { kind, parent, name: self.name(), acl: (!self.one_in(3)).then(|| self.acl(state, kind)) }
    }

    pub fn assignment(&mut self, state: &Repository) -> Action {
        let is_for_new_documents = self.one_in(4);
        let folder = is_for_new_documents.then(|| self.of_kind(state, Kind::Folder));
        let element = folder.map_or_else(|| self.element(state), |folder| state.resolve(&folder).unwrap());
        let kind = if is_for_new_documents { Kind::Document } else { state.kind(element).unwrap() };
        let (principal, permissions) = (self.principal(state), self.some_of(kind.permissions()));
        let edit = match self.below(19) {
            17 | 18 => {
                let named =
                    state.policy(element).and_then(|policy| policy.entries().first()).map(|entry| entry.principal);
                let principal = named.map_or(principal, |who| state.directory().reference(who));
                AclEdit::SetEnd { principal, permissions, until: self.end_or_none() }
            }
            0..3 => AclEdit::Allow { principal, permissions },
            3 => AclEdit::Deny { principal, permissions },
            4 => AclEdit::Unset { principal, permissions },
            5 => AclEdit::RemovePrincipal { principal },
            6 => AclEdit::ReplacePrincipal { principal, by: self.principal(state) },
            7 => AclEdit::ApplyRole { principal, role: self.pick(&state.roles()).name },
            8 => AclEdit::ApplyMasterAcl { name: "master".into(), replace: self.one_in(2) },
            9 => AclEdit::SetAcl(self.acl(state, kind)),
            10 => AclEdit::ResetToContainer,
            11 => AclEdit::RemoveAcl,
            12 => AclEdit::Restrict(permissions),
            13 => AclEdit::MergeMasterAcl { name: "master".into() },
            14 => AclEdit::UnsetAllowed { principal, permissions },
            15 => AclEdit::UnsetDenied { principal, permissions },
            _ => AclEdit::Lift(permissions),
        };
        let gives = matches!(
            edit,
            AclEdit::Allow { .. } | AclEdit::ApplyRole { .. } | AclEdit::ApplyMasterAcl { .. } | AclEdit::SetAcl(_)
        );
        let edit = edit.until((gives && self.one_in(2)).then(|| self.end().0));
        let to = Selection { subtree: self.one_in(2), ..element.into() };
        let assignment = Assignment { to, edit, skip_forbidden: self.one_in(2), keep_denials: self.one_in(2) };
        if is_for_new_documents {
            return Action::AssignNewDocuments { assignment, except: Vec::new() };
        }
        if !assignment.to.subtree || !self.one_in(3) {
            return Action::Assign(assignment);
        }
        let (except, kept) = (Vec::from_iter(state.subtree(element)), self.element(state));
        let whose = state.policy(kept).and_then(|policy| policy.entries().first().map(|entry| entry.principal));
        let whose = whose.filter(|_| self.one_in(2)).map(|who| state.directory().reference(who));
        let spare = serde_json::json!([{"elements": [kept], "principal": whose, "permissions": ["READ", "WRITE"]}]);
        Action::AssignExcept {
            assignment,
            except: vec![self.pick(&except).into()],
            spare: serde_json::from_value(spare).unwrap(),
        }
    }

    fn tree_action(&mut self, state: &Repository) -> Action {
        let id = self.element(state);
        let to = state.kind(id).and_then(Kind::container).map(|container| self.of_kind(state, container));
        let (element, acls) = (id.into(), self.pick(&[AclsFrom::Source, AclsFrom::Target]));
        match (self.below(5), to) {
            (0 | 1, Some(to)) => Action::Move { element, to, acls },
            (2, to) => Action::Copy { element, to, name: Some(self.name()), acls },
            (3, _) => Action::Delete { element },
            _ => Action::Rename { element, name: self.name() },
        }
    }

    fn document_action(&mut self, state: &Repository) -> Action {
        let (document, category) = (self.of_kind(state, Kind::Document), self.of_kind(state, Kind::Category));
        let describe = |element, set| Action::Describe { element, set };
        match self.below(13) {
            0 | 1 => Action::File { document, category },
            2 => Action::Unfile { document, category },
            3 => Action::CheckOut { document },
            4 => Action::CancelCheckOut { document },
            5 | 6 => Action::CheckIn { document, body: Body::default(), comment: "draft".into() },
            7 => Action::Publish { document, version: 1 },
            8 => Action::Withdraw { document },
            9 => {
                let field = state.top_level(Kind::Field).first();
                let values =
                    field.map(|&field| (state.name(field).to_owned(), "value".to_owned())).into_iter().collect();
                let doc_type = Some(Some(self.of_kind(state, Kind::DocType)));
                describe(document, Metadata { doc_type, values, ..Metadata::default() })
            }
            10 => {
                let fields = Some(vec![self.of_kind(state, Kind::Field)]);
                describe(self.of_kind(state, Kind::DocType), Metadata { fields, ..Metadata::default() })
            }
            11 => {
                let set =
                    Metadata { layout: Some(Some(document)), client: Some("phone".into()), ..Metadata::default() };
                describe(self.of_kind(state, Kind::LayoutDescriptor), set)
            }
            _ => {
                let description = Some(format!("note {}", self.below(3)));
                describe(self.element(state).into(), Metadata { description, ..Metadata::default() })
            }
        }
    }

    fn directory_action(&mut self, state: &Repository) -> Action {
        let (group, member, number) = (self.group(state), self.principal(state), self.below(8));
        match self.below(17) {
            13 => Action::AddMemberUntil { group, member, until: self.end() },
            14 => {
                let directory = state.directory();
                let first = directory.find_group(&group).and_then(|group| directory.members(group).first());
                let member = first.map_or(member, |&first| directory.reference(first));
                Action::SetMembershipEnd { group, member, until: self.end_or_none() }
            }
            15 => Action::SetAccountEnd { user: self.user(state), until: self.end_or_none() },
            16 => Action::LimitGrants { until: self.end() },
            12 => Action::MergeGroups { group, into: self.group(state) },
            11 => {
                let mut handover = Handover::new(member, self.principal(state));
                [handover.masters, handover.memberships, handover.check_outs] = [(); 3].map(|()| self.one_in(3));
                Action::HandOver(handover)
            }
            0..3 => Action::AddMember { group, member },
            3 | 4 => Action::RemoveMember { group, member },
            5 => Action::DeletePrincipal { principal: member },
            6 => Action::CreateUser { id: format!("u{number}"), name: String::new(), email: String::new() },
            7 => Action::CreateGroup { id: format!("g{number}"), name: String::new() },
            8 => Action::UpdateGroup { id: group, new_id: Some(format!("g{number}")), name: None },
            _ => {
                let id = self.one_in(3).then(|| format!("u{number}"));
                let set = UserUpdate { id, active: Some(self.one_in(2)), ..UserUpdate::default() };
                Action::UpdateUser { id: self.user(state), set }
            }
        }
    }

    pub fn guardrail(&mut self, state: &Repository) -> Action {
        Action::SaveGuardrail(NamedGuardrail {
            name: format!("Rule {}", self.below(3)),
            rule: self.pick(&[Rule::Never, Rule::Always]),
            principal: self.principal(state),
            permissions: self.some_of(Permissions::ALL) | self.pick(&Permission::ALL),
            under: self.of_kind(state, Kind::Folder),
        })
    }

    fn catalog_action(&mut self, state: &Repository) -> Action {
        match self.below(17) {
            14 => {
                let rule = NamedApprovalRule::new(format!("Pair {}", self.below(2)), self.of_kind(state, Kind::Folder));
                Action::SaveApprovalRule(rule)
            }
            15 => Action::DeleteApprovalRule { name: format!("pair {}", self.below(2)) },
            16 => Action::SetReasons(self.pick(&[Reasons::Optional, Reasons::Required])),
            11 => Action::SetOwnAcl(self.pick(&[OwnAcl::Any, OwnAcl::Bounded])),
            12 => Action::AddAuditor { principal: self.principal(state) },
            13 => {
                let listed = state.auditors().next().map(|listed| state.directory().reference(listed));
                Action::RemoveAuditor { principal: listed.unwrap_or_else(|| self.principal(state)) }
            }
            7 => self.guardrail(state),
            8 => Action::DeleteGuardrail { name: format!("rule {}", self.below(3)) },
            9 | 10 => match state.findings(&[self.pick(&Cause::ALL)]).last() {
                Some(finding) if finding.accepted => finding.reopen(),
                Some(finding) => finding.accept(),
                None => self.guardrail(state),
            },
            0 => {
                let permissions = BTreeMap::from([(Kind::Folder, self.some_of(Kind::Folder.permissions()))]);
                Action::SaveRole(Role { name: "Custom".into(), permissions })
            }
            1 => Action::DeleteRole { name: "custom".into() },
            2 | 3 => Action::SaveMasterAcl { name: "Master".into(), acl: self.acl(state, Kind::Folder) },
            4 => Action::DeleteMasterAcl { name: "master".into() },
            5 => Action::SetWithoutAcl(self.pick(&[WithoutAcl::Open, WithoutAcl::Closed])),
            _ => {
                let mut element = BundleElement::new(Kind::Document, format!("/{}/{}", self.name(), self.name()));
                element.entries = self.acl(state, Kind::Document);
                for entry in element.entries.iter().filter(|entry| entry.deny.is_empty()) {
                    let until = self.some_of(entry.allow).iter().map(|permission| (permission, self.end())).collect();
                    element.until.insert(entry.principal.clone(), until);
                }
                let mut group = BundleGroup::new(format!("g{}", self.below(6)));
                group.members = Some(vec![self.principal(state), format!("user:u{}", self.below(8))]);
                let mut bundle = Bundle::default();
                bundle.elements.push(element);
                if self.one_in(3) {
                    bundle.elements.push(BundleElement::new(Kind::Folder, format!("/{}", self.name())));
                    bundle.elements[1].new_documents = Some(self.acl(state, Kind::Document));
                }
                // Few entries, so that one often finds a group or user of another name.
                let mut identity = || {
                    let mut identity = Box::new(Identity::default());
                    (identity.dn, identity.deactivated) = (format!("cn={}", self.below(4)), self.below(2) == 0);
                    [None, Some(None), Some(Some(identity))].into_iter().nth(self.below(4).min(2)).flatten()
                };
                group.identity = identity();
                let identity = identity();
                if let Some(id) = self.principal(state).strip_prefix("user:") {
                    bundle.users.push(BundleUser::new(id));
                    bundle.users[0].identity = identity;
                }
                bundle.groups.push(group);
                Action::Import { bundle: bundle.into(), create_principals: true }
            }
        }
    }
}
