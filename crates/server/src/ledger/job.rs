//! Changes whose actions depend on the state. They are worked out afresh on each state that they are planned on.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use serde::Serialize;
use whocan_core::{Body, Commit, Context, Desired, Edit, ElementRef, Plan, Rejection, Repository, Tree};

use crate::digest;
use crate::failure::Result;
use crate::spool::Spool;
use crate::storage::bodies::Content;

/// What was asked for. Its JSON tells a retry from another change under the same key.
#[derive(Serialize)]
pub enum Job {
    /// Puts a tree in a folder.
    Upload(ElementRef, Parcel),
    Apply(Desired),
    /// Ends what is due.
    Expire,
}

/// A file or folder on its way into a [`Parcel`].
pub struct Part {
    pub path: String,
    /// A file's media type, and where its content is in the spool.
    pub file: Option<(String, Range<usize>)>,
}

/// A tree, with the content of its files.
#[derive(Default, Serialize)]
pub struct Parcel {
    tree: Tree,
    /// By digest.
    #[serde(skip)]
    contents: HashMap<String, Spool>,
}

impl Parcel {
    /// Takes the digest of each file, which blocks.
    pub fn new(parts: Vec<Part>, spool: &Spool) -> Result<Self> {
        let Self { mut tree, mut contents } = Self::default();
        for Part { path, file } in parts {
            let Some((media_type, place)) = file else {
                tree.add_folder(&path)?;
                continue;
            };
            let content = spool.part(place);
            let digest = digest::hex(&digest::of_spool(&content)?);
            tree.add_file(&path, Body { digest: digest.clone(), size: content.len() as u64, media_type })?;
            contents.insert(digest, content);
        }
        Ok(Self { tree, contents })
    }
}

impl Job {
    pub(super) fn plan(&self, repository: &Repository, context: Context, since: &[Commit]) -> Result<Plan, Rejection> {
        match self {
            Self::Upload(folder, parcel) => {
                repository.plan_upload(context, folder, &parcel.tree).map_err(Rejection::Refused)
            }
            Self::Apply(desired) => repository.plan_apply(context, desired, since),
            Self::Expire => repository.expire(context.now()).map_err(Rejection::Refused),
        }
    }

    /// The content that committing its plan has to store.
    pub(super) fn contents(&self, plan: &Plan) -> Vec<Content> {
        let Self::Upload(_, parcel) = self else { return Vec::new() };
        let content = |name: &String| Some(Content { name: name.clone(), bytes: parcel.contents.get(name)?.clone() });
        BTreeSet::from_iter(digests_in(plan.edits())).into_iter().filter_map(content).collect()
    }
}

/// The digest of each version that the edits leave on a document.
pub(super) fn digests_in(edits: &[Edit]) -> impl Iterator<Item = &String> {
    let details =
        edits.iter().filter_map(|edit| if let Edit::Details(_, swap) = edit { Some(&swap.after) } else { None });
    details.flat_map(|details| &details.versions).map(|version| &version.body.digest)
}
