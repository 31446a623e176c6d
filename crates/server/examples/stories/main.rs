//! Two short programs against the API. Each adds to the repository, so give them a fresh one:
//!
//! ```sh
//! whocan serve --database stories.db &
//! export WHOCAN_TOKEN=$(whocan token create admin --database stories.db)
//! cargo run -p whocan --example stories -- http://127.0.0.1:8080 folders
//! cargo run -p whocan --example stories -- http://127.0.0.1:8080 publishing
//! ```

mod api;
mod folders;
mod publishing;

use anyhow::{Context, Result, bail};

#[tokio::main]
async fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [server, story] = &arguments[..] else { bail!("usage: stories SERVER folders|publishing") };
    let token = std::env::var("WHOCAN_TOKEN").context("set WHOCAN_TOKEN to an administrator's token")?;
    let administrator = api::Api::new(server, &token);
    let lines = match story.as_str() {
        "folders" => folders::run(&administrator).await?,
        "publishing" => publishing::run(&administrator).await?,
        other => bail!("no story `{other}`: there are `folders` and `publishing`"),
    };
    println!("{}", lines.join("\n"));
    Ok(())
}
