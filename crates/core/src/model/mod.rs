//! What access is made of: permissions, kinds, ACLs, people and the rules kept beside them. Plain values.

pub(crate) mod acl;
pub(crate) mod approval;
pub(crate) mod catalog;
pub(crate) mod details;
pub(crate) mod directory;
pub(crate) mod ends;
pub(crate) mod guardrail;
pub(crate) mod id;
pub(crate) mod identity;
pub(crate) mod identity_ends;
pub(crate) mod kind;
pub(crate) mod path;
pub(crate) mod permission;
pub(crate) mod spelling;
pub(crate) mod tenure;
pub(crate) mod tree;
