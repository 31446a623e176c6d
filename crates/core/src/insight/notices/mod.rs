//! Who is told of a change or of an end, each in words that they may read. The server stores and sends them.

mod alerts;
mod arrivals;
mod ends;
mod watching;

pub use self::ends::{EndKey, EndWarnings, Granter};
use crate::wire::notices::NoticeKind;
use crate::wording::{count, list, number, one_line};
use crate::{Edit, ElementId, Preview, Revision, Swap, UserId};

/// The most characters in a title and in a line of detail, and the most such lines.
const TITLE_CHARS: usize = 200;
const LINE_CHARS: usize = 400;
const LINES: usize = 20;

/// How many people are named in one sentence.
const NAMED: usize = 5;

/// The same words for some readers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NewNotice {
    /// Who is told.
    pub readers: Vec<UserId>,
    /// What it is about.
    pub kind: NoticeKind,
    /// One line.
    pub title: String,
    /// Some lines, or none.
    pub detail: String,
    /// An address within the console.
    pub link: String,
}

impl NewNotice {
    /// Whatever names the title and the lines of detail hold, each stays one short line. Empty lines are left out.
    pub fn new(readers: Vec<UserId>, kind: NoticeKind, title: &str, lines: &[String], link: String) -> Self {
        let mut lines = lines.iter().filter(|line| !line.trim().is_empty());
        let mut kept = Vec::from_iter(lines.by_ref().take(LINES).map(|line| one_line(line, LINE_CHARS)));
        kept.extend(Some(lines.count()).filter(|&more| more > 0).map(|more| format!("And {} more", number(more))));
        Self { readers, kind, title: one_line(title, TITLE_CHARS), detail: kept.join("\n"), link }
    }
}

/// A commit, as notices speak of it.
struct Occasion<'a> {
    change: &'a Preview,
    /// Lines that say who made it and why, for those from whom nothing is hidden.
    byline: [String; 2],
    /// Its address in the history.
    link: String,
}

impl Preview {
    /// Whether anyone's access to an element that is there before and after can differ. It costs next to nothing.
    pub fn may_change_access(&self) -> bool {
        self.edits().iter().any(|edit| {
            matches!(edit, Edit::Members { .. } | Edit::WithoutAcl(_))
                || matches!(edit, Edit::Policy(_, Swap { before: Some(_), after: Some(_) }))
                || matches!(edit, Edit::User(user, _)
                    if self.before().directory.is_active(*user) != self.after().directory.is_active(*user))
        })
    }

    /// Whether it [may change access](Preview::may_change_access), or brings in an ACL that is not its container's.
    pub fn may_change_or_bring_access(&self) -> bool {
        self.may_change_access() || self.arrivals().next().is_some()
    }

    /// What administrators are told when `actor` commits it, and what each of those who watch a folder is.
    pub fn notices(
        &self,
        revision: Revision,
        actor: &str,
        reason: &str,
        watches: &[(UserId, ElementId)],
    ) -> Vec<NewNotice> {
        let by = format!("By {}: {}", actor.strip_prefix("user:").unwrap_or(actor), self.summary());
        let byline = [by, if reason.trim().is_empty() { String::new() } else { format!("Reason: {reason}") }];
        let occasion = Occasion { change: self, byline, link: format!("/history?rev={revision}") };
        [occasion.alerts(), occasion.for_watchers(watches)].concat()
    }

    /// The first few users by id, and how many more there are.
    fn names(&self, users: &[UserId]) -> String {
        let id = |&user: &UserId| {
            let state = if self.after().directory.contains(user.into()) { self.after() } else { self.before() };
            state.directory.id_of(user).to_owned()
        };
        let others = (users.len() > NAMED).then(|| count(users.len() - NAMED, "other"));
        list(users.iter().take(NAMED).map(id).chain(others))
    }
}

/// Such as "/News", or "/News and 3 other elements".
fn and_others(first: &str, all: usize, noun: &str) -> String {
    if all > 1 { format!("{first} and {}", count(all - 1, &format!("other {noun}"))) } else { first.to_owned() }
}
