//! Writing a bundle in a stable order, one thing to a line, so that it reads well in a diff.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::{BundleAcceptance, BundleElement, BundleGroup, BundleMaster, BundleUser, FORMAT, Settings, Written};
use crate::{
    Cause, Details, ElementId, ElementRef, GroupId, Kind, Metadata, OwnAcl, Principal, Reasons, Repository, Until,
};

impl Repository {
    /// The bundle, in pieces to be written one after another. Equal access models give equal bytes.
    ///
    /// Versions, their content and check-outs are not part of the access model, and are left out.
    pub fn export(&self) -> impl Iterator<Item = String> {
        let directory = &self.directory;
        let text = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
        let identity = |who: Principal| self.identity(who).map(|identity| Some(Box::new(identity.clone())));
        let mut users: Vec<_> = directory.users().collect();
        users.sort_by_key(|(_, user)| &user.id);
        let users = users.into_iter().map(move |(id, user)| BundleUser {
            id: user.id.clone(),
            name: text(&user.name),
            email: text(&user.email),
            active: Some(user.active),
            until: directory.account_end(id).map(|end| Some(Until(end))),
            identity: identity(id.into()),
        });
        let mut groups: Vec<_> = directory.groups().filter(|&(id, _)| id != GroupId::EVERYONE).collect();
        groups.sort_by_key(|(_, group)| &group.id);
        let groups = groups.into_iter().map(move |(id, group)| {
            let mut members: Vec<_> = directory.members(id).iter().map(|&member| directory.reference(member)).collect();
            members.sort();
            let end = |&member: &Principal| {
                directory.membership_end(id, member).map(|end| (directory.reference(member), Some(Until(end))))
            };
            BundleGroup {
                until: Some(BTreeMap::from_iter(directory.members(id).iter().filter_map(end)))
                    .filter(|it| !it.is_empty()),
                id: group.id.clone(),
                name: text(&group.name),
                members: Some(members),
                add_members: Vec::new(),
                remove_members: Vec::new(),
                identity: identity(id.into()),
            }
        });
        let masters = self
            .master_acls()
            .map(|master| BundleMaster { name: master.name.clone(), acl: master.acl.named(directory) });

        let mut auditors: Vec<_> = self.auditors().map(|principal| directory.reference(principal)).collect();
        auditors.sort();
        let auditors = (!auditors.is_empty()).then(|| list("auditors", auditors.into_iter()));

        let own_acl = Some(self.own_acl()).filter(|&setting| setting != OwnAcl::default());
        let reasons = Some(self.reasons()).filter(|&setting| setting != Reasons::default());
        let rules = self.approval_rules().map(|rule| rule.named(self));
        let rules = (!self.catalog.approval_rules.is_empty()).then(|| list("approval_rules", rules));
        let settings = json(&Settings { without_acl: Some(self.without_acl()), own_acl, reasons });
        std::iter::once(format!("{{\n\"format\": \"{FORMAT}\",\n\"settings\": {settings}"))
            .chain(list("users", users))
            .chain(list("groups", groups))
            .chain(auditors.into_iter().flatten())
            .chain(list("roles", self.catalog.roles.values()))
            .chain(list("master_acls", masters))
            .chain(list("elements", self.in_tree_order().filter_map(|id| self.exported(id)).map(Written::from)))
            .chain(list("guardrails", self.guardrails().map(|guardrail| guardrail.named(self))))
            .chain(rules.into_iter().flatten())
            .chain(list("accepted_findings", Cause::ALL.into_iter().flat_map(|cause| self.acceptances(cause))))
            .chain(["\n}\n".to_owned()])
    }

    /// Every element in an order that depends only on names: each container before its contents.
    pub fn in_tree_order(&self) -> impl Iterator<Item = ElementId> {
        let built_in = [ElementId::CONTENT_ADMIN, ElementId::ROOT_FOLDER, ElementId::ROOT_CATEGORY];
        let top_level = Kind::ALL.into_iter().flat_map(|kind| self.top_level(kind)).copied();
        built_in.into_iter().chain(top_level).flat_map(|top| self.subtree(top))
    }

    fn exported(&self, id: ElementId) -> Option<BundleElement> {
        let (policy, details) = (self.policy(id)?, self.details(id));
        let metadata = Some(self.metadata(details)).filter(|metadata| *metadata != Metadata::default());
        Some(BundleElement {
            kind: policy.kind,
            path: self.path(id),
            restricted: Some(policy.restricted),
            acl: Some(policy.acl.as_ref().map(|acl| acl.named(&self.directory))),
            entries: Vec::new(),
            new_documents: Some(self.new_documents(id).named(&self.directory)).filter(|entries| !entries.is_empty()),
            categories: self.addresses(&details.categories),
            details: metadata.map(Box::new),
            until: policy.acl.as_ref().map(|acl| acl.named_ends(&self.directory)).unwrap_or_default(),
            new_documents_until: self.new_documents(id).named_ends(&self.directory),
        })
    }

    fn acceptances(&self, cause: Cause) -> impl Iterator<Item = BundleAcceptance> {
        let mut by_facts: BTreeMap<u64, BTreeSet<ElementId>> = BTreeMap::new();
        for (&element, &digest) in self.catalog.accepted(cause).iter().filter(|&(&id, _)| self.contains(id)) {
            by_facts.entry(digest).or_default().insert(element);
        }
        by_facts.into_iter().filter_map(move |(digest, elements)| {
            Some(BundleAcceptance { cause, facts: format!("{digest:016x}"), elements: self.addresses(&elements)? })
        })
    }

    fn metadata(&self, details: &Details) -> Metadata {
        let link = |link: Option<ElementId>| link.map(|id| Some(ElementRef::Path(self.address(id))));
        Metadata {
            description: Some(details.description.clone()).filter(|text| !text.is_empty()),
            doc_type: link(details.doc_type),
            values: details.values.iter().map(|(&field, value)| (self.name(field).to_owned(), value.clone())).collect(),
            fields: self.addresses(&details.fields),
            styles: self.addresses(&details.styles),
            client: Some(details.client.clone()).filter(|text| !text.is_empty()),
            layout: link(details.layout),
        }
    }

    fn addresses(&self, links: &BTreeSet<ElementId>) -> Option<Vec<ElementRef>> {
        let mut addresses: Vec<String> = links.iter().map(|&id| self.address(id)).collect();
        addresses.sort();
        (!addresses.is_empty()).then(|| addresses.into_iter().map(ElementRef::Path).collect())
    }
}

fn list<T: Serialize>(key: &str, items: impl Iterator<Item = T>) -> impl Iterator<Item = String> {
    let lines =
        items.enumerate().map(|(index, item)| format!("{}\n{}", if index == 0 { "" } else { "," }, json(&item)));
    std::iter::once(format!(",\n\"{key}\": [")).chain(lines).chain(["\n]".to_owned()])
}

#[expect(
    clippy::expect_used,
    reason = "writing to a string fails only for map keys that are not text, and there are none"
)]
fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("a bundle's parts are valid JSON")
}
