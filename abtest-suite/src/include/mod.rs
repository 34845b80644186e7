//! What `include_suite!`, the tests that it generates and `cargo abtest` must agree on: a call's
//! arguments, the files that it names, the names of their tests, and the package around them.

mod call;
mod files;
mod metadata;
pub mod names;
mod packed;
mod settings;
mod signature;
mod token;
mod workspace;

pub use call::{Call, CallError, Listed};
pub use files::{FindError, Found, find, glob_in, is_glob, is_recording, recordings_of};
pub use metadata::{Metadata, PackageMetadata};
pub use packed::{Packed, PackedCase, PackedPackage, pack};
pub use settings::{CallSettings, SettingsError};
pub use signature::Signature;
pub use token::{Token, TokenKind};
pub use workspace::{DeclaredBinary, Member, Workspace, mentions};
