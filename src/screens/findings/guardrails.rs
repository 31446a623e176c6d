//! The stored guardrails in words, and whether each holds.

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{Action, Capability, Guardrail, Violation};

use super::rule_form::RuleForm;
use crate::platform::browser::focus;
use crate::platform::nav::Nav;
use crate::store::Store;
use crate::widgets::{Button, Empty, Glyph, Icon, Later};

/// How far a guardrail is broken, with its example.
pub(super) fn breach(violation: &Violation) -> String {
    let (people, elements) = (count(violation.people, "person"), count(violation.elements, "element"));
    format!("for {people} on {elements}. For example, {}.", violation.example)
}

#[component]
pub fn Guardrails() -> impl IntoView {
    let store = Store::get();
    let guardrails = Memo::new(move |_| store.world.read().guardrails().cloned().collect::<Vec<_>>());
    let violations = Later::new(move || store.world.track(), move || store.world.get().violations());
    // The form is open while this is `Some`: on a guardrail, or on none to make a new one.
    let editing = RwSignal::new(None::<Option<Guardrail>>);
    let obstacle = Signal::derive(move || store.lack(Capability::Govern));
    let card = move |guardrail| view! { <Card guardrail violations editing obstacle /> };
    let none = || {
        view! {
            <Empty glyph=Glyph::SHIELD title="No guardrails yet">
                "Such as “Nobody in contractors may READ under /Finance”, "
                "or “publishers can always PUBLISH under /News”."
            </Empty>
        }
    };
    view! {
        <div class="page" id="guardrails" tabindex="-1">
            <div class="spread">
                <p class="quiet">"A change that would break one of these rules is refused, unless someone joins or leaves by it."</p>
                <Button class="primary" obstacle on_press=move |()| editing.set(Some(None))>
                    <Icon glyph=Glyph::PLUS />
                    "New guardrail…"
                </Button>
            </div>
            <Show when=move || !guardrails.read().is_empty() fallback=none>
                <ul class="stack guardrails" aria-label="Guardrails">
                    {move || guardrails.get().into_iter().map(card).collect_view()}
                </ul>
            </Show>
        </div>
        {move || editing.get().map(|original| view! { <RuleForm original on_close=move |()| editing.set(None) /> })}
    }
}

#[component]
fn Card(
    guardrail: Guardrail,
    violations: Later<Vec<Violation>>,
    editing: RwSignal<Option<Option<Guardrail>>>,
    obstacle: Signal<Option<String>>,
) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let name = guardrail.name.clone();
    let guardrail = StoredValue::new(guardrail);
    let is_staged = move || !store.committed.read().guardrails().any(|stored| *stored == *guardrail.read_value());
    let state = move || {
        let Some(violations) = violations.value.get().filter(|_| !violations.is_busy.get()) else {
            return view! { <p class="quiet">"Checking…"</p> }.into_any();
        };
        let Some(broken) = violations.iter().find(|broken| broken.guardrail == guardrail.read_value().name) else {
            return view! {
                <p>
                    <span class="chip gain">
                        <Icon glyph=Glyph::CHECK />
                        "Holds"
                    </span>
                </p>
            }
            .into_any();
        };
        let world = store.world.get();
        let shelf = crate::platform::shelf::Shelf::showing(&world, broken.element).to_string();
        let (user, element) = (world.directory().id_of(broken.user), broken.element.to_string());
        let why = nav.screen("/", &[("in", &shelf), ("on", &element), ("tab", "why"), ("as", user)]);
        view! {
            <p>
                <span class="chip loss">
                    <Icon glyph=Glyph::CROSS />
                    "Broken"
                </span>
                " "
                {breach(broken)}
                " "
                <a href=why>"See why"</a>
            </p>
        }
        .into_any()
    };
    let delete = move |()| {
        store.stage_or_warn(vec![Action::DeleteGuardrail { name: guardrail.get_value().name }]);
        focus("guardrails");
    };
    view! {
        <li class="card">
            <div>
                <h2>{move || guardrail.read_value().describe(&store.world.read())}</h2>
                <p class="quiet">
                    <bdi>{name}</bdi>
                    " "
                    {move || is_staged().then(|| view! { <span class="chip accent">"staged"</span> })}
                </p>
                {state}
            </div>
            <Button obstacle on_press=move |()| editing.set(Some(Some(guardrail.get_value())))>
                "Edit…"
            </Button>
            <Button class="danger" obstacle on_press=delete>
                "Delete"
            </Button>
        </li>
    }
}
