//! SHA-256, in the forms that the database stores.

use sha2::{Digest as _, Sha256};

use crate::failure::{Failure, Result};
use crate::spool::Spool;

/// A SHA-256 digest.
pub type Digest = [u8; 32];

/// The digest of some bytes.
pub fn of(bytes: &[u8]) -> Digest {
    Sha256::digest(bytes).into()
}

/// As many random bytes as a digest has.
pub fn random() -> Result<Digest> {
    let mut bytes = Digest::default();
    getrandom::fill(&mut bytes).map_err(|cause| Failure::system(format_args!("no random numbers: {cause}")))?;
    Ok(bytes)
}

/// The digest of spooled bytes. It blocks.
pub fn of_spool(spool: &Spool) -> Result<Digest> {
    let mut hasher = Sha256::new();
    for number in 0..spool.piece_count() {
        hasher.update(spool.read_piece(number)?);
    }
    Ok(hasher.finalize().into())
}

/// The digest of several fields. Each follows its length, so no other division of the bytes has the same one.
pub fn of_fields<'a>(fields: impl IntoIterator<Item = &'a [u8]>) -> Digest {
    let mut hasher = Sha256::new();
    for field in fields {
        hasher.update((field.len() as u64).to_be_bytes());
        hasher.update(field);
    }
    hasher.finalize().into()
}

/// A digest in lower-case hexadecimal.
pub fn hex(digest: &[u8]) -> String {
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}
