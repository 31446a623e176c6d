//! What a row of the list says about its element.

use std::collections::HashMap;
use std::sync::Mutex;

use leptos::prelude::*;
use whocan_core::wording::{count, number};
use whocan_core::{ElementId, Kind, Permission, PolicyId};

use super::Browser;
use crate::panels::drift::Drift;
use crate::platform::browser::exact_time;
use crate::store::{Shared, Store};
use crate::widgets::{Badge, Glyph, Icon, held, kind_name};

#[derive(Clone, Copy)]
pub struct Cells {
    store: Store,
    browser: Browser,
    /// Filled as rows come on screen, and emptied when the world changes.
    readers: Memo<Shared<Mutex<HashMap<PolicyId, u32>>>>,
}

impl Cells {
    pub fn new(store: Store, browser: Browser) -> Self {
        let readers = Memo::new(move |_| {
            store.world.read();
            Shared::new(Mutex::default())
        });
        Self { store, browser, readers }
    }

    /// Whether the console knows what the person on show holds here. A manager's copy does only where they manage.
    fn is_known(self, id: ElementId) -> bool {
        self.store.view.read().user() == self.store.me || self.store.may_inspect(id)
    }

    /// Whether the person on show holds nothing here.
    pub fn is_closed(self, id: ElementId) -> bool {
        self.browser.is_personal.get() && self.is_known(id) && self.store.view.read().permissions(id).is_empty()
    }

    pub fn badges(self, id: ElementId) -> AnyView {
        let (world, committed) = (self.store.world.get(), self.store.committed.get());
        let done = if self.store.moment.read().is_some() { &world } else { &committed };
        let is_staged = (world.policy(id), world.parent(id), world.name(id), world.details(id))
            != (done.policy(id), done.parent(id), done.name(id), done.details(id));
        let is_link_only = self.store.is_viewing_as() && self.store.barrier(id).is_some();
        let details = done.details(id);
        let badges = [
            (is_staged, Badge::STAGED),
            (is_link_only, Badge::LINK_ONLY),
            (details.checked_out_by.is_some(), Badge::CHECKED_OUT),
            (details.published.is_some(), Badge::PUBLISHED),
        ];
        let shown = badges.into_iter().filter(|badge| badge.0);
        shown.map(|(_, badge)| badge.draw()).collect_view().into_any()
    }

    pub fn access(self, id: ElementId) -> AnyView {
        let world = self.store.world.get();
        if !self.browser.is_personal.get() {
            let count = || world.audiences(Permission::Read, &[id]).into_iter().sum();
            let readers = self.readers.get();
            let readers = readers.lock().map(|mut known| *known.entry(world.policy_id(id)).or_insert_with(count));
            number(readers.unwrap_or_default()).into_any()
        } else if self.is_known(id) {
            held(self.store.view.read().permissions(id), world.kind(id).map(Kind::permissions).unwrap_or_default())
        } else {
            view! { <span title="Seeing other people's access needs PROTECT here.">"not known"</span> }.into_any()
        }
    }

    pub fn acl(self, id: ElementId) -> AnyView {
        let world = self.store.world.get();
        let Some(policy) = world.policy(id).filter(|_| self.store.may_view_acl(id)) else { return "hidden".into_any() };
        let container =
            world.parent(id).filter(|&parent| self.store.may_view_acl(parent)).and_then(|parent| world.kind(parent));
        let (class, text) = match (Drift::of(&world, id), container) {
            (Drift::NoAcl, _) => ("caution", "no ACL".to_owned()),
            (Drift::Same, Some(container)) => ("", format!("same as {}", kind_name(container))),
            (Drift::Differs { added, removed }, Some(_)) => {
                let part = |sign, cells: usize| if cells == 0 { String::new() } else { format!(" {sign}{cells}") };
                ("caution", format!("differs{}{}", part('+', added), part('−', removed)))
            }
            _ => ("", count(policy.entries().len(), "entry")),
        };
        let restricted = (!policy.restricted.is_empty()).then(|| {
            let words = format!("restricted: {}", policy.restricted);
            let brief = match policy.restricted.iter().count() {
                ..=2 => policy.restricted.to_string(),
                several => count(several, "permission"),
            };
            view! {
                <span class="chip" title=words.clone()>
                    <Icon glyph=Glyph::LOCK />
                    <span class="unseen">{words.clone()}</span>
                    <span aria-hidden="true">{brief}</span>
                </span>
            }
        });
        let ends = policy.ends().iter().map(|end| end.at).min().map(|first| {
            let words = format!("Has end dates, the first on {}", exact_time(first));
            view! {
                <span class="chip badge ends" role="img" aria-label=words.clone() title=words>
                    <Icon glyph=Glyph::CLOCK />
                </span>
            }
        });
        view! {
            <span class=class>{text}</span>
            {ends}
            {restricted}
        }
        .into_any()
    }
}
