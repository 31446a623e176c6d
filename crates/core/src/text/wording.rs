//! The small pieces of English that the core, the command line and the console share.

use std::fmt::Display;

pub use crate::text::error::quote;

/// A number with its thousands grouped, such as `12,408`.
pub fn number(value: impl Display) -> String {
    let mut digits = value.to_string();
    for position in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(position, ',');
    }
    digits
}

/// A number and its noun, such as `1 element` or `14 people`.
pub fn count(value: usize, noun: &str) -> String {
    match (value, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        _ if noun == "person" => format!("{} people", number(value)),
        (_, Some(stem)) => format!("{} {stem}ies", number(value)),
        (_, None) => format!("{} {noun}s", number(value)),
    }
}

/// Items joined as in a sentence, such as `READ, WRITE and LIST`.
pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match &items[..] {
        [] => "nothing".to_owned(),
        [only] => only.clone(),
        [rest @ .., last] => format!("{} and {last}", rest.join(", ")),
    }
}

/// An address without the kind where a bare path says as much.
pub fn bare(address: &str) -> &str {
    address.strip_prefix("folder:").or_else(|| address.strip_prefix("document:")).unwrap_or(address)
}

/// Text as one line of at most so many characters, with nothing in it that moves a cursor or turns the writing round.
pub fn one_line(text: &str, most: usize) -> String {
    let turns = |letter: &char| matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let breaks = |letter: char| letter.is_control() || matches!(letter, '\u{2028}' | '\u{2029}');
    let mut letters = text.chars().filter(|it| !turns(it)).map(|letter| if breaks(letter) { ' ' } else { letter });
    let mut line = String::from_iter(letters.by_ref().take(most));
    if letters.next().is_some() {
        line.pop();
        line.push('…');
    }
    line
}
