//! Tells Cargo about the files that macros embed, which it cannot see for itself.

fn main() {
    println!("cargo::rerun-if-changed=migrations");
    // A debug build reads the console from disk, so only a release build goes stale with it.
    if std::env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none() {
        println!("cargo::rerun-if-changed=../../dist");
    }
}
