//! The form that creates a user or group, or changes its id and names.

use leptos::prelude::*;
use whocan_core::{Action, Capability, Directory, Principal, UserUpdate};

use crate::panels::people::{noun, ties};
use crate::platform::nav::Nav;
use crate::store::Store;
use crate::widgets::StageForm;

#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    NewUser,
    NewGroup,
    Existing(Principal),
}

impl Subject {
    /// The id, display name and email address that the form starts with.
    fn fields(self, directory: &Directory) -> [String; 3] {
        let Self::Existing(principal) = self else { return Default::default() };
        let name = match principal {
            Principal::User(user) => directory.user(user).map(|user| &*user.name),
            Principal::Group(group) => directory.group(group).map(|group| &*group.name),
        };
        [directory.id_of(principal), name.unwrap_or_default(), ties::email(directory, principal)].map(str::to_owned)
    }

    /// An edit names only what the reader changed, so that it takes back nobody else's edit.
    fn action(self, directory: &Directory, before: &[String; 3], typed: [String; 3]) -> Action {
        let changed = |new: String, position: usize| (typed[position] != before[position]).then_some(new);
        let [id, name, email] = typed.each_ref().map(|text| text.trim().to_owned());
        match self {
            Self::NewUser => Action::CreateUser { id, name, email },
            Self::NewGroup => Action::CreateGroup { id, name },
            Self::Existing(user @ Principal::User(_)) => Action::UpdateUser {
                id: directory.id_of(user).to_owned(),
                set: UserUpdate { id: changed(id, 0), name: changed(name, 1), email: changed(email, 2), active: None },
            },
            Self::Existing(group) => Action::UpdateGroup {
                id: directory.id_of(group).to_owned(),
                new_id: changed(id, 0),
                name: changed(name, 1),
            },
        }
    }
}

#[component]
pub fn IdentityDialog(subject: Subject, on_close: Callback<()>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let before = subject.fields(store.world.get_untracked().directory());
    let fields @ [id, name, email] = before.clone().map(RwSignal::new);
    let typed = move || fields.map(|field| field.get());
    let actions = Callback::new(move |()| Ok(vec![subject.action(store.world.get().directory(), &before, typed())]));
    let (verb, kind) = match subject {
        Subject::NewUser => ("New", "user"),
        Subject::NewGroup => ("New", "group"),
        Subject::Existing(principal) => ("Edit", noun(principal)),
    };
    // A new user's next need is an invitation, so their page opens there for those who can give one.
    let may_invite = untrack(|| store.lack(Capability::ManageCredentials)).is_none();
    let on_staged = Callback::new(move |()| {
        let who = format!("{kind}:{}", id.get_untracked().trim());
        match subject {
            Subject::Existing(_) => nav.adjust(&[("who", &who)]),
            Subject::NewUser if may_invite => nav.set(&[("who", &who), ("tab", "sign-in")]),
            _ => nav.set(&[("who", &who), ("tab", "")]),
        }
    });
    let help = match subject {
        Subject::NewUser => "What they sign in with, such as ada.okafor.",
        Subject::NewGroup => "What ACLs and files call it, such as copy-desk.",
        Subject::Existing(_) => "Entries and memberships follow a change of id.",
    };
    view! {
        <StageForm title=format!("{verb} {kind}") actions on_staged on_close>
            <label class="field">
                "Id"
                <input required autofocus autocomplete="off" autocapitalize="none" spellcheck="false" bind:value=id />
                <small>{help}</small>
            </label>
            <label class="field">"Display name" <input dir="auto" autocomplete="off" bind:value=name /></label>
            {(kind == "user")
                .then(|| {
                    view! {
                        <label class="field">
                            "Email" <input inputmode="email" autocomplete="off" bind:value=email />
                        </label>
                    }
                })}
        </StageForm>
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{self, user};

    #[test]
    fn a_field_that_was_left_alone_is_not_sent_even_if_it_could_be_trimmed() {
        let repository = fixture::repository();
        let [before, typed] =
            [["bob", "Bob ", ""], ["bob", "Bob ", " bob@example.com"]].map(|all| all.map(str::to_owned));
        let set = UserUpdate { email: Some("bob@example.com".into()), ..UserUpdate::default() };
        assert_eq!(
            Subject::Existing(user(&repository, "bob").into()).action(repository.directory(), &before, typed),
            Action::UpdateUser { id: "bob".into(), set }
        );
    }
}
