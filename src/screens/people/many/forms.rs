//! The forms that do one thing to everyone selected, and stage it as one step.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use leptos::prelude::*;
use whocan_core::wording::{count, number};
use whocan_core::{Capability, Directory, Error, GroupId, Handover, Policy, Principal};

use super::Selected;
use super::batch::{Batch, Deed, Excuse, Setting};
use crate::panels::people::ties;
use crate::panels::proposal::Foreseen;
use crate::platform::api::problem;
use crate::store::Store;
use crate::widgets::{Among, Check, Glyph, Notice, PrincipalPicker, Roll, StageForm, Tone, UntilField, principal_name};

pub const ACCOUNT_ENDS: &str = "The account is deactivated then, which ends its sessions and tokens.";

/// Whom a form is for, and what follows it.
#[derive(Clone, Copy)]
pub struct Job {
    pub selected: Selected,
    pub on_staged: Callback<()>,
    pub on_close: Callback<()>,
}

pub fn names(directory: &Directory, principals: &[Principal]) -> Vec<String> {
    principals.iter().map(|&who| principal_name(directory, who).to_owned()).collect()
}

pub fn as_group(principal: Option<Principal>) -> Option<GroupId> {
    if let Some(Principal::Group(group)) = principal { Some(group) } else { None }
}

/// Who is passed over, under each reason.
pub fn passed_over(directory: &Directory, by_reason: Vec<(String, Vec<Principal>)>) -> Option<AnyView> {
    let total = Some(by_reason.iter().map(|(_, all)| all.len()).sum::<usize>()).filter(|&total| total > 0)?;
    let roll = |(heading, all): (String, Vec<Principal>)| view! { <Roll heading names=names(directory, &all) /> };
    let rolls = by_reason.into_iter().map(roll).collect_view();
    let notice = view! {
        <Notice tone=Tone::Warning>
            <p>{format!("{} passed over.", number(total))}</p>
            {rolls}
        </Notice>
    };
    Some(notice.into_any())
}

#[component]
pub fn GroupField(label: &'static str, chosen: RwSignal<Option<Principal>>) -> impl IntoView {
    let on_pick = move |group| chosen.set(Some(group));
    view! {
        <div class="field">
            {label}
            <PrincipalPicker label placeholder="Choose…" among=Among::Groups glyph=Glyph::GROUP chosen on_pick />
        </div>
    }
}

/// The children are the fields. `deed` is what they ask for, or what is still to be filled in.
#[component]
fn BatchForm(
    title: &'static str,
    job: Job,
    deed: Signal<Result<Deed, &'static str>>,
    children: Children,
) -> impl IntoView {
    let (store, Job { selected, on_staged, on_close }) = (Store::get(), job);
    let overrules = RwSignal::new(false);
    let batch = Memo::new(move |_| {
        let world = store.world.get();
        deed.get().map(|deed| Setting::new(&world, store.me, overrules.get()).work_out(&deed, &selected.get()))
    });
    let actions = Memo::new(move |_| match &*batch.read() {
        Ok(batch) if !batch.actions.is_empty() => Ok(batch.actions.clone()),
        Ok(_) => Err(problem(Error::invalid("everyone is passed over, so there is nothing to do"))),
        Err(prompt) => Err(problem(Error::invalid(*prompt))),
    });
    let included = move || {
        let who = batch.read().as_ref().map_or_else(|_| selected.read().to_vec(), |batch| batch.included.clone());
        let heading = match selected.read().len() {
            all if all == who.len() => format!("{} selected", number(all)),
            all => format!("{} of the {} selected", number(who.len()), number(all)),
        };
        (!who.is_empty()).then(|| view! { <Roll heading names=names(store.world.read().directory(), &who) /> })
    };
    let left_out = move || {
        let (world, Batch { passed_over: all, .. }) = (store.world.get(), batch.get().ok()?);
        let all = all.into_iter().map(|(excuse, all)| (excuse.in_words(world.directory()), all));
        passed_over(world.directory(), all.collect())
    };
    let meets_a_directory = move || {
        let is_owned = |batch: &Batch| batch.passed_over.keys().any(|excuse| matches!(excuse, Excuse::Owned(_)));
        overrules.get() || batch.read().as_ref().is_ok_and(is_owned)
    };
    view! {
        <StageForm title actions=Callback::new(move |()| actions.get()) as_one=true on_staged on_close>
            {children()}
            {included}
            {left_out}
            <Show when=meets_a_directory>
                <Check checked=overrules on_change=move |is_on| overrules.set(is_on)>
                    "Change it all the same, until the next sync"
                </Check>
            </Show>
            <Foreseen actions />
        </StageForm>
    }
}

/// The groups that list any of them, each with how many, the fullest first.
fn groups_listing(directory: &Directory, selected: &[Principal]) -> Vec<(GroupId, usize)> {
    let mut sizes = BTreeMap::<GroupId, usize>::new();
    selected
        .iter()
        .flat_map(|&who| directory.memberships(who))
        .for_each(|&group| *sizes.entry(group).or_default() += 1);
    let mut groups = Vec::from_iter(sizes);
    groups.sort_by_key(|&(group, size)| (Reverse(size), directory.id_of(group)));
    groups
}

#[component]
pub fn RegroupForm(
    job: Job,
    #[prop(optional)] leaves: bool,
    #[prop(optional)] joins: bool,
    /// Whether they leave on a date, and not now.
    #[prop(optional)]
    later: bool,
    /// The group that they most likely leave.
    #[prop(optional_no_strip)]
    likely: Option<GroupId>,
) -> impl IntoView {
    let store = Store::get();
    let held = Memo::new(move |_| groups_listing(store.world.read().directory(), &job.selected.read()));
    let only = if let [(only, _)] = held.get_untracked()[..] { Some(only) } else { None };
    let likely = likely.filter(|&likely| likely != GroupId::EVERYONE).or(only);
    let (from, to) = (store.chosen_principal(likely.map(Principal::Group)), store.chosen_principal(None));
    let end = RwSignal::new(Ok(None));
    let deed = Signal::derive(move || match (as_group(from.get()).filter(|_| leaves), as_group(to.get())) {
        (None, _) if leaves && held.read().is_empty() => Err("none of them is in a group"),
        (None, _) if leaves => Err("choose the group that they leave"),
        (_, None) if joins => Err("choose the group that they join"),
        (_, Some(GroupId::EVERYONE)) => Err("`everyone` is built in, and always holds every user"),
        (from, to) if from == to => Err("choose two different groups"),
        (group, _) if later => Ok(Deed::SetEnd { group, end: end.get()? }),
        (from, to) => Ok(Deed::Regroup { from, to, end: end.get()? }),
    });
    let options = move || {
        let (world, total, chosen, mut held) =
            (store.world.get(), job.selected.read().len(), as_group(from.get()), held.get());
        // The chosen group stays on offer although it may list none of them.
        held.extend(chosen.filter(|&chosen| held.iter().all(|known| known.0 != chosen)).map(|chosen| (chosen, 0)));
        let option = |(group, size): (GroupId, usize)| {
            let id = world.directory().id_of(group).to_owned();
            let label = format!("{id} ({} of {})", number(size), number(total));
            view! { <option value=id prop:selected=chosen == Some(group)>{label}</option> }
        };
        held.into_iter().map(option).collect_view()
    };
    let choose = move |event| {
        from.set(store.world.get_untracked().directory().find_group(&event_target_value(&event)).map(Principal::Group));
    };
    let title = match (leaves, joins) {
        _ if later => "Set the end of a membership",
        (true, true) => "Move between groups",
        (true, false) => "Remove from a group",
        (false, _) => "Add to a group",
    };
    view! {
        <BatchForm title job deed>
            {leaves.then(|| view! {
                <label class="field">
                    "From the group"
                    <select on:change=choose>
                        <option value="">"Choose…"</option>
                        {options}
                    </select>
                </label>
            })}
            {joins.then(|| view! { <GroupField label="To the group" chosen=to /> })}
            {(joins || later).then(|| view! { <UntilField value=end /> })}
            <p class="quiet" hidden=move || !(joins && leaves) || end.get() != Ok(None)>
                "Whoever was to leave the old group on a date leaves the new one then."
            </p>
        </BatchForm>
    }
}

#[component]
pub fn ActivationForm(job: Job, active: bool) -> impl IntoView {
    let (title, what) = match active {
        true => ("Reactivate", "Their groups and entries count again. Their old sessions and tokens stay ended."),
        false => {
            ("Deactivate", "They hold nothing, and their sessions and tokens end. Their groups and entries are kept.")
        }
    };
    view! {
        <BatchForm title job deed=Signal::stored(Ok(Deed::SetActive(active)))>
            <p class="quiet">{what}</p>
        </BatchForm>
    }
}

#[component]
pub fn AccountEndForm(job: Job) -> impl IntoView {
    let end = RwSignal::new(Ok(None));
    let deed = Signal::derive(move || Ok(Deed::SetEnd { group: None, end: end.get()? }));
    view! {
        <BatchForm title="Set the end of their accounts" job deed>
            <p class="quiet">{ACCOUNT_ENDS}</p>
            <UntilField value=end />
        </BatchForm>
    }
}

#[component]
pub fn HandoverForm(job: Job) -> impl IntoView {
    let store = Store::get();
    let standing = store.standing.get_untracked();
    let [may_configure, may_overrule, may_deactivate] =
        [Capability::Configure, Capability::Overrule, Capability::ManagePeople].map(|it| standing.may(it));
    let [masters, memberships, check_outs, deactivates] =
        [may_configure, false, may_overrule, false].map(RwSignal::new);
    let successor = store.chosen_principal(None);
    let deed = Signal::derive(move || {
        let successor = successor.get().ok_or("choose who takes over")?;
        let mut like = Handover::new("", store.world.read().directory().reference(successor));
        (like.masters, like.memberships, like.check_outs) = (masters.get(), memberships.get(), check_outs.get());
        Ok(Deed::HandOver { successor, like, deactivates: deactivates.get() })
    });
    let option = |(is_offered, checked, label): (bool, RwSignal<bool>, &'static str)| {
        is_offered.then(|| view! { <Check checked on_change=move |is_on| checked.set(is_on)>{label}</Check> })
    };
    let options = [
        (may_configure, masters, "Hand over their entries in master ACLs too"),
        (may_configure, memberships, "Hand over their places in groups too"),
        (may_overrule, check_outs, "Release the documents that they have checked out"),
        (may_deactivate, deactivates, "Deactivate them, ending their sessions and tokens"),
    ];
    let denials = Memo::new(move |_| {
        let (world, mut selected) = (store.world.get(), job.selected.read().to_vec());
        selected.sort_unstable();
        let is_theirs = |who| who != store.me.into() && selected.binary_search(&who).is_ok();
        let denies = |policy: &Policy| policy.entries().iter().any(|it| !it.deny.is_empty() && is_theirs(it.principal));
        world.policies().filter(|(_, policy, _)| denies(policy)).map(|(.., uses)| uses).sum::<usize>()
    });
    let is_inactive = move || successor.get().is_some_and(|who| ties::is_inactive(store.world.read().directory(), who));
    view! {
        <BatchForm title="Hand over" job deed>
            <p class="quiet">
                "Their entries go to one successor, whose own entries come first."
                {(!standing.is_administrator).then_some(" Those on what you do not manage stay.")}
            </p>
            <div class="field">
                "Who takes over"
                <PrincipalPicker label="Who takes over" placeholder="Choose…" chosen=successor on_pick=move |who| successor.set(Some(who)) />
            </div>
            <div>{options.map(option)}</div>
            <p class="quiet" hidden=memberships>"What they have through groups does not pass."</p>
            <Show when=move || { denials.get() > 0 }>
                <Notice tone=Tone::Warning>
                    {move || format!("The successor takes their denials on {} too.", count(denials.get(), "element"))}
                    {move || (job.selected.read().len() > 1).then_some(" Where two of them disagree, the one higher in the table stands.")}
                </Notice>
            </Show>
            <Show when=is_inactive>
                <Notice tone=Tone::Warning>"The successor is inactive, and so holds nothing."</Notice>
            </Show>
        </BatchForm>
    }
}
