//! The ids by which directories know an entry through every rename, as the text that their own tools show.

use super::entry::Entry;

/// Each attribute as it is read and as it is written, the most lasting first.
pub const ATTRIBUTES: [(&str, &str); 8] = [
    ("objectguid", "objectGUID"),
    ("ipauniqueid", "ipaUniqueID"),
    ("nsuniqueid", "nsUniqueId"),
    ("guid", "GUID"),
    ("orclguid", "orclGUID"),
    ("ibm-entryuuid", "ibm-entryUUID"),
    ("entryuuid", "entryUUID"),
    ("objectsid", "objectSid"),
];

pub fn is_one(attribute: &str) -> bool {
    ATTRIBUTES.iter().any(|&(name, _)| name == attribute)
}

/// The entry's ids, as an identity holds them.
pub fn of(entry: &Entry) -> Vec<String> {
    ATTRIBUTES.iter().filter_map(|&(name, written)| Some(format!("{written}={}", entry.first(&[name])?))).collect()
}

/// A value, whether it is binary or text already.
pub fn in_words(attribute: &str, bytes: &[u8]) -> String {
    let hex = |bytes: &[u8]| String::from_iter(bytes.iter().map(|byte| format!("{byte:02x}")));
    match (attribute, bytes) {
        ("objectsid", [1, parts, rest @ ..]) if rest.len() == 6 + 4 * usize::from(*parts) => {
            let authority = rest[..6].iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
            let parts = rest[6..].as_chunks().0.iter().map(|&part| format!("-{}", u32::from_le_bytes(part)));
            format!("S-1-{authority}{}", String::from_iter(parts))
        }
        // Windows stores the first three fields with their low byte first.
        ("objectguid", &[a, b, c, d, e, f, g, h, i, j, ref last @ ..]) if last.len() == 6 => {
            [&[d, c, b, a][..], &[f, e], &[h, g], &[i, j], last].map(hex).join("-")
        }
        _ => match str::from_utf8(bytes).map(|text| text.trim().trim_matches(['{', '}'])) {
            Ok(text) if attribute == "objectsid" && text.starts_with(['S', 's']) => text.to_ascii_uppercase(),
            Ok(text) if text.bytes().all(|byte| byte.is_ascii_graphic()) => text.to_ascii_lowercase(),
            _ => hex(bytes),
        },
    }
}

/// What a user's entry calls their primary group. Windows gives the end of its SID, and POSIX its number.
pub fn primary_group_of_user(entry: &Entry) -> String {
    match (entry.first(&["primarygroupid"]), entry.first(&["objectsid"]).and_then(|sid| sid.rsplit_once('-'))) {
        (Some(rid), domain) => format!("{}-{rid}", domain.map_or("", |(domain, _)| domain)),
        (None, _) => entry.first(&["gidnumber"]).unwrap_or_default().to_owned(),
    }
}

/// What a user's entry would call this group, if it were their primary one.
pub fn as_primary_group(entry: &Entry) -> String {
    let number = entry.first(&["gidnumber"]).filter(|_| entry.has("objectclass", &["posixgroup"]));
    entry.first(&["objectsid"]).or(number).unwrap_or_default().to_owned()
}
