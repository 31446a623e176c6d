//! Names and messages as plain text, which the store and the screens write alike.

use whocan_core::wire::Refusal;
use whocan_core::wording::bare;
use whocan_core::{Commit, Directory, ElementId, Origin, Repository, Timestamp, UserId};

use crate::platform::browser::{exact_time, from_local, last_day};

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

/// Such as `Ada Okafor (ada)`. The marks isolate the name, so that a right-to-left one does not reorder what follows.
pub fn name_and_id(directory: &Directory, user: UserId) -> String {
    match (directory.name_of(user), directory.id_of(user)) {
        (name, id) if name == id => id.to_owned(),
        (name, id) => format!("\u{2068}{name}\u{2069} ({id})"),
    }
}

/// The core's one-line messages, as a sentence.
pub fn sentence(message: &str) -> String {
    let mut characters = message.chars();
    let first = characters.next().into_iter().flat_map(char::to_uppercase);
    let stop = if message.ends_with(['.', '?']) { "" } else { "." };
    first.chain(characters).chain(stop.chars()).collect()
}

/// Such as `until 9 Jan 2027, 00:00 CET`.
pub fn until(end: Timestamp) -> String {
    format!("until {}", exact_time(end))
}

/// One of the core's sentences, with its times in the reader's zone.
pub fn in_local_time(text: &str) -> String {
    with_times(text, &|time| from_utc(time).map(exact_time))
}

/// The same for a sentence about a review, whose dates are chosen as days.
pub fn with_last_days(text: &str) -> String {
    with_times(text, &|time| from_utc(time).map(last_day))
}

fn from_utc(time: &str) -> Option<Timestamp> {
    from_local(&(time.replace(' ', "T") + "Z"))
}

/// The text with each time such as `2027-01-08 23:00 UTC` as `reword` has it. That is not given the zone.
fn with_times(text: &str, reword: &dyn Fn(&str) -> Option<String>) -> String {
    let piece = |piece: &str| {
        let dated = piece.strip_suffix(" UTC")?;
        let (start, time) = ["0000-00-00 00:00:00", "0000-00-00 00:00"].into_iter().find_map(|shape| {
            let (start, time) = dated.split_at_checked(dated.len().checked_sub(shape.len())?)?;
            time.bytes()
                .map(|byte| if byte.is_ascii_digit() { b'0' } else { byte })
                .eq(shape.bytes())
                .then_some((start, time))
        })?;
        Some(start.to_owned() + &reword(time)?)
    };
    text.split_inclusive(" UTC").map(|text| piece(text).unwrap_or_else(|| text.to_owned())).collect()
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
///
/// A change that was requested has two people.
pub fn author_name(directory: &Directory, commit: &Commit) -> String {
    let person = |user: UserId, then: &str| match directory.contains(user.into()) {
        true => directory.name_of(user).to_owned(),
        false => format!("{} (deleted)", then.strip_prefix("user:").unwrap_or(then)),
    };
    let author = match commit.origin() {
        Some(Origin::User(user)) => person(user, &commit.actor),
        _ => actor_name(directory, &commit.actor),
    };
    match commit.approval() {
        Some(approval) => format!("{}, approved by {author}", person(approval.requester, &approval.name)),
        None => author,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_times_are_reworded() {
        let marked = |text| with_times(text, &|time| Some(format!("<{time}>")));
        assert_eq!(
            marked("From 2027-01-08 23:00 UTC to 2027-01-09 07:00:05 UTC."),
            "From <2027-01-08 23:00> to <2027-01-09 07:00:05>."
        );
        for plain in ["", " UTC", "the folder Über 23:00 UTC", "ééééééééééé UTC", "2027-01-08 23:00"] {
            assert_eq!(marked(plain), plain);
        }
    }
}
