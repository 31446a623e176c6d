//! Putting a tree of files in a folder, by the actions that would add each one alone.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{LoggedContext, Plan, Planner, Planning};
use crate::Permission::{Read, Write};
use crate::model::tree::twice;
use crate::wording::{count, list, quote};
use crate::{Action, Body, Capability, Code, ElementId, ElementRef, Error, Kind, Repository, Tree};

/// Past this many problems, more would tell the reader nothing new.
const MAX_PROBLEMS: usize = 100;

/// What an upload has done so far.
#[derive(Default)]
struct Done {
    /// The documents that a file has been matched with. Two spellings of a name can lead to one.
    met: FxHashSet<ElementId>,
    steps: Vec<String>,
    folders: usize,
    documents: usize,
    versions: usize,
}

impl Repository {
    /// Plans one change that puts the tree in a folder, on which it needs WRITE. It deletes nothing.
    ///
    /// What is missing is created. A file whose content differs from its document's latest version is checked in.
    /// An error is the first path that cannot be uploaded, and its `others` are the rest.
    pub fn plan_upload(&self, context: LoggedContext, folder: &ElementRef, tree: &Tree) -> Result<Plan, Error> {
        let plan = |state: &Self| {
            let mut planner = Planner::new(state, context);
            planner.upload(folder, tree)?;
            Planning::new(planner, &[]).finish()
        };
        self.after_endings(context, &plan)?.into_plan()
    }
}

impl Planner<'_> {
    fn upload(&mut self, top: &ElementRef, tree: &Tree) -> Result<(), Error> {
        self.sight.require_to(Capability::Change)?;
        let top = self.element_of(Kind::Folder, top)?;
        self.require(Write, top)?;
        let (mut folders, mut done, mut problems) = (FxHashMap::from_iter([("", top)]), Done::default(), Vec::new());
        for (path, body) in &tree.items {
            let (above, name) = path.rsplit_once('/').unwrap_or(("", path));
            // A folder that was refused stands for all that it holds.
            let Some(&parent) = folders.get(above) else { continue };
            let outcome = match body {
                None => self.upload_folder(parent, name, &mut done).map(|id| _ = folders.insert(path, id)),
                Some(_) if Tree::is_clutter(path) => {
                    self.notes.warnings.push(format!("{} is left out: it is a file manager's own", quote(path)));
                    Ok(())
                }
                Some(body) => self.upload_file(parent, name, body, &mut done),
            };
            match outcome {
                Err(error) if error.code == Code::TooLarge => return Err(error),
                outcome => problems.extend(outcome.err().map(|error| error.at(quote(path)))),
            }
            if problems.len() == MAX_PROBLEMS {
                problems.push(Error::invalid(format!("stopped looking after {MAX_PROBLEMS} problems")));
                break;
            }
        }
        Error::gather(problems)?;
        let sizes = [(done.documents, "new document"), (done.versions, "new version"), (done.folders, "new folder")];
        let sizes = list(sizes.into_iter().filter(|&(size, _)| size > 0).map(|(size, noun)| count(size, noun)));
        self.notes.headline = Some(format!("Upload {sizes} to {}", self.label(top)));
        self.notes.steps = done.steps;
        Ok(())
    }

    fn upload_folder(&mut self, parent: ElementId, name: &str, done: &mut Done) -> Result<ElementId, Error> {
        if let Some(folder) = self.namesake(Kind::Folder, parent, name)? {
            return Ok(folder);
        }
        done.folders += 1;
        self.create_for_upload(Kind::Folder, parent, name, done)
    }

    fn upload_file(&mut self, parent: ElementId, name: &str, body: &Body, done: &mut Done) -> Result<(), Error> {
        let found = self.namesake(Kind::Document, parent, name)?;
        let id = found.map_or_else(|| self.create_for_upload(Kind::Document, parent, name, done), Ok)?;
        if !done.met.insert(id) {
            return Err(twice().with_hint("two spellings of it are one name here"));
        }
        // Whether the content is the same must not be told to someone who may not read it.
        self.require(Read, id)?;
        if self.draft.details(id).versions.last().is_some_and(|latest| latest.body.digest == body.digest) {
            return Ok(());
        }
        let step =
            self.take_step(&Action::CheckIn { document: id.into(), body: body.clone(), comment: String::new() })?;
        if found.is_some() {
            done.versions += 1;
            done.steps.push(step);
        } else {
            done.documents += 1;
        }
        Ok(())
    }

    /// What has the name, as far as the actor may know. A hidden element is left for `Create` to find in its way.
    fn namesake(&self, kind: Kind, parent: ElementId, name: &str) -> Result<Option<ElementId>, Error> {
        match self.element(&ElementRef::Path(format!("{parent}/{name}"))).ok() {
            Some((id, other)) if other != kind => {
                let message = format!("{} is in the way of a {kind} of that name", quote(&self.address(id)));
                Err(Error::already_exists(message).with_hint("rename one of them"))
            }
            found => Ok(found.map(|(id, _)| id)),
        }
    }

    fn create_for_upload(
        &mut self,
        kind: Kind,
        parent: ElementId,
        name: &str,
        done: &mut Done,
    ) -> Result<ElementId, Error> {
        let id = ElementId::at(self.draft.id_bound());
        let create = Action::Create { kind, parent: Some(parent.into()), name: name.to_owned(), acl: None };
        done.steps.push(self.take_step(&create)?);
        Ok(id)
    }
}
