//! Removing what a bundle lacks, from a draft into which it has been imported.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Planner;
use crate::wording::{count, list};
use crate::{Acl, Action, Bundle, ElementId, ElementRef, Error, GroupId, Kind, Policy, Principal, fold};

impl Planner<'_> {
    /// Gives what it did, in a few sentences.
    pub(super) fn prune(&mut self, bundle: &Bundle) -> Result<Vec<String>, Error> {
        let reset = self.reset_unnamed_elements(bundle)?;
        let mut steps = Vec::from_iter((reset > 0).then(|| format!("Reset the access to {}", count(reset, "element"))));
        // An export leaves out the default, so a bundle that says nothing means it.
        let own_acl = bundle.settings.own_acl.unwrap_or_default();
        if self.draft.own_acl() != own_acl {
            steps.push(self.take_step(&Action::SetOwnAcl(own_acl))?);
        }
        let reasons = bundle.settings.reasons.unwrap_or_default();
        if self.draft.reasons() != reasons {
            steps.push(self.take_step(&Action::SetReasons(reasons))?);
        }
        let mut removed = Vec::new();
        for (noun, actions) in self.removals(bundle) {
            actions.iter().try_for_each(|action| self.take_step(action).map(drop))?;
            removed.extend((!actions.is_empty()).then(|| count(actions.len(), noun)));
        }
        steps.extend((!removed.is_empty()).then(|| format!("Remove {}", list(removed))));
        Ok(steps)
    }

    /// What the bundle lacks besides elements, sort by sort. A principal that it only mentions stays.
    fn removals(&self, bundle: &Bundle) -> [(&'static str, Vec<Action>); 7] {
        let (directory, catalog) = (&self.draft.directory, &self.draft.catalog);
        let users = bundle.users.iter().filter_map(|user| directory.find_user(&user.id)).map(Principal::from);
        let groups = bundle.groups.iter().filter_map(|group| directory.find_group(&group.id)).map(Principal::from);
        let mentions = FxHashSet::from_iter(bundle.principals());
        let mentioned = mentions.into_iter().filter_map(|reference| self.principal(reference).ok());
        let kept = FxHashSet::from_iter(users.chain(groups).chain(mentioned).chain([GroupId::EVERYONE.into()]));
        let delete = |who: Principal| {
            (!kept.contains(&who)).then(|| Action::DeletePrincipal { principal: directory.reference(who) })
        };
        let auditors = self.draft.auditors().filter(|_| bundle.auditors.is_none());
        let guardrails = lacking(
            catalog.guardrails.values().map(|rule| &rule.name),
            bundle.guardrails.iter().map(|rule| &rule.name),
        );
        let rules = lacking(
            catalog.approval_rules.values().map(|rule| &rule.name),
            bundle.approval_rules.iter().map(|rule| &rule.name),
        );
        let roles = lacking(catalog.roles.values().map(|role| &role.name), bundle.roles.iter().map(|role| &role.name));
        let masters = lacking(
            catalog.masters.values().map(|master| &master.name),
            bundle.master_acls.iter().map(|master| &master.name),
        );
        [
            ("auditor", auditors.map(|who| Action::RemoveAuditor { principal: directory.reference(who) }).collect()),
            ("guardrail", guardrails.map(|name| Action::DeleteGuardrail { name }).collect()),
            ("approval rule", rules.map(|name| Action::DeleteApprovalRule { name }).collect()),
            ("role", roles.map(|name| Action::DeleteRole { name }).collect()),
            ("master ACL", masters.map(|name| Action::DeleteMasterAcl { name }).collect()),
            ("user", directory.users().filter_map(|(id, _)| delete(id.into())).collect()),
            ("group", directory.groups().filter_map(|(id, _)| delete(id.into())).collect()),
        ]
    }

    /// Gives each element that the bundle does not name the policy that it would copy now, and counts those changed.
    fn reset_unnamed_elements(&mut self, bundle: &Bundle) -> Result<usize, Error> {
        let mut named = FixedBitSet::with_capacity(self.draft.id_bound());
        // A bundle that is silent on who the administrators are must not dismiss them.
        named.insert(ElementId::CONTENT_ADMIN.index());
        let mut reset = 0;
        for element in &bundle.elements {
            let found = self.draft.resolve(&ElementRef::Path(format!("{}:{}", element.kind, element.path)));
            // One that has just copied its container must not keep what the container is about to lose.
            let is_silent = element.acl.is_none()
                && element.entries.is_empty()
                && element.restricted.is_none()
                && element.new_documents.is_none();
            let Some(id) = found.ok().filter(|&id| !is_silent || self.before.contains(id)) else { continue };
            named.insert(id.index());
            // An export leaves out an empty list, so a folder that is spelled out without one is to have none.
            if element.acl.is_some() && element.new_documents.is_none() {
                reset += self.draft.map_new_documents(&[id], &|_| Acl::default()).len();
            }
        }
        let (mut copies, none) = (FxHashMap::default(), Acl::default());
        // Each container is settled before its contents, so the number of its policy keeps its meaning.
        for id in Vec::from_iter(self.draft.in_tree_order().filter(|id| !named.contains(id.index()))) {
            self.meter.work(1)?;
            let Some(own) = self.draft.policy(id) else { continue };
            let container = self.draft.parent(id).filter(|_| own.kind.copies_container());
            let emptied;
            let due = if let Some(container) = container {
                let key = (self.draft.policy_id(container), self.draft.new_documents(container).clone(), own.kind);
                &*copies.entry(key).or_insert_with(|| self.inherited(own.kind, Some(container)))
            } else {
                // Taking the ACL itself away could open the element to everyone.
                emptied = Policy { acl: own.acl.as_ref().map(|_| Acl::default()), ..Policy::bare(own.kind) };
                &emptied
            };
            let entries = container.filter(|_| own.kind == Kind::Folder).map(|it| self.draft.new_documents(it).clone());
            let entries = entries.unwrap_or_else(|| none.clone());
            if own != due || *self.draft.new_documents(id) != entries {
                self.draft.set_policy(&[id], Some(due));
                self.draft.set_new_documents(id, &entries);
                self.note_inherited(id);
                reset += 1;
            }
        }
        Ok(reset)
    }
}

/// Those of the stored names that are not among the bundle's.
fn lacking<'a>(
    stored: impl Iterator<Item = &'a String>,
    names: impl Iterator<Item = &'a String>,
) -> impl Iterator<Item = String> {
    let named = FxHashSet::from_iter(names.map(|name| fold(name)));
    stored.filter(move |name| !named.contains(&fold(name))).cloned()
}
