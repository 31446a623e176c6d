//! The form for one guardrail. It reads as a sentence, and says at once whether the rule is already broken.

use leptos::prelude::*;
use whocan_core::{
    Action, Actor, Context, ElementId, Guardrail, NamedGuardrail, Permission, Permissions, Principal, Repository, Rule,
    Violation, fold,
};

use super::guardrails::breach;
use crate::platform::api::{Outcome, problem};
use crate::store::Store;
use crate::widgets::{
    Button, Cancel, Check, Dialog, ElementPicker, Later, Notice, PrincipalPicker, ProblemNotice, Segment, Tone, Working,
};

/// How the rule fares today. It is judged alone, so that the other guardrails cost nothing.
fn trial(repository: &Repository, guardrail: &Guardrail) -> Outcome<Option<Violation>> {
    let others = repository.guardrails().map(|other| Action::DeleteGuardrail { name: other.name.clone() });
    let operator = Context::new(Actor::Operator, 0);
    let unguarded = repository.plan(operator, &others.collect::<Vec<_>>()).map_err(problem)?;
    let named = NamedGuardrail { name: "trial".to_owned(), ..guardrail.named(repository) };
    let guarded = unguarded.after().plan(operator, &[Action::SaveGuardrail(named)]).map_err(problem)?;
    Ok(guarded.after().violations().pop())
}

/// Saving replaces the guardrail of that name, which must be the one being edited.
fn name_obstacle(repository: &Repository, name: &str, original: Option<&str>) -> Option<String> {
    if name.is_empty() {
        return Some("Give the guardrail a name.".to_owned());
    }
    let taken = repository.guardrails().find(|other| fold(&other.name) == fold(name) && Some(&*other.name) != original);
    taken.map(|other| format!("There is already a guardrail named “{}”.", other.name))
}

#[component]
pub fn RuleForm(original: Option<Guardrail>, #[prop(into)] on_close: Callback<()>) -> impl IntoView {
    let store = Store::get();
    let was = original.as_ref();
    let title = if was.is_some() { "Edit the guardrail" } else { "New guardrail" };
    let name = RwSignal::new(was.map(|was| was.name.clone()).unwrap_or_default());
    let rule = RwSignal::new(was.map_or(Rule::Never, |was| was.rule));
    let principal = store.chosen_principal(was.map(|was| was.principal));
    let permissions = RwSignal::new(was.map_or(Permissions::from(Permission::Read), |was| was.permissions));
    let under = store.chosen_element(was.map(|was| was.under));
    let old_name = StoredValue::new(original.map(|original| original.name));

    let terms = Memo::new(move |_| {
        let (rule, permissions) = (rule.get(), permissions.get());
        Some(Guardrail { name: String::new(), rule, principal: principal.get()?, permissions, under: under.get()? })
    });
    let watch = move || {
        terms.track();
        store.world.track();
    };
    let verdict = Later::new(watch, move || terms.get().map(|terms| trial(&store.world.get(), &terms)));
    let refusal = RwSignal::new(None);
    Effect::watch(move || (watch(), name.track()), move |_, _, _| refusal.set(None), false);
    let obstacle = Signal::derive(move || match terms.get() {
        None => Some(INCOMPLETE.to_owned()),
        Some(_) => name_obstacle(&store.world.read(), name.read().trim(), old_name.read_value().as_deref()),
    });
    let stage = move |()| {
        let Some(terms) = terms.get_untracked() else { return };
        let (name, under) = (name.get_untracked().trim().to_owned(), store.reference(terms.under));
        let renamed = old_name.get_value().filter(|old| *old != name).map(|name| Action::DeleteGuardrail { name });
        let save = Action::SaveGuardrail(NamedGuardrail { name, under, ..terms.named(&store.world.get_untracked()) });
        match store.stage(renamed.into_iter().chain([save]).collect()) {
            Ok(()) => on_close.run(()),
            Err(problem) => refusal.set(Some(problem)),
        }
    };
    let permission = move |permission: Permission| {
        let set =
            move |is_on| permissions.update(|all| *all = if is_on { *all | permission } else { *all - permission });
        let checked = Signal::derive(move || permissions.get().contains(permission));
        view! {
            <Check checked on_change=set>
                {permission.name()}
            </Check>
        }
    };
    let way = move |way: Rule, words: &'static str| {
        view! {
            <Segment is_on=Signal::derive(move || rule.get() == way) on_press=move |()| rule.set(way)>
                {words}
            </Segment>
        }
    };
    let pick_principal = move |who: Principal| principal.set(Some(who));
    let pick_element = move |id: ElementId| under.set(Some(id));
    let sentence =
        move || Some(terms.get().filter(|terms| !terms.permissions.is_empty())?.describe(&store.world.read()));
    view! {
        <Dialog title on_close>
            <div class="body stack rule-form">
                <PrincipalPicker label="Person or group" chosen=principal on_pick=pick_principal />
                <div class="segments" role="group" aria-label="Rule">
                    {way(Rule::Never, "may never")}
                    {way(Rule::Always, "can always")}
                </div>
                <div class="cluster" role="group" aria-label="Permissions">
                    {Permission::ALL.map(permission)}
                </div>
                <div class="spread">
                    "under" <ElementPicker label="Folder or other element" chosen=under on_pick=pick_element />
                </div>
                <div class="stack verdict" role="status">
                    <strong>{sentence}</strong>
                    {move || in_words(verdict.value.get().filter(|_| !verdict.is_busy.get()))}
                </div>
                <label class="field">
                    "Name" <input prop:value=name on:input=move |event| name.set(event_target_value(&event)) />
                </label>
                <ProblemNotice problem=refusal />
            </div>
            <footer>
                <p class="quiet">{move || obstacle.get().filter(|_| terms.read().is_some())}</p>
                <Cancel on_close />
                <Button class="primary" obstacle on_press=stage>
                    "Stage"
                </Button>
            </footer>
        </Dialog>
    }
}

const INCOMPLETE: &str = "Choose whom the rule is about, and where.";

fn in_words(verdict: Option<Option<Outcome<Option<Violation>>>>) -> AnyView {
    match verdict {
        None => view! { <Working what="Checking" /> }.into_any(),
        Some(None) => view! { <p class="quiet">{INCOMPLETE}</p> }.into_any(),
        Some(Some(Err(problem))) => view! { <ProblemNotice problem=Some(problem) /> }.into_any(),
        Some(Some(Ok(None))) => view! { <Notice>"This holds now."</Notice> }.into_any(),
        Some(Some(Ok(Some(broken)))) => {
            let words = format!("Already broken {} Saved as it is, it stops that from spreading.", breach(&broken));
            view! { <Notice tone=Tone::Warning>{words}</Notice> }.into_any()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{self, element, user};

    fn never(repository: &Repository, permission: Permission) -> Guardrail {
        Guardrail {
            name: "Vault".to_owned(),
            rule: Rule::Never,
            principal: user(repository, "bob").into(),
            permissions: permission.into(),
            under: element(repository, "/Vault"),
        }
    }

    fn guarded() -> Repository {
        let repository = fixture::repository();
        let save = Action::SaveGuardrail(never(&repository, Permission::Read).named(&repository));
        repository.plan(Context::new(Actor::Operator, 0), &[save]).unwrap().after().clone()
    }

    #[test]
    fn a_rule_is_judged_apart_from_the_stored_ones() {
        for repository in [fixture::repository(), guarded()] {
            let verdict = |permission| trial(&repository, &never(&repository, permission)).ok().unwrap();
            assert_eq!(verdict(Permission::Write), None);
            assert_eq!(verdict(Permission::Read).unwrap().example, "bob holds READ on /Vault/Inner/budget-link.txt");
        }
    }

    #[test]
    fn a_name_may_not_silently_replace_another_guardrail() {
        assert!(name_obstacle(&guarded(), "VAULT", None).is_some());
        assert_eq!(name_obstacle(&guarded(), "VAULT", Some("Vault")), None);
    }
}
