//! The approval rules in words, who can satisfy each, and the form for one.

use leptos::prelude::*;
use whocan_core::wording::{count, list, quote};
use whocan_core::{
    Action, ApprovalRule, Capability, ElementId, Error, NamedApprovalRule, Permission, Repository, fold,
};

use crate::platform::api::problem;
use crate::platform::browser::focus;
use crate::store::Store;
use crate::widgets::{Button, ElementPicker, Empty, Glyph, Icon, StageForm, by_name};

/// How many of a place's managers are named.
const NAMED: usize = 6;

/// Who could be the second person under a place, and whether there are enough of them.
fn second_people(repository: &Repository, place: ElementId) -> (String, bool) {
    let managers = by_name(repository.directory(), repository.who_can(Permission::Protect, place));
    if managers.len() < 2 {
        return ("Fewer than two people manage access there, so nobody could approve.".to_owned(), false);
    }
    let named = managers.iter().take(NAMED).map(|&user| repository.directory().name_of(user).to_owned());
    let rest = (managers.len() > NAMED).then(|| count(managers.len() - NAMED, "other"));
    (format!("Can approve there: {}.", list(named.chain(rest))), true)
}

#[component]
pub fn ApprovalRules() -> impl IntoView {
    let store = Store::get();
    let rules = Memo::new(move |_| store.world.read().approval_rules().cloned().collect::<Vec<_>>());
    // The form is open while this is `Some`: on a rule, or on none to make a new one.
    let editing = RwSignal::new(None::<Option<ApprovalRule>>);
    let obstacle = Signal::derive(move || store.lack(Capability::Govern));
    let card = move |rule: ApprovalRule| {
        let (name, place, rule) = (rule.name.clone(), rule.under, StoredValue::new(rule));
        let is_staged = move || !store.committed.read().approval_rules().any(|stored| *stored == *rule.read_value());
        let delete = move |()| {
            store.stage_or_warn(vec![Action::DeleteApprovalRule { name: rule.get_value().name }]);
            focus("approvals");
        };
        view! {
            <li class="card">
                <div>
                    <h2>{move || rule.read_value().describe(&store.world.read())}</h2>
                    <p class="quiet">
                        <bdi>{name}</bdi>
                        " "
                        {move || is_staged().then(|| view! { <span class="chip accent">"staged"</span> })}
                    </p>
                    {move || approvers(store, place)}
                </div>
                <Button obstacle on_press=move |()| editing.set(Some(Some(rule.get_value())))>
                    "Edit…"
                </Button>
                <Button class="danger" obstacle on_press=delete>
                    "Delete"
                </Button>
            </li>
        }
    };
    let none = || {
        view! {
            <Empty glyph=Glyph::INBOX title="No approval rules yet">
                "Such as “nobody gains access under /Finance unless a second person approves”."
            </Empty>
        }
    };
    let on_close = Callback::new(move |()| editing.set(None));
    view! {
        <div class="page" id="approvals" tabindex="-1">
            <div class="spread">
                <p class="quiet">
                    "A change that gives access under one of these places waits for a second person. While there is any \
                     rule, so does one that appoints an administrator or auditor, opens something to everyone, or weakens \
                     a rule. Taking access away never waits."
                </p>
                <Button class="primary" obstacle on_press=move |()| editing.set(Some(None))>
                    <Icon glyph=Glyph::PLUS />
                    "New rule…"
                </Button>
            </div>
            <Show when=move || !rules.read().is_empty() fallback=none>
                <ul class="stack guardrails" aria-label="Approval rules">
                    {move || rules.get().into_iter().map(card).collect_view()}
                </ul>
            </Show>
        </div>
        {move || editing.get().map(|original| view! { <ApprovalForm original on_close /> })}
    }
}

fn approvers(store: Store, place: ElementId) -> AnyView {
    let (words, are_enough) = second_people(&store.world.read(), place);
    view! { <p class:caution=!are_enough>{words}</p> }.into_any()
}

/// Saving replaces the rule of that name, which must be the one being edited.
fn saving(repository: &Repository, rule: NamedApprovalRule, original: Option<&str>) -> Result<Vec<Action>, Error> {
    let is_other = |other: &&ApprovalRule| fold(&other.name) == fold(&rule.name) && Some(&*other.name) != original;
    if let Some(other) = repository.approval_rules().find(is_other) {
        return Err(Error::conflict(format!("there is already an approval rule named {}", quote(&other.name))));
    }
    let renamed =
        original.filter(|old| *old != rule.name).map(|old| Action::DeleteApprovalRule { name: old.to_owned() });
    Ok(renamed.into_iter().chain([Action::SaveApprovalRule(rule)]).collect())
}

#[component]
fn ApprovalForm(original: Option<ApprovalRule>, on_close: Callback<()>) -> impl IntoView {
    let store = Store::get();
    let title = if original.is_some() { "Edit the approval rule" } else { "New approval rule" };
    let under = store.chosen_element(original.as_ref().map(|rule| rule.under));
    let old_name = original.map(|rule| rule.name);
    let name = RwSignal::new(old_name.clone().unwrap_or_default());
    let actions = Callback::new(move |()| {
        let place = under.get().ok_or_else(|| problem(Error::invalid("choose the place that the rule covers")))?;
        let rule = NamedApprovalRule::new(name.get().trim(), store.reference(place));
        saving(&store.world.read(), rule, old_name.as_deref()).map_err(problem)
    });
    view! {
        <StageForm title actions as_one=true on_close>
            <label class="field">"Name" <input required autofocus dir="auto" bind:value=name /></label>
            <p>"A second person must approve any gain of access under"</p>
            <ElementPicker label="Folder or other element" chosen=under on_pick=move |id: ElementId| under.set(Some(id)) />
            <div role="status">{move || under.get().map(|place| approvers(store, place))}</div>
        </StageForm>
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::{AclEdit, Actor, Context};

    use super::*;
    use crate::fixture::{self, element};

    #[test]
    fn a_name_may_not_silently_replace_another_rule_and_a_new_one_leaves_no_twin() {
        let rule = |name: &str| NamedApprovalRule::new(name, "/Vault");
        let manage = AclEdit::Allow { principal: "user:bob".into(), permissions: Permission::Protect.into() };
        let (alone, change) =
            (fixture::repository(), [Action::assign("/Vault", manage), Action::SaveApprovalRule(rule("Vault"))]);
        let ruled = alone.plan(Context::new(Actor::Operator, 0), &change).unwrap().after().clone();
        assert!(saving(&ruled, rule("VAULT"), None).is_err());
        assert_eq!(saving(&ruled, rule("Vault"), Some("Vault")).unwrap().len(), 1);
        assert_eq!(
            saving(&ruled, rule("Safe"), Some("Vault")).unwrap()[0],
            Action::DeleteApprovalRule { name: "Vault".into() }
        );
        assert_eq!([&alone, &ruled].map(|state| second_people(state, element(state, "/Vault")).1), [false, true]);
    }
}
