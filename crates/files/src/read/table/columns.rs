//! The columns of each kind of table, and what people and their programs call them.

use crate::COLUMNS;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Column {
    Path,
    Kind,
    Principal,
    Allow,
    Deny,
    Group,
    Member,
    /// Whether the row's principal is a user or a group.
    Type,
    Action,
    Id,
    Name,
    Email,
    Active,
    /// When the row's entry, membership or account ends.
    Until,
    Disabled,
    FirstName,
    LastName,
    Groups,
    /// Whether a member is one yet, or still.
    Standing,
    /// A directory's id for the row's principal, which outlasts a login.
    LastingId,
}

/// What a table's rows are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Entries,
    Memberships,
    People,
}

/// The names under which a list gives a login or something else that finds a user, the surest first.
const LOGINS: &str = "samaccountname user username userid login uid userprincipalname upn";
const EMAILS: &str = "email emailaddress mail primaryemail workemail";
const LASTING_IDS: &str = "objectguid entryuuid objectsid sid";
const TYPES: &str = "type membertype objecttype objectclass";
const UNTIL: &str = "until validuntil accessuntil";

/// The words with which a row takes something away.
pub const REMOVALS: &str = "remove removed delete deleted revoke revoked deny denied";

impl Column {
    pub fn name(self) -> &'static str {
        let rest = ["disabled", "first name", "last name", "groups", "group status", "lasting id"];
        let own = &COLUMNS[..=Self::Until as usize];
        own.get(self as usize).copied().unwrap_or_else(|| rest[self as usize - own.len()])
    }
}

impl Shape {
    pub const ALL: [Self; 3] = [Self::Entries, Self::Memberships, Self::People];

    /// Each column with its names, as [`key`] writes them. Of two in one header, the one that comes first here counts.
    pub fn columns(self) -> &'static [(Column, &'static [&'static str])] {
        match self {
            Self::Entries => &[
                (Column::Path, &["path folder folderpath element place resource"]),
                (Column::Kind, &["kind"]),
                (Column::Principal, &["principal who trustee identity userorgroup group groupname", LOGINS]),
                (Column::Type, &["principaltype"]),
                (Column::Allow, &["allow allowed grant granted permissions permission rights access"]),
                (Column::Deny, &["deny denied"]),
                (Column::Until, &[UNTIL]),
            ],
            Self::Memberships => &[
                (Column::Group, &["group groupname groupemail groupid"]),
                (
                    Column::Member,
                    &[
                        "member members principal membersamaccountname",
                        LOGINS,
                        "memberemail memberobjectidoruserprincipalname",
                        EMAILS,
                        "memberid membername id",
                    ],
                ),
                (Column::Type, &[TYPES]),
                (Column::Action, &["action operation ismember"]),
                (Column::Until, &[UNTIL]),
                (Column::Standing, &["groupstatus"]),
                (Column::LastingId, &[LASTING_IDS]),
            ],
            // Entra's `id` is a number of its own, so any login goes before it.
            Self::People => &[
                (Column::Id, &[LOGINS, "id employeeid employeenumber"]),
                (Column::Type, &[TYPES]),
                (Column::Name, &["displayname fullname name"]),
                (Column::FirstName, &["firstname givenname"]),
                (Column::LastName, &["lastname surname familyname"]),
                (Column::Email, &[EMAILS]),
                (
                    Column::Active,
                    &["active isactive enabled accountenabled status accountstatus employmentstatus employeestatus"],
                ),
                (Column::Disabled, &["disabled inactive suspended"]),
                (Column::Until, &[UNTIL]),
                (Column::Groups, &["groups"]),
                (Column::LastingId, &[LASTING_IDS]),
            ],
        }
    }

    /// The column that has this name, and how far down its list that is.
    pub fn column_named(self, key: &str) -> Option<(Column, usize)> {
        let rank = |names: &[&str]| names.iter().flat_map(|names| names.split(' ')).position(|name| name == key);
        self.columns().iter().find_map(|&(column, names)| Some((column, rank(names)?)))
    }

    /// The column whose own name this nearly is.
    pub fn column_resembling(self, key: &str) -> Option<Column> {
        let is_near =
            |name: &str| key.len() > 3 && key.len() < 16 && strsim::osa_distance(key, name) <= 1 + name.len() / 6;
        self.columns()
            .iter()
            .map(|&(column, _)| column)
            .find(|column| column.name().len() > 2 && is_near(column.name()))
    }

    /// Of each list, a table needs one.
    pub fn needs(self) -> &'static [&'static [Column]] {
        match self {
            Self::Entries => &[&[Column::Path], &[Column::Principal], &[Column::Allow, Column::Deny]],
            Self::Memberships => &[&[Column::Group], &[Column::Member]],
            Self::People => &[&[Column::Id, Column::Email]],
        }
    }

    /// The column that one of this name may be meant as, where passing over it would leave someone more access.
    pub fn risks(self, key: &str) -> Option<Column> {
        let (column, words) = match self {
            Self::Entries => (Column::Deny, "deny deni block forbid refus revok exclu noaccess disallow notallow"),
            Self::Memberships => (Column::Action, "remove delete"),
            Self::People => return None,
        };
        let is_slip = column == Column::Deny && ["deny", "denied"].iter().any(|it| strsim::osa_distance(key, it) <= 1);
        (is_slip || words.split(' ').any(|word| key.contains(word))).then_some(column)
    }

    /// The column for a cell that takes access away, and so must not be passed over.
    pub fn home_of(self, cell: &str) -> Option<Column> {
        let is_among = |words: &str| cell.len() < 12 && words.split(' ').any(|word| word.eq_ignore_ascii_case(cell));
        match self {
            Self::Entries => (is_among(REMOVALS) || is_among("block blocked")).then_some(Column::Deny),
            Self::Memberships => is_among(REMOVALS).then_some(Column::Action),
            Self::People => (is_among(REMOVALS) || is_among("deactivate terminated")).then_some(Column::Active),
        }
    }
}

/// A cell of a header as it is compared: its letters and digits up to any bracket, as in `Email Address [Required]`.
pub fn key(cell: &str) -> String {
    let own = cell.split(['[', '(']).next().unwrap_or_default();
    own.chars().filter(|character| character.is_alphanumeric()).take(64).flat_map(char::to_lowercase).collect()
}

/// Whether a column of this name holds users, and no groups.
pub fn is_of_users(key: &str) -> bool {
    matches!(key, "user" | "username" | "userid" | "login" | "uid")
}

/// Whether a column of this name holds the numbers by which HR knows people, which need not be their ids.
pub fn is_of_staff_numbers(key: &str) -> bool {
    matches!(key, "employeeid" | "employeenumber")
}

/// Whether a column of this name may say when access ends. It may as well be about a contract or a password.
pub fn may_be_of_ends(key: &str) -> bool {
    key.contains("expir") || key.contains("until") || matches!(key, "end" | "ends" | "enddate" | "validto" | "lastday")
}

/// Whether a table with no column for a group lists one group's members all the same.
pub fn is_a_member_list(keys: &[String]) -> bool {
    let has = |wanted: &str| keys.iter().any(|key| key == wanted);
    keys.iter().any(|key| key.starts_with("member") && key != "memberof" && key != "membersince")
        || has("isgroup")
        || has("groupstatus")
        || has("objectclass")
            && (has("sid") || has("distinguishedname"))
            && !has("enabled")
            && !EMAILS.split(' ').any(has)
}
