//! The staged steps, each in a sentence. A step of many actions is worded from them, so it stays true as they change.

use std::ops::Range;

use leptos::prelude::*;
use whocan_core::wording::{count, list, number};
use whocan_core::{Action, Until, UserUpdate};

use crate::store::words::{in_local_time, sentence, until};
use crate::store::{Preview, Shared};
use crate::widgets::{Glyph, Icon};

/// How many steps, or parts of one, are listed at a time. A fix may have thousands.
const LISTED: usize = 100;
/// A step of up to this many unlike actions is spelled out.
const SPELLED_OUT: usize = 4;

/// The actions of each step.
pub type Spans = Shared<Vec<Range<usize>>>;

/// What an action does, apart from whom it does it to.
#[derive(PartialEq)]
enum Deed<'a> {
    AddTo(&'a str, Option<Until>),
    EndIn(&'a str, Option<Until>),
    EndAccount(Option<Until>),
    RemoveFrom(&'a str),
    HandOverTo(&'a str),
    Deactivate,
    Reactivate,
}

/// A noun and an id.
type Who<'a> = (&'static str, &'a str);

fn who(reference: &str) -> Who<'_> {
    let (prefix, id) = reference.split_once(':').unwrap_or(("", reference));
    (if prefix == "group" { "group" } else { "person" }, id)
}

fn deed(action: &Action) -> Option<(Deed<'_>, Who<'_>)> {
    Some(match action {
        Action::AddMember { group, member } => (Deed::AddTo(group, None), who(member)),
        Action::AddMemberUntil { group, member, until } => (Deed::AddTo(group, Some(*until)), who(member)),
        Action::SetMembershipEnd { group, member, until } => (Deed::EndIn(group, *until), who(member)),
        Action::SetAccountEnd { user, until } => (Deed::EndAccount(*until), who(user)),
        Action::RemoveMember { group, member } => (Deed::RemoveFrom(group), who(member)),
        Action::HandOver(handover) => (Deed::HandOverTo(who(&handover.to).1), who(&handover.from)),
        Action::UpdateUser { id, set: UserUpdate { id: None, name: None, email: None, active: Some(active) } } => {
            (if *active { Deed::Reactivate } else { Deed::Deactivate }, ("person", id))
        }
        _ => return None,
    })
}

/// Such as `ada`, or `12 people and 1 group`.
fn whom(all: &[Who]) -> String {
    if let [(_, id)] = all {
        return (*id).to_owned();
    }
    let sizes = ["person", "group"].map(|noun| (all.iter().filter(|who| who.0 == noun).count(), noun));
    list(sizes.into_iter().filter(|&(size, _)| size > 0).map(|(size, noun)| count(size, noun)))
}

/// `None` unless the actions do a few things to people.
fn done_to_people(actions: &[Action]) -> Option<String> {
    let mut deeds: Vec<(Deed, Vec<Who>)> = Vec::new();
    for action in actions {
        let (deed, who) = deed(action)?;
        match deeds.iter().position(|(known, _)| *known == deed) {
            Some(position) => deeds[position].1.push(who),
            None if deeds.len() < SPELLED_OUT => deeds.push((deed, vec![who])),
            None => return None,
        }
    }
    if let [(Deed::AddTo(to, None), added), (Deed::RemoveFrom(from), removed)] = &deeds[..]
        && added == removed
    {
        return Some(format!("Move {} from {from} to {to}", whom(added)));
    }
    let term = |end: Option<Until>| end.map_or("with no end".to_owned(), |Until(end)| until(end));
    let clause = |(deed, all): &(Deed, Vec<Who>)| match deed {
        Deed::AddTo(group, None) => format!("add {} to {group}", whom(all)),
        Deed::AddTo(group, end) => format!("add {} to {group} {}", whom(all), term(*end)),
        Deed::EndIn(group, end) => format!("keep {} in {group} {}", whom(all), term(*end)),
        Deed::EndAccount(end) => format!("keep {} active {}", whom(all), term(*end)),
        Deed::RemoveFrom(group) => format!("remove {} from {group}", whom(all)),
        Deed::HandOverTo(successor) => format!("hand over from {} to {successor}", whom(all)),
        Deed::Deactivate => format!("deactivate {}", whom(all)),
        Deed::Reactivate => format!("reactivate {}", whom(all)),
    };
    let mut words = sentence(&(Vec::from_iter(deeds.iter().map(clause)).join(", and ") + "."));
    words.pop();
    Some(words)
}

/// One step, given its actions and the planner's sentence for each.
pub fn step_in_words(actions: &[Action], sentences: &[String]) -> String {
    let as_planned = || match sentences {
        [first, rest @ ..] if sentences.len() > SPELLED_OUT => {
            format!("{first}, and {}", count(rest.len(), "more edit"))
        }
        few => few.join(". "),
    };
    (actions.len() > 1).then(|| done_to_people(actions)).flatten().unwrap_or_else(|| in_local_time(&as_planned()))
}

#[component]
pub fn Steps(preview: Shared<Preview>, spans: Spans, remove: Option<Callback<usize>>) -> impl IntoView {
    let total = spans.len();
    let step = Callback::new(move |index: usize| {
        let span = spans[index].clone();
        let sentences = preview.plan.steps().get(span.clone()).unwrap_or_default();
        let words = step_in_words(preview.actions.get(span).unwrap_or_default(), sentences);
        let words = if sentences.iter().all(|sentence| words.contains(&in_local_time(sentence))) {
            view! { <span>{words}</span> }.into_any()
        } else {
            view! { <Parts words sentences=sentences.to_vec() /> }.into_any()
        };
        let remove = remove.map(|remove| {
            view! {
                    <button
                        class="plain square"
                        aria-label=format!("Take out step {}", index + 1)
                        on:click=move |_| remove.run(index)
                    >
                        <Icon glyph=Glyph::CROSS />
                    </button>
            }
        });
        view! { <li>{words}{remove}</li> }.into_any()
    });
    view! { <Listed class="steps" total item=step /> }
}

/// A step that opens to list all that it does.
#[component]
fn Parts(words: String, sentences: Vec<String>) -> impl IntoView {
    let (total, was_opened) = (sentences.len(), RwSignal::new(false));
    let part = Callback::new(move |index: usize| view! { <li>{in_local_time(&sentences[index])}</li> }.into_any());
    view! {
        <details on:toggle=move |_| was_opened.set(true)>
            <summary>{words}</summary>
            <Show when=move || was_opened.get()>
                <Listed class="parts" total item=part />
            </Show>
        </details>
    }
}

#[component]
fn Listed(class: &'static str, total: usize, item: Callback<usize, AnyView>) -> impl IntoView {
    let limit = RwSignal::new(LISTED);
    view! {
        <ol class=class>
            <For each=move || 0..limit.get().min(total) key=|&index| index children=move |index| item.run(index) />
        </ol>
        <Show when=move || { limit.get() < total }>
            <button class="more-steps" on:click=move |_| *limit.write() += 4 * LISTED>
                {move || format!("Show more ({} left)", number(total.saturating_sub(limit.get())))}
            </button>
        </Show>
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_move_is_called_one_only_while_both_halves_name_the_same_people() {
        let both = |member: &str| {
            [
                Action::AddMember { group: "new".into(), member: member.into() },
                Action::RemoveMember { group: "old".into(), member: member.into() },
            ]
        };
        let mut actions = ["user:ada", "user:bob", "group:desk"].map(both).concat();
        assert_eq!(step_in_words(&actions, &[]), "Move 2 people and 1 group from old to new");
        actions.pop();
        assert_eq!(step_in_words(&actions, &[]), "Add 2 people and 1 group to new, and remove 2 people from old");
        assert_eq!(step_in_words(&actions[..2], &[]), "Move ada from old to new");
    }
}
