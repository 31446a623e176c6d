//! SQLite databases that may be read and not written.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use crate::rig::Engine;
use crate::site::Site;

fn set_mode(path: &str, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

#[tokio::test]
async fn a_plain_copy_is_restored_from_a_read_only_folder_with_or_without_its_journal() {
    let mut site = Site::office_on(Engine::Sqlite);
    site.as_user("ada").send("POST /users", json!({"id": "zoe"})).await.ok();
    site.kill();
    for endings in [&["", "-wal"][..], &[""]] {
        let mut target = Site::on(Engine::Sqlite);
        target.drop_privileges();
        let (shelf, copy) = (target.path("shelf"), target.path("shelf/copy.db"));
        fs::create_dir(&shelf).unwrap();
        for ending in endings {
            fs::copy(format!("{}{ending}", site.location), format!("{copy}{ending}")).unwrap();
            set_mode(&format!("{copy}{ending}"), 0o444);
        }
        set_mode(&shelf, 0o555);
        let restored = target.run(&["restore", &copy]);
        set_mode(&shelf, 0o755);
        restored.ok();
        // This also folds the journal into the original, for the next round.
        let original = site.run(&["export"]).ok();
        assert!(original.contains("zoe") && target.run(&["export"]).ok() == original);
        assert_eq!(fs::read_dir(&shelf).unwrap().count(), endings.len());
    }
}

#[tokio::test]
async fn a_server_on_a_read_only_file_is_not_ready_and_turns_changes_away() {
    let mut site = Site::office_on(Engine::Sqlite);
    let ada = site.browser("ada").await;
    site.stop();
    set_mode(&site.location, 0o444);
    site.drop_privileges();
    site.start(&[]);
    let ada = ada.on(&site);
    assert!(ada.allowed("bob", "READ", "/News").await);
    for reply in [ada.fetch("GET", "/readyz", Vec::new()).await, ada.send("POST /users", json!({"id": "zoe"})).await] {
        assert_eq!(reply.problem(503)["detail"], "the database is read-only");
    }
}
