//! The table of what the selection has now: all, some or none, for each entry.

use leptos::prelude::*;
use whocan_core::wording::{count, number};
use whocan_core::{Effect, Permission, Principal};

use super::census::{Census, Line};
use crate::store::{Shared, Store};
use crate::widgets::{Glyph, Icon, effect_mark, ending_mark, principal_label};

const LINES: usize = 40;

#[component]
pub fn Now(census: Memo<Shared<Census>>, principals: Memo<Vec<Principal>>) -> impl IntoView {
    let world = Store::get().world;
    move || {
        let (census, world, chosen) = (census.get(), world.get(), principals.get());
        let columns = census.supported();
        let share = |mark: AnyView, what: &str, part: usize, permission: Permission| {
            let whole = census.supporting[permission.index()];
            let title = format!("{what} on {} of {}", number(part), count(whole, "element"));
            (part > 0).then(|| {
                view! {
                    <span class="share" class:some=part != whole title=title>
                        {mark}
                        {if part == whole { "all" } else { "some" }}
                    </span>
                }
            })
        };
        let row = |(principal, line): (Principal, Line)| {
            let cell = |permission: Permission| {
                let (allowed, denied) = (line.allowed[permission.index()], line.denied[permission.index()]);
                let ending = line.ending[permission.index()];
                view! {
                    <td>
                        {share(effect_mark(Effect::Allow), "Allowed", allowed - ending, permission)}
                        {share(ending_mark(), "Allowed until a date", ending, permission)}
                        {share(effect_mark(Effect::Deny), "Denied", denied, permission)}
                        {(allowed + denied == 0).then(|| view! { <span class="quiet">"none"</span> })}
                    </td>
                }
            };
            view! {
                <tr class:changed=chosen.contains(&principal)>
                    <th scope="row">{principal_label(world.directory(), principal, false)}</th>
                    {columns.iter().map(cell).collect_view()}
                </tr>
            }
        };
        let restricted = |permission: Permission| {
            let lock = view! { <Icon glyph=Glyph::LOCK /> }.into_any();
            view! { <td>{share(lock, "Restricted", census.restricted[permission.index()], permission)}</td> }
        };
        let more = census.lines.len().saturating_sub(LINES);
        view! {
            <table class="acl census" aria-label="What the selection has now">
                <thead>
                    <tr>
                        <th scope="col">"Who"</th>
                        {columns
                            .iter()
                            .map(|permission| view! { <th scope="col">{permission.name()}</th> })
                            .collect_view()}
                    </tr>
                </thead>
                <tbody>
                    {census.leading(&chosen, LINES).into_iter().map(row).collect_view()}
                    {census
                        .restricted
                        .iter()
                        .any(|&part| part > 0)
                        .then(|| {
                            view! {
                                <tr>
                                    <th scope="row">"Admins only"</th>
                                    {columns.iter().map(restricted).collect_view()}
                                </tr>
                            }
                        })}
                </tbody>
            </table>
            {(more > 0)
                .then(|| {
                    view! { <p class="quiet">{format!("And {} more. Choose one to see its line.", number(more))}</p> }
                })}
        }
        .into_any()
    }
}
