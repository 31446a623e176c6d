//! Sharing out the work whose cost grows with the repository, so that nobody can take all the memory or processors.
//!
//! A request [`enter`]s before its first such work, and stays until it is answered. Until then it waits in line, holding
//! nothing. No lock may be held while entering, since those inside may be waiting for it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::task::JoinHandle;
use whocan_core::UserId;

use crate::failure::{Result, blocking};

/// How many requests of one user's are inside at once.
const FOR_A_USER: usize = 2;

tokio::task_local! {
    static VISIT: Arc<Visit>;
}

/// The places that there are.
pub struct Workshop {
    /// For all who are not administrators. Administrators never wait for those.
    shared: Arc<Semaphore>,
    own: Mutex<HashMap<UserId, Weak<Semaphore>>>,
}

/// One request, and the places that it needs.
struct Visit {
    own: Arc<Semaphore>,
    shared: Option<Arc<Semaphore>>,
    place: Mutex<Place>,
}

/// What a request holds while it is inside.
#[derive(Clone, Default)]
pub struct Place {
    own: Option<Arc<OwnedSemaphorePermit>>,
    shared: Option<Arc<OwnedSemaphorePermit>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

impl Default for Workshop {
    fn default() -> Self {
        Self { shared: Arc::new(Semaphore::new(cores().clamp(FOR_A_USER * 2, 16))), own: Mutex::default() }
    }
}

impl Workshop {
    /// Runs a user's request. Work that is done for nobody, or for a service, waits for no place.
    pub fn serve<Work: Future>(
        &self,
        user: UserId,
        is_administrator: bool,
        work: Work,
    ) -> impl Future<Output = Work::Output> + use<Work> {
        let mut all = lock(&self.own);
        let known = all.entry(user).or_default();
        let own = known.upgrade().unwrap_or_else(|| Arc::new(Semaphore::new(FOR_A_USER)));
        *known = Arc::downgrade(&own);
        let shared = (!is_administrator).then(|| self.shared.clone());
        VISIT.scope(Arc::new(Visit { own, shared, place: Mutex::default() }), work)
    }
}

/// Waits for a place, unless the request is inside already.
pub async fn enter() {
    let Some(visit) = VISIT.try_get().ok().filter(|visit| lock(&visit.place).own.is_none()) else { return };
    let take = async |places: Option<&Arc<Semaphore>>| places?.clone().acquire_owned().await.ok().map(Arc::new);
    let place = Place { own: take(Some(&visit.own)).await, shared: take(visit.shared.as_ref()).await };
    *lock(&visit.place) = place;
}

/// Does [`blocking`] work inside.
pub async fn heavy<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    enter().await;
    blocking(work).await
}

/// Lets other users in while the request waits for the write lock. It still counts as one of its own user's.
pub fn step_aside() {
    VISIT.try_with(|visit| lock(&visit.place).shared = None).ok();
}

/// Gives up the request's place, before it waits for its client.
pub fn leave() {
    VISIT.try_with(|visit| *lock(&visit.place) = Place::default()).ok();
}

pub fn place() -> Option<Place> {
    VISIT.try_with(|visit| lock(&visit.place).clone()).ok()
}

/// Goes on with the request in a task of its own, which runs to its end.
pub fn spawn<T: Send + 'static>(work: impl Future<Output = T> + Send + 'static) -> JoinHandle<T> {
    match VISIT.try_get() {
        Ok(visit) => tokio::spawn(VISIT.scope(visit, work)),
        Err(_) => tokio::spawn(work),
    }
}

/// Whether this is the request of a user who is no administrator.
pub fn is_ordinary() -> bool {
    VISIT.try_with(|visit| visit.shared.is_some()).unwrap_or(false)
}
