//! A PostgreSQL URL, each of whose parameters is honoured or refused. The driver would pass over those it does not know.

use std::fmt;
use std::path::Path;
use std::time::Duration;

use url::Url;
use whocan_core::Error;
use whocan_core::wording::quote;

/// What the driver reads by itself, as it does the variables for them.
const PASSED_ON: [&str; 13] = [
    "host",
    "hostaddr",
    "port",
    "dbname",
    "user",
    "password",
    "application_name",
    "options",
    "statement-cache-capacity",
    "sslmode",
    "sslrootcert",
    "sslcert",
    "sslkey",
];

/// The driver's own names for some of those.
const ALIASES: [(&str, &str); 5] = [
    ("ssl-mode", "sslmode"),
    ("ssl-root-cert", "sslrootcert"),
    ("ssl-ca", "sslrootcert"),
    ("ssl-cert", "sslcert"),
    ("ssl-key", "sslkey"),
];

/// libpq's other parameters that have a variable, and the values that ask for nothing which is not done.
const LIMITED: [(&str, &str, &[&str]); 15] = [
    ("channel_binding", "PGCHANNELBINDING", &["disable", "prefer"]),
    ("client_encoding", "PGCLIENTENCODING", &["UTF8", "UTF-8", "auto"]),
    ("gssencmode", "PGGSSENCMODE", &["disable", "prefer"]),
    ("load_balance_hosts", "PGLOADBALANCEHOSTS", &["disable"]),
    ("require_auth", "PGREQUIREAUTH", &[]),
    ("requirepeer", "PGREQUIREPEER", &[]),
    ("requiressl", "PGREQUIRESSL", &["0"]),
    ("service", "PGSERVICE", &[]),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION", &["TLSv1", "TLSv1.1", "TLSv1.2"]),
    ("sslcompression", "PGSSLCOMPRESSION", &["0"]),
    ("sslcrl", "PGSSLCRL", &[]),
    ("sslcrldir", "PGSSLCRLDIR", &[]),
    ("sslnegotiation", "PGSSLNEGOTIATION", &["postgres"]),
    ("sslsni", "PGSSLSNI", &["1"]),
    ("target_session_attrs", "PGTARGETSESSIONATTRS", &["any", "prefer-standby", "primary", "read-write"]),
];

#[derive(Clone)]
pub struct PostgresUrl {
    /// With only what the driver reads.
    pub(super) url: Url,
    /// How long the first connection may take.
    pub(super) connect_timeout: Option<Duration>,
    /// The value of `target_session_attrs`.
    pub(super) target: Option<String>,
}

impl PostgresUrl {
    /// An error quotes no value but a file's name, since a password may have strayed into one.
    pub(super) fn new(mut url: Url) -> Result<Self, Error> {
        let given = Parameters::of(&url);
        if url.host_str().into_iter().chain(given.in_url("host")).any(|host| host.contains(',')) {
            let hint = "give one name that leads to the primary";
            return Err(Error::invalid("the database's URL names several hosts").with_hint(hint));
        }
        given.require_supported()?;
        let passed = given.0.iter().filter(|(name, _)| is_passed_on(name)).cloned();
        let passed = Vec::from_iter(passed.chain(given.verification()?));
        url.set_query(None);
        if !passed.is_empty() {
            url.query_pairs_mut().extend_pairs(passed);
        }
        let target = given.get("target_session_attrs", "PGTARGETSESSIONATTRS").map(|it| it.to_ascii_lowercase());
        Ok(Self { url, connect_timeout: given.connect_timeout()?, target })
    }
}

impl fmt::Display for PostgresUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let url = &self.url;
        let port = url.port().map(|port| format!(":{port}")).unwrap_or_default();
        write!(f, "{}://{}{port}{}", url.scheme(), url.host_str().unwrap_or_default(), url.path())
    }
}

fn is_passed_on(name: &str) -> bool {
    PASSED_ON.contains(&name) || name.starts_with("options[") && name.ends_with(']')
}

/// A URL's parameters, under libpq's names.
struct Parameters(Vec<(String, String)>);

impl Parameters {
    fn of(url: &Url) -> Self {
        let respell = |(name, value): (String, String)| match (&*name, &*value) {
            // JDBC's spelling, which libpq takes too.
            ("ssl", "true") => ("sslmode".to_owned(), "require".to_owned()),
            _ => (ALIASES.iter().find(|(alias, _)| *alias == name).map_or(name, |&(_, own)| own.to_owned()), value),
        };
        Self(url.query_pairs().into_owned().map(respell).collect())
    }

    fn in_url(&self, name: &str) -> Option<&str> {
        self.0.iter().rfind(|(given, _)| given == name).map(|(_, value)| &**value)
    }

    fn get(&self, name: &str, variable: &str) -> Option<String> {
        let value = self.in_url(name).map(str::to_owned).or_else(|| std::env::var(variable).ok());
        value.filter(|value| !value.is_empty())
    }

    fn place(&self, name: &str, variable: &str) -> String {
        if self.in_url(name).is_some() { format!("`{name}` in the database's URL") } else { format!("`{variable}`") }
    }

    fn require_supported(&self) -> Result<(), Error> {
        for (name, variable, values) in LIMITED {
            let Some(value) = self.get(name, variable) else { continue };
            let place = self.place(name, variable);
            if values.is_empty() {
                return Err(Error::invalid(format!("{place} is not supported")).with_hint("leave it out"));
            }
            if !values.iter().any(|met| met.eq_ignore_ascii_case(&value)) {
                let hint = format!("leave it out, or give one of: {}", values.join(", "));
                return Err(Error::invalid(format!("{place} asks for what is not supported")).with_hint(hint));
            }
        }
        let is_known =
            |name: &str| is_passed_on(name) || name == "connect_timeout" || LIMITED.iter().any(|it| it.0 == name);
        let Some((name, value)) = self.0.iter().find(|(name, _)| !is_known(name)) else { return Ok(()) };
        if value.is_empty() || !name.chars().all(|letter| letter.is_ascii_alphabetic() || letter == '_') {
            let hint = "percent-encode any `?` or `&` in the password";
            return Err(Error::invalid("the database's URL has a malformed parameter").with_hint(hint));
        }
        Err(Error::invalid(format!("`{name}` in the database's URL is not supported")).with_hint("leave it out"))
    }

    fn connect_timeout(&self) -> Result<Option<Duration>, Error> {
        let (name, variable) = ("connect_timeout", "PGCONNECT_TIMEOUT");
        let Some(seconds) = self.get(name, variable) else { return Ok(None) };
        let malformed = |_| Error::invalid(format!("{} is not a number of seconds", self.place(name, variable)));
        let seconds: i64 = seconds.trim().parse().map_err(malformed)?;
        Ok((seconds > 0).then(|| Duration::from_secs(seconds.unsigned_abs())))
    }

    /// What the driver must be told besides, to check the server's certificate wherever libpq would.
    fn verification(&self) -> Result<Vec<(String, String)>, Error> {
        let mode = self.get("sslmode", "PGSSLMODE").unwrap_or_default().to_ascii_lowercase();
        match &*mode {
            "" | "disable" | "allow" | "prefer" => return Ok(Vec::new()),
            "require" | "verify-ca" | "verify-full" => {}
            _ => {
                let error = Error::invalid(format!("{} is not a mode", self.place("sslmode", "PGSSLMODE")));
                return Err(error.with_hint("give one of: disable, allow, prefer, require, verify-ca, verify-full"));
            }
        }
        for (name, variable) in [("sslrootcert", "PGSSLROOTCERT"), ("sslcert", "PGSSLCERT"), ("sslkey", "PGSSLKEY")] {
            // The driver takes a file's content in place of its name.
            let file = self.get(name, variable).filter(|file| !file.contains("-----BEGIN"));
            if let Some((file, Err(error))) = file.as_ref().map(|file| (file, std::fs::File::open(file))) {
                let place = self.place(name, variable);
                return Err(Error::invalid(format!("cannot read {}, which {place} names: {error}", quote(file))));
            }
        }
        let mut more = Vec::new();
        if self.get("sslrootcert", "PGSSLROOTCERT").is_none() {
            let usual = std::env::home_dir().map(|home| home.join(".postgresql/root.crt"));
            match usual.as_deref().filter(|file| file.exists()).and_then(Path::to_str) {
                Some(file) => more.push(("sslrootcert".to_owned(), file.to_owned())),
                // Anyone can get a public authority's signature for a name of their own.
                None if mode == "verify-ca" => {
                    let error = Error::invalid("`sslmode=verify-ca` has no authority to check the database against");
                    return Err(error.with_hint("name its file in `sslrootcert`, or use `sslmode=verify-full`"));
                }
                None => return Ok(more),
            }
        }
        more.extend((mode == "require").then(|| ("sslmode".to_owned(), "verify-ca".to_owned())));
        Ok(more)
    }
}
