//! Shows warnings under `cargo test`, which hides all that a passing test prints.

use std::io::Write;
use std::sync::{LazyLock, Mutex};

use rustc_hash::FxHashSet;

use crate::host::sync::lock;
use crate::outcome::{Outcome, Report, Warning};

/// Shows those of `warnings` that no other test of this process has, since many share one.
pub(super) fn show_once(mut warnings: Vec<Warning>) {
    static SHOWN: LazyLock<Mutex<FxHashSet<String>>> = LazyLock::new(Mutex::default);
    warnings.retain(|warning| lock(&SHOWN).insert(warning.to_string()));
    if warnings.is_empty() {
        return;
    }
    show(&Outcome {
        warnings,
        ..Outcome::default()
    });
}

/// Writes past libtest's capture, which only `print!` and `eprint!` go through.
pub(super) fn show(outcome: &Outcome) {
    let body = Report::untitled(outcome).body_for_terminal();
    // `cargo abtest` shows them itself.
    if !body.is_empty() && !super::bridge::is_in_use() {
        // With stderr closed there is nobody to tell.
        let _ = std::io::stderr().write_all(format!("\n{body}\n").as_bytes());
    }
}
