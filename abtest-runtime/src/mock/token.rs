//! Words that no other process can guess.

use std::hash::{BuildHasher, RandomState};

/// 128 bits in hexadecimal. The standard library seeds its hashers from the system.
pub(super) fn random_token() -> String {
    let half = || RandomState::new().hash_one(());
    format!("{:016x}{:016x}", half(), half())
}
