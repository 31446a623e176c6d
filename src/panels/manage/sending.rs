//! One file's way to the server: whether it may go, where to, and sending it.

use gloo_net::http::Method;
use wasm_bindgen_futures::JsFuture;
use web_sys::File;
use whocan_core::wire::{MAX_BODY_BYTES, Receipt};
use whocan_core::wording::{number, quote};
use whocan_core::{Action, Body, Context, ElementId, Error, ErrorKind, Kind, NamedEntry, Repository};

use crate::platform::api::{Outcome, problem};
use crate::platform::browser::encoded;
use crate::store::Store;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    /// A new document in this folder.
    Folder(ElementId),
    /// The next version of this document.
    Document(ElementId),
}

/// Rounded up, so that a file past the limit never seems to be within it.
pub fn size_in_words(bytes: u64) -> String {
    let tenths = (bytes * 10).div_ceil(1 << 20);
    match bytes {
        1 => "1 byte".to_owned(),
        ..1024 => format!("{} bytes", number(bytes)),
        1024..1_024_000 => format!("{} KiB", number(bytes.div_ceil(1024))),
        _ if tenths.is_multiple_of(10) => format!("{} MiB", number(tenths / 10)),
        _ => format!("{}.{} MiB", number(tenths / 10), tenths % 10),
    }
}

pub fn check_size(bytes: u64) -> Result<(), Error> {
    if bytes > MAX_BODY_BYTES {
        let (size, limit) = (size_in_words(bytes), size_in_words(MAX_BODY_BYTES));
        return Err(Error::invalid(format!("this file is {size}, and the limit is {limit}")));
    }
    Ok(())
}

/// Where a file of this name would go, or the refusal that the server would give.
pub fn destination(
    repository: &Repository,
    context: Context,
    folder: ElementId,
    name: &str,
    acl: Option<Vec<NamedEntry>>,
) -> Result<Destination, Error> {
    let create = Action::Create { kind: Kind::Document, parent: Some(folder.into()), name: name.to_owned(), acl };
    let taken = match repository.plan(context, &[create]) {
        Err(error) if error.kind == ErrorKind::AlreadyExists => error,
        outcome => return outcome.map(|_| Destination::Folder(folder)),
    };
    let is_namesake = |&id: &ElementId| repository.name(id) == name && repository.kind(id) == Some(Kind::Document);
    let id = repository.children(folder).iter().copied().find(is_namesake).ok_or(taken)?;
    let check_in = Action::CheckIn { document: id.into(), body: Body::default(), comment: String::new() };
    repository.plan(context, &[check_in]).map(|_| Destination::Document(id))
}

/// Sends the file. Only a new document takes the `acl`.
pub async fn send(
    store: Store,
    file: &File,
    to: Destination,
    acl: Option<Vec<NamedEntry>>,
    comment: &str,
) -> Outcome<Receipt> {
    let name = file.name();
    // A dropped folder looks like a file until it is read.
    let content = JsFuture::from(file.array_buffer()).await.map_err(|_| {
        problem(Error::invalid(format!("{} cannot be read: it is a folder, or has changed or gone", quote(&name))))
    })?;
    if store.has_ended() {
        return Err(problem(Error::conflict("the session has ended")));
    }
    let what = format!("the upload of {}", quote(&name));
    let acl = acl.map(|acl| format!("&acl={}", encoded(&serde_json::to_string(&acl).unwrap_or_default())));
    let (name, comment, acl) = (encoded(&name), encoded(comment), acl.unwrap_or_default());
    let path = match to {
        Destination::Folder(id) => format!("/elements/{id}/documents?name={name}&comment={comment}{acl}"),
        Destination::Document(id) => format!("/elements/{id}/versions?comment={comment}"),
    };
    store.deliver(what, store.call(Method::POST, &path).body(&file.type_(), content)).await
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{self, element, user};

    #[test]
    fn the_limit_itself_passes_and_one_byte_more_does_not() {
        assert!(check_size(MAX_BODY_BYTES).is_ok());
        let refusal = check_size(MAX_BODY_BYTES + 1).unwrap_err();
        assert_eq!(refusal.to_string(), "this file is 64.1 MiB, and the limit is 64 MiB");
    }

    #[test]
    fn a_name_that_exists_leads_to_that_document_unless_it_is_a_folder() {
        let (repository, root) = (fixture::repository(), ElementId::ROOT_FOLDER);
        let to = |who, name| destination(&repository, Context::new(user(&repository, who), 0), root, name, None);
        assert_eq!(to("ada", "new.txt"), Ok(Destination::Folder(root)));
        assert_eq!(to("ada", "about.txt"), Ok(Destination::Document(element(&repository, "/about.txt"))));
        assert_eq!(to("ada", "News").unwrap_err().kind, ErrorKind::AlreadyExists);
        assert_eq!(to("bob", "new.txt").unwrap_err().kind, ErrorKind::Security);
    }
}
