//! A database in a temporary folder, the commands run on it, and a server on it.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use sqlx::{AssertSqlSafe, Connection, SqliteConnection};
use tempfile::TempDir;

use crate::client::Client;

/// How long to wait for something that should come at once, before calling it missing.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// ada holds everything on `content-admin`. bob is an editor, cy an intern among the editors, and mia manages /News.
pub fn office() -> Value {
    let editors = json!({"principal": "group:editors", "allow": ["READ", "WRITE", "LIST"]});
    let on_documents = json!({"principal": "group:editors", "allow": ["READ", "WRITE"]});
    let interns = json!({"principal": "group:interns", "deny": ["WRITE"]});
    let mia = json!({"principal": "user:mia", "allow": ["PROTECT"]});
    json!({
        "format": "whocan/1",
        "users": [{"id": "ada", "email": "ada@example.com"}, {"id": "bob"}, {"id": "cy"}, {"id": "mia"}],
        "groups": [{"id": "interns", "members": ["user:cy"]}, {"id": "editors", "members": ["user:bob", "group:interns"]}],
        "elements": [
            {"kind": "content-admin", "path": "/", "acl": [{"principal": "user:ada", "allow": ["PROTECT", "READ", "WRITE"]}]},
            {"kind": "folder", "path": "/News", "acl": [editors, interns, mia]},
            {"kind": "document", "path": "/News/today.txt", "acl": [on_documents, interns, mia]},
            {"kind": "folder", "path": "/Board", "acl": []},
            {"kind": "document", "path": "/Board/minutes.txt", "acl": []},
        ],
    })
}

/// The action that allows one permission on an element and all that it holds.
pub fn allow(principal: &str, permission: &str, top: &str) -> Value {
    let edit = json!({"allow": {"principal": principal, "permissions": [permission]}});
    json!({"assign": {"to": {"elements": [top], "subtree": true}, "edit": edit}})
}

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
    let output =
        Command::new(env!("CARGO_BIN_EXE_whocan")).env("WHOCAN_TOKEN", token).args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

pub struct Site {
    folder: TempDir,
    server: Option<(Child, Receiver<String>)>,
    /// Where the server listens.
    pub url: String,
    /// What the server printed before its address.
    pub greeting: String,
}

impl Site {
    /// No database and no server yet.
    pub fn empty() -> Self {
        Self { folder: TempDir::new().unwrap(), server: None, url: String::new(), greeting: String::new() }
    }

    /// A database that holds the bundle, and no server yet.
    pub fn holding(bundle: &Value) -> Self {
        let site = Self::empty();
        site.import(bundle, &[]).ok();
        site
    }

    /// A running server on the bundle.
    pub fn serving(bundle: &Value) -> Self {
        let mut site = Self::holding(bundle);
        site.start(&[]);
        site
    }

    /// A running server on [`office`].
    pub fn office() -> Self {
        Self::serving(&office())
    }

    /// The path of a file in the site's folder.
    pub fn path(&self, name: &str) -> String {
        self.folder.path().join(name).to_str().unwrap().to_owned()
    }

    /// Writes a file, and returns its path.
    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    /// Runs a command on the database.
    pub fn run(&self, arguments: &[&str]) -> Ran {
        whocan(&[arguments, &["--database", &self.path("whocan.db")]].concat())
    }

    /// Runs a command on the server.
    pub fn run_remotely(&self, token: &str, arguments: &[&str]) -> Ran {
        whocan_with_token(token, &[arguments, &["--server", &self.url]].concat())
    }

    pub fn import(&self, bundle: &Value, flags: &[&str]) -> Ran {
        self.run(&[&["import", &self.file("bundle.json", bundle.to_string())], flags].concat())
    }

    pub fn start(&mut self, flags: &[&str]) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_whocan"));
        command.args(["serve", "--listen", "127.0.0.1:0", "--database", &self.path("whocan.db")]).args(flags);
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let (stderr, (sender, lines)) = (BufReader::new(child.stderr.take().unwrap()), channel());
        std::thread::spawn(move || stderr.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        self.server = Some((child, lines));
        let printed = self.printed_through("Listening on ");
        let (greeting, url) = printed.split_once("Listening on ").unwrap();
        (self.greeting, self.url) = (greeting.to_owned(), url.trim().to_owned());
    }

    /// What the server prints from here up to the first line that holds `text`.
    pub fn printed_through(&self, text: &str) -> String {
        let mut printed = String::new();
        while !printed.contains(text) {
            let line = self.server.as_ref().unwrap().1.recv_timeout(PATIENCE);
            printed += &(line.unwrap_or_else(|_| panic!("no `{text}` in: {printed}")) + "\n");
        }
        printed
    }

    /// Sends SIGTERM, and returns the exit status.
    pub fn stop(&mut self) -> Option<i32> {
        let (mut child, _lines) = self.server.take().unwrap();
        assert!(Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap().success());
        child.wait().unwrap().code()
    }

    /// Ends the server with no chance to tidy up.
    pub fn kill(&mut self) {
        if let Some((mut child, _)) = self.server.take() {
            child.kill().unwrap();
            child.wait().unwrap();
        }
    }

    pub fn token(&self, user: &str) -> String {
        self.run(&["token", "create", user]).ok().trim().to_owned()
    }

    pub fn service_token(&self) -> String {
        self.run(&["token", "create", "intranet", "--service"]).ok().trim().to_owned()
    }

    /// The secret of a new one-time link.
    pub fn link(&self, user: &str) -> String {
        secret_in(&self.run(&["link", user]).ok())
    }

    pub fn anonymous(&self) -> Client {
        Client::new(&self.url)
    }

    /// A client with a new token of the user's.
    pub fn as_user(&self, user: &str) -> Client {
        self.anonymous().with("authorization", &format!("Bearer {}", self.token(user)))
    }

    /// A client with a new service token.
    pub fn as_service(&self) -> Client {
        self.anonymous().with("authorization", &format!("Bearer {}", self.service_token()))
    }

    /// A client with a session of the user's, whose password is now [`crate::client::PASSWORD`].
    pub async fn browser(&self, user: &str) -> Client {
        self.anonymous().redeem(&self.link(user)).await.session(self)
    }

    /// A connection of the test's own to the database.
    pub async fn database(&self) -> SqliteConnection {
        SqliteConnection::connect(&format!("sqlite://{}", self.path("whocan.db"))).await.unwrap()
    }

    pub async fn sql(&self, statement: &str) {
        sqlx::raw_sql(AssertSqlSafe(statement)).execute(&mut self.database().await).await.unwrap();
    }

    pub async fn count(&self, table: &str) -> i64 {
        let query = sqlx::query_scalar(AssertSqlSafe(format!("SELECT COUNT(*) FROM {table}")));
        query.fetch_one(&mut self.database().await).await.unwrap()
    }

    /// Makes the database refuse every commit, as a full disk would.
    pub async fn break_the_log(&self) {
        self.sql("CREATE TRIGGER broken BEFORE INSERT ON log BEGIN SELECT RAISE(ABORT, 'disk is full'); END").await;
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        self.kill();
    }
}

/// The secret of the link in some text.
pub fn secret_in(text: &str) -> String {
    text.split_once("/welcome#").unwrap().1.split_whitespace().next().unwrap().to_owned()
}
