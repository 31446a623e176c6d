//! Exports and reports, which come in pieces because they can be far larger than memory.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use whocan_core::wording::{count, number};
use whocan_core::{ElementId, Error, GroupId, Kind, Permissions, Principal, Repository, UserId};
use whocan_files::matrix::{MAX_PRINCIPALS, Matrix, Showing, most_named, workbook};
use whocan_files::{Destination, access_report, acl_table, membership_table, table_omissions};

use super::choices::lines;

pub type Pieces<'a> = Box<dyn Iterator<Item = String> + 'a>;

#[derive(Clone, Copy, Default, Serialize, Deserialize, ToSchema, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum ExportFormat {
    /// A bundle, which holds the whole access model
    #[default]
    Json,
    /// A table of ACL entries
    Csv,
    /// A table of memberships
    Memberships,
    /// A table with folders down, and users and groups across
    Matrix,
    /// The matrix as an Excel workbook
    MatrixXlsx,
}

/// Writes a file in pieces, when they are asked for.
pub type Writer = Box<dyn FnOnce(&Repository) -> Pieces<'_> + Send>;

/// An export that can no longer be refused.
pub enum Export {
    Text(Writer),
    Workbook(Vec<u8>),
}

impl ExportFormat {
    /// The repository in this format. `principals` are the columns of a matrix, one to a line.
    pub fn prepare(
        self,
        destination: Destination,
        repository: &Repository,
        principals: Option<&str>,
    ) -> Result<Export, Error> {
        let table = |destination| Ok::<_, Error>(matrix(repository, principals)?.table(destination, None));
        Ok(Export::Text(match self {
            Self::MatrixXlsx => return workbook(table(Destination::StandardOutput)?).map(Export::Workbook),
            Self::Matrix => {
                let table = table(destination)?;
                Box::new(move |_| Box::new(table))
            }
            _ if principals.is_some() => return Err(Error::invalid("only a matrix has columns to choose")),
            Self::Json => Box::new(|repository| Box::new(repository.export())),
            Self::Csv => Box::new(move |repository| Box::new(acl_table(destination, repository))),
            Self::Memberships => Box::new(move |repository| Box::new(membership_table(destination, repository))),
        }))
    }

    /// What the repository has that this format leaves out, as one line.
    pub fn omissions(self, repository: &Repository) -> Option<String> {
        match self {
            Self::Json => None,
            Self::Csv | Self::Memberships => Some(table_omissions(repository).join("; ")),
            Self::Matrix | Self::MatrixXlsx => {
                let ends = repository.next_end().map_or("", |_| ", and not when they end");
                Some(format!("the whole access model: a matrix has only the entries of folders{ends}"))
            }
        }
        .filter(|omissions| !omissions.is_empty())
    }
}

/// The matrix of the chosen principals, or else of all who have an entry on a folder, in order of reference.
fn matrix(repository: &Repository, chosen: Option<&str>) -> Result<Matrix, Error> {
    let directory = repository.directory();
    let mut principals = lines(chosen).iter().map(|it| directory.resolve(it)).collect::<Result<Vec<_>, _>>()?;
    if principals.is_empty() {
        principals = most_named(repository);
        principals.sort_by_cached_key(|&principal| directory.reference(principal));
    }
    // A header with no principal would not read back as a matrix.
    principals.extend(principals.is_empty().then_some(Principal::from(GroupId::EVERYONE)));
    if principals.len() > MAX_PRINCIPALS {
        let (named, most) = (count(principals.len(), "principal"), number(MAX_PRINCIPALS));
        return Err(Error::invalid(format!("folders name {named}, and a matrix has room for {most}"))
            .with_hint("choose its columns (`--principal group:editors`), or export the table of ACL entries"));
    }
    Ok(Matrix::new(repository, principals, Showing::Entries))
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
