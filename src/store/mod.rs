//! The console's state. The repository stays outside the reactive graph: screens wake when it is swapped for another.

mod collisions;
mod commit;
mod comparison;
mod delivery;
mod failing;
mod keeper;
mod live;
mod log;
mod new_member;
mod news;
mod notices;
mod planner;
mod present;
mod preview;
mod provisional;
mod reach;
mod requests;
mod reviews;
mod rework;
mod rights;
mod saving;
mod staging;
mod sync;
mod task;
mod toasts;
mod tray;
mod undo;
pub mod words;

use std::ops::Deref;
use std::sync::Arc;

use futures_util::future::join;
use gloo_net::http::Method;
use leptos::prelude::*;
use whocan_core::wire::Session;
use whocan_core::{Capability, Commit, Context, GroupId, Principal, Repository, Revision, Timestamp, UserId, View};

pub use self::commit::Route;
pub use self::comparison::Comparison;
pub use self::keeper::Unreadable;
use self::keeper::{Found, Keeper};
pub use self::live::{Listing, Live};
use self::log::Log;
use self::new_member::NewMember;
use self::notices::Notices;
pub use self::notices::Undelivered;
use self::planner::Planner;
use self::present::Present;
pub use self::preview::Preview;
pub use self::provisional::Renumbering;
pub use self::reach::Reach;
use self::requests::Requests;
pub use self::requests::{Case, Length, Need, party_name};
use self::reviews::Reviews;
pub use self::reviews::{Sheet, undecided};
use self::rework::Rework;
pub use self::rights::{Rights, Standing};
pub use self::saving::Extract;
pub use self::sync::Connection;
pub use self::task::Task;
pub use self::toasts::{Offer, Shown, Toast, Toasts};
pub use self::tray::{Check, Phase, Steps};
use self::tray::{Errand, Tray};
use crate::platform::api::{self, Call, Outcome, State, Visit};
use crate::platform::browser::now;
use crate::platform::nav::Nav;

/// A large value in a memo. It is equal only to itself, so that comparing costs nothing.
#[derive(Default)]
pub struct Shared<T>(Arc<T>);

impl<T> Shared<T> {
    pub fn new(value: T) -> Self {
        Self(Arc::new(value))
    }
}

impl<T: Clone + 'static> Shared<Vec<T>> {
    /// Its items, for as long as they are wanted.
    pub fn items(self) -> impl ExactSizeIterator<Item = T> {
        (0..self.len()).map(move |index| self[index].clone())
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

/// A past or future state, shown in place of the present one.
#[derive(Clone)]
pub struct Moment {
    pub revision: Revision,
    /// When it began. The empty repository has no beginning.
    pub at: Option<Timestamp>,
    /// Whether it is that revision after every ending up to `at`.
    pub is_future: bool,
    pub repository: Shared<Repository>,
}

/// All that the console needs before it can draw.
pub struct Loaded {
    state: State,
    keeper: Keeper,
    found: Found,
    /// The commits since the kept steps were staged, if they can be had.
    missed: Option<Vec<Commit>>,
}

impl Loaded {
    /// `progress` hears what fraction of the repository has arrived.
    pub async fn fetch(session: &Session, progress: impl Fn(f64)) -> Outcome<Self> {
        let (state, (keeper, found)) = join(api::snapshot(progress), Keeper::claim(session)).await;
        let state = state?;
        let missed = match found.kept.needs_news_after() {
            Some(after) => api::missed(after, state.revision).await?,
            None => None,
        };
        Ok(Self { state, keeper, found, missed })
    }
}

#[derive(Clone, Copy)]
pub struct Store {
    pub me: UserId,
    pub revision: RwSignal<Revision>,
    /// What is committed, after every ending that is due.
    pub committed: RwSignal<Shared<Repository>>,
    /// What every screen draws: the committed state with the staged changes made, or another moment.
    pub world: Memo<Shared<Repository>>,
    /// The staged changes, planned on the committed state. `None` while there are none.
    pub preview: Memo<Option<Outcome<Shared<Preview>>>>,
    pub moment: RwSignal<Option<Moment>>,
    pub standing: Memo<Standing>,
    /// The person chosen in "view as". It is always someone real.
    pub viewed: Memo<Option<UserId>>,
    /// The group chosen in "view as", whose new member is then on show.
    pub viewed_group: Memo<Option<GroupId>>,
    /// The world, with that new member in it if there is one. It is for asking about them, never for staging.
    pub viewed_world: Memo<Shared<Repository>>,
    /// The access of whoever is on show, in that world; with nobody chosen, the signed-in user's.
    pub view: Memo<Shared<View>>,
    pub connection: RwSignal<Connection>,
    /// Whether the review is open.
    pub reviewing: RwSignal<bool>,
    /// Whether the dialog that leads to another moment is open.
    pub choosing_moment: RwSignal<bool>,
    /// Set to ask for a revision to be undone.
    pub undoing: RwSignal<Option<Revision>>,
    pub log: RwSignal<Log>,
    pub reviews: Reviews,
    pub requests: Requests,
    pub notices: Notices,
    /// What the tray is doing.
    pub phase: Memo<Phase>,
    pub steps: Memo<Shared<Steps>>,
    /// Where the steps collide with other people's commits, once that is known.
    pub check: Memo<Option<Shared<Check>>>,
    /// Staged work in this browser that this version cannot read.
    pub unreadable: RwSignal<Vec<Unreadable>>,
    /// Whether the server has been upgraded since this page was loaded.
    pub is_outdated: RwSignal<bool>,
    present: StoredValue<Present>,
    tray: RwSignal<Tray>,
    /// What has been sent past the tray and is not yet answered.
    errands: StoredValue<Vec<Errand>>,
    keeper: StoredValue<Keeper, LocalStorage>,
    planner: Planner,
    /// The last revision for which the staged changes were planned ahead, or are being.
    arrived: StoredValue<Revision>,
    rework: StoredValue<Option<Rework>>,
    /// Whether the user has asked for the session to end, which the feed may report before the answer does.
    is_signing_out: StoredValue<bool>,
    session: StoredValue<Session>,
    nav: Nav,
    visit: RwSignal<Visit>,
    toasts: Toasts,
}

impl Store {
    pub fn provide(session: Session, loaded: Loaded, visit: RwSignal<Visit>) {
        let Loaded { state, keeper, found: Found { mut kept, is_inherited, unreadable }, missed } = loaded;
        let errands = std::mem::take(&mut kept.errands);
        let me = session.user_number;
        let present = Present::of(Shared::new(state.repository), me, now());
        let committed = RwSignal::new(present.drawn.clone());
        let tray = RwSignal::new(Tray::resume(kept, state.revision, missed));
        let steps = Memo::new(move |_| tray.read().steps().clone());
        let moment = RwSignal::new(None::<Moment>);
        let log = RwSignal::new(Log::default());
        let standing = Memo::new(move |_| Standing::of(&committed.read(), me));
        let planner = Planner::new(me, log, standing);
        let preview = Memo::new(move |_| planner.preview_tray(&committed.get(), steps.get().actions()));
        let world = Memo::new(move |_| match (moment.get(), preview.get()) {
            (Some(moment), _) => moment.repository,
            (None, Some(Ok(preview))) => preview.after.clone(),
            _ => committed.get(),
        });
        let asked = Nav::get().watch::<String>("as");
        let chosen = move || asked.get().filter(|_| standing.read().may(Capability::Inspect));
        let viewed = Memo::new(move |_| chosen().and_then(|id| world.read().directory().find_user(&id)));
        let new_member = Memo::new(move |_| {
            chosen().filter(|_| viewed.read().is_none()).and_then(|reference| NewMember::of(&world.get(), &reference))
        });
        let viewed_world = Memo::new(move |_| new_member.get().map_or_else(|| world.get(), |new| new.world));
        let on_show = move || viewed.get().or(new_member.get().map(|new| new.user)).unwrap_or(me);
        let store = Self {
            me,
            revision: RwSignal::new(state.revision),
            committed,
            world,
            preview,
            moment,
            standing,
            viewed,
            viewed_group: Memo::new(move |_| new_member.get().map(|new| new.group)),
            viewed_world,
            view: Memo::new(move |_| Shared::new(viewed_world.get().view(on_show()))),
            connection: RwSignal::new(Connection::Connecting),
            reviewing: RwSignal::new(false),
            choosing_moment: RwSignal::new(false),
            undoing: RwSignal::new(None),
            log,
            reviews: Reviews::new(),
            requests: Requests::new(),
            notices: Notices::new(),
            phase: Memo::new(move |_| tray.read().phase().clone()),
            steps,
            check: collisions::watch(tray, preview, planner),
            unreadable: RwSignal::new(unreadable),
            is_outdated: RwSignal::new(false),
            present: StoredValue::new(present),
            tray,
            errands: StoredValue::new(errands),
            keeper: StoredValue::new_local(keeper),
            planner,
            arrived: StoredValue::new(state.revision),
            rework: StoredValue::new(None),
            is_signing_out: StoredValue::new(false),
            session: StoredValue::new(session),
            nav: Nav::get(),
            visit,
            toasts: Toasts::get(),
        };
        provide_context(store);
        store.keep_in_step();
        store.keep_time();
        store.follow_the_moment();
        store.keep_excerpt_fresh();
        store.renumber_the_address();
        store.keep_staged(is_inherited);
        store.settle_commit();
        store.settle_errands();
        store.follow_reviews();
        store.follow_requests();
        store.follow_notices();
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// Whether the session is over, and with it everything here. Work that has waited asks before it goes on.
    pub fn has_ended(self) -> bool {
        self.tray.is_disposed()
    }

    /// A request on the signed-in user's behalf.
    pub fn call(self, method: Method, path: &str) -> Call {
        Call::new(method, path).signed(&self.session.read_value(), self.visit)
    }

    /// The signed-in user, acting now.
    pub fn context(self) -> Context {
        Context::new(self.me, now())
    }

    /// Shows the whole console with this person's access, or with that of a new member of this group.
    pub fn view_as(self, person: Principal) {
        let world = self.world.get_untracked();
        match person {
            Principal::User(user) => self.nav.set(&[("as", world.directory().id_of(user))]),
            Principal::Group(group) => self.nav.set(&[("as", &world.directory().reference(group))]),
        }
    }

    /// Whether "view as" has someone on show, real or not.
    pub fn is_viewing_as(self) -> bool {
        self.viewed.read().is_some() || self.viewed_group.read().is_some()
    }

    /// The name of whoever's access is on show.
    pub fn viewed_name(self) -> String {
        let user = self.view.read().user();
        self.viewed_world.read().directory().name_of(user).to_owned()
    }

    pub fn stop_viewing_as(self) {
        self.nav.set(&[("as", ""), ("reachable", "")]);
    }

    pub async fn sign_out(self) {
        self.is_signing_out.set_value(true);
        match self.call(Method::DELETE, "/session").send().await {
            Ok(_) => self.end_session(),
            Err(problem) => self.toasts.problem(&problem),
        }
        self.is_signing_out.try_set_value(false);
    }
}
