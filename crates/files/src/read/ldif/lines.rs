//! The syntax of LDIF (RFC 2849): folded lines, comments, and `attribute: value` in its three forms.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use whocan_core::Error;
use whocan_core::wording::quote;

use crate::read::Place;

/// A line with its continuations joined on. It is empty between records.
pub struct Line<'a> {
    pub place: Place,
    /// How many bytes of the file come before its end.
    pub end: usize,
    pub text: Cow<'a, str>,
}

/// The lines of a file, without its comments.
pub fn unfold(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut physical = text.split('\n').enumerate().peekable();
    let mut end = 0;
    let lines = std::iter::from_fn(move || {
        let (index, first) = physical.next()?;
        end += first.len() + 1;
        let mut text = Cow::Borrowed(if first.trim().is_empty() { "" } else { first });
        while let Some((_, more)) = physical.next_if(|(_, next)| !text.is_empty() && next.starts_with(' ')) {
            end += more.len() + 1;
            text.to_mut().push_str(&more[1..]);
        }
        Some(Line { place: Place::line(index + 1), end, text })
    });
    lines.filter(|line| !line.text.starts_with('#'))
}

/// Whether the first thing in the text, apart from a version, is a DN.
pub fn recognises(text: &str) -> bool {
    let lines = unfold(text).filter(|line| !line.text.is_empty()).take(2);
    let mut names = lines.map(|line| Attribute::parse(&line.text).map(|attribute| attribute.name).unwrap_or_default());
    names.find(|name| name != "version").is_some_and(|name| name == "dn")
}

/// For LDIF that is folded in the middle of UTF-8 characters, the same with each such fold moved past its character.
pub fn mend_folds(bytes: &[u8]) -> Option<Vec<u8>> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(1 << 16)]);
    if !recognises(start.trim_start_matches('\u{feff}')) || str::from_utf8(bytes).is_ok() {
        return None;
    }
    let mut mended = Vec::with_capacity(bytes.len());
    for &byte in bytes {
        let fold = [&b"\r\n "[..], b"\n "].into_iter().find(|fold| byte & 0xc0 == 0x80 && mended.ends_with(fold));
        mended.insert(mended.len() - fold.map_or(0, <[u8]>::len), byte);
    }
    str::from_utf8(&mended).is_ok().then_some(mended)
}

pub struct Attribute<'a> {
    /// In lower case.
    pub name: String,
    /// What follows a `;` in the name, such as `lang-ja`.
    pub options: &'a str,
    /// What follows the first colon.
    rest: &'a str,
}

impl<'a> Attribute<'a> {
    pub fn parse(line: &'a str) -> Result<Self, Error> {
        let parsed = line.split_once(':').and_then(|(description, rest)| {
            let (name, options) = description.trim_end().split_once(';').unwrap_or((description.trim_end(), ""));
            let is_name =
                !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._".contains(&byte));
            is_name.then(|| Self { name: name.to_ascii_lowercase(), options, rest })
        });
        // The line is not quoted: it may be the tail of a password.
        parsed.ok_or_else(|| {
            Error::invalid("the line is not `attribute: value`")
                .with_hint("a line that continues the one above starts with one space")
        })
    }

    /// The value as text. It is decoded only when asked for, so photos and passwords never are.
    pub fn value(&self) -> Result<String, Error> {
        Ok(str::from_utf8(&self.bytes()?).map_err(|_| self.fault("is not UTF-8"))?.trim().to_owned())
    }

    pub fn bytes(&self) -> Result<Cow<'a, [u8]>, Error> {
        if self.rest.starts_with('<') {
            return Err(self.fault("is in another file").with_hint("export again with values written out"));
        }
        let Some(encoded) = self.rest.strip_prefix(':') else { return Ok(self.rest.trim().as_bytes().into()) };
        STANDARD.decode(encoded.trim()).map(Cow::Owned).map_err(|_| self.fault("is not valid base64"))
    }

    fn fault(&self, what: &str) -> Error {
        Error::invalid(format!("the value of {} {what}", quote(&self.name)))
    }
}
