//! The URL is the state: it holds the screen, the element, the person and the filter.

use std::rc::Rc;
use std::str::FromStr;

use leptos::ev::MouseEvent;
use leptos::prelude::*;
use leptos_router::NavigateOptions;
use leptos_router::hooks::{use_location, use_navigate};
use wasm_bindgen::closure::Closure;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Element, HtmlAnchorElement, UrlSearchParams};
use whocan_core::{Directory, ElementId, Principal, Repository};

use crate::platform::shelf::Shelf;

/// Parameters that describe the whole console, and so follow the reader from screen to screen.
const CARRIED: [&str; 3] = ["as", "reachable", "at"];

/// Parameters whose value, if it is a number, is an element's id.
pub const ELEMENT_PARAMETERS: [&str; 5] = ["in", "on", "a", "b", "element"];

/// Parameters that open a pane beside a list.
const PANES: [&str; 2] = ["on", "who"];

/// Up to this width, in pixels, such a pane covers the list. It must match the style sheets.
const NARROW: f64 = 820.0;

/// A parameter and its new value. Empty text removes it.
pub type Setting<'a> = (&'a str, &'a str);

#[derive(Clone, Copy)]
pub struct Nav {
    path: Memo<String>,
    query: Memo<String>,
    fragment: Memo<String>,
    navigate: StoredValue<Rc<Navigate>, LocalStorage>,
}

type Navigate = dyn Fn(&str, NavigateOptions);

impl Nav {
    pub fn provide() -> Self {
        let location = use_location();
        let navigate: Rc<Navigate> = Rc::new(use_navigate());
        let nav = Self {
            path: location.pathname,
            query: location.search,
            fragment: location.hash,
            navigate: StoredValue::new_local(navigate),
        };
        provide_context(nav);
        // The document hears a click before the window, where the router listens.
        let listener = Closure::<dyn Fn(MouseEvent)>::new(move |click| nav.follow_link(&click)).into_js_value();
        let _ = document().add_event_listener_with_callback("click", listener.unchecked_ref());
        nav
    }

    pub fn get() -> Self {
        expect_context()
    }

    pub fn path(self) -> String {
        self.path.get()
    }

    /// What follows the `#`.
    pub fn fragment(self) -> String {
        self.fragment.read().trim_start_matches('#').to_owned()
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

    /// A request's own address.
    pub fn request(self, id: u64) -> String {
        self.screen("/requests", &[("request", &id.to_string())])
    }

    /// An access review's own address.
    pub fn review(self, id: u64) -> String {
        self.screen("/reviews", &[("review", &id.to_string())])
    }

    /// Goes, as a step that Back takes back.
    ///
    /// The step is not left to the router. It skips one whenever its own record of the history ends in the target,
    /// and that record is wrong after a replacement or a jump of several steps.
    pub fn go(self, href: &str) {
        if href != address() {
            let _ = window().history().and_then(|history| history.push_state_with_url(&JsValue::NULL, "", Some(href)));
        }
        self.show(href);
    }

    /// Goes without leaving a step for Back, as suits typing and moving a cursor.
    ///
    /// A pane that covers its list looks like another page, so opening or closing one is a step all the same.
    pub fn replace(self, href: &str) {
        let is_narrow = || window().inner_width().ok().and_then(|width| width.as_f64()).is_some_and(|it| it <= NARROW);
        if has_pane(href) != has_pane(&address()) && is_narrow() { self.go(href) } else { self.show(href) }
    }

    fn show(self, href: &str) {
        self.navigate.get_value()(href, NavigateOptions { scroll: false, replace: true, ..Default::default() });
    }

    /// Takes a plain click on a link within the console. Any other is the browser's.
    fn follow_link(self, click: &MouseEvent) {
        let is_modified = click.ctrl_key() || click.meta_key() || click.shift_key() || click.alt_key();
        let inner = "a[href^='/']:not([href^='//'], [target], [download], [rel~=external])";
        let link = click.target().and_then(|target| target.dyn_into::<Element>().ok()?.closest(inner).ok()?);
        if let Some(link) = link.filter(|_| !is_modified && click.button() == 0 && !click.default_prevented()) {
            click.prevent_default();
            let link = link.unchecked_into::<HtmlAnchorElement>();
            self.go(&(link.pathname() + &link.search() + &link.hash()));
        }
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

/// What the address bar shows after the origin.
fn address() -> String {
    let location = window().location();
    [location.pathname(), location.search(), location.hash()].map(Result::unwrap_or_default).concat()
}

fn has_pane(href: &str) -> bool {
    href.split(['?', '&']).filter_map(|setting| setting.split_once('=')).any(|(key, _)| PANES.contains(&key))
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
