//! What the bulk form would do as it now stands.

use fixedbitset::FixedBitSet;
use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{Action, Edit, Skip};

use crate::panels::review::{Summary, Violations, skip_in_words};
use crate::platform::api::Outcome;
use crate::store::{Comparison, Preview, Shared, Store};
use crate::widgets::ProblemNotice;

/// What one more step would do, on top of what is staged.
pub struct Effect {
    preview: Shared<Preview>,
    comparison: Shared<Comparison>,
    pub edited: usize,
    skipped: Vec<(Skip, usize)>,
}

impl Effect {
    pub fn of(store: Store, actions: &[Action]) -> Outcome<Shared<Self>> {
        let (world, preview) = (store.world.get(), store.try_out(actions)?);
        let earlier = store.preview.get().and_then(Result::ok);
        let touched = |edits: &[Edit]| edits.iter().flat_map(Edit::elements).map(|id| id.index()).collect();
        let edited: FixedBitSet =
            if earlier.is_some() { touched(&world.diff(&preview.after)) } else { touched(preview.plan.edits()) };
        // An element counts once, however many of the actions skip it, and not at all if another changes it.
        let skipped = preview.plan.skipped().iter().map(|(cause, elements)| {
            let known = earlier.as_ref().and_then(|earlier| earlier.plan.skipped().get(cause)).map_or(0, Vec::len);
            let skipped: FixedBitSet = elements.iter().skip(known).map(|id| id.index()).collect();
            (*cause, skipped.difference_count(&edited))
        });
        Ok(Shared::new(Self {
            comparison: preview.beyond(&world),
            edited: edited.count_ones(..),
            skipped: skipped.filter(|&(_, size)| size > 0).collect(),
            preview: preview.clone(),
        }))
    }
}

pub fn outcome(effect: Result<Outcome<Shared<Effect>>, &'static str>) -> AnyView {
    match effect {
        Err(prompt) => view! { <p class="quiet">{prompt}</p> }.into_any(),
        Ok(Err(problem)) => view! { <ProblemNotice problem=Some(problem) /> }.into_any(),
        Ok(Ok(effect)) => {
            let skipped = effect
                .skipped
                .iter()
                .map(|&(cause, size)| format!(" {} skipped: {}.", count(size, "element"), skip_in_words(cause)));
            let words = format!("{} to change.{}", count(effect.edited, "element"), skipped.collect::<String>());
            view! {
                <Summary comparison=effect.comparison.clone() />
                <p class="quiet">{words}</p>
                <Violations preview=effect.preview.clone() />
            }
            .into_any()
        }
    }
}
