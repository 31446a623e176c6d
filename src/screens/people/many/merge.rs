//! Merging two groups. Each one's members come under the other's entries, so the form shows that before it stages.

use leptos::prelude::*;
use whocan_core::wording::{count, list};
use whocan_core::{Action, Entry, Error, GroupId, Permissions, Principal, Repository};

use super::forms::{GroupField, as_group};
use crate::panels::people::ties;
use crate::panels::proposal::Foreseen;
use crate::platform::api::problem;
use crate::store::Store;
use crate::widgets::StageForm;

/// What the members of `group` who are not in `other` come under by the merger.
fn side(world: &Repository, group: GroupId, other: GroupId) -> String {
    let directory = world.directory();
    let people = directory.users_in(group).iter().filter(|&&user| !directory.is_in(user, other)).count();
    let (id, other_id) = (directory.id_of(group), directory.id_of(other));
    if people == 0 {
        return format!("Nobody in {id} is new to {other_id}.");
    }
    let elements = |words: &str, part: fn(Entry) -> Permissions| {
        let naming = world.policies().filter(|(_, policy, _)| !part(policy.entry(other.into())).is_empty());
        let size = naming.map(|(.., uses)| uses).sum();
        (size > 0).then(|| format!("its {words} on {}", count(size, "element")))
    };
    let holders = ties::groups_holding(directory, other.into()).len();
    let shared = [
        elements("allows", |entry| entry.allow),
        elements("denials", |entry| entry.deny),
        (holders > 0).then(|| format!("its place in {}", count(holders, "group"))),
    ];
    format!("{} in {id} will get what {other_id} has: {}.", count(people, "person"), list(shared.into_iter().flatten()))
}

#[component]
pub fn MergeDialog(
    /// The one that goes, and the one that stays.
    groups: [Option<GroupId>; 2],
    /// Told the reference of the one that stays.
    on_staged: Callback<String>,
    on_close: Callback<()>,
) -> impl IntoView {
    let store = Store::get();
    let [going, staying] = groups.map(|group| store.chosen_principal(group.map(Principal::Group)));
    let pair = move || as_group(going.get()).zip(as_group(staying.get())).filter(|(group, into)| group != into);
    let actions = Memo::new(move |_| {
        let (group, into) = pair().ok_or_else(|| problem(Error::invalid("choose two different groups")))?;
        let [group, into] = [group, into].map(|group| store.world.read().directory().id_of(group).to_owned());
        Ok(vec![Action::MergeGroups { group, into }])
    });
    let sides = move || {
        let (world, (group, into)) = (store.world.get(), pair()?);
        Some(view! {
            <p>{side(&world, group, into)}</p>
            <p>{side(&world, into, group)}</p>
        })
    };
    let swap = move |_| std::mem::swap(&mut *going.write(), &mut *staying.write());
    let on_staged = Callback::new(move |()| {
        if let Some(into) = staying.get_untracked() {
            on_staged.run(store.world.get_untracked().directory().reference(into));
        }
    });
    view! {
        <StageForm title="Merge two groups" actions=Callback::new(move |()| actions.get()) on_staged on_close>
            <div class="merger">
                <GroupField label="The group that goes" chosen=going />
                <button type="button" on:click=swap>"Swap"</button>
                <GroupField label="The group that stays" chosen=staying />
            </div>
            <p class="quiet">"Its members, its places in other groups and its entries pass to the one that stays."</p>
            {sides}
            <Foreseen actions />
        </StageForm>
    }
}
