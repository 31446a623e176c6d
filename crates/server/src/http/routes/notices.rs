//! One's own inbox and watched folders, and invitations by mail.

use axum::extract::State;
use axum::http::StatusCode;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;
use whocan_core::Capability::{Change, Inspect, SeeGovernance};
use whocan_core::wire::notices::{Inbox, Invitation, Invited, MAX_WATCHES, MarkRead, Notice, Watch};
use whocan_core::wording::quote;
use whocan_core::{Code, ElementId, ElementRef, Error, Kind};

use super::Routes;
use super::credentials::anyone;
use crate::failure::Result;
use crate::http::App;
use crate::http::caller::Caller;
use crate::http::extract::{Json, Path};
use crate::http::paging::{Page, Paged, Window};
use crate::storage::{notices, watches};

/// The most ids that one request names.
const MAX_IDS: usize = 1000;

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(get_inbox))
        .routes(routes!(list_notices))
        .routes(routes!(mark_notices_read))
        .routes(routes!(list_watches))
        .routes(routes!(watch, unwatch))
        .routes(routes!(mail_invitation))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Which {
    /// Only those that are unread.
    unread: Option<bool>,
}

pub(super) fn check_ids<Id>(ids: &[Id]) -> Result<(), Error> {
    if ids.len() > MAX_IDS {
        return Err(Error::invalid(format!("give at most {MAX_IDS} at once")).coded(Code::TooLarge).at("ids"));
    }
    Ok(())
}

/// How many of the caller's notices are unread, and what this server sends.
#[utoipa::path(get, path = "/inbox", tag = "notices", responses((status = 200, body = Inbox)))]
async fn get_inbox(State(app): State<App>, caller: Caller) -> Result<Json<Inbox>> {
    let mut inbox = Inbox::default();
    (inbox.unread, inbox.newest) = notices::tally(&mut *app.ledger.storage().read().await?, caller.user).await?;
    inbox.sends_mail = app.outbox.mailer.is_some();
    inbox.sends_webhooks = !app.outbox.receivers.is_empty() && caller.sight().may(SeeGovernance);
    Ok(Json(inbox))
}

/// The caller's notices, newest first.
#[utoipa::path(get, path = "/notices", tag = "notices", params(Which, Window),
    responses((status = 200, body = Page<Notice>)))]
async fn list_notices(
    State(app): State<App>,
    caller: Caller,
    Paged(window, Which { unread }): Paged<Which>,
) -> Result<Json<Page<Notice>>> {
    let mut all = notices::list(&mut *app.ledger.storage().read().await?, caller.user).await?;
    all.retain(|notice| unread != Some(true) || !notice.is_read);
    Ok(Json(window.page(all, |notice| notice)))
}

/// Marks some of the caller's notices as read. One that has yet to be mailed then never is.
#[utoipa::path(post, path = "/notices/read", tag = "notices", request_body = MarkRead,
    responses((status = 200, body = Inbox)))]
async fn mark_notices_read(State(app): State<App>, caller: Caller, Json(which): Json<MarkRead>) -> Result<Json<Inbox>> {
    caller.require(Change)?;
    check_ids(&which.ids)?;
    let mut db = app.ledger.storage().write().await?;
    notices::mark_read(&mut db, caller.user, &which).await?;
    db.commit().await?;
    get_inbox(State(app), caller).await
}

fn may_watch(caller: &Caller, folder: ElementId) -> bool {
    caller.repository().contains(folder) && caller.sight().may_on(Inspect, folder)
}

/// The folders that the caller watches, and may still inspect.
#[utoipa::path(get, path = "/watches", tag = "notices", params(Window), responses((status = 200, body = Page<Watch>)))]
async fn list_watches(State(app): State<App>, caller: Caller, Paged(window, _): Paged) -> Result<Json<Page<Watch>>> {
    let mut folders = watches::of(&mut *app.ledger.storage().read().await?, caller.user).await?;
    folders.retain(|&folder| may_watch(&caller, folder));
    Ok(Json(window.page(folders, |folder| Watch::of(&caller.sight(), folder))))
}

/// Has the caller told when effective access changes under a folder. They must be able to inspect it.
#[utoipa::path(put, path = "/watches/{element}", tag = "notices", params(("element" = String, Path)),
    responses((status = 204), (status = 409)))]
async fn watch(State(app): State<App>, caller: Caller, Path(element): Path<ElementRef>) -> Result<StatusCode> {
    caller.require(Change)?;
    let folder = caller.managed(&element)?;
    if caller.repository().kind(folder) != Some(Kind::Folder) {
        let message = format!("{} is not a folder, so it cannot be watched", quote(&caller.sight().address(folder)));
        return Err(Error::invalid(message).into());
    }
    let mut db = app.ledger.storage().write().await?;
    let mut others = watches::of(&mut db, caller.user).await?;
    others.retain(|&other| other != folder);
    if others.len() >= MAX_WATCHES {
        // One that is no longer listed could not be given up otherwise.
        let Some(&idle) = others.iter().find(|&&other| !may_watch(&caller, other)) else {
            db.rollback().await?;
            let error = Error::conflict(format!("you watch {MAX_WATCHES} folders, which is the limit"));
            return Err(error.with_hint("stop watching some, or watch a folder that holds them").into());
        };
        watches::remove(&mut db, caller.user, idle).await?;
    }
    watches::add(&mut db, caller.user, folder).await?;
    notices::touch(&mut db, caller.user).await?;
    db.commit().await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Stops watching a folder.
#[utoipa::path(delete, path = "/watches/{element}", tag = "notices", params(("element" = String, Path)),
    responses((status = 204)))]
async fn unwatch(State(app): State<App>, caller: Caller, Path(element): Path<ElementRef>) -> Result<StatusCode> {
    caller.require(Change)?;
    let folder = caller.sight().resolve(&element)?;
    let mut db = app.ledger.storage().write().await?;
    watches::remove(&mut db, caller.user, folder).await?;
    notices::touch(&mut db, caller.user).await?;
    db.commit().await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Mails an invitation or reset link to the user's own address, in place of their last. Needs PROTECT on `content-admin`.
#[utoipa::path(post, path = "/users/{user}/invitations", tag = "credentials", params(("user" = String, Path)),
    request_body = Invitation, responses((status = 200, body = Invited), (status = 409), (status = 502)))]
async fn mail_invitation(
    State(app): State<App>,
    caller: Caller,
    Path(id): Path<String>,
    Json(Invitation { email, .. }): Json<Invitation>,
) -> Result<Json<Invited>> {
    let user = anyone(&caller, &id)?;
    let Some(mailer) = &app.outbox.mailer else {
        return Err(Error::conflict("this server sends no mail")
            .with_hint("make a link, and pass it on yourself")
            .into());
    };
    // More people may edit an address than may make a link, and whoever gets the link becomes that user.
    if caller.repository().directory().user(user).is_none_or(|user| user.email != email) {
        let error = Error::conflict(format!("{} is not the address of {}", quote(&email), quote(&id)));
        return Err(error.with_hint("it may have been changed; look at it again").into());
    }
    let mut invited = Invited::default();
    invited.expires_at = mailer.invite(&app.accounts, &caller.head, user, caller.user).await?;
    Ok(Json(invited))
}
