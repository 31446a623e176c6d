//! A folder for each route. No screen imports another: what two of them show is a panel.

pub mod access;
pub mod account;
pub mod compare;
pub mod content;
pub mod endings;
pub mod findings;
pub mod history;
pub mod map;
pub mod matrix;
pub mod notices;
pub mod people;
pub mod requests;
pub mod reviews;
pub mod settings;
pub mod sign_in;
pub mod transfer;
