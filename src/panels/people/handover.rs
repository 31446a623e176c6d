//! The form for when someone leaves: their entries go to a successor, and perhaps their groups too.

use leptos::prelude::*;
use whocan_core::Permission::Protect;
use whocan_core::wording::{count, list};
use whocan_core::{Acl, Action, Capability, Error, Handover, Principal, UserUpdate};

use super::mentions::elements_naming;
use super::{directory_obstacle, ties};
use crate::panels::review::{LockOut, Summary};
use crate::platform::api::problem;
use crate::store::Store;
use crate::store::words::sentence;
use crate::widgets::{Check, Notice, PrincipalPicker, StageForm, Tone, principal_name, quoted};

/// What is to be done besides handing over the entries on elements.
#[derive(Clone, Copy, Default)]
struct Extras {
    masters: bool,
    memberships: bool,
    check_outs: bool,
    deactivate: bool,
}

#[component]
pub fn HandoverDialog(principal: Principal, on_close: Callback<()>) -> impl IntoView {
    let store = Store::get();
    let world = store.world.get_untracked();
    let name = principal_name(world.directory(), principal).to_owned();
    let may_edit_directory = directory_obstacle(store).get_untracked().is_none();
    let elements = Memo::new(move |_| elements_naming(store, principal));
    // How many entries the reader may not change, and why not the first.
    let barred = Memo::new(move |_| {
        let elements = elements.read();
        let mut obstacles = elements.iter().filter_map(|&id| store.obstacle(Protect, id));
        obstacles.next().map(|first| (1 + obstacles.count(), first))
    });
    let movable = move || elements.read().len() - barred.get().map_or(0, |(size, _)| size);
    let masters = world.master_acls().filter(|master| may_edit_directory && master.acl.names(principal)).count();
    let names_them = |&(folder, list): &(_, &Acl)| list.names(principal) && store.obstacle(Protect, folder).is_none();
    let lists = untrack(|| world.all_new_documents().filter(names_them).count());
    let groups = world.directory().memberships(principal).len();
    let may_overrule = store.standing.get_untracked().may(Capability::Overrule);
    let is_held = |&id: &_| world.details(id).checked_out_by.map(Principal::User) == Some(principal);
    let check_outs = if may_overrule { world.elements().filter(is_held).count() } else { 0 };
    let can_deactivate = matches!(principal, Principal::User(user) if world.directory().is_active(user));

    let (successor, extras) = (
        store.chosen_principal(None),
        RwSignal::new(Extras { masters: may_edit_directory, check_outs: may_overrule, ..Extras::default() }),
    );
    let actions = Callback::new(move |()| {
        let refuse = |why: &str| Err(problem(Error::invalid(why)));
        let successor = match successor.get() {
            None => return refuse("choose who takes over"),
            Some(same) if same == principal => return refuse("choose someone else to take over"),
            Some(successor) => successor,
        };
        let (world, extras) = (store.world.get(), extras.get());
        let directory = world.directory();
        let mut handover = Handover::new(directory.reference(principal), directory.reference(successor));
        (handover.masters, handover.memberships, handover.check_outs) =
            (extras.masters, extras.memberships, extras.check_outs);
        let has_more = extras.masters && masters > 0 || extras.memberships || extras.check_outs && check_outs > 0;
        if movable() + lists == 0 && !has_more && !extras.deactivate {
            return refuse("there is nothing here that you can hand over");
        }
        let set = UserUpdate { active: Some(false), ..UserUpdate::default() };
        let deactivation = Action::UpdateUser { id: directory.id_of(principal).to_owned(), set };
        Ok(Vec::from_iter([Action::HandOver(handover)].into_iter().chain(extras.deactivate.then_some(deactivation))))
    });
    let effect = move || match actions.run(()).and_then(|actions| store.try_out(&actions)) {
        Ok(preview) => view! {
            <Summary comparison=preview.beyond(&store.world.get()) />
            <LockOut after=preview.after.clone() />
        }
        .into_any(),
        Err(problem) => view! { <p class="quiet">{quoted(&sentence(&problem.detail))}</p> }.into_any(),
    };
    let option = move |is_offered: bool, field: fn(&mut Extras) -> &mut bool, label: String| {
        let checked = Signal::derive(move || *field(&mut extras.get()));
        is_offered.then(|| {
            view! {
                <Check checked on_change=move |is_on| *field(&mut extras.write()) = is_on>
                    {label}
                </Check>
            }
        })
    };
    let options = [
        option(
            masters > 0,
            |extras| &mut extras.masters,
            format!("Hand over their entries in {} too", count(masters, "master ACL")),
        ),
        option(
            may_edit_directory && groups > 0,
            |extras| &mut extras.memberships,
            format!("Hand over their place in {} too", count(groups, "group")),
        ),
        option(
            check_outs > 0,
            |extras| &mut extras.check_outs,
            format!("Release the {} that they have checked out", count(check_outs, "document")),
        ),
        option(
            may_edit_directory && can_deactivate,
            |extras| &mut extras.deactivate,
            "Deactivate them, ending their sessions and tokens".into(),
        ),
    ];
    let summary = move || match movable() {
        0 if barred.read().is_some() => String::new(),
        0 if store.sees_only_part() => "No ACL that you can see names them directly.".to_owned(),
        0 => "No element’s ACL names them directly.".to_owned(),
        size => {
            format!("Their entries on {} go to the successor, whose own entries come first.", count(size, "element"))
        }
    };
    let cautions = move || {
        let world = store.world.get();
        let denies = |&&id: &&_| world.policy(id).is_some_and(|policy| !policy.entry(principal).deny.is_empty());
        let denials = elements.read().iter().filter(denies).count();
        let is_inactive = successor.get().is_some_and(|successor| ties::is_inactive(world.directory(), successor));
        let cautions = [
            (denials > 0).then(|| format!("takes their denials on {} too", count(denials, "element"))),
            is_inactive.then(|| "is inactive, and so holds nothing".to_owned()),
        ];
        let cautions: Vec<_> = cautions.into_iter().flatten().collect();
        (!cautions.is_empty())
            .then(|| view! { <Notice tone=Tone::Warning>"The successor "{list(cautions)}"."</Notice> })
    };
    view! {
        <StageForm title=format!("Hand over from {name}") actions on_close>
            <p hidden=move || summary().is_empty()>{summary}</p>
            {(lists > 0).then(|| view! { <p>{format!("The successor takes their place for new documents in {}.", count(lists, "folder"))}</p> })}
            {move || {
                barred
                    .get()
                    .map(|(size, why)| {
                        view! {
                            <Notice tone=Tone::Warning>
                                {format!("Their entries on {} stay. {why}", count(size, "element"))}
                            </Notice>
                        }
                    })
            }}
            <PrincipalPicker label="Who takes over" chosen=successor on_pick=move |who| successor.set(Some(who)) />
            <div>{options}</div>
            {cautions}
            <div class="card stack" role="status">
                {effect}
            </div>
        </StageForm>
    }
}
