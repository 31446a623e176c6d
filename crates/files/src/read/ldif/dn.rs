//! Distinguished names (RFC 4514, and the looser forms before it), compared as a directory compares them.

use whocan_core::wording::quote;
use whocan_core::{Error, fold};

/// The most components that a DN may have.
const MAX_COMPONENTS: usize = 256;

/// A DN without regard to letter case, spacing, escapes or the order within a multi-valued component.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Dn(Vec<Vec<(String, String)>>);

impl Dn {
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::components(text).map(Self).ok_or_else(|| {
            Error::invalid(format!("{} is not a DN", quote(text)))
                .with_hint(format!("a DN is up to {MAX_COMPONENTS} parts such as `cn=Ada`, separated by commas"))
        })
    }

    fn components(mut rest: &str) -> Option<Vec<Vec<(String, String)>>> {
        let (mut components, mut component) = (Vec::new(), Vec::new());
        while !rest.is_empty() && components.len() + component.len() < MAX_COMPONENTS {
            let (attribute, tail) =
                rest.split_once('=').filter(|(attribute, _)| !attribute.contains([',', ';', '+']))?;
            let (value, separator, tail) = value(tail.trim_start())?;
            component.push((attribute.trim().to_ascii_lowercase(), comparable(&value)));
            if separator != Some(b'+') {
                component.sort();
                components.push(std::mem::take(&mut component));
            }
            rest = tail;
        }
        (rest.is_empty() && component.is_empty()).then_some(components)
    }

    /// Whether the entry is named by this value of this attribute.
    pub fn is_named_by(&self, attribute: &str, value: &str) -> bool {
        self.0.first().is_some_and(|first| first.contains(&(attribute.to_owned(), comparable(value))))
    }
}

fn comparable(value: &str) -> String {
    fold(&value.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// The value that the text starts with, the separator that ends it, and what follows.
fn value(text: &str) -> Option<(String, Option<u8>, &str)> {
    let mut is_quoted = text.starts_with('"');
    let (mut value, mut bytes) = (Vec::new(), text.bytes().enumerate().skip(usize::from(is_quoted)));
    while let Some((offset, byte)) = bytes.next() {
        match byte {
            b'\\' => {
                // The space of a final `\ ` has been trimmed away, and counts for nothing.
                let escaped = bytes.next().map_or(b' ', |(_, escaped)| escaped);
                let digit = |byte: u8| char::from(byte).to_digit(16);
                value.push(match digit(escaped) {
                    Some(high) => (high * 16 + digit(bytes.next()?.1)?) as u8,
                    None => escaped,
                });
            }
            b'"' if is_quoted => is_quoted = false,
            b',' | b';' | b'+' if !is_quoted => {
                return Some((String::from_utf8(value).ok()?, Some(byte), &text[offset + 1..]));
            }
            _ => value.push(byte),
        }
    }
    Some((String::from_utf8(value).ok().filter(|_| !is_quoted)?, None, ""))
}
