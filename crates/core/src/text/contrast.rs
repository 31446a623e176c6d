//! Each value that an edit changes, before and after, in words.

use std::collections::BTreeSet;

use crate::wording::{bare, list};
use crate::{
    Acl, Details, Edit, ElementId, Entry, Identity, Kind, OwnAcl, Permissions, Policy, Principal, Reasons, Repository,
    Swap, WithoutAcl, time,
};

/// One value that an edit changes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contrast {
    /// What it is called, such as `email address`, a field's name or a principal's id.
    pub what: String,
    /// Whose entry or membership it is.
    pub principal: Option<Principal>,
    /// What it was; empty if it had no value.
    pub before: String,
    /// What it became; empty if it has no value.
    pub after: String,
}

impl Edit {
    /// Each value that it changes.
    ///
    /// The creation or deletion of an element comes with the element's ACL and details.
    pub fn before_and_after(&self, before: &Repository, after: &Repository) -> Vec<Contrast> {
        self.values(Swap { before, after }, true)
    }

    /// Unless `is_whole`, it leaves out what [`Edit::title`] says.
    pub(crate) fn values(&self, states: Swap<&Repository>, is_whole: bool) -> Vec<Contrast> {
        let mut table = Table { states, is_whole, rows: Vec::new() };
        table.fill(self);
        table.rows
    }
}

struct Table<'a> {
    states: Swap<&'a Repository>,
    is_whole: bool,
    rows: Vec<Contrast>,
}

fn sides<T>(swap: &Swap<Option<T>>) -> [Option<&T>; 2] {
    [swap.before.as_ref(), swap.after.as_ref()]
}

impl Table<'_> {
    fn add(&mut self, what: &str, [before, after]: [Option<String>; 2]) {
        let (before, after) = (before.unwrap_or_default(), after.unwrap_or_default());
        if before != after {
            self.rows.push(Contrast { what: what.to_owned(), principal: None, before, after });
        }
    }

    fn add_for(&mut self, principal: Principal, [before, after]: [String; 2]) {
        let what = self.states.id_of(principal).to_owned();
        self.rows.push(Contrast { what, principal: Some(principal), before, after });
    }

    /// The title names what is created or deleted, so only a change of name is news.
    fn add_name(&mut self, what: &str, names: [Option<String>; 2]) {
        if self.is_whole || names.iter().all(Option::is_some) {
            self.add(what, names);
        }
    }

    fn fill(&mut self, edit: &Edit) {
        let Swap { before, after } = self.states;
        match edit {
            Edit::User(id, swap) => {
                let users = sides(swap);
                self.add_name("id", users.map(|user| Some(user?.id.clone())));
                self.add("name", users.map(|user| Some(user?.name.clone())));
                self.add("email address", users.map(|user| Some(user?.email.clone())));
                if self.is_whole {
                    self.add("status", users.map(|user| Some(if user?.active { "active" } else { "inactive" }.into())));
                }
                self.identity_of_new_or_gone((*id).into());
            }
            Edit::Group(id, swap) => {
                self.add_name("id", sides(swap).map(|group| Some(group?.id.clone())));
                self.add("name", sides(swap).map(|group| Some(group?.name.clone())));
                self.identity_of_new_or_gone((*id).into());
            }
            Edit::Members { added, removed, .. } => {
                for (members, was_in) in [(added, false), (removed, true)] {
                    for &member in members {
                        self.add_for(
                            member,
                            [was_in, !was_in].map(|is_in| if is_in { "member" } else { "not a member" }.into()),
                        );
                    }
                }
            }
            Edit::Place(id, _, swap) => {
                let states = [before, after];
                self.add("path", states.map(|state| state.contains(*id).then(|| bare(&state.address(*id)).to_owned())));
                if swap.before.is_none() || swap.after.is_none() {
                    self.policies(states.map(|state| state.policy(*id)));
                    let given = |state: &Repository| {
                        let in_words = |entry: &Entry| {
                            format!(
                                "{}: {}",
                                state.directory.id_of(entry.principal),
                                entry_in_words(state.new_documents(*id), entry.principal)
                            )
                        };
                        Some(Vec::from_iter(state.new_documents(*id).entries().iter().map(in_words)).join(", "))
                    };
                    self.add("new documents", states.map(given));
                    self.details(states.map(|state| state.details(*id)));
                }
            }
            Edit::Policy(_, swap) => self.policies(sides(swap)),
            Edit::Details(_, swap) => self.details([&swap.before, &swap.after]),
            Edit::WithoutAcl(swap) => {
                let words = |setting| match setting {
                    WithoutAcl::Open => Some("open to everyone".to_owned()),
                    WithoutAcl::Closed => Some("closed".to_owned()),
                };
                self.add("elements with no ACL", [swap.before, swap.after].map(words));
            }
            Edit::Role(_, swap) => {
                self.add_name("name", sides(swap).map(|role| Some(role?.name.clone())));
                for kind in Kind::ALL {
                    self.add(&kind.to_string(), sides(swap).map(|role| Some(role?.on(kind).to_string())));
                }
            }
            Edit::MasterAcl(_, swap) => {
                self.add_name("name", sides(swap).map(|master| Some(master?.name.clone())));
                self.entries(sides(swap).map(|master| Some(&master?.acl)));
            }
            Edit::Guardrail(_, swap) => {
                let [old, new] = sides(swap);
                self.add_name("name", [old, new].map(|guardrail| Some(guardrail?.name.clone())));
                self.add("rule", [old.map(|old| old.describe(before)), new.map(|new| new.describe(after))]);
            }
            Edit::ApprovalRule(_, swap) => {
                let [old, new] = sides(swap);
                self.add_name("name", [old, new].map(|rule| Some(rule?.name.clone())));
                self.add("rule", [old.map(|old| old.describe(before)), new.map(|new| new.describe(after))]);
            }
            Edit::Reasons(swap) => {
                let words = |setting| match setting {
                    Reasons::Optional => Some("optional".to_owned()),
                    Reasons::Required => Some("required".to_owned()),
                };
                self.add("reasons", [swap.before, swap.after].map(words));
            }
            Edit::Accepted(_, rows) => {
                for (element, swap) in rows {
                    let was = if swap.after.is_some() { "accepted on other facts" } else { "accepted" };
                    let [was, is] = [swap.before.map(|_| was), swap.after.map(|_| "accepted")];
                    self.add(&self.states.label(*element), [was, is].map(|side| Some(side.unwrap_or("open").into())));
                }
            }
            Edit::OwnAcl(swap) => {
                let words = |setting| match setting {
                    OwnAcl::Any => Some("any".to_owned()),
                    OwnAcl::Bounded => Some("bounded by the container's".to_owned()),
                };
                self.add("an author's own ACL", [swap.before, swap.after].map(words));
            }
            Edit::Auditor(principal, swap) => {
                let words = |is_listed| if is_listed { "auditor" } else { "not an auditor" }.to_owned();
                self.add_for(*principal, [swap.before, swap.after].map(words));
            }
            Edit::Identity(_, swap) => self.identities(sides(swap)),
            Edit::NewDocuments(_, swap) => self.entries(sides(swap)),
            Edit::End(_, swap) => self.add("until", [swap.before, swap.after].map(|end| end.map(time::words))),
            Edit::Asked(_) | Edit::Approved(_) | Edit::By(_) => {}
        }
    }

    fn identity_of_new_or_gone(&mut self, who: Principal) {
        let Swap { before, after } = self.states;
        if self.is_whole && before.directory.contains(who) != after.directory.contains(who) {
            self.identities([before.identity(who), after.identity(who)]);
        }
    }

    fn identities(&mut self, both: [Option<&Identity>; 2]) {
        self.add("directory", both.map(|of| Some(of?.directory.clone())));
        self.add("DN", both.map(|of| Some(of?.dn.clone())));
        self.add("lasting ids", both.map(|of| Some(of?.ids.join(", "))));
        self.add("primary group", both.map(|of| Some(of?.primary_group.clone())));
        self.add("deactivated by", both.map(|of| of?.deactivated.then(|| "the directory".to_owned())));
        self.add("expiry there", both.map(|of| Some(crate::time::words(of?.ends.expiry?.0))));
        self.add(
            "memberships that have ended here",
            both.map(|of| Some(Vec::from_iter(of?.ends.members.iter().cloned()).join("; "))),
        );
    }

    fn policies(&mut self, policies: [Option<&Policy>; 2]) {
        let acls = policies.map(|policy| policy?.acl.as_ref());
        if policies.iter().flatten().any(|policy| policy.acl.is_none()) {
            self.add(
                "has an ACL",
                policies.map(|policy| Some(if policy?.acl.is_some() { "yes" } else { "no" }.into())),
            );
        }
        self.entries(acls);
        self.add("restricted to administrators", policies.map(|policy| Some(policy?.restricted.to_string())));
    }

    fn entries(&mut self, acls: [Option<&Acl>; 2]) {
        let [old, new] = acls.map(|acl| acl.cloned().unwrap_or_default());
        for (who, _) in old.changes(&new) {
            self.add_for(who, [&old, &new].map(|acl| entry_in_words(acl, who)));
        }
    }

    fn details(&mut self, both: [&Details; 2]) {
        let states = self.states.clone();
        let name = |id: ElementId| if states.after.contains(id) { states.after } else { states.before }.name(id);
        let names = |links: &BTreeSet<ElementId>| (!links.is_empty()).then(|| list(links.iter().map(|&id| name(id))));
        let path = |id: &ElementId| if states.after.contains(*id) { states.after } else { states.before }.path(*id);
        self.add("description", both.map(|of| Some(of.description.clone())));
        self.add("type", both.map(|of| Some(name(of.doc_type?).to_owned())));
        self.add(
            "categories",
            both.map(|of| (!of.categories.is_empty()).then(|| list(of.categories.iter().map(path)))),
        );
        for field in crate::state::order::distinct(both.iter().flat_map(|of| of.values.keys().copied())) {
            self.add(name(field), both.map(|of| of.values.get(&field).cloned()));
        }
        self.add("fields", both.map(|of| names(&of.fields)));
        self.add("layout styles", both.map(|of| names(&of.styles)));
        self.add("client", both.map(|of| Some(of.client.clone())));
        self.add("layout", both.map(|of| Some(states.label(of.layout?))));
        if self.is_whole {
            self.add("latest version", both.map(|of| Some(of.versions.last()?.number.to_string())));
            self.add("published version", both.map(|of| Some(of.published?.to_string())));
            self.add("checked out by", both.map(|of| Some(states.id_of(of.checked_out_by?.into()).to_owned())));
        }
    }
}

fn entry_in_words(acl: &Acl, who: Principal) -> String {
    let allowed = acl.by_end(who, Permissions::ALL).into_iter();
    let allowed = allowed.map(|(end, permissions)| format!("allow {permissions}{}", time::until(end)));
    let denied = Some(acl.entry(who).deny).filter(|denied| !denied.is_empty()).map(|denied| format!("deny {denied}"));
    Vec::from_iter(allowed.chain(denied)).join("; ")
}
