//! Two people, two elements or two moments side by side.

use std::collections::BTreeMap;
use std::sync::Arc;

use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use whocan_core::{
    Capability, ElementId, ElementRef, Entry, Error, Impact, NamedEntry, Permission, Permissions, UserId,
};

use super::Routes;
use super::elements::Element;
use super::users::Named;
use crate::answers::ImpactCounts;
use crate::failure::Result;
use crate::http::App;
use crate::http::caller::Caller;
use crate::http::extract::{Json, Path};
use crate::http::paging::{Page, Paged, Window};
use crate::ledger::{Head, Moment};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(compare_people))
        .routes(routes!(compare_elements))
        .routes(routes!(compare_moments))
        .routes(routes!(compare_moments_of_user))
}

/// A number for each permission. One whose number is 0 is left out.
#[derive(Serialize, ToSchema)]
struct ByPermission(BTreeMap<String, usize>);

impl From<[usize; Permission::ALL.len()]> for ByPermission {
    fn from(counts: [usize; Permission::ALL.len()]) -> Self {
        let named = Permission::ALL.iter().map(Permission::to_string).zip(counts);
        Self(named.filter(|&(_, count)| count > 0).collect())
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct TwoPeople {
    /// A user's id.
    first: String,
    /// Another user's id.
    second: String,
}

#[derive(Serialize, ToSchema)]
struct PeopleCompared {
    /// Every group that holds either of them.
    groups: Vec<GroupCompared>,
    /// On how many elements only the first holds each permission.
    only_first: ByPermission,
    /// On how many elements only the second holds each permission.
    only_second: ByPermission,
    /// Where they hold different things, in order of id.
    elements: Page<HeldByEach>,
}

#[derive(Serialize, ToSchema)]
struct GroupCompared {
    group: Named,
    /// Whether it holds the first.
    first: bool,
    /// Whether it holds the second.
    second: bool,
}

#[derive(Serialize, ToSchema)]
struct HeldByEach {
    element: Element,
    first: Permissions,
    second: Permissions,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct TwoElements {
    /// An element's id, its path, or `kind:/path`.
    #[param(value_type = String)]
    first: ElementRef,
    /// Another element.
    #[param(value_type = String)]
    second: ElementRef,
}

#[derive(Serialize, ToSchema)]
struct ElementsCompared {
    /// The permissions that both kinds have. Only these are compared.
    permissions: Permissions,
    /// The entries that differ.
    entries: Vec<EntryCompared>,
    /// The users who hold different things on the two.
    people: Page<HeldOnEach>,
}

#[derive(Serialize, ToSchema)]
struct EntryCompared {
    first: NamedEntry,
    second: NamedEntry,
}

#[derive(Serialize, ToSchema)]
struct HeldOnEach {
    user: Named,
    first: Permissions,
    second: Permissions,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct TwoMoments {
    /// A revision or an RFC 3339 time.
    #[param(value_type = String, example = "1")]
    from: Moment,
    /// Another. Left out, the present.
    #[param(value_type = Option<String>, example = "1")]
    to: Option<Moment>,
}

#[derive(Serialize, ToSchema)]
struct MomentsCompared {
    /// The revision of the first moment.
    from: u64,
    /// The revision of the second.
    to: u64,
    impact: ImpactCounts,
    /// Everyone whose access differs, with on how many elements.
    people: Page<PersonShift>,
}

#[derive(Serialize, ToSchema)]
struct PersonShift {
    user: Named,
    gained: ByPermission,
    lost: ByPermission,
}

#[derive(Serialize, ToSchema)]
struct ElementShift {
    id: ElementId,
    /// As `kind:/path`: at the second moment, or at the first if it was gone by then.
    element: String,
    gained: Permissions,
    lost: Permissions,
}

/// Two users by id, for a caller who may compare them.
pub fn two_people(caller: &Caller, ids: [&str; 2]) -> Result<[UserId; 2], Error> {
    caller.require(Capability::Compare)?;
    let [first, second] = ids.map(|id| caller.repository().directory().resolve_user(id));
    Ok([first?, second?])
}

/// How two people's groups and access differ. A manager gets the elements that they manage.
#[utoipa::path(get, path = "/compare/people", tag = "comparisons", params(TwoPeople, Window),
    responses((status = 200, body = PeopleCompared), (status = 404)))]
async fn compare_people(caller: Caller, Paged(window, pair): Paged<TwoPeople>) -> Result<Json<PeopleCompared>> {
    let [first, second] = two_people(&caller, [&pair.first, &pair.second])?;
    caller
        .answer(move |caller| {
            let (directory, compared) =
                (caller.repository().directory(), caller.sight().compare_people(first, second)?);
            let groups = compared.groups().iter().map(|&(group, [first, second])| GroupCompared {
                group: Named::of(directory, group),
                first,
                second,
            });
            let counts = compared.counts();
            Ok(PeopleCompared {
                groups: groups.collect(),
                only_first: counts.lost.into(),
                only_second: counts.gained.into(),
                elements: window.page(compared.elements(), |id| {
                    let [first, second] = compared.permissions(id);
                    HeldByEach { element: Element::seen_by(caller, id), first, second }
                }),
            })
        })
        .await
}

/// How two elements' ACLs and audiences differ. A manager needs PROTECT on both.
#[utoipa::path(get, path = "/compare/elements", tag = "comparisons", params(TwoElements, Window),
    responses((status = 200, body = ElementsCompared), (status = 404)))]
async fn compare_elements(caller: Caller, Paged(window, pair): Paged<TwoElements>) -> Result<Json<ElementsCompared>> {
    let (first, second) = (caller.managed(&pair.first)?, caller.managed(&pair.second)?);
    caller
        .answer(move |caller| {
            let (directory, compared) =
                (caller.repository().directory(), caller.repository().compare_elements(first, second)?);
            let named = |entry: Entry| NamedEntry {
                principal: directory.reference(entry.principal),
                allow: entry.allow,
                deny: entry.deny,
            };
            let entry = |(first, second)| EntryCompared { first: named(first), second: named(second) };
            Ok(ElementsCompared {
                permissions: compared.permissions,
                entries: compared.entries.into_iter().map(entry).collect(),
                people: window.page(compared.people, |(user, [first, second])| HeldOnEach {
                    user: Named::of(directory, user),
                    first,
                    second,
                }),
            })
        })
        .await
}

impl TwoMoments {
    async fn states(self, app: &App, caller: &Caller) -> Result<[Arc<Head>; 2]> {
        let (reader, to) = (caller.reader()?, self.to.unwrap_or(Moment::Revision(caller.head.revision)));
        Ok([app.ledger.copy_as_of(&reader, self.from).await?, app.ledger.copy_as_of(&reader, to).await?])
    }
}

/// Who gained and lost what between two moments. A manager gets the elements that they manage.
#[utoipa::path(get, path = "/compare/moments", tag = "comparisons", params(TwoMoments, Window),
    responses((status = 200, body = MomentsCompared), (status = 404)))]
async fn compare_moments(
    State(app): State<App>,
    caller: Caller,
    Paged(window, moments): Paged<TwoMoments>,
) -> Result<Json<MomentsCompared>> {
    let [from, to] = moments.states(&app, &caller).await?;
    caller
        .answer(move |caller| {
            let [before, after] = caller.sight().inspectable([&from.repository, &to.repository]);
            let impact = Impact::between(&before, &after);
            let people = window.page(impact.people(), |user| {
                let state = if impact.after().directory().user(user).is_some() { &to } else { &from };
                let (counts, user) = (impact.for_person(user), Named::of(state.repository.directory(), user));
                PersonShift { user, gained: counts.gained.into(), lost: counts.lost.into() }
            });
            Ok(MomentsCompared { from: from.revision, to: to.revision, impact: ImpactCounts::from(&impact), people })
        })
        .await
}

/// Each element on which one user gained or lost something between two moments. A manager gets the elements that they manage.
#[utoipa::path(get, path = "/compare/moments/{user}", tag = "comparisons",
    params(("user" = String, Path), TwoMoments, Window), responses((status = 200, body = Page<ElementShift>)))]
async fn compare_moments_of_user(
    State(app): State<App>,
    caller: Caller,
    Path(id): Path<String>,
    Paged(window, moments): Paged<TwoMoments>,
) -> Result<Json<Page<ElementShift>>> {
    let [from, to] = moments.states(&app, &caller).await?;
    caller
        .answer(move |caller| {
            let (before, after) = (&from.repository, &to.repository);
            let user = after.directory().resolve_user(&id).or_else(|_| before.directory().resolve_user(&id))?;
            let [from, to] = caller.sight().inspectable([before, after]);
            Ok(window.page(Impact::between(&from, &to).elements_of(user), |(id, shift)| ElementShift {
                id,
                element: if after.contains(id) { after.address(id) } else { before.address(id) },
                gained: shift.gained,
                lost: shift.lost,
            }))
        })
        .await
}
