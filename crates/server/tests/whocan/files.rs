//! Files over HTTP: reading one for an import, exports and the report.

use serde_json::json;

use crate::documents::status_before_the_body;
use crate::site::{Site, allow};

const BYTES: &str = "application/octet-stream";

#[tokio::test]
async fn a_file_is_read_without_a_change_and_its_bundle_then_imports() {
    let site = Site::office();
    let ada = site.as_user("ada");
    let table = "\u{feff}Group;Member\r\neditors;user:zoe\r\nedtiors;mia\r\n";
    let refusal = ada.raw("POST /files/read?name=people.csv&create_principals=false", BYTES, table).await.problem(400);
    assert!(refusal["detail"].as_str().unwrap().starts_with("line 2"), "{refusal}");
    assert!(refusal["details"][0].as_str().unwrap().contains("did you mean `editors`?"), "{refusal}");

    let table = table.replace("edtiors", "editors");
    let read = ada.raw("POST /files/read?name=people.csv&create_principals=true", BYTES, table).await;
    let import: whocan_files::Import = serde_json::from_value(read.ok()).unwrap();
    assert_eq!((import.account.delimiter, import.account.counts.memberships, read.revision()), (Some(';'), 2, 1));
    ada.change([json!({"import": {"bundle": import.bundle, "create_principals": true}})]).await.ok();
    assert!(ada.allowed("zoe", "WRITE", "/News").await);
}

#[tokio::test]
async fn a_file_can_name_what_uncommitted_actions_create() {
    let site = Site::office();
    let ada = site.as_user("ada");
    let read = async |actions: &str, length: usize| {
        let request = format!("POST /files/read?actions_length={length}");
        ada.raw(&request, BYTES, format!("{actions}group,member\ncafé,user:bob\n")).await
    };
    let detail = |problem: serde_json::Value| problem["detail"].as_str().unwrap().to_owned();
    assert_eq!(detail(read("", 0).await.problem(400)), "line 2: no group `café`");
    let create = json!([{"create_group": {"id": "café"}}]).to_string();
    let accepted = read(&create, create.len()).await;
    assert_eq!((&accepted.ok()["account"]["counts"]["memberships"], ada.revision().await), (&json!(1), 1));

    assert!(detail(read(&create, 9999).await.problem(400)).contains("`actions_length` is more"));
    assert!(detail(read(&create, 9).await.problem(400)).starts_with("the changes before the file: line 1"));
    let taken = create.replace("café", "editors");
    assert!(detail(read(&taken, taken.len()).await.problem(409)).starts_with("the changes before the file: the group"));
}

#[tokio::test]
async fn only_someone_who_may_import_is_asked_for_a_large_body() {
    let site = Site::office();
    for (user, request, length, status) in [
        ("mia", "POST /files/read", 10, "403"),
        ("ada", "POST /files/read", 512 << 20, "100"),
        ("ada", "POST /files/read", (512 << 20) + 1, "413"),
        ("ada", "POST /changes", 128 << 20, "100"),
        ("mia", "POST /changes", 128 << 20, "413"),
    ] {
        assert_eq!(status_before_the_body(&site, user, request, length).await, status, "{user} {request}");
    }
    let padded = format!("{{\"actions\": []}}{}", " ".repeat(17 << 20));
    site.as_user("ada").raw("POST /changes", "application/json", padded).await.ok();
}

#[tokio::test]
async fn a_download_is_an_attachment_that_a_spreadsheet_reads() {
    let site = Site::office();
    let ada = site.as_user("ada");
    for (route, name, command) in [
        ("/export?format=csv", "whocan-acls.csv", &["export", "--format", "csv"][..]),
        ("/export?format=memberships", "whocan-memberships.csv", &["export", "--format", "memberships"]),
        ("/export?format=matrix", "whocan-matrix.csv", &["export", "--format", "matrix"]),
        ("/report", "whocan-report.csv", &["report"]),
    ] {
        let reply = ada.get(route).await;
        assert_eq!(reply.header("content-disposition"), format!("attachment; filename=\"{name}\""));
        assert_eq!(reply.text(), format!("\u{feff}{}", site.run(command).ok()));
        let unnamed = format!("{route}{}named=false", if route.contains('?') { '&' } else { '?' });
        assert_eq!(ada.get(&unnamed).await.header("content-disposition"), "attachment");
    }
    assert!(ada.get("/export?format=csv").await.header("whocan-omissions").contains("2 elements with an empty ACL"));
    let bundle = ada.get("/export").await;
    assert_eq!((bundle.text(), bundle.header("whocan-omissions")), (site.run(&["export"]).ok(), ""));
    ada.get("/export?format=xml").await.problem(400);
}

#[tokio::test]
async fn the_words_of_a_matrix_are_listed_and_explained_over_http_and_on_the_command_line() {
    let (site, matrix) = (Site::office(), "Folder,interns\n/News,Edit\n");
    let ada = site.as_user("ada");
    assert_eq!(ada.raw("POST /files/unknown-words", BYTES, matrix).await.ok(), json!(["Edit"]));
    assert_eq!(ada.raw("POST /files/unknown-words?words=edit%3DRW", BYTES, matrix).await.ok(), json!([]));
    assert_eq!(ada.raw("POST /files/unknown-words", BYTES, "group,member\nx,y").await.ok(), json!(null));

    let file = site.file("matrix.csv", matrix);
    assert!(site.run(&["import", &file]).error().contains("line 2: column B: `Edit` is not a known word"));
    site.run(&["import", &file, "--word", "Edit=RW", "--inside"]).ok();
    let exported = site.run(&["export", "--format", "csv"]).ok();
    assert!(exported.contains("/News/today.txt,document,group:interns,READ WRITE,\n"), "{exported}");
    assert!(site.run(&["export", "--principal", "group:interns"]).error().contains("only a matrix has columns"));
}

#[tokio::test]
async fn a_user_gets_their_own_rows_without_hidden_names_and_a_manager_those_of_their_element() {
    let site = Site::office();
    let (ada, cy, mia) = (site.as_user("ada"), site.as_user("cy"), site.as_user("mia"));
    ada.change([allow("user:cy", "READ", "/Board/minutes.txt")]).await.ok();
    assert_eq!(
        cy.get("/report?user=CY&spreadsheet=false").await.text(),
        "user,kind,path,permissions\ncy,folder,/News,READ LIST\ncy,document,/News/today.txt,READ\ncy,document,…/minutes.txt,READ\n"
    );
    for route in ["/report", "/report?user=bob", "/report?user=nobody", "/report?element=/News"] {
        cy.get(route).await.problem(403);
    }
    mia.get("/report?user=bob").await.problem(403);
    mia.get("/report?element=/Board").await.problem(404);
    let managed = mia.get("/report?element=/News&format=json").await.ok();
    assert_eq!(managed, ada.get("/report?element=/News&format=json").await.ok());
    assert_eq!(managed[2], json!({"user": "cy", "kind": "folder", "path": "/News", "permissions": ["READ", "LIST"]}));
}
