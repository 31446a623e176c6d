//! The one path for every change: actions are authorised and resolved into edits, all of them or none.

mod apply;
mod appointments;
mod approval;
mod assign;
mod catalog;
mod cells;
mod collision;
mod copying;
mod documents;
mod elements;
mod ends;
mod erasing;
mod expiry;
mod handover;
mod import;
mod merger;
mod meter;
mod nesting;
mod new_documents;
mod operation;
mod outcome;
mod own_acl;
mod people;
mod planning;
mod pruning;
mod safeguards;
mod sparing;
mod staged;
mod twins;
mod undo;
mod upload;

use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub use self::apply::Desired;
pub(crate) use self::approval::nothing_to_approve;
pub use self::assign::Skip;
pub use self::collision::Rejection;
pub use self::documents::MAX_TEXT_BYTES;
use self::erasing::LooseEnds;
pub use self::handover::Handover;
use self::meter::Meter;
use self::outcome::Notes;
pub use self::outcome::{Plan, Preview};
pub use self::planning::Planning;
pub use self::staged::{Colliding, Collision, Pinned, Rival};
use crate::text::error::quote;
use crate::{
    Acl, Action, Actor, Authority, Capability, Commit, ElementId, ElementRef, Entry, Error, Kind, Missing, NamedEntry,
    Permission, Permissions, Principal, Repository, Sight, Timestamp, UserId, wording,
};

/// Who makes a change, and when.
pub type Context = LoggedContext<'static>;

/// A [`Context`] with the part of the log that its undos need.
#[derive(Clone, Copy, Debug)]
pub struct LoggedContext<'a> {
    pub(crate) authority: Authority,
    pub(crate) now: Timestamp,
    log: &'a [Commit],
    heeds_guardrails: bool,
    /// The number and the requester of the request that the actor approves.
    pub(crate) approving: Option<(u64, UserId)>,
}

impl Context {
    /// A change by `actor` at `now`.
    pub fn new(actor: impl Into<Authority>, now: Timestamp) -> Self {
        Self { authority: actor.into(), now, log: &[], heeds_guardrails: true, approving: None }
    }

    /// A change by the operator that lets an administrator in. A guardrail that it breaks gives only a warning.
    pub fn recovery(now: Timestamp) -> Self {
        Self { heeds_guardrails: false, ..Self::new(Actor::Operator, now) }
    }

    /// When the change is made.
    pub fn now(self) -> Timestamp {
        self.now
    }

    /// Supplies the commits that [`Action::revisions_needed`] names, and all that follow them, oldest first.
    ///
    /// Without those that follow, an undo sees only what now differs: not what was asked for again, and no copies.
    pub fn with_log(self, log: &[Commit]) -> LoggedContext<'_> {
        LoggedContext { log, ..self }
    }
}

impl LoggedContext<'_> {
    /// The same change, as the approval of a request. No approval rule holds it, so it must be just what was requested.
    ///
    /// It is refused if the actor is the requester, manages nothing or gains by it, or if it changes nothing.
    pub fn approving(self, request: u64, requester: UserId) -> Self {
        Self { approving: Some((request, requester)), ..self }
    }
}

impl Repository {
    /// Resolves actions in order, and authorises each against this state, never against an earlier action's result.
    ///
    /// What has ended by the context's time authorises nothing, and its ending is among the plan's edits.
    pub fn plan(&self, context: LoggedContext, actions: &[Action]) -> Result<Plan, Error> {
        self.preview(context, actions)?.into_plan()
    }

    /// As [`Repository::plan`], but a change that breaks a guardrail or needs approval is shown instead of refused.
    pub fn preview(&self, context: LoggedContext, actions: &[Action]) -> Result<Preview, Error> {
        self.after_endings(context, &|state| state.planning(context, actions).finish())
    }

    /// As [`Repository::preview`], an action at a time, for a caller that has to stay responsive.
    ///
    /// It takes this state as it is, so ask it of the state [at](Repository::at) the context's time.
    pub fn planning<'a>(&'a self, context: LoggedContext<'a>, actions: &'a [Action]) -> Planning<'a> {
        Planning::new(Planner::new(self, context), actions)
    }
}

impl Preview {
    /// Plans further actions as part of this change, without planning its own again. The actor and the time stay.
    ///
    /// `log` is what [`Context::with_log`] would be given for the further actions.
    pub fn continuing<'a>(&'a self, log: &'a [Commit], actions: &'a [Action]) -> Planning<'a> {
        let mut notes = self.notes.clone();
        // The guardrails are judged afresh.
        notes.warnings.drain(..notes.overall_warnings);
        let fresh = Planner::new(&self.before, self.context.with_log(log));
        let (draft, meter) = (self.after.clone(), self.meter.clone());
        Planning::new(Planner { draft, notes, meter, copied_unseen: self.copied_unseen, ..fresh }, actions)
    }
}

/// An action done, in words.
type Step = Result<String, Error>;

struct Planner<'a> {
    before: &'a Repository,
    /// The actor's rights in `before`.
    sight: Sight<'a>,
    context: LoggedContext<'a>,
    draft: Repository,
    notes: Notes,
    /// A container whose ACL an earlier step has copied, although the actor may not view it.
    copied_unseen: Option<ElementId>,
    meter: Meter,
    loose_ends: LooseEnds,
    /// Whether the actor is a manager, which takes a pass over every policy to tell.
    manages: OnceLock<bool>,
    /// How many principals have not been found.
    misses: AtomicUsize,
}

impl<'a> Planner<'a> {
    fn new(before: &'a Repository, context: LoggedContext<'a>) -> Self {
        let sight = before.sight(context.authority);
        let (notes, loose_ends, manages, misses) = Default::default();
        let (draft, meter) = (before.clone(), Meter::new(&sight));
        Self { before, sight, context, draft, notes, copied_unseen: None, meter, loose_ends, manages, misses }
    }

    fn is_manager(&self) -> bool {
        *self.manages.get_or_init(|| self.sight.is_manager())
    }

    fn perform(&mut self, action: &Action) -> Step {
        match action {
            Action::Assign(assignment) => self.assign(assignment, &[], &[]),
            Action::AssignExcept { assignment, except, spare } => self.assign(assignment, except, spare),
            Action::Create { kind, parent, name, acl } => self.create(*kind, parent.as_ref(), name, acl.as_deref()),
            Action::Rename { element, name } => self.rename(element, name),
            Action::Move { element, to, acls } => self.relocate(element, to, *acls),
            Action::Copy { element, to, name, acls } => self.copy(element, to.as_ref(), name.as_deref(), *acls),
            Action::Delete { element } => self.delete(element),
            Action::Describe { element, set } => self.describe(element, set),
            Action::File { document, category } => self.file(document, category, true),
            Action::Unfile { document, category } => self.file(document, category, false),
            Action::CheckOut { document } => self.check_out(document),
            Action::CheckIn { document, body, comment } => self.check_in(document, body, comment),
            Action::CancelCheckOut { document } => self.cancel_check_out(document),
            Action::Publish { document, version } => self.publish(document, Some(*version)),
            Action::Withdraw { document } => self.publish(document, None),
            Action::CreateUser { id, name, email } => self.create_user(id, name, email),
            Action::UpdateUser { id, set } => self.edit_user(id, set),
            Action::CreateGroup { id, name } => self.create_group(id, name),
            Action::UpdateGroup { id, new_id, name } => self.update_group(id, new_id.as_deref(), name.as_deref()),
            Action::DeletePrincipal { principal } => self.delete_principal(principal),
            Action::AddMember { group, member } => self.change_member(group, member, true),
            Action::RemoveMember { group, member } => self.change_member(group, member, false),
            Action::SaveRole(role) => self.save_role(role),
            Action::DeleteRole { name } => self.delete_role(name),
            Action::SaveMasterAcl { name, acl } => self.save_master(name, acl),
            Action::DeleteMasterAcl { name } => self.delete_master(name),
            Action::SetWithoutAcl(setting) => self.set_without_acl(*setting),
            Action::Import { bundle, create_principals } => self.import(bundle, *create_principals),
            Action::SaveGuardrail(guardrail) => self.save_guardrail(guardrail),
            Action::DeleteGuardrail { name } => self.delete_guardrail(name),
            Action::AcceptFinding { cause, elements } => self.accept_finding(*cause, elements, true),
            Action::ReopenFinding { cause, elements } => self.accept_finding(*cause, elements, false),
            Action::Undo { revision, overlaps } => self.undo(*revision, *overlaps, false),
            Action::UndoWithCopies { revision, overlaps } => self.undo(*revision, *overlaps, true),
            Action::HandOver(handover) => self.hand_over(handover),
            Action::SetOwnAcl(setting) => self.set_own_acl(*setting),
            Action::AddAuditor { principal } => self.list_auditor(principal, true),
            Action::RemoveAuditor { principal } => self.list_auditor(principal, false),
            Action::AssignNewDocuments { assignment, except } => self.assign_new_documents(assignment, except),
            Action::SaveApprovalRule(rule) => self.save_approval_rule(rule),
            Action::DeleteApprovalRule { name } => self.delete_approval_rule(name),
            Action::SetReasons(setting) => self.set_reasons(*setting),
            Action::MergeGroups { group, into } => self.merge_groups(group, into),
            Action::AddMemberUntil { group, member, until } => self.add_member_until(group, member, *until),
            Action::SetMembershipEnd { group, member, until } => self.set_membership_end(group, member, *until),
            Action::SetAccountEnd { user, until } => self.set_account_end(user, *until),
            Action::LimitGrants { until } => self.limit_grants(*until),
        }
    }

    /// An element that an undo restores is not its restorer's to set up: it has content that they may never have read.
    fn is_new(&self, element: ElementId) -> bool {
        element.index() >= self.before.id_bound() || (self.sight.is_administrator() && !self.before.contains(element))
    }

    fn knows(&self, element: ElementId) -> bool {
        self.is_new(element) || self.sight.knows(element)
    }

    /// An element that this change creates was authorised on the nearest container that already existed.
    fn require(&self, permission: Permission, element: ElementId) -> Result<(), Error> {
        if self.is_new(element) { Ok(()) } else { self.sight.require(permission, element) }
    }

    fn note_copy_of(&mut self, container: Option<ElementId>) {
        let unseen = container.filter(|&container| !self.is_new(container) && self.sight.acl(container).is_err());
        self.copied_unseen = self.copied_unseen.or(unseen);
    }

    /// Adding READ for oneself to a fresh copy of an ACL would show the original.
    fn require_copies_seen(&self) -> Result<(), Error> {
        self.copied_unseen.map_or(Ok(()), |container| self.sight.acl(container).map(|_| ()))
    }

    /// Requires the permission on `top` and on all that it holds, without naming anything hidden.
    fn require_throughout(&self, permission: Permission, top: ElementId) -> Result<(), Error> {
        for element in self.draft.subtree(top) {
            self.meter.work(1)?;
            if !self.knows(element) {
                let element = self.address(top);
                let message =
                    format!("you need {permission} on something in {} that is hidden from you", quote(&element));
                return Err(Error::security(message, Missing { permission: Some(permission), element }));
            }
            self.require(permission, element)?;
        }
        Ok(())
    }

    fn element(&self, reference: &ElementRef) -> Result<(ElementId, Kind), Error> {
        let id = self.draft.resolve_among(reference, |id| self.knows(id))?;
        self.draft.kind(id).map(|kind| (id, kind)).ok_or_else(|| reference.not_found())
    }

    fn element_of(&self, expected: Kind, reference: &ElementRef) -> Result<ElementId, Error> {
        match self.element(reference)? {
            (id, kind) if kind == expected => Ok(id),
            (id, _) => Err(Error::invalid(format!("{} is not a {expected}", quote(&self.address(id))))),
        }
    }

    /// The element's container in the draft, unless the actor may not know it.
    fn visible_parent(&self, element: ElementId) -> Option<ElementId> {
        let parent = self.draft.parent(element);
        let is_plain = self.sight.sees_everything || self.is_new(element) || parent != self.before.parent(element);
        if is_plain { parent } else { self.sight.parent(element) }
    }

    /// The element as `kind:/path` in the draft, with hidden containers left out.
    fn address(&self, element: ElementId) -> String {
        let path = self.draft.path_along(element, |step| self.visible_parent(step));
        self.draft.kind(element).map_or_else(|| element.to_string(), |kind| format!("{kind}:{path}"))
    }

    /// The element as a step names it: a folder or document by its bare path.
    fn label(&self, element: ElementId) -> String {
        wording::bare(&self.address(element)).to_owned()
    }

    /// Only those who see the directory get suggestions from it.
    fn principal(&self, reference: &str) -> Result<Principal, Error> {
        let resolved = self.draft.directory.resolve_after(reference, self.misses.load(Relaxed));
        resolved.inspect_err(|_| _ = self.misses.fetch_add(1, Relaxed)).map_err(|error| match error.kind {
            crate::ErrorKind::NotFound if !self.sight.may(Capability::SeePeople) => {
                Error::not_found(error.message.clone())
            }
            _ => error,
        })
    }

    fn acl(&mut self, entries: &[NamedEntry], check: impl Fn(Permissions) -> Result<(), Error>) -> Result<Acl, Error> {
        Ok(self.entries(entries, check)?.into_iter().collect())
    }

    /// Resolves entries, which may only mention what `check` accepts. Entries for one principal add up.
    fn entries(
        &mut self,
        entries: &[NamedEntry],
        check: impl Fn(Permissions) -> Result<(), Error>,
    ) -> Result<Vec<Entry>, Error> {
        let mut merged: BTreeMap<Principal, (Permissions, Permissions)> = BTreeMap::new();
        for (index, entry) in entries.iter().enumerate() {
            let principal = check(entry.allow | entry.deny).and_then(|()| self.principal(&entry.principal));
            let principal =
                principal.map_err(|error| error.at_item("entry", index, format_args!("entry {}", index + 1)));
            let (allow, deny) = merged.entry(principal?).or_default();
            *allow |= entry.allow;
            *deny |= entry.deny;
        }
        for (&principal, &(allow, deny)) in merged.iter().filter(|(_, (allow, deny))| !(*allow & *deny).is_empty()) {
            let stored = if matches!(principal, Principal::User(_)) { "unset" } else { "denied" };
            let name = quote(&self.draft.directory.reference(principal));
            self.notes.warnings.push(format!("{name} is both allowed and denied {}; stored as {stored}", allow & deny));
        }
        Ok(merged.into_iter().map(|(principal, (allow, deny))| Entry::new(principal, allow, deny)).collect())
    }
}
