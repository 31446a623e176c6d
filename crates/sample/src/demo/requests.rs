//! What people in the demo have asked for.

use whocan_core::Permission::{Read, Write};
use whocan_core::{Action, Ask, Permissions, Selection};

use super::BROWSE;
use super::history::{ELECTION_PLAN, allow};
use crate::{DAY, Fate, Request, Wanted};

const HOUR: i64 = 60 * 60;

/// Oldest first. Those that wait are young enough to do so for over a week more.
pub fn requests() -> Vec<Request> {
    let ask = |path: &str, permissions: Permissions, days: Option<u64>| {
        Wanted::Access(Ask::new(path, permissions, days.map(|days| days * DAY.unsigned_abs())))
    };
    let by = |requester: &'static str, hours_ago: i64, reason: &'static str, wanted, fate| Request {
        requester,
        seconds_ago: hours_ago * HOUR,
        reason,
        wanted,
        fate,
    };
    let change = |action| Wanted::Change(vec![action]);
    let election_night = change(Action::assign(ELECTION_PLAN, allow("user:noor.rahman", Write)));
    let succession =
        change(Action::assign(Selection::subtree("/People/Succession"), allow("user:helena.brandt", BROWSE)));
    let no_pay =
        Fate::Declined { by: "judith.ashworth", comment: "Pay is for Finance only. I will send you the totals." };
    vec![
        by("noor.rahman", 39 * 24, "Noor is helping to plan election night", election_night, Fate::Approved),
        by(
            "douglas.finlay",
            16 * 24,
            "To work out next year's commission",
            ask("/Finance/Payroll", BROWSE, None),
            no_pay,
        ),
        by(
            "wren.halloway",
            100,
            "Writing a guest column on seabirds",
            ask("/Magazines/Field Notes", Read | Write, Some(7)),
            Fate::Waiting,
        ),
        by("omar", 52, "The board meets next week, and Helena chairs it", succession, Fate::Waiting),
        by(
            "clara.whitfield",
            30,
            "Checking our authors' option clauses",
            ask("/Legal/Contracts/Authors", BROWSE, Some(14)),
            Fate::Waiting,
        ),
    ]
}
