//! The console's state. The repository stays outside the reactive graph: screens wake when it is swapped for another.

mod commit;
mod comparison;
mod kept;
mod log;
mod news;
mod planner;
mod preview;
mod provisional;
mod reach;
mod rework;
mod rights;
mod saving;
mod staging;
mod sync;
mod task;
mod toasts;
mod undo;
pub mod words;

use std::ops::Deref;
use std::sync::Arc;

use gloo_net::http::Method;
use leptos::prelude::*;
use whocan_core::wire::Session;
use whocan_core::{Context, Principal, Repository, Revision, Timestamp, UserId, View};

pub use self::comparison::Comparison;
use self::kept::Staged;
pub use self::kept::keep_staged_when_the_tab_closes;
use self::log::Log;
use self::planner::Planner;
pub use self::preview::Preview;
pub use self::provisional::Renumbering;
pub use self::reach::Reach;
use self::rework::Rework;
pub use self::rights::{Rights, Standing};
pub use self::saving::Extract;
pub use self::sync::Connection;
pub use self::task::Task;
pub use self::toasts::{Toast, Toasts};
use crate::platform::api::{Call, Outcome, State, Visit};
use crate::platform::nav::Nav;

/// A large value in a memo. It is equal only to itself, so that comparing costs nothing.
pub struct Shared<T>(Arc<T>);

impl<T> Shared<T> {
    pub fn new(value: T) -> Self {
        Self(Arc::new(value))
    }
}

impl<T: Clone + 'static> Shared<Vec<T>> {
    /// Its items, for as long as they are wanted.
    pub fn items(self) -> impl Iterator<Item = T> {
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

/// A past state, shown in place of the present one.
#[derive(Clone)]
pub struct Moment {
    pub revision: Revision,
    /// When it began. The empty repository has no beginning.
    pub at: Option<Timestamp>,
    pub repository: Shared<Repository>,
}

#[derive(Clone, Copy)]
pub struct Store {
    pub me: UserId,
    pub revision: RwSignal<Revision>,
    pub committed: RwSignal<Shared<Repository>>,
    /// What every screen draws: the committed state with the staged changes made, or a past moment.
    pub world: Memo<Shared<Repository>>,
    /// The staged changes, planned on the committed state. `None` while there are none.
    pub preview: Memo<Option<Outcome<Shared<Preview>>>>,
    pub moment: RwSignal<Option<Moment>>,
    pub standing: Memo<Standing>,
    /// The person chosen in "view as".
    pub viewed: Memo<Option<UserId>>,
    /// That person's access to the world; with nobody chosen, the signed-in user's.
    pub view: Memo<Shared<View>>,
    pub connection: RwSignal<Connection>,
    /// Whether the review is open.
    pub reviewing: RwSignal<bool>,
    /// Whether the dialog that leads to a past moment is open.
    pub choosing_moment: RwSignal<bool>,
    /// Set to ask for a revision to be undone.
    pub undoing: RwSignal<Option<Revision>>,
    pub log: RwSignal<Log>,
    staged: RwSignal<Staged>,
    planner: Planner,
    /// The last revision for which the staged changes were planned ahead, or are being.
    arrived: StoredValue<Revision>,
    rework: RwSignal<Option<Rework>>,
    /// Whether the staged changes are on their way to the server.
    is_committing: StoredValue<bool>,
    /// Whether the user has asked for the session to end, which the feed may report before the answer does.
    is_signing_out: StoredValue<bool>,
    /// Whether the browser has refused to store them.
    is_unkept: StoredValue<bool>,
    session: StoredValue<Session>,
    nav: Nav,
    visit: RwSignal<Visit>,
    toasts: Toasts,
}

impl Store {
    pub fn provide(session: Session, state: State, visit: RwSignal<Visit>) {
        let me = session.user_number;
        let committed = RwSignal::new(Shared::new(state.repository));
        let staged = RwSignal::new(Staged::restore(&session, Toasts::get()));
        let moment = RwSignal::new(None::<Moment>);
        let log = RwSignal::new(Log::default());
        let planner = Planner::new(me, log, staged.read_untracked().undone.clone());
        let preview = Memo::new(move |_| planner.preview_tray(&committed.get(), &staged.read().actions));
        let world = Memo::new(move |_| match (moment.get(), preview.get()) {
            (Some(moment), _) => moment.repository,
            (None, Some(Ok(preview))) => preview.after.clone(),
            _ => committed.get(),
        });
        let standing = Memo::new(move |_| {
            let committed = committed.get();
            let sight = committed.sight(me);
            Standing { is_administrator: sight.is_administrator(), is_manager: sight.is_manager() }
        });
        let chosen = Nav::get().watch::<String>("as");
        let viewed = Memo::new(move |_| {
            let id = chosen.get().filter(|_| standing.get().is_manager)?;
            world.read().directory().find_user(&id)
        });
        let store = Self {
            me,
            revision: RwSignal::new(state.revision),
            committed,
            world,
            preview,
            moment,
            standing,
            viewed,
            view: Memo::new(move |_| Shared::new(world.read().view(viewed.get().unwrap_or(me)))),
            connection: RwSignal::new(Connection::Connecting),
            reviewing: RwSignal::new(false),
            choosing_moment: RwSignal::new(false),
            undoing: RwSignal::new(None),
            log,
            staged,
            planner,
            arrived: StoredValue::new(state.revision),
            rework: RwSignal::new(None),
            is_committing: StoredValue::new(false),
            is_signing_out: StoredValue::new(false),
            is_unkept: StoredValue::new(false),
            session: StoredValue::new(session),
            nav: Nav::get(),
            visit,
            toasts: Toasts::get(),
        };
        provide_context(store);
        store.keep_in_step();
        store.follow_the_past();
        store.keep_excerpt_fresh();
        store.renumber_the_address();
        store.warn_before_losing_staged();
        store.resume_commit();
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// A request on the signed-in user's behalf.
    pub fn call(self, method: Method, path: &str) -> Call {
        Call::new(method, path).signed(&self.session.read_value(), self.visit)
    }

    /// The signed-in user, acting now.
    pub fn context(self) -> Context {
        Context::new(self.me, crate::platform::browser::now())
    }

    /// Shows the whole console with this person's access.
    pub fn view_as(self, person: Principal) {
        self.nav.set(&[("as", self.world.get_untracked().directory().id_of(person))]);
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
