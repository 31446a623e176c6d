//! What is going to end, with what is really lost by it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use whocan_core::wording::{count, list};
use whocan_core::{Action, Ends, Permissions, Repository, Until, time};

/// One account, one membership, or all the entries of one principal that end at one moment.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct Ending {
    at: Until,
    /// `account`, `membership` or `entry`.
    kind: String,
    /// `user:ada` or `group:editors`.
    principal: String,
    /// What ends, in words.
    what: String,
    /// How many users lose anything by it. It is 0 if they keep their access by other routes.
    losers: usize,
    /// How many gain anything, by leaving a group that is denied.
    gainers: usize,
    /// On how many elements.
    elements: usize,
    lost: Permissions,
    gained: Permissions,
    /// If another end was asked about, the change that moves it there.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    pub actions: Vec<Action>,
}

impl Ending {
    /// `repository` is as much as the reader may see.
    pub fn of(repository: &Repository, ending: &whocan_core::Ending) -> Self {
        let effect = repository.effect_of(ending);
        let kind = match ending.what {
            Ends::Account => "account",
            Ends::Membership(_) => "membership",
            _ => "entry",
        };
        Self {
            at: Until(ending.at),
            kind: kind.to_owned(),
            principal: repository.directory().reference(ending.principal),
            what: ending.describe(repository),
            losers: effect.losers.len(),
            gainers: effect.gainers.len(),
            elements: effect.elements,
            lost: effect.shift.lost,
            gained: effect.shift.gained,
            actions: Vec::new(),
        }
    }

    pub fn line(&self) -> String {
        let side = |(people, verb, permissions): (usize, &str, Permissions)| {
            let ending = if people == 1 { "s" } else { "" };
            (people > 0).then(|| format!("{} {verb}{ending} {}", count(people, "person"), list(permissions.iter())))
        };
        let sides =
            [(self.losers, "lose", self.lost), (self.gainers, "gain", self.gained)].into_iter().filter_map(side);
        let effect = match self.elements {
            0 => "nobody's access changes".to_owned(),
            elements => format!("{}, on {}", Vec::from_iter(sides).join("; "), count(elements, "element")),
        };
        format!("{}  {}: {effect}", time::words(self.at.0), self.what)
    }
}
