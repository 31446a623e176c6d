//! Turning bytes into text with `\n` for every line end.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use whocan_core::Error;
use whocan_core::wording::quote;

use super::foreign::WHAT_IS_READ;
use super::{Findings, Place};

const SAVE_AS_UTF_8: &str = "save the file as UTF-8";

/// The text, and the name of its encoding.
pub fn decode<'a>(bytes: &'a [u8], findings: &mut Findings) -> Result<(Cow<'a, str>, String), Error> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(Error::invalid("the file is in UTF-32").with_hint(SAVE_AS_UTF_8));
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let body = &bytes[mark..];
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(body) else {
        let message = format!("the file is in {}, but this line is not", encoding.name());
        return Err(Error::invalid(message).with_hint(SAVE_AS_UTF_8).at(first_malformed_line(encoding, body)));
    };
    let text = tidy(text);
    if let Some((before, _)) = text.split_once('\0') {
        return Err(Error::invalid("the file is not text: it holds a zero byte")
            .with_hint(WHAT_IS_READ)
            .at(format!("line {}", line_ends(before.as_bytes()) + 1)));
    }
    // Nothing in a file tells one code page from another, so the person is shown what came out.
    if encoding == WINDOWS_1252
        && let Some((index, line)) = text.lines().enumerate().find(|(_, line)| !line.is_ascii())
    {
        let advice = format!("not UTF-8, so read as Windows-1252; if {} looks wrong, {SAVE_AS_UTF_8}", quote(line));
        findings.warn(Place::line(index + 1), advice);
    }
    let name = if encoding == WINDOWS_1252 { "Windows-1252" } else { encoding.name() };
    Ok((text, format!("{name}{}", if mark > 0 { " with a byte-order mark" } else { "" })))
}

pub fn line_ends(text: &[u8]) -> usize {
    text.iter().filter(|&&byte| byte == b'\n').count()
}

/// The encoding of a file with no byte-order mark.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    // Headers and keys are ASCII, which in UTF-16 has a zero for every other byte.
    let start = &bytes[..bytes.len().min(1024)];
    let zeros = |offset| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let mostly = |here: usize, there: usize| here * 8 > start.len() && here > there * 8;
    // One whole UTF-8 character makes a file UTF-8: reading a mixture as a code page would garble that name.
    let has_utf_8 = || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    match (zeros(0), zeros(1)) {
        (even, odd) if mostly(odd, even) => UTF_16LE,
        (even, odd) if mostly(even, odd) => UTF_16BE,
        (0, 0) if bytes.is_ascii() || has_utf_8() => UTF_8,
        _ => WINDOWS_1252,
    }
}

fn first_malformed_line(encoding: &'static Encoding, mut bytes: &[u8]) -> String {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (mut buffer, mut line, mut previous) = ([0; 4096], 1, 0);
    loop {
        let (result, read, written) = decoder.decode_to_utf8_without_replacement(bytes, &mut buffer, true);
        for &byte in &buffer[..written] {
            line += usize::from(byte == b'\r' || byte == b'\n' && previous != b'\r');
            previous = byte;
        }
        if result != DecoderResult::OutputFull {
            return format!("line {line}");
        }
        bytes = &bytes[read..];
    }
}

/// Evens out line ends, and drops a second byte-order mark and the end-of-file mark of DOS.
fn tidy(text: Cow<'_, str>) -> Cow<'_, str> {
    let inner = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if inner.len() == text.len() && !text.contains('\r') {
        return text;
    }
    let mut even = String::with_capacity(inner.len());
    for line in inner.split_inclusive('\n') {
        // A program that writes `\r\n` to a text stream on Windows produces `\r\r\n`, which is still one line end.
        let body = line.strip_suffix('\n').map_or(line, |body| body.trim_end_matches('\r'));
        for (position, part) in body.split('\r').enumerate() {
            even.push_str(if position == 0 { "" } else { "\n" });
            even.push_str(part);
        }
        even.push_str(if body.len() < line.len() { "\n" } else { "" });
    }
    even.into()
}
