//! The ACL that a new element starts with: what it would be given, or one of its own.

use leptos::prelude::*;
use whocan_core::wording::list;
use whocan_core::{Acl, ElementId, Kind, OwnAcl, Permission, Policy, WithoutAcl};

use crate::store::Store;
use crate::store::words::element_path;
use crate::widgets::{AclGrid, CellEdit, Check, Notice, Tone, kind_name};

/// `own` is `None` until the reader chooses to give the element an ACL.
#[component]
pub fn FirstAcl(kind: Kind, parent: Option<ElementId>, own: RwSignal<Option<Acl>>) -> impl IntoView {
    let store = Store::get();
    let source = parent.filter(|_| kind.copies_container());
    // `None` where the container's ACL is hidden, since the reader's copy then holds only a stand-in.
    let given = Memo::new(move |_| match source {
        Some(source) if !store.may_view_acl(source) => None,
        Some(source) => Some(store.world.read().inherited(kind, source)),
        None => Some(Policy::bare(kind)),
    });
    let copied = Memo::new(move |_| given.get().and_then(|policy| policy.acl).unwrap_or_default());
    let is_own = Memo::new(move |_| own.read().is_some());
    let shown = Memo::new(move |_| own.get().unwrap_or_else(|| copied.get()));
    let is_bounded = move || {
        let lacks_protect = |parent| store.obstacle(Permission::Protect, parent).is_some();
        store.committed.read().own_acl() == OwnAcl::Bounded && parent.is_some_and(lacks_protect)
    };
    let remark = move || {
        let world = store.world.get();
        let source = source.map(|source| element_path(&world, source));
        let (tone, words) = match own.get() {
            Some(acl) if acl.entries().is_empty() => {
                (Tone::Warning, "With no entries, only administrators will have access.".to_owned())
            }
            Some(_) if is_bounded() => {
                (Tone::Remark, "It gets this ACL, which may narrow the copy but give nobody more than that.".to_owned())
            }
            Some(_) => (Tone::Remark, "It gets exactly this ACL, and copies nothing.".to_owned()),
            None => describe(kind, source.as_deref(), given.get().as_ref(), world.without_acl()),
        };
        view! { <Notice tone>{words}</Notice> }
    };
    let edit = move |CellEdit { principal, permissions, effect }| {
        let acl = shown.get_untracked();
        own.set(Some(acl.with(acl.entry(principal).with(effect, permissions))));
    };
    let obstacle = Signal::derive(move || (!is_own.get()).then(|| "Give it its own ACL to edit this.".to_owned()));
    view! {
        <section class="stack" aria-label="Access">
            {remark}
            <Check checked=is_own on_change=move |wanted: bool| own.set(wanted.then(|| copied.get_untracked()))>
                "Give it its own ACL instead"
            </Check>
            <Show when=move || is_own.get() || !copied.read().entries().is_empty()>
                <AclGrid acl=shown baseline=copied permissions=kind.permissions() obstacle on_edit=edit />
            </Show>
        </section>
    }
}

/// What an element gets if it is given no ACL. `source` is the path that it copies from.
fn describe(kind: Kind, source: Option<&str>, given: Option<&Policy>, without_acl: WithoutAcl) -> (Tone, String) {
    let path = source.unwrap_or_default();
    let Some(given) = given else {
        return (Tone::Remark, format!("It gets a copy of the ACL of {path}, which is hidden from you."));
    };
    let cause = match source {
        Some(_) => format!("{path} has no ACL, so this will have none"),
        None => format!("A new {} has no ACL", kind_name(kind)),
    };
    let (tone, mut words) = match (&given.acl, without_acl) {
        (None, WithoutAcl::Closed) => (Tone::Remark, format!("{cause}: only administrators will have access.")),
        (None, WithoutAcl::Open) => (Tone::Warning, format!("{cause}: everyone will have access.")),
        (Some(acl), _) if acl.entries().is_empty() => {
            (Tone::Remark, format!("It gets a copy of the empty ACL of {path}: only administrators will have access."))
        }
        (Some(_), _) => {
            (Tone::Remark, format!("It gets this copy of the ACL of {path}. Later changes there will not reach it."))
        }
    };
    if given.acl.is_some() && kind == Kind::Document {
        let has_publisher = given.entries().iter().any(|entry| entry.allow.contains(Permission::Publish));
        words.push_str(match has_publisher {
            true => " PUBLISH comes from the folder’s entries for new documents.",
            false => " The folder names no publisher for new documents.",
        });
    }
    if !given.restricted.is_empty() {
        words.push_str(&format!(" As there, only administrators will have {}.", list(given.restricted.iter())));
    }
    (tone, words)
}

#[cfg(test)]
mod tests {
    use whocan_core::Permission::Write;

    use super::*;

    #[test]
    fn having_no_acl_is_a_warning_only_where_that_means_open() {
        let said = |setting| describe(Kind::Field, None, Some(&Policy::bare(Kind::Field)), setting);
        assert!(said(WithoutAcl::Open) == (Tone::Warning, "A new field has no ACL: everyone will have access.".into()));
        assert!(said(WithoutAcl::Closed).0 == Tone::Remark);
    }

    #[test]
    fn copied_restrictions_are_named() {
        let given = Policy { restricted: Write.into(), ..Policy::bare(Kind::Folder) };
        let (_, words) = describe(Kind::Folder, Some("/Legal"), Some(&given), WithoutAcl::Closed);
        assert!(words.starts_with("/Legal has no ACL") && words.ends_with("only administrators will have WRITE."));
    }
}
