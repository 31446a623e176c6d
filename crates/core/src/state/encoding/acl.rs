//! An ACL as one list: its entries, then its ends. One without ends is written as it was before there were any.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Acl, End, Entry, GroupId, Permissions, Principal, UserId};

/// An [`Entry`] starts with the variant of its [`Principal`], so the first two of these have its very bytes.
#[derive(Serialize, Deserialize)]
enum Compact {
    Group(GroupId, Permissions, Permissions),
    User(UserId, Permissions, Permissions),
    End(End),
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(untagged)]
enum Item {
    Entry(Entry),
    End(End),
}

impl From<Item> for Compact {
    fn from(item: Item) -> Self {
        match item {
            Item::Entry(Entry { principal: Principal::Group(group), allow, deny }) => Self::Group(group, allow, deny),
            Item::Entry(Entry { principal: Principal::User(user), allow, deny }) => Self::User(user, allow, deny),
            Item::End(end) => Self::End(end),
        }
    }
}

impl From<Compact> for Item {
    fn from(compact: Compact) -> Self {
        match compact {
            Compact::Group(group, allow, deny) => Self::Entry(Entry { principal: group.into(), allow, deny }),
            Compact::User(user, allow, deny) => Self::Entry(Entry { principal: user.into(), allow, deny }),
            Compact::End(end) => Self::End(end),
        }
    }
}

impl Serialize for Acl {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let items = self.entries().iter().copied().map(Item::Entry).chain(self.ends().iter().copied().map(Item::End));
        match serializer.is_human_readable() {
            true => serializer.collect_seq(items),
            false => serializer.collect_seq(items.map(Compact::from)),
        }
    }
}

impl<'de> Deserialize<'de> for Acl {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let items: Vec<Item> = match input.is_human_readable() {
            true => Vec::deserialize(input)?,
            false => Vec::<Compact>::deserialize(input)?.into_iter().map(Item::from).collect(),
        };
        let (mut entries, mut ends) = (Vec::with_capacity(items.len()), Vec::new());
        for item in items {
            match item {
                Item::Entry(entry) => entries.push(entry),
                Item::End(end) => ends.push(end),
            }
        }
        Ok(Self::from_iter(entries).with_ends(ends))
    }
}
