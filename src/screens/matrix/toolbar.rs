//! The controls that choose what the matrix shows.

use leptos::prelude::*;
use rustc_hash::FxHashSet;
use whocan_core::{Kind, Principal};
use whocan_files::matrix::{Showing, most_named};

use super::export;
use super::grid::GRID;
use super::report::report;
use super::sheet::{MAX_COLUMNS, Sheet};
use super::tree::Openness;
use crate::panels::print::{PrintButton, Printable};
use crate::platform::browser::focus;
use crate::widgets::{ElementPicker, Glyph, Icon, Menu, MenuItem, PrincipalPicker, Segment};

#[component]
pub fn Toolbar(sheet: Sheet) -> impl IntoView {
    let Sheet { store, nav, toasts, .. } = sheet;
    let show = move |showing: Showing, setting: &'static str, label: &'static str| {
        let is_on = Signal::derive(move || sheet.showing.get() == showing);
        view! { <Segment is_on on_press=move |()| nav.set(&[("show", setting)])>{label}</Segment> }
    };
    let go_to = move |folder| {
        sheet.go_to(folder);
        request_animation_frame(|| focus(GRID));
    };
    let selected = move || sheet.area().map(|area| area.columns);
    let no_selection = Signal::derive(move || selected().is_none().then(|| "Select a cell first.".to_owned()));
    let hide = move |()| untrack(selected).into_iter().for_each(|columns| sheet.hide_columns(columns));
    let keep = move |()| {
        let matrix = sheet.matrix.get_untracked();
        untrack(selected).into_iter().for_each(|columns| sheet.set_columns(&matrix.principals()[columns]));
    };
    let choose = move |principals: Vec<Principal>| match &principals[..] {
        [] => toasts.say("Nobody has an entry there."),
        some => sheet.set_columns(some),
    };
    let named_there = move |()| {
        let (world, rows) = (store.world.get_untracked(), sheet.rows.get_untracked());
        let rows = untrack(|| sheet.area()).map_or(&[][..], |area| &rows[area.rows]).iter().filter(|row| row.is_known);
        let named = FxHashSet::from_iter(
            rows.filter_map(|row| world.policy(row.folder)).flat_map(|it| it.entries()).map(|it| it.principal),
        );
        choose(most_named(&world).into_iter().filter(|who| named.contains(who)).collect());
    };
    let named_most = move |()| choose(most_named(&store.world.get_untracked()).into_iter().take(MAX_COLUMNS).collect());
    let face = |label: &'static str| {
        move || {
            view! {
                {label}
                <Icon glyph=Glyph::CHEVRON_DOWN />
            }
        }
    };
    view! {
        <div class="bar">
            <h1>"Matrix"</h1>
            <div class="segments" role="group" aria-label="Show">
                {show(Showing::Entries, "", "Entries")}
                {show(Showing::Effective, "effective", "Effective access")}
            </div>
            <PrintButton label="Print the matrix" printable=Printable::new(move || report(sheet)).offer() />
            <ElementPicker label="Go to a folder" kinds=&[Kind::Folder] on_pick=go_to />
            <PrincipalPicker label="Add a column" glyph=Glyph::PLUS on_pick=move |who| sheet.go_to_column(who) />
            <div class="words">
                <button on:click=move |_| nav.set(&[("open", Openness::ALL)])>"Expand all"</button>
                <button on:click=move |_| nav.set(&[("open", "")])>"Collapse all"</button>
                <Menu label="Columns" face=face("Columns")>
                    <MenuItem obstacle=no_selection on_press=hide>"Hide the selected columns"</MenuItem>
                    <MenuItem obstacle=no_selection on_press=keep>"Keep only the selected columns"</MenuItem>
                    <MenuItem obstacle=no_selection on_press=named_there>"Show all named on these folders"</MenuItem>
                    <MenuItem on_press=named_most>{format!("Show all who are named, up to {MAX_COLUMNS}")}</MenuItem>
                    <MenuItem on_press=move |()| nav.set(&[("columns", "")])>"Show the few named most"</MenuItem>
                </Menu>
                <Menu label="Export" face=face("Export")>
                    <MenuItem on_press=move |()| export::as_csv(sheet)>"What is shown, as CSV"</MenuItem>
                    <MenuItem on_press=move |()| export::as_workbook(sheet)>"What is shown, for Excel"</MenuItem>
                </Menu>
            </div>
        </div>
    }
}
