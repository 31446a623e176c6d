//! How a file was read, and what importing it would do.

use std::sync::Arc;

use leptos::prelude::*;
use whocan_core::bundle::BundleElement;
use whocan_core::wording::count;
use whocan_core::{Action, Bundle, ElementId, Kind, NamedEntry, Permissions, Repository, UserId};
use whocan_files::{Account, Import};

use crate::panels::review::{Summary, Violations};
use crate::store::{Shared, Store};
use crate::widgets::{Check, Notice, ProblemNotice, Tone, quoted};

/// The bundle without its deactivation of `me`, if it has one.
fn leaving_active(me: UserId, repository: &Repository, bundle: &Bundle) -> Bundle {
    let mut bundle = bundle.clone();
    for user in bundle.users.iter_mut().filter(|user| repository.directory().find_user(&user.id) == Some(me)) {
        user.active = None;
    }
    bundle
}

/// Gives `me` an entry of their own on `content-admin`, which outweighs whatever the bundle does to their groups.
fn appoint(me: UserId, repository: &Repository, bundle: &mut Bundle) {
    let (directory, held) = (repository.directory(), repository.permissions(me, ElementId::CONTENT_ADMIN));
    if !bundle.elements.iter().any(|element| element.kind == Kind::ContentAdmin) {
        bundle.elements.push(BundleElement::new(Kind::ContentAdmin, "/"));
    }
    for element in bundle.elements.iter_mut().filter(|element| element.kind == Kind::ContentAdmin) {
        element.entries.retain(|entry| directory.resolve(&entry.principal).ok() != Some(me.into()));
        element.entries.push(NamedEntry::allow(directory.reference(me), held));
    }
}

/// The nearest bundle that leaves `me` all that they hold on `content-admin`, if this one takes some of that away.
///
/// `held_after` is what importing a bundle leaves them there, which is nothing if the import is refused.
fn keeping(
    me: UserId,
    repository: &Repository,
    bundle: &Arc<Bundle>,
    held_after: impl Fn(&Arc<Bundle>) -> Permissions,
) -> Option<Arc<Bundle>> {
    let held = repository.permissions(me, ElementId::CONTENT_ADMIN);
    let keeps = |bundle: &Arc<Bundle>| (held - held_after(bundle)).is_empty();
    if keeps(bundle) {
        return None;
    }
    let mut kept = Arc::new(leaving_active(me, repository, bundle));
    if kept == *bundle || !keeps(&kept) {
        appoint(me, repository, Arc::make_mut(&mut kept));
    }
    Some(kept).filter(keeps)
}

/// A message without the flags that it gives in brackets, for which the console has controls.
pub fn without_flags(message: &str) -> String {
    let mut parts = message.split(" (`--");
    let first = parts.next().unwrap_or_default();
    [first].into_iter().chain(parts.map(|part| part.split_once("`)").map_or(part, |(_, rest)| rest))).collect()
}

pub fn account_in_lines(account: &Account) -> AnyView {
    let lines =
        Vec::from_iter(account.to_string().lines().map(|line| view! { <li>{quoted(&without_flags(line))}</li> }));
    view! {
        <ul class="sentences" tabindex="0" aria-label="How it was read">
            {lines}
        </ul>
    }
    .into_any()
}

#[component]
pub fn Reading(
    import: Shared<Import>,
    create_principals: bool,
    #[prop(into)] on_staged: Callback<()>,
) -> impl IntoView {
    let (store, account) = (Store::get(), account_in_lines(&import.account));
    let as_written = import.clone();
    // A bundle from elsewhere names its own administrators, none of whom may be able to sign in here yet.
    let kept = Memo::new(move |_| {
        let held_after = |bundle: &Arc<Bundle>| {
            let preview = store.try_out(&[Action::Import { bundle: bundle.clone(), create_principals }]);
            preview.map(|preview| preview.after.permissions(store.me, ElementId::CONTENT_ADMIN)).unwrap_or_default()
        };
        keeping(store.me, &store.world.get(), &as_written.bundle, held_after)
    });
    let keeps_me = RwSignal::new(true);
    let action = move || {
        let bundle = kept.get().filter(|_| keeps_me.get()).unwrap_or_else(|| import.bundle.clone());
        Action::Import { bundle, create_principals }
    };
    let effect = move || {
        let (world, action) = (store.world.get(), action());
        let preview = match store.try_out(std::slice::from_ref(&action)) {
            Ok(preview) => preview,
            Err(problem) => return view! { <ProblemNotice problem=Some(problem) /> }.into_any(),
        };
        let edits = world.diff(&preview.after).len();
        if edits == 0 {
            return view! {
                <p>
                    <strong>"Nothing to import: the repository is already as the file says."</strong>
                </p>
            }
            .into_any();
        }
        let comparison = preview.beyond(&world);
        let stage = move |_| {
            let action = action.clone();
            on_staged.run(());
            store.stage_for_review(action);
        };
        view! {
            <Summary comparison />
            <Violations preview />
            <div class="cluster">
                <button class="primary" on:click=stage>
                    "Review the import…"
                </button>
                <span class="quiet">{count(edits, "edit")}</span>
            </div>
        }
        .into_any()
    };
    view! {
        {account}
        <Show when=move || kept.read().is_some()>
            <Notice tone=Tone::Warning>
                "As it is written, this file takes away some or all of your rights as an administrator."
                <Check checked=keeps_me on_change=move |is_on| keeps_me.set(is_on)>
                    "Keep me as an administrator"
                </Check>
            </Notice>
        </Show>
        {effect}
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::{Actor, Context};

    use super::*;
    use crate::fixture::{self, user};

    fn bundle(keys: &str) -> Arc<Bundle> {
        Arc::new(Bundle::parse(&format!(r#"{{"format": "whocan/1", {keys}}}"#)).unwrap())
    }

    fn imported(repository: &Repository, bundle: &Arc<Bundle>) -> Option<Repository> {
        let import = Action::Import { bundle: bundle.clone(), create_principals: false };
        repository.plan(Context::new(Actor::Operator, 0), &[import]).ok().map(|plan| plan.after().clone())
    }

    #[test]
    fn flags_are_left_to_the_command_line() {
        assert_eq!(without_flags("say so (`--adopt all`); or (not) so (`--group`)"), "say so; or (not) so");
    }

    #[test]
    fn the_importer_is_kept_however_the_bundle_ousts_them_and_gets_an_entry_only_if_they_need_one() {
        let admin = |key: &str, entry: &str| {
            format!(r#""elements": [{{"kind": "content-admin", "path": "/", "{key}": [{entry}]}}]"#)
        };
        let by_group = admin("acl", r#"{"principal": "group:editors", "allow": ["PROTECT", "WRITE"]}"#);
        let repository = imported(&fixture::repository(), &bundle(&by_group)).unwrap();
        let bob = user(&repository, "bob");
        let held_after = |bundle: &Arc<Bundle>| {
            let after = imported(&repository, bundle);
            after.map(|after| after.permissions(bob, ElementId::CONTENT_ADMIN)).unwrap_or_default()
        };
        let has_own_entry = |keys: &str| {
            let after = imported(&repository, &keeping(bob, &repository, &bundle(keys), held_after)?).unwrap();
            assert_eq!(after.permissions(bob, ElementId::CONTENT_ADMIN).to_string(), "PROTECT WRITE");
            Some(after.elements_naming(bob.into()).contains(&ElementId::CONTENT_ADMIN))
        };
        let inactive = r#""users": [{"id": "BOB", "active": false}]"#;
        let replaced = admin("acl", r#"{"principal": "user:ada", "allow": ["PROTECT"]}"#);
        for (keys, expected) in [
            (r#""users": [{"id": "ada", "active": false}]"#, None),
            (inactive, Some(false)),
            (&replaced, Some(true)),
            (&format!("{inactive}, {replaced}"), Some(true)),
            (r#""groups": [{"id": "editors", "members": ["user:ada"]}]"#, Some(true)),
            (&admin("entries", r#"{"principal": "user:Bob", "deny": ["PROTECT"]}"#), Some(true)),
        ] {
            assert_eq!(has_own_entry(keys), expected, "{keys}");
        }
    }
}
