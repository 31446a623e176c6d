//! A throwaway PostgreSQL, which listens on a socket in its own temporary folder, and on loopback only for TLS.

use std::fs::{self, Permissions};
use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::{NOBODY, certificates, command, signal};
use crate::site::PATIENCE;

pub struct Cluster {
    folder: TempDir,
    /// PostgreSQL refuses to run as root.
    is_root: bool,
    port: u16,
    has_tls: bool,
    server: Mutex<Option<Child>>,
}

/// Debian keeps these programs off PATH.
pub fn program(name: &str) -> PathBuf {
    let versions = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten();
    let folders = versions.map(|version| version.unwrap().path().join("bin"));
    folders.filter(|folder| folder.join("initdb").exists()).max().unwrap_or_default().join(name)
}

impl Cluster {
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let is_root = folder.path().metadata().unwrap().uid() == 0;
        if is_root {
            chown(folder.path(), Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let cluster = Self { folder, is_root, port: 5432, has_tls: false, server: Mutex::default() };
        let mut initdb = cluster.command("initdb", false);
        initdb.args([
            "-D",
            "data",
            "-U",
            "whocan",
            "-A",
            "trust",
            "-E",
            "UTF8",
            "--no-locale",
            "-N",
            "--wal-segsize=1",
        ]);
        let output = initdb.output().expect("PostgreSQL is not installed; scripts/test installs it");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        cluster.start(false);
        cluster
    }

    fn command(&self, name: &str, is_cramped: bool) -> Command {
        let mut command = command(program(name), is_cramped);
        if self.is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        command.current_dir(self.folder.path());
        command
    }

    fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn socket(&self) -> PathBuf {
        self.folder().join(format!(".s.PGSQL.{}", self.port))
    }

    pub fn url(&self, database: &str) -> String {
        format!("postgres:///{database}?user=whocan&port={}&host={}", self.port, self.folder().display())
    }

    /// Returns once it takes connections.
    pub fn start(&self, is_cramped: bool) {
        let mut postgres = self.command("postgres", is_cramped);
        postgres.args(["-D", "data", "-p", &self.port.to_string(), "-B", "2048", "-k"]).arg(self.folder());
        postgres.args(if self.has_tls { &["-h", "127.0.0.1", "-l"][..] } else { &["-h", ""] });
        let (mut server, deadline) = (self.server.lock().unwrap(), Instant::now() + PATIENCE);
        let mut probe = self.command("pg_isready", false);
        probe.args(["-q", "-d", &self.url("postgres")]);
        loop {
            // After a kill it refuses to start until the last of its old processes has noticed, and gone.
            if server.as_mut().is_none_or(|child| child.try_wait().unwrap().is_some()) {
                *server = Some(postgres.stderr(Stdio::null()).spawn().unwrap());
            }
            std::thread::sleep(Duration::from_millis(50));
            if probe.status().unwrap().success() {
                return;
            }
            assert!(Instant::now() < deadline, "PostgreSQL does not start");
        }
    }

    /// Ends every connection, so that new settings hold for all.
    pub fn restart(&self) {
        self.end("INT");
        self.start(false);
    }

    /// Restarts it as a standby that has no primary.
    pub fn become_standby(&self) {
        self.write("standby.signal", b"");
        self.restart();
    }

    /// Restarts it with one of the [`certificates`], and returns a URL on loopback.
    pub fn serve_tls(&mut self, certificate: &str) -> String {
        for (name, source) in [("server.crt", certificate), ("server.key", "server.key")] {
            self.write(name, &fs::read(certificates::path(source)).unwrap());
        }
        self.end("INT");
        (self.has_tls, self.port) = (true, TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port());
        self.start(false);
        format!("postgres://whocan@127.0.0.1:{}/whocan", self.port)
    }

    fn write(&self, name: &str, content: &[u8]) {
        let file = self.folder().join("data").join(name);
        fs::write(&file, content).unwrap();
        fs::set_permissions(&file, Permissions::from_mode(0o600)).unwrap();
        if self.is_root {
            chown(file, Some(NOBODY), Some(NOBODY)).unwrap();
        }
    }

    /// Ends it with no chance to tidy up.
    pub fn kill(&self) {
        self.end("KILL");
    }

    fn end(&self, how: &str) {
        if let Some(mut child) = self.server.lock().ok().and_then(|mut server| server.take()) {
            signal(&child, how);
            child.wait().unwrap();
        }
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.end("QUIT");
    }
}
