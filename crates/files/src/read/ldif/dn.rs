//! Distinguished names (RFC 4514, and the looser forms before it), compared as a directory compares them.

use whocan_core::wording::quote;
use whocan_core::{Error, fold};

/// The most components that a DN may have.
const MAX_COMPONENTS: usize = 256;

/// A DN without regard to letter case, spacing, escapes or the order within a multi-valued component.
///
/// It is one string, with each part as [`part`] writes it, and a comma after each component.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Dn(Box<str>);

impl Dn {
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::components(text).map(Self).ok_or_else(|| {
            Error::invalid(format!("{} is not a DN", quote(text)))
                .with_hint(format!("a DN is up to {MAX_COMPONENTS} parts such as `cn=Ada`, separated by commas"))
        })
    }

    fn components(mut rest: &str) -> Option<Box<str>> {
        let (mut text, mut components, mut component) = (String::new(), 0, Vec::new());
        while !rest.is_empty() && components + component.len() < MAX_COMPONENTS {
            let (attribute, tail) =
                rest.split_once('=').filter(|(attribute, _)| !attribute.contains([',', ';', '+']))?;
            let (value, separator, tail) = value(tail.trim_start())?;
            component.push(part(&attribute.trim().to_ascii_lowercase(), &value));
            if separator != Some(b'+') {
                component.sort();
                text += &std::mem::take(&mut component).join("+");
                text.push(',');
                components += 1;
            }
            rest = tail;
        }
        (rest.is_empty() && component.is_empty()).then(|| text.into())
    }

    /// Whether the entry is named by this value of this attribute.
    pub fn is_named_by(&self, attribute: &str, value: &str) -> bool {
        let wanted = part(attribute, value);
        self.0.split(',').take(1).flat_map(|first| first.split('+')).any(|part| part == wanted)
    }
}

/// `attribute=value`, with no comma or plus sign. No other white space is left, so that can stand for those two.
fn part(attribute: &str, value: &str) -> String {
    let value = fold(&value.split_whitespace().collect::<Vec<_>>().join(" "));
    format!("{attribute}={}", value.replace(',', "\n").replace('+', "\t"))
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
