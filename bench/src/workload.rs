//! The repositories that are measured, and the questions that every engine is asked about them.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, bail};
use fastrand::Rng;
use whocan_core::Permission::Read;
use whocan_core::bundle::BundleElement;
use whocan_core::{Action, Actor, Bundle, Effect, ElementId, Kind, NamedEntry, Policy, Principal, Repository, UserId};

const HP_LABS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/data/hp-americas-small.csv");
const SEED: u64 = 4;

/// May this user READ this element?
pub type Question = (UserId, ElementId);

/// The workloads that were asked for; by default, all that there is data for.
pub fn names(asked: impl Iterator<Item = String>) -> Vec<String> {
    let mut names: Vec<String> = asked.collect();
    if names.is_empty() {
        names.extend(["medium", "large", "hostile"].map(String::from));
        if Path::new(HP_LABS).exists() {
            names.push("hp-labs".to_owned());
        } else {
            eprintln!("Skipping hp-labs: ../shared/data is absent");
        }
    }
    names
}

/// The change that makes the workload from an empty repository.
pub fn actions(name: &str) -> Result<Vec<Action>> {
    eprintln!("Generating {name}");
    match name {
        "hp-labs" => Ok(vec![Action::Import { bundle: hp_labs()?.into(), create_principals: true }]),
        _ => match whocan_sample::chapters(name).as_deref() {
            Some([only]) => Ok(only.actions.clone()),
            _ => bail!("no workload `{name}`; there are medium, large, hostile and hp-labs"),
        },
    }
}

pub fn import(actions: &[Action]) -> Result<Repository> {
    Ok(Repository::new().plan(whocan_core::Context::new(Actor::Operator, 0), actions)?.after().clone())
}

/// The workload as a server or a console has it: read from a snapshot.
pub fn load(name: &str) -> Result<Repository> {
    Ok(Repository::from_bytes(&import(&actions(name)?)?.to_bytes()?)?)
}

/// Each row of this table lets one user READ one document.
fn hp_labs() -> Result<Bundle> {
    let table = std::fs::read_to_string(HP_LABS).with_context(|| format!("cannot read {HP_LABS}"))?;
    let mut documents = BTreeMap::new();
    for line in table.lines().skip(1) {
        let [path, "document", principal, "READ", ""] = line.split(',').collect::<Vec<_>>()[..] else {
            bail!("{HP_LABS} has an unexpected row: {line}");
        };
        let document = documents.entry(path).or_insert_with(|| BundleElement::new(Kind::Document, path));
        document.entries.push(NamedEntry::allow(principal, Read));
    }
    let mut bundle = Bundle::default();
    bundle.elements = documents.into_values().collect();
    Ok(bundle)
}

/// Seeded questions. None is about an administrator, so the peers need no rule for them.
pub fn questions(repository: &Repository, count: usize) -> Vec<Question> {
    let users = repository.directory().users().map(|(user, _)| user);
    let users: Vec<_> = users.filter(|&user| !repository.is_administrator(user)).collect();
    let elements: Vec<_> = repository.elements().collect();
    let mut rng = Rng::with_seed(SEED);
    (0..count).map(|_| (users[rng.usize(..users.len())], elements[rng.usize(..elements.len())])).collect()
}

/// Whom an ACL allows and denies READ, which is all that the peers are told about it.
#[derive(Default)]
pub struct Readers {
    pub own_allow: Vec<Principal>,
    pub own_deny: Vec<Principal>,
    pub group_allow: Vec<Principal>,
    pub group_deny: Vec<Principal>,
}

impl Readers {
    pub fn of(policy: &Policy) -> Self {
        let mut readers = Self::default();
        for entry in policy.entries() {
            let list = match (entry.principal, entry.effect(Read)) {
                (_, Effect::Unset) => continue,
                (Principal::User(_), Effect::Allow) => &mut readers.own_allow,
                (Principal::User(_), Effect::Deny) => &mut readers.own_deny,
                (Principal::Group(_), Effect::Allow) => &mut readers.group_allow,
                (Principal::Group(_), Effect::Deny) => &mut readers.group_deny,
            };
            list.push(entry.principal);
        }
        readers
    }
}
