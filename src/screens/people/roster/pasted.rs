//! Reading a pasted list of ids and addresses. Each item names exactly one person or group, or is reported.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use whocan_core::wording::quote;
use whocan_core::{Directory, Error, Principal, fold};

/// Room for over 100,000 addresses with their names.
const MOST_BYTES: usize = 8 << 20;

/// What items are cut at, the surest first. Text is cut only if it names nobody as it is, since an id may hold a comma.
const SEPARATORS: [char; 3] = ['\t', ';', ','];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pasted {
    /// In the order of the list, each once.
    pub found: Vec<Principal>,
    pub unknown: Vec<String>,
    /// Each with what it could mean.
    pub ambiguous: Vec<(String, Vec<String>)>,
}

impl Pasted {
    pub fn read(directory: &Directory, text: &str) -> Result<Self, Error> {
        if text.len() > MOST_BYTES {
            return Err(Error::invalid(format!("the list is over {} MiB; paste it in parts", MOST_BYTES >> 20)));
        }
        let mut reader = Reader { directory, by_email: FxHashMap::default(), pasted: Self::default() };
        for (id, user) in directory.users().filter(|(_, user)| !user.email.is_empty()) {
            reader.by_email.entry(fold(&user.email)).or_default().push(id.into());
        }
        text.split(['\n', '\r']).for_each(|line| reader.read_line(line));
        let Self { mut found, mut unknown, mut ambiguous } = reader.pasted;
        let (mut principals, mut items) = (FxHashSet::default(), FxHashSet::default());
        found.retain(|&principal| principals.insert(principal));
        unknown.retain(|item| items.insert(item.clone()));
        ambiguous.retain(|(item, _)| items.insert(item.clone()));
        Ok(Self { found, unknown, ambiguous })
    }

    /// How many different things the list names.
    pub fn size(&self) -> usize {
        self.found.len() + self.unknown.len() + self.ambiguous.len()
    }
}

struct Reader<'a> {
    directory: &'a Directory,
    by_email: FxHashMap<String, Vec<Principal>>,
    pasted: Pasted,
}

impl Reader<'_> {
    /// A spreadsheet's row may have someone's name beside their address, which is then no miss.
    fn read_line(&mut self, line: &str) {
        let (found, unknown) = (self.pasted.found.len(), self.pasted.unknown.len());
        self.read(line, &SEPARATORS);
        let Pasted { found: all, unknown: missed, .. } = &mut self.pasted;
        let is_a_name =
            |item: &mut String| all[found..].iter().any(|&who| fold(self.directory.name_of(who)) == fold(item));
        missed.extract_if(unknown.., is_a_name).for_each(drop);
    }

    fn read(&mut self, text: &str, separators: &[char]) {
        let item = text.trim_matches(|it: char| it.is_whitespace() || it == '\u{feff}');
        match (&self.meanings(item)[..], separators) {
            _ if item.is_empty() => {}
            ([], &[separator, ref finer @ ..]) => {
                let mut pieces = cut(item, separator).peekable();
                while let Some(piece) = pieces.next() {
                    match pieces.peek().and_then(|next| mailbox(next.trim())) {
                        Some(next) if separator == ',' => self.read_before(piece.trim(), next),
                        _ => self.read(piece, finer),
                    }
                }
            }
            ([], []) if item.contains(' ') && item.split_whitespace().all(|word| word.contains('@')) => {
                item.split_whitespace().for_each(|address| self.read(address, &[]));
            }
            // Quoting shows what cannot be seen, such as a space of no width.
            ([], []) => self.pasted.unknown.push(quote(item).trim_matches('`').to_owned()),
            (&[one], _) => self.pasted.found.push(one),
            (several, _) => self.doubt(item, several, None),
        }
    }

    /// `Okafor, Ada <…>` is one person, and `bob, Ada <…>` is two. Only the name of the address's owner tells which.
    fn read_before(&mut self, item: &str, (name, address): (&str, &str)) {
        let words = |text: &str| BTreeSet::from_iter(fold(text).split([',', ' ']).map(str::to_owned));
        let owners = Vec::from_iter(self.called(address).into_iter().map(|who| words(self.directory.name_of(who))));
        let is_apart = item.contains(['@', ':', '"']) || name.is_empty() || name.starts_with('"');
        if is_apart || owners.contains(&words(name)) {
            self.read(item, &[]);
        } else if !owners.iter().any(|known| words(item).is_subset(known)) {
            match &self.called(item)[..] {
                [] => self.read(item, &[]),
                meanings => self.doubt(item, meanings, Some(format!("the surname of {address}"))),
            }
        }
    }

    fn doubt(&mut self, item: &str, meanings: &[Principal], other: Option<String>) {
        let references = meanings.iter().map(|&who| self.directory.reference(who));
        self.pasted.ambiguous.push((item.to_owned(), references.chain(other).collect()));
    }

    fn meanings(&self, item: &str) -> Vec<Principal> {
        let as_written = self.called(item);
        let unquoted = || item.strip_prefix('"')?.strip_suffix('"');
        match mailbox(item).map(|(_, address)| address).or_else(unquoted).or(item.strip_prefix("mailto:")) {
            Some(inner) if as_written.is_empty() => self.called(inner),
            _ => as_written,
        }
    }

    /// Everyone whose id, reference or address is exactly this, in any letter case.
    fn called(&self, text: &str) -> Vec<Principal> {
        let user = |id| self.directory.find_user(id).map(Principal::User);
        let group = |id| self.directory.find_group(id).map(Principal::Group);
        let by_reference = text.strip_prefix("user:").and_then(user).or(text.strip_prefix("group:").and_then(group));
        let mut all = self.by_email.get(&fold(text)).cloned().unwrap_or_default();
        for principal in [user(text), group(text), by_reference].into_iter().flatten() {
            if !all.contains(&principal) {
                all.push(principal);
            }
        }
        all
    }
}

/// The name and the address of one `Name <address>`.
fn mailbox(item: &str) -> Option<(&str, &str)> {
    let (name, address) = item.strip_suffix('>')?.split_once('<')?;
    let is_one = SEPARATORS.iter().all(|&separator| cut(name, separator).nth(1).is_none());
    is_one.then_some((name.trim(), address.trim()))
}

/// Cuts at each separator that is not within quotes.
fn cut(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    text.split(move |character| {
        is_quoted ^= character == '"';
        character == separator && !is_quoted
    })
}

/// Whether text is a list, and so not something to search for.
pub fn is_list(text: &str) -> bool {
    text.trim().contains(['\n', '\r', '\t', ';', ',', '<'])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::screens::people::office;

    /// Who was found, then `?` and what was not, then `!` and what was ambiguous.
    fn read(text: &str) -> String {
        let repository = office();
        let Pasted { found, unknown, ambiguous } = Pasted::read(repository.directory(), text).unwrap();
        let found = found.into_iter().map(|who| repository.directory().reference(who));
        let ambiguous = ambiguous.into_iter().map(|(item, all)| format!("!{item}={}", all.join("|")));
        Vec::from_iter(found.chain(unknown.into_iter().map(|item| format!("?{item}"))).chain(ambiguous)).join(" ")
    }

    #[test]
    fn lists_are_read_as_mail_programs_and_spreadsheets_write_them() {
        for text in [
            "\u{feff}ADA\r\n\r\nbob@x.org\r\nada\r\n",
            "user:ada, mailto:BOB@x.org,",
            "\"ada\"\t\"bob\"",
            "Okafor, Ada <ada@x.org>; Bob <bob@x.org>",
            "\"Someone, Else; Really\" <ada@x.org>, <bob@x.org>",
            "ada, Bob <bob@x.org>",
            "ada@x.org bob@x.org",
            "Ada Okafor\tada@x.org\nbob\tbob@x.org",
            "Okafor, Ada <ada@x.org>, Robert <bob@x.org>",
        ] {
            assert_eq!(read(text), "user:ada user:bob", "{text}");
        }
    }

    #[test]
    fn nothing_is_guessed() {
        assert_eq!(read("Ada Okafor\nad, bob <bob@y.org>\nad"), "?Ada Okafor ?ad ?bob <bob@y.org>");
        assert_eq!(read("Bob, Al <al@y.org>"), "?Al <al@y.org> !Bob=user:bob|the surname of al@y.org");
        assert_eq!(read("ada\u{200b}"), "?ada\\u{200b}");
        assert_eq!(read("desk;group:desk"), "group:desk !desk=user:desk|group:desk");
        assert_eq!(read("Cy <shared@x.org>"), "!Cy <shared@x.org>=user:cy|user:dee");
    }

    #[test]
    fn a_list_past_the_limit_is_refused() {
        let refusal = Pasted::read(office().directory(), &"a".repeat(MOST_BYTES + 1)).unwrap_err();
        assert!(refusal.message.contains("over 8 MiB"));
    }
}
