//! The check that no match on `Edit`, anywhere in the project, has an arm that a new kind of edit would fall into.

use std::path::{Path, PathBuf};

use syn::visit::{self, Visit};
use syn::{ExprMatch, ItemImpl, Pat, Type};

/// The functions that hold such a match.
#[derive(Default)]
struct Search {
    function: String,
    is_in_edit: bool,
    matches: usize,
    found: Vec<String>,
}

/// Whether a pattern names a variant of `Edit`.
struct Variants {
    is_in_edit: bool,
    has_any: bool,
}

impl Visit<'_> for Variants {
    fn visit_path(&mut self, path: &syn::Path) {
        let owner = path.segments.iter().nth_back(1).map(|segment| &segment.ident);
        self.has_any |= owner.is_some_and(|owner| owner == "Edit" || self.is_in_edit && owner == "Self");
    }
}

fn takes_anything(pattern: &Pat) -> bool {
    match pattern {
        Pat::Wild(_) | Pat::Rest(_) => true,
        // `None` parses as a name too.
        Pat::Ident(name) => name.subpat.is_none() && name.ident != "None",
        Pat::Reference(inner) => takes_anything(&inner.pat),
        Pat::Or(any) => any.cases.iter().any(takes_anything),
        Pat::Tuple(all) => all.elems.iter().all(takes_anything),
        Pat::TupleStruct(some) => some.path.is_ident("Some") && some.elems.iter().all(takes_anything),
        _ => false,
    }
}

impl Visit<'_> for Search {
    fn visit_item_impl(&mut self, block: &ItemImpl) {
        self.is_in_edit = matches!(&*block.self_ty, Type::Path(it) if it.path.is_ident("Edit"));
        visit::visit_item_impl(self, block);
        self.is_in_edit = false;
    }

    fn visit_signature(&mut self, signature: &syn::Signature) {
        self.function = signature.ident.to_string();
    }

    fn visit_expr_match(&mut self, expression: &ExprMatch) {
        let mut variants = Variants { is_in_edit: self.is_in_edit, has_any: false };
        expression.arms.iter().for_each(|arm| variants.visit_pat(&arm.pat));
        self.matches += usize::from(variants.has_any);
        if variants.has_any && expression.arms.iter().any(|arm| arm.guard.is_none() && takes_anything(&arm.pat)) {
            self.found.push(self.function.clone());
        }
        visit::visit_expr_match(self, expression);
    }
}

fn search(source: &str) -> Search {
    let mut search = Search::default();
    search.visit_file(&syn::parse_file(source).unwrap());
    search
}

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) if !path.ends_with("target") => entries.flat_map(|entry| sources(entry.unwrap().path())).collect(),
        _ => Vec::from_iter(path.extension().is_some_and(|extension| extension == "rs").then_some(path)),
    }
}

#[test]
fn no_match_on_an_edit_has_a_wildcard_arm() {
    let (root, mut matches, mut found) = (Path::new(env!("CARGO_MANIFEST_DIR")), 0, Vec::new());
    for file in ["src", "crates", "bench/src"].into_iter().flat_map(|folder| sources(root.join(folder))) {
        let search = search(&std::fs::read_to_string(&file).unwrap());
        matches += search.matches;
        found.extend(search.found.iter().map(|function| format!("{function} in {}", file.display())));
    }
    assert_eq!(found, [""; 0]);
    assert!(matches > 10, "only {matches} matches were looked at");
}

#[test]
fn each_way_to_write_a_wildcard_is_found() {
    let found = |arms: &str| search(&format!("impl Edit {{ fn f() {{ match it {{ {arms} }} }} }}")).found.len();
    for arms in [
        "Edit::User(..) => 1, _ => 2",
        "Self::User(..) => 1, other => 2",
        "Some(Edit::By(_)) => 1, Some(_) | None => 2",
    ] {
        assert_eq!(found(arms), 1, "{arms}");
    }
    for arms in ["AclEdit::RemoveAcl => 1, _ => 2", "_ if x => 0, Edit::User(..) => 1, Edit::By(_) => 2"] {
        assert_eq!(found(arms), 0, "{arms}");
    }
}
