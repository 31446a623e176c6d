//! Writes what the browser benchmark needs: each snapshot, with questions, their answers and the native time.

use std::fs;
use std::path::Path;

use anyhow::Result;
use serde_json::json;
use whocan_bench::{cedar, clock, workload};
use whocan_core::Permission::Read;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/browser");
const QUESTIONS: usize = 100_000;
const QUESTIONS_FOR_CEDAR: usize = 2_000;

pub fn write(names: &[String]) -> Result<()> {
    let folder = Path::new(FOLDER);
    fs::create_dir_all(folder)?;
    for name in names {
        let repository = workload::load(name)?;
        let questions = workload::questions(&repository, QUESTIONS);
        let check = |&(user, element): &_| repository.is_authorized(user, Read, element);
        let calls = questions[..QUESTIONS_FOR_CEDAR].iter().map(|&question| cedar::call(&repository, question));
        let sheet = json!({
            "questions": questions,
            "answers": questions.iter().map(check).collect::<Vec<_>>(),
            "nativeSeconds": clock::each(&questions, check),
            "cedarPolicy": cedar::POLICY,
            "cedarCalls": calls.collect::<Vec<_>>(),
        });
        fs::write(folder.join(format!("{name}.json")), sheet.to_string())?;
        fs::write(folder.join(format!("{name}.snapshot")), repository.to_bytes()?)?;
    }
    Ok(fs::write(folder.join("workloads.json"), json!(names).to_string())?)
}
