//! `whocan check`.

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Args;
use whocan_core::Permission;

use super::source::ReadSource;
use super::{NO, Outcome};

/// Say whether a user holds a permission on an element, and why; exit 0 for yes and 1 for no
#[derive(Args)]
pub struct Check {
    /// A user's id
    user: String,
    /// PROTECT, READ, WRITE, LIST or PUBLISH, in any letter case
    permission: String,
    /// /path for a folder or document, kind:/path for any kind, or an id
    element: String,
    #[command(flatten)]
    source: ReadSource,
}

impl Check {
    pub async fn run(self) -> Outcome {
        let permission: Permission = self.permission.parse()?;
        let repository = self.source.repository().await?;
        let element = repository.resolve(&self.element.as_str().into())?;
        let user = repository.directory().resolve_user(&self.user);
        if let Some(hint) = user.as_ref().err().and_then(|error| error.hint.as_ref()) {
            eprintln!("{hint}");
        }
        let decision = repository.decide(user.ok(), permission, element);
        let (answer, status) = if decision.is_allowed() { ("yes", ExitCode::SUCCESS) } else { ("no", NO.into()) };
        // The status is the answer, so a closed pipe must not turn a no into success.
        match writeln!(io::stdout(), "{answer}\n{}", decision.explain(repository.directory())) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(status),
        }
    }
}
