//! Permissions at a glance. Allow and deny, gain and loss, differ in shape as well as colour.

use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{Counts, Effect, Permission, Permissions, Shift};

use super::{Glyph, Icon};

/// A word after a name in a row. Where the name needs the room, only its icon shows.
#[derive(Clone, Copy)]
pub struct Badge {
    class: &'static str,
    glyph: Glyph,
    word: &'static str,
}

impl Badge {
    pub const STAGED: Self = Self { class: "chip badge accent", glyph: Glyph::PENCIL, word: "staged" };
    pub const LINK_ONLY: Self = Self { class: "chip badge caution", glyph: Glyph::LINK, word: "direct link only" };
    pub const CHECKED_OUT: Self = Self { class: "chip badge", glyph: Glyph::LOCK, word: "checked out" };
    pub const PUBLISHED: Self = Self { class: "chip badge", glyph: Glyph::EYE, word: "published" };

    pub fn draw(self) -> AnyView {
        view! {
            <span class=self.class title=self.word>
                <Icon glyph=self.glyph />
                <span>{self.word}</span>
            </span>
        }
        .into_any()
    }
}

pub fn effect_mark(effect: Effect) -> AnyView {
    match effect {
        Effect::Allow => view! {
            <span class="mark allow">
                <Icon glyph=Glyph::CHECK />
            </span>
        }
        .into_any(),
        Effect::Deny => view! {
            <span class="mark deny">
                <Icon glyph=Glyph::CROSS />
            </span>
        }
        .into_any(),
        Effect::Unset => view! { <span class="mark unset" /> }.into_any(),
    }
}

/// An allow that has an end.
pub fn ending_mark() -> AnyView {
    view! {
        <span class="mark allow ends">
            <Icon glyph=Glyph::CLOCK />
        </span>
    }
    .into_any()
}

/// What someone holds, each permission in a place of its own so that rows line up.
pub fn held(held: Permissions, supported: Permissions) -> AnyView {
    let letter = |permission: Permission| {
        let letters = ["Pr", "R", "W", "L", "Pu"][permission.index()];
        let shown = if held.contains(permission) { letters } else { "" };
        view! {
            <span class:on=held.contains(permission) class:absent=!supported.contains(permission)>
                {shown}
            </span>
        }
    };
    let words = if held.is_empty() { "nothing".to_owned() } else { held.to_string() };
    view! {
        <span class="held" role="img" aria-label=words.clone() title=words>
            {Permission::ALL.map(letter)}
        </span>
    }
    .into_any()
}

/// Such as `+WRITE LIST` and `−READ`.
pub fn shift(shift: Shift) -> AnyView {
    let sides = [("chip gain", '+', shift.gained), ("chip loss", '−', shift.lost)];
    let changed = sides.into_iter().filter(|(.., permissions)| !permissions.is_empty());
    chips(changed.map(|(class, sign, permissions)| (class, format!("{sign}{permissions}"))).collect())
}

/// Such as `+READ WRITE 212`. Permissions with the same count share a chip.
pub fn counts(counts: Counts) -> AnyView {
    let mut all = Vec::new();
    for (class, sign, totals) in [("chip gain", '+', counts.gained), ("chip loss", '−', counts.lost)] {
        let is_first = |&(position, total): &(usize, &usize)| *total > 0 && !totals[..position].contains(total);
        for (_, total) in totals.iter().enumerate().filter(is_first) {
            let alike: Permissions =
                Permission::ALL.into_iter().filter(|held| totals[held.index()] == *total).collect();
            all.push((class, format!("{sign}{alike} {}", number(total))));
        }
    }
    chips(all)
}

fn chips(mut chips: Vec<(&'static str, String)>) -> AnyView {
    /// As many as the two lines of a row hold.
    const SHOWN: usize = 5;
    let title = chips.iter().map(|(_, text)| &**text).collect::<Vec<_>>().join(", ");
    if chips.len() > SHOWN {
        let rest = chips.split_off(SHOWN - 1).len();
        chips.push(("chip", format!("and {rest} more")));
    }
    let chips = chips.into_iter().map(|(class, text)| view! { <span class=class>{text}</span> }).collect_view();
    view! {
        <span class="chips" title=title>
            {chips}
        </span>
    }
    .into_any()
}
