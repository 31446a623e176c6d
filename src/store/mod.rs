//! The console's state. The repository stays outside the reactive graph: screens wake when it is swapped for another.

mod commit;
mod comparison;
mod log;
mod preview;
mod staging;
mod sync;

use std::ops::Deref;
use std::sync::Arc;

use gloo_net::http::Method;
use leptos::prelude::*;
use whocan_core::wire::Session;
use whocan_core::{ElementId, ElementRef, Impact, Permission, Repository, Revision, Timestamp, UserId, View};

pub use self::comparison::Comparison;
use self::log::Log;
use self::preview::Planner;
pub use self::preview::Preview;
use self::staging::Staged;
pub use self::sync::Connection;
use crate::api::{Call, Outcome};
use crate::app::Visit;
use crate::nav::Nav;
use crate::widgets::Toasts;

/// A large value in a memo. It is equal only to itself, so that comparing costs nothing.
pub struct Shared<T>(Arc<T>);

impl<T> Shared<T> {
    pub fn new(value: T) -> Self {
        Self(Arc::new(value))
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

/// What the server has committed.
pub struct State {
    pub revision: Revision,
    pub repository: Repository,
}

/// A past state, shown in place of the present one.
#[derive(Clone)]
pub struct Moment {
    pub revision: Revision,
    /// When it began. The empty repository has no beginning.
    pub at: Option<Timestamp>,
    pub repository: Shared<Repository>,
}

/// What the signed-in user may do across the whole console, as committed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Standing {
    pub is_administrator: bool,
    /// Holds PROTECT somewhere, and so sees the directory.
    pub is_manager: bool,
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
    /// Set to ask for a revision to be undone.
    pub undoing: RwSignal<Option<Revision>>,
    pub log: RwSignal<Log>,
    staged: RwSignal<Staged>,
    planner: Planner,
    /// Whether the staged changes are on their way to the server.
    is_committing: StoredValue<bool>,
    session: StoredValue<Session>,
    visit: RwSignal<Visit>,
    toasts: Toasts,
}

impl Store {
    pub fn provide(session: Session, state: State, visit: RwSignal<Visit>) {
        let me = session.user_number;
        let committed = RwSignal::new(Shared::new(state.repository));
        let staged = RwSignal::new(Staged::restore(&session));
        let moment = RwSignal::new(None::<Moment>);
        let log = RwSignal::new(Log::default());
        let planner = Planner::new(me, committed, log, staged.read_untracked().undone.clone());
        let preview = Memo::new(move |_| {
            let actions = &staged.read().actions;
            (!actions.is_empty()).then(|| planner.preview(actions))
        });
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
            undoing: RwSignal::new(None),
            log,
            staged,
            planner,
            is_committing: StoredValue::new(false),
            session: StoredValue::new(session),
            visit,
            toasts: Toasts::get(),
        };
        provide_context(store);
        store.keep_in_step();
        store.follow_the_past(Nav::get());
        store.resume_commit();
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// A request on the signed-in user's behalf.
    pub fn call(self, method: Method, path: &str) -> Call {
        Call::new(method, path).signed(&self.session.read_value())
    }

    /// How an action should name an element. One that is only staged may get another id, so it goes by path.
    pub fn reference(self, id: ElementId) -> ElementRef {
        if self.committed.read_untracked().contains(id) {
            id.into()
        } else {
            ElementRef::Path(self.world.read_untracked().address(id))
        }
    }

    /// Why the signed-in user may not do something that needs this permission; `None` if they may.
    pub fn obstacle(self, permission: Permission, element: ElementId) -> Option<String> {
        let committed = self.committed.get();
        let is_lacking = committed.contains(element) && !committed.is_authorized(self.me, permission, element);
        let lack = || format!("You need {permission} on {}.", crate::widgets::element_path(&committed, element));
        self.past_obstacle().or_else(|| is_lacking.then(lack))
    }

    /// Why nothing at all may be changed, while a past moment is on show.
    pub fn past_obstacle(self) -> Option<String> {
        self.moment.read().is_some().then(|| "The past cannot be changed. Return to the present first.".to_owned())
    }

    /// Whether the signed-in user may see what other people hold on the element.
    pub fn may_inspect(self, element: ElementId) -> bool {
        let committed = self.committed.get();
        !committed.contains(element) || committed.sight(self.me).require_inspect(None, element).is_ok()
    }

    /// Whether an impact is the true one. A copy holds other people's access only where its user manages it.
    pub fn is_exact(self, preview: &Preview, impact: &Impact) -> bool {
        let Standing { is_administrator, is_manager } = self.standing.get();
        let is_managed = || impact.elements().into_iter().all(|id| self.may_inspect(id));
        is_administrator || is_manager && !preview.plan.copies_unseen_acl() && is_managed()
    }

    /// Whether the signed-in user may view the element's ACL. Where they may not, the copy holds a stand-in.
    pub fn may_view_acl(self, element: ElementId) -> bool {
        let committed = self.committed.get();
        !committed.contains(element) || committed.sight(self.me).acl(element).is_ok()
    }

    /// A name for an export of the world, which says so if that is not the present, committed one.
    pub fn file_name(self, subject: &str) -> String {
        match &*self.moment.read_untracked() {
            Some(moment) => format!("{subject} at revision {}", moment.revision),
            None if self.staged.read_untracked().actions.is_empty() => subject.to_owned(),
            None => format!("{subject} with staged changes"),
        }
    }

    pub async fn sign_out(self) {
        match self.call(Method::DELETE, "/session").send().await {
            Ok(_) => self.visit.set(Visit::SignedOut { expired: false }),
            Err(problem) => self.toasts.problem(&problem),
        }
    }
}
