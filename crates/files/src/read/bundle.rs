//! Reading a JSON bundle, with each problem traced back to its line.

use std::cell::LazyCell;
use std::collections::HashMap;
use std::sync::Arc;

use serde_json::value::RawValue;
use whocan_core::{Bundle, Error};

use super::rehearsal::Position;
use super::{Place, Reading};
use crate::{Format, Import};

pub fn recognises(text: &str) -> bool {
    let inside = text.trim_start().strip_prefix('{');
    inside.is_some_and(|inside| inside.trim_start().starts_with(['"', '\'', '}', '/']))
}

pub fn read(reading: &mut Reading<'_>, text: &str) -> Result<Import, Error> {
    let bundle = Arc::new(Bundle::parse(text)?);
    // Only a bundle with a problem pays for being gone through a second time.
    let outline = LazyCell::new(|| Outline::of(text));
    reading.rehearse(&bundle, |position| outline.locate(position))?;
    Ok(Import::new(Format::Bundle, bundle))
}

/// Where each item of a bundle's lists is in its text.
struct Outline<'a> {
    text: &'a str,
    lists: HashMap<String, Vec<&'a RawValue>>,
    line_ends: Vec<usize>,
}

impl<'a> Outline<'a> {
    fn of(text: &'a str) -> Self {
        Self { text, lists: lists(text), line_ends: text.match_indices('\n').map(|(offset, _)| offset).collect() }
    }

    fn locate(&self, position: Position<'_>) -> Option<Place> {
        let item = self.lists.get(position.list)?.get(position.index)?.get();
        let narrower = position.within.and_then(|(key, index)| {
            let lists = lists(item);
            let list = match (key, lists.get("acl"), lists.get("entries")) {
                ("entry", Some(only), None) | ("entry", None, Some(only)) => only,
                _ => lists.get(key)?,
            };
            list.get(index).map(|&inner| inner.get())
        });
        let offset = narrower.unwrap_or(item).as_ptr().addr().checked_sub(self.text.as_ptr().addr())?;
        Some(Place::line(self.line_ends.partition_point(|&end| end < offset) + 1))
    }
}

/// The lists of a JSON object, with each item as a slice of the text.
fn lists(object: &str) -> HashMap<String, Vec<&RawValue>> {
    let values: HashMap<String, &RawValue> = serde_json::from_str(object).unwrap_or_default();
    values.into_iter().filter_map(|(key, value)| Some((key, serde_json::from_str(value.get()).ok()?))).collect()
}
