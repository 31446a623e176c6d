//! An application that guards a folder of files with Whocan, as docs/applications.md describes.

mod app;

use anyhow::{Context, Result, bail};
use tokio::net::TcpListener;

#[tokio::main]
async fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [whocan, files] = &arguments[..] else { bail!("usage: library SERVER FOLDER") };
    let service_token = std::env::var("WHOCAN_TOKEN").context("set WHOCAN_TOKEN to a service token")?;
    let http = reqwest::Client::builder().no_proxy().timeout(std::time::Duration::from_secs(5)).build()?;
    let library = app::Library { files: files.into(), whocan: whocan.clone(), service_token, http };
    Ok(axum::serve(TcpListener::bind("127.0.0.1:3000").await?, library.router()).await?)
}
