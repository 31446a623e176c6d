//! `whocan sync` and the schedule, from files and from real servers.

mod files;
mod samba;
mod slapd;

use std::collections::BTreeSet;

use serde_json::Value;
use whocan_core::{Bundle, Repository};

use crate::rig::directory::DirectoryServer;
use crate::site::{Ran, Site};

fn repository(site: &Site) -> Repository {
    Repository::from_bundle(Bundle::parse(&site.run(&["export"]).ok()).unwrap()).unwrap()
}

/// The groups that hold the user at any depth, besides `everyone`.
fn groups_of(repository: &Repository, user: &str) -> BTreeSet<String> {
    let directory = repository.directory();
    directory
        .groups_of(directory.resolve_user(user).unwrap())
        .skip(1)
        .map(|group| directory.id_of(group).to_owned())
        .collect()
}

fn inactive(repository: &Repository) -> Vec<&str> {
    repository.directory().users().filter(|(_, user)| !user.active).map(|(_, user)| &*user.id).collect()
}

/// Gives each of the users a folder of that name.
fn give_folders(site: &Site, users: &[&str]) {
    let rows = users.iter().map(|id| format!("/{id},folder,user:{id},READ,\n"));
    site.run(&[
        "import",
        &site.file("acl.csv", "path,kind,principal,allow,deny\n".to_owned() + &String::from_iter(rows)),
    ])
    .ok();
}

fn reads(site: &Site, user: &str, path: &str) -> bool {
    site.run(&["check", user, "read", path]).status == 0
}

fn sync_live(site: &Site, server: &DirectoryServer, url: &str, account: &str, flags: &[&str]) -> Ran {
    let password = server.password_file();
    site.run(
        &[&["sync", url, "--directory", "hq", "--ldap-bind-dn", account, "--ldap-password-file", &password], flags]
            .concat(),
    )
}

/// What the server says of its one directory.
async fn status(site: &Site) -> Value {
    site.as_user("ada").get("/directories").await.ok()["items"][0].clone()
}
