//! What an entry is, as its own server means it. Much that is no person or group has the classes of one.

use whocan_core::wording::quote;

use super::entry::{Entry, MEMBERS};

/// Besides every class whose name ends with `person`.
const USER_CLASSES: [&str; 9] = [
    "user",
    "account",
    "posixaccount",
    "shadowaccount",
    "nsaccount",
    "inetuser",
    "sambasamaccount",
    "zimbraaccount",
    "orcluser",
];

/// Besides every class whose name starts with `groupOf`, and one with `group` in its name if the entry has members.
const GROUP_CLASSES: [&str; 3] = ["group", "posixgroup", "dynamicgroup"];

/// Machines, their groups, address-book cards and what is left of deleted entries.
const OVERRIDING_CLASSES: [&str; 11] = [
    "computer",
    "contact",
    "nstombstone",
    "ldapsubentry",
    "ipahost",
    "ipahostgroup",
    "ipaservice",
    "ipapermission",
    "ipahbacservicegroup",
    "ipasudocmdgrp",
    "ipanisnetgroup",
];

/// Where FreeIPA keeps what is not its users and groups, and what that is.
const FREEIPA_PLACES: [(&str, &str); 4] = [
    (",cn=compat,dc=", "under `cn=compat`, where FreeIPA shows everyone a second time"),
    (",cn=pbac,dc=", "for FreeIPA's own roles and privileges"),
    (",cn=roles,cn=accounts,dc=", "for FreeIPA's own roles and privileges"),
    (",cn=sysaccounts,cn=etc,dc=", "for FreeIPA's own accounts"),
];

pub enum Nature {
    /// One of the two, or both.
    Principal { is_user: bool, is_group: bool },
    /// Active Directory's second entry of one name, made by two servers at once.
    Conflict,
    /// Anything else, in words that follow "3 entries".
    Other(String),
    /// It has no class.
    Unknown,
}

pub fn nature(entry: &Entry) -> Nature {
    let dn = entry.dn.as_str();
    let classes = Vec::from_iter(entry.values(&["objectclass"]).map(|value| value.text.to_ascii_lowercase()));
    let any = |test: &dyn Fn(&str) -> bool| classes.iter().any(|class| test(class));
    let of_class = |class: &str| Nature::Other(format!("of class {}, neither user nor group", quote(class)));
    let overrides = |class: &&str| OVERRIDING_CLASSES.contains(&&*class.to_ascii_lowercase());
    let written = || entry.values(&["objectclass"]).map(|value| &*value.text);

    let has_members = entry.first(&MEMBERS).is_some();
    let is_group =
        any(&|it| GROUP_CLASSES.contains(&it) || it.starts_with("groupof") || has_members && it.contains("group"));
    // A class of the company's own need not be listed with those that it is derived from.
    let is_named_as_user = !is_group && dn.starts_with("uid=") && entry.first(&["cn"]).is_some();
    let is_user = is_named_as_user || any(&|it| USER_CLASSES.contains(&it) || it.ends_with("person"));

    if let Some(class) = written().find(overrides) {
        of_class(class)
    } else if classes.is_empty() {
        Nature::Unknown
    } else if !is_user && !is_group {
        // By custom the most specific class comes last.
        of_class(written().filter(|class| !class.eq_ignore_ascii_case("top")).last().unwrap_or("top"))
    } else if entry.has("isdeleted", &["true"]) {
        Nature::Other("for what has been deleted".to_owned())
    } else if dn.split(',').next().is_some_and(|own| own.contains(" cnf:") || own.contains("nsuniqueid=")) {
        Nature::Conflict
    } else if let Some((_, what)) = FREEIPA_PLACES.iter().find(|(place, _)| dn.contains(place)) {
        Nature::Other((*what).to_owned())
    } else if is_user && is_machine(entry) {
        Nature::Other("for a machine's or a trusted domain's account".to_owned())
    } else if !is_user && !has_members && any(&|class| class == "mepmanagedentry") {
        Nature::Other("for one user's private group".to_owned())
    } else {
        Nature::Principal { is_user, is_group }
    }
}

fn is_machine(entry: &Entry) -> bool {
    /// The accounts of trusted domains, workstations and servers, in `userAccountControl`.
    const TRUST_BITS: i64 = 0x3800;
    match entry.first(&["useraccountcontrol"]).and_then(|control| control.parse::<i64>().ok()) {
        Some(control) => control & TRUST_BITS != 0,
        None => entry.first(&["samaccountname", "uid"]).is_some_and(|login| login.ends_with('$')),
    }
}

/// Whether it is a group through which Windows grants nothing.
pub fn is_mailing_list(entry: &Entry) -> bool {
    const SECURITY_BIT: i64 = 1 << 31;
    entry.first(&["grouptype"]).and_then(|sort| sort.parse::<i64>().ok()).is_some_and(|sort| sort & SECURITY_BIT == 0)
}
