//! The API's routes, one file a family.

mod acls;
mod catalog;
mod changes;
mod credentials;
mod decisions;
mod documents;
mod elements;
mod feed;
mod groups;
mod metadata;
mod preview;
mod session;
mod transfer;
mod users;

use utoipa_axum::router::OpenApiRouter;

use super::App;

type Routes = OpenApiRouter<App>;

/// The routes by which someone signs in. They alone need no credential.
pub fn public() -> Routes {
    session::routes()
}

/// The routes that need a signed-in caller.
pub fn private() -> Routes {
    let families = [
        acls::routes(),
        catalog::routes(),
        changes::routes(),
        credentials::routes(),
        decisions::routes(),
        documents::routes(),
        elements::routes(),
        feed::routes(),
        groups::routes(),
        metadata::routes(),
        preview::routes(),
        transfer::routes(),
        users::routes(),
    ];
    families.into_iter().fold(Routes::new(), Routes::merge)
}
