//! Telling this machine from others.

use std::net::IpAddr;

use url::Url;

/// The URL's host, with no brackets round an IPv6 address.
pub fn host(url: &Url) -> &str {
    url.host_str().unwrap_or_default().trim_matches(['[', ']'])
}

/// Whether what is sent to the URL stays on this machine.
pub fn is_loopback(url: &Url) -> bool {
    host(url) == "localhost" || host(url).parse().is_ok_and(|address: IpAddr| address.is_loopback())
}
