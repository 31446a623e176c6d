//! Names and messages as plain text, which the store and the screens write alike.

use whocan_core::wire::Refusal;
use whocan_core::wording::bare;
use whocan_core::{Commit, Directory, ElementId, Origin, Repository};

/// The element's name, or what stands for one on a built-in element.
pub fn element_name(repository: &Repository, id: ElementId) -> &str {
    match id {
        ElementId::CONTENT_ADMIN => "content-admin",
        ElementId::ROOT_FOLDER => "Folders",
        ElementId::ROOT_CATEGORY => "Categories",
        _ => repository.name(id),
    }
}

pub fn element_path(repository: &Repository, id: ElementId) -> String {
    match id {
        ElementId::CONTENT_ADMIN => "content-admin".to_owned(),
        _ => bare(&repository.address(id)).to_owned(),
    }
}

/// The core's one-line messages, as a sentence.
pub fn sentence(message: &str) -> String {
    let mut characters = message.chars();
    let first = characters.next().into_iter().flat_map(char::to_uppercase);
    let stop = if message.ends_with(['.', '?']) { "" } else { "." };
    first.chain(characters).chain(stop.chars()).collect()
}

/// What went wrong, and what to do about it.
pub fn refusal_in_words(refusal: &Refusal) -> String {
    Vec::from_iter([&refusal.detail].into_iter().chain(&refusal.hint).map(|line| sentence(line))).join(" ")
}

/// The log's `user:ada` as a name, if there is still such a user.
pub fn actor_name(directory: &Directory, actor: &str) -> String {
    let id = actor.strip_prefix("user:");
    id.and_then(|id| directory.find_user(id)).map_or(id.unwrap_or(actor), |user| directory.name_of(user)).to_owned()
}

/// Who made a commit, by their present name. Someone who has been deleted is not mistaken for a later namesake.
pub fn author_name(directory: &Directory, commit: &Commit) -> String {
    match commit.origin() {
        Some(Origin::User(user)) if directory.contains(user.into()) => directory.name_of(user).to_owned(),
        Some(Origin::User(_)) => format!("{} (deleted)", commit.actor.strip_prefix("user:").unwrap_or(&commit.actor)),
        _ => actor_name(directory, &commit.actor),
    }
}
