//! A group's members and a principal's groups: the same ties, seen and edited from either side.

use leptos::prelude::*;
use whocan_core::{Action, Directory, Error, GroupId, Principal, Until};

use crate::panels::ends::{EndDialog, joining_until, require_end};
use crate::panels::people::{PrincipalList, directory_obstacle, ties};
use crate::platform::api;
use crate::platform::browser::{end_of_day, focus, now, unique_id};
use crate::store::words::until;
use crate::store::{Shared, Store};
use crate::widgets::{Among, Check, Glyph, Icon, PrincipalPicker, ProblemNotice, UntilField, principal_name};

#[derive(Clone, Copy)]
pub enum Side {
    MembersOf(GroupId),
    GroupsOf(Principal),
}

impl Side {
    pub fn listed(self, directory: &Directory) -> Vec<Principal> {
        match self {
            Self::MembersOf(group) => ties::members_within(directory, group),
            Self::GroupsOf(principal) => ties::groups_holding(directory, principal),
        }
    }

    /// The group and the member, given the other side.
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
pub fn Memberships(side: Side) -> impl IntoView {
    let (store, problem, frame) = (Store::get(), RwSignal::new(None), StoredValue::new(unique_id()));
    let obstacle = Memo::new(move |_| match side {
        Side::MembersOf(GroupId::EVERYONE) => Some("This group is built in, and always holds every user.".to_owned()),
        _ => directory_obstacle(store).get(),
    });
    let principals = Memo::new(move |_| Shared::new(side.listed(store.world.read().directory())));
    let (is_temporary, end, ending) = (RwSignal::new(false), RwSignal::new(Ok(None)), store.chosen_principal(None));
    let change = move |other: Principal, present: bool| {
        let Some((holder, held)) = side.tie(other) else { return };
        let world = store.world.get_untracked();
        let (group, member) = (world.directory().id_of(holder).to_owned(), world.directory().reference(held));
        let outcome = if !present {
            store.stage(vec![Action::RemoveMember { group, member }])
        } else if world.directory().members(holder).contains(&held) {
            Err(api::problem(Error::conflict(format!("`{}` is already in `{group}`", world.directory().id_of(held)))))
        } else {
            let end = if is_temporary.get_untracked() { require_end(end.get_untracked()) } else { Ok(None) };
            end.and_then(|end| store.stage(vec![joining_until(group, member, end)]))
        };
        problem.set(outcome.err());
    };
    let note = Callback::new(move |other| {
        let world = store.world.get();
        let words = |(group, member)| {
            let end = world.directory().membership_end(group, member).map(|end| format!(", {}", until(end)));
            ties::membership_in_words(world.directory(), member, group) + &end.unwrap_or_default()
        };
        side.tie(other).map(words).unwrap_or_default()
    });
    let control = Callback::new(move |other| {
        let world = store.world.get();
        let is_direct = |&(group, member): &_| world.directory().members(group).contains(&member);
        let Some((group, member)) = side.tie(other).filter(|tie| is_direct(tie) && obstacle.read().is_none()) else {
            return view! { <span class="gap" /> }.into_any();
        };
        let (committed, end) = (store.committed.get(), world.directory().membership_end(group, member));
        let is_staged = !committed.directory().members(group).contains(&member)
            || committed.directory().membership_end(group, member) != end;
        let end_label = format!("End date for {}", tie_in_words(world.directory(), group, member));
        let label =
            format!("Remove {} from {}", principal_name(world.directory(), member), world.directory().id_of(group));
        let remove = move |_| {
            // The button is about to go, or to stand for someone else.
            focus(&frame.read_value());
            change(other, false);
        };
        view! {
            {is_staged.then(|| view! { <span class="chip accent">"staged"</span> })}
            <button
                class="plain square"
                class:ends=end.is_some()
                aria-label=end_label.clone()
                title=end_label
                on:click=move |_| ending.set(Some(other))
            >
                <Icon glyph=Glyph::CLOCK />
            </button>
            <button class="plain square" aria-label=label.clone() title=label on:click=remove>
                <Icon glyph=Glyph::CROSS />
            </button>
        }
        .into_any()
    });
    let (label, of, adding, among, empty) = match side {
        Side::MembersOf(group) => ("Members", Principal::Group(group), "Add a member", Among::All, "No members yet"),
        Side::GroupsOf(member) => ("Groups", member, "Add to a group", Among::Groups, "In no group"),
    };
    let toggle = move |is_on| {
        end.set(Ok(Some(end_of_day(now(), 7))));
        is_temporary.set(is_on);
    };
    let tie = Memo::new(move |_| side.tie(ending.get()?));
    let on_close = Callback::new(move |()| ending.set(None));
    let adder = move || match obstacle.get() {
        Some(why) => view! { <p class="quiet">"Read only. "{why}</p> }.into_any(),
        None => view! {
            <div class="spread">
                <PrincipalPicker label=adding among glyph=Glyph::PLUS on_pick=move |other| change(other, true) />
                <Check checked=is_temporary on_change=toggle>"Until a date"</Check>
            </div>
            <Show when=move || is_temporary.get()>
                <UntilField value=end />
            </Show>
        }
        .into_any(),
    };
    view! {
        <div class="stack padded adder" id=frame.get_value() tabindex="-1">
            {adder}
            <ProblemNotice problem />
        </div>
        <PrincipalList label of principals note control empty />
        {move || tie.get().map(|(group, member)| untrack(|| view! { <MembershipEnd group member on_close /> }.into_any()))}
    }
}

fn tie_in_words(directory: &Directory, group: GroupId, member: Principal) -> String {
    format!("{} in {}", principal_name(directory, member), directory.id_of(group))
}

#[component]
fn MembershipEnd(group: GroupId, member: Principal, on_close: Callback<()>) -> impl IntoView {
    let world = Store::get().world;
    let actions = Callback::new(move |end: Option<_>| {
        let world = world.get();
        let (group, member) = (world.directory().id_of(group).to_owned(), world.directory().reference(member));
        Ok(vec![Action::SetMembershipEnd { group, member, until: end.map(Until) }])
    });
    let title = format!("End date for {}", tie_in_words(world.read().directory(), group, member));
    let first = world.read().directory().membership_end(group, member);
    view! {
        <EndDialog title first actions on_close>
            <p class="quiet">"They leave the group then."</p>
        </EndDialog>
    }
}
