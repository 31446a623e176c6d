//! One person in one item: what they hold and how, and what has been said of that.

use leptos::prelude::*;
use whocan_core::Kind;
use whocan_core::wire::reviews::{ReviewDecision, ReviewLine, ReviewState, Verdict};

use super::progress::chip;
use super::{Subject, words};
use crate::platform::browser::date_time;
use crate::store::party_name;
use crate::widgets::{Glyph, Icon, until_chip};

pub fn facts(subject: Subject, kind: Option<Kind>, line: &ReviewLine) -> AnyView {
    let name = party_name(&line.person);
    let marks = [
        (line.is_new, ("chip accent", "New since the last review")),
        (line.was_removed, ("chip caution", "The last review said remove")),
    ];
    let routes = |routes: &[String]| words::routes(line, routes).join("; ");
    let proof = line.proof.as_ref().map(|proof| {
        let through = (!proof.routes.is_empty()).then(|| format!(" now through {}", routes(&proof.routes)));
        view! { <p>{chip(words::outcome(proof))}{through}</p> }
    });
    view! {
        <div class="about">
            <p class="cluster">
                <strong><bdi>{name.to_owned()}</bdi></strong>
                {(name != line.person.id).then(|| view! { <small><bdi>{line.person.id.clone()}</bdi></small> })}
                {Vec::from_iter(marks.into_iter().filter(|&(is_so, _)| is_so).map(|(_, mark)| chip(mark)))}
                {until_chip(line.until)}
            </p>
            <p title=line.permissions.to_string()>{words::abilities(kind, line.permissions)}</p>
            {(!line.routes.is_empty()).then(|| view! { <p class="quiet">{format!("Through {}", routes(&line.routes))}</p> })}
            {line.decision.as_ref().map_or_else(|| without_decision(subject, line), |decision| decided(subject, decision))}
            {proof}
        </div>
    }
    .into_any()
}

fn decided(subject: Subject, decision: &ReviewDecision) -> AnyView {
    let (class, glyph) =
        if decision.verdict == Verdict::Keep { ("chip gain", Glyph::CHECK) } else { ("chip loss", Glyph::CROSS) };
    let by = if decision.by.number == Some(subject.store.me) { "you" } else { party_name(&decision.by) };
    view! {
        <p>
            <span class=class><Icon glyph />{words::verdict(decision)}</span>
            <small>" by "<bdi>{by.to_owned()}</bdi>{format!(", {} ", date_time(decision.at))}</small>
            {(!decision.comment.is_empty()).then(|| view! { <q dir="auto">{decision.comment.clone()}</q> })}
        </p>
    }
    .into_any()
}

fn without_decision(subject: Subject, line: &ReviewLine) -> AnyView {
    let review = subject.review.read_untracked();
    let words = if line.is_administrator {
        "An administrator, who can reach everything. Who is one is reviewed separately."
    } else if review.state == ReviewState::Open && line.person.number == Some(subject.store.me) {
        "This is your own access, so someone else decides it."
    } else {
        words::for_want_of_a_decision(&review, line)
    };
    view! { <p><small>{words}</small></p> }.into_any()
}
