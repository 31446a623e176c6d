//! Finding elements by part of their name.

use crate::directory::fold;
use crate::{ElementId, Repository};

/// Text to look for, without regard to letter case or Unicode composition.
#[derive(Clone, Debug)]
pub struct Needle(String);

impl Needle {
    /// Spaces around the text are ignored. Empty text matches everything.
    pub fn new(text: &str) -> Self {
        Self(fold(text.trim()))
    }

    /// Whether `name` holds the text.
    pub fn matches(&self, name: &str) -> bool {
        let needle = self.0.as_bytes();
        let Some(first) = needle.first() else { return true };
        if !name.is_ascii() {
            return fold(name).contains(&self.0);
        }
        let mut windows = name.as_bytes().windows(needle.len());
        windows.any(|window| window[0].to_ascii_lowercase() == *first && window.eq_ignore_ascii_case(needle))
    }
}

impl Repository {
    /// The elements whose name matches, in order of id.
    pub fn search(&self, needle: &Needle) -> Vec<ElementId> {
        self.elements().filter(|&id| !id.is_built_in() && needle.matches(self.name(id))).collect()
    }
}
