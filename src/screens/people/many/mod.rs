//! What can be done to the people and groups that are selected.

mod batch;
mod forms;
mod invite;
mod merge;

use leptos::prelude::*;
use whocan_core::{Capability, GroupId, Principal};

pub use self::forms::ACCOUNT_ENDS;
use self::forms::{AccountEndForm, ActivationForm, HandoverForm, Job, RegroupForm};
use self::invite::InviteDialog;
pub use self::merge::MergeDialog;
use crate::store::{Shared, Store};
use crate::widgets::{Button, Glyph, Icon, Menu, MenuItem};

type Selected = Memo<Shared<Vec<Principal>>>;

#[derive(Clone, Copy, PartialEq)]
enum Command {
    Add,
    Move,
    Remove,
    Merge,
    HandOver,
    Deactivate,
    Reactivate,
    Invite,
    EndMembership,
    EndAccount,
}

impl Command {
    const ALL: [(Self, &str); 10] = [
        (Self::Add, "Add to a group…"),
        (Self::Move, "Move…"),
        (Self::Remove, "Remove from a group…"),
        (Self::Merge, "Merge…"),
        (Self::HandOver, "Hand over…"),
        (Self::Deactivate, "Deactivate…"),
        (Self::Reactivate, "Reactivate…"),
        (Self::Invite, "Invite…"),
        (Self::EndMembership, "Set a membership’s end date…"),
        (Self::EndAccount, "Set the accounts’ end date…"),
    ];

    fn is_usual(self) -> bool {
        !matches!(self, Self::Reactivate | Self::EndMembership | Self::EndAccount)
    }

    /// Why the signed-in user may not, whoever is selected.
    fn lack(self, store: Store) -> Option<String> {
        match self {
            Self::HandOver => store.obstacle_to_manage(),
            Self::Invite => store.lack(Capability::ManageCredentials),
            _ => store.lack(Capability::ManagePeople),
        }
    }

    /// Why it makes no sense for this selection.
    fn misfit(self, selected: &[Principal]) -> Option<&'static str> {
        let has_people = || selected.iter().any(|who| matches!(who, Principal::User(_)));
        match self {
            _ if selected.is_empty() => Some("Select someone first."),
            Self::Merge => two_groups(selected).is_none().then_some("Select exactly two groups."),
            Self::Deactivate | Self::Reactivate | Self::Invite | Self::EndAccount if !has_people() => {
                Some("This is for people, not groups.")
            }
            _ => None,
        }
    }
}

fn two_groups(selected: &[Principal]) -> Option<[GroupId; 2]> {
    match *selected {
        [Principal::Group(one), Principal::Group(other)] => Some([one, other]),
        _ => None,
    }
}

/// A menu of every command, and where there is room, a button for each usual one that fits the selection.
#[component]
pub fn Commands(
    selected: Selected,
    /// The group that the table is narrowed to, which is most likely the one to leave.
    filtered_by: Signal<Option<GroupId>>,
    #[prop(into)] on_staged: Callback<()>,
) -> impl IntoView {
    let (store, open) = (Store::get(), RwSignal::new(None));
    let obstacle = move |command: Command| {
        Signal::derive(move || command.lack(store).or_else(|| command.misfit(&selected.read()).map(str::to_owned)))
    };
    let button = move |(command, label): (Command, &'static str)| {
        let obstacle = obstacle(command);
        view! {
            <Show when=move || command.is_usual() && obstacle.read().is_none()>
                <Button class="shortcut" on_press=move |()| open.set(Some(command))>
                    {label}
                </Button>
            </Show>
        }
    };
    let item = move |(command, label): (Command, &'static str)| {
        view! {
            <MenuItem obstacle=obstacle(command) on_press=move |()| open.set(Some(command))>
                {label}
            </MenuItem>
        }
    };
    let on_close = Callback::new(move |()| open.set(None));
    let job = Job { selected, on_staged, on_close };
    let dialog = move |command: Command| match command {
        Command::Add => view! { <RegroupForm job joins=true /> }.into_any(),
        Command::Move => view! { <RegroupForm job joins=true leaves=true likely=filtered_by.get() /> }.into_any(),
        Command::Remove => view! { <RegroupForm job leaves=true likely=filtered_by.get() /> }.into_any(),
        Command::EndMembership => {
            view! { <RegroupForm job leaves=true later=true likely=filtered_by.get() /> }.into_any()
        }
        Command::EndAccount => view! { <AccountEndForm job /> }.into_any(),
        Command::HandOver => view! { <HandoverForm job /> }.into_any(),
        Command::Deactivate => view! { <ActivationForm job active=false /> }.into_any(),
        Command::Reactivate => view! { <ActivationForm job active=true /> }.into_any(),
        Command::Invite => view! { <InviteDialog selected=selected.get() on_close /> }.into_any(),
        Command::Merge => {
            let mut groups = two_groups(&selected.read()).map_or([None; 2], |groups| groups.map(Some));
            let world = store.world.get();
            groups.sort_by_key(|group| group.map(|group| world.directory().users_in(group).len()));
            view! { <MergeDialog groups on_staged=Callback::new(move |_| on_staged.run(())) on_close /> }.into_any()
        }
    };
    view! {
        <div class="commands">
            {Command::ALL.map(button)}
            <Menu label="Actions on the selection" face=|| ("Actions", view! { <Icon glyph=Glyph::CHEVRON_DOWN /> })>
                {Command::ALL.map(item)}
            </Menu>
        </div>
        {move || open.get().map(|command| untrack(|| dialog(command)))}
    }
}
