//! What a suggestion is and does, in sentences.

use whocan_core::wording::{count, list, number};
use whocan_core::{Permissions, Principal, Repository, Size, Suggestion};

use crate::store::words::element_path;

/// How many of the existing groups within a new one are named.
const NAMED_GROUPS: usize = 3;

pub fn parts(size: Size) -> String {
    list([count(size.groups, "group"), count(size.memberships, "membership"), count(size.entries, "entry")])
}

pub fn too_large(elements: usize, most: usize) -> String {
    let (elements, most) = (number(elements), number(most));
    format!("This changes {elements} ACLs, and the console stages at most {most}. Use whocan suggest-groups.")
}

/// Such as "5 people · allows READ and WRITE · 12 items in /News".
pub fn summary(suggestion: &Suggestion, world: &Repository) -> String {
    let says = |verb, permissions: Permissions| {
        (!permissions.is_empty()).then(|| format!("{verb} {}", list(permissions.iter())))
    };
    let ((allow, deny), size) = (suggestion.permissions(), suggestion.element_count());
    // The marks isolate the path, so that a right-to-left one does not reorder its neighbours.
    let place = format!("\u{2068}{}\u{2069}", element_path(world, suggestion.place()));
    let places = match (size, suggestion.is_all_in_place()) {
        (1, true) => place,
        _ if suggestion.place().is_built_in() => count(size, "item"),
        (_, true) => format!("{} in {place}", count(size, "item")),
        (_, false) => format!("{}, some in {place}", count(size, "item")),
    };
    let parts = [Some(count(suggestion.people().len(), "person")), says("allows", allow), says("denies", deny)];
    Vec::from_iter(parts.into_iter().flatten().chain([places])).join(" · ")
}

/// What taking it does, and what follows from that later.
pub fn change(suggestion: &Suggestion, world: &Repository) -> String {
    let replaced = count(suggestion.people().len() * suggestion.element_count(), "personal entry");
    let entries = count(suggestion.element_count(), "entry");
    if suggestion.existing().is_some() {
        return format!(
            "Everyone in this group has the same entries. It takes the place of {replaced}, and its members stay as \
             they are. Whoever joins it later gets this too, and whoever leaves loses it."
        );
    }
    let groups = Vec::from_iter(suggestion.members().iter().filter(|member| matches!(member, Principal::Group(_))));
    let named = groups.iter().take(NAMED_GROUPS).map(|&&group| world.directory().id_of(group).to_owned());
    let more = (groups.len() > NAMED_GROUPS).then(|| count(groups.len() - NAMED_GROUPS, "other group"));
    let nesting = match groups[..] {
        [] => String::new(),
        _ => format!(" It holds {}, so whoever joins there later gets this too.", list(named.chain(more))),
    };
    let members = count(suggestion.members().len(), "member");
    format!("A new group with {members} and {entries} takes the place of {replaced}.{nesting}")
}

#[cfg(test)]
mod tests {
    use whocan_core::Bundle;

    use super::*;

    /// The words for the one suggestion where five people have the same entry on each of these documents.
    fn worded(team: &str, paths: &[&str]) -> [String; 2] {
        let ids = ["a", "b", "c", "d", "e"];
        let users = ids.map(|id| format!(r#"{{"id": "{id}"}}"#)).join(",");
        let acl = ids.map(|id| format!(r#"{{"principal": "user:{id}", "allow": ["READ"], "deny": ["WRITE"]}}"#));
        let document = |path| format!(r#"{{"kind": "document", "path": "{path}", "acl": [{}]}}"#, acl.join(","));
        let elements = Vec::from_iter(paths.iter().map(document)).join(",");
        let team = Vec::from_iter(team.chars().map(|id| format!(r#""user:{id}""#))).join(",");
        let groups = format!(r#"[{{"id": "team", "members": [{team}]}}]"#);
        let json =
            format!(r#"{{"format": "whocan/1", "users": [{users}], "groups": {groups}, "elements": [{elements}]}}"#);
        let world = Repository::from_bundle(Bundle::parse(&json).unwrap()).unwrap();
        let found = world.suggest_groups();
        [summary, change].map(|words| words(&found.list()[0], &world).replace(['\u{2068}', '\u{2069}'], ""))
    }

    #[test]
    fn a_new_group_says_what_it_replaces_and_which_groups_it_holds() {
        assert_eq!(
            worded("ab", &["/News/x", "/News/y", "/News/Old/z"]),
            [
                "5 people · allows READ · denies WRITE · 3 items in /News",
                "A new group with 4 members and 3 entries takes the place of 15 personal entries. \
                 It holds team, so whoever joins there later gets this too."
            ]
        );
    }

    #[test]
    fn an_existing_group_says_what_joining_it_will_mean() {
        let [summary, change] = worded("abcde", &["/News/x"]);
        assert_eq!(summary, "5 people · allows READ · denies WRITE · /News/x");
        assert!(change.contains("5 personal entries") && change.contains("Whoever joins"), "{change}");
    }
}
