//! A group's members and a principal's groups: the same ties, seen and edited from either end.

use leptos::prelude::*;
use whocan_core::{Action, Directory, Error, GroupId, Principal};

use crate::panels::people::{PrincipalList, directory_obstacle, ties};
use crate::platform::api;
use crate::platform::browser::{focus, unique_id};
use crate::store::{Shared, Store};
use crate::widgets::{Among, Glyph, Icon, PrincipalPicker, ProblemNotice, principal_name};

#[derive(Clone, Copy)]
pub enum End {
    MembersOf(GroupId),
    GroupsOf(Principal),
}

impl End {
    pub fn listed(self, directory: &Directory) -> Vec<Principal> {
        match self {
            Self::MembersOf(group) => ties::members_within(directory, group),
            Self::GroupsOf(principal) => ties::groups_holding(directory, principal),
        }
    }

    /// The group and the member, given the other end.
    fn tie(self, other: Principal) -> Option<(GroupId, Principal)> {
        match (self, other) {
            (Self::MembersOf(group), member) | (Self::GroupsOf(member), Principal::Group(group)) => {
                Some((group, member))
            }
            _ => None,
        }
    }
}

#[component]
pub fn Memberships(end: End) -> impl IntoView {
    let (store, problem, frame) = (Store::get(), RwSignal::new(None), StoredValue::new(unique_id()));
    let obstacle = Memo::new(move |_| match end {
        End::MembersOf(GroupId::EVERYONE) => Some("This group is built in, and always holds every user.".to_owned()),
        _ => directory_obstacle(store).get(),
    });
    let principals = Memo::new(move |_| Shared::new(end.listed(store.world.read().directory())));
    let change = move |other: Principal, present: bool| {
        let Some((holder, held)) = end.tie(other) else { return };
        let world = store.world.get_untracked();
        let (group, member) = (world.directory().id_of(holder).to_owned(), world.directory().reference(held));
        let outcome = if !present {
            store.stage(vec![Action::RemoveMember { group, member }])
        } else if world.directory().members(holder).contains(&held) {
            Err(api::problem(Error::conflict(format!("`{}` is already in `{group}`", world.directory().id_of(held)))))
        } else {
            store.stage(vec![Action::AddMember { group, member }])
        };
        problem.set(outcome.err());
    };
    let note = Callback::new(move |other| {
        let words = |(group, member)| ties::membership_in_words(store.world.read().directory(), member, group);
        end.tie(other).map(words).unwrap_or_default()
    });
    let control = Callback::new(move |other| {
        let world = store.world.get();
        let is_direct = |&(group, member): &_| world.directory().members(group).contains(&member);
        let Some((group, member)) = end.tie(other).filter(|tie| is_direct(tie) && obstacle.read().is_none()) else {
            return view! { <span class="gap" /> }.into_any();
        };
        let is_staged = !store.committed.read().directory().members(group).contains(&member);
        let label =
            format!("Remove {} from {}", principal_name(world.directory(), member), world.directory().id_of(group));
        let remove = move |_| {
            // The button is about to go, or to stand for someone else.
            focus(&frame.read_value());
            change(other, false);
        };
        view! {
            {is_staged.then(|| view! { <span class="chip accent">"staged"</span> })}
            <button class="plain square" aria-label=label.clone() title=label on:click=remove>
                <Icon glyph=Glyph::CROSS />
            </button>
        }
        .into_any()
    });
    let (label, of, adding, among, empty) = match end {
        End::MembersOf(group) => ("Members", Principal::Group(group), "Add a member", Among::All, "No members yet"),
        End::GroupsOf(member) => ("Groups", member, "Add to a group", Among::Groups, "In no group"),
    };
    let adder = move || match obstacle.get() {
        Some(why) => view! { <p class="quiet">"Read only. "{why}</p> }.into_any(),
        None => {
            view! { <PrincipalPicker label=adding among glyph=Glyph::PLUS on_pick=move |other| change(other, true) /> }
                .into_any()
        }
    };
    view! {
        <div class="stack padded adder" id=frame.get_value() tabindex="-1">
            {adder}
            <ProblemNotice problem />
        </div>
        <PrincipalList label of principals note control empty />
    }
}
