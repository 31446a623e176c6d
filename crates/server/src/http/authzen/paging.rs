//! Search results a page at a time. A token holds an id, not an offset, so commits between pages repeat or skip nothing.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use whocan_core::Error;

use crate::digest;
use crate::failure::{Failure, Result};

const DEFAULT_LIMIT: u64 = 1000;
const MAX_LIMIT: u64 = 10_000;

#[derive(Default, Deserialize, ToSchema)]
#[schema(as = AuthzenPageRequest)]
pub struct PageRequest {
    /// The `next_token` of the page before, for the same search.
    token: Option<String>,
    /// How many results at most: 1,000 if left out, and never more than 10,000.
    limit: Option<u64>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = AuthzenResults)]
pub struct Results<T> {
    page: PageSummary,
    results: Vec<T>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = AuthzenPage)]
struct PageSummary {
    /// Empty after the last page.
    next_token: String,
    /// How many results this page has.
    count: usize,
    /// How many all pages have together.
    total: usize,
}

/// Where a page of one search starts.
#[derive(Serialize, Deserialize)]
pub struct Cursor {
    /// Part of a digest of the search.
    search: String,
    from: usize,
    limit: u64,
}

impl Cursor {
    /// The page that a request asks for. `search` is its entities.
    pub fn new(search: &impl Serialize, page: Option<PageRequest>) -> Result<Self> {
        let PageRequest { token, limit } = page.unwrap_or_default();
        let search = URL_SAFE_NO_PAD.encode(&digest::of(&serde_json::to_vec(search).map_err(Failure::system)?)[..9]);
        let cursor = match token.filter(|token| !token.is_empty()) {
            None => Self { search, from: 0, limit: DEFAULT_LIMIT },
            Some(token) => Self::decode(&token).filter(|cursor| cursor.search == search).ok_or_else(|| {
                Error::invalid("this is not a token of this search")
                    .at("page.token")
                    .with_hint("start again without one")
            })?,
        };
        Ok(Self { limit: limit.unwrap_or(cursor.limit).min(MAX_LIMIT), ..cursor })
    }

    /// The page of `all`, which is in order of `key`. Only its items are passed to `show`.
    pub fn page<I: Copy, T>(self, all: &[I], key: fn(I) -> usize, show: impl Fn(I) -> T) -> Result<Results<T>> {
        let rest = &all[all.partition_point(|&item| key(item) < self.from)..];
        let results: Vec<T> = rest.iter().copied().take(self.limit as usize).map(show).collect();
        let next = rest.get(results.len()).map(|&item| Self { from: key(item), ..self }.encode());
        let next_token = next.transpose()?.unwrap_or_default();
        Ok(Results { page: PageSummary { next_token, count: results.len(), total: all.len() }, results })
    }

    fn encode(&self) -> Result<String> {
        Ok(URL_SAFE_NO_PAD.encode(serde_json::to_vec(self).map_err(Failure::system)?))
    }

    fn decode(token: &str) -> Option<Self> {
        serde_json::from_slice(&URL_SAFE_NO_PAD.decode(token).ok()?).ok()
    }
}
