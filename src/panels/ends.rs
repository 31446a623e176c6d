//! Giving until a date, and the form that sets, moves or clears an end.

use leptos::prelude::*;
use whocan_core::{Action, Error, Timestamp, Until};

use crate::panels::proposal::Foreseen;
use crate::platform::api::{Outcome, problem};
use crate::platform::browser::now;
use crate::widgets::{ChosenEnd, StageForm, UntilField};

pub fn joining_until(group: String, member: String, end: Option<Timestamp>) -> Action {
    match end {
        Some(end) => Action::AddMemberUntil { group, member, until: Until(end) },
        None => Action::AddMember { group, member },
    }
}

/// The end that a field holds, or its fault as a refusal.
pub fn require_end(chosen: ChosenEnd) -> Outcome<Option<Timestamp>> {
    chosen.map_err(|fault| problem(Error::invalid(fault)))
}

/// The children come before the date.
#[component]
pub fn EndDialog(
    #[prop(into)] title: String,
    /// The end that the form starts on, unless it has passed.
    first: Option<Timestamp>,
    /// What it takes to give the chosen end, or none.
    actions: Callback<Option<Timestamp>, Outcome<Vec<Action>>>,
    #[prop(default = Callback::new(|()| ()))] on_staged: Callback<()>,
    on_close: Callback<()>,
    children: Children,
) -> impl IntoView {
    let end = RwSignal::new(Ok(first.filter(|&end| end > now())));
    let actions = Memo::new(move |_| actions.run(require_end(end.get())?));
    view! {
        <StageForm title actions=Callback::new(move |()| actions.get()) as_one=true on_staged on_close>
            {children()}
            <UntilField value=end />
            <Foreseen actions />
        </StageForm>
    }
}
