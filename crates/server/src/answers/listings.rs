//! Exports and reports, which come in pieces because they can be far larger than memory.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use whocan_core::{ElementId, Kind, Permissions, Repository, UserId};
use whocan_files::{Destination, access_report, acl_table, membership_table, table_omissions};

pub type Pieces<'a> = Box<dyn Iterator<Item = String> + 'a>;

#[derive(Clone, Copy, Default, Serialize, Deserialize, ToSchema, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum ExportFormat {
    /// A bundle, which holds the whole access model
    #[default]
    Json,
    /// A table of ACL entries
    Csv,
    /// A table of memberships
    Memberships,
}

impl ExportFormat {
    /// The repository in this format.
    pub fn write(self, destination: Destination, repository: &Repository) -> Pieces<'_> {
        match self {
            Self::Json => Box::new(repository.export()),
            Self::Csv => Box::new(acl_table(destination, repository)),
            Self::Memberships => Box::new(membership_table(destination, repository)),
        }
    }

    /// What the repository has that this format leaves out, as one line.
    pub fn omissions(self, repository: &Repository) -> Option<String> {
        match self {
            Self::Json => None,
            Self::Csv | Self::Memberships => Some(table_omissions(repository).join("; ")),
        }
        .filter(|omissions| !omissions.is_empty())
    }
}

#[derive(Clone, Copy, Default, Serialize, Deserialize, ToSchema, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum ReportFormat {
    /// A table with a header
    #[default]
    Csv,
    /// An array, with one row on each line
    Json,
}

/// What one user holds on one element.
#[derive(Serialize)]
struct Holding<'a> {
    user: &'a str,
    kind: Option<Kind>,
    path: String,
    permissions: Permissions,
}

impl ReportFormat {
    /// A row wherever a user holds something. `user` and `element` narrow it to one of each.
    pub fn write(
        self,
        destination: Destination,
        repository: &Repository,
        user: Option<UserId>,
        element: Option<ElementId>,
    ) -> Pieces<'_> {
        if let Self::Csv = self {
            return Box::new(access_report(destination, repository, user, element));
        }
        let directory = repository.directory();
        let elements: Vec<_> = element.map_or_else(|| repository.in_tree_order().collect(), |element| vec![element]);
        // Neighbours in the tree mostly share a policy, so its holders are kept until it changes.
        let (mut policy, mut holders) = (None, Vec::new());
        Box::new(json_array(elements.into_iter().flat_map(move |element| {
            if policy.replace(repository.policy_id(element)) != policy {
                holders = repository.holdings(element, user);
            }
            holders.clone().into_iter().map(move |(user, permissions)| Holding {
                user: directory.id_of(user),
                kind: repository.kind(element),
                path: repository.path(element),
                permissions,
            })
        })))
    }
}

/// A JSON array with one item on each line, so that a tool that reads lines can stream it too.
pub fn json_array(items: impl IntoIterator<Item: Serialize>) -> impl Iterator<Item = String> {
    let lines = items.into_iter().enumerate().map(|(position, item)| {
        // Only a map with keys that are not text can fail, and no answer has one.
        let json = serde_json::to_string(&item).unwrap_or_default();
        format!("{}\n{json}", if position == 0 { "" } else { "," })
    });
    std::iter::once("[".to_owned()).chain(lines).chain(["\n]\n".to_owned()])
}
