//! A scenario's scratch folder, and the files that `then` can be about.

mod changes;
mod listing;
mod lookup;
mod scratch_folder;

pub(super) use changes::Changes;
pub(super) use listing::{Item, Listing};
pub(super) use lookup::{File, Lookup, Unverifiable};
pub(super) use scratch_folder::Folder;
