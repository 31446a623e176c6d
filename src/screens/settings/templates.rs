//! What roles and master ACLs share: each is a named template, listed as a card and saved under its name.

use leptos::prelude::*;
use whocan_core::wording::quote;
use whocan_core::{Action, Capability, Error, fold};

use crate::platform::api::{Outcome, problem};
use crate::store::Store;
use crate::widgets::{Button, Glyph, Icon};

/// The actions that save a template as `name`. Saving replaces whatever has that name, so one in `taken` is refused.
pub fn saving(
    save: Action,
    name: &str,
    old: &str,
    taken: &[String],
    delete: fn(String) -> Action,
) -> Outcome<Vec<Action>> {
    if fold(name) == fold(old) {
        return Ok(vec![save]);
    }
    if let Some(other) = taken.iter().find(|other| fold(other) == fold(name)) {
        return Err(problem(Error::conflict(format!("the name {} is taken", quote(other)))));
    }
    Ok([save].into_iter().chain((!old.is_empty()).then(|| delete(old.to_owned()))).collect())
}

fn obstacle(store: Store) -> Signal<Option<String>> {
    Signal::derive(move || store.lack(Capability::Configure))
}

#[component]
pub fn Introduction(text: &'static str, create: &'static str, on_create: Callback<()>) -> impl IntoView {
    view! {
        <div class="spread">
            <p class="quiet">{text}</p>
            <Button obstacle=obstacle(Store::get()) on_press=on_create>
                <Icon glyph=Glyph::PLUS />
                {create}
            </Button>
        </div>
    }
}

/// A template with no `delete` is built in.
#[component]
pub fn Template(name: String, on_edit: Callback<()>, delete: Option<Action>, children: Children) -> impl IntoView {
    let store = Store::get();
    let obstacle = obstacle(store);
    let (edit_label, delete_label) = (format!("Edit {name}"), format!("Delete {name}"));
    let commands = match delete {
        None => view! { <span class="chip">"built in"</span> }.into_any(),
        Some(delete) => view! {
            <Button obstacle on_press=on_edit attr:aria-label=edit_label>
                "Edit…"
            </Button>
            <Button
                class="danger"
                obstacle
                on_press=move |()| store.stage_for_review(delete.clone())
                attr:aria-label=delete_label
            >
                "Delete…"
            </Button>
        }
        .into_any(),
    };
    view! {
        <section class="card stack template" aria-label=name.clone()>
            <div class="spread">
                <h2>
                    <bdi>{name.clone()}</bdi>
                </h2>
                {commands}
            </div>
            {children()}
        </section>
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn save_as(name: &str, old: &str) -> Outcome<usize> {
        let save = Action::SaveMasterAcl { name: name.into(), acl: Vec::new() };
        let taken = ["Desk".to_owned(), "Vault".to_owned()];
        saving(save, name, old, &taken, |name| Action::DeleteMasterAcl { name }).map(|actions| actions.len())
    }

    #[test]
    fn a_new_name_retires_the_old_one_and_never_overwrites_another() {
        assert_eq!([save_as("New", ""), save_as("DESK", "Desk"), save_as("New", "Desk")], [Ok(1), Ok(1), Ok(2)]);
        for old in ["", "Desk"] {
            assert_eq!(save_as("vault", old).unwrap_err().detail, "the name `Vault` is taken");
        }
    }
}
