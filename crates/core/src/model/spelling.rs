//! When two spellings are one name, and when they only look as if they were.

use std::borrow::Cow;

use icu_normalizer::{ComposingNormalizerBorrowed, DecomposingNormalizerBorrowed};

/// The form in which ids are compared: without regard to Unicode composition, and with letter case folded as Unicode
/// folds it.
pub fn fold(id: &str) -> String {
    // The capital of the dotless ı is that of i, but they are different letters.
    through_capitals(id, 'ı')
}

/// The key under which a role, master ACL or guardrail is stored. Unlike [`fold`], it takes ı for i.
pub(crate) fn stored_key(name: &str) -> String {
    through_capitals(name, '\0')
}

/// Going through capitals joins the forms that lowering alone keeps apart, such as ß and ss, or σ and ς.
fn through_capitals(text: &str, spared: char) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let mut lowered = String::with_capacity(text.len());
    for letter in DecomposingNormalizerBorrowed::new_nfd().normalize_iter(text.chars()).flat_map(char::to_lowercase) {
        if letter == spared {
            lowered.push(letter);
        } else {
            lowered.extend(letter.to_uppercase().flat_map(char::to_lowercase));
        }
    }
    composed(&lowered).into_owned()
}

/// The text with each letter and its accents as one character where there is one, as keyboards type it.
pub fn composed(text: &str) -> Cow<'_, str> {
    match text.is_ascii() {
        true => text.into(),
        false => ComposingNormalizerBorrowed::new_nfc().normalize_iter(text.chars()).collect(),
    }
}

/// The name composed and decomposed, as far as that spells it differently.
pub(crate) fn other_spellings(name: &str) -> Vec<String> {
    if name.is_ascii() {
        return Vec::new();
    }
    let apart = DecomposingNormalizerBorrowed::new_nfd().normalize_iter(name.chars()).collect();
    [composed(name).into_owned(), apart].into_iter().filter(|other| other != name).collect()
}

/// Whether the character takes no room: a soft hyphen, a joiner, a filler, or a mark of direction or of variation.
pub(crate) fn is_invisible(character: char) -> bool {
    matches!(character,
        '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}' | '\u{180b}'..='\u{180f}'
        | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{3164}'
        | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{ffa0}' | '\u{e0000}'..='\u{e0fff}')
}

/// Writes what the eye makes of a name: no letter case, nothing invisible, and one plain space between words.
pub(crate) fn write_look(name: &str, look: &mut String) {
    look.clear();
    let folded;
    let name = if name.is_ascii() {
        name
    } else {
        folded = fold(&name.replace(is_invisible, ""));
        &folded
    };
    for word in name.split_whitespace() {
        look.push_str(if look.is_empty() { "" } else { " " });
        look.push_str(word);
    }
    look.make_ascii_lowercase();
}

#[cfg(test)]
mod tests {
    use unicode_normalization::UnicodeNormalization;

    use super::{fold, stored_key};

    /// The first versions made keys with this other library, whose tables are larger.
    #[test]
    fn every_character_has_the_key_that_it_was_stored_under() {
        let assigned = ('\0'..='\u{2FFFF}').filter(|&it| unicode_normalization::char::is_public_assigned(it));
        for chunk in Vec::from_iter(assigned).chunks(64) {
            let text = String::from_iter(chunk.iter().flat_map(|&it| [it, '\u{301}', '\u{323}', it]));
            let lowered =
                text.nfd().flat_map(char::to_lowercase).flat_map(char::to_uppercase).flat_map(char::to_lowercase);
            assert_eq!(stored_key(&text), String::from_iter(lowered.nfc()));
            assert_eq!(fold(&text) == stored_key(&text), !text.contains('ı'));
        }
    }

    #[test]
    fn letter_case_folds_as_in_unicode() {
        for (one, other) in [("Straße", "STRASSE"), ("ẞ", "ss"), ("ΟΔΟΣ", "οδος"), ("Zoë", "zoe\u{308}"), ("I", "i")]
        {
            assert_eq!(fold(one), fold(other));
        }
        for (one, other) in [("sıla", "sila"), ("sıla", "SILA"), ("İ", "i"), ("é", "e")] {
            assert_ne!(fold(one), fold(other));
        }
    }
}
