//! Where access is wanted, and what can be asked for there.

use whocan_core::Permission::{List, Protect, Publish, Read, Write};
use whocan_core::{ElementId, ElementRef, Kind, Permission, Permissions};

/// What was typed or pasted: a path, a number, or a link into the console.
pub fn typed_place(text: &str) -> Option<ElementRef> {
    let text = text.trim();
    if text.starts_with("http://") || text.starts_with("https://") {
        let parameter = |key| text.split(['?', '&', '#']).find_map(|setting| setting.strip_prefix(key)?.parse().ok());
        return parameter("on=").or_else(|| parameter("in=")).map(|id| ElementId(id).into());
    }
    (!text.is_empty()).then(|| text.into())
}

/// Each permission that can be asked for on this kind, in plain words. What is hidden has no kind.
pub fn offered(kind: Option<Kind>) -> Vec<(Permission, &'static str)> {
    let all = [
        (Read, "Open and read"),
        (List, "See what is inside"),
        (Write, "Add and edit"),
        (Publish, "Publish"),
        (Protect, "Manage access"),
    ];
    // A folder stands for its documents too.
    let supported = kind.filter(|&kind| kind != Kind::Folder).map_or(Permissions::ALL, Kind::permissions);
    all.into_iter().filter(|&(permission, _)| supported.contains(permission)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_names_what_it_has_chosen_or_else_what_it_has_open() {
        let id = |id| Some(ElementRef::Id(ElementId(id)));
        assert_eq!(typed_place(" https://whocan.example/?in=12&on=345&tab=acl "), id(345));
        assert_eq!(typed_place("http://localhost:8080/?in=12#top"), id(12));
        assert_eq!(typed_place("https://whocan.example/people?version=3&in=types"), None);
        assert_eq!(typed_place("/Finance/Q&A?on=3"), Some(ElementRef::Path("/Finance/Q&A?on=3".into())));
        assert_eq!([typed_place("77"), typed_place("  ")], [id(77), None]);
    }
}
