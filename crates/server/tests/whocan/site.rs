//! A database in a temporary folder, the commands run on it, and a server on it.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use sqlx::{AnyConnection, AssertSqlSafe, Connection};
use tempfile::TempDir;

use crate::client::Client;
use crate::rig::cluster::Cluster;
pub use crate::rig::command_line::{Ran, whocan, whocan_with_token};
use crate::rig::{self, Engine, NOBODY};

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

pub struct Site {
    folder: TempDir,
    server: Option<(Child, Receiver<String>)>,
    cluster: Option<Arc<Cluster>>,
    is_cramped: bool,
    is_nobodys: bool,
    /// The value of `--database`.
    pub location: String,
    /// The server's environment.
    pub variables: Vec<(&'static str, &'static str)>,
    /// Where the server listens.
    pub url: String,
    /// What the server printed before its address.
    pub greeting: String,
}

impl Site {
    /// No database and no server yet.
    pub fn empty() -> Self {
        Self::on(Engine::default())
    }

    /// As [`Site::empty`], for a test that is about one kind of database.
    pub fn on(engine: Engine) -> Self {
        Self::with((engine == Engine::Postgres).then(|| Arc::new(Cluster::new())))
    }

    /// Another site on the same PostgreSQL, with no server yet.
    pub fn replica(&self) -> Self {
        Self::with(self.cluster.clone())
    }

    fn with(cluster: Option<Arc<Cluster>>) -> Self {
        let folder = TempDir::new().unwrap();
        let file = folder.path().join("whocan.db").to_str().unwrap().to_owned();
        let location = cluster.as_ref().map_or(file, |cluster| cluster.url("whocan"));
        let (url, greeting, variables) = Default::default();
        Self { folder, server: None, cluster, is_cramped: false, is_nobodys: false, location, variables, url, greeting }
    }

    pub fn cluster(&self) -> &Cluster {
        self.cluster.as_ref().unwrap()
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
        Self::office_on(Engine::default())
    }

    pub fn office_on(engine: Engine) -> Self {
        let mut site = Self::on(engine);
        site.import(&office(), &[]).ok();
        site.start(&[]);
        site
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

    /// Makes the modes of files bind its commands and its server, which they do not if the tests run as root.
    pub fn drop_privileges(&mut self) {
        self.is_nobodys = self.folder.path().metadata().unwrap().uid() == 0;
        if self.is_nobodys {
            chown(self.folder.path(), Some(NOBODY), Some(NOBODY)).unwrap();
            // The checkout may be closed to others. A copy made here would be busy while another test's child had it open.
            let copied = Command::new("cp").args([env!("CARGO_BIN_EXE_whocan"), &self.path("whocan")]).status();
            assert!(copied.unwrap().success());
        }
    }

    fn command(&self, is_cramped: bool) -> Command {
        if !self.is_nobodys {
            return rig::command(env!("CARGO_BIN_EXE_whocan"), is_cramped);
        }
        let mut command = rig::command(self.path("whocan"), is_cramped);
        command.uid(NOBODY).gid(NOBODY).env("TMPDIR", self.folder.path());
        command
    }

    /// Runs a command on the database.
    pub fn run(&self, arguments: &[&str]) -> Ran {
        rig::command_line::run(self.command(false), "", &[arguments, &["--database", &self.location]].concat())
    }

    /// Runs a command on the server.
    pub fn run_remotely(&self, token: &str, arguments: &[&str]) -> Ran {
        whocan_with_token(token, &[arguments, &["--server", &self.url]].concat())
    }

    pub fn import(&self, bundle: &Value, flags: &[&str]) -> Ran {
        self.run(&[&["import", &self.file("bundle.json", bundle.to_string())], flags].concat())
    }

    pub fn start(&mut self, flags: &[&str]) {
        self.try_start(flags).unwrap();
    }

    /// Gives all that the server printed, if it refused to start.
    pub fn try_start(&mut self, flags: &[&str]) -> Result<(), String> {
        let mut command = self.command(self.is_cramped);
        command.args(["serve", "--listen", "127.0.0.1:0", "--database", &self.location]).args(flags);
        let mut child = command.envs(self.variables.clone()).stderr(Stdio::piped()).spawn().unwrap();
        let (stderr, (sender, lines)) = (BufReader::new(child.stderr.take().unwrap()), channel());
        std::thread::spawn(move || stderr.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        self.server = Some((child, lines));
        if flags.contains(&"json") {
            self.greeting = self.printed_through(r#""message":"listening""#);
            let last: Value = serde_json::from_str(self.greeting.lines().last().unwrap()).unwrap();
            self.url = format!("http://{}", last["address"].as_str().unwrap());
            return Ok(());
        }
        let printed = self.printed_until("Listening on ").inspect_err(|printed| {
            let mut child = self.server.take().unwrap().0;
            child.kill().unwrap();
            child.wait().unwrap();
            assert!(printed.contains("error: ") && !printed.contains("panicked"), "{printed}");
        })?;
        let (greeting, url) = printed.split_once("Listening on ").unwrap();
        (self.greeting, self.url) = (greeting.to_owned(), url.trim().to_owned());
        Ok(())
    }

    /// What the server prints from here up to the first line that holds `text`.
    pub fn printed_through(&self, text: &str) -> String {
        self.printed_until(text).unwrap_or_else(|printed| panic!("no `{text}` in: {printed}"))
    }

    fn printed_until(&self, text: &str) -> Result<String, String> {
        let mut printed = String::new();
        while !printed.lines().next_back().is_some_and(|line| line.contains(text)) {
            let line = self.server.as_ref().unwrap().1.recv_timeout(PATIENCE);
            printed += &(line.map_err(|_| printed.clone())? + "\n");
        }
        Ok(printed)
    }

    pub fn signal(&self, name: &str) {
        rig::signal(&self.server.as_ref().unwrap().0, name);
    }

    /// Sends SIGTERM, and returns the exit status.
    pub fn stop(&mut self) -> Option<i32> {
        self.signal("TERM");
        let (mut child, _lines) = self.server.take().unwrap();
        child.wait().unwrap().code()
    }

    /// Restarts the server and its database, so that none of their files can grow past 2 MiB, or so that they can.
    pub fn restart_cramped(&mut self, is_cramped: bool) {
        self.kill();
        if let Some(cluster) = &self.cluster {
            cluster.kill();
            cluster.start(is_cramped);
        }
        self.is_cramped = is_cramped;
        self.start(&[]);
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

    pub fn bearing(&self, token: &str) -> Client {
        self.anonymous().with("authorization", &format!("Bearer {token}"))
    }

    /// A client with a new token of the user's.
    pub fn as_user(&self, user: &str) -> Client {
        self.bearing(&self.token(user))
    }

    /// A client with a new read-only token of the user's.
    pub fn as_reader(&self, user: &str) -> Client {
        self.bearing(self.run(&["token", "create", user, "--read-only"]).ok().trim())
    }

    /// A client with a new service token.
    pub fn as_service(&self) -> Client {
        self.bearing(&self.service_token())
    }

    /// A client with a session of the user's, whose password is now [`crate::client::PASSWORD`].
    pub async fn browser(&self, user: &str) -> Client {
        self.anonymous().redeem(&self.link(user)).await.session(self)
    }

    /// A connection of the test's own to the database.
    pub async fn database(&self) -> AnyConnection {
        sqlx::any::install_default_drivers();
        let scheme = if self.cluster.is_some() { "" } else { "sqlite://" };
        AnyConnection::connect(&format!("{scheme}{}", self.location)).await.unwrap()
    }

    pub async fn sql(&self, statement: &str) {
        sqlx::raw_sql(AssertSqlSafe(statement)).execute(&mut self.database().await).await.unwrap();
    }

    pub async fn count(&self, table: &str) -> i64 {
        self.number(&format!("SELECT COUNT(*) FROM {table}")).await
    }

    pub async fn number(&self, query: &str) -> i64 {
        sqlx::query_scalar(AssertSqlSafe(query)).fetch_one(&mut self.database().await).await.unwrap()
    }

    /// Has a checkpoint taken, by leaving one that needs replacing. Only a long log brings one about otherwise.
    pub async fn take_checkpoint(&mut self) {
        self.sql("INSERT INTO checkpoints SELECT revision, hash FROM log WHERE revision = 1").await;
        self.kill();
        self.start(&[]);
        rig::eventually("it was sealed", async || self.count("checkpoints WHERE length(state) = 65").await == 1).await;
    }

    /// Makes the database refuse every commit, as a full disk would.
    pub async fn break_the_log(&self) {
        let sqlite = "CREATE TRIGGER broken BEFORE INSERT ON log BEGIN SELECT RAISE(ABORT, 'disk is full'); END";
        let postgres =
            "CREATE FUNCTION broken() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'disk is full'; END $$;
                        CREATE TRIGGER broken BEFORE INSERT ON log EXECUTE FUNCTION broken()";
        self.sql(if self.cluster.is_some() { postgres } else { sqlite }).await;
    }

    pub async fn mend_the_log(&self) {
        self.sql(if self.cluster.is_some() { "DROP TRIGGER broken ON log" } else { "DROP TRIGGER broken" }).await;
    }

    /// Another writer, which holds the lock until it is closed.
    pub async fn rival(&self) -> AnyConnection {
        let lock =
            if self.cluster.is_some() { "BEGIN; SELECT id FROM repository FOR UPDATE" } else { "BEGIN IMMEDIATE" };
        let mut rival = self.database().await;
        sqlx::raw_sql(lock).execute(&mut rival).await.unwrap();
        rival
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
