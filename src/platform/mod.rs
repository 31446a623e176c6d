//! The browser and the server, as the rest of the console sees them.

pub mod api;
pub mod browser;
pub mod clock;
pub mod crash;
pub mod disk;
pub mod lock;
pub mod nav;
pub mod shelf;
pub mod slices;
pub mod until;
