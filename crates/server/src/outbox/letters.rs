//! What mails say. They are plain text, and no header holds a name but the subject.

use lettre::message::Mailbox;
use lettre::message::header::{ContentType, HeaderName, HeaderValue};
use lettre::{Address, Message};
use whocan_core::wire::notices::Notice;
use whocan_core::wording::{count, one_line};
use whocan_core::{Timestamp, time};

use crate::digest::{self, Digest};
use crate::failure::{Failure, Result};

/// How many notices one mail spells out.
const SPELT_OUT: usize = 50;

const SUBJECT_CHARS: usize = 150;

pub struct Letter {
    subject: String,
    body: String,
}

impl Letter {
    /// `notices` are oldest first. Their words are indented, so that none can pass for Whocan's own links.
    pub fn digest(notices: &[Notice], site: &str) -> Option<Self> {
        let (first, others) = notices.split_first()?;
        let more = if others.is_empty() { String::new() } else { format!(" (and {} more)", others.len()) };
        let mut body = String::new();
        for Notice { title, detail, link, .. } in notices.iter().take(SPELT_OUT) {
            let detail = String::from_iter(detail.lines().map(|line| format!("    {line}\n")));
            body += &format!("* {title}\n{detail}{site}{link}\n\n");
        }
        if notices.len() > SPELT_OUT {
            body += &format!("Your inbox has {}.\n\n", count(notices.len() - SPELT_OUT, "more notice"));
        }
        body += &format!("These notices are from Whocan, at {site}\nOpening a link decides nothing.\n");
        Some(Self { subject: one_line(&first.title, SUBJECT_CHARS) + &more, body })
    }

    pub fn invitation(user: &str, sender: &str, link: &str, expires_at: Timestamp) -> Self {
        let [user, sender] = [user, sender].map(|id| one_line(id, SUBJECT_CHARS));
        let body = format!(
            "You are invited by {sender} to sign in to Whocan as {user}. Choose a password here:\n\n{link}\n\n\
             The link sets a password once, and works until {}. Do not pass it on.\n",
            time::words(expires_at)
        );
        Self { subject: "Choose your password".to_owned(), body }
    }

    /// The same `identity` gives the same Message-ID, by which a mailbox knows a repeat.
    pub fn addressed(self, from: &Mailbox, to: Address, identity: &Digest) -> Result<Message> {
        let id = format!("<{}@{}>", digest::hex(&identity[..16]), from.email.domain());
        // A reader's program would decode `=?…?=` in a name into any characters at all.
        let subject = format!("[Whocan] {}", self.subject.replace("=?", "= ?"));
        let automatic = HeaderValue::new(HeaderName::new_from_ascii_str("Auto-Submitted"), "auto-generated".to_owned());
        let message = Message::builder().from(from.clone()).to(to.into()).subject(subject).message_id(Some(id));
        message.raw_header(automatic).header(ContentType::TEXT_PLAIN).body(self.body).map_err(Failure::system)
    }
}
