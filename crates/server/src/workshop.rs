//! Sharing out the work whose cost grows with the repository, so that nobody can take all the memory or processors.
//!
//! A request [`enter`]s before its first such work, and stays until it is answered. Until then it waits in line, holding
//! nothing. No lock may be held while entering, since those inside may be waiting for it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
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
    has_stepped_aside: AtomicBool,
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
        VISIT.scope(Arc::new(Visit { own, shared, has_stepped_aside: false.into(), place: Mutex::default() }), work)
    }
}

async fn take(places: &Arc<Semaphore>) -> Option<Arc<OwnedSemaphorePermit>> {
    places.clone().acquire_owned().await.ok().map(Arc::new)
}

/// Waits only for the same user's other requests, which is enough for work that is known to be light.
pub async fn approach() {
    if let Some(visit) = VISIT.try_get().ok().filter(|visit| lock(&visit.place).own.is_none()) {
        let own = take(&visit.own).await;
        lock(&visit.place).own = own;
    }
}

/// The places that the request shares with other users, if it has yet to get one.
fn lacking(visit: &Visit) -> Option<&Arc<Semaphore>> {
    let is_served = lock(&visit.place).shared.is_some() || visit.has_stepped_aside.load(Ordering::Relaxed);
    visit.shared.as_ref().filter(|_| !is_served)
}

/// Whether [`enter`] could mean waiting for other users.
pub fn is_outside() -> bool {
    VISIT.try_with(|visit| lacking(visit).is_some()).unwrap_or(false)
}

/// Waits for a place, unless the request is inside already.
pub async fn enter() {
    approach().await;
    if let Ok(visit) = VISIT.try_get()
        && let Some(places) = lacking(&visit)
    {
        let shared = take(places).await;
        lock(&visit.place).shared = shared;
    }
}

/// Does [`blocking`] work inside.
pub async fn heavy<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    enter().await;
    blocking(work).await
}

/// Lets other users in from now on, before the request waits for the write lock. It still counts as one of its own user's.
pub fn step_aside() {
    let Ok(visit) = VISIT.try_get() else { return };
    visit.has_stepped_aside.store(true, Ordering::Relaxed);
    lock(&visit.place).shared = None;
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

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    /// Whether the request gets that far with no wait. It then keeps what it holds.
    fn gets(workshop: &Workshop, user: u32, is_administrator: bool, steps: impl Future<Output = ()>) -> Option<Place> {
        workshop.serve(UserId(user), is_administrator, steps.map(|()| place())).now_or_never().flatten()
    }

    #[test]
    fn when_it_is_full_only_ordinary_users_costly_work_waits() {
        let workshop = Workshop::default();
        let mut inside = Vec::from_iter((0..).map_while(|user| gets(&workshop, user, false, enter())));
        assert!(gets(&workshop, 100, false, enter()).is_none());
        assert!(gets(&workshop, 100, false, approach()).is_some());
        assert!(gets(&workshop, 100, false, approach().map(|()| step_aside()).then(|()| enter())).is_some());
        assert!(gets(&workshop, 101, true, enter()).is_some());
        inside.pop();
        assert!(gets(&workshop, 100, false, enter()).is_some());
    }

    #[test]
    fn one_user_cannot_fill_it() {
        let workshop = Workshop::default();
        let inside = Vec::from_iter(std::iter::from_fn(|| gets(&workshop, 0, false, enter())));
        assert_eq!(inside.len(), FOR_A_USER);
        assert!(gets(&workshop, 1, false, enter()).is_some());
    }
}
