//! What people and other programs read: sentences, errors, the bundle and the messages on the wire.

pub mod bundle;
pub(crate) mod code;
pub(crate) mod contrast;
pub(crate) mod describe;
pub(crate) mod error;
pub(crate) mod explain;
pub mod time;
pub mod wire;
pub mod wording;
