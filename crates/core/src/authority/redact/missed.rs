//! The commits that a console missed while it was closed, as far as its user may be told of them.

use crate::Permission::{Protect, Publish, Read};
use crate::{Commit, Details, Edit, ElementId, Group, Place, Repository, Sight, Swap, User};

impl Sight<'_> {
    /// The commits that have led to this state, oldest first, for setting staged steps against.
    ///
    /// An administrator or an auditor gets their history. Anyone else gets no author, time or reason, and only the edits to what they
    /// could see just before and just after the commit, and can see still.
    pub fn missed(&self, mut commits: Vec<Commit>) -> Vec<Commit> {
        if self.sees_everything {
            return self.history(commits);
        }
        let mut after = self.repository.clone();
        for commit in commits.iter_mut().rev() {
            let mut before = after.clone();
            before.rewind(&commit.edits);
            let edits = self.witnessed(&commit.edits, Swap { before: &before, after: &after });
            let [actor, reason, summary] = Default::default();
            *commit = Commit { revision: commit.revision, at: 0, actor, reason, summary, edits };
            after = before;
        }
        commits
    }

    /// Those of a commit's edits that the actor could see as it was made, and can see still.
    pub(in crate::authority) fn witnessed(&self, edits: &[Edit], states: Swap<&Repository>) -> Vec<Edit> {
        let [before, after] = [states.before, states.after].map(|state| state.sight(self.authority));
        Witness { before, after, now: *self }.tell(edits)
    }
}

/// One user's sight around one commit, and now.
struct Witness<'a> {
    before: Sight<'a>,
    after: Sight<'a>,
    now: Sight<'a>,
}

impl Witness<'_> {
    /// Whether the test has held all along, or since the commit created the element.
    fn has_seen(&self, id: ElementId, test: impl Fn(&Sight) -> bool) -> bool {
        test(&self.now) && test(&self.after) && (!self.before.repository.contains(id) || test(&self.before))
    }

    fn tell(&self, edits: &[Edit]) -> Vec<Edit> {
        let mut is_manager = None;
        let mut manages =
            || *is_manager.get_or_insert_with(|| [self.now, self.after, self.before].iter().all(Sight::is_manager));
        let shows_acl = |&id: &ElementId| self.has_seen(id, |sight| sight.holds(Read, id) || sight.holds(Protect, id));
        let told = |edit: &Edit| match edit {
            Edit::NewDocuments(folders, swap) => {
                let folders = Vec::from_iter(folders.iter().copied().filter(shows_acl));
                (!folders.is_empty()).then(|| Edit::NewDocuments(folders, swap.clone()))
            }
            Edit::Policy(elements, swap) => {
                let elements = Vec::from_iter(elements.iter().copied().filter(shows_acl));
                (!elements.is_empty()).then(|| Edit::Policy(elements, swap.clone()))
            }
            &Edit::Place(id, kind, _) if self.has_seen(id, |sight| sight.knows(id)) => {
                let [before, after] = [self.before, self.after].map(|sight| {
                    let parent = sight.parent(id).filter(|&parent| self.now.knows(parent));
                    sight.repository.contains(id).then(|| Place { parent, name: sight.repository.name(id).to_owned() })
                });
                Swap::of(before, after).map(|swap| Edit::Place(id, kind, swap))
            }
            &Edit::Details(id, _) if self.has_seen(id, |sight| sight.knows(id)) => {
                let is_readable = self.has_seen(id, |sight| sight.holds(Read, id));
                let [before, after] = [self.before, self.after].map(|sight| {
                    let mut details = sight.details(id);
                    details.retain_links(|link| self.now.knows(link));
                    let published = details.published.filter(|_| self.now.holds(Publish, id));
                    if is_readable { details } else { Details { published, ..Details::default() } }
                });
                Swap::of(before, after).map(|swap| Edit::Details(id, Box::new(swap)))
            }
            // A step refers to people by id, so of the directory only the changes of id matter.
            Edit::User(user, Swap { before: Some(old), after }) if manages() => {
                let bare =
                    |user: &User| User { id: user.id.clone(), name: String::new(), email: String::new(), active: true };
                Swap::of(Some(bare(old)), after.as_ref().map(bare)).map(|swap| Edit::User(*user, swap))
            }
            Edit::Group(group, Swap { before: Some(old), after }) if manages() => {
                let bare = |group: &Group| Group { id: group.id.clone(), name: String::new() };
                Swap::of(Some(bare(old)), after.as_ref().map(bare)).map(|swap| Edit::Group(*group, swap))
            }
            Edit::Role(..) | Edit::MasterAcl(..) if manages() => Some(edit.clone()),
            Edit::User(..)
            | Edit::Group(..)
            | Edit::Members { .. }
            | Edit::Place(..)
            | Edit::Details(..)
            | Edit::WithoutAcl(_)
            | Edit::Role(..)
            | Edit::MasterAcl(..)
            | Edit::Guardrail(..)
            | Edit::ApprovalRule(..)
            | Edit::Accepted(..)
            | Edit::Asked(_)
            | Edit::Approved(_)
            | Edit::By(_)
            | Edit::Reasons(_)
            | Edit::OwnAcl(_)
            | Edit::Auditor(..)
            | Edit::Identity(..)
            | Edit::End(..) => None,
        };
        edits.iter().filter_map(told).collect()
    }
}
