//! The one field in which an end is chosen, and the mark of something that has one.

use leptos::html;
use leptos::prelude::*;
use whocan_core::Timestamp;

use super::{Glyph, Icon, Segment};
use crate::platform::browser::{end_of_day, exact_time, from_local, local_date, now, to_local, unique_id};
use crate::store::words::until;

/// An end, or none, or what is wrong with the field as it stands.
pub type ChosenEnd = Result<Option<Timestamp>, &'static str>;

/// Each lasts to the end of the day that is so many days from now.
const QUICK: [(&str, u32); 4] = [("Today", 0), ("A week", 7), ("30 days", 30), ("90 days", 90)];

const UNFINISHED: &str = "Finish the date and time, or choose “No end”.";

/// What the two boxes hold for an end. Midnight is the day that it ends, with no time.
fn spelled(end: Timestamp) -> [String; 2] {
    if end_of_day(end - 1, 0) == end {
        return [local_date(end - 1), String::new()];
    }
    let minute = to_local(end);
    let (day, time) = minute.split_once('T').unwrap_or_default();
    [day.to_owned(), format!("{time}:{:02}", end % 60)]
}

fn meant(day: &str, time: &str) -> ChosenEnd {
    let end = match (day, time) {
        ("", "") => return Ok(None),
        (_, "") => from_local(&format!("{day}T12:00")).map(|noon| end_of_day(noon, 0)),
        _ => from_local(&format!("{day}T{time}")).filter(|_| !day.is_empty()),
    };
    match end.ok_or(UNFINISHED)? {
        end if end <= now() => Err("That moment has passed. Choose a later one."),
        end => Ok(Some(end)),
    }
}

/// It starts on `value`, and from then on writes it.
#[component]
pub fn UntilField(#[prop(default = "Until")] label: &'static str, value: RwSignal<ChosenEnd>) -> impl IntoView {
    let boxes @ [day, time] = [(); 2].map(|()| NodeRef::<html::Input>::new());
    let fill = move |end: Option<Timestamp>| {
        for (input, text) in boxes.into_iter().zip(end.map(spelled).unwrap_or_default()) {
            input.get_untracked().into_iter().for_each(|input| input.set_value(&text));
        }
    };
    time.on_load(move |_| fill(value.get_untracked().unwrap_or_default()));
    // A box that is half filled in reads as empty, which must not be taken for no end.
    let read = move || {
        let Some((day, time)) = day.try_get_untracked().flatten().zip(time.get_untracked()) else { return };
        let is_finished = day.check_validity() && time.check_validity();
        let typed = [day.value(), time.value()];
        let held = value.get_untracked();
        let chosen = match held {
            _ if !is_finished => Err(UNFINISHED),
            // The hour that comes twice in autumn is spelled the same both times.
            Ok(Some(end)) if spelled(end) == typed => held,
            _ => meant(&typed[0], &typed[1]),
        };
        if chosen != held {
            value.set(chosen);
        }
    };
    let choice = move |label: &'static str, days: Option<u32>| {
        let end = move || days.map(|days| end_of_day(now(), days));
        let on_press = move |()| {
            fill(end());
            value.set(Ok(end()));
        };
        view! { <Segment is_on=Signal::derive(move || value.get() == Ok(end())) on_press>{label}</Segment> }
    };
    let outcome = move || match value.get() {
        Ok(None) => "A date alone lasts to the end of that day.".to_owned(),
        Ok(Some(end)) => format!("Ends on {}.", exact_time(end)),
        Err(fault) => fault.to_owned(),
    };
    let said = unique_id();
    view! {
        <div class="until" role="group" aria-label=label>
            <div class="cluster">
                <b>{label}</b>
                <div class="segments">
                    {choice("No end", None)}
                    {QUICK.map(|(label, days)| choice(label, Some(days)))}
                </div>
            </div>
            <div class="cluster" on:input=move |_| read() on:keyup=move |_| read()>
                <input node_ref=day type="date" max="9999-12-30" aria-label="End date" aria-describedby=said.clone() />
                <input
                    node_ref=time
                    type="time"
                    step="1"
                    aria-label="End time, if not the whole day"
                    hidden=move || value.get() == Ok(None)
                />
            </div>
            <small id=said class:caution=move || value.read().is_err() aria-live="polite">{outcome}</small>
        </div>
    }
}

/// Says until when, if there is an end.
pub fn until_chip(end: Option<Timestamp>) -> AnyView {
    end.map(until).map(ends_chip).into_any()
}

pub fn ends_chip(words: String) -> AnyView {
    let title = words.clone();
    view! {
        <span class="chip badge ends" title=title>
            <Icon glyph=Glyph::CLOCK />
            <span>{words}</span>
        </span>
    }
    .into_any()
}
