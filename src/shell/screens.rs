//! The screens: their addresses, and who is offered each.

use leptos::prelude::*;
use leptos::tachys::view::iterators::StaticVec;
use leptos_router::{MatchNestedRoutes, NestedRoute, StaticSegment, WildcardSegment};
use whocan_core::Capability;

use crate::platform::nav::{Nav, Setting};
use crate::screens::access::AccessScreen;
use crate::screens::account::AccountScreen;
use crate::screens::compare::CompareScreen;
use crate::screens::content::ContentScreen;
use crate::screens::endings::EndingsScreen;
use crate::screens::findings::FindingsScreen;
use crate::screens::history::HistoryScreen;
use crate::screens::map::MapScreen;
use crate::screens::matrix::MatrixScreen;
use crate::screens::notices::NoticesScreen;
use crate::screens::people::PeopleScreen;
use crate::screens::requests::RequestsScreen;
use crate::screens::reviews::ReviewsScreen;
use crate::screens::settings::SettingsScreen;
use crate::screens::transfer::TransferScreen;
use crate::store::{Standing, Store};
use crate::widgets::{Empty, Glyph};

pub struct Screen {
    pub path: &'static str,
    pub title: &'static str,
    pub purpose: &'static str,
    /// Whether the top bar shows it. The others are reached from the account menu and the search.
    pub is_main: bool,
    needs: Option<Capability>,
    view: fn() -> AnyView,
}

impl Screen {
    fn is_open_to(&self, standing: Standing) -> bool {
        self.needs.is_none_or(|capability| standing.may(capability))
    }
}

pub const REVIEWS: &str = "/reviews";

const SCREENS: &[Screen] = &[
    Screen {
        path: "/",
        title: "Content",
        purpose: "Who can get at this, and why?",
        is_main: true,
        needs: None,
        view: || view! { <ContentScreen /> }.into_any(),
    },
    Screen {
        path: "/access",
        title: "Access",
        purpose: "What can this person get at?",
        is_main: true,
        needs: None,
        view: || view! { <AccessScreen /> }.into_any(),
    },
    Screen {
        path: "/people",
        title: "People",
        purpose: "Users and groups: invite, hand over, deactivate",
        is_main: true,
        needs: Some(Capability::SeePeople),
        view: || view! { <PeopleScreen /> }.into_any(),
    },
    Screen {
        path: "/matrix",
        title: "Matrix",
        purpose: "Folders by people and groups, edited as a spreadsheet",
        is_main: true,
        needs: Some(Capability::Inspect),
        view: || view! { <MatrixScreen /> }.into_any(),
    },
    Screen {
        path: "/map",
        title: "Map",
        purpose: "Where is access unlike its surroundings?",
        is_main: true,
        needs: Some(Capability::SeeMap),
        view: || view! { <MapScreen /> }.into_any(),
    },
    Screen {
        path: "/findings",
        title: "Findings",
        purpose: "What has drifted, and which guardrails hold?",
        is_main: true,
        needs: Some(Capability::SeeFindings),
        view: || view! { <FindingsScreen /> }.into_any(),
    },
    Screen {
        path: "/history",
        title: "History",
        purpose: "Who changed it and why, and the way to undo it",
        is_main: true,
        needs: Some(Capability::ReadHistory),
        view: || view! { <HistoryScreen /> }.into_any(),
    },
    Screen {
        path: "/endings",
        title: "Ending soon",
        purpose: "Access that is about to expire, and extending it",
        is_main: false,
        needs: Some(Capability::Inspect),
        view: || view! { <EndingsScreen /> }.into_any(),
    },
    Screen {
        path: "/requests",
        title: "Requests",
        purpose: "Ask for access, and approve what waits for you",
        is_main: false,
        needs: None,
        view: || view! { <RequestsScreen /> }.into_any(),
    },
    Screen {
        path: "/notices",
        title: "Notices",
        purpose: "What you have been told, and the folders that you watch",
        is_main: false,
        needs: None,
        view: || view! { <NoticesScreen /> }.into_any(),
    },
    Screen {
        path: "/compare",
        title: "Compare",
        purpose: "How do two people or two elements differ?",
        is_main: false,
        needs: Some(Capability::Compare),
        view: || view! { <CompareScreen /> }.into_any(),
    },
    Screen {
        path: REVIEWS,
        title: "Access reviews",
        purpose: "Confirm who has access, and prove each removal",
        is_main: false,
        needs: None,
        view: || view! { <ReviewsScreen /> }.into_any(),
    },
    Screen {
        path: "/import",
        title: "Import and export",
        purpose: "Spreadsheets, directories and bundles",
        is_main: false,
        needs: Some(Capability::SeeEverything),
        view: || view! { <TransferScreen /> }.into_any(),
    },
    Screen {
        path: "/settings",
        title: "Settings",
        purpose: "Administrators, auditors, roles, master ACLs and tokens",
        is_main: true,
        needs: Some(Capability::SeePeople),
        view: || view! { <SettingsScreen /> }.into_any(),
    },
    Screen {
        path: "/account",
        title: "Your account",
        purpose: "Your password, sessions and API tokens",
        is_main: false,
        needs: None,
        view: || view! { <AccountScreen /> }.into_any(),
    },
];

/// A tab of a screen that the search offers by its own name.
pub struct Tab {
    pub path: &'static str,
    pub setting: Setting<'static>,
    pub title: &'static str,
    pub purpose: &'static str,
    needs: Capability,
}

const TABS: &[Tab] = &[
    Tab {
        path: "/findings",
        setting: ("show", "guardrails"),
        title: "Guardrails",
        purpose: "Rules that no change may break",
        needs: Capability::SeeGovernance,
    },
    Tab {
        path: "/findings",
        setting: ("show", "approvals"),
        title: "Approval rules",
        purpose: "Where a change needs a second person",
        needs: Capability::SeeGovernance,
    },
    Tab {
        path: "/findings",
        setting: ("show", "groups"),
        title: "Suggested groups",
        purpose: "Groups to replace shared personal entries",
        needs: Capability::SeeGovernance,
    },
    Tab {
        path: "/settings",
        setting: ("tab", "auditors"),
        title: "Auditors",
        purpose: "Who may see all access",
        needs: Capability::SeeGovernance,
    },
    Tab {
        path: "/settings",
        setting: ("tab", "roles"),
        title: "Roles",
        purpose: "Named sets of permissions",
        needs: Capability::SeePeople,
    },
    Tab {
        path: "/settings",
        setting: ("tab", "masters"),
        title: "Master ACLs",
        purpose: "ACLs to copy from",
        needs: Capability::SeePeople,
    },
    Tab {
        path: "/settings",
        setting: ("tab", "services"),
        title: "Service tokens",
        purpose: "For applications",
        needs: Capability::ManageCredentials,
    },
    Tab {
        path: "/settings",
        setting: ("tab", "scim"),
        title: "SCIM tokens",
        purpose: "For identity providers",
        needs: Capability::ManageCredentials,
    },
    Tab {
        path: "/settings",
        setting: ("tab", "deliveries"),
        title: "Mail and webhooks",
        purpose: "Whether they are on, and what failed",
        needs: Capability::SeeGovernance,
    },
];

pub fn tabs_open_to(standing: Standing) -> impl Iterator<Item = &'static Tab> {
    TABS.iter().filter(move |tab| standing.may(tab.needs))
}

/// Anyone may follow a link to the reviews, but they are offered only to those whom they concern.
pub fn offered(store: Store) -> impl Iterator<Item = &'static Screen> {
    let standing = store.standing.get();
    let has_reviews = standing.may(Capability::SeeGovernance) || store.reviews.has_own.get();
    SCREENS.iter().filter(move |screen| screen.is_open_to(standing) && (has_reviews || screen.path != REVIEWS))
}

/// A route for each screen, and one for every other address.
pub fn routes() -> impl MatchNestedRoutes + Clone + Send {
    let route = |screen: &'static Screen| {
        NestedRoute::new(StaticSegment(screen.path.trim_start_matches('/')), move || view! { <Guarded screen /> })
    };
    (StaticVec::from(Vec::from_iter(SCREENS.iter().map(route))), NestedRoute::new(WildcardSegment("rest"), NotFound))
}

/// The screen, for as long as it is open to the reader.
#[component]
fn Guarded(screen: &'static Screen) -> impl IntoView {
    let store = Store::get();
    set_title(screen.title);
    let is_open = Memo::new(move |_| screen.is_open_to(store.standing.get()));
    move || {
        if is_open.get() {
            (screen.view)()
        } else if screen.needs == Some(Capability::SeeEverything) {
            dead_end(Glyph::LOCK, "This screen is for administrators and auditors")
        } else {
            dead_end(Glyph::LOCK, "This screen is for those who manage access")
        }
    }
}

#[component]
fn NotFound() -> impl IntoView {
    set_title("Not found");
    dead_end(Glyph::SEARCH, "There is no such screen")
}

fn dead_end(glyph: Glyph, title: &'static str) -> AnyView {
    let nav = Nav::get();
    view! {
        <Empty glyph title>
            <a href=move || nav.screen("/", &[])>"Go to the content"</a>
        </Empty>
    }
    .into_any()
}

fn set_title(title: &str) {
    document().set_title(&format!("{title} · Whocan"));
}
