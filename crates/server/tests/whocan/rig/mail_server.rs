//! A throwaway aiosmtpd on loopback. `tests/smtp/serve.py` says whom it refuses.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};

use serde::Deserialize;
use serde_json::{Map, Value};

use super::certificates;
use crate::site::PATIENCE;

pub const PASSWORD: &str = "p@ss: w/rd";

pub struct MailServer {
    process: Child,
    lines: Receiver<String>,
    pub port: String,
}

/// A mail, as Python's own parser reads it.
#[derive(Debug, Deserialize)]
pub struct Mail {
    pub recipients: Vec<String>,
    pub headers: Map<String, Value>,
    pub body: String,
    pub is_signed_in: bool,
}

impl MailServer {
    /// `security` is `tls`, `starttls` or `none`.
    pub fn new(security: &str) -> Self {
        // Debian's package is for Debian's Python, which may not be the first on PATH.
        let has_it = |python: &&str| {
            Command::new(python).args(["-c", "import aiosmtpd"]).output().is_ok_and(|it| it.status.success())
        };
        let python = ["/usr/bin/python3", "python3"].into_iter().find(has_it).expect("scripts/test installs aiosmtpd");
        let mut command = Command::new(python);
        command.args([concat!(env!("CARGO_MANIFEST_DIR"), "/tests/smtp/serve.py"), security]);
        command.args(["signed.crt", "server.key"].map(certificates::path)).arg(PASSWORD);
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let (stdout, (sender, lines)) = (BufReader::new(process.stdout.take().unwrap()), channel());
        std::thread::spawn(move || stdout.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        Self { port: lines.recv_timeout(PATIENCE).unwrap(), process, lines }
    }

    /// Waits for the next mail that it is offered.
    pub fn next(&self) -> Mail {
        serde_json::from_str(&self.lines.recv_timeout(PATIENCE).expect("no mail came")).unwrap()
    }
}

impl Drop for MailServer {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}
