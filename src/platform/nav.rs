//! The URL is the state: it holds the screen, the element, the person and the filter.

use std::rc::Rc;
use std::str::FromStr;

use leptos::prelude::*;
use leptos_router::NavigateOptions;
use leptos_router::hooks::{use_location, use_navigate};
use web_sys::UrlSearchParams;
use whocan_core::{Directory, ElementId, Principal, Repository};

use crate::platform::shelf::Shelf;

/// Parameters that describe the whole console, and so follow the reader from screen to screen.
const CARRIED: [&str; 3] = ["as", "reachable", "at"];

/// Parameters whose value, if it is a number, is an element's id.
pub const ELEMENT_PARAMETERS: [&str; 5] = ["in", "on", "a", "b", "element"];

/// A parameter and its new value. Empty text removes it.
pub type Setting<'a> = (&'a str, &'a str);

#[derive(Clone, Copy)]
pub struct Nav {
    path: Memo<String>,
    query: Memo<String>,
    navigate: StoredValue<Rc<Navigate>, LocalStorage>,
}

type Navigate = dyn Fn(&str, NavigateOptions);

impl Nav {
    pub fn provide() -> Self {
        let location = use_location();
        let navigate: Rc<Navigate> = Rc::new(use_navigate());
        let nav = Self { path: location.pathname, query: location.search, navigate: StoredValue::new_local(navigate) };
        provide_context(nav);
        nav
    }

    pub fn get() -> Self {
        expect_context()
    }

    pub fn path(self) -> String {
        self.path.get()
    }

    /// A parameter's value. The router's own map decodes twice, which would spoil a name with `%` in it.
    pub fn param(self, key: &str) -> Option<String> {
        UrlSearchParams::new_with_str(&self.query.read()).ok()?.get(key)
    }

    /// A parameter that wakes its readers only when it changes itself.
    pub fn watch<T: FromStr + PartialEq + Send + Sync + 'static>(self, key: &'static str) -> Memo<Option<T>> {
        Memo::new(move |_| self.param(key)?.parse().ok())
    }

    /// This screen, with some parameters changed.
    pub fn here(self, settings: &[Setting]) -> String {
        href(&self.path.read(), &self.query.read(), settings)
    }

    /// A screen from its start, keeping only the parameters that are carried.
    pub fn screen(self, path: &str, settings: &[Setting]) -> String {
        let carried = CARRIED.map(|key| (key, self.param(key).unwrap_or_default()));
        let carried = carried.iter().map(|(key, value)| (*key, value.as_str()));
        href(path, "", &carried.chain(settings.iter().copied()).collect::<Vec<_>>())
    }

    /// The content browser with an element in the inspector, on the given tab or the default one.
    pub fn element(self, repository: &Repository, id: ElementId, tab: &str) -> String {
        let shelf = Shelf::showing(repository, id).to_string();
        self.screen("/", &[("in", &shelf), ("on", &id.to_string()), ("tab", tab)])
    }

    /// A user's or group's page.
    pub fn principal(self, directory: &Directory, principal: Principal) -> String {
        self.screen("/people", &[("who", &directory.reference(principal))])
    }

    pub fn go(self, href: &str) {
        self.navigate.get_value()(href, NavigateOptions { scroll: false, ..Default::default() });
    }

    /// Goes without leaving a step for Back, as suits typing and moving a cursor.
    pub fn replace(self, href: &str) {
        self.navigate.get_value()(href, NavigateOptions { scroll: false, replace: true, ..Default::default() });
    }

    /// Changes parameters of this screen, as a step that Back takes back.
    pub fn set(self, settings: &[Setting]) {
        self.go(&untrack(|| self.here(settings)));
    }

    /// Changes parameters of this screen in place.
    pub fn adjust(self, settings: &[Setting]) {
        self.replace(&untrack(|| self.here(settings)));
    }
}

fn href(path: &str, query: &str, settings: &[Setting]) -> String {
    let Ok(parameters) = UrlSearchParams::new_with_str(query) else { return path.to_owned() };
    for &(key, value) in settings {
        if value.is_empty() { parameters.delete(key) } else { parameters.set(key, value) }
    }
    match String::from(parameters.to_string()) {
        query if query.is_empty() => path.to_owned(),
        query => format!("{path}?{query}"),
    }
}

/// A switch as a parameter's value.
pub fn flag(on: bool) -> &'static str {
    if on { "true" } else { "" }
}
