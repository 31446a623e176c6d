//! What tests set up around the binary: its database, and the faults that befall it.

pub mod certificates;
pub mod cluster;
pub mod command_line;
pub mod directory;
pub mod issuer;
pub mod line;
pub mod mail_server;
pub mod webhook_receiver;
pub mod writers;

use std::ffi::OsStr;
use std::process::{Child, Command};

/// Who runs what must not run as root.
pub const NOBODY: u32 = 65_534;

/// Which database a site has.
#[derive(Clone, Copy, PartialEq)]
pub enum Engine {
    Sqlite,
    Postgres,
}

impl Default for Engine {
    /// SQLite, unless `WHOCAN_TEST_POSTGRES` is set.
    fn default() -> Self {
        if std::env::var_os("WHOCAN_TEST_POSTGRES").is_some() { Self::Postgres } else { Self::Sqlite }
    }
}

/// Makes a test for each database out of each function that takes an [`Engine`].
macro_rules! on_both_databases {
    ($($test:ident),* $(,)?) => {
        mod sqlite {
            $(#[tokio::test(flavor = "multi_thread")] async fn $test() { super::$test(super::Engine::Sqlite).await })*
        }
        mod postgres {
            $(#[tokio::test(flavor = "multi_thread")] async fn $test() { super::$test(super::Engine::Postgres).await })*
        }
    };
}
pub(crate) use on_both_databases;

/// A command whose writes fail, as on a full disk, if `is_cramped` and they take a file past 2 MiB.
pub fn command(program: impl AsRef<OsStr>, is_cramped: bool) -> Command {
    if !is_cramped {
        return Command::new(program);
    }
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"trap "" XFSZ; ulimit -f 4096; exec "$0" "$@""#]).arg(program);
    shell
}

pub fn signal(process: &Child, name: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", process.id())]).status().unwrap().success());
}

/// Waits for something that must come about by itself.
pub async fn eventually(what: &str, is_so: impl AsyncFn() -> bool) {
    let deadline = std::time::Instant::now() + crate::site::PATIENCE;
    while !is_so().await {
        assert!(std::time::Instant::now() < deadline, "it never came about that {what}");
        tokio::time::sleep(std::time::Duration::from_millis(20)).await;
    }
}
