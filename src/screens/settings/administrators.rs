//! Who the administrators are: the ACL of `content-admin`, and the people whom it reaches.

use leptos::prelude::*;
use whocan_core::{ElementId, Kind, Principal, Reason, Repository, UserId};

use super::own_acl::OwnAclSetting;
use super::reasons::ReasonsSetting;
use super::without_acl::WithoutAclSetting;
use crate::panels::inspector::AclEditor;
use crate::panels::people::PrincipalList;
use crate::panels::people::ties::{route_in_words, sort_by_name};
use crate::store::{Shared, Store};

const ADMIN: ElementId = ElementId::CONTENT_ADMIN;

#[component]
pub fn Administrators() -> impl IntoView {
    let store = Store::get();
    let principals = Memo::new(move |_| {
        let world = store.world.get();
        let mut all: Vec<Principal> = world.administrators().into_iter().map(Into::into).collect();
        sort_by_name(world.directory(), &mut all);
        Shared::new(all)
    });
    let note = Callback::new(move |principal| match principal {
        // Others hold a stand-in for the ACL, which says who but not how.
        Principal::User(user) if store.may_view_acl(ADMIN) => grounds(&store.world.read(), user),
        _ => String::new(),
    });
    view! {
        <section class="card stack" aria-label="The content-admin ACL">
            <h2>"The content-admin ACL"</h2>
            <dl class="facts">
                <dt>"PROTECT"</dt>
                <dd>"Choose the administrators and auditors, and edit settings, guardrails and other people’s credentials."</dd>
                <dt>"READ"</dt>
                <dd>"Export the repository."</dd>
                <dt>"WRITE"</dt>
                <dd>"Edit users, groups, roles and master ACLs, and import."</dd>
            </dl>
            <AclEditor id=ADMIN kind=Kind::ContentAdmin />
        </section>
        <section class="card stack" aria-label="Who that makes an administrator">
            <h2>"Who that makes an administrator"</h2>
            <div class="fitted" style=("--rows", move || principals.read().len().to_string())>
                <PrincipalList label="Administrators" principals note empty="There are no administrators" />
            </div>
        </section>
        <WithoutAclSetting />
        <OwnAclSetting />
        <ReasonsSetting />
    }
}

/// What the user holds on `content-admin` and how, such as `PROTECT by own entry · READ, WRITE through it`.
fn grounds(repository: &Repository, user: UserId) -> String {
    let mut ways: Vec<(String, Vec<&str>)> = Vec::new();
    for permission in repository.permissions(user, ADMIN).iter() {
        let way = match repository.decide(user, permission, ADMIN).reason {
            Reason::GroupAllow { route } => route_in_words(repository.directory(), &route),
            _ => "by own entry".to_owned(),
        };
        match ways.iter_mut().find(|(known, _)| *known == way) {
            Some((_, held)) => held.push(permission.name()),
            None => ways.push((way, vec![permission.name()])),
        }
    }
    ways.iter().map(|(way, held)| format!("{} {way}", held.join(", "))).collect::<Vec<_>>().join(" · ")
}

#[cfg(test)]
mod tests {
    use whocan_core::Permission::{Read, Write};
    use whocan_core::{AclEdit, Action, Actor, Context};

    use super::*;
    use crate::fixture::{self, user};

    #[test]
    fn each_permission_is_listed_with_the_route_that_gives_it() {
        let change = [
            Action::AddMember { group: "editors".into(), member: "user:ada".into() },
            Action::assign(ADMIN, AclEdit::Allow { principal: "group:editors".into(), permissions: Read | Write }),
        ];
        let plan = fixture::repository().plan(Context::new(Actor::Operator, 0), &change).unwrap();
        assert_eq!(
            grounds(plan.after(), user(plan.after(), "ada")),
            "PROTECT by own entry · READ, WRITE through editors"
        );
    }
}
