//! Finds the binaries that a workspace no longer declares, since Cargo never removes one.
//!
//! Left off `PATH`, such a name would reach an installed copy, so it is refused like any other.

use std::ffi::OsStr;
use std::path::Path;

use abtest_suite::requires::is_executable;

use super::Checkout;
use super::inputs::{entries, in_dep_info};
use crate::host::binaries::{Binary, BinaryState, Refusal};
use crate::text::shell_quote;

pub(super) fn find(checkout: &Checkout) -> Vec<Binary> {
    let mut leftovers = Vec::new();
    for path in entries(&checkout.output.folder) {
        let Some(name) = path.file_name().and_then(OsStr::to_str) else {
            continue;
        };
        let mut declared = checkout.workspace.binaries();
        if name.contains('.') || declared.any(|(_, binary)| binary.name == name) {
            continue;
        }
        if is_executable(&path) && was_built_here(checkout, &path, name) {
            leftovers.push(Binary {
                name: name.to_owned(),
                state: BinaryState::Refused(refusal(&path, name)),
            });
        }
    }
    leftovers
}

fn refusal(path: &Path, name: &str) -> Refusal {
    Refusal {
        reason: format!("`{name}` is no longer a binary of this workspace"),
        help: format!(
            "if it was renamed, call it by its new name; if another program is meant, `rm {}`",
            shell_quote(&path.to_string_lossy())
        ),
    }
}

/// A target folder outside the workspace may be shared, and hold other projects' binaries too.
fn was_built_here(checkout: &Checkout, path: &Path, name: &str) -> bool {
    if path.starts_with(&checkout.root) {
        return true;
    }
    match in_dep_info(&path.with_extension("d"), &checkout.root).first() {
        Some(source) if source.starts_with(&checkout.root) => true,
        // Listing a shared folder's fingerprints is slow, and matters only beside an installed copy.
        _ => is_installed(name) && has_fingerprint(checkout, name),
    }
}

fn is_installed(name: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| is_executable(&folder.join(name)))
}

/// Cargo keeps a file `PACKAGE-HASH/bin-NAME` for each binary that it has built.
fn has_fingerprint(checkout: &Checkout, name: &str) -> bool {
    entries(&checkout.output.intermediate.join(".fingerprint")).any(|folder| {
        let folder_name = folder.file_name().unwrap_or_default().to_string_lossy();
        let package = folder_name.rsplit_once('-').map(|(package, _hash)| package);
        package.is_some_and(|package| checkout.workspace.member(package).is_some())
            && folder.join(format!("bin-{name}")).exists()
    })
}
