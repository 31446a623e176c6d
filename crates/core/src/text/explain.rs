//! A decision's reason as a sentence whose names can become links.

use crate::{Decision, Directory, ElementId, GroupId, Principal, Reason, Repository, WithoutAcl, time};

/// A piece of a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Phrase {
    /// Plain words.
    Text(String),
    /// A user or group, to be shown by name.
    Name(Principal),
}

impl Decision {
    /// The reason as a sentence in pieces, without the leading "Allowed" or "Denied".
    pub fn phrases(&self) -> Vec<Phrase> {
        let mut sentence = Sentence(Vec::new());
        let Some(user) = self.user else { return vec![Phrase::Text("there is no such user.".into())] };
        let permission = self.permission;
        match &self.reason {
            Reason::UnknownUser => sentence.text("there is no such user."),
            Reason::UnknownElement => sentence.text("there is no such element."),
            Reason::Inactive => sentence.name(user).text(" is inactive, and so holds nothing."),
            Reason::NotSupported(kind) => sentence.text(format!("a {kind} has no {permission} permission.")),
            Reason::Administrator { route } => match route.last() {
                Some(&group) => {
                    sentence.name(user).text(" is an administrator, as a member of ").name(group);
                    sentence.through(route).text(".")
                }
                None => sentence.name(user).text(" is an administrator, by their own entry on content-admin."),
            },
            Reason::Restricted => {
                sentence.text(format!("{permission} is restricted to administrators here, whatever the ACL says."))
            }
            Reason::NoAcl(WithoutAcl::Open) => sentence.text("this has no ACL, and elements without one are open."),
            Reason::NoAcl(WithoutAcl::Closed) => sentence.text("this has no ACL, and elements without one are closed."),
            Reason::OwnAllow { outweighs } => {
                sentence.name(user).text(format!(" has a personal entry here that allows {permission}."));
                sentence.outweighs("denial", outweighs)
            }
            Reason::OwnDeny { outweighs } => {
                sentence.name(user).text(format!(" has a personal entry here that denies {permission}."));
                sentence.outweighs("allow", outweighs)
            }
            Reason::GroupDeny { route, outweighs } => {
                sentence.group_entry(&format!("denied {permission}"), user.into(), route).outweighs("allow", outweighs)
            }
            Reason::GroupAllow { route } => sentence.group_entry(&format!("allowed {permission}"), user.into(), route),
            Reason::NoEntry => {
                sentence.text(format!("no entry here gives {permission} to ")).name(user).text(" or a group of theirs.")
            }
        };
        sentence.0
    }

    /// The whole answer as plain text, such as "Denied: interns is denied WRITE here, and Bob is in interns."
    pub fn explain(&self, directory: &Directory) -> String {
        let mut text = String::from(if self.is_allowed() { "Allowed: " } else { "Denied: " });
        for phrase in &self.phrases() {
            text.push_str(match phrase {
                Phrase::Text(words) => words,
                Phrase::Name(user @ Principal::User(_)) => directory.name_of(*user),
                Phrase::Name(group) => directory.id_of(*group),
            });
        }
        text
    }
}

impl Repository {
    /// As [`Decision::explain`], of a decision on this element, and saying until when if the access is going to end.
    pub fn explain(&self, decision: &Decision, element: ElementId) -> String {
        let end = decision.user.and_then(|user| self.held_until(user, decision.permission, element));
        let end = end.map(|end| format!(" This lasts until {}.", time::words(end)));
        decision.explain(&self.directory) + &end.unwrap_or_default()
    }
}

struct Sentence(Vec<Phrase>);

impl Sentence {
    fn text(&mut self, text: impl Into<String>) -> &mut Self {
        self.0.push(Phrase::Text(text.into()));
        self
    }

    fn name(&mut self, principal: impl Into<Principal>) -> &mut Self {
        self.0.push(Phrase::Name(principal.into()));
        self
    }

    fn group_entry(&mut self, effect: &str, user: Principal, route: &[GroupId]) -> &mut Self {
        match route {
            [] => self,
            [GroupId::EVERYONE] => self.name(GroupId::EVERYONE).text(format!(" is {effect} here.")),
            [.., group] => {
                self.name(*group).text(format!(" is {effect} here, and ")).name(user).text(" is in ").name(*group);
                self.through(route).text(".")
            }
        }
    }

    /// The groups between the user and the last of `route`.
    fn through(&mut self, route: &[GroupId]) -> &mut Self {
        for (position, &group) in route[..route.len().saturating_sub(1)].iter().enumerate() {
            self.text(if position == 0 { " through " } else { ", then " }).name(group);
        }
        self
    }

    fn outweighs(&mut self, effect: &str, groups: &[GroupId]) -> &mut Self {
        for (position, &group) in groups.iter().enumerate() {
            match position {
                0 => self.text(format!(" That outweighs the {effect} for ")),
                _ if position + 1 == groups.len() => self.text(" and "),
                _ => self.text(", "),
            };
            self.name(group);
        }
        if groups.is_empty() { self } else { self.text(".") }
    }
}
