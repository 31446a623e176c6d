//! The evidence, and checking a saved copy of it.

use serde_json::json;

use super::serve_on;
use crate::rig::Engine;

#[tokio::test]
async fn a_saved_copy_verifies_after_renames_and_deletions_and_an_altered_one_does_not() {
    let mut site = serve_on(Engine::default());
    let (ada, token) = (site.as_user("ada"), site.token("aud"));
    let (review, mia) = (ada.open_review(json!({"name": "=Q1, \"news\""})).await, site.as_user("mia").at_review(1));
    mia.decide("/News", "bob", "keep").await.ok();
    mia.decide("/News", "bob", json!({"verdict": "remove", "comment": "=left\nus"})).await.ok();
    review.get("/evidence").await.problem(409);
    let closed = review.close().await;
    let early = site.run(&["review", "evidence", "1"]).ok();
    review.commit_removals().await.ok();
    review.wait_until_proved().await;

    let text = site.bearing(&token).at_review(1).get("/evidence").await.text();
    let rows = Vec::from_iter(text.lines().map(|line| line.trim_end_matches(',')));
    let row =
        |start: &str| *rows.iter().find(|row| row.starts_with(start)).unwrap_or_else(|| panic!("{start}: {text}"));
    assert_eq!(
        [row("name"), row("scope"), row("proof rev")],
        ["name,\"'=Q1, \"\"news\"\"\"", "scope,folder:/News", "proof revision,3"]
    );
    assert_eq!(row("log hash"), format!("log hash,{}", closed["log_hash"].as_str().unwrap()));
    assert!(
        row("access,e3,folder,/News,and 1 element inside,2,bob,").contains("READ WRITE LIST,editors,,remove,,mia,")
    );
    assert!(text.contains("\"'=left\nus\",gone,\n") && early.contains("us\",remains,editors\n"), "{text}");
    assert!(row("access,e3,folder,/News,and 1 element inside,2,cy,").ends_with("interns › editors,,undecided: keep"));
    assert!(row("access,e3,folder,/News,and 1 element inside,2,ada,").ends_with("not asked: administrator"));
    assert!(row("earlier decision").contains(",keep,,mia,"));
    assert_eq!(ada.log("").await[1].summary, "Close access review 1");

    let gone = ["user:bob", "user:mia", "group:interns"].map(|who| json!({"delete_principal": {"principal": who}}));
    ada.change(gone.into_iter().chain([json!({"delete": {"element": "/News"}})])).await.ok();
    site.kill();
    site.start(&[]);
    for copy in [
        &text,
        &early,
        &text.trim_end().to_owned(),
        &format!("{text}\n"),
        &text.trim_start_matches('\u{feff}').replace('\n', "\r\n"),
    ] {
        let file = site.file("copy.csv", copy);
        assert!(site.run(&["review", "verify", &file]).ok().contains("agrees with the log"));
        site.run_remotely(&token, &["review", "verify", &file]).ok();
    }
    let without_cy = text.replace(&format!("{},,,,,,\n", row("access,e3,folder,/News,and 1 element inside,2,cy,")), "");
    for (copy, line) in [
        (text.replace(",remove,", ",keep,"), 12),
        (without_cy, 14),
        (text.clone() + "more\n", 19),
        (text[..text.len() - 9].to_owned(), 18),
    ] {
        let ran = site.run(&["review", "verify", &site.file("copy.csv", copy)]);
        assert!(ran.status == 1 && ran.stdout.contains(&format!("line {line}:")), "{ran:?}");
    }
    assert!(site.run(&["review", "verify", &site.file("copy.csv", "a,b\n")]).error().contains("is not evidence"));
    assert!(site.run(&["review", "list"]).ok().contains("proved"));

    // Nor can the database be altered to agree with a forgery: the log has the digest of what was decided.
    let verify = || site.run(&["review", "verify", &site.file("copy.csv", &text)]).error();
    site.sql("UPDATE review_acts SET act = replace(act, 'remove', 'keep')").await;
    assert!(verify().contains("review 1 has been altered"));
    let first: String =
        sqlx::query_scalar("SELECT charter FROM reviews").fetch_one(&mut site.database().await).await.unwrap();
    let fields = [&8u64.to_be_bytes()[..], &1u64.to_be_bytes(), &(first.len() as u64).to_be_bytes(), first.as_bytes()];
    let seal = <sha2::Sha256 as sha2::Digest>::digest(fields.concat()).to_vec();
    sqlx::query("UPDATE reviews SET acts = 0, seal = $1").bind(seal).execute(&mut site.database().await).await.unwrap();
    assert!(verify().contains("review 1 is not as revision 2 closed it"));
}
