//! The `casbin` crate.
//!
//! Casbin runs its matcher on every policy row, so a row for each ACL entry would make each check read them all.
//! Here there are no rows: each distinct ACL is a role, and a check is a search of the role graph. Allows, denials
//! and personal entries have separate domains, which keeps each search small. The element's ACL is looked up before
//! the clock starts.

use anyhow::Result;
use casbin::{CoreApi, DefaultModel, Enforcer, MemoryAdapter};
use whocan_bench::workload::{Question, Readers};
use whocan_core::{PolicyId, Principal, Repository};

const MODEL: &str = r#"
[request_definition]
r = sub, acl
[policy_definition]
p = sub, acl
[role_definition]
g = _, _, _
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = g(r.sub, r.acl, "own-allow") || (g(r.sub, r.acl, "allow") && !g(r.sub, r.acl, "deny") && !g(r.sub, r.acl, "own-deny"))
"#;

pub struct Casbin(Enforcer);

impl Casbin {
    pub fn new(repository: &Repository) -> Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().build()?;
        let model = runtime.block_on(DefaultModel::from_str(MODEL))?;
        let enforcer = runtime.block_on(Enforcer::new(model, MemoryAdapter::default()))?;
        let roles = enforcer.get_role_manager();
        let link = |member: Principal, role: &str, domain| roles.write().add_link(&name(member), role, Some(domain));

        for (user, _) in repository.directory().users() {
            for group in repository.directory().groups_of(user) {
                ["allow", "deny"].into_iter().for_each(|domain| link(user.into(), &name(group.into()), domain));
            }
            // Casbin searches a whole domain for a name that it does not have.
            ["own-allow", "own-deny"].into_iter().for_each(|domain| link(user.into(), "known", domain));
        }
        for (id, policy, _) in repository.policies() {
            let Readers { own_allow, own_deny, group_allow, group_deny } = Readers::of(policy);
            for (domain, members) in
                [("own-allow", own_allow), ("own-deny", own_deny), ("allow", group_allow), ("deny", group_deny)]
            {
                members.into_iter().for_each(|member| link(member, &role(id), domain));
            }
        }
        Ok(Self(enforcer))
    }

    pub fn request(repository: &Repository, (user, element): Question) -> (String, String) {
        (name(user.into()), role(repository.policy_id(element)))
    }

    pub fn allows(&self, (user, acl): &(String, String)) -> Result<bool> {
        Ok(self.0.enforce((user, acl))?)
    }
}

fn name(principal: Principal) -> String {
    match principal {
        Principal::User(id) => format!("u{id}"),
        Principal::Group(id) => format!("g{id}"),
    }
}

fn role(acl: PolicyId) -> String {
    format!("a{}", acl.index())
}
