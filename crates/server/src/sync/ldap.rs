//! Asking a directory for all of its users and groups. The answer is written as LDIF, so that one reader makes sense of it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context as _, Result, anyhow, bail, ensure};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ldap3::controls::{Control, ControlType, PagedResults};
use ldap3::{Ldap, LdapConnAsync, LdapConnSettings, LdapError, LdapResult, Scope, SearchEntry, SearchResult};
use rustls::crypto::ring;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};
use url::Url;
use whocan_core::wording::quote;
use whocan_files::MAX_FILE_BYTES;

/// The password has no flag, since anyone on the machine can read a command line.
pub const PASSWORD_VARIABLE: &str = "WHOCAN_LDAP_PASSWORD";

/// How long a server may take to accept a connection, or to send its next entry.
const PATIENCE: Duration = Duration::from_secs(60);

/// OpenLDAP's usual limit, and half of Active Directory's.
const PAGE_SIZE: i32 = 500;

/// What a server lists among its capabilities if it is Active Directory, or acts as that.
const ACTIVE_DIRECTORY: &str = "1.2.840.113556.1.4.800";

/// The most members that Active Directory gives at once.
const RANGE_SIZE: u64 = 1500;

const EVERYTHING: &str = "(objectClass=*)";

/// Active Directory also lists entries of its own, of which it shows an ordinary account nothing.
const PRINCIPALS: &str = "(|(objectClass=user)(objectClass=group)(objectClass=contact))";

/// A directory server, and how to be let in.
pub struct Server {
    /// As in RFC 4516: it may give a base, a scope and a filter.
    pub url: Url,
    pub bind_dn: Option<String>,
    pub password_file: Option<PathBuf>,
    pub authority_file: Option<PathBuf>,
    pub starts_tls: bool,
}

impl Server {
    /// All of the entries, or an error. A part of them is never given.
    pub async fn fetch(self: &Arc<Self>) -> Result<Vec<u8>> {
        let server = self.clone();
        // The library panics on an answer that is not LDAP.
        let fetched = tokio::spawn(async move { server.converse().await }).await;
        let origin = &self.url[..url::Position::BeforePath];
        fetched
            .unwrap_or_else(|_| Err(anyhow!("its answer is not LDAP")))
            .with_context(|| format!("cannot read `{origin}`"))
    }

    /// The DN to bind as and its password, which is read afresh each time so that it can be changed.
    pub fn credentials(&self) -> Result<Option<(&str, String)>> {
        let Some(dn) = &self.bind_dn else { return Ok(None) };
        let password = match &self.password_file {
            Some(file) => std::fs::read_to_string(file).with_context(|| format!("cannot read `{}`", file.display()))?,
            None => std::env::var(PASSWORD_VARIABLE).unwrap_or_default(),
        };
        let password = password.trim_end_matches(['\r', '\n']);
        // With none, a server lets anyone in as nobody, and shows them what nobody may see.
        ensure!(
            !password.is_empty(),
            "--ldap-bind-dn needs a password, in {PASSWORD_VARIABLE} or --ldap-password-file"
        );
        Ok(Some((dn, password.to_owned())))
    }

    async fn converse(&self) -> Result<Vec<u8>> {
        let credentials = self.credentials()?;
        let mut settings = LdapConnSettings::new().set_conn_timeout(PATIENCE).set_starttls(self.starts_tls);
        if let Some(file) = &self.authority_file {
            settings =
                settings.set_config(trusting(file).with_context(|| format!("cannot read `{}`", file.display()))?);
        }
        let (connection, mut ldap) =
            LdapConnAsync::from_url_with_settings(settings, &self.url).await.map_err(unreachable)?;
        tokio::spawn(connection.drive());
        if let Some((dn, password)) = credentials {
            let bound = ldap.with_timeout(PATIENCE).simple_bind(dn, &password).await.map_err(lost)?;
            check(&bound).with_context(|| format!("it does not let {} in", quote(dn)))?;
        }
        let ldif = self.search(&mut ldap).await;
        ldap.with_timeout(PATIENCE).unbind().await.ok();
        ldif
    }

    async fn search(&self, ldap: &mut Ldap) -> Result<Vec<u8>> {
        let wanted = ldap3::get_url_params(&self.url)?;
        let root = read(ldap, "", &["defaultNamingContext", "namingContexts", "supportedCapabilities"]).await.ok();
        let of_root = |name: &str| {
            root.iter()
                .flat_map(|root| &root.attrs)
                .find(|(it, _)| it.eq_ignore_ascii_case(name))
                .map_or(&[][..], |(_, values)| values)
        };
        let base = match (&*wanted.base, of_root("defaultNamingContext"), of_root("namingContexts")) {
            ("", [only], _) | ("", _, [only]) => only,
            ("", ..) => bail!("say where to look in the URL, as in ldaps://HOST/dc=example,dc=org"),
            (base, ..) => base,
        };
        let is_windows = of_root("supportedCapabilities").iter().any(|capability| capability == ACTIVE_DIRECTORY);
        let filter = if is_windows && wanted.filter == EVERYTHING { PRINCIPALS } else { &*wanted.filter };
        let first_range = range(0);
        let attributes = whocan_files::ldap_attributes().into_iter();
        let attributes =
            Vec::from_iter(attributes.map(|it| if is_windows && it == "member" { &*first_range } else { it }));

        let (mut ldif, mut cookie) = (Vec::new(), Vec::new());
        loop {
            let search = ldap.with_timeout(PATIENCE).with_controls(PagedResults { size: PAGE_SIZE, cookie });
            let SearchResult(entries, result) =
                search.search(base, wanted.scope, filter, &attributes).await.map_err(lost)?;
            check(&result).with_context(|| format!("the search of {} did not run to its end", quote(base)))?;
            for entry in entries {
                write_entry(ldap, SearchEntry::construct(entry), &mut ldif).await?;
            }
            ldif.extend(result.refs.iter().flat_map(|_| b"ref: elsewhere\n\n"));
            ensure!(ldif.len() as u64 <= MAX_FILE_BYTES, "its answer is larger than {} GiB", MAX_FILE_BYTES >> 30);
            let paging = result.ctrls.iter().find(|Control(sort, _)| matches!(sort, Some(ControlType::PagedResults)));
            cookie = paging.map(|Control(_, raw)| raw.parse::<PagedResults>().cookie).unwrap_or_default();
            if cookie.is_empty() {
                break;
            }
        }
        ensure!(
            ldif.windows(3).any(|start| start == b"dn:"),
            "it shows no entry under {}; may this account read it?",
            quote(base)
        );
        Ok([b"version: 1\n\n".to_vec(), ldif].concat())
    }
}

fn range(start: u64) -> String {
    format!("member;range={start}-{}", start + RANGE_SIZE - 1)
}

/// Writes an entry with every range of its members. The reader checks that none is missing.
async fn write_entry(ldap: &mut Ldap, mut entry: SearchEntry, ldif: &mut Vec<u8>) -> Result<()> {
    let mut line = |name: &str, value: &[u8]| ldif.extend(format!("{name}:: {}\n", STANDARD.encode(value)).bytes());
    line("dn", entry.dn.as_bytes());
    let mut start = 0;
    loop {
        entry.attrs.iter().for_each(|(name, values)| values.iter().for_each(|value| line(name, value.as_bytes())));
        entry.bin_attrs.iter().for_each(|(name, values)| values.iter().for_each(|value| line(name, value)));
        let end = |name: &String| {
            name.to_ascii_lowercase().strip_prefix("member;range=")?.split_once('-')?.1.parse::<u64>().ok()
        };
        let Some(end) = entry.attrs.keys().find_map(end).filter(|&end| end >= start) else { break };
        start = end + 1;
        entry = read(ldap, &entry.dn, &[&range(start)])
            .await
            .with_context(|| format!("the members of {}", quote(&entry.dn)))?;
        // Some servers say that a list has ended only by an empty range.
        for (name, _) in entry.attrs.iter().filter(|(name, values)| name.ends_with("-*") && values.is_empty()) {
            line(name, b"");
        }
    }
    ldif.push(b'\n');
    Ok(())
}

async fn read(ldap: &mut Ldap, dn: &str, attributes: &[&str]) -> Result<SearchEntry> {
    let SearchResult(mut entries, result) =
        ldap.with_timeout(PATIENCE).search(dn, Scope::Base, EVERYTHING, attributes).await.map_err(lost)?;
    check(&result)?;
    entries.pop().map(SearchEntry::construct).context("the entry is not shown")
}

fn check(result: &LdapResult) -> Result<()> {
    let cause = match result.rc {
        0 => return Ok(()),
        3 | 4 | 11 => "it has a limit on time or size, which must be lifted for this account",
        8 | 13 => "it requires TLS: use ldaps:// or --ldap-starttls",
        32 => "there is no such entry, or this account may not see it",
        49 => "the DN or the password is wrong",
        1 | 48 | 50 => "it may need an account: give --ldap-bind-dn",
        _ => "it refuses",
    };
    let words = Some(result.text.trim_end_matches('\0').trim()).filter(|text| !text.is_empty());
    bail!("{cause} (LDAP result {}{})", result.rc, words.map(|words| format!(", {}", quote(words))).unwrap_or_default())
}

fn lost(error: LdapError) -> anyhow::Error {
    match error {
        LdapError::FilterParsing => anyhow!("the filter in the URL is not one, such as (objectClass=person)"),
        LdapError::Timeout { .. } => anyhow!("it did not answer for {} seconds", PATIENCE.as_secs()),
        _ => anyhow!("the connection was lost"),
    }
}

fn unreachable(error: LdapError) -> anyhow::Error {
    match error {
        LdapError::LdapResult { .. } => {
            anyhow!("it does not offer StartTLS: use ldaps://, or --ldap-cleartext on a network that you trust")
        }
        LdapError::Io { source } if source.to_string().contains("certificate") => {
            anyhow!("{source}; it must name the URL's host, and --ldap-ca-file gives the authority that signed it")
        }
        LdapError::Io { source } => source.into(),
        other => lost(other),
    }
}

#[expect(deprecated, reason = "ring is the only provider that the server is built with")]
fn trusting(authorities: &Path) -> Result<Arc<ClientConfig>> {
    let mut roots = RootCertStore::empty();
    CertificateDer::pem_file_iter(authorities)?.try_for_each(|certificate| anyhow::Ok(roots.add(certificate?)?))?;
    ensure!(!roots.is_empty(), "it holds no certificate in PEM");
    let builder = ClientConfig::builder_with_provider(Arc::new(ring::default_provider()))
        .with_safe_default_protocol_versions()?;
    Ok(Arc::new(builder.with_root_certificates(roots).with_no_client_auth()))
}
