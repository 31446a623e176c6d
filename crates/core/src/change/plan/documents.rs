//! Metadata, filing, check-outs, versions and publishing.

use std::collections::BTreeSet;

use super::{Planner, Step};
use crate::Permission::{Publish, Read, Write};
use crate::text::error::quote;
use crate::{Body, Code, Details, ElementId, ElementRef, Error, Kind, Metadata, Version};

/// The longest description, field value or comment, in bytes of UTF-8.
pub const MAX_TEXT_BYTES: usize = 16 * 1024;

impl Planner<'_> {
    pub(super) fn describe(&mut self, element: &ElementRef, set: &Metadata) -> Step {
        let (id, kind) = self.element(element)?;
        self.require(Write, id)?;
        self.check_not_held(id)?;
        self.set_metadata(id, kind, set)?;
        Ok(format!("Edit the details of {}", self.label(id)))
    }

    pub(super) fn set_metadata(&mut self, id: ElementId, kind: Kind, set: &Metadata) -> Result<(), Error> {
        for (key, is_set, owner) in [
            ("doc_type", set.doc_type.is_some(), Kind::Document),
            ("values", !set.values.is_empty(), Kind::Document),
            ("fields", set.fields.is_some(), Kind::DocType),
            ("styles", set.styles.is_some(), Kind::DocType),
            ("client", set.client.is_some(), Kind::LayoutDescriptor),
            ("layout", set.layout.is_some(), Kind::LayoutDescriptor),
        ] {
            if is_set && kind != owner {
                return Err(Error::invalid(format!("a {kind} has no `{key}`; only a {owner} does")));
            }
        }
        self.meter.rewrite(self.draft.details(id))?;
        let mut details = self.draft.details(id).clone();
        for (text, slot) in [(&set.description, &mut details.description), (&set.client, &mut details.client)] {
            if let Some(text) = text {
                *slot = checked_text(text)?;
            }
        }
        for (link, kind, noun, slot) in [
            (&set.doc_type, Kind::DocType, "type", &mut details.doc_type),
            (&set.layout, Kind::Document, "layout document", &mut details.layout),
        ] {
            let Some(link) = link else { continue };
            let link = link.as_ref().map(|link| self.element_of(kind, link)).transpose()?;
            // To the actor a hidden link reads as none, so they cannot have meant to drop or replace it.
            if slot.is_none_or(|old| self.knows(old)) {
                *slot = link;
            } else if link.is_some() {
                let message = format!("{} already has a {noun}, which is hidden from you", quote(&self.address(id)));
                return Err(Error::conflict(message).with_hint("someone who can see it can replace it"));
            }
        }
        for (links, kind, slot) in
            [(&set.fields, Kind::Field, &mut details.fields), (&set.styles, Kind::LayoutStyle, &mut details.styles)]
        {
            if let Some(links) = links {
                // The actor cannot have meant to drop links that they cannot see.
                let hidden = slot.iter().copied().filter(|&link| !self.knows(link)).map(Ok);
                let named = links.iter().map(|link| self.element_of(kind, link));
                *slot = hidden.chain(named).collect::<Result<BTreeSet<_>, _>>()?;
            }
        }
        for (field, value) in &set.values {
            let field = self.element_of(Kind::Field, &ElementRef::Path(format!("field:/{field}")))?;
            if value.is_empty() {
                details.values.remove(&field);
            } else {
                details.values.insert(field, checked_text(value)?);
            }
        }
        self.draft.set_details(id, details);
        Ok(())
    }

    pub(super) fn file(&mut self, document: &ElementRef, category: &ElementRef, filed: bool) -> Step {
        let (document, category) =
            (self.element_of(Kind::Document, document)?, self.element_of(Kind::Category, category)?);
        self.require(Write, category)?;
        self.require(Read, document)?;
        self.edit_details(document, |details| {
            if filed {
                details.categories.insert(category);
            } else {
                details.categories.remove(&category);
            }
        })?;
        let (document, category) = (self.label(document), self.label(category));
        Ok(if filed { format!("File {document} in {category}") } else { format!("Take {document} out of {category}") })
    }

    pub(super) fn check_out(&mut self, document: &ElementRef) -> Step {
        let id = self.editable(document)?;
        let holder =
            self.context.authority.user().ok_or_else(|| Error::invalid("only a user can check a document out"))?;
        self.edit_details(id, |details| details.checked_out_by = Some(holder))?;
        Ok(format!("Check out {}", self.label(id)))
    }

    pub(super) fn check_in(&mut self, document: &ElementRef, body: &Body, comment: &str) -> Step {
        let id = self.editable(document)?;
        let number = self.draft.details(id).versions.last().map_or(1, |latest| latest.number + 1);
        let author =
            self.context.authority.user().map(|user| self.draft.directory.id_of(user)).unwrap_or_default().to_owned();
        let version =
            Version { number, at: self.context.now, author, comment: checked_text(comment)?, body: body.clone() };
        self.edit_details(id, |details| {
            details.versions.push(version);
            details.checked_out_by = None;
        })?;
        Ok(format!("Check in version {number} of {}", self.label(id)))
    }

    pub(super) fn cancel_check_out(&mut self, document: &ElementRef) -> Step {
        let id = self.element_of(Kind::Document, document)?;
        let holder = self.draft.details(id).checked_out_by;
        if holder.is_none() || holder != self.context.authority.user() {
            self.sight.require_administrator("cancel a check-out that is not their own")?;
        }
        self.edit_details(id, |details| details.checked_out_by = None)?;
        Ok(format!("Cancel the check-out of {}", self.label(id)))
    }

    pub(super) fn publish(&mut self, document: &ElementRef, version: Option<u32>) -> Step {
        let id = self.element_of(Kind::Document, document)?;
        // Being allowed to add a document is no right to publish it: a new one is judged on the ACL that it gets.
        let judge = if self.is_new(id) { self.draft.sight(self.context.authority) } else { self.sight };
        judge.require(Publish, id)?;
        if let Some(number) = version.filter(|&number| self.draft.details(id).version(number).is_none()) {
            return Err(Error::not_found(format!("{} has no version {number}", quote(&self.address(id)))));
        }
        self.edit_details(id, |details| details.published = version)?;
        Ok(match version {
            Some(number) => format!("Publish version {number} of {}", self.label(id)),
            None => format!("Withdraw {}", self.label(id)),
        })
    }

    /// Refuses while someone else has the document checked out. Only a reader is told who.
    pub(super) fn check_not_held(&self, id: ElementId) -> Result<(), Error> {
        let Some(holder) =
            self.draft.details(id).checked_out_by.filter(|&holder| Some(holder) != self.context.authority.user())
        else {
            return Ok(());
        };
        let holder = if self.sight.holds(Read, id) { self.draft.directory.name_of(holder) } else { "someone else" };
        Err(Error::conflict(format!("{} is checked out by {holder}", quote(&self.address(id))))
            .coded(Code::CheckedOut)
            .with_hint("they can check it in, or an administrator can cancel the check-out"))
    }

    pub(super) fn edit_details(&mut self, id: ElementId, edit: impl FnOnce(&mut Details)) -> Result<(), Error> {
        self.meter.rewrite(self.draft.details(id))?;
        let mut details = self.draft.details(id).clone();
        edit(&mut details);
        self.draft.set_details(id, details);
        Ok(())
    }

    fn editable(&self, document: &ElementRef) -> Result<ElementId, Error> {
        let id = self.element_of(Kind::Document, document)?;
        self.require(Read, id)?;
        self.require(Write, id)?;
        self.check_not_held(id)?;
        Ok(id)
    }
}

fn checked_text(text: &str) -> Result<String, Error> {
    if text.len() > MAX_TEXT_BYTES {
        return Err(Error::invalid(format!("the text {} is longer than {MAX_TEXT_BYTES} bytes", quote(text))));
    }
    Ok(text.to_owned())
}
