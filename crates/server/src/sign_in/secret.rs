//! The random secrets behind sessions, tokens and links.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use crate::digest::{self, Digest};
use crate::failure::Result;

/// Text that proves who its holder is. It has no `Debug` or `Display`, so it reaches no log by accident.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Secret(String);

impl Secret {
    /// 256 random bits after a prefix.
    pub fn generate(prefix: &str) -> Result<Self> {
        Ok(Self(format!("{prefix}{}", URL_SAFE_NO_PAD.encode(digest::random()?))))
    }

    /// The text itself, for its owner alone.
    pub fn reveal(&self) -> &str {
        &self.0
    }

    /// What the database holds in its place. The secret is too random to guess, so a fast hash is enough.
    pub fn digest(&self) -> Digest {
        digest::of(self.0.as_bytes())
    }

    /// The CSRF token of a session. Neither the database nor another site has what it takes to work it out.
    pub fn csrf_token(&self) -> String {
        URL_SAFE_NO_PAD.encode(digest::of_fields([b"csrf", self.0.as_bytes()]))
    }
}

impl From<&str> for Secret {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}
