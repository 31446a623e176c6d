//! Warning of a change after which nobody who chooses the administrators can sign in.

use gloo_net::http::Method;
use leptos::prelude::*;
use serde::Deserialize;
use whocan_core::Permission::Protect;
use whocan_core::wording::count;
use whocan_core::{ElementId, Repository, UserId};

use crate::platform::api::Outcome;
use crate::platform::browser::encoded;
use crate::store::{Shared, Store};
use crate::widgets::{Later, Notice, Tone, Working};

#[derive(Deserialize)]
struct Credentials {
    has_way_in: bool,
}

/// Who is left with PROTECT on `content-admin`, if `me` loses it. While `me` has it, someone can sign in.
fn successors(before: &Repository, after: &Repository, me: UserId) -> Option<Vec<UserId>> {
    let [had, has] = [before, after].map(|state| state.is_authorized(me, Protect, ElementId::CONTENT_ADMIN));
    (had && !has).then(|| after.who_can(Protect, ElementId::CONTENT_ADMIN))
}

/// Credentials are no part of the repository, so the server is asked, by the ids that it knows.
async fn can_any_sign_in(store: Store, ids: Vec<String>) -> Outcome<bool> {
    for id in ids {
        let call = store.call(Method::GET, &format!("/users/{}/credentials", encoded(&id)));
        if call.answer::<Credentials>().await?.has_way_in {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `after` is the committed state with the change made.
#[component]
pub fn LockOut(after: Shared<Repository>) -> impl IntoView {
    let store = Store::get();
    let committed = store.committed.get_untracked();
    let successors = successors(&committed, &after, store.me)?;
    let who = match successors[..] {
        [only] => after.directory().name_of(only).to_owned(),
        _ => count(successors.len(), "person"),
    };
    // Someone who is only staged has no credentials yet.
    let ids = successors.iter().filter_map(|&user| Some(committed.directory().user(user)?.id.clone()));
    let ids = StoredValue::new(Vec::from_iter(ids));
    let answer = Later::sliced(|| (), move || can_any_sign_in(store, ids.get_value()));
    Some(move || {
        let (title, doubt) = match answer.value.get() {
            None => return view! { <Working what="Checking that whoever takes over can sign in" /> }.into_any(),
            Some(Ok(true)) => return ().into_any(),
            Some(Ok(false)) => ("Nobody left in charge can sign in. ", "with no password and no single sign-on so far"),
            Some(Err(_)) => {
                ("Whoever is left in charge may be unable to sign in. ", "and the server could not be asked")
            }
        };
        let words = format!(
            "This leaves PROTECT on content-admin to {who}, {doubt}. You will not be able to invite them afterwards, \
             so have them sign in first."
        );
        view! {
            <Notice tone=Tone::Warning>
                <strong>{title}</strong>
                {words}
            </Notice>
        }
        .into_any()
    })
}

#[cfg(test)]
mod tests {
    use whocan_core::{AclEdit, Action, Actor, Context, UserUpdate};

    use super::*;
    use crate::fixture::{self, user};

    #[test]
    fn successors_matter_only_to_someone_who_stops_being_in_charge_by_whatever_route() {
        let before = fixture::repository();
        let on_admin = |edit| Action::assign(ElementId::CONTENT_ADMIN, edit);
        let appoint = on_admin(AclEdit::Allow { principal: "group:editors".into(), permissions: Protect.into() });
        let left_by = |leaving: Option<Action>| {
            let actions = Vec::from_iter([appoint.clone()].into_iter().chain(leaving));
            let plan = before.plan(Context::new(Actor::Operator, 0), &actions).unwrap();
            successors(&before, plan.after(), user(&before, "ada"))
        };
        assert_eq!(left_by(None), None);
        for leaving in [
            on_admin(AclEdit::RemovePrincipal { principal: "user:ada".into() }),
            Action::UpdateUser { id: "ada".into(), set: UserUpdate { active: Some(false), ..UserUpdate::default() } },
            Action::DeletePrincipal { principal: "user:ada".into() },
        ] {
            assert_eq!(left_by(Some(leaving)), Some(vec![user(&before, "bob")]));
        }
    }
}
