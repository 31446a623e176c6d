//! Making sure that someone can always get in: the first administrator, and recovery.

use whocan_core::Permission::Protect;
use whocan_core::{AclEdit, Action, ElementId, Kind, Repository, UserId, UserUpdate};

use super::{Accounts, Link};
use crate::failure::Result;
use crate::ledger::Change;

/// The actions that leave `id` an active user with every permission on `content-admin`.
pub fn appointment(repository: &Repository, id: &str) -> Vec<Action> {
    let activate = match repository.directory().find_user(id) {
        Some(_) => {
            Action::UpdateUser { id: id.into(), set: UserUpdate { active: Some(true), ..UserUpdate::default() } }
        }
        None => Action::CreateUser { id: id.into(), name: String::new(), email: String::new() },
    };
    let allow = AclEdit::Allow { principal: format!("user:{id}"), permissions: Kind::ContentAdmin.permissions() };
    vec![activate, Action::assign(ElementId::CONTENT_ADMIN, allow)]
}

fn holders(repository: &Repository) -> Vec<UserId> {
    repository.who_can(Protect, ElementId::CONTENT_ADMIN)
}

/// Offers a way in while no holder of PROTECT on `content-admin` has a password.
#[derive(Default)]
pub struct Doorman {
    /// The holders at the last look.
    holders: Vec<UserId>,
    /// Whose link is out.
    invited: Option<UserId>,
}

impl Doorman {
    /// A new link and the id of its user, unless a holder can sign in or already has this doorman's link.
    pub async fn invite(&mut self, accounts: &Accounts) -> Result<Option<(String, Link)>> {
        if holders(&accounts.ledger.head().repository).is_empty() {
            create(accounts).await?;
        }
        let head = accounts.ledger.head();
        let holders = holders(&head.repository);
        if holders == self.holders || self.invited.is_some_and(|user| holders.contains(&user)) {
            return Ok(None);
        }
        let mut invited = holders.first().copied();
        for &user in &holders {
            if accounts.has_password(user).await? {
                invited = None;
                break;
            }
        }
        let invitation = match invited {
            Some(user) => Some((head.repository.directory().id_of(user).to_owned(), accounts.create_link(user).await?)),
            None => None,
        };
        *self = Self { holders, invited };
        Ok(invitation)
    }
}

/// Creates an administrator under a name that is free: whoever is already called `admin` was given no such rights.
async fn create(accounts: &Accounts) -> Result<()> {
    let head = accounts.ledger.head();
    let names = std::iter::once("admin".to_owned()).chain((2_u32..).map(|number| format!("admin{number}")));
    let free = names.into_iter().find(|id| head.repository.directory().find_user(id).is_none()).unwrap_or_default();
    let change = Change::by_operator(appointment(&head.repository, &free), "Nobody held PROTECT on content-admin");
    match accounts.ledger.commit(Change { source: "first start", ..change }).await {
        // Another server on the same database may have got there first.
        Err(failure) if holders(&accounts.ledger.head().repository).is_empty() => Err(failure),
        _ => Ok(()),
    }
}
