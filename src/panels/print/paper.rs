//! Putting a report into the page, where only the printer sees it. The browser does not wait for a reactive update.

use leptos::prelude::document;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Element, HtmlElement};

use super::report::{Part, Report, Table};

const ID: &str = "paper";

pub fn clear() {
    document().get_element_by_id(ID).inspect(|paper| paper.remove());
}

pub fn draw(report: Report) -> Result<(), JsValue> {
    let (Some(root), Some(body)) = (document().document_element(), document().body()) else { return Ok(()) };
    // The margins of a page inherit from the root.
    style(&root, "--report-title", &css_string(&report.title))?;
    style(&root, "--report-edition", &css_string(&report.edition))?;
    let paper = document().create_element("article")?;
    paper.set_id(ID);
    paper.set_class_name(if report.is_wide { "wide" } else { "" });
    add(&paper, "h1", &report.title)?;
    let facts = add(&paper, "dl", "")?;
    for (term, value) in &report.facts {
        add(&facts, "dt", term)?;
        add(&facts, "dd", value)?;
    }
    for part in report.parts {
        match part {
            Part::Note(text) => drop(add(&paper, "p", &text)?),
            Part::Table(table) => draw_table(&paper, table)?,
        }
    }
    add(&paper, "footer", "End of the report.")?;
    body.append_child(&paper).map(drop)
}

fn draw_table(paper: &Element, Table { heading, columns, rows }: Table) -> Result<(), JsValue> {
    let table = add(paper, "table", "")?;
    let (widths, head, body) = (add(&table, "colgroup", "")?, add(&table, "thead", "")?, add(&table, "tbody", "")?);
    let spanning = |section, tag, text| {
        add(&add(section, "tr", "")?, tag, text)?.set_attribute("colspan", &columns.len().to_string())
    };
    // As a row of the head, the heading is repeated on every page.
    spanning(&head, "th", &heading)?;
    if rows.len() == 0 {
        return spanning(&body, "td", "None.");
    }
    let (headings, whole) =
        (add(&head, "tr", "")?, columns.iter().map(|&(_, share)| usize::from(share)).sum::<usize>());
    for (heading, share) in &columns {
        style(&add(&widths, "col", "")?, "width", &format!("{}%", usize::from(*share) * 100 / whole.max(1)))?;
        add(&headings, "th", heading)?;
    }
    for cells in rows {
        let row = add(&body, "tr", "")?;
        // A row may have cells for columns that were left out.
        cells.iter().take(columns.len()).try_for_each(|cell| add(&row, "td", cell).map(drop))?;
    }
    Ok(())
}

fn add(parent: &Element, tag: &str, text: &str) -> Result<Element, JsValue> {
    let child = document().create_element(tag)?;
    child.set_text_content(Some(text));
    parent.append_child(&child).map(|_| child)
}

fn style(element: &Element, property: &str, value: &str) -> Result<(), JsValue> {
    element.unchecked_ref::<HtmlElement>().style().set_property(property, value)
}

/// As much of the text as a margin has room for, with every character escaped.
fn css_string(text: &str) -> String {
    const ROOM: usize = 120;
    let kept = text.chars().take(ROOM).chain(text.chars().nth(ROOM).map(|_| '…'));
    format!("\"{}\"", String::from_iter(kept.map(|character| format!("\\{:x}", u32::from(character)))))
}
