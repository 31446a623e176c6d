//! Saying what a table's columns are, over its first rows.

use leptos::prelude::*;
use whocan_files::{COLUMNS, FirstRows};

use super::choices::Choices;

/// What has been said of each column, as the server takes it. One of which nothing is said is left to the server.
fn in_lines(headings: &[String], columns: &[String]) -> String {
    let said =
        headings.iter().zip(columns).filter(|(heading, column)| !heading.trim().is_empty() && !column.is_empty());
    said.map(|(heading, column)| format!("{}={column}\n", heading.replace(['\r', '\n'], " "))).collect()
}

#[component]
pub fn Columns(
    start: FirstRows,
    choices: RwSignal<Choices>,
    /// Told when what is on show is no longer what the file was read with.
    #[prop(into)]
    on_edit: Callback<()>,
    #[prop(into)] on_change: Callback<()>,
) -> impl IntoView {
    let FirstRows { mut rows, guesses, .. } = start;
    let headings = if rows.is_empty() { Vec::new() } else { rows.remove(0) };
    let (columns, group) = (RwSignal::new(guesses), RwSignal::new(choices.read_untracked().group.clone()));
    let heading = |(position, heading): (usize, &String)| {
        let guess = columns.read_untracked().get(position).cloned().unwrap_or_default();
        // The server would read a column that it has guessed, so only `ignore` can pass that over.
        let names = guess.is_empty().then_some(&"").into_iter().chain(COLUMNS);
        let options = names.map(|&name| view! { <option selected={name == guess}>{name}</option> });
        let choose = move |event| {
            columns.write()[position] = event_target_value(&event);
            on_edit.run(());
        };
        view! {
            <th scope="col">
                <label class="field">
                    <bdi>{heading.clone()}</bdi>
                    <select disabled=heading.trim().is_empty() on:change=choose>{options.collect_view()}</select>
                </label>
            </th>
        }
    };
    let header = headings.iter().enumerate().map(heading).collect_view();
    let row = |cells: Vec<String>| view! { <tr>{cells.into_iter().map(|cell| view! { <td dir="auto">{cell}</td> }).collect_view()}</tr> };
    let lacks_group = move || {
        let has = |wanted| columns.read().iter().any(|column| column == wanted);
        has("member") && !has("group")
    };
    let read = move |_| {
        choices.update(|choices| {
            choices.columns = in_lines(&headings, &columns.read());
            choices.group = if lacks_group() { group.get() } else { String::new() };
        });
        on_change.run(());
    };
    view! {
        <p>"Say what each column is."</p>
        <div class="first-rows" tabindex="0" role="group" aria-label="The first rows">
            <table>
                <thead>
                    <tr>{header}</tr>
                </thead>
                <tbody>{rows.into_iter().map(row).collect_view()}</tbody>
            </table>
        </div>
        <div class="cluster">
            <label class="cluster" hidden=move || !lacks_group()>
                "They are members of the group"
                <input autocomplete="off" autocapitalize="none" spellcheck="false" bind:value=group on:input=move |_| on_edit.run(()) />
            </label>
            <button on:click=read>"Read with these columns"</button>
        </div>
    }
}
