//! Names and messages as plain text, which the store and the screens write alike.

use whocan_core::wording::bare;
use whocan_core::{ElementId, Repository};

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
