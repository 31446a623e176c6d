//! An impact in a few lines, and what about it deserves a second look.

use leptos::prelude::*;
use whocan_core::wording::{count, list};
use whocan_core::{Impact, Later, OwnAcl, Permission, Skip, UserId, Violation};

use super::Counted;
use super::outlook::later_clauses;
use crate::panels::any_acl::ANY;
use crate::store::{Comparison, Preview, Shared};
use crate::widgets::{Notice, Tone};

/// A clause of an impact, and whether it is a gain. Where nothing changes it is neither.
pub type Clause = (String, Option<bool>);

/// What changes now, and then what changes later.
pub fn clauses(impact: &Impact) -> Vec<Clause> {
    clauses_with(impact, &impact.outlook())
}

pub fn clauses_with(impact: &Impact, outlook: &[Later]) -> Vec<Clause> {
    let mut clauses = present_clauses(impact);
    if impact.is_empty() && !outlook.is_empty() {
        clauses = vec![("Nobody’s access changes now".to_owned(), None)];
    }
    clauses.extend(outlook.iter().flat_map(later_clauses));
    clauses
}

pub fn present_clauses(impact: &Impact) -> Vec<Clause> {
    let gains = Permission::ALL.into_iter().filter(|&permission| impact.gained(permission).people > 0).count();
    let clauses = impact.describe().into_iter().enumerate();
    clauses.map(|(position, words)| (words, (!impact.is_empty()).then_some(position < gains))).collect()
}

#[component]
pub fn Headline(clauses: Vec<Clause>) -> impl IntoView {
    let line = |(words, is_gain): Clause| {
        view! {
            <li class:gain=is_gain == Some(true) class:loss=is_gain == Some(false)>
                {words}
            </li>
        }
    };
    view! { <ul class="headline">{clauses.into_iter().map(line).collect_view()}</ul> }
}

/// The headline of a comparison, once it is counted.
#[component]
pub fn Summary(comparison: Shared<Comparison>) -> impl IntoView {
    let show = |impact: Shared<Impact>| view! { <Headline clauses=clauses(&impact) /> }.into_any();
    view! { <Counted comparison show /> }
}

/// The guardrails that a change would break, each with an example.
#[component]
pub fn Violations(preview: Shared<Preview>) -> impl IntoView {
    let notice = |violation: &Violation| {
        let rule = preview.after.guardrails().find(|guardrail| guardrail.name == violation.guardrail);
        let rule = rule.map(|guardrail| format!("{}. ", guardrail.describe(&preview.after))).unwrap_or_default();
        let (people, elements) = (count(violation.people, "person"), count(violation.elements, "element"));
        let title = format!("Stopped by the guardrail “{}”. ", violation.guardrail);
        let words =
            format!("{rule}This would break it for {people} on {elements}. For example, {}.", violation.example);
        view! {
            <Notice tone=Tone::Failure>
                <strong>{title}</strong>
                {words}
            </Notice>
        }
    };
    preview.plan.violations().iter().map(notice).collect_view()
}

pub fn skip_in_words(cause: Skip) -> &'static str {
    match cause {
        Skip::Forbidden => "you may not change their ACL",
        Skip::Unchanged => "already as asked",
        _ => "the edit does not apply to them",
    }
}

/// What `me` should know before committing: a lock-out, a new administrator, or something opened to everyone.
pub fn warnings(impact: &Impact, me: UserId) -> Vec<String> {
    const NAMED: usize = 5;
    let (before, after) = (impact.before(), impact.after());
    let mut warnings = Vec::new();
    let lost = |&(id, shift): &(_, whocan_core::Shift)| shift.lost.contains(Permission::Protect) && after.contains(id);
    let locked_out =
        if impact.losers().contains(&me) { impact.elements_of(me).into_iter().filter(lost).count() } else { 0 };
    if before.is_administrator(me) && !after.is_administrator(me) {
        warnings.push("You will no longer be an administrator, and cannot take this back yourself.".to_owned());
    } else if locked_out > 0 {
        warnings.push(format!(
            "You will lose PROTECT on {}, and cannot take this back yourself.",
            count(locked_out, "element")
        ));
    }
    let promoted = impact.new_administrators();
    match promoted.len() {
        0 => {}
        1..=NAMED => {
            let names = list(promoted.iter().map(|&user| after.directory().name_of(user)));
            warnings.push(format!("This makes a full administrator of {names}."));
        }
        many => warnings.push(format!("This makes full administrators of {}.", count(many, "person"))),
    }
    if (before.own_acl(), after.own_acl()) == (OwnAcl::Bounded, OwnAcl::Any) {
        warnings.push(ANY.to_owned());
    }
    match impact.opened_to_everyone() {
        0 => {}
        opened => warnings.push(format!("This opens {} to everyone.", count(opened, "element"))),
    }
    warnings
}

#[cfg(test)]
mod tests {
    use whocan_core::Permission::{Protect, Read};
    use whocan_core::{AclEdit, Action, Actor, Context, Repository};

    use super::*;
    use crate::fixture::{self, user};

    fn allow(path: &str, principal: &str, permission: Permission) -> Action {
        Action::assign(path, AclEdit::Allow { principal: principal.into(), permissions: permission.into() })
    }

    fn impact(repository: &Repository, actions: &[Action]) -> Impact {
        repository.plan(Context::new(Actor::Operator, 0), actions).unwrap().impact()
    }

    #[test]
    fn making_an_administrator_and_opening_to_everyone_are_called_out() {
        let repository = fixture::repository();
        let change =
            impact(&repository, &[allow("content-admin:/", "user:bob", Read), allow("/Vault", "group:everyone", Read)]);
        assert_eq!(
            warnings(&change, user(&repository, "ada")),
            ["This makes a full administrator of bob.", "This opens 1 element to everyone."]
        );
    }

    #[test]
    fn a_manager_is_warned_before_locking_themselves_out() {
        let managed = impact(&fixture::repository(), &[allow("/News", "user:bob", Protect)]).after().clone();
        let change = impact(&managed, &[Action::assign("/News", AclEdit::ResetToContainer)]);
        assert_eq!(
            warnings(&change, user(&managed, "bob")),
            ["You will lose PROTECT on 1 element, and cannot take this back yourself."]
        );
        assert!(warnings(&change, user(&managed, "ada")).is_empty());
    }
}
