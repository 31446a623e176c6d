//! The choices about how a file is read. Each is offered once the file has shown that it applies.

use leptos::prelude::*;
use whocan_core::{Code, Directory, Kind};
use whocan_files::{Format, Import};

use crate::platform::api::Outcome;
use crate::platform::browser::encoded;
use crate::widgets::Check;

/// A choice that is on or off: its parameter with the value for on, and its label.
const SWITCHES: [(&str, &str); 5] = [
    ("create_principals=true", "Create users and groups that the file names but that do not exist"),
    ("inside=true", "Apply a folder’s rows to all that it already holds"),
    ("whole_acls=true", "These rows are the whole ACL: an element keeps and copies no other entry"),
    ("reactivate=true", "Make those active again who were deactivated here"),
    ("adopt=namesakes", "Those named as possible namesakes are the same people as in the file"),
];

const MEMBERS: [(&str, &str); 3] =
    [("add", "adds a member"), ("replace", "is a member, and nobody else is"), ("remove", "takes a member out")];

#[derive(Clone, Default, PartialEq)]
pub struct Choices {
    is_on: [bool; SWITCHES.len()],
    /// The first always is.
    is_offered: [bool; SWITCHES.len()],
    /// `None` until it is offered.
    members: Option<String>,
    pub group: String,
    /// Lines such as `Who=principal`.
    pub columns: String,
    /// The unknown words of a matrix, each with its meaning once that has been said.
    pub words: Vec<(String, Option<String>)>,
}

impl Choices {
    pub fn creates_principals(&self) -> bool {
        self.is_on[0]
    }

    /// Forgets what was said of another file.
    pub fn reset(&mut self) {
        *self = Self { is_on: [self.is_on[0], false, false, false, false], ..Self::default() };
    }

    /// Each parameter, after a `&`.
    pub fn query(&self) -> String {
        let switches = SWITCHES.iter().zip(self.is_on).filter(|(_, is_on)| *is_on).map(|((it, _), _)| format!("&{it}"));
        let said = self.words.iter().filter_map(|(word, meaning)| Some((word, meaning.as_ref()?)));
        let words = String::from_iter(said.map(|(word, meaning)| format!("{}={meaning}\n", word.replace('\n', " "))));
        let texts = [
            ("members", self.members.as_deref().unwrap_or_default()),
            ("group", self.group.trim()),
            ("columns", &self.columns),
            ("words", &words),
        ];
        let texts = texts
            .into_iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(key, text)| format!("&{key}={}", encoded(text)));
        switches.chain(texts).collect()
    }

    /// Offers what bears on a matrix that was refused. Its `unknown` words replace any others not yet explained.
    pub fn ask_about(&mut self, unknown: Vec<String>) {
        // A matrix that names PUBLISH is refused without this.
        let [_, inside, ..] = &mut self.is_offered;
        *inside = true;
        self.words.retain(|(_, meaning)| meaning.is_some());
        for word in unknown {
            if self.words.iter().all(|(explained, _)| *explained != word) {
                self.words.push((word, None));
            }
        }
    }

    /// Offers what bears on a file that has been read so. An offer stays, so that no control goes from under the hand.
    pub fn learn_from(&mut self, outcome: &Outcome<Import>, directory: &Directory) {
        let [_, inside, whole_acls, reactivate, adopt] = &mut self.is_offered;
        match outcome {
            Ok(Import { account, bundle }) if account.format != Format::Bundle => {
                *inside |= bundle.elements.iter().any(|element| element.kind == Kind::Folder);
                *whole_acls |= account.counts.entries > 0;
                let is_inactive = |id| directory.find_user(id).is_some_and(|user| !directory.is_active(user));
                let mut left_alone = bundle.users.iter().filter(|user| user.active.is_none() && is_inactive(&user.id));
                *reactivate |= left_alone.any(|user| user.identity().is_none_or(|identity| !identity.deactivated));
                if account.tables.iter().flat_map(|table| &table.columns).any(|column| column.ends_with("member")) {
                    self.members.get_or_insert_default();
                }
            }
            Ok(_) => {}
            Err(problem) => *adopt |= problem.code == Code::Namesake,
        }
    }
}

#[component]
pub fn Offers(choices: RwSignal<Choices>, #[prop(into)] on_change: Callback<()>) -> impl IntoView {
    let switch = move |position: usize| {
        let turn = move |is_on| {
            choices.write().is_on[position] = is_on;
            on_change.run(());
        };
        view! {
            <Show when=move || position == 0 || choices.read().is_offered[position]>
                <Check checked=Signal::derive(move || choices.read().is_on[position]) on_change=turn>
                    {SWITCHES[position].1}
                </Check>
            </Show>
        }
    };
    let choose = move |event| {
        choices.write().members = Some(event_target_value(&event));
        on_change.run(());
    };
    view! {
        {(0..SWITCHES.len()).map(switch).collect_view()}
        <Show when=move || choices.read().members.is_some()>
            <label class="cluster">
                "Each row"
                <select on:change=choose>
                    {MEMBERS.map(|(value, label)| view! { <option value=value>{label}</option> })}
                </select>
            </label>
        </Show>
    }
}
