//! Making sure that someone can always get in: the first administrator, and recovery.

use whocan_core::Permission::Protect;
use whocan_core::{AclEdit, Action, ElementId, Kind, OwnAcl, Repository, UserId, UserUpdate};

use super::Accounts;
use crate::failure::Result;
use crate::ledger::Change;

/// The change that leaves `id` an active user with every permission on `content-admin`.
pub fn appointment(repository: &Repository, id: &str, reason: &str) -> Change {
    let activate = match repository.directory().find_user(id) {
        Some(_) => {
            Action::UpdateUser { id: id.into(), set: UserUpdate { active: Some(true), ..UserUpdate::default() } }
        }
        None => Action::CreateUser { id: id.into(), name: String::new(), email: String::new() },
    };
    let allow = AclEdit::Allow { principal: format!("user:{id}"), permissions: Kind::ContentAdmin.permissions() };
    let actions = vec![activate, Action::assign(ElementId::CONTENT_ADMIN, allow)];
    Change { is_recovery: true, ..Change::by_operator(actions, reason) }
}

fn holders(repository: &Repository) -> Vec<UserId> {
    repository.who_can(Protect, ElementId::CONTENT_ADMIN)
}

/// Notices when no holder of PROTECT on `content-admin` has a password, or can use single sign-on.
#[derive(Default)]
pub struct Doorman {
    /// The holders at the last look.
    holders: Vec<UserId>,
    /// Who has been named already.
    invited: Option<UserId>,
}

impl Doorman {
    /// A holder who needs a link, and their id, unless a holder can sign in or this doorman has named one already.
    pub async fn locked_out(&mut self, accounts: &Accounts, issuer: Option<&str>) -> Result<Option<(UserId, String)>> {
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
            if accounts.has_way_in(user, issuer).await? {
                invited = None;
                break;
            }
        }
        *self = Self { holders, invited };
        Ok(invited.map(|user| (user, head.repository.directory().id_of(user).to_owned())))
    }
}

/// Creates an administrator under a name that is free: whoever is already called `admin` was given no such rights.
/// A repository that starts this way starts with authors bounded.
async fn create(accounts: &Accounts) -> Result<()> {
    let head = accounts.ledger.head();
    let names = std::iter::once("admin".to_owned()).chain((2_u32..).map(|number| format!("admin{number}")));
    let free = names.into_iter().find(|id| head.repository.directory().find_user(id).is_none()).unwrap_or_default();
    let mut change = appointment(&head.repository, &free, "Nobody held PROTECT on content-admin");
    if head.revision == 0 {
        change.request.actions.push(Action::SetOwnAcl(OwnAcl::Bounded));
    }
    match accounts.ledger.commit(Change { source: "first start", ..change }).await {
        // Another server on the same database may have got there first.
        Err(failure) if holders(&accounts.ledger.head().repository).is_empty() => Err(failure),
        _ => Ok(()),
    }
}
