//! Lists, a page at a time.

use std::ops::Range;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use whocan_core::Error;

use super::extract::parse_query;
use crate::failure::{Failure, Result};

const DEFAULT_LIMIT: u32 = 100;
const MAX_LIMIT: u32 = 1000;

/// How many items a request asks for, if that is a number that it may ask for.
pub fn checked_limit(limit: Option<u32>) -> Result<u32, Error> {
    let limit = Some(limit.unwrap_or(DEFAULT_LIMIT)).filter(|limit| (1..=MAX_LIMIT).contains(limit));
    limit.ok_or_else(|| Error::invalid(format!("`limit` is from 1 to {MAX_LIMIT}")).at("the query"))
}

/// Which part of a list is wanted.
#[derive(Clone, Copy, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Window {
    /// How many items to pass over.
    offset: Option<u32>,
    /// How many items at most.
    #[param(minimum = 1, maximum = 1000, default = 100)]
    limit: Option<u32>,
}

/// Part of a list.
#[derive(Serialize, ToSchema)]
pub struct Page<T> {
    items: Vec<T>,
    /// The length of the whole list, which counts nothing that is hidden from the caller.
    total: usize,
    /// The `offset` of the next page, or `null` after the last.
    next_offset: Option<usize>,
}

impl Window {
    /// The page of `all` that the window shows. Only its items are passed to `show`.
    pub fn page<I, T>(self, all: impl IntoIterator<Item = I>, mut show: impl FnMut(I) -> T) -> Page<T> {
        let (range, mut items, mut total) = (self.range(), Vec::new(), 0);
        for item in all {
            items.extend(range.contains(&total).then(|| show(item)));
            total += 1;
        }
        self.holding(items, total)
    }

    /// The positions that it shows.
    pub fn range(self) -> Range<usize> {
        let start = self.offset.unwrap_or_default() as usize;
        start..start.saturating_add(self.limit.unwrap_or(DEFAULT_LIMIT) as usize)
    }

    /// The page of the items in its range, of a list of that length.
    pub fn holding<T>(self, items: Vec<T>, total: usize) -> Page<T> {
        Page { items, total, next_offset: Some(self.range().end).filter(|&end| end < total) }
    }
}

/// The query of a list that takes nothing but its window.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Unfiltered {}

/// A list's query: its window, and its other parameters.
pub struct Paged<F = Unfiltered>(pub Window, pub F);

impl<F: DeserializeOwned, S: Sync> FromRequestParts<S> for Paged<F> {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        // Parsed apart, because a flattened struct could not refuse a misspelt parameter.
        let pairs = parts.uri.query().unwrap_or_default().split('&');
        let (window, filter): (Vec<_>, Vec<_>) =
            pairs.partition(|pair| matches!(pair.split('=').next(), Some("offset" | "limit")));
        let window: Window = parse_query(&window.join("&"))?;
        checked_limit(window.limit)?;
        Ok(Self(window, parse_query(&filter.join("&"))?))
    }
}
