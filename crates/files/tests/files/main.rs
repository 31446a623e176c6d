//! Files in and out, through the crate's public interface.
#![expect(clippy::unwrap_used, reason = "a test fails by panicking")]

mod writing;

use whocan_core::{Bundle, Repository};

/// A file of the shared data, or `None`, with a word, where that folder is absent.
fn shared(name: &str) -> Option<Vec<u8>> {
    let path = format!("{}/../../../shared/data/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read(&path).inspect_err(|_| eprintln!("skipped: {path} is absent")).ok()
}

/// The repository of a bundle with these keys beside `format`.
fn repository(keys: &str) -> Repository {
    Repository::from_bundle(Bundle::parse(&format!(r#"{{"format": "whocan/1", {keys}}}"#)).unwrap()).unwrap()
}

fn shared_repository(name: &str) -> Option<Repository> {
    let bundle = Bundle::parse(str::from_utf8(&shared(name)?).unwrap()).unwrap();
    Some(Repository::from_bundle(bundle).unwrap())
}
