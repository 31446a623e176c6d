//! Light, dark, or whichever the system prefers.

use leptos::prelude::document;

use crate::platform::browser::lasting_storage;

const KEY: &str = "whocan.theme";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Theme {
    System,
    Light,
    Dark,
}

impl Theme {
    pub const ALL: [Self; 3] = [Self::System, Self::Light, Self::Dark];

    pub fn name(self) -> &'static str {
        match self {
            Self::System => "system",
            Self::Light => "light",
            Self::Dark => "dark",
        }
    }

    pub fn stored() -> Self {
        let stored = lasting_storage().and_then(|storage| storage.get_item(KEY).ok()?);
        Self::ALL.into_iter().find(|theme| stored.as_deref() == Some(theme.name())).unwrap_or(Self::System)
    }

    pub fn apply(self) {
        let _ = document().document_element().map(|root| root.set_attribute("data-theme", self.name()));
    }

    pub fn choose(self) {
        let _ = lasting_storage().map(|storage| storage.set_item(KEY, self.name()));
        self.apply();
    }
}
