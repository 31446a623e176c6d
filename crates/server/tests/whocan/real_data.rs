//! The answers on public data, against those of independent implementations.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::site::{Site, whocan};

/// The path of a file of the shared data.
fn data(name: &str) -> String {
    format!("{}/../../../shared/data/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[test_with::path(../shared/data)]
#[test]
fn the_report_equals_the_jdks_answers_from_a_bundle_and_from_a_database() {
    let (bundle, expected) = (data("jdk-acl.json"), data("jdk-acl.expected.csv"));
    let expected = std::fs::read_to_string(expected).unwrap();
    assert!(whocan(&["report", "--bundle", &bundle, "--format", "csv"]).ok() == expected);
    let site = Site::empty();
    site.run(&["import", &bundle]).ok();
    assert!(site.run(&["report"]).ok() == expected);
}

#[test_with::path(../shared/data)]
#[test]
fn the_report_on_kubernetes_has_the_expected_counts() {
    let (bundle, expected) = (data("kubernetes.json"), data("kubernetes.expected.csv"));
    let site = Site::empty();
    site.run(&["import", &bundle]).ok();
    let mut command = Command::new(env!("CARGO_BIN_EXE_whocan"));
    let mut report = command.args(["report", "--database", &site.location]).stdout(Stdio::piped()).spawn().unwrap();

    // Millions of rows, so they are tallied by user and wording as they stream past.
    let mut rows = std::collections::HashMap::<String, usize>::new();
    for line in BufReader::new(report.stdout.take().unwrap()).lines().skip(1) {
        let mut line = line.unwrap();
        line.replace_range(line.find(',').unwrap()..line.rfind(',').unwrap(), "");
        *rows.entry(line).or_default() += 1;
    }
    assert!(report.wait().unwrap().success());
    let mut counts = BTreeMap::<String, [usize; 5]>::new();
    for (row, times) in rows {
        let (user, held) = row.split_once(',').unwrap();
        for (column, permission) in ["PROTECT", "READ", "WRITE", "LIST", "PUBLISH"].into_iter().enumerate() {
            counts.entry(user.to_owned()).or_default()[column] += times * usize::from(held.contains(permission));
        }
    }
    for line in std::fs::read_to_string(expected).unwrap().lines().skip(1) {
        let (user, expected) = line.split_once(',').unwrap();
        assert_eq!(
            counts.remove(user).unwrap_or_default().map(|count| count.to_string()).join(","),
            expected,
            "{user}"
        );
    }
    assert_eq!(counts, BTreeMap::new());
}

#[test_with::path(../shared/data)]
#[test]
fn the_hp_labs_table_grants_read_for_each_row_and_nothing_else() {
    let table = data("hp-americas-small.csv");
    let site = Site::empty();
    site.run(&["import", &table]).error();
    site.run(&["import", &table, "--create-principals"]).ok();
    let (table, report) = (std::fs::read_to_string(table).unwrap(), site.run(&["report", "--format", "csv"]).ok());
    let as_reported = |row: &str| {
        let cells: Vec<_> = row.split(',').collect();
        format!("{},{},{},READ", cells[2].trim_start_matches("user:"), cells[1], cells[0])
    };
    let expected: BTreeSet<_> = table.lines().skip(1).map(as_reported).collect();
    assert_eq!((expected.len(), report.lines().count()), (105_205, 105_206));
    assert!(report.lines().skip(1).all(|row| expected.contains(row)));
    let distinct = |column| BTreeSet::from_iter(report.lines().skip(1).map(|row| row.split(',').nth(column))).len();
    assert_eq!((distinct(0), distinct(2)), (3477, 1587));
}

#[test_with::path(../shared/data)]
#[test]
fn planet_express_has_seven_users_in_two_groups_by_database_and_by_server() {
    let ldif = data("planetexpress.ldif");
    let (direct, mut served) = (Site::empty(), Site::empty());
    direct.run(&["import", &ldif]).ok();
    served.start(&[]);
    served.run_remotely(&served.token("admin"), &["import", &ldif]).ok();
    for site in [direct, served] {
        let bundle: serde_json::Value = serde_json::from_str(&site.run(&["export"]).ok()).unwrap();
        assert_eq!(bundle["users"].as_array().unwrap().iter().filter(|user| user["id"] != "admin").count(), 7);
        let groups = bundle["groups"].as_array().unwrap().iter();
        let sizes = groups.map(|group| (group["id"].as_str().unwrap(), group["members"].as_array().unwrap().len()));
        assert_eq!(Vec::from_iter(sizes), [("admin_staff", 2), ("ship_crew", 3)]);
    }
}
