//! Running the binary as a command.

use std::process::Command;

/// How a command ended.
#[derive(Debug, PartialEq)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// The result of a command that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{self:?}");
        self.stdout
    }

    /// The complaint of a command that must have failed, with no result.
    #[track_caller]
    pub fn error(self) -> String {
        assert_eq!((self.status, &*self.stdout), (2, ""), "{self:?}");
        self.stderr
    }
}

pub fn whocan(arguments: &[&str]) -> Ran {
    whocan_with_token("", arguments)
}

pub fn whocan_with_token(token: &str, arguments: &[&str]) -> Ran {
    run(Command::new(env!("CARGO_BIN_EXE_whocan")), token, arguments)
}

pub fn run(mut whocan: Command, token: &str, arguments: &[&str]) -> Ran {
    let output = whocan.env("WHOCAN_TOKEN", token).args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
}
