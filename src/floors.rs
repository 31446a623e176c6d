//! The check that each floor of the console imports only those below it, and that no screen imports another.

use std::collections::BTreeSet;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The top-level modules, from the lowest floor up.
const FLOORS: [&str; 7] = ["platform", "store", "widgets", "panels", "screens", "shell", "app"];
/// What only tests use, and so is on no floor.
const FOR_TESTS: [&str; 3] = ["fixture", "floors", "wildcards"];

type ModulePath = Vec<String>;

/// Every path into this crate that the tokens name, macros included, as written from the crate's root.
fn paths_in(tokens: TokenStream, module: &[String], found: &mut BTreeSet<ModulePath>) {
    let tokens = Vec::from_iter(tokens);
    for (position, token) in tokens.iter().enumerate() {
        match (&tokens[..position], token) {
            ([.., TokenTree::Ident(keyword), TokenTree::Ident(name)], TokenTree::Group(body)) if keyword == "mod" => {
                paths_in(body.stream(), &[module, &[name.to_string()]].concat(), found);
            }
            ([.., TokenTree::Ident(keyword)], TokenTree::Group(_)) if keyword == "pub" => {}
            (_, TokenTree::Group(group)) => paths_in(group.stream(), module, found),
            ([.., TokenTree::Ident(earlier), _, _], _)
                if earlier == "super" && is_separator(&tokens[position - 2..]) => {}
            (_, TokenTree::Ident(start)) if start == "crate" || start == "super" => {
                follow(&tokens[position..], module.to_vec(), found);
            }
            _ => {}
        }
    }
}

fn is_separator(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [TokenTree::Punct(a), TokenTree::Punct(b), ..] if a.as_char() == ':' && b.as_char() == ':')
}

/// Reads the path that the tokens start with, which may branch in braces.
fn follow(tokens: &[TokenTree], mut path: ModulePath, found: &mut BTreeSet<ModulePath>) {
    match tokens {
        [TokenTree::Group(branches), ..] if branches.delimiter() == Delimiter::Brace => {
            let branches = Vec::from_iter(branches.stream());
            let branches = branches.split(|token| token.to_string() == ",").filter(|branch| !branch.is_empty());
            return branches.for_each(|branch| follow(branch, path.clone(), found));
        }
        [TokenTree::Ident(name), rest @ ..] => {
            match name.to_string().as_str() {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                "self" => {}
                name => path.push(name.to_owned()),
            }
            if is_separator(rest) {
                return follow(&rest[2..], path, found);
            }
        }
        _ => {}
    }
    found.insert(path);
}

fn floor(path: &[String]) -> Option<usize> {
    FLOORS.iter().position(|floor| path.first().is_some_and(|first| first == floor))
}

/// The imports that a module's source may not make.
fn breaches(module: &str, source: &str) -> Vec<String> {
    let (from, mut paths) = (ModulePath::from_iter(module.split("::").map(String::from)), BTreeSet::new());
    let own = floor(&from).unwrap_or_else(|| panic!("{module} is on no floor"));
    paths_in(source.parse().unwrap(), &from, &mut paths);
    let is_allowed = |to: &ModulePath| match floor(to) {
        Some(other) if other == own => FLOORS[own] != "screens" || to.get(1) == from.get(1),
        Some(other) => other < own,
        None => to.first().is_some_and(|first| FOR_TESTS.contains(&first.as_str())),
    };
    paths.iter().filter(|to| !is_allowed(to)).map(|to| format!("{module} imports crate::{}", to.join("::"))).collect()
}

/// Each source file below a folder, as its module's path and its text.
fn sources(folder: &Path, module: &[String]) -> Vec<(String, String)> {
    let read = |entry: std::io::Result<std::fs::DirEntry>| {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        let module = if name == "mod" { module.to_vec() } else { [module, &[name]].concat() };
        if path.is_dir() {
            sources(&path, &module)
        } else {
            vec![(module.join("::"), std::fs::read_to_string(path).unwrap())]
        }
    };
    std::fs::read_dir(folder).unwrap().flat_map(read).collect()
}

#[test]
fn no_import_goes_up_a_floor_or_across_screens() {
    let mut sources = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[]);
    sources.retain(|(module, _)| module != "main" && !FOR_TESTS.contains(&module.as_str()));
    assert!(FLOORS.iter().all(|floor| sources.iter().any(|(module, _)| module == floor)));
    let breaches = Vec::from_iter(sources.iter().flat_map(|(module, source)| breaches(module, source)));
    assert!(breaches.is_empty(), "{}", breaches.join("\n"));
}

#[test]
fn a_breach_is_found_however_it_is_written() {
    let found = |source| breaches("screens::map::icicle", source);
    for source in [
        "use crate::screens::people::Page;",
        "use crate::{store::Store, screens::{map::Map, people::Page}};",
        "use super::super::people::Page;",
        "fn draw() { view! { <p>{crate::screens::people::Page()}</p> } }",
        "mod tests { use super::super::super::people::Page; }",
    ] {
        assert_eq!(found(source), ["screens::map::icicle imports crate::screens::people::Page"], "{source}");
    }
    for source in ["use crate::*;", "use crate::screens;", "use crate::shell::Theme;", "use crate as root;"] {
        assert_eq!(found(source).len(), 1, "{source}");
    }
    assert!(
        found("use super::layout::Cell; use crate::widgets::Icon; pub(crate) mod tests { use super::*; }").is_empty()
    );
}
