//! The certificates in `tests/certificates`, and a proxy that serves one.

use std::sync::Arc;

use tokio::io::{self, AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::crypto::ring;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};

pub fn path(name: &str) -> String {
    format!("{}/tests/certificates/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// Starts a proxy, and returns its address. Through it alone, the plain server at `target` can be reached by TLS.
pub async fn proxy_to(target: &str) -> String {
    let chain = vec![CertificateDer::from_pem_file(path("signed.crt")).unwrap()];
    let key = PrivateKeyDer::from_pem_file(path("server.key")).unwrap();
    #[allow(deprecated, reason = "ring is the only provider that the server is built with")]
    let tls = ServerConfig::builder_with_provider(Arc::new(ring::default_provider()));
    let tls =
        tls.with_safe_default_protocol_versions().unwrap().with_no_client_auth().with_single_cert(chain, key).unwrap();
    let (tls, target) = (TlsAcceptor::from(Arc::new(tls)), target.to_owned());
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(async move {
        while let Ok((near, _)) = listener.accept().await {
            tokio::spawn(tunnel(near, tls.clone(), target.clone()));
        }
    });
    url
}

async fn tunnel(near: TcpStream, tls: TlsAcceptor, target: String) -> io::Result<()> {
    let (mut near, mut head) = (BufReader::new(near), String::new());
    while !head.ends_with("\r\n\r\n") && near.read_line(&mut head).await? > 0 {}
    near.write_all(b"HTTP/1.1 200 OK\r\n\r\n").await?;
    io::copy_bidirectional(&mut tls.accept(near).await?, &mut TcpStream::connect(target).await?).await.map(drop)
}
