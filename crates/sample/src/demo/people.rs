//! The demo's users and groups, read from `people.txt`.
//!
//! Each paragraph there is a group: `id: Name`, then its members. A member is `@group`, `Full Name` or `id=Full Name`.

use unicode_normalization::UnicodeNormalization;
use whocan_core::bundle::{BundleGroup, BundleUser};

use super::items;

const GROUPS: &str = include_str!("people.txt");

/// Those who had left before the move.
const INACTIVE: [&str; 3] = ["gareth.bowen", "trevor.banks", "neil.forsyth"];

/// The users, in order of first mention, and the groups.
pub fn directory() -> (Vec<BundleUser>, Vec<BundleGroup>) {
    let mut users: Vec<BundleUser> = Vec::new();
    let mut groups = Vec::new();
    for (heading, members) in GROUPS.split("\n\n").filter_map(|paragraph| paragraph.split_once('\n')) {
        let (id, name) = heading.split_once(": ").unwrap_or((heading, heading));
        let members = items(members).map(|member| match member.strip_prefix('@') {
            Some(group) => format!("group:{group}"),
            None => {
                let user = user(member);
                let reference = format!("user:{}", user.id);
                if !users.contains(&user) {
                    users.push(user);
                }
                reference
            }
        });
        let mut group = BundleGroup::new(id);
        group.name = Some(name.to_owned());
        group.members = Some(members.collect());
        groups.push(group);
    }
    (users, groups)
}

fn user(member: &str) -> BundleUser {
    let (id, name) = member.split_once('=').map_or_else(|| (id_from(member), member), |(id, name)| (id.into(), name));
    let mut user = BundleUser::new(&id);
    user.name = Some(name.to_owned());
    user.email = Some(format!("{id}@example.com"));
    user.active = Some(!INACTIVE.contains(&id.as_str()));
    user
}

/// `Zoë Lambert` is `zoe.lambert`.
fn id_from(name: &str) -> String {
    let letters = |word: &str| word.nfd().filter(char::is_ascii_alphabetic).collect::<String>().to_lowercase();
    let (first, rest) = name.split_once(' ').unwrap_or((name, ""));
    format!("{}.{}", letters(first), letters(rest))
}
