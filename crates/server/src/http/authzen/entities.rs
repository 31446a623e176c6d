//! AuthZEN's subjects, actions and resources as users, permissions and elements.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use whocan_core::wording::quote;
use whocan_core::{ElementId, ElementRef, Error, ErrorKind, Kind, Permission, UserId};

use crate::http::asker::Asker;

/// The one type of subject that holds anything.
const USER: &str = "user";

#[derive(Serialize, Deserialize, ToSchema)]
#[schema(as = AuthzenSubject)]
pub struct Subject {
    /// `user`. A subject of any other type holds nothing.
    #[schema(example = "user")]
    pub r#type: String,
    /// The user's id.
    pub id: String,
}

impl Subject {
    pub fn of(asker: &Asker, user: UserId) -> Self {
        Self { r#type: USER.to_owned(), id: asker.repository().directory().id_of(user).to_owned() }
    }

    /// `None` for an unknown subject.
    pub fn user(&self, asker: &Asker) -> Option<UserId> {
        asker.repository().directory().find_user(&self.id).filter(|_| self.r#type.eq_ignore_ascii_case(USER))
    }
}

#[derive(Serialize, Deserialize, ToSchema)]
#[schema(as = AuthzenAction)]
pub struct Action {
    /// A permission, in any letter case. It is answered in lower case.
    #[schema(example = "read")]
    pub name: String,
}

impl Action {
    pub fn of(permission: Permission) -> Self {
        Self { name: permission.name().to_ascii_lowercase() }
    }

    pub fn permission(&self) -> Result<Permission, Error> {
        self.name.parse()
    }
}

#[derive(Serialize, Deserialize, ToSchema)]
#[schema(as = AuthzenResource)]
pub struct Resource {
    /// The element's kind.
    #[schema(example = "folder")]
    pub r#type: String,
    /// Its path, or its id.
    pub id: ElementRef,
}

impl Resource {
    /// One that is hidden, missing or of another kind is not found, all in the same words.
    pub fn element(&self, asker: &Asker) -> Result<ElementId, Error> {
        let kind: Kind = self.r#type.parse()?;
        let found = match &self.id {
            ElementRef::Path(path) if path.starts_with('/') => {
                asker.sight().resolve(&ElementRef::Path(format!("{kind}:{path}")))
            }
            other => asker.sight().resolve(other),
        };
        match found {
            Ok(element) if asker.repository().kind(element) == Some(kind) => Ok(element),
            Err(error) if error.kind != ErrorKind::NotFound => Err(error),
            _ => Err(Error::not_found(format!("no {kind} {}", quote(&self.id.to_string())))),
        }
    }
}

/// What a search looks for. An `id` beside the type is ignored.
#[derive(Serialize, Deserialize, ToSchema)]
#[schema(as = AuthzenSought)]
pub struct Sought {
    pub r#type: String,
}

impl Sought {
    pub fn is_user(&self) -> bool {
        self.r#type.eq_ignore_ascii_case(USER)
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = AuthzenFoundResource)]
pub struct FoundResource {
    r#type: Kind,
    /// Its path, or its id where a container is hidden from the caller.
    id: String,
    #[schema(inline)]
    properties: Properties,
}

#[derive(Serialize, ToSchema)]
struct Properties {
    /// The id that the element keeps through renames and moves.
    id: u32,
}

impl FoundResource {
    /// Whatever a search finds must be good for an evaluation, which a path with a gap in it is not.
    pub fn of(asker: &Asker, kind: Kind, element: ElementId) -> Self {
        let path = Some(asker.sight().path(element)).filter(|path| path.starts_with('/'));
        Self { r#type: kind, id: path.unwrap_or_else(|| element.to_string()), properties: Properties { id: element.0 } }
    }
}
