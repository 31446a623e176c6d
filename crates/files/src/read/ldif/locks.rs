//! Whether an account may be used, in the words of each kind of directory.

use jiff::civil::DateTime;
use jiff::tz::Offset;
use whocan_core::wording::quote;
use whocan_core::{Error, Timestamp};

use super::entry::{Entry, Value};
use crate::read::Place;

pub const ATTRIBUTES: [&str; 18] = [
    "useraccountcontrol",
    "msds-useraccountdisabled",
    "nsaccountlock",
    "nsroledn",
    "logindisabled",
    "pwdaccountlockedtime",
    "ds-pwp-account-disabled",
    "sambaacctflags",
    "zimbraaccountstatus",
    "orclisenabled",
    "inetuserstatus",
    "accountexpires",
    "shadowexpire",
    "sambakickofftime",
    "loginexpirationtime",
    "krbprincipalexpiration",
    "ds-pwp-account-expiration-time",
    "pwdendtime",
];

/// The year 2200. Tools write a day beyond it, such as 99999, for never.
const FAR_OFF: Timestamp = 7_258_118_400;

/// When an account expires. Of two that an entry gives, the lesser counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Expiry {
    At(Timestamp),
    Never,
    Unsaid,
}

/// Whether the account is enabled, and when it expires. `None` if the entry does not say, as exports often leave locks out.
pub fn read(entry: &Entry, now: Timestamp) -> Result<(Option<bool>, Expiry), (Place, Error)> {
    // FreeIPA keeps those who have left or are yet to start in places of their own.
    let mut verdict = entry.dn.as_str().contains(",cn=accounts,cn=provisioning,").then_some(false);
    let mut expiry = Expiry::Unsaid;
    for lock in entry.values(&ATTRIBUTES) {
        let unclear = || Error::invalid(format!("{} is not a value of `{}`", quote(&lock.text), lock.attribute));
        match says(lock).ok_or_else(|| (lock.place, unclear()))? {
            Says::Disabled => verdict = Some(false),
            Says::Enabled => verdict = verdict.or(Some(true)),
            Says::Expires(end) => {
                expiry = expiry.min(end.filter(|&end| end < FAR_OFF).map_or(Expiry::Never, Expiry::At))
            }
            Says::Nothing => {}
        }
    }
    Ok((if expiry <= Expiry::At(now) { Some(false) } else { verdict }, expiry))
}

enum Says {
    Enabled,
    Disabled,
    /// `None` is never.
    Expires(Option<Timestamp>),
    Nothing,
}

/// `None` for a value that makes no sense.
fn says(Value { attribute, text, .. }: &Value) -> Option<Says> {
    /// `ACCOUNTDISABLE` in Active Directory.
    const DISABLED_BIT: i64 = 2;
    /// Windows counts tenths of a microsecond from 1601.
    const SECONDS_TO_1970: i64 = 11_644_473_600;
    let text = text.to_ascii_lowercase();
    let number = || text.parse::<i64>().ok();
    let either = |is_disabled| if is_disabled { Says::Disabled } else { Says::Enabled };
    // Nought is never.
    let counted = |seconds: fn(i64) -> i64| number().map(|count| Says::Expires((count > 0).then(|| seconds(count))));
    Some(match *attribute {
        "useraccountcontrol" => either(number()? & DISABLED_BIT != 0),
        "nsroledn" if text.starts_with("cn=nsmanageddisabledrole") => Says::Disabled,
        "nsroledn" => Says::Nothing,
        // A lock for failed sign-ins may lapse, but nothing here says when, and until then it is a lock.
        "pwdaccountlockedtime" => Says::Disabled,
        "sambaacctflags" => either(text.contains('d')),
        "zimbraaccountstatus" => either(!matches!(&*text, "active" | "lockout" | "maintenance")),
        "orclisenabled" => either(text != "enabled"),
        "inetuserstatus" => either(text != "active"),
        "accountexpires" => counted(|ticks| ticks / 10_000_000 - SECONDS_TO_1970)?,
        "shadowexpire" => counted(|day| day.saturating_mul(86_400))?,
        "sambakickofftime" => counted(|second| second)?,
        "loginexpirationtime" | "krbprincipalexpiration" | "ds-pwp-account-expiration-time" | "pwdendtime" => {
            Says::Expires(Some(generalized_time(&text)?))
        }
        _ => either(text.parse().ok()?),
    })
}

/// A time such as `20200101000000z` or `202001010000+0100` (RFC 4517), to the second.
fn generalized_time(text: &str) -> Option<Timestamp> {
    let (local, zone) = text.split_at(text.find(['z', '+', '-'])?);
    let digits = local.split(['.', ',']).next().filter(|digits| digits.len() >= 10)?;
    let local = DateTime::strptime("%Y%m%d%H%M%S", format!("{digits:0<14}")).ok()?;
    let ahead: i32 = if zone == "z" { 0 } else { format!("{zone:0<5}").parse().ok()? };
    let offset = Offset::from_seconds((ahead / 100).checked_mul(3600)?.checked_add(ahead % 100 * 60)?).ok()?;
    // The last hours of the year 9999, which stand for never, are past the last timestamp.
    Some(offset.to_timestamp(local).map_or(Timestamp::MAX, |time| time.as_second()))
}
