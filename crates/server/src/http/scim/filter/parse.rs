//! The grammar of RFC 7644, section 3.4.2.2, with each name checked against the schema.

use super::{Comparison, Filter, Path};
use crate::http::scim::refusal::{Mistake, Result, quote};
use crate::http::scim::schema::{self, Attribute, Kind, Shape};

const MAX_BYTES: usize = 4096;

/// How deep brackets may nest.
const MAX_DEPTH: usize = 16;

/// A result whose error is the cause, in words.
type Parsed<T> = std::result::Result<T, String>;

impl Filter {
    pub fn parse(kind: Kind, text: &str) -> Result<Self> {
        let filter = Parser::whole(text, |parser| parser.alternatives(Scope::Search(kind)));
        filter.map_err(|cause| Mistake::Filter.because(format!("the filter {}: {cause}", quote(text))))
    }
}

impl Path {
    /// `None` for the path of something that is not kept.
    pub fn parse(kind: Kind, text: &str) -> Result<Option<Self>> {
        let path = Parser::whole(text, |parser| parser.path(Scope::Resource(kind)));
        path.map_err(|cause| Mistake::Path.because(format!("the path {}: {cause}", quote(text))))
    }
}

/// Where a name is looked up.
#[derive(Clone, Copy)]
enum Scope {
    Resource(Kind),
    /// As a resource, but one search may cover both kinds, so the other's attributes are merely absent.
    Search(Kind),
    Inside(&'static Attribute),
    NotKept,
}

impl Scope {
    /// `None` for an attribute that is no mistake to name, but that never has a value.
    fn resolve(self, name: &str) -> Parsed<Option<&'static Attribute>> {
        let (found, is_absent) = match self {
            Self::Resource(kind) => (kind.attribute(name), schema::is_not_kept(name)),
            Self::Search(kind) => {
                let is_known = Kind::ALL
                    .iter()
                    .any(|kind| kind.attribute(kind.unqualified(name).split('.').next().unwrap_or_default()).is_some());
                (kind.attribute(name), is_known || schema::is_not_kept(name))
            }
            Self::Inside(attribute) => (schema::find(attribute.parts(), name), false),
            Self::NotKept => (None, true),
        };
        if found.is_some() || is_absent { Ok(found) } else { Err(format!("there is no attribute {}", quote(name))) }
    }
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn whole<T>(text: &'a str, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if text.len() > MAX_BYTES {
            return Err(format!("it is longer than {MAX_BYTES} bytes"));
        }
        let mut parser = Self { rest: text, depth: 0 };
        let parsed = rule(&mut parser)?;
        if parser.rest.trim().is_empty() { Ok(parsed) } else { Err(parser.expected("the end")) }
    }

    fn alternatives(&mut self, scope: Scope) -> Parsed<Filter> {
        self.joined("or", Filter::Any, |parser| parser.joined("and", Filter::All, |parser| parser.term(scope)))
    }

    fn joined(
        &mut self,
        keyword: &str,
        join: fn(Vec<Filter>) -> Filter,
        rule: impl Fn(&mut Self) -> Parsed<Filter>,
    ) -> Parsed<Filter> {
        let mut filters = vec![rule(self)?];
        while self.keyword(keyword) {
            filters.push(rule(self)?);
        }
        Ok(if filters.len() == 1 { filters.remove(0) } else { join(filters) })
    }

    fn term(&mut self, scope: Scope) -> Parsed<Filter> {
        let is_negated = self.keyword("not");
        if self.symbol('(') {
            let inner = self.enclosed(scope, ')')?;
            return Ok(if is_negated { Filter::Not(inner.into()) } else { inner });
        }
        if is_negated {
            return Err(self.expected("`(`"));
        }
        let Some(Path { attribute, filter, part }) = self.path(scope)? else {
            return if self.is_at_test() { self.test(None) } else { Ok(Filter::NOTHING) };
        };
        let is_filtered = filter.is_some();
        let inner = match (filter, part) {
            (Some(filter), None) => filter,
            (Some(filter), part) => Filter::All(vec![filter, self.test(part)?]),
            (None, Some(part)) => self.test(Some(part))?,
            // A list that is compared as a whole stands for its values.
            (None, None) => match schema::find(attribute.parts(), "value") {
                Some(value) => self.test(Some(value))?,
                None => return self.test(Some(attribute)),
            },
        };
        Ok(match inner {
            // `eq null`, and `ne` where there is at most one value, hold of what is absent too.
            Filter::Not(test) if !is_filtered && (!attribute.is_list || matches!(*test, Filter::Present(_))) => {
                Filter::Not(Filter::Within(attribute, test).into())
            }
            inner => Filter::Within(attribute, inner.into()),
        })
    }

    fn enclosed(&mut self, scope: Scope, closing: char) -> Parsed<Filter> {
        if self.depth == MAX_DEPTH {
            return Err(format!("brackets nest more than {MAX_DEPTH} deep"));
        }
        self.depth += 1;
        let inner = self.alternatives(scope)?;
        self.depth -= 1;
        if self.symbol(closing) { Ok(inner) } else { Err(self.expected(&format!("`{closing}`"))) }
    }

    fn path(&mut self, scope: Scope) -> Parsed<Option<Path>> {
        let name = match (self.word().ok_or_else(|| self.expected("an attribute"))?, scope) {
            (name, Scope::Resource(kind) | Scope::Search(kind)) => kind.unqualified(name),
            (name, _) => name,
        };
        // The URN of an extension has dots of its own.
        let split = name.split_once('.').filter(|_| !name.contains(':'));
        let (name, mut part) = split.map_or((name, None), |(name, part)| (name, Some(part)));
        let attribute = scope.resolve(name)?;
        let inside = attribute.map_or(Scope::NotKept, Scope::Inside);
        let mut filter = None;
        if part.is_none() && self.symbol('[') {
            filter = Some(self.enclosed(inside, ']')?);
            if self.symbol('.') {
                part = Some(self.word().ok_or_else(|| self.expected("an attribute"))?);
            }
        }
        let part = part.map(|part| inside.resolve(part)).transpose()?.flatten();
        Ok(attribute.map(|attribute| Path { attribute, filter, part }))
    }

    fn is_at_test(&self) -> bool {
        let is_conjunction = |word: &str| word.eq_ignore_ascii_case("and") || word.eq_ignore_ascii_case("or");
        Self { ..*self }.word().is_some_and(|word| !is_conjunction(word))
    }

    /// An operator and its operand, as a test of the attribute.
    fn test(&mut self, attribute: Option<&'static Attribute>) -> Parsed<Filter> {
        let operator = self.word().ok_or_else(|| self.expected("an operator"))?.to_ascii_lowercase();
        let present = attribute.map_or(Filter::NOTHING, Filter::Present);
        let comparison = match &*operator {
            "pr" => return Ok(present),
            "eq" | "ne" => Comparison::Equal,
            "co" => Comparison::Contains,
            "sw" => Comparison::StartsWith,
            "ew" => Comparison::EndsWith,
            "gt" => Comparison::Greater,
            "ge" => Comparison::AtLeast,
            "lt" => Comparison::Less,
            "le" => Comparison::AtMost,
            _ => return Err(format!("there is no operator {}", quote(&operator))),
        };
        let test = match (self.operand()?, attribute) {
            (None, _) if operator == "ne" => return Ok(present),
            (None, _) if matches!(comparison, Comparison::Equal) => Filter::Not(present.into()),
            (None, _) => return Err(format!("`{operator}` cannot compare with null")),
            (Some(_), None) => Filter::NOTHING,
            (Some(operand), Some(attribute)) => match (attribute.shape, comparison, schema::flag(&operand)) {
                (Shape::Flag, Comparison::Equal, Some(flag)) => Filter::Is(attribute, flag),
                (Shape::Flag | Shape::Complex(_), ..) => {
                    return Err(format!("`{}` cannot be tested by `{operator}` {}", attribute.name, quote(&operand)));
                }
                // A name is found as it was sent, although it is kept without the spaces around it.
                (_, Comparison::Equal, _) if attribute.is_key => {
                    Filter::Compare(attribute, comparison, operand.trim().to_owned())
                }
                _ => Filter::Compare(attribute, comparison, operand),
            },
        };
        Ok(if operator == "ne" { Filter::Not(test.into()) } else { test })
    }

    /// A JSON string, or a bare word. `None` is `null`.
    fn operand(&mut self) -> Parsed<Option<String>> {
        if let Some(word) = self.word() {
            return Ok((!word.eq_ignore_ascii_case("null")).then(|| word.to_owned()));
        }
        let mut strings = serde_json::Deserializer::from_str(self.rest).into_iter::<String>();
        let text = strings.next().and_then(|text| text.ok()).ok_or_else(|| self.expected("a value"))?;
        self.rest = &self.rest[strings.byte_offset()..];
        Ok(Some(text))
    }

    fn word(&mut self) -> Option<&'a str> {
        let rest = self.rest.trim_start();
        let end = rest.find(|next: char| next.is_whitespace() || "()[]\"".contains(next)).unwrap_or(rest.len());
        self.rest = &rest[end..];
        (end > 0).then(|| &rest[..end])
    }

    fn keyword(&mut self, keyword: &str) -> bool {
        let mut ahead = Self { ..*self };
        let is_next = ahead.word().is_some_and(|word| word.eq_ignore_ascii_case(keyword));
        if is_next {
            *self = ahead;
        }
        is_next
    }

    fn symbol(&mut self, symbol: char) -> bool {
        let after = self.rest.trim_start().strip_prefix(symbol);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn expected(&self, wanted: &str) -> String {
        match self.rest.trim() {
            "" => format!("expected {wanted}, but it ends"),
            rest => format!("expected {wanted} at {}", quote(rest)),
        }
    }
}
