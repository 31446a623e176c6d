//! The API's routes, one file a family.

mod changes;
mod credentials;
mod documents;
mod feed;
mod session;
mod transfer;

use utoipa_axum::router::OpenApiRouter;

use super::App;

type Routes = OpenApiRouter<App>;

/// The routes by which someone signs in. They alone need no credential.
pub fn public() -> Routes {
    session::routes()
}

/// The routes that need a signed-in caller.
pub fn private() -> Routes {
    let families = [changes::routes(), credentials::routes(), documents::routes(), feed::routes(), transfer::routes()];
    families.into_iter().fold(Routes::new(), Routes::merge)
}
