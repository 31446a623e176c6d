//! The elements that an ACL table names.

use std::collections::HashMap;

use whocan_core::wording::{list, quote};
use whocan_core::{ElementId, ElementRef, Error, ErrorKind, Kind, Repository, composed};

use super::trim;
use crate::read::{Place, Reading};

pub struct Named {
    pub kind: Kind,
    pub path: String,
    /// Where the file first names it, if it is new.
    pub created_at: Option<Place>,
}

#[derive(Default)]
pub struct Elements {
    pub named: Vec<Named>,
    /// By address, and by the cells of each row, so that the repository is asked once for each spelling.
    numbers: HashMap<String, u32>,
}

impl Elements {
    pub fn kind(&self, number: u32) -> Kind {
        self.named[number as usize].kind
    }

    /// The position in `named` of the element that a row's untrimmed `path` cell and its `kind` cell mean.
    pub fn mention(&mut self, reading: &mut Reading<'_>, cell: &str, kind: &str, place: Place) -> Result<u32, Error> {
        let stated = Some(kind).filter(|kind| !kind.is_empty()).map(str::parse::<Kind>).transpose()?;
        let spelling = format!("{}:{cell}", stated.map_or("", Kind::name));
        if let Some(&known) = self.numbers.get(&spelling) {
            return Ok(known);
        }
        let repository = reading.repository;
        let (stated, path) = split(stated, trim(cell))?;
        let spaced = format!("{path}{}", &cell[cell.trim_end().len()..]);
        if spaced != path && !existing(repository, stated, &spaced)?.is_empty() {
            return Err(Error::invalid(format!("{} exists, so the space at its end may be meant", quote(&spaced)))
                .with_hint("write a `/` after the space to keep it, or take the space out"));
        }
        let path = path.strip_suffix('/').filter(|rest| !rest.is_empty() && !rest.ends_with('/')).unwrap_or(path);
        let found = existing(repository, stated, path)?;
        let kind = match (stated, &found[..]) {
            (Some(kind), _) | (None, &[kind]) => kind,
            (None, []) => return Err(unknown(repository, path)),
            (None, _) if path == "/" => {
                reading.findings.warn(place, "`/` with no kind is the root folder");
                Kind::Folder
            }
            (None, kinds) => {
                let kinds = list(kinds.iter().map(|kind| format!("a {kind}")));
                return Err(Error::invalid(format!("{} is {kinds}", quote(path))).with_hint("give its `kind`"));
            }
        };
        // Two spellings of one path are one element, unless the repository has both.
        let stored =
            (!path.is_ascii()).then(|| repository.resolve(&ElementRef::Path(format!("{kind}:{path}"))).ok()).flatten();
        let key = stored.map_or_else(|| format!("{kind} {}", composed(path)), |id| id.to_string());
        let number = *self.numbers.entry(key).or_insert_with(|| {
            if found.is_empty() && path.contains('\\') {
                let meant = quote(&path.replace('\\', "/"));
                reading
                    .findings
                    .warn(place, format!("a `\\` is part of a name, and parts no folders: did you mean {meant}?"));
            }
            self.named.push(Named { kind, path: path.to_owned(), created_at: found.is_empty().then_some(place) });
            self.named.len() as u32 - 1
        });
        self.numbers.insert(spelling, number);
        Ok(number)
    }
}

/// The kind and the path of a cell that may be written `kind:/path`.
fn split(stated: Option<Kind>, cell: &str) -> Result<(Option<Kind>, &str), Error> {
    let prefixed = cell.split_once(':').and_then(|(prefix, path)| Some((prefix.parse::<Kind>().ok()?, path)));
    match (prefixed, stated) {
        (Some((kind, _)), Some(stated)) if kind != stated => {
            Err(Error::invalid(format!("the path says {kind}, and the `kind` cell says {stated}")))
        }
        (Some((kind, path)), _) => Ok((Some(kind), path)),
        // As the console's lists write it.
        (None, Some(Kind::ContentAdmin)) if cell == "content-admin" => Ok((stated, "/")),
        (None, _) if !cell.starts_with('/') && cell.contains('\\') => {
            let meant =
                format!("/{}", cell.rsplit(':').next().unwrap_or(cell).replace('\\', "/").trim_start_matches('/'));
            Err(Error::invalid(format!("{} is a Windows path", quote(cell)))
                .with_hint(format!("did you mean {}?", quote(&meant))))
        }
        (None, _) => Ok((stated, cell)),
    }
}

/// The kinds of which there is an element at the path; of the stated kind only, if there is one.
fn existing(repository: &Repository, stated: Option<Kind>, path: &str) -> Result<Vec<Kind>, Error> {
    let kinds = Kind::ALL.into_iter().filter(|&kind| stated.is_none_or(|stated| stated == kind));
    let found = kinds.filter_map(|kind| match repository.resolve(&ElementRef::Path(format!("{kind}:{path}"))) {
        Err(error) if error.kind == ErrorKind::NotFound => None,
        outcome => Some(outcome.map(|_| kind)),
    });
    found.collect()
}

/// The deepest container on the path that exists below `root`, and the name that it lacks.
fn first_missing<'a>(repository: &Repository, root: ElementId, path: &'a str) -> Option<(ElementId, &'a str)> {
    let mut container = root;
    for name in path.split('/').skip(1) {
        let children = repository.children(container);
        match children.binary_search_by(|&child| whocan_core::name_order(repository.name(child), name)) {
            Ok(position) => container = children[position],
            Err(_) => return Some((container, name)),
        }
    }
    None
}

fn unknown(repository: &Repository, path: &str) -> Error {
    let error = Error::not_found(format!("no element {}", quote(path))).with_hint("give its `kind` to have it created");
    if path.contains('\\') {
        return error.with_hint(format!("did you mean {}?", quote(&path.replace('\\', "/"))));
    }
    match first_missing(repository, ElementId::ROOT_FOLDER, path) {
        Some((folder, name)) => {
            error.suggesting(name, nearby(repository, folder, name).iter().map(|&id| repository.name(id)))
        }
        None => error,
    }
}

/// The children of a folder that are compared with a name which it lacks: those that would be listed around it.
fn nearby<'a>(repository: &'a Repository, folder: ElementId, name: &str) -> &'a [ElementId] {
    const EACH_WAY: usize = 500;
    let children = repository.children(folder);
    let position = children.partition_point(|&child| whocan_core::name_order(repository.name(child), name).is_lt());
    &children[position.saturating_sub(EACH_WAY)..children.len().min(position + EACH_WAY)]
}
