//! Finding resources: one by its id, or a page of those that pass a filter.

use serde_json::Value;
use whocan_core::Principal;

use super::filter::Filter;
use super::names::group_id;
use super::projection::Projection;
use super::refusal::{Mistake, Result};
use super::resource::{Resources, kind_of};
use super::schema::Kind;
use super::{Document, Provisioner, Scim, member};
use crate::storage::profiles;

/// How many resources a page holds at most, and unless the client says.
pub const MAX_PAGE: usize = 1000;
const USUAL_PAGE: usize = 100;

impl Provisioner {
    /// The newest state, since a provider may read from one server what it has just written through another.
    async fn resources(&self) -> Result<Resources> {
        let head = self.app.ledger.refresh().await?;
        self.reflected.set(head.revision);
        Ok(Resources { head, base: self.base.clone() })
    }

    pub async fn fetch(&self, kind: Kind, id: &str, projection: Projection) -> Result<Scim> {
        let resources = self.resources().await?;
        let principal = resources.resolve(kind, id)?;
        let profile = profiles::get(&mut *self.app.ledger.storage().read().await?, principal).await?;
        Ok(Scim(tokio::task::spawn_blocking(move || resources.show(principal, profile, &projection)).await?))
    }

    /// Users come before groups, and each in order of creation.
    pub async fn search(&self, kinds: &[Kind], parameters: &Document) -> Result<Scim> {
        let start = number(parameters, "startIndex")?.unwrap_or(1).max(1);
        let count = number(parameters, "count")?.unwrap_or(USUAL_PAGE).min(MAX_PAGE);
        let projection = Projection::of(parameters)?;
        let resources = self.resources().await?;
        let mut found = Vec::new();
        for &kind in kinds {
            found.extend(match member(parameters, "filter") {
                None => resources.all(kind),
                Some(Value::String(filter)) => self.passing(&resources, kind, Filter::parse(kind, filter)?).await?,
                Some(_) => return Err(Mistake::Filter.because("`filter` is not text")),
            });
        }
        let page = self.with_profiles(found.iter().skip(start - 1).take(count).copied().collect()).await?;
        let show = move |(principal, profile)| resources.show(principal, profile, &projection);
        let page: Vec<Value> = tokio::task::spawn_blocking(move || page.into_iter().map(show).collect()).await?;
        Ok(Scim::page(page, start, found.len()))
    }

    async fn passing(&self, resources: &Resources, kind: Kind, filter: Filter) -> Result<Vec<Principal>> {
        let candidates = self.with_profiles(self.candidates(resources, kind, &filter).await?).await?;
        let (resources, with_relation) = (resources.clone(), filter.mentions(kind.relation()));
        let passes = move |(principal, profile)| {
            filter.matches(&resources.document(principal, profile, with_relation)).then_some(principal)
        };
        Ok(tokio::task::spawn_blocking(move || candidates.into_iter().filter_map(passes).collect()).await?)
    }

    /// A provider looks each person up before it creates them, so those look-ups must not read everyone.
    async fn candidates(&self, resources: &Resources, kind: Kind, filter: &Filter) -> Result<Vec<Principal>> {
        let (known, directory) = (filter.equalities(), resources.directory());
        let value = |name: &str| known.get(name).and_then(Value::as_str);
        let mut candidates = match (value("id"), value(kind.key()), value("externalId"), kind) {
            (Some(id), ..) => Vec::from_iter(resources.with_id(id)),
            (_, Some(id), _, Kind::User) => Vec::from_iter(directory.find_user(id).map(Principal::from)),
            (_, Some(name), _, Kind::Group) => {
                Vec::from_iter(directory.find_group(&group_id(directory, name)).map(Principal::from))
            }
            (_, _, Some(id), _) => {
                profiles::with_external_id(&mut *self.app.ledger.storage().read().await?, id).await?
            }
            _ => resources.all(kind),
        };
        candidates.retain(|&principal| kind_of(principal) == kind && resources.has(principal));
        Ok(candidates)
    }

    async fn with_profiles(&self, principals: Vec<Principal>) -> Result<Vec<(Principal, Document)>> {
        let mut stored = profiles::of(&mut *self.app.ledger.storage().read().await?, &principals).await?;
        Ok(principals.into_iter().map(|principal| (principal, stored.remove(&principal).unwrap_or_default())).collect())
    }
}

impl Resources {
    pub fn show(&self, principal: Principal, profile: Document, projection: &Projection) -> Value {
        let kind = kind_of(principal);
        projection.apply(kind, self.document(principal, profile, projection.wants(kind, kind.relation())))
    }
}

/// A number from a query or a body. The standard reads a negative one as 0.
fn number(parameters: &Document, name: &str) -> Result<Option<usize>> {
    let Some(value) = member(parameters, name) else { return Ok(None) };
    let number = value.as_i64().or_else(|| value.as_str()?.parse().ok());
    let number = number.ok_or_else(|| Mistake::Value.because(format!("`{name}` is not a whole number")))?;
    Ok(Some(number.try_into().unwrap_or(0)))
}
