//! Whether a user holds a permission: for one user and element, for every element, and for every user.

pub(crate) mod classes;
pub(crate) mod cohort;
pub(crate) mod decision;
pub(crate) mod new_member;
pub(crate) mod timeline;
pub(crate) mod view;
