//! The flags of `whocan serve`, each with its environment variable.

use std::net::IpAddr;
use std::num::NonZeroUsize;
use std::time::Duration;

use clap::Args;
use clap::builder::{BoolishValueParser, PossibleValuesParser};
use ipnet::IpNet;
use url::Url;

use super::destinations::Destinations;
use super::schedule::ScheduleFlags;
use super::sso::SingleSignOn;
use crate::cli::logging::Logging;
use crate::cli::source::DATABASE_VARIABLE;

const EXAMPLES: &str = "Examples:
  whocan serve --demo --open
  whocan serve --database /var/lib/whocan/whocan.db --listen 127.0.0.1:9000
  whocan serve --database postgres://whocan@db.example/whocan --public-url https://whocan.example";

/// Serve the console at /, the API under /api/v1, /healthz and /readyz
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Serve {
    /// An SQLite file or a postgres:// URL; created if missing
    #[arg(long, value_name = "PATH_OR_URL", env = DATABASE_VARIABLE, hide_env_values = true)]
    #[arg(default_value = "whocan.db")]
    pub database: String,
    /// The address and port to listen on; port 0 takes any that is free
    #[arg(long, value_name = "ADDRESS", env = "WHOCAN_LISTEN", default_value = "127.0.0.1:8080")]
    pub listen: String,
    /// Fill an empty database with a sample repository
    #[arg(long, value_name = "NAME", env = "WHOCAN_DEMO", num_args = 0..=1, default_missing_value = "publisher")]
    #[arg(value_parser = PossibleValuesParser::new(whocan_sample::NAMES.into_iter().chain(whocan_sample::LIVED_IN)))]
    pub demo: Option<String>,
    /// Open the console in a browser, where there is a desktop
    #[arg(long, env = "WHOCAN_OPEN", value_parser = BoolishValueParser::new())]
    pub open: bool,

    /// Where browsers reach the server, for links and cookies
    #[arg(long, value_name = "URL", env = "WHOCAN_PUBLIC_URL", value_parser = public_url, help_heading = "Behind a proxy")]
    pub public_url: Option<Url>,
    /// The addresses or networks of proxies whose X-Forwarded-For is believed, separated by commas
    #[arg(long, value_name = "NETWORK", env = "WHOCAN_TRUSTED_PROXY", value_parser = network, value_delimiter = ',')]
    #[arg(help_heading = "Behind a proxy")]
    pub trusted_proxy: Vec<IpNet>,

    /// How long someone stays signed in
    #[arg(long, value_name = "TIME", env = "WHOCAN_SESSION_LIFE", default_value = "12h")]
    #[arg(value_parser = duration, help_heading = "Limits")]
    pub session_life: Duration,
    /// How long a request waits to be decided before it lapses
    #[arg(long, value_name = "TIME", env = "WHOCAN_REQUEST_LIFE", default_value = "14d")]
    #[arg(value_parser = duration, help_heading = "Limits")]
    pub request_life: Duration,
    /// How long to go on answering without word from the database
    #[arg(long, value_name = "TIME", env = "WHOCAN_MAX_STALENESS", default_value = "10s")]
    #[arg(value_parser = duration, help_heading = "Limits")]
    pub max_staleness: Duration,
    /// How long a change waits for another process that is writing
    #[arg(long, value_name = "TIME", env = "WHOCAN_LOCK_TIMEOUT", default_value = "60s")]
    #[arg(value_parser = duration, help_heading = "Limits")]
    pub lock_timeout: Duration,
    /// How long a client may leave a download or a feed unread
    #[arg(long, value_name = "TIME", env = "WHOCAN_STALL_TIMEOUT", default_value = "60s")]
    #[arg(value_parser = duration, help_heading = "Limits")]
    pub stall_timeout: Duration,
    /// The most open connections; keep it below the limit on open files
    #[arg(long, value_name = "COUNT", env = "WHOCAN_MAX_CONNECTIONS", default_value = "900", help_heading = "Limits")]
    pub max_connections: NonZeroUsize,

    /// Serve Prometheus metrics at /metrics on this address, to anyone who can reach it
    #[arg(long, value_name = "ADDRESS", env = "WHOCAN_METRICS_LISTEN", help_heading = "Monitoring")]
    pub metrics_listen: Option<String>,
    #[command(flatten)]
    pub logging: Logging,
    #[command(flatten)]
    pub sso: SingleSignOn,
    #[command(flatten)]
    pub sync: ScheduleFlags,
    #[command(flatten)]
    pub destinations: Destinations,
}

fn public_url(text: &str) -> Result<Url, &'static str> {
    let is_origin = |url: &Url| {
        matches!(url.scheme(), "http" | "https") && url.as_str() == url.origin().ascii_serialization() + "/"
    };
    text.parse().ok().filter(is_origin).ok_or("give an address with no path, such as https://whocan.example")
}

fn network(text: &str) -> Result<IpNet, &'static str> {
    let single = |_| text.trim().parse::<IpAddr>().map(IpNet::from);
    text.trim()
        .parse()
        .or_else(single)
        .map_err(|_| "give an address such as 127.0.0.1, or a network such as 10.0.0.0/8")
}

pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let in_days = |span: jiff::Span| span.to_duration(jiff::SpanRelativeTo::days_are_24_hours());
    let duration = text.parse().and_then(in_days).ok().and_then(|duration| Duration::try_from(duration).ok());
    let is_sane = |duration: &Duration| (1..=8760 * 3600).contains(&duration.as_secs());
    duration.filter(is_sane).ok_or("give a time from 1s to 365d, such as 30s, 15m, 12h or 7d")
}
