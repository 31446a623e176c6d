//! Throwaway directory servers on loopback: OpenLDAP's slapd, and a Samba domain controller.

use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use ldap3::{LdapConnAsync, LdapConnSettings, Scope, SearchEntry};
use tempfile::TempDir;

use super::certificates;
use crate::site::PATIENCE;

pub const BASE: &str = "dc=acme,dc=test";
pub const PASSWORD: &str = "Tr0ub4dor-and-more";

/// slapd gives these two accounts 500 entries a search. It lets only the first go past that with paging.
pub const READER: &str = "cn=reader,dc=acme,dc=test";
pub const LIMITED: &str = "cn=limited,dc=acme,dc=test";

pub struct DirectoryServer {
    folder: TempDir,
    process: Child,
    /// The hosts and ports of LDAP, and of LDAP over TLS.
    addresses: [String; 2],
    administrator: &'static str,
    /// The file of the authority that signed its certificate.
    pub authority: String,
}

/// Debian keeps the servers off an ordinary user's PATH.
fn program(name: &str) -> Command {
    let mut command = Command::new(name);
    command.env("PATH", std::env::var("PATH").unwrap() + ":/usr/sbin");
    command
}

#[track_caller]
fn run(command: &mut Command, input: &str) {
    let command = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
    let mut child = command.spawn().expect("a directory server is not installed; scripts/test installs it");
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
}

/// LDIF from entries whose lines are separated by bars, with `@` for the base.
pub fn ldif(entries: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let entries = entries.into_iter().map(|entry| format!("dn: {}\n\n", entry.as_ref().replace('|', "\n")));
    String::from_iter(entries).replace(",@", &format!(",{BASE}"))
}

impl DirectoryServer {
    /// With `ou=people` and `ou=groups`, and these entries.
    pub fn slapd(entries: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let (home, [certificate, key]) =
            (folder.path().display(), ["signed.crt", "server.key"].map(certificates::path));
        let schemas =
            ["core", "cosine", "nis", "inetorgperson"].map(|name| format!("include /etc/ldap/schema/{name}.schema\n"));
        // `memberof-refint` renames a member in its groups before slapd answers. The `refint` overlay does so some time after.
        let configuration = schemas.concat()
            + &format!(
                "modulepath /usr/lib/ldap\nmoduleload back_mdb\nmoduleload memberof\nmoduleload ppolicy\n\
                 TLSCertificateFile {certificate}\nTLSCertificateKeyFile {key}\n\
                 database mdb\nsuffix {BASE}\nrootdn cn=root,{BASE}\nrootpw {PASSWORD}\ndirectory {home}\nmaxsize 268435456\ndbnosync\n\
                 limits dn.exact={READER} size=500 size.prtotal=unlimited\naccess to * by users read by anonymous auth\n\
                 overlay memberof\nmemberof-refint true\noverlay ppolicy\n"
            );
        std::fs::write(folder.path().join("slapd.conf"), configuration).unwrap();
        let account = |dn: &str| {
            format!("{dn}|objectClass: applicationProcess|objectClass: simpleSecurityObject|userPassword: {PASSWORD}")
        };
        let units = ["people", "groups"].map(|unit| format!("ou={unit},@|objectClass: organizationalUnit"));
        let top =
            ldif([format!("{BASE}|objectClass: domain"), account(READER), account(LIMITED)].into_iter().chain(units));
        run(program("slapadd").args(["-q", "-f", "slapd.conf"]).current_dir(&folder), &(top + entries));

        let addresses =
            [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap()).map(|it| it.local_addr().unwrap().to_string());
        let mut slapd = program("slapd");
        slapd.args([
            "-d",
            "stats",
            "-f",
            "slapd.conf",
            "-h",
            &format!("ldap://{} ldaps://{}", addresses[0], addresses[1]),
        ]);
        Self::start(slapd, folder, addresses, "cn=root,dc=acme,dc=test", certificates::path("authority.crt"))
    }

    /// A new domain, with these entries too. Samba's ports are fixed, so it needs root and takes an address of its own.
    pub fn samba(entries: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let [.., high, low] = std::process::id().to_be_bytes();
        let (home, host) = (folder.path().display(), format!("127.1.{high}.{}", low.max(1)));
        let mut openssl = program("openssl");
        openssl.args([
            "req",
            "-x509",
            "-newkey",
            "rsa:2048",
            "-nodes",
            "-keyout",
            "key",
            "-out",
            "certificate",
            "-subj",
            "/CN=dc",
        ]);
        openssl.args([
            "-addext",
            &format!("subjectAltName=IP:{host}"),
            "-addext",
            "basicConstraints=critical,CA:FALSE",
        ]);
        run(openssl.current_dir(&folder), "");
        let options = [
            format!("interfaces={host}/8"),
            "bind interfaces only=yes".to_owned(),
            "server services=ldap".to_owned(),
            "vfs objects=dfs_samba4 acl_xattr xattr_tdb".to_owned(),
            format!("pid directory={home}"),
            format!("ncalrpc dir={home}/rpc"),
            format!("log file={home}/samba.log"),
            format!("tls keyfile={home}/key"),
            format!("tls certfile={home}/certificate"),
            format!("tls cafile={home}/certificate"),
        ];
        let mut provision = program("samba-tool");
        provision.args([
            "domain",
            "provision",
            "--realm=ACME.TEST",
            "--domain=ACME",
            "--host-name=dc",
            "--dns-backend=NONE",
        ]);
        provision.args(["--configfile=/dev/null", &format!("--host-ip={host}"), &format!("--targetdir={home}")]);
        run(
            provision.arg(format!("--adminpass={PASSWORD}")).args(options.map(|option| format!("--option={option}"))),
            "",
        );
        run(
            program("ldbadd").args(["--configfile=etc/smb.conf", "-H", "private/sam.ldb"]).current_dir(&folder),
            entries,
        );

        let (mut samba, authority) = (program("samba"), format!("{home}/certificate"));
        samba.args(["--interactive", "--model=single", "--configfile=etc/smb.conf"]);
        Self::start(
            samba,
            folder,
            [389, 636].map(|port| format!("{host}:{port}")),
            "Administrator@acme.test",
            authority,
        )
    }

    fn start(
        mut command: Command,
        folder: TempDir,
        addresses: [String; 2],
        administrator: &'static str,
        authority: String,
    ) -> Self {
        let log = std::fs::File::create(folder.path().join("log")).unwrap();
        // Samba stops when its input closes.
        command.current_dir(&folder).stdin(Stdio::piped()).stdout(log.try_clone().unwrap()).stderr(log);
        std::fs::write(folder.path().join("password"), format!("{PASSWORD}\n")).unwrap();
        let mut server = Self { process: command.spawn().unwrap(), folder, addresses, administrator, authority };
        let deadline = Instant::now() + PATIENCE;
        while server.addresses.iter().any(|address| TcpStream::connect(address).is_err()) {
            assert!(Instant::now() < deadline && server.process.try_wait().unwrap().is_none(), "{}", server.log());
            std::thread::sleep(Duration::from_millis(20));
        }
        server
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(self.folder.path().join("log")).unwrap()).into_owned()
    }

    pub fn address(&self) -> &str {
        &self.addresses[0]
    }

    /// `scheme` is `ldap` or `ldaps`.
    pub fn url(&self, scheme: &str) -> String {
        format!("{scheme}://{}", self.addresses[usize::from(scheme == "ldaps")])
    }

    pub fn password_file(&self) -> String {
        self.folder.path().join("password").display().to_string()
    }

    /// Adds or changes entries, as the server's administrator.
    #[track_caller]
    pub fn change(&self, entries: impl IntoIterator<Item = impl AsRef<str>>) {
        let mut modify = program("ldapmodify");
        modify.args(["-a", "-x", "-H", &self.url("ldaps"), "-D", self.administrator, "-w", PASSWORD]);
        run(modify.env("LDAPTLS_REQCERT", "never"), &ldif(entries));
    }

    pub async fn search(&self, base: &str, scope: Scope, filter: &str, attributes: &[&str]) -> Vec<SearchEntry> {
        let settings = LdapConnSettings::new().set_no_tls_verify(true);
        let (connection, mut ldap) = LdapConnAsync::with_settings(settings, &self.url("ldaps")).await.unwrap();
        tokio::spawn(connection.drive());
        ldap.simple_bind(self.administrator, PASSWORD).await.unwrap().success().unwrap();
        let (entries, _) = ldap.search(base, scope, filter, attributes).await.unwrap().success().unwrap();
        entries.into_iter().map(SearchEntry::construct).collect()
    }

    pub fn kill(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

impl Drop for DirectoryServer {
    fn drop(&mut self) {
        self.kill();
    }
}
