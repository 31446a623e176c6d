//! Sending a failure as a SCIM error.

use axum::response::{IntoResponse, Response};
use serde_json::json;
use whocan_core::{Error, ErrorKind};

use super::Scim;
use crate::failure::Failure;

pub type Result<T> = std::result::Result<T, Refusal>;

/// A failure, with the `scimType` that classes it.
#[derive(Debug)]
pub struct Refusal {
    failure: Failure,
    class: Option<&'static str>,
}

/// The ways in which a request can be wrong.
#[derive(Clone, Copy)]
pub enum Mistake {
    Syntax,
    Filter,
    Path,
    Value,
    Mutability,
    NoTarget,
    TooMany,
}

impl Mistake {
    pub fn because(self, cause: impl Into<String>) -> Refusal {
        let class = match self {
            Self::Syntax => "invalidSyntax",
            Self::Filter => "invalidFilter",
            Self::Path => "invalidPath",
            Self::Value => "invalidValue",
            Self::Mutability => "mutability",
            Self::NoTarget => "noTarget",
            Self::TooMany => "tooMany",
        };
        Refusal { failure: Error::invalid(cause).into(), class: Some(class) }
    }
}

impl Refusal {
    /// Names the place in the request.
    pub fn at(mut self, place: &str) -> Self {
        self.failure.0.detail.insert_str(0, &format!("{place}: "));
        self
    }
}

impl<Cause: Into<Failure>> From<Cause> for Refusal {
    fn from(cause: Cause) -> Self {
        let failure = cause.into();
        let class = match (failure.0.kind(), failure.0.status) {
            (ErrorKind::AlreadyExists, _) => Some("uniqueness"),
            (_, 400) => Some("invalidValue"),
            _ => None,
        };
        Self { failure, class }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let problem = &self.failure.0;
        let sentences = [&problem.detail].into_iter().chain(&problem.hint).chain(&problem.details);
        let mut body = json!({
            "schemas": ["urn:ietf:params:scim:api:messages:2.0:Error"],
            "status": problem.status.to_string(),
            "detail": Vec::from_iter(sentences.map(String::as_str)).join("; "),
        });
        if let Some(class) = self.class {
            body["scimType"] = class.into();
        }
        // It is logged, and has the status and headers, of any other failure.
        let (mut parts, _) = self.failure.into_response().into_parts();
        let (scim, body) = Scim(body).into_response().into_parts();
        parts.headers.extend(scim.headers);
        Response::from_parts(parts, body)
    }
}

/// A client's text in backticks, kept to one short line.
pub fn quote(text: &str) -> String {
    format!("`{}`", String::from_iter(text.chars().filter(|character| !character.is_control()).take(200)))
}
