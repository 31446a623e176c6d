//! Inputs whose shape, more than their size, could make them slow. Each is made at two sizes.

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use whocan_core::{Action, Actor, Context, Repository};
use whocan_files::{Destination, ReadOptions, access_report};

use crate::cost::{Cost, Growth, cost};

pub fn run() -> Result<()> {
    Growth { small: "a tenth", large: "all", most: 13.0 }.print_pair("Awkward inputs", &[measure(10)?, measure(1)?]);
    Ok(())
}

fn import(repository: &Repository, file: &str) -> Result<Repository> {
    let bundle = whocan_files::read(file.as_bytes(), None, repository, ReadOptions::default(), |_| {})?.bundle;
    let action = Action::Import { bundle, create_principals: false };
    Ok(repository.plan(Context::new(Actor::Operator, 0), &[action])?.after().clone())
}

fn bundle(key: &str, items: impl Iterator<Item = Value>) -> String {
    json!({"format": "whocan/1", key: Vec::from_iter(items)}).to_string()
}

fn people(count: usize) -> Result<Repository> {
    import(&Repository::new(), &bundle("users", (0..count).map(|number| json!({"id": format!("person{number}")}))))
}

fn table(rows: impl Iterator<Item = (usize, String)>) -> String {
    let rows = rows.map(|(number, user)| format!("/Flat/{number:06},document,user:{user},READ\n"));
    "path,kind,principal,allow\n".to_owned() + &String::from_iter(rows)
}

fn chain(length: usize) -> impl DoubleEndedIterator<Item = Value> {
    (0..length).map(move |number| {
        let inner = Vec::from_iter((number + 1 < length).then(|| format!("group:g{}", number + 1)));
        json!({"id": format!("g{number}"), "members": inner})
    })
}

fn ldif_entry(number: usize) -> String {
    format!("dn: uid=u{number},ou=people,dc=example\nobjectClass: person\nuid: u{number}\n\n")
}

fn measure(divisor: usize) -> Result<Vec<Cost>> {
    eprintln!("Measuring awkward inputs");
    let (one, many) = (people(1)?, people(20_000 / divisor)?);
    let flat = (0..400_000 / divisor).map(|number| (number, "person0".to_owned()));
    let mut costs = Vec::new();
    for (job, file) in [
        ("Import 400,000 rows into one folder, ascending", table(flat.clone())),
        ("The same, descending", table(flat.rev())),
        ("Import a chain of 10,000 groups, outermost first", bundle("groups", chain(10_000 / divisor))),
        ("The same, innermost first", bundle("groups", chain(10_000 / divisor).rev())),
        ("Import 200,000 users from LDIF", (0..200_000 / divisor).map(ldif_entry).collect()),
    ] {
        import(&one, &file)?;
        costs.push(cost(job, &[file], |file| import(&one, file)));
    }

    let unknown = table((0..600).map(|number| (number, format!("preson{number}"))));
    ensure!(import(&many, &unknown).is_err(), "unknown names were accepted");
    costs.push(cost("Refuse 600 unknown names among 20,000 users", &[unknown], |file| import(&many, file)));

    let owned = import(&many, &table((0..16_000 / divisor).map(|number| (number, format!("person{number}")))))?;
    let report = |(): &()| access_report(Destination::StandardOutput, &owned, None, None).count();
    costs.push(cost("Report on 16,000 users with an ACL each", &[()], report));
    Ok(costs)
}
