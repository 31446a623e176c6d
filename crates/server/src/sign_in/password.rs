//! Hashing and checking passwords with Argon2id.

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use tokio::sync::Semaphore;
use whocan_core::Error;
use whocan_core::wire::MIN_PASSWORD_CHARS;

use crate::failure::{Failure, Result, blocking};

const MAX_PASSWORD_CHARS: usize = 1024;

/// Each hash takes 19 MiB, so a crowd signing in has to queue.
static HASHING: Semaphore = Semaphore::const_new(4);

/// The hash to store for a new password, which must be of a fit length.
pub async fn hash(password: String) -> Result<String> {
    if !(MIN_PASSWORD_CHARS..=MAX_PASSWORD_CHARS).contains(&password.chars().count()) {
        let message = format!("a password has {MIN_PASSWORD_CHARS} to {MAX_PASSWORD_CHARS} characters");
        return Err(Error::invalid(message).into());
    }
    in_turn(move || Ok(Argon2::default().hash_password(password.as_bytes()).map_err(Failure::system)?.to_string()))
        .await
}

/// Whether the password is the stored one. It takes as long when none is stored, so time gives no user away.
pub async fn verify(password: String, stored: Option<String>) -> Result<bool> {
    in_turn(move || {
        let Some(stored) = stored else {
            std::hint::black_box(Argon2::default().hash_password(password.as_bytes()).is_ok());
            return Ok(false);
        };
        let stored = PasswordHash::new(&stored).map_err(Failure::system)?;
        Ok(Argon2::default().verify_password(password.as_bytes(), &stored).is_ok())
    })
    .await
}

async fn in_turn<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let turn = HASHING.acquire().await.map_err(Failure::system)?;
    blocking(move || {
        let _turn = turn;
        work()
    })
    .await
}
