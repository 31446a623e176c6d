//! Keeping the attributes by which single sign-on finds a user, where there is a [`Hold`] on them.

use serde_json::Value;
use whocan_core::{Code, Error, ErrorKind};

use super::Document;
use super::resource::text;
use crate::provisioning::{Hold, USE_THE_CONSOLE};
use crate::sign_in::sso::Matching;

/// A user's labels as they were.
pub struct Labels {
    hold: Hold,
    user_name: String,
    external_id: String,
}

impl Labels {
    pub fn of(user: &Document, hold: Hold) -> Self {
        Self { hold, user_name: text(user, "userName").to_owned(), external_id: text(user, "externalId").to_owned() }
    }

    /// Refuses a document that has others, unless it also deactivates the user. Then it puts these back, since Entra
    /// ID renames a leaver as it deactivates them, and a refusal would leave them active.
    pub fn hold(self, user: &mut Document) -> Result<(), Error> {
        let is_renamed = !text(user, "userName").eq_ignore_ascii_case(&self.user_name);
        let has_other_id = text(user, "externalId") != self.external_id;
        let unclaimed = "has entries of their own and has never used single sign-on";
        let (is_changed, label, who) = match self.hold {
            Hold::Appointee => {
                (is_renamed || has_other_id, "userName or externalId", "is or was an administrator or an auditor")
            }
            Hold::Unclaimed(Matching::Id) => (is_renamed, "userName", unclaimed),
            Hold::Unclaimed(Matching::ExternalId) => (has_other_id, "externalId", unclaimed),
        };
        if !is_changed {
            return Ok(());
        }
        if user.get("active") != Some(&Value::Bool(false)) {
            let message = format!("this would change the {label} of `{}`, who {who}", self.user_name);
            return Err(Error::new(ErrorKind::Security, message).coded(Code::Appointment).with_hint(USE_THE_CONSOLE));
        }
        user.insert("userName".to_owned(), self.user_name.into());
        user.insert("externalId".to_owned(), self.external_id.into());
        Ok(())
    }
}
