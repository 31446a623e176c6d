//! Everything in the demo outside its folders: administrators, categories, fields, types, layouts, templates and rules.

use whocan_core::Permission::{Read, Write};
use whocan_core::bundle::{BundleElement, BundleMaster};
use whocan_core::{ElementRef, Kind, Metadata, NamedEntry, NamedGuardrail, Permission, Permissions, Role, Rule};

use super::{AUTHOR, BROWSE, MANAGE, RELEASE, allowing, items};
use crate::element;

const CATEGORIES: &str = "/, /Topics, /Topics/Politics, /Topics/Business, /Topics/Culture, /Topics/Science, \
    /Topics/Sport, /Topics/World, /Genres, /Genres/Fiction, /Genres/Non-fiction, /Genres/Children, /Features, \
    /Features/Front page, /Features/Long reads, /Features/Staff picks";

const FIELDS: &str = "Headline, Byline, Standfirst, Embargo date, Title, ISBN, Word count, Issue, Supplier, Amount, \
    Due date, Counterparty, Expiry date, Owner, Review date";

/// Each type with its fields and its layout styles.
const TYPES: [(&str, &str, &str); 6] = [
    ("Article", "Headline, Byline, Standfirst, Embargo date", "Story"),
    ("Feature", "Headline, Byline, Issue, Word count", "Story, Magazine spread"),
    ("Manuscript", "Title, ISBN, Word count", "Book page"),
    ("Invoice", "Supplier, Amount, Due date", "Business letter"),
    ("Contract", "Counterparty, Expiry date", "Business letter"),
    ("Policy", "Owner, Review date", "Business letter"),
];

/// Each layout style with the clients that it has a descriptor for.
const STYLES: [(&str, &str); 4] = [
    ("Story", "Desktop, Phone, Newsletter, Print"),
    ("Magazine spread", "Tablet, Print"),
    ("Book page", "E-reader, Print"),
    ("Business letter", "Desktop, Print"),
];

/// The folder that holds the documents which descriptors refer to.
pub const LAYOUT_FOLDER: &str = "/Design/Layouts";

/// The names of those documents.
pub fn layout_documents() -> impl Iterator<Item = String> {
    STYLES.into_iter().flat_map(|(style, clients)| items(clients).map(move |client| layout_document(style, client)))
}

fn layout_document(style: &str, client: &str) -> String {
    format!("{style} ({client}).html")
}

pub fn elements() -> Vec<BundleElement> {
    let administrators =
        [NamedEntry::allow("user:ada", Permissions::ALL), NamedEntry::allow("group:administrators", Read | Write)];
    let mut elements = vec![element(Kind::ContentAdmin, "/", &administrators)];

    let filing = allowing(&[("staff", BROWSE), ("editors", AUTHOR), ("records", AUTHOR | MANAGE)]);
    elements.extend(items(CATEGORIES).map(|path| element(Kind::Category, path, &filing)));

    // LIST on a type would show staff the name of every invoice and contract.
    let shared = allowing(&[("staff", Read.into()), ("content-systems", Read | Write | MANAGE)]);
    let described = |kind, path: String, details| {
        let mut element = element(kind, path, &shared);
        element.details = Some(Box::new(details));
        element
    };
    elements.extend(items(FIELDS).map(|name| element(Kind::Field, format!("/{name}"), &shared)));
    for (style, clients) in STYLES {
        elements.push(element(Kind::LayoutStyle, format!("/{style}"), &shared));
        for client in items(clients) {
            let layout = ElementRef::Path(format!("{LAYOUT_FOLDER}/{}", layout_document(style, client)));
            let details =
                Metadata { client: Some(client.to_owned()), layout: Some(Some(layout)), ..Metadata::default() };
            elements.push(described(Kind::LayoutDescriptor, format!("/{style}/{client}"), details));
        }
    }
    for (name, fields, styles) in TYPES {
        let links = |kind, names| Some(items(names).map(|name| ElementRef::Path(format!("{kind}:/{name}"))).collect());
        let (fields, styles) = (links(Kind::Field, fields), links(Kind::LayoutStyle, styles));
        elements.push(described(Kind::DocType, format!("/{name}"), Metadata { fields, styles, ..Metadata::default() }));
    }
    elements
}

pub fn roles() -> Vec<Role> {
    let permissions = [(Kind::Document, Read.into()), (Kind::Folder, BROWSE), (Kind::Category, BROWSE)];
    vec![Role { name: "Reviewer".to_owned(), permissions: permissions.into() }]
}

pub fn master_acls() -> Vec<BundleMaster> {
    let master = |name: &str, groups| BundleMaster { name: name.to_owned(), acl: allowing(groups) };
    let confidential = [("leadership", BROWSE), ("legal-leads", AUTHOR | MANAGE | RELEASE)];
    let notice = [("staff", BROWSE), ("records", AUTHOR | MANAGE | RELEASE)];
    let public = [("everyone", BROWSE)];
    vec![master("Confidential", &confidential), master("Staff notice", &notice), master("Public", &public)]
}

pub fn guardrails() -> Vec<NamedGuardrail> {
    let guardrail = |name: &str, rule, group, permission: Permission, under: &str| NamedGuardrail {
        name: name.to_owned(),
        rule,
        principal: format!("group:{group}"),
        permissions: permission.into(),
        under: under.into(),
    };
    vec![
        guardrail("No contractors in Finance", Rule::Never, "contractors", Read, "/Finance"),
        guardrail("Publishers see all the news", Rule::Always, "publishers", Read, "/News"),
    ]
}
