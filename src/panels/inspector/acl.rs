//! The ACL editor. Every edit is staged; nothing reaches the server before a review.

use leptos::prelude::*;
use whocan_core::Permission::Protect;
use whocan_core::wording::count;
use whocan_core::{AclEdit, Action, Capability, Effect, ElementId, Kind, Permission, Policy, WithoutAcl};

use super::cells::{Cells, List};
use super::new_documents::NewDocuments;
use super::same_edit::Container;
use crate::panels::bulk::{BulkDialog, Targets, Verb};
use crate::platform::nav::Nav;
use crate::store::Store;
use crate::widgets::{
    AclGrid, AskButton, Button, Empty, Glyph, Icon, Menu, MenuItem, Notice, Tone, effect_mark, ending_mark, kind_name,
};

#[derive(Clone, Copy)]
struct Editor {
    store: Store,
    id: ElementId,
    kind: Kind,
    /// With the staged changes made.
    policy: Memo<Policy>,
    /// As committed.
    baseline: Memo<Policy>,
    obstacle: Memo<Option<String>>,
}

impl Editor {
    fn new(id: ElementId, kind: Kind) -> Self {
        let store = Store::get();
        let policy = Memo::new(move |_| store.world.read().policy(id).cloned().unwrap_or(Policy::bare(kind)));
        let baseline = Memo::new(move |_| {
            let committed = store.committed.read().policy(id).filter(|_| store.moment.read().is_none()).cloned();
            committed.unwrap_or_else(|| policy.get())
        });
        Self { store, id, kind, policy, baseline, obstacle: Memo::new(move |_| store.obstacle(Protect, id)) }
    }

    fn stage(self, edit: AclEdit) {
        self.store.stage_or_warn(vec![Action::assign(self.store.reference(self.id), edit)]);
    }
}

#[component]
pub fn AclEditor(id: ElementId, kind: Kind) -> impl IntoView {
    let editor = Editor::new(id, kind);
    let acl = |policy: Memo<Policy>| Memo::new(move |_| policy.read().acl.clone().unwrap_or_default());
    let (acl, baseline) = (acl(editor.policy), acl(editor.baseline));
    let cells = Cells::new(id, List::Acl, acl, baseline);
    let hidden = move || {
        view! {
            <Empty glyph=Glyph::LOCK title="This ACL is hidden from you">
                <p>"Viewing it needs READ or PROTECT."</p>
                <AskButton need=editor.store.needing(Permission::Read, id) class="" />
            </Empty>
        }
    };
    view! {
        <Show when=move || editor.store.may_view_acl(id) fallback=hidden>
            <div class="stack padded">
                <Remarks editor />
                <AclGrid
                    acl
                    baseline
                    permissions=kind.permissions()
                    obstacle=editor.obstacle
                    on_edit=move |edit| cells.edit(edit)
                    on_end=Callback::new(move |principal| cells.ending.set(Some(principal)))
                >
                    {(kind != Kind::ContentAdmin).then(|| view! { <Restrictions editor /> })}
                </AclGrid>
                {kind.is_container().then(|| view! { <Contents editor /> })}
                <div class="spread">
                    <p class="legend quiet">
                        {effect_mark(Effect::Allow)}"allow"{ending_mark()}"until"{effect_mark(Effect::Deny)}"deny"
                        {effect_mark(Effect::Unset)}"unset"
                    </p>
                    <Show when=move || editor.obstacle.read().is_none()>
                        <More editor />
                    </Show>
                </div>
                {(kind == Kind::Folder).then(|| view! { <NewDocuments folder=id obstacle=editor.obstacle /> })}
                {move || editor.obstacle.get().map(|why| view! { <p class="quiet">"Read only. "{why}" "<AskButton need=editor.store.needing(Protect, id) /></p> })}
            </div>
            {cells.end_form()}
        </Show>
    }
}

#[component]
fn Remarks(editor: Editor) -> impl IntoView {
    let state = move || match (&editor.policy.read().acl, editor.store.world.read().without_acl()) {
        (Some(acl), _) if !acl.entries().is_empty() => None,
        _ if editor.kind == Kind::ContentAdmin => {
            Some((Tone::Warning, "Nobody holds anything here, so there are no administrators."))
        }
        (Some(_), _) => Some((Tone::Remark, "This ACL has no entries, so only administrators have access.")),
        (None, WithoutAcl::Closed) => {
            Some((Tone::Remark, "No ACL. Elements without one are closed, so only administrators have access."))
        }
        (None, WithoutAcl::Open) => Some((
            Tone::Warning,
            "No ACL. Elements without one are open, so everyone has access. The first entry ends that.",
        )),
    };
    view! {
        {(editor.kind == Kind::ContentAdmin)
            .then(|| {
                view! {
                    <Notice tone=Tone::Warning>
                        "Any one permission here makes a full administrator, who can do everything to all content."
                    </Notice>
                }
            })}
        {move || state().map(|(tone, text)| view! { <Notice tone>{text}</Notice> })}
    }
}

#[component]
fn Restrictions(editor: Editor) -> impl IntoView {
    let obstacle = Signal::derive(move || {
        let may_restrict = editor.store.may(Capability::Overrule);
        editor.obstacle.get().or_else(|| {
            (!may_restrict).then(|| "Only an administrator may restrict a permission, or lift that.".to_owned())
        })
    });
    let cell = move |permission: Permission| {
        let is_on = move |policy: Memo<Policy>| policy.read().restricted.contains(permission);
        let flip = move |()| {
            let (restrict, lift) = (AclEdit::Restrict(permission.into()), AclEdit::Lift(permission.into()));
            editor.stage(if untrack(|| is_on(editor.policy)) { lift } else { restrict });
        };
        let is_mark = move || is_on(editor.policy) && !editor.store.offers(obstacle);
        view! {
            <td class:changed=move || is_on(editor.policy) != is_on(editor.baseline)>
                <Button
                    class="cell lock"
                    obstacle
                    on_press=flip
                    attr:aria-label=format!("Restrict {permission} to administrators")
                    attr:aria-pressed=move || is_on(editor.policy).to_string()
                >
                    <Icon glyph=Glyph::LOCK />
                </Button>
                <Show when=is_mark>
                    <span class="cell lock" role="img" aria-label=format!("{permission} is for administrators only")>
                        <Icon glyph=Glyph::LOCK />
                    </span>
                </Show>
            </td>
        }
    };
    view! {
        <tr hidden=move || editor.policy.read().restricted.is_empty() && !editor.store.offers(obstacle)>
            <th scope="row" title="A restricted permission is for administrators only, whatever the entries say.">
                "Admins only"
            </th>
            {editor.kind.permissions().iter().map(cell).collect_view()}
            <td />
        </tr>
    }
}

/// Inheritance is a copy made once, which surprises people, so the editor says so and offers the bulk edit.
#[component]
fn Contents(editor: Editor) -> impl IntoView {
    let store = editor.store;
    let inside = Memo::new(move |_| store.world.read().subtree(editor.id).count().saturating_sub(1));
    // A container holds at most one kind besides its own, so the walk can stop at the first.
    let supported = Memo::new(move |_| {
        let world = store.world.get();
        let other = world.subtree(editor.id).filter_map(|id| world.kind(id)).find(|&kind| kind != editor.kind);
        editor.kind.permissions() | other.unwrap_or(editor.kind).permissions()
    });
    let pending = Memo::new(move |_| {
        let (world, committed, policy) = (store.world.get(), &editor.baseline.get(), &editor.policy.get());
        let (element, supported) = (store.reference(editor.id), supported.get());
        store.with_staged(|staged| {
            Container { directory: world.directory(), element, committed, policy, supported, staged }.same_edits()
        })
    });
    let repeat = move |_| {
        let (world, actions) = (store.world.get_untracked(), pending.get_untracked());
        let future = Vec::from_iter(actions.iter().filter_map(|action| action.for_new_documents(&world)));
        store.stage_or_warn([actions, future].concat());
    };
    let is_editable = Memo::new(move |_| inside.get() > 0 && editor.obstacle.read().is_none());
    view! {
        <Show when=move || is_editable.get()>
            <Notice>
                {move || {
                    format!(
                        "Edits here change this {} alone, not the {} inside it.",
                        kind_name(editor.kind),
                        count(inside.get(), "element"),
                    )
                }} <Show when=move || !pending.read().is_empty()>
                    <button class="block" on:click=repeat>
                        "Apply the same edit to the contents"
                    </button>
                </Show>
            </Notice>
        </Show>
    }
}

#[component]
fn More(editor: Editor) -> impl IntoView {
    let verb = RwSignal::new(None::<Verb>);
    let unless = |is_so: bool, why: &str| is_so.then(|| why.to_owned());
    let no_container =
        Signal::derive(move || unless(editor.store.world.read().parent(editor.id).is_none(), "It has no container."));
    let no_acl = Signal::derive(move || unless(editor.policy.read().acl.is_none(), "It has none."));
    let nav = Nav::get();
    let compare = move |()| nav.go(&untrack(|| nav.screen("/compare", &[("a", &editor.id.to_string())])));
    let targets = move || Targets { elements: vec![editor.id], subtree: false };
    view! {
        <Menu label="More ACL actions">
            <MenuItem on_press=move |()| verb.set(Some(Verb::Role))>"Give someone a role…"</MenuItem>
            <MenuItem on_press=move |()| verb.set(Some(Verb::Master))>"Apply a master ACL…"</MenuItem>
            <MenuItem obstacle=no_container on_press=move |()| editor.stage(AclEdit::ResetToContainer)>
                "Reset to the container’s ACL"
            </MenuItem>
            <MenuItem obstacle=no_acl on_press=move |()| editor.stage(AclEdit::RemoveAcl)>
                "Remove the ACL"
            </MenuItem>
            <MenuItem on_press=compare>"Compare with another element…"</MenuItem>
        </Menu>
        {move || {
            verb.get()
                .map(|first| view! { <BulkDialog targets=targets() verb=first on_close=move |()| verb.set(None) /> })
        }}
    }
}
