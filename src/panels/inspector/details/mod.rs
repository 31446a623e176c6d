//! The Details tab: what an element is and holds, as far as the reader may see it.

mod check_out;
mod edit;
mod versions;

use leptos::prelude::*;
use whocan_core::{Action, Capability, Details, ElementId, Kind, Permission, Repository, name_order};

use self::edit::EditDialog;
use self::versions::Versions;
use crate::panels::manage::{Asked, Command, submit};
use crate::platform::nav::Nav;
use crate::platform::shelf::Shelf;
use crate::store::words::{element_name, element_path};
use crate::store::{Store, Task, Toasts};
use crate::widgets::{AskButton, Button, ElementLink, Glyph, Icon, Notice, ProblemNotice};

/// The element on show, and the request that is under way about it.
#[derive(Clone, Copy)]
struct Subject {
    store: Store,
    toasts: Toasts,
    id: ElementId,
    /// Already cut down by the server to what the reader may see.
    details: Memo<Details>,
    /// The details without the staged changes, if those alter them.
    unstaged: Memo<Option<Details>>,
    is_readable: Memo<bool>,
    task: Task,
}

impl Subject {
    fn perform(self, action: Action) {
        let work = async move { submit(self.store, self.toasts, vec![action], &[self.id]).await.map(drop) };
        self.task.run(work);
    }

    /// The obstacle of a control that calls [`Subject::perform`], which does one thing at a time.
    fn or_busy(self, obstacle: impl Into<Signal<Option<String>>>) -> Signal<Option<String>> {
        let (obstacle, busy) = (obstacle.into(), || "The last change is still being saved.".to_owned());
        Signal::derive(move || obstacle.get().or_else(|| self.task.busy.get().then(busy)))
    }

    /// Whether this part of the details is as it is only because of a staged change.
    fn is_staged<T: PartialEq>(self, part: fn(&Details) -> T) -> bool {
        self.unstaged.read().as_ref().is_some_and(|unstaged| part(unstaged) != part(&self.details.read()))
    }

    /// Why the reader may not change the element.
    fn obstacle(self) -> Option<String> {
        self.store.obstacle(Permission::Write, self.id).or_else(|| {
            let holder = self.details.read().checked_out_by.filter(|&holder| holder != self.store.me)?;
            Some(format!("{} has it checked out.", self.store.world.read().directory().name_of(holder)))
        })
    }
}

fn by_name(repository: &Repository, elements: impl IntoIterator<Item = ElementId>) -> Vec<ElementId> {
    let mut elements: Vec<_> = elements.into_iter().collect();
    elements.sort_by(|&a, &b| name_order(repository.name(a), repository.name(b)).then(a.cmp(&b)));
    elements.dedup();
    elements
}

/// The fields of the document's type, and any other for which it has a value.
fn fields_of(repository: &Repository, document: &Details) -> Vec<ElementId> {
    let of_type = document.doc_type.into_iter().flat_map(|doc_type| &repository.details(doc_type).fields);
    by_name(repository, of_type.chain(document.values.keys()).copied())
}

#[component]
pub fn ElementDetails(id: ElementId, kind: Kind, asked: Asked) -> impl IntoView {
    let store = Store::get();
    let subject = Subject {
        store,
        toasts: Toasts::get(),
        id,
        details: Memo::new(move |_| store.world.read().details(id).clone()),
        unstaged: Memo::new(move |_| {
            let (committed, world) = (store.committed.get(), store.world.get());
            let is_altered = store.moment.read().is_none() && committed.details(id) != world.details(id);
            is_altered.then(|| committed.details(id).clone())
        }),
        is_readable: Memo::new(move |_| {
            let committed = store.committed.get();
            // Only an administrator is told what a description or a field held in the past.
            let is_told = store.moment.read().is_none() || store.standing.read().is_administrator;
            is_told && (!committed.contains(id) || committed.is_authorized(store.me, Permission::Read, id))
        }),
        task: Task::new(),
    };
    let is_editing = RwSignal::new(false);
    // A refusal was about the element as it was then.
    Effect::watch(move || subject.details.track(), move |_, _, _| subject.task.problem.set(None), false);
    view! {
        <div class="stack padded details">
            <ProblemNotice problem=subject.task.problem />
            <Show when=move || subject.unstaged.read().is_some()>
                <Notice>"Shown with your staged changes, which are not committed yet."</Notice>
            </Show>
            <dl class="facts">
                {fact("Id", id.to_string().into_any())}
                {(!id.is_built_in()).then(|| fact("Location", view! { <Location id /> }.into_any()))}
                {move || facts(subject, kind)}
                {(kind == Kind::Document).then(|| view! { <Categories subject asked /> })}
            </dl>
            <Show when=move || !subject.is_readable.get()>
                <Notice>
                    {move || match *store.moment.read() {
                        Some(_) => "The rest of its details, as they were then, are for administrators.",
                        None => "Seeing the rest of its details needs READ.",
                    }}
                    <AskButton need=store.needing(Permission::Read, id) />
                </Notice>
            </Show>
            <div>
                <Button obstacle=Signal::derive(move || subject.obstacle()) need=store.needing(Permission::Write, id) on_press=move |()| is_editing.set(true)>
                    "Edit details…"
                </Button>
            </div>
            {(kind == Kind::Document).then(|| view! { <Versions subject /> })}
        </div>
        <Show when=move || is_editing.get()>
            <EditDialog subject kind on_close=Callback::new(move |()| is_editing.set(false)) />
        </Show>
    }
}

fn fact(term: &str, value: AnyView) -> AnyView {
    view! {
        <dt>
            <bdi>{term.to_owned()}</bdi>
        </dt>
        <dd>{value}</dd>
    }
    .into_any()
}

fn none() -> AnyView {
    view! { <span class="quiet">"None"</span> }.into_any()
}

fn text(text: &str) -> AnyView {
    if text.is_empty() { none() } else { view! { <bdi class="prose">{text.to_owned()}</bdi> }.into_any() }
}

fn links(store: Store, elements: impl IntoIterator<Item = ElementId>) -> AnyView {
    let repository = &*store.world.get();
    let link = |id| {
        let href = Nav::get().element(repository, id, "details");
        view! {
            <a href=href>
                <bdi>{element_name(repository, id).to_owned()}</bdi>
            </a>
        }
    };
    let links: Vec<_> = by_name(repository, elements).into_iter().map(link).collect();
    match (links.is_empty(), store.may(Capability::SeeEverything)) {
        (false, _) => view! { <div class="cluster">{links}</div> }.into_any(),
        (true, true) => none(),
        // The server leaves a hidden link out, without saying that there is one.
        (true, false) => view! { <span class="quiet">"None that you can see"</span> }.into_any(),
    }
}

fn facts(subject: Subject, kind: Kind) -> Vec<AnyView> {
    let (store, world, details) = (subject.store, subject.store.world.get(), subject.details.get());
    let doc_type = || fact("Type", links(store, details.doc_type));
    if !subject.is_readable.get() {
        return details.doc_type.map(|_| doc_type()).into_iter().collect();
    }
    let mut facts = vec![fact("Description", text(&details.description))];
    match kind {
        Kind::Document => {
            let value =
                |field| fact(world.name(field), details.values.get(&field).map_or_else(none, |value| text(value)));
            facts.push(doc_type());
            facts.extend(fields_of(&world, &details).into_iter().map(value));
        }
        Kind::DocType => {
            facts.push(fact("Fields", links(store, details.fields)));
            facts.push(fact("Layout styles", links(store, details.styles)));
        }
        Kind::LayoutDescriptor => {
            facts.push(fact("Client", text(&details.client)));
            facts.push(fact("Layout document", links(store, details.layout)));
        }
        Kind::Field | Kind::LayoutStyle => {
            let uses = |&doc_type: &ElementId| {
                let details = world.details(doc_type);
                details.fields.contains(&subject.id) || details.styles.contains(&subject.id)
            };
            facts.push(fact("Used by", links(store, world.top_level(Kind::DocType).iter().copied().filter(uses))));
        }
        Kind::ContentAdmin | Kind::Folder | Kind::Category => {}
    }
    facts
}

#[component]
fn Location(id: ElementId) -> impl IntoView {
    let world = Store::get().world;
    move || match Shelf::holding(&world.read(), id) {
        Some(Shelf::Element(id)) => view! { <ElementLink id /> }.into_any(),
        Some(Shelf::Shared) | None => view! { <span class="quiet">"Hidden from you"</span> }.into_any(),
        Some(shelf) => shelf.title(&world.read()).to_owned().into_any(),
    }
}

#[component]
fn Categories(subject: Subject, asked: Asked) -> impl IntoView {
    let Subject { store, id, details, .. } = subject;
    let line = move |category: ElementId| {
        let obstacle = Signal::derive(move || {
            store.obstacle(Permission::Write, category).or_else(|| store.obstacle(Permission::Read, id))
        });
        let need = Signal::derive(move || {
            store.need(Permission::Write, category).or_else(|| store.need(Permission::Read, id))
        });
        let unfile = move |()| {
            subject.perform(Action::Unfile { document: store.reference(id), category: store.reference(category) });
        };
        let label = move || format!("Take out of {}", element_path(&store.world.read(), category));
        view! {
            <div class="filed">
                <ElementLink id=category />
                <Button class="plain square" obstacle=subject.or_busy(obstacle) need on_press=unfile attr:aria-label=label>
                    <Icon glyph=Glyph::CROSS />
                </Button>
            </div>
        }
    };
    let categories = move || by_name(&store.world.read(), details.get().categories);
    let file = move |()| asked.set(Some(Command::File(vec![id])));
    let value = move || {
        view! {
            <For each=categories key=|category| *category children=line />
            <Button class="link" obstacle=Signal::derive(move || store.obstacle_to_reuse(id, Kind::Category)) need=store.needing(Permission::Read, id) on_press=file>
                "File in a category…"
            </Button>
        }
    };
    move || {
        (subject.is_readable.get() || !details.read().categories.is_empty())
            .then(|| fact("Categories", value().into_any()))
    }
}
