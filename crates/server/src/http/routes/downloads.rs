//! Files that go out: the access model, and the report of who holds what.

use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::header::{CONTENT_DISPOSITION, HeaderName};
use axum::response::IntoResponse;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;
use whocan_core::{Bundle, Capability, ElementId, ElementRef, Error, UserId};
use whocan_files::Destination;

use super::Routes;
use crate::answers::{Export, ExportFormat, ReportFormat};
use crate::failure::Result;
use crate::http::asker::Asker;
use crate::http::caller::Caller;
use crate::http::download::{attachment, streamed};
use crate::http::extract::{Query, read_body};
use crate::http::{App, OMISSIONS_HEADER};
use crate::ledger::Moment;
use crate::spool::Spooling;
use crate::workshop::heavy;

/// The most CSV that is made into a workbook.
const MAX_MATRIX_BYTES: u64 = 32 << 20;

pub fn routes() -> Routes {
    Routes::new().routes(routes!(export)).routes(routes!(report)).routes(routes!(write_workbook))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ExportOptions {
    /// A bundle, which is the default; the ACL table; the membership table; or the matrix, as CSV or a workbook.
    #[param(inline)]
    format: Option<ExportFormat>,
    /// `true` leaves out the documents whose ACL and restrictions are what they would copy from their folder.
    omit_matching: Option<bool>,
    /// The columns of a matrix, one to a line, as `group:editors`. Left out, all who have an entry on a folder.
    principals: Option<String>,
    /// `false` writes a table for a program: with no byte-order mark, and no guard on digits.
    spreadsheet: Option<bool>,
    /// A revision or an RFC 3339 time, in place of the present.
    #[param(value_type = Option<String>, example = "1")]
    as_of: Option<Moment>,
    /// `false` suggests no file name, so that a browser takes the one that its link gives.
    named: Option<bool>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ReportOptions {
    /// Only the user with this id.
    user: Option<String>,
    /// Only this element.
    #[param(value_type = Option<String>)]
    element: Option<ElementRef>,
    /// CSV is the default.
    #[param(inline)]
    format: Option<ReportFormat>,
    /// `false` writes a table for a program: with no byte-order mark, and no guard on digits.
    spreadsheet: Option<bool>,
    /// A revision or an RFC 3339 time, in place of the present. For administrators and auditors.
    #[param(value_type = Option<String>, example = "1")]
    as_of: Option<Moment>,
    /// `false` suggests no file name, so that a browser takes the one that its link gives.
    named: Option<bool>,
}

fn destination(spreadsheet: Option<bool>) -> Destination {
    if spreadsheet == Some(false) { Destination::StandardOutput } else { Destination::Download }
}

/// The header that takes the place of an attachment's own, if it is to have no name.
fn unnamed(named: Option<bool>) -> Option<[(HeaderName, &'static str); 1]> {
    (named == Some(false)).then_some([(CONTENT_DISPOSITION, "attachment")])
}

/// The access model, as a bundle, a table or a matrix. Needs READ on `content-admin`, or being an auditor, who gets no
/// description or field value.
#[utoipa::path(get, path = "/export", tag = "files", params(ExportOptions), responses((status = 404),
    (status = 200, content((Bundle = "application/json"), (String = "text/csv; charset=utf-8"),
        ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")),
        headers(("whocan-omissions" = String, description = "What the tables cannot hold of this repository.")))))]
async fn export(
    State(app): State<App>,
    caller: Caller,
    asker: Asker,
    Query(options): Query<ExportOptions>,
) -> Result<impl IntoResponse> {
    caller.require(Capability::Export)?;
    let seat = app.occupancy.admit_answer(caller.user)?;
    let (format, destination) = (options.format.unwrap_or_default(), destination(options.spreadsheet));
    let asker = asker.at(&app, options.as_of).await?;
    let (omissions, export, repository) = heavy(move || {
        let visible = asker.sight().redacted();
        let visible = if options.omit_matching == Some(true) { visible.without_matching_documents() } else { visible };
        let export = format.prepare(destination, &visible, options.principals.as_deref())?;
        Ok((format.omissions(&visible), export, visible))
    })
    .await?;
    let name = match format {
        ExportFormat::Json => "whocan.json",
        ExportFormat::Csv => "whocan-acls.csv",
        ExportFormat::Memberships => "whocan-memberships.csv",
        ExportFormat::Matrix => "whocan-matrix.csv",
        ExportFormat::MatrixXlsx => "whocan-matrix.xlsx",
    };
    let body = match export {
        Export::Text(write) => streamed(repository, write),
        Export::Workbook(bytes) => bytes.into(),
    };
    let file = attachment(name, seat, body);
    Ok((omissions.map(|omissions| [(OMISSIONS_HEADER, omissions)]), unnamed(options.named), file))
}

/// Turns a matrix of up to 32 MiB of CSV into a workbook, and changes nothing. For those who may inspect others.
///
/// The console exports with it what is on its screen, staged changes included. It reads nothing of the repository.
#[utoipa::path(post, path = "/files/workbook", tag = "files",
    request_body(content_type = "text/csv", description = "The matrix, in UTF-8."),
    responses((status = 200, content_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")))]
async fn write_workbook(State(app): State<App>, caller: Caller, request: Request) -> Result<impl IntoResponse> {
    caller.require(Capability::Inspect)?;
    let seat = app.occupancy.admit_answer(caller.user)?;
    let body = read_body(request, MAX_MATRIX_BYTES).await?;
    let workbook = heavy(move || Ok(whocan_files::matrix::workbook([body.read_all()?])?)).await?;
    Ok(attachment("whocan-matrix.xlsx", seat, workbook.into()))
}

/// A row of `user`, `kind`, `path` and `permissions` wherever a user holds something.
///
/// An administrator or an auditor may ask for all of it. Anyone may ask for their own rows, and for those of an element on which they
/// hold PROTECT.
#[utoipa::path(get, path = "/report", tag = "files", params(ReportOptions), responses((status = 404),
    (status = 200, content((Vec<Object> = "application/json"), (String = "text/csv; charset=utf-8")))))]
async fn report(
    State(app): State<App>,
    caller: Caller,
    asker: Asker,
    Query(options): Query<ReportOptions>,
) -> Result<impl IntoResponse> {
    let (format, destination) = (options.format.unwrap_or_default(), destination(options.spreadsheet));
    let seat = app.occupancy.admit_answer(caller.user)?;
    let asker = asker.at(&app, options.as_of).await?;
    let (user, element) = scope(&asker, &options)?;
    let body = if asker.sight().may(Capability::SeeEverything) {
        streamed(asker.repository().clone(), move |whole| format.write(destination, whole, user, element))
    } else {
        // It is of one user or one element, so it can be written at once, and the copy that it is made of let go.
        let write = move || Ok(Spooling::of(format.write(destination, &asker.sight().redacted(), user, element)));
        Body::from_stream(heavy(write).await?.into_stream())
    };
    let name = match format {
        ReportFormat::Csv => "whocan-report.csv",
        ReportFormat::Json => "whocan-report.json",
    };
    Ok((unnamed(options.named), attachment(name, seat, body)))
}

/// The right is checked before the user's id, so that a refusal does not say who exists.
fn scope(asker: &Asker, options: &ReportOptions) -> Result<(Option<UserId>, Option<ElementId>), Error> {
    let (directory, sight, id) = (asker.repository().directory(), asker.sight(), options.user.as_deref());
    let element = options.element.as_ref().map(|element| sight.resolve(element)).transpose()?;
    match (id.and_then(|id| directory.find_user(id)), element) {
        (user, Some(element)) => sight.require_inspect(user, element)?,
        (Some(user), None) if asker.authority.user() == Some(user) => {}
        _ => sight
            .require_everywhere(Capability::Inspect)
            .map_err(|error| error.with_hint("name yourself, or an element on which you hold PROTECT"))?,
    }
    Ok((id.map(|id| directory.resolve_user(id)).transpose()?, element))
}
