//! The variables of this process, in the form in which a child inherits them.
//!
//! In the unoptimised build that `cargo test` makes, gathering them anew for each child would take
//! longer than all else that abtest does for a test.

use std::ffi::{OsStr, OsString};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

/// Whether the user's own code runs in this process, and so may set a variable at any time.
static MAY_CHANGE: AtomicBool = AtomicBool::new(false);

/// The variables at one moment.
#[cfg_attr(not(unix), allow(dead_code))]
pub(crate) struct Inherited {
    pub names: Vec<OsString>,
    /// `NAME=value` and a NUL, for each of the names.
    pub entries: Vec<Vec<u8>>,
    places: FxHashMap<OsString, usize>,
}

/// From now on, the variables are read afresh each time.
pub(crate) fn expect_changes() {
    MAY_CHANGE.store(true, Ordering::Relaxed);
}

pub(crate) fn current() -> Arc<Inherited> {
    static FIRST: LazyLock<Arc<Inherited>> = LazyLock::new(Inherited::read);
    if MAY_CHANGE.load(Ordering::Relaxed) {
        Inherited::read()
    } else {
        Arc::clone(&FIRST)
    }
}

#[cfg_attr(not(unix), allow(dead_code))]
impl Inherited {
    fn read() -> Arc<Self> {
        let mut names = Vec::new();
        let mut entries = Vec::new();
        let mut places = FxHashMap::default();
        for (name, value) in std::env::vars_os() {
            // Of two with one name, the first counts.
            if !places.contains_key(&name) {
                entries.push(
                    [
                        name.as_encoded_bytes(),
                        b"=",
                        value.as_encoded_bytes(),
                        b"\0",
                    ]
                    .concat(),
                );
                places.insert(name.clone(), names.len());
                names.push(name);
            }
        }
        Arc::new(Self {
            names,
            entries,
            places,
        })
    }

    /// Where a variable is among the names and the entries.
    pub fn place_of(&self, name: &OsStr) -> Option<usize> {
        self.places.get(name).copied()
    }
}
