//! What several screens show.

pub mod any_acl;
pub mod ask;
pub mod bulk;
pub mod credentials;
pub mod drift;
pub mod ends;
pub mod history;
pub mod inspector;
pub mod manage;
pub mod people;
pub mod print;
pub mod proposal;
pub mod review;
