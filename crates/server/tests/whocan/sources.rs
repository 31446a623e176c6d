//! Every command on every source that it allows.

use std::io::{Read, Write};
use std::net::TcpListener;

use serde_json::{Value, json};

use crate::site::{Ran, Site, office, whocan, whocan_with_token};

fn parsed(ran: &Ran) -> Value {
    serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{ran:?}"))
}

/// The office, with a user whose id a spreadsheet would mangle, a guardrail that is broken and one that holds.
fn guarded_office() -> Value {
    let mut bundle = office();
    bundle["users"].as_array_mut().unwrap().insert(0, json!({"id": "007"}));
    bundle["groups"][1]["members"].as_array_mut().unwrap().push(json!("user:007"));
    let never = |name, under| json!({"name": name, "rule": "never", "principal": "group:interns", "permissions": ["READ"], "under": under});
    bundle["guardrails"] = json!([never("Board", "/Board"), never("News", "/News")]);
    bundle
}

#[test]
fn a_command_that_reads_gives_the_same_from_a_database_a_server_and_a_bundle() {
    let site = Site::serving(&guarded_office());
    let (token, bundle) = (site.token("ada"), site.path("bundle.json"));
    for (command, status, part) in [
        ("check bob write /News", 0, "yes\nAllowed: editors"),
        ("check cy write /News", 1, "no\nDenied: interns"),
        ("check nobody read /News", 1, "no\n"),
        ("check cy write /News --format json", 1, "\"reason\": \"group-deny\""),
        ("check cy write /Absent", 2, ""),
        ("export", 0, "\"format\": \"whocan/1\""),
        ("export --format csv", 0, "/News,folder,group:interns,,WRITE\n"),
        ("export --format matrix --principal group:interns", 0, "/News,deny WRITE\n"),
        ("export --format memberships", 0, "interns,user:cy\n"),
        ("report --format csv", 0, "\n007,folder,/News,READ WRITE LIST\n"),
        ("report --user cy --element /News", 0, "permissions\ncy,folder,/News,READ LIST\n"),
        (
            "report --user cy --format json",
            0,
            r#"{"user":"cy","kind":"folder","path":"/News","permissions":["READ","LIST"]},"#,
        ),
        ("report --user bbo", 2, ""),
        ("findings", 1, "nobody-can-read: Only administrators can read "),
        ("findings --cause nobody-can-publish,empty-group --format json", 1, "\"document:/News/today.txt\""),
        ("findings --cause empty-group", 0, ""),
        ("findings --severity medium --format json", 1, "\"severity\": \"medium\""),
        ("findings --cause nobody-can-publish --severity medium", 0, ""),
        ("verify", 1, "BROKEN  News: Nobody in interns may READ under /News\n"),
        ("verify --format json", 1, "\"example\": \"cy holds READ on /News\""),
    ] {
        let command: Vec<_> = command.split(' ').collect();
        let direct = site.run(&command);
        assert!(direct.status == status && direct.stdout.contains(part), "{command:?}: {direct:?}");
        assert_eq!(site.run_remotely(&token, &command), direct, "{command:?}");
        assert_eq!(whocan(&[&command[..], &["--bundle", &bundle]].concat()), direct, "{command:?}");
        if command.contains(&"json") {
            parsed(&direct);
        }
    }
}

#[tokio::test]
async fn import_and_undo_do_the_same_on_a_database_and_a_server() {
    for (is_remote, actor) in [(false, "command line"), (true, "user:ada")] {
        let site = Site::office();
        let token = site.token("ada");
        let run = |command: &[&str]| if is_remote { site.run_remotely(&token, command) } else { site.run(command) };
        let before = run(&["export"]).ok();
        let file = site.file("board.csv", "path,principal,allow\n/Board,user:zoe,read\n");
        assert!(run(&["import", &file]).error().contains("board.csv: line 2"));

        let import = ["import", &file, "--create-principals"];
        let rehearsal = run(&[&import[..], &["--dry-run"]].concat());
        assert!(rehearsal.stderr.starts_with("Read as a table in "), "{rehearsal:?}");
        assert!(rehearsal.ok().ends_with("\n1 person gains READ on 1 element\n"));
        let rehearsal = parsed(&run(&[&import[..], &["--dry-run", "--format", "json"]].concat()));
        assert_eq!(rehearsal["impact"]["gained"]["READ"]["people"], 1);
        assert!(run(&import).ok().starts_with("Revision 2: Import "));
        assert_eq!(run(&import).ok(), "Nothing to change\n");
        run(&["check", "zoe", "read", "/Board"]).ok();

        assert!(run(&["undo", "--dry-run"]).ok().ends_with("\n1 person loses READ on 1 element\n"));
        assert_eq!(parsed(&run(&["undo", "--reason", "Mistake", "--format", "json"]))["revision"], 3);
        assert_eq!(run(&["export"]).ok(), before);
        assert!(run(&["undo", "9"]).error().starts_with("error: no revision 9"));

        run(&["undo", "3"]).ok();
        run(&["import", &site.file("deny.csv", "path,principal,deny\n/Board,user:zoe,read\n")]).ok();
        run(&["import", &site.file("allow.csv", "path,principal,allow\n/Board,user:zoe,write\n")]).ok();
        assert!(run(&["undo", "5"]).error().contains("`--overlaps overwrite`"));
        let kept = run(&["undo", "5", "--overlaps", "keep"]);
        assert_eq!((kept.status, &*kept.stderr), (0, "Warning: 1 later edit kept\n"));

        let mut site = site;
        site.stop();
        site.start(&[]);
        let log = site.as_user("ada").log("before=4&limit=2").await;
        let bylines = Vec::from_iter(log.iter().map(|commit| (&*commit.actor, &*commit.reason)));
        assert_eq!(bylines, [(actor, "Import board.csv"), (actor, "Mistake")]);
    }
    assert_eq!(Site::empty().run(&["undo"]).error(), "error: there is no change to undo\n");
}

#[test]
fn a_command_on_a_server_has_only_its_tokens_authority() {
    let site = Site::office();
    let (bob, service, file) = (site.token("bob"), site.service_token(), site.path("bundle.json"));
    site.run_remotely(&bob, &["check", "bob", "read", "/News"]).ok();
    site.run_remotely(&bob, &["report", "--user", "bob"]).ok();
    site.run_remotely(&bob, &["check", "cy", "read", "/News"]).error();
    site.run_remotely(&service, &["check", "cy", "read", "/News"]).ok();
    for command in [&["export"][..], &["report"], &["findings"], &["verify"], &["undo"], &["import", &file]] {
        let refusal = site.run_remotely(&bob, command).error();
        assert!(refusal.contains("you need ") || refusal.contains("only an administrator"), "{refusal}");
        assert!(site.run_remotely(&service, command).error().contains("a service token may only ask"));
    }
}

#[test]
fn a_missing_token_a_wrong_token_and_a_wrong_server_are_each_named() {
    let site = Site::office();
    assert!(site.run_remotely("", &["export"]).error().contains("needs a token in WHOCAN_TOKEN"));
    assert!(site.run_remotely("guess", &["export"]).error().contains("WHOCAN_TOKEN is wrong"));
    assert!(whocan(&["export", "--server", "whocan.db"]).error().contains("such as http://"));

    let impostor = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", impostor.local_addr().unwrap());
    let cut_short = "HTTP/1.1 200 OK\r\nwhocan-revision: 1\r\ncontent-length: 99\r\n\r\n";
    std::thread::spawn(move || {
        for answer in ["HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\nhi", "", cut_short] {
            let (mut socket, _) = impostor.accept().unwrap();
            assert!(socket.read(&mut [0; 4096]).unwrap() > 0);
            socket.write_all(answer.as_bytes()).unwrap();
        }
    });
    for cause in ["not as a Whocan server does", "no answer from", "cut short"] {
        let complaint = whocan_with_token("token", &["export", "--server", &url]).error();
        assert!(complaint.contains(cause), "{complaint}");
    }
}

#[test]
fn diff_lists_effective_access_that_differs_and_exits_1_if_any_does() {
    let site = Site::empty();
    let old = site.file("old.json", office().to_string());
    let mut bundle = office();
    bundle["elements"][3]["acl"] = json!([{"principal": "user:ada", "allow": ["READ"]}]);
    let alike = site.file("alike.json", bundle.to_string());
    assert_eq!(whocan(&["diff", &old, &alike, "--format", "csv"]).ok(), "user,kind,path,gained,lost\n");
    assert_eq!(parsed(&whocan(&["diff", &old, &alike, "--format", "json"])), json!([]));

    bundle["elements"][1]["acl"][2]["allow"] = json!(["READ", "LIST"]);
    let new = site.file("new.json", bundle.to_string());
    let ran = whocan(&["diff", &old, &new]);
    assert_eq!((ran.status, &*ran.stdout), (1, "user,kind,path,gained,lost\nmia,folder,/News,READ LIST,PROTECT\n"));
    assert_eq!(parsed(&whocan(&["diff", &new, &old, "--format", "json"]))[0]["gained"], json!(["PROTECT"]));
    assert!(whocan(&["diff", &old, &site.file("broken.json", "{\"format\": ")]).error().contains("broken.json"));
}

#[tokio::test]
async fn accepted_findings_and_guardrails_that_hold_exit_0() {
    let site = Site::office();
    let (ada, command) = (site.as_user("ada"), ["findings", "--cause", "nobody-can-read"]);
    assert_eq!(site.run(&command).status, 1);
    ada.send("POST /findings/accept", json!({"cause": command[2], "elements": ["/Board", "/Board/minutes.txt"]}))
        .await
        .ok();
    assert_eq!(site.run(&command).ok(), "");
    assert!(site.run(&[&command[..], &["--accepted"]].concat()).ok().starts_with("nobody-can-read (accepted): "));

    let terms = json!({"rule": "never", "principal": "user:cy", "permissions": ["READ"], "under": "/Board"});
    ada.send("PUT /guardrails/Board", terms).await.ok();
    assert_eq!(site.run(&["verify"]).ok(), "holds   Board: cy may never READ under /Board\n");
}

#[test]
fn every_command_has_examples_completions_and_a_place_in_the_manual() {
    let (help, manual) = (whocan(&["--help"]).ok(), include_str!("../../../../docs/cli.md"));
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help").collect();
    assert!(commands.contains(&"undo"), "{help}");
    let scripts = ["bash", "zsh", "fish", "powershell"].map(|shell| whocan(&["completions", shell]).ok());
    for command in commands {
        let help = whocan(&[command, "--help"]).ok();
        assert!(help.split_once("Examples:").unwrap().1.contains(&format!("whocan {command} ")), "{help}");
        assert!(scripts.iter().all(|script| script.contains(command)), "{command}");
        assert!(manual.contains(&format!("`whocan {command}")), "docs/cli.md lacks {command}");
    }
}
