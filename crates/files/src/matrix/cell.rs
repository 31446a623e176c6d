//! The words of a cell, such as `RW` or `Author, deny PROTECT`: reading them, and writing an entry in them.

use whocan_core::Permission::{List, Read, Write};
use whocan_core::wording::quote;
use whocan_core::{Entry, Error, Kind, Permission, Permissions, Repository, Role, fold};

/// The cell that takes an entry out. `none` or `-` could as well mean a denial, so only the user can say.
pub const NO_ENTRY: &str = "no entry";

/// What follows it in a cell is denied.
const DENY: &str = "deny";

/// Each stands for as much of its permissions as a kind has.
pub(crate) const SHORTHANDS: [(&str, Permissions); 3] =
    [("R", Permissions::of(&[Read, List])), ("RW", Permissions::of(&[Read, Write, List])), ("Full", Permissions::ALL)];

const SEPARATORS: [char; 5] = [',', ';', '|', '+', '/'];

/// What a cell that is not empty says: one principal's whole entry. The default is [`NO_ENTRY`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cell {
    allow: Permissions,
    role: Option<Role>,
    deny: Permissions,
    /// Those that are written out, which the element must have.
    named: Permissions,
}

impl Cell {
    /// The role that it gives, if it names one.
    pub fn role(&self) -> Option<&Role> {
        self.role.as_ref()
    }

    /// What it allows on an element of this kind.
    pub fn allows(&self, kind: Kind) -> Permissions {
        (self.role().map_or(self.allow, |role| role.on(kind)) & kind.permissions()) - self.deny
    }

    /// What it denies there.
    pub fn denies(&self, kind: Kind) -> Permissions {
        self.deny & kind.permissions()
    }

    /// What it leaves as it is on a document, when it is a folder's and applies to all that the folder holds.
    ///
    /// A folder has no PUBLISH, so `R` in place of `RW` is taken to say nothing of that. [`NO_ENTRY`] leaves nothing.
    pub fn leaves_on_documents(&self) -> Permissions {
        let unsaid = Kind::Document.permissions() - Kind::Folder.permissions() - self.mentions(Kind::Document);
        if *self == Self::default() { Permissions::NONE } else { unsaid }
    }

    fn mentions(&self, kind: Kind) -> Permissions {
        self.allows(kind) | self.denies(kind)
    }

    /// Refuses a cell that asks what an element of this kind cannot have. With `inside`, a folder's documents count.
    pub fn check(&self, kind: Kind, inside: bool) -> Result<(), Error> {
        let below = if inside && kind == Kind::Folder { Kind::Document } else { kind };
        kind.check(self.named - below.permissions()).map_err(|error| match kind {
            Kind::Folder => error.with_hint("apply it to all that the folder holds (`--inside`)"),
            _ => error,
        })?;
        match self.role().filter(|role| (role.on(kind) | role.on(below)).is_empty()) {
            Some(role) => Err(Error::invalid(format!("the role {} gives nothing on a {kind}", quote(&role.name)))),
            None => Ok(()),
        }
    }

    /// Notes a list of permissions and shorthands, and gives what they stand for. `None` if it has another word.
    fn take_list(&mut self, text: &str) -> Option<Permissions> {
        let (mut listed, mut has_shorthand) = (Permissions::NONE, false);
        for word in text.split(is_separator).filter(|word| !word.is_empty()) {
            let shorthand = SHORTHANDS.iter().find(|(known, _)| known.eq_ignore_ascii_case(word));
            // `R,RW,Full` is a row of cells that has lost its columns.
            if shorthand.is_some() && std::mem::replace(&mut has_shorthand, true) {
                return None;
            }
            let permission = Permission::ALL.into_iter().find(|known| known.name().eq_ignore_ascii_case(word));
            listed |= shorthand.map(|&(_, all)| all).or(permission.map(Into::into))?;
            self.named |= Permissions::from_iter(permission);
        }
        Some(listed)
    }
}

/// The words that cells may use: the built-in ones, a repository's roles, and those that the user has explained.
#[derive(Clone)]
pub struct Words {
    roles: Vec<Role>,
    /// By [`key`]. `None` is read as an empty cell.
    explained: Vec<(String, Option<Cell>)>,
}

impl Words {
    /// Those that need no explaining.
    pub fn of(repository: &Repository) -> Self {
        Self { roles: repository.roles(), explained: Vec::new() }
    }

    /// Has a cell that holds just `word` read as `meaning`, which is in known words or is empty.
    pub fn explain(&mut self, word: &str, meaning: &str) -> Result<(), Error> {
        let meaning = meaning.trim();
        let cell = (!meaning.is_empty()).then(|| self.parse(meaning).ok_or_else(|| unknown(meaning))).transpose()?;
        self.explained.insert(0, (key(word), cell));
        Ok(())
    }

    /// What a cell says, or `None` if it leaves the entry alone. The only error is that its words are not known.
    pub fn read(&self, text: &str) -> Result<Option<Cell>, Error> {
        let text = text.trim();
        if text.is_empty() {
            return Ok(None);
        }
        let folded = key(text);
        match self.explained.iter().find(|(word, _)| *word == folded) {
            Some((_, meaning)) => Ok(meaning.clone()),
            None => self.parse(text).map(Some).ok_or_else(|| unknown(text)),
        }
    }

    /// What to offer someone who is choosing a cell for a folder.
    pub fn usual(&self) -> Vec<String> {
        let suits = |role: &&Role| !(role.on(Kind::Folder) | role.on(Kind::Document)).is_empty();
        let roles = self.roles.iter().filter(suits).map(|role| &*role.name);
        let words = SHORTHANDS.iter().map(|&(word, _)| word).chain(roles);
        words.chain(["R deny WRITE", "deny Full", NO_ENTRY]).map(str::to_owned).collect()
    }

    /// Built-in words go before a role's name, so that an export reads back whatever the roles are called.
    fn parse(&self, text: &str) -> Option<Cell> {
        let role = |name: &str| self.roles.iter().find(|role| fold(&role.name) == fold(name)).cloned();
        let in_parts = || {
            let (allowed, denied) = split_at_denial(text);
            let mut cell = Cell::default();
            if let Some(denied) = denied {
                cell.deny = cell.take_list(denied).filter(|denied| !denied.is_empty())?;
            }
            let mut listing = cell.clone();
            match listing.take_list(allowed) {
                Some(allow) => Some(Cell { allow, ..listing }).filter(|cell| *cell != Cell::default()),
                None => Some(Cell { role: Some(role(allowed.trim_end_matches(is_separator))?), ..cell }),
            }
        };
        let nothing = text.eq_ignore_ascii_case(NO_ENTRY).then(Cell::default);
        nothing.or_else(in_parts).or_else(|| Some(Cell { role: Some(role(text)?), ..Cell::default() }))
    }
}

/// A word as it is compared: in any letter case, and however it is spaced or broken into lines.
fn key(word: &str) -> String {
    fold(&Vec::from_iter(word.split_whitespace()).join(" "))
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || SEPARATORS.contains(&character)
}

/// What comes before the word `deny`, and what comes after it if it is there.
fn split_at_denial(text: &str) -> (&str, Option<&str>) {
    let mut start = 0;
    for piece in text.split_inclusive(is_separator) {
        if piece.trim_end_matches(is_separator).eq_ignore_ascii_case(DENY) {
            return (&text[..start], Some(&text[start + piece.len()..]));
        }
        start += piece.len();
    }
    (text, None)
}

fn unknown(text: &str) -> Error {
    Error::invalid(format!("{} is not a known word", quote(text)))
        .with_hint("a cell is `R`, `RW`, `Full`, a role, a list of permissions, `R deny WRITE` or `no entry`")
}

/// A folder's entry in the fewest words that read back as it. It is empty if there is no entry.
pub fn spell(entry: Entry) -> String {
    let words = |permissions: Permissions| {
        let shorthand = SHORTHANDS.iter().find(|&&(_, all)| all & Kind::Folder.permissions() == permissions);
        shorthand.map_or_else(|| permissions.to_string(), |&(word, _)| word.to_owned())
    };
    match (entry.allow.is_empty(), entry.deny.is_empty()) {
        (_, true) => words(entry.allow),
        (true, false) => format!("{DENY} {}", words(entry.deny)),
        (false, false) => format!("{} {DENY} {}", words(entry.allow), words(entry.deny)),
    }
}

/// A column as a spreadsheet names it: `A` for 0, `AA` for 26.
pub fn column_letters(column: usize) -> String {
    let before = (column / 26).checked_sub(1).map(column_letters).unwrap_or_default();
    format!("{before}{}", char::from(b'A' + (column % 26) as u8))
}
