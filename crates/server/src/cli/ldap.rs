//! The flags that say how to be let into a directory server.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use clap::builder::BoolishValueParser;
use url::Url;

use crate::network::is_loopback;
use crate::sync::ldap::Server;

#[derive(Args)]
#[command(next_help_heading = "LDAP")]
pub struct LdapFlags {
    /// The account that reads the directory; without it, the search is anonymous
    #[arg(long, alias = "bind-dn", value_name = "DN", env = "WHOCAN_LDAP_BIND_DN")]
    ldap_bind_dn: Option<String>,
    /// A file that holds its password; without it, WHOCAN_LDAP_PASSWORD does
    #[arg(
        long,
        alias = "password-file",
        value_name = "FILE",
        env = "WHOCAN_LDAP_PASSWORD_FILE",
        requires = "ldap_bind_dn"
    )]
    ldap_password_file: Option<PathBuf>,
    /// The authority that signed the server's certificate, in PEM; without it, the system's are trusted
    #[arg(long, alias = "ca-file", value_name = "FILE", env = "WHOCAN_LDAP_CA_FILE")]
    ldap_ca_file: Option<PathBuf>,
    /// Use StartTLS with ldap:// even on this machine; elsewhere it is always used
    #[arg(long, alias = "starttls", env = "WHOCAN_LDAP_STARTTLS", value_parser = BoolishValueParser::new())]
    ldap_starttls: bool,
    /// Use ldap:// with no TLS, so that anyone on the network can read the password and change the answer
    #[arg(long, env = "WHOCAN_LDAP_CLEARTEXT", value_parser = BoolishValueParser::new(), conflicts_with = "ldap_starttls")]
    ldap_cleartext: bool,
}

impl LdapFlags {
    pub fn server(&self, url: Url) -> anyhow::Result<Arc<Server>> {
        let wants_tls =
            self.ldap_starttls || !self.ldap_cleartext && (!is_loopback(&url) || self.ldap_ca_file.is_some());
        let server = Server {
            starts_tls: wants_tls && url.scheme() == "ldap",
            url,
            bind_dn: self.ldap_bind_dn.clone(),
            password_file: self.ldap_password_file.clone(),
            authority_file: self.ldap_ca_file.clone(),
        };
        server.credentials()?;
        Ok(Arc::new(server))
    }
}

/// Reads an LDAP URL. What is wrong with one is said without repeating it, as it may hold a password.
pub fn parse_url(text: &str) -> Result<Url, &'static str> {
    const FORM: &str = "give a URL such as ldaps://dc.example.org/dc=example,dc=org, or with a filter, …??sub?(FILTER)";
    let url: Url = text.parse().map_err(|_| FORM)?;
    let has_extensions = url.query().is_some_and(|query| query.split('?').nth(3).is_some_and(|it| !it.is_empty()));
    if !url.username().is_empty() || url.password().is_some() || has_extensions {
        return Err("the URL takes no account, password or extension: use --ldap-bind-dn and --ldap-password-file");
    }
    let is_whole = url.host_str().is_some_and(|host| !host.is_empty()) && url.fragment().is_none();
    let is_sound = is_whole && matches!(url.scheme(), "ldap" | "ldaps") && ldap3::get_url_params(&url).is_ok();
    is_sound.then_some(url).ok_or(FORM)
}
