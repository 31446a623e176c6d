//! Deciding a request: choosing the way and the length, and approving what the review shows, or declining.

use leptos::prelude::*;
use whocan_core::wire::{AskedAccess, MAX_REMARK_CHARS};
use whocan_core::wording::count;
use whocan_core::{Code, Reason, Repository, UserId, Way};

use super::detail::Subject;
use super::effect::Consequences;
use crate::panels::ask::{LENGTHS, LengthSelect};
use crate::platform::browser::{end_of_day, now};
use crate::store::words::in_local_time;
use crate::store::{Case, Length};
use crate::widgets::{Button, ChosenEnd, Notice, ProblemNotice, Tone, UntilField};

/// The terms that the approver has chosen so far.
#[derive(Clone, Copy)]
pub struct Choices {
    /// A way's key. `None` is the first.
    way: RwSignal<Option<String>>,
    /// `None` while the end is given as a moment.
    length: RwSignal<Option<Length>>,
    moment: RwSignal<ChosenEnd>,
}

impl Choices {
    pub fn new() -> Self {
        Self {
            way: RwSignal::new(None),
            length: RwSignal::new(Some(Length::AsAsked)),
            moment: RwSignal::new(Ok(Some(end_of_day(now(), 0)))),
        }
    }

    fn length(self) -> Result<Length, &'static str> {
        let moment = || self.moment.get()?.map(Length::Until).ok_or("Choose the moment at which it ends.");
        self.length.get().map_or_else(moment, Ok)
    }

    pub fn query(self) -> String {
        Case::query(self.way.read().as_deref(), self.length().unwrap_or(Length::AsAsked))
    }
}

#[component]
pub fn Decision(subject: Subject, choices: Choices) -> impl IntoView {
    let Subject { store, id, case, request, task } = subject;
    let (comment, is_counted) = (RwSignal::new(String::new()), RwSignal::new(false));
    let ways =
        Memo::new(move |_| case.get().and_then(|it| Some(it.detail.review.as_ref()?.ways.clone())).unwrap_or_default());
    let way = Memo::new(move |_| choices.way.get().or_else(|| Some(ways.read().first()?.key.clone())));
    // A commit may take away the way that was chosen, and the server then lists none.
    Effect::new(move || {
        if ways.read().is_empty() && choices.way.read_untracked().is_some() {
            choices.way.set(None);
        }
    });
    let is_hopeless = Memo::new(move |_| {
        case.get().is_none_or(|case| case.detail.review.as_ref().is_none_or(|review| review.obstacle.is_some()))
    });
    let asked = request.read_untracked().access.as_ref().and_then(|asked| asked.seconds);
    let waiting = move || task.busy.get().then(|| "Wait a moment.".to_owned());
    let obstacle = Signal::derive(move || {
        let is_shown = is_counted.get() && case.get().is_some_and(|case| case.query == choices.query());
        let own = match choices.length() {
            Err(fault) => Some(fault),
            Ok(Length::Until(end)) if asked.is_some_and(|asked| end > now().saturating_add_unsigned(asked)) => {
                Some("That moment is later than they asked for.")
            }
            _ if is_hopeless.get() => Some("It cannot be approved as it stands."),
            _ => (!is_shown).then_some("The effect is still being worked out."),
        };
        waiting().or_else(|| store.past_obstacle()).or(own.map(str::to_owned))
    });
    let remark = move || comment.get_untracked().trim().to_owned();
    let approve = move |()| {
        if let Some((case, length)) = untrack(|| case.get().zip(choices.length().ok())) {
            task.run(store.approve(case, way.get_untracked(), length, remark()));
        }
    };
    let shorter = Vec::from_iter(LENGTHS.into_iter().filter(|&(_, seconds)| asked.is_none_or(|asked| seconds < asked)));
    let is_endless = asked.is_none() && request.read_untracked().access.is_some();
    let lengths = [if is_endless { "As asked, with no end" } else { "As asked" }]
        .into_iter()
        .chain(shorter.iter().map(|&(label, _)| label))
        .chain(["Until a moment…"]);
    let lengths = Vec::from_iter(lengths);
    let choose = move |position: usize| {
        let limit = |index| shorter.get(index).map(|&(_, seconds)| Length::Seconds(seconds));
        choices.length.set(position.checked_sub(1).map_or(Some(Length::AsAsked), limit));
    };
    let option = move |key: String| view! { <WayOption key ways chosen=way choices /> };
    let was_overtaken = move || task.problem.read().as_ref().is_some_and(|problem| problem.code == Code::Overtaken);
    let caution = move || {
        let (request, committed) = (request.get(), store.committed.get());
        let words = denial(&committed, request.requester.number?, request.access.as_ref()?)?;
        Some(view! { <Notice tone=Tone::Warning><strong>"Granting this overrides a denial. "</strong>{words}</Notice> })
    };
    view! {
        {move || (!is_hopeless.get()).then(caution)}
        <div class="stack terms" hidden=move || is_hopeless.get() && choices.query().is_empty()>
            <fieldset class="ways" hidden=move || ways.read().is_empty()>
                <legend>"How to grant it"</legend>
                <For each=move || ways.get() key=|way| way.key.clone() children=move |way| option(way.key) />
            </fieldset>
            <div class="cluster">
                <LengthSelect options=lengths on_choose=choose />
                <small>"A length counts from when you approve. Nothing is given for longer than was asked."</small>
            </div>
            <Show when=move || choices.length.read().is_none()>
                <UntilField value=choices.moment />
            </Show>
        </div>
        <Consequences subject is_counted />
        <footer class="stack">
            <ProblemNotice problem=task.problem />
            <Show when=was_overtaken>
                <Notice>"Nothing was approved. The review above is now up to date: check it, then approve again."</Notice>
            </Show>
            <div class="cluster">
                <input
                    dir="auto"
                    aria-label="Comment"
                    placeholder="A comment for the requester"
                    maxlength=MAX_REMARK_CHARS.to_string()
                    bind:value=comment
                />
                <Button class="danger" obstacle=Signal::derive(waiting) on_press=move |()| task.run(store.decline(id, remark()))>
                    "Decline"
                </Button>
                <Button class="primary" obstacle on_press=approve>
                    "Approve"
                </Button>
            </div>
        </footer>
    }
}

/// Why the requester lacks what they ask for, if somebody has chosen that they should.
fn denial(repository: &Repository, requester: UserId, asked: &AskedAccess) -> Option<String> {
    let element = asked.element_id?;
    let mut decisions = asked.permissions.iter().map(|permission| repository.decide(requester, permission, element));
    let denied = decisions.find(|it| matches!(it.reason, Reason::OwnDeny { .. } | Reason::GroupDeny { .. }))?;
    Some(denied.explain(repository.directory()))
}

#[component]
fn WayOption(key: String, ways: Memo<Vec<Way>>, chosen: Memo<Option<String>>, choices: Choices) -> impl IntoView {
    let key = StoredValue::new(key);
    let words = move || {
        let way = ways.read().iter().find(|way| way.key == *key.read_value())?.clone();
        let has_contents = ways.read().iter().any(|way| way.contents);
        Some(view! { <span>{in_local_time(&way.sentence)}<small>{side_effects(&way, has_contents)}</small></span> })
    };
    view! {
        <label>
            <input
                type="radio"
                name="way"
                prop:checked=move || chosen.read().as_ref() == Some(&*key.read_value())
                on:change=move |_| choices.way.set(Some(key.get_value()))
            />
            {words}
        </label>
    }
}

/// `has_contents` is whether some way covers what the element holds.
fn side_effects(way: &Way, has_contents: bool) -> String {
    let reach = match way.key.as_str() {
        "entry-all" => "Also opens what has been closed off inside. ",
        _ if way.contents => "Covers what you manage inside, and what is added later. ",
        "entry" if has_contents => "Leaves out what is inside now. ",
        _ => "",
    };
    let others = match way.other_answers {
        0 => "Changes nothing that was not asked for.".to_owned(),
        answers => format!("Also changes {} of theirs.", count(answers as usize, "other permission")),
    };
    [reach, &others].concat()
}
