//! One suggestion. It opens to show its people and its entries, and to be named and staged.

use leptos::ev::SubmitEvent;
use leptos::prelude::*;
use whocan_core::wording::{count, number};
use whocan_core::{Permissions, Principal, Repository, Suggestion};

use super::{Latest, words};
use crate::platform::browser::unique_id;
use crate::platform::nav::Nav;
use crate::store::words::sentence;
use crate::widgets::{Button, Glyph, Icon, Listbox, by_name, element_label, principal_label, quoted};

const ROWS_IN_VIEW: usize = 8;

/// The suggestion of one id in the latest list. A form stays as it is filled in while colleagues' commits renew that.
#[derive(Clone, Copy)]
struct Named {
    latest: Latest,
    id: StoredValue<String>,
}

impl Named {
    fn with<T>(self, read: impl FnOnce(&Suggestion, &Repository) -> T) -> Option<T> {
        let (found, id) = (self.latest.found.get()?, self.id.try_read_value()?);
        let suggestion = found.suggestions.list().iter().find(|suggestion| suggestion.id() == *id)?;
        Some(read(suggestion, &found.world))
    }

    fn is_new(self) -> bool {
        self.with(|suggestion, _| suggestion.existing().is_none()) == Some(true)
    }
}

#[component]
pub(super) fn Item(latest: Latest, id: String) -> impl IntoView {
    let (nav, named) = (Nav::get(), Named { latest, id: StoredValue::new(id.clone()) });
    let wanted = nav.watch::<String>("suggestion");
    let is_open = Memo::new(move |_| wanted.get() == Some(named.id.get_value()));
    let toggle = move |_| {
        let id = if is_open.get_untracked() { String::new() } else { named.id.get_value() };
        nav.adjust(&[("suggestion", &id)]);
    };
    view! {
        <li>
            <button aria-expanded=move || is_open.get().to_string() on:click=toggle>
                <Icon glyph=Glyph::CHEVRON_RIGHT />
                <span>
                    <b><bdi>{id}</bdi></b>
                    " "
                    {move || (!named.is_new()).then(|| view! { <span class="chip accent">"existing group"</span> " " })}
                    <span class="quiet">{move || named.with(words::summary)}</span>
                </span>
                " "
                <span class="chip gain">"Saves " {move || named.with(|suggestion, _| number(suggestion.saving()))}</span>
            </button>
            <Show when=move || is_open.get()>
                <div class="stack">
                    <p>{move || named.with(words::change)}</p>
                    <div class="lists">{move || named.with(people)} {move || named.with(entries)}</div>
                    <Show when=move || !latest.store.standing.read().is_onlooker>
                        <Staging named />
                    </Show>
                </div>
            </Show>
        </li>
    }
}

#[component]
fn Staging(named: Named) -> impl IntoView {
    let (nav, latest, name) = (Nav::get(), named.latest, RwSignal::new(named.id.get_value()));
    let objection = Memo::new(move |_| match name.read().trim() {
        "" => Some("Give the group a name.".to_owned()),
        name => named.with(|suggestion, _| suggestion.check_id(name).err()).flatten().map(|it| sentence(&it.message)),
    });
    let obstacle = Signal::derive(move || {
        latest.obstacle(named.with(|suggestion, _| suggestion.element_count())?).or_else(|| objection.get())
    });
    let stage = move |()| {
        if let Some(Ok(action)) = untrack(|| named.with(|suggestion, _| suggestion.take(&name.read()))) {
            latest.stage(nav, action);
        }
    };
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        match obstacle.get_untracked() {
            Some(why) => latest.toasts.warn(why),
            None => stage(()),
        }
    };
    let note = unique_id();
    let described_by = note.clone();
    view! {
        <form on:submit=submit>
            <label class="field" hidden=move || !named.is_new()>
                "Name of the new group"
                <input
                    autocomplete="off"
                    spellcheck="false"
                    aria-describedby=described_by
                    aria-invalid=move || objection.read().is_some().then_some("true")
                    prop:value=name
                    on:input=move |event| name.set(event_target_value(&event))
                />
            </label>
            <Button class="primary" obstacle on_press=stage>
                "Stage"
            </Button>
            <p class="caution" id=note role="status">{move || objection.get().map(|why| quoted(&why))}</p>
        </form>
    }
}

/// A titled list whose rows lead to the pages of what they name.
fn list(
    label: &'static str,
    title: String,
    size: usize,
    row: impl Fn(usize) -> AnyView + Send + Sync + 'static,
    href: impl Fn(Nav, usize) -> String + Send + Sync + 'static,
) -> AnyView {
    let nav = Nav::get();
    let open = move |index| nav.go(&href(nav, index));
    view! {
        <div>
            <p class="quiet">{title}</p>
            <div class="rows" style:height=format!("calc({} * var(--row) + 2px)", size.min(ROWS_IN_VIEW))>
                <Listbox label count=size row cursor=RwSignal::new(None) on_choose=open />
            </div>
        </div>
    }
    .into_any()
}

fn people(suggestion: &Suggestion, world: &Repository) -> AnyView {
    let people = by_name(world.directory(), suggestion.people().to_vec());
    let (size, shown) = (people.len(), StoredValue::new((people, world.clone())));
    let row = move |index: usize| {
        shown.with_value(|(people, world)| principal_label(world.directory(), Principal::User(people[index]), false))
    };
    let href = move |nav: Nav, index: usize| {
        shown.with_value(|(people, world)| nav.principal(world.directory(), people[index].into()))
    };
    list("People", count(size, "person"), size, row, href)
}

fn entries(suggestion: &Suggestion, world: &Repository) -> AnyView {
    let (size, shown) = (suggestion.element_count(), StoredValue::new((suggestion.entries(), world.clone())));
    let chip = |class: &'static str, verb: &str, permissions: Permissions| {
        (!permissions.is_empty()).then(|| view! { <span class=class>{format!("{verb}{permissions}")}</span> })
    };
    let row = move |index: usize| {
        let (entries, world) = &*shown.read_value();
        let (element, allow, deny) = entries[index];
        let (allowed, denied) = (chip("chip gain", "", allow), chip("chip loss", "denies ", deny));
        view! { {element_label(world, element, true)} <span class="chips">{allowed} {denied}</span> }.into_any()
    };
    let href =
        move |nav: Nav, index: usize| shown.with_value(|(entries, world)| nav.element(world, entries[index].0, "acl"));
    list("What it gives", count(size, "item"), size, row, href)
}
