//! Ending soon: what will really be lost, apart from what stays by another route, and putting it off.

mod survey;
mod table;

use leptos::prelude::*;
use whocan_core::wording::{count, number};
use whocan_core::{Capability, Error, Needle, Timestamp, time};

use self::survey::{Key, Survey};
use self::table::Table;
use crate::panels::ends::EndDialog;
use crate::panels::people::ties;
use crate::platform::api::problem;
use crate::platform::browser::{end_of_day, now};
use crate::platform::nav::{Nav, flag};
use crate::platform::slices::{eventually, pause_if_due};
use crate::store::{Extract, Shared, Store};
use crate::widgets::{Button, Empty, ExportButton, Glyph, SearchBox, Segment, Ticks};

/// Each horizon's word in the address, its label and its days. The first is the usual one.
const HORIZONS: [(&str, &str, Option<u32>); 4] =
    [("", "30 days", Some(30)), ("7", "7 days", Some(7)), ("90", "90 days", Some(90)), ("all", "Any time", None)];

/// What the table and the controls around it share.
#[derive(Clone, Copy)]
struct Listing {
    survey: Memo<Shared<Survey>>,
    /// Those on show, by their place in the survey.
    rows: Memo<Vec<usize>>,
    keys: Memo<Shared<Vec<Key>>>,
    ticks: RwSignal<Ticks<Key>>,
    /// The rows that are ticked.
    selected: Memo<Vec<usize>>,
}

#[component]
pub fn EndingsScreen() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let (within, text, apart) = (nav.watch::<String>("within"), nav.watch::<String>("q"), nav.watch::<bool>("staying"));
    let horizon = move || *HORIZONS.iter().find(|it| within.get().as_deref() == Some(it.0)).unwrap_or(&HORIZONS[0]);
    let survey = Memo::new(move |_| {
        let from = store.moment.read().as_ref().and_then(|moment| moment.at).unwrap_or_else(now);
        let through = horizon().2.map_or(Timestamp::MAX, |days| end_of_day(from, days));
        Shared::new(Survey::new(store.world.get(), store.me, through))
    });
    let progress = RwSignal::new(0.0);
    let percent = Memo::new(move |_| (progress.get() * 100.0) as u32);
    let sorting = Memo::new(move |_| {
        let survey = survey.get();
        eventually(async move {
            for index in 0..survey.endings.len() {
                pause_if_due(|| progress.set(index as f64 / survey.endings.len() as f64)).await;
                survey.effect(index);
            }
        })
    });
    let is_sorted = move || sorting.get().get().is_some();
    let matching = Memo::new(move |_| {
        let (survey, needle) = (survey.get(), Needle::new(&text.get().unwrap_or_default()));
        let is_match = |&index: &usize| {
            let ending = &survey.endings[index];
            needle.is_empty()
                || ties::matches(survey.world.directory(), &needle, ending.principal)
                || needle.matches(&ending.describe(&survey.world))
        };
        Shared::new(Vec::from_iter((0..survey.endings.len()).filter(is_match)))
    });
    // Until its effect is known, an ending is among those that will be lost.
    let sides = Memo::new(move |_| {
        if !is_sorted() {
            percent.track();
        }
        let survey = survey.get();
        <[Vec<usize>; 2]>::from(matching.get().items().partition::<Vec<_>, _>(|&index| !survey.is_harmless(index)))
    });
    let is_apart = move || apart.get() == Some(true);
    let rows = Memo::new(move |_| sides.read()[usize::from(is_apart())].clone());
    let keys =
        Memo::new(move |_| survey.with(|survey| Shared::new(rows.read().iter().map(|&it| survey.key(it)).collect())));
    let ticks = RwSignal::new(Ticks::default());
    let selected = Memo::new(move |_| {
        let (survey, ticks) = (survey.get(), ticks.read());
        Vec::from_iter(rows.read().iter().copied().filter(|&index| ticks.contains(survey.key(index))))
    });
    let listing = Listing { survey, rows, keys, ticks, selected };

    let side = move |stays: bool, label: &'static str| {
        view! {
            <Segment is_on=Signal::derive(move || is_apart() == stays) on_press=move |()| nav.set(&[("staying", flag(stays))])>
                {label}
                <b>{move || number(sides.read()[usize::from(stays)].len())}</b>
            </Segment>
        }
    };
    let option = move |position: usize| {
        let (word, label, _) = HORIZONS[position];
        view! { <option value=word prop:selected=move || horizon().0 == word>{label}</option> }
    };
    let nothing = move || {
        let title = match is_apart() {
            _ if matching.read().is_empty() && text.read().is_some() => "Nothing matches",
            true => "Nothing is set apart",
            false => "Nothing will be lost in that time",
        };
        view! { <Empty glyph=Glyph::CLOCK title>"End dates are set wherever access is given."</Empty> }
    };
    view! {
        <section class="listing endings" aria-label="Ending soon">
            <div class="bar">
                <div class="trail">
                    <h1>"Ending soon"</h1>
                </div>
                <span class="quiet" hidden=move || store.may(Capability::SeeEverything)>"On what you manage"</span>
                <label class="check">
                    "Within"
                    <select on:change=move |event| nav.set(&[("within", &event_target_value(&event))])>
                        {[1, 0, 2, 3].map(option)}
                    </select>
                </label>
            </div>
            <div class="bar">
                <div class="segments" role="group" aria-label="Show">
                    {side(false, "Will be lost")}
                    {side(true, "Stays by another route")}
                </div>
                <SearchBox
                    label="Filter by name"
                    value=Signal::derive(move || text.get().unwrap_or_default())
                    on_input=move |text: String| nav.adjust(&[("q", &text)])
                />
                <progress aria-label="Finding what stays by another route" hidden=is_sorted value=progress />
                <Commands listing />
            </div>
            <Show when=move || !rows.read().is_empty() fallback=nothing>
                <Table listing />
            </Show>
        </section>
    }
}

#[component]
fn Commands(listing: Listing) -> impl IntoView {
    let (store, Listing { survey, rows, ticks, selected, .. }) = (Store::get(), listing);
    // The end that the form starts on, while it is open.
    let asked = RwSignal::new(None::<Option<Timestamp>>);
    let obstacle = Signal::derive(move || {
        store.obstacle_to_manage().or_else(|| selected.read().is_empty().then(|| "Select an ending first.".to_owned()))
    });
    let extend = move |()| {
        let last = selected.read_untracked().last().map(|&index| survey.read_untracked().endings[index].at);
        asked.set(Some(last.map(|last| end_of_day(last - 1, 30))));
    };
    let actions = Callback::new(move |end: Option<Timestamp>| {
        let (survey, selected) = (survey.get(), selected.read());
        let sooner =
            selected.iter().map(|&index| &survey.endings[index]).filter(|it| end.is_none_or(|end| it.at < end));
        match Vec::from_iter(sooner.flat_map(|ending| ending.moved_to(&survey.world, end))) {
            _ if selected.is_empty() => {
                Err(problem(Error::conflict("what you selected has ended, or has been changed")))
            }
            none if none.is_empty() => Err(problem(Error::invalid("all of it lasts until then already"))),
            actions => Ok(actions),
        }
    });
    let form = move |first| {
        let (on_staged, on_close) =
            (Callback::new(move |()| ticks.set(Ticks::default())), Callback::new(move |()| asked.set(None)));
        view! {
            <EndDialog title="Put off what is ending" first actions on_staged on_close>
                <p class="quiet">{move || count(selected.read().len(), "ending")}" selected. None is brought forward."</p>
            </EndDialog>
        }
    };
    let export = move |()| {
        let (survey, rows) = (survey.get_untracked(), rows.get_untracked());
        let is_partial = rows.len() < survey.endings.len() || store.sees_only_part();
        let cells = move |index: usize| {
            let (ending, world) = (&survey.endings[index], &survey.world);
            let who = world.directory().reference(ending.principal);
            vec![time::rfc3339(ending.at), who, ending.describe(world), survey.effect_in_words(index)]
        };
        let name = store.file_name(Extract::of("ending soon").partial(is_partial));
        store.save_csv(&name, &["until", "principal", "what", "effect"], Box::new(rows.into_iter().map(cells)));
    };
    view! {
        <div class="tally">
            <span role="status">{move || Some(selected.read().len()).filter(|&size| size > 0).map(|size| format!("{} selected", number(size)))}</span>
            <Button obstacle on_press=extend>"Extend…"</Button>
            <Button obstacle on_press=move |()| asked.set(Some(None))>"Make permanent…"</Button>
            <ExportButton label="Export these endings" on_press=export />
        </div>
        {move || asked.get().map(form)}
    }
}
