//! The API's routes, one file a family.

mod acls;
mod catalog;
mod changes;
mod comparisons;
mod credentials;
mod decisions;
mod directories;
mod documents;
mod downloads;
mod elements;
mod endings;
mod feed;
mod groups;
mod history;
mod identity;
mod map;
mod metadata;
mod notices;
mod plans;
mod proposals;
mod requests;
mod reviews;
mod safeguards;
mod session;
mod transfer;
mod trees;
mod users;
mod webhooks;

use utoipa_axum::router::OpenApiRouter;

pub use self::documents::media_type;
pub use self::session::cookie as session_cookie;
use super::App;

pub type Routes = OpenApiRouter<App>;

/// The routes by which someone signs in. They alone need no credential.
pub fn public() -> Routes {
    session::routes().merge(identity::public())
}

/// The routes that a service may use, as well as a user.
pub fn questions() -> Routes {
    decisions::questions()
}

/// The routes that need a signed-in user.
pub fn private() -> Routes {
    let families = [
        acls::routes(),
        catalog::routes(),
        changes::routes(),
        comparisons::routes(),
        credentials::routes(),
        decisions::routes(),
        directories::routes(),
        documents::routes(),
        downloads::routes(),
        elements::routes(),
        endings::routes(),
        feed::routes(),
        groups::routes(),
        history::routes(),
        identity::routes(),
        map::routes(),
        metadata::routes(),
        notices::routes(),
        plans::routes(),
        proposals::routes(),
        requests::routes(),
        reviews::routes(),
        safeguards::routes(),
        transfer::routes(),
        trees::routes(),
        users::routes(),
        webhooks::routes(),
    ];
    families.into_iter().fold(Routes::new(), Routes::merge)
}
