//! The list as a spreadsheet.

use leptos::prelude::*;
use whocan_core::{ElementId, Permission};

use super::Browser;
use crate::store::{Extract, Rights, Store};

/// Saves the rows on show. A cell that the reader may not see is left empty.
pub fn export(store: Store, browser: Browser) {
    let (world, view, listed) = (store.viewed_world.get(), store.view.get(), browser.rows.get());
    let is_personal = browser.is_personal.get();
    let readers = if is_personal { Vec::new() } else { world.audiences(Permission::Read, &listed) };
    let access = if is_personal { format!("{} can", world.directory().id_of(view.user())) } else { "readers".into() };
    let (query, person) = (browser.query.get(), world.directory().id_of(view.user()));
    let extract = Extract::of(query.shelf.title(&world))
        .within(&world, query.shelf.element())
        .filtered(query.deep.then_some("with all inside"))
        .filtered(browser.reach.read().is_some().then(|| format!("within reach of {person}")))
        .matching(&query.text)
        .partial(store.sees_only_part());
    let (name, committed) = (store.file_name(extract), store.committed.get());
    let row = move |(index, id): (usize, ElementId)| {
        let (policy, rights) = (world.policy(id)?, Rights { committed: &committed, me: store.me });
        let access = match readers.get(index) {
            Some(readers) => readers.to_string(),
            None if view.user() == store.me || rights.may_inspect(id) => view.permissions(id).to_string(),
            None => String::new(),
        };
        let (entries, restricted) = match &policy.acl {
            _ if !rights.may_view_acl(id) => Default::default(),
            Some(acl) => (acl.entries().len().to_string(), policy.restricted.to_string()),
            None => ("no ACL".to_owned(), policy.restricted.to_string()),
        };
        Some(vec![policy.kind.to_string(), world.path(id), access, entries, restricted])
    };
    let rows = listed.items().enumerate().filter_map(row);
    store.save_csv(&name, &["kind", "path", &access, "entries", "restricted"], Box::new(rows));
}
