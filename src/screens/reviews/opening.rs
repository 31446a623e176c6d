//! The form that opens a review, and shows meanwhile how much work it would be for whom.

use leptos::ev::SubmitEvent;
use leptos::prelude::*;
use whocan_core::wire::reviews::{NewReview, Verdict};
use whocan_core::wording::count;
use whocan_core::{ElementId, Principal, Until};

use super::day::DayField;
use super::progress::Shares;
use super::{awaited, words};
use crate::platform::browser::{end_of_day, local_date, now, unique_key};
use crate::platform::nav::Nav;
use crate::store::{Store, Task};
use crate::widgets::{
    Among, Cancel, Check, Dialog, ElementSet, Glyph, Icon, PrincipalPicker, ProblemNotice, Working, principal_label,
};

const DAYS_TO_DECIDE: u32 = 14;

const REPEATS: [(&str, &str); 5] =
    [("", "Never"), ("1", "Every month"), ("3", "Every quarter"), ("6", "Every half year"), ("12", "Every year")];

/// Such as `Access review, Q1 2027`, on a day such as `2027-01-02`.
fn usual_name(day: &str) -> String {
    let mut parts = day.split('-');
    let (year, month) = (parts.next().unwrap_or_default(), parts.next().and_then(|month| month.parse::<u8>().ok()));
    format!("Access review, Q{} {year}", month.unwrap_or(1).div_ceil(3))
}

#[component]
pub fn Opening(on_close: Callback<()>) -> impl IntoView {
    let (store, nav, task, key) = (Store::get(), Nav::get(), Task::new(), StoredValue::new(unique_key()));
    let (name, usual_due) = (RwSignal::new(usual_name(&local_date(now()))), end_of_day(now(), DAYS_TO_DECIDE));
    let (due, everything, places) =
        (RwSignal::new(Some(usual_due)), RwSignal::new(false), RwSignal::new(Vec::<ElementId>::new()));
    let [groups, reviewers] = [(); 2].map(|()| RwSignal::new(Vec::<Principal>::new()));
    let (undecided, months) = (RwSignal::new(Verdict::Keep), RwSignal::new(None));
    // Only what bears on the workload. `None` while there is nothing in its scope.
    let outline = Memo::new(move |_| {
        let world = store.world.get();
        let ids = |all: Vec<Principal>| all.into_iter().map(|it| world.directory().id_of(it).to_owned()).collect();
        let mut draft = NewReview::new("Draft", Until(usual_due));
        (draft.everything, draft.groups, draft.reviewers) = (everything.get(), ids(groups.get()), ids(reviewers.get()));
        draft.places = places.get().into_iter().filter(|_| !draft.everything).map(Into::into).collect();
        (draft.everything || !draft.places.is_empty() || !draft.groups.is_empty()).then_some(draft)
    });
    let json = Memo::new(move |_| serde_json::to_string(outline.read().as_ref()?).ok());
    let weighed = store.weigh_review(Signal::derive(move || {
        store.committed.track();
        json.get()
    }));
    let workload = Memo::new(move |_| {
        let answer = weighed.get()?.ok()?;
        (Some(&answer.0) == json.read().as_ref()).then(|| answer.1.clone())
    });
    let obstacle = Memo::new(move |_| match (outline.read().is_some(), workload.read().as_ref()) {
        (false, _) => Some("Choose what to review."),
        (true, Some(workload)) if workload.progress.lines == 0 => Some("There is nothing to decide there."),
        _ => None,
    });
    let start = move |event: SubmitEvent| {
        event.prevent_default();
        let ready = untrack(|| outline.get().filter(|_| obstacle.get().is_none()).zip(due.get()));
        let Some((mut draft, due)) = ready else { return };
        (draft.name, draft.due) = (name.get_untracked().trim().to_owned(), Until(due));
        (draft.undecided, draft.every_months) = (undecided.get_untracked(), months.get_untracked());
        let opening = store.open_review(draft, key.get_value());
        task.run(async move {
            let id = opening.await?.id;
            if !key.is_disposed() {
                nav.go(&untrack(|| nav.review(id)));
            }
            Ok(())
        });
    };
    let set_place = move |(id, is_in): (ElementId, bool)| {
        places.update(|places| {
            places.retain(|&other| other != id);
            places.extend(is_in.then_some(id));
        });
    };
    let weight = move || match (workload.get(), weighed.get()) {
        _ if outline.read().is_none() => {
            view! { <p class="quiet">"Choose what to review, and this shows how much work it is for whom."</p> }
                .into_any()
        }
        (Some(all), _) => {
            let (lines, items) = (count(all.progress.lines, "decision"), count(all.progress.items, "item"));
            let words = format!("{lines} in {items}, for {}.", count(all.reviewers, "reviewer"));
            view! {
                <p role="status"><strong>{words}</strong></p>
                <small>"An item is a group, or a folder with all inside it that has the same access. Each person in it is one decision."</small>
                <Shares workload=Signal::stored(all) is_open=false />
            }
            .into_any()
        }
        (None, Some(Err(problem))) => awaited(Some(Err(problem))),
        _ => view! { <Working what="Counting" /> }.into_any(),
    };
    let choose_undecided = move |event| {
        undecided.set(if event_target_value(&event) == "remove" { Verdict::Remove } else { Verdict::Keep });
    };
    view! {
        <Dialog title="New access review" class="wide opening" on_close>
            <form on:submit=start on:input=move |_| task.problem.set(None)>
                <div class="body">
                    <div class="stack">
                        <div class="pair">
                            <label class="field">
                                "Name"
                                <input dir="auto" required maxlength="200" pattern=r".*\S.*" bind:value=name />
                            </label>
                            <DayField label="Due" end=due />
                        </div>
                        <fieldset class="field">
                            <legend>"What to review"</legend>
                            <Check checked=everything on_change=move |is_on| everything.set(is_on)>
                                "Every place, and who the administrators are"
                            </Check>
                            <Show when=move || !everything.get()>
                                <ElementSet label="Add a place" elements=places on_change=set_place />
                            </Show>
                            <PrincipalSet label="Add a group" among=Among::Groups chosen=groups />
                        </fieldset>
                        <fieldset class="field">
                            <legend>"Who reviews it"</legend>
                            <PrincipalSet label="Add a reviewer" among=Among::Users chosen=reviewers />
                            <small>
                                {move || match reviewers.read().is_empty() {
                                    true => "With nobody named, those who manage each place review it. The administrators get the rest.",
                                    false => "These review every item. Nobody confirms their own access.",
                                }}
                            </small>
                        </fieldset>
                        <div class="pair">
                            <label class="field">
                                "If nobody decides"
                                <select on:change=choose_undecided>
                                    <option value="keep">"Keep the access"</option>
                                    <option value="remove">"Remove the access"</option>
                                </select>
                            </label>
                            <label class="field">
                                "Repeat"
                                <select on:change=move |event| months.set(event_target_value(&event).parse().ok())>
                                    {REPEATS.map(|(months, label)| view! { <option value=months>{label}</option> })}
                                </select>
                            </label>
                        </div>
                        <small>{move || words::if_undecided(undecided.get())}</small>
                        <ProblemNotice problem=task.problem />
                    </div>
                    <section class="stack card" aria-label="Workload">{weight}</section>
                </div>
                <footer>
                    <small role="status">{move || obstacle.get()}</small>
                    <Cancel on_close />
                    <button class="primary" aria-disabled=move || (task.busy.get() || obstacle.read().is_some()).then_some("true")>
                        {move || if task.busy.get() { "Starting…" } else { "Start the review" }}
                    </button>
                </footer>
            </form>
        </Dialog>
    }
}

/// A few users or groups, with a way to take each out and a picker that adds another.
#[component]
fn PrincipalSet(label: &'static str, among: Among, chosen: RwSignal<Vec<Principal>>) -> impl IntoView {
    let world = Store::get().world;
    let take_out = move |principal: Principal| chosen.write().retain(|&other| other != principal);
    let line = move |principal: Principal| {
        let world = world.get_untracked();
        view! {
            <div class="spread">
                {principal_label(world.directory(), principal, true)}
                <button
                    type="button"
                    class="plain square"
                    aria-label=format!("Remove {}", world.directory().id_of(principal))
                    on:click=move |_| take_out(principal)
                >
                    <Icon glyph=Glyph::CROSS />
                </button>
            </div>
        }
    };
    let on_pick = move |principal: Principal| {
        take_out(principal);
        chosen.write().push(principal);
    };
    let glyph = if among == Among::Groups { Glyph::GROUP } else { Glyph::USER };
    view! {
        <div class="element-set">
            <For each=move || chosen.get() key=|principal| *principal children=line />
            <PrincipalPicker label among glyph on_pick />
        </div>
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_review_is_named_after_its_quarter() {
        assert_eq!(
            ["2027-03-31", "2027-04-01", "2027-12-31"].map(usual_name),
            [1, 2, 4].map(|it| format!("Access review, Q{it} 2027"))
        );
    }
}
