//! The one way in: telling what a file is from its content, and handing it to that format's reader.

mod bundle;
mod choices;
mod findings;
mod foreign;
mod ldif;
mod people;
mod rehearsal;
mod successors;
mod table;
mod text;

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use whocan_core::bundle::BundleElement;
use whocan_core::wording::number;
use whocan_core::{Bundle, ElementId, ElementRef, Error, Principal, Repository, Timestamp, fold};

pub use self::choices::{Choices, Members, ReadOptions};
use self::findings::{Findings, Place};
use crate::{Account, Counts, FirstRows, Format, Import, MAX_FILE_BYTES};

/// The most lines of delimited text or LDIF, and the most rows of a workbook.
const MAX_ROWS: usize = 20_000_000;

/// How far reading has got. Only the ratio means anything, and it never goes back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// The part that is done.
    pub done: u64,
    /// The whole.
    pub total: u64,
}

/// Reads a table, workbook, LDIF file or bundle, and checks it against the repository.
///
/// The content decides the format. `file_name` only chooses the complaint about content that fits none.
/// An error is the first problem in the file, and its `others` are the rest.
///
/// Problems name and suggest whatever is in the repository, so check first that the caller may import.
///
/// ```
/// use whocan_core::Repository;
/// use whocan_files::{ReadOptions, read};
///
/// let (file, repository) = (b"Group;Member\r\neditors;user:ada\r\n", Repository::new());
/// let refusal = read(file, None, &repository, ReadOptions::default(), |_| {}).unwrap_err();
/// assert_eq!(refusal.to_string(), "line 2: no group `editors`");
///
/// let import = read(file, None, &repository, ReadOptions { create_principals: true }, |_| {})?;
/// assert_eq!(import.account.counts.to_string(), "1 user, 1 group and 1 membership");
/// # Ok::<(), whocan_core::Error>(())
/// ```
pub fn read(
    bytes: &[u8],
    file_name: Option<&str>,
    repository: &Repository,
    options: ReadOptions,
    progress: impl FnMut(Progress),
) -> Result<Import, Error> {
    read_with(bytes, file_name, repository, &options.into(), progress)
}

/// As [`read`], with every choice.
pub fn read_with(
    bytes: &[u8],
    file_name: Option<&str>,
    repository: &Repository,
    choices: &Choices,
    mut progress: impl FnMut(Progress),
) -> Result<Import, Error> {
    let mut reading = Reading::new(repository, choices, &mut progress);
    let outcome = reading.file(bytes, file_name).inspect(|import| successors::warn(&mut reading, import));
    let mut import = reading.findings.conclude(outcome)?;
    import.account.counts.removed_memberships = reading.removed;
    progress(Progress { done: STEPS, total: STEPS });
    Ok(import)
}

/// The words of a matrix that [`read_with`] would refuse, for the user to explain in [`Choices::words`].
///
/// It is `None` if the file has no matrix.
pub fn unknown_words(bytes: &[u8], repository: &Repository, choices: &Choices) -> Option<Vec<String>> {
    let mut progress = |_| {};
    let mut reading = Reading::new(repository, choices, &mut progress);
    // Whatever else is wrong with the file is for reading it to say.
    drop(reading.file(bytes, None));
    let mut seen = BTreeSet::new();
    Some(reading.unknown_words?.into_iter().filter(|word| seen.insert(fold(word))).collect())
}

/// The header and first rows of a table. In a workbook it is the first whose header is not understood, if there is one.
pub fn first_rows(bytes: &[u8]) -> Result<FirstRows, Error> {
    if bytes.starts_with(ZIP) {
        return table::first_rows_of_workbook(bytes);
    }
    text::decode(bytes, &mut Findings::default()).map(|(text, _)| table::first_rows_of_text(&text))
}

/// Whether the file may be a table with an `until` column, which is all that [`Choices::zone`] bears on.
pub fn may_have_ends(bytes: &[u8]) -> bool {
    // Of a workbook, only one sheet's first rows are at hand.
    bytes.starts_with(ZIP) || first_rows(bytes).is_ok_and(|start| start.guesses.iter().any(|column| column == "until"))
}

/// The attributes to ask a directory for, so that its entries can be read.
pub fn ldap_attributes() -> Vec<&'static str> {
    ldif::attributes().collect()
}

/// How a workbook starts.
const ZIP: &[u8] = b"PK\x03\x04";

/// Progress is told in this many steps.
const STEPS: u64 = 1000;

/// The steps that going through the file takes. The rest are for checking it against the repository.
const SCANNING_STEPS: u64 = 700;

/// What every format's reader works with. A reader returns an error only when it cannot go on.
struct Reading<'a> {
    repository: &'a Repository,
    choices: &'a Choices,
    now: Timestamp,
    findings: Findings,
    /// Those who administer or audit, once that has been asked.
    appointed: OnceCell<BTreeSet<Principal>>,
    /// How many memberships the file ends.
    removed: usize,
    /// The cells of a matrix that were not understood. `None` until a matrix is met.
    unknown_words: Option<Vec<String>>,
    progress: &'a mut dyn FnMut(Progress),
    done: u64,
}

impl<'a> Reading<'a> {
    fn new(repository: &'a Repository, choices: &'a Choices, progress: &'a mut dyn FnMut(Progress)) -> Self {
        let (findings, appointed, unknown_words) = Default::default();
        let now = choices.now.unwrap_or_else(|| jiff::Timestamp::now().as_second());
        Self { repository, choices, now, findings, appointed, removed: 0, unknown_words, progress, done: 0 }
    }

    fn file(&mut self, bytes: &[u8], file_name: Option<&str>) -> Result<Import, Error> {
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(too_large(format!("the file is larger than {} GiB", MAX_FILE_BYTES >> 30)));
        }
        foreign::refuse_binary(bytes)?;
        let not_a_directory = || Error::invalid("a sync reads LDIF, and this is not").with_hint("import it instead");
        if bytes.starts_with(ZIP) {
            return if self.is_sync() { Err(not_a_directory()) } else { table::read_workbook(self, bytes) };
        }
        let mended = ldif::mend_folds(bytes);
        let (text, encoding) = text::decode(mended.as_deref().unwrap_or(bytes), &mut self.findings)?;
        let format = format_of(&text, file_name, self.choices)?;
        if self.is_sync() && format != Format::Ldif {
            return Err(not_a_directory());
        }
        if self.choices.members == Members::Remove && format != Format::Csv {
            return Err(nobody_to_remove());
        }
        if format != Format::Bundle && text::line_ends(text.as_bytes()) > MAX_ROWS {
            return Err(too_large(format!("the file has more than {} lines", number(MAX_ROWS))));
        }
        let mut import = match format {
            Format::Bundle => bundle::read(self, &text),
            Format::Ldif => ldif::read(self, &text),
            _ => table::read_delimited(self, &text),
        }?;
        import.account.encoding = Some(encoding);
        Ok(import)
    }

    fn is_sync(&self) -> bool {
        self.choices.directory.is_some()
    }

    /// Notes a problem with one user or group. A sync goes on without them.
    fn refuse(&mut self, place: Place, error: Error) -> Result<(), Error> {
        if !self.is_sync() {
            return self.findings.problem(place, error);
        }
        self.findings.pass_over(place, &error);
        Ok(())
    }

    /// Tells the caller, if it is news, that `done` of `total` has been gone through.
    fn scanned(&mut self, done: u64, total: u64) {
        let done = done.min(total) * SCANNING_STEPS / total.max(1);
        if done > self.done {
            self.done = done;
            (self.progress)(Progress { done, total: STEPS });
        }
    }
}

fn format_of(text: &str, file_name: Option<&str>, choices: &Choices) -> Result<Format, Error> {
    let extension = file_name.and_then(|name| name.rsplit_once('.')).map(|(_, end)| end.to_ascii_lowercase());
    Ok(match extension.as_deref() {
        _ if text.trim().is_empty() => return Err(Error::invalid("the file is empty")),
        _ if bundle::recognises(text) => Format::Bundle,
        _ if ldif::recognises(text) => Format::Ldif,
        Some("json") if !table::recognises(text, choices) => Format::Bundle,
        Some("ldif" | "ldf") if !table::recognises(text, choices) => Format::Ldif,
        _ => foreign::refuse_text(text).map(|()| Format::Csv)?,
    })
}

fn too_large(message: String) -> Error {
    Error::invalid(message).with_hint("split it, and import the parts one after another")
}

/// The element that a bundle's is, unless that is new.
fn stored(repository: &Repository, element: &BundleElement) -> Option<ElementId> {
    repository.resolve(&ElementRef::Path(format!("{}:{}", element.kind, element.path))).ok()
}

fn nobody_to_remove() -> Error {
    Error::invalid("only the rows of a membership table can take members out, and the file has none")
}

impl Import {
    fn new(format: Format, bundle: Arc<Bundle>) -> Self {
        let members =
            bundle.groups.iter().map(|group| group.members.as_ref().map_or(0, Vec::len) + group.add_members.len());
        let acls = bundle.elements.iter().flat_map(|element| element.acl.iter().flatten().chain([&element.entries]));
        let counts = Counts {
            users: bundle.users.len(),
            groups: bundle.groups.len(),
            memberships: members.sum(),
            elements: bundle.elements.len(),
            entries: acls.map(Vec::len).sum(),
            removed_memberships: 0,
        };
        let (tables, ignored, warnings, refused) = Default::default();
        Self {
            bundle,
            account: Account { format, encoding: None, delimiter: None, tables, counts, ignored, warnings, refused },
        }
    }
}

/// Points to the option that would create an unknown principal, unless the error has better advice.
fn offering_creation(error: Error) -> Error {
    match error.hint {
        Some(_) => error,
        None => error.with_hint("create it first, or import with the option to create principals"),
    }
}
