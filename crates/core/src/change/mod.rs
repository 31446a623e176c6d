//! The one path for every change: what is asked for, how it is planned, and who gains and loses by it.

pub(crate) mod action;
pub(crate) mod assignment;
pub(crate) mod impact;
pub(crate) mod plan;
pub(crate) mod request;
