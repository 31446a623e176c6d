//! Distinguished names (RFC 4514, and the looser forms before it), compared as a directory compares them.

use whocan_core::wording::quote;
use whocan_core::{Error, fold};

/// The most components that a DN may have.
const MAX_COMPONENTS: usize = 256;

/// A DN without regard to letter case, spacing, escapes or the order within a multi-valued component.
///
/// It is itself a DN, with each part as [`part`] writes it. Identities store it so.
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
                text += if text.is_empty() { "" } else { "," };
                text += &std::mem::take(&mut component).join("+");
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

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// The DN of the entry that holds one. Here and below, a DN is as [`Dn`] has it.
pub fn container(dn: &str) -> &str {
    dn.split_once(',').map_or("", |(_, above)| above)
}

/// The components that name the organisation: the last, and every `dc` before it.
pub fn domain(dn: &str) -> impl Iterator<Item = &str> {
    let components = container(dn).rsplit(',').enumerate();
    components.take_while(|(position, component)| *position == 0 || component.starts_with("dc=")).map(|(_, it)| it)
}

/// The domain as DNS writes it, such as `example.org`.
pub fn dns_domain(dn: &str) -> String {
    Vec::from_iter(container(dn).split(',').filter_map(|component| component.strip_prefix("dc="))).join(".")
}

/// The text as [`Dn`] has it, if it is a DN.
pub fn canonical(text: &str) -> Option<String> {
    Dn::components(text).map(String::from)
}

/// The value of each component, the entry's own first.
pub fn values(dn: &str) -> impl Iterator<Item = String> {
    dn.split(',').filter_map(|component| Some(value(component.split_once('=')?.1)?.0))
}

/// `attribute=value`, with whatever could end a value written as its number.
fn part(attribute: &str, value: &str) -> String {
    let mut part = format!("{attribute}=");
    for character in fold(&value.split_whitespace().collect::<Vec<_>>().join(" ")).chars() {
        if character.is_control() || ",;+\"\\".contains(character) {
            part.extend(character.to_string().bytes().map(|byte| format!("\\{byte:02x}")));
        } else {
            part.push(character);
        }
    }
    part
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
