//! Who acts, and what they may know and do.

pub(crate) mod redact;
pub(crate) mod sight;
