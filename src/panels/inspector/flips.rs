//! "Make it so": the ways to flip one decision, the one that disturbs least first.

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{Context, ElementId, Flip, Permission, UserId};

use crate::platform::api::problem;
use crate::platform::browser::now;
use crate::store::Store;
use crate::widgets::ProblemNotice;

#[component]
pub fn Flips(
    user: UserId,
    permission: Permission,
    id: ElementId,
    #[prop(into)] on_staged: Callback<()>,
) -> impl IntoView {
    let store = Store::get();
    let way = move |(position, flip): (usize, Flip)| {
        let side_effect = match (flip.other_answers, flip.other_people) {
            (0, _) => "Changes nothing else.".to_owned(),
            (answers, 0) => format!("Also changes {} of theirs.", count(answers as usize, "other answer")),
            (answers, people) => format!(
                "Also changes {}, and affects {} more.",
                count(answers as usize, "other answer"),
                count(people, "person")
            ),
        };
        let label = format!("Stage: {}", flip.sentence);
        let stage = move |_| {
            let actions = flip.actions.clone();
            on_staged.run(());
            store.stage_or_warn(actions);
        };
        view! {
            <li title=flip.impact.join(" · ")>
                <div>
                    <p>{flip.sentence}</p>
                    <small>{side_effect}</small>
                </div>
                <button class:primary=position == 0 aria-label=label on:click=stage>
                    "Stage"
                </button>
            </li>
        }
    };
    move || {
        match store.world.get().flips(Context::new(store.me, now()), user, permission, id) {
        Err(error) => view! { <ProblemNotice problem=Some(problem(error)) /> }.into_any(),
        Ok(flips) if flips.is_empty() => {
            view! { <p class="quiet">"No single change that you may make, and that the guardrails permit, would flip this."</p> }.into_any()
        }
        Ok(flips) => view! {
            <ol class="flips" aria-label="Ways to flip it">
                {flips.into_iter().enumerate().map(way).collect_view()}
            </ol>
        }.into_any(),
    }
    }
}
