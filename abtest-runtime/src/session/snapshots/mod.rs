//! Compares an outcome's snapshots with the stored ones, through insta.

mod comparison;
mod name;

use std::ffi::OsStr;
use std::path::Path;

use abtest_suite::{Case, Lint, Span};
pub use comparison::Comparison;
use comparison::Stored;

use super::Session;
use super::warnings::WarningPolicy;
use crate::driver::RunOptions;
use crate::host::secrets::host_env;
use crate::matcher::diff;
use crate::outcome::{Check, CheckKind, Message, Outcome, Snapshot};

/// Where insta looks for its settings, from the workspace's root.
const INSTA_CONFIGS: [&str; 3] = [".config/insta.yaml", "insta.yaml", ".insta.yaml"];

/// Turns each of the outcome's snapshots into a check. `ask_insta` says whether insta passes one.
pub fn settle(
    session: &Session,
    case: &Case,
    test: usize,
    outcome: &mut Outcome,
    ask_insta: &dyn Fn(&Comparison) -> bool,
) {
    if outcome.snapshots.is_empty() {
        return;
    }
    let mut names = Vec::new();
    for snapshot in std::mem::take(&mut outcome.snapshots) {
        let comparison = comparison(session, case, test, &snapshot);
        if !names.contains(&comparison.name) {
            names.push(comparison.name.clone());
            judge(
                session.options(),
                comparison,
                snapshot.at,
                outcome,
                ask_insta,
            );
        }
    }
    WarningPolicy::new(&session.context, Some(case)).apply(outcome);
    outcome.point_at_row(case);
    session
        .context
        .mask(outcome, &session.lifecycle.secrets(&session.context));
}

fn comparison(session: &Session, case: &Case, test: usize, snapshot: &Snapshot) -> Comparison {
    let suite = session.context.suite_path();
    let row = case.row.as_ref().map(|row| row.name.as_str());
    let stage = case.stages.get(test).map(|stage| stage.name.as_str());
    let levels: Vec<&str> = [Some(case.written_name()), row, stage]
        .into_iter()
        .flatten()
        .collect();
    let title = format!("{} {}", case.test_name(test), snapshot.part);
    Comparison {
        name: name::file_name(&suite, &levels, &snapshot.part),
        root: session.options().root.clone(),
        suite,
        line: snapshot.at.line,
        title: title.trim_end().to_owned(),
        content: snapshot.content.clone(),
    }
}

fn judge(
    options: &RunOptions,
    mut comparison: Comparison,
    at: Span,
    outcome: &mut Outcome,
    ask_insta: &dyn Fn(&Comparison) -> bool,
) {
    let file = format!("snapshots/{}.snap", comparison.name);
    let stored = comparison.stored();
    let raw = std::mem::take(&mut comparison.content);
    // insta would read CRLF as LF, and so would Git.
    comparison.content = raw.replace('\r', r"\r");
    if let Some(old) = &stored
        && differs_in_carriage_returns_alone(old, &raw)
        && !is_overwriting(options)
    {
        comparison.content.clone_from(&old.content);
        if old.content != raw.trim_end() {
            let text = format!(
                "the snapshot `{file}` differs in carriage returns, which it was stored without"
            );
            let help = "if they are right, store it anew: run this test with INSTA_UPDATE=always";
            outcome.warn(
                Lint::SnapshotCarriageReturn,
                Message::new(text).at(at).help(help),
            );
        }
    }
    let content = comparison.content.trim_end();
    let is_same = stored
        .as_ref()
        .is_some_and(|stored| stored.content == content);
    let has_nothing_to_do = is_same && !is_steered(options) && !comparison.pending_path().exists();
    let is_run_broken = outcome.checks.iter().any(shows_a_broken_run);
    let passed = if is_run_broken {
        is_same
    } else {
        has_nothing_to_do || ask_insta(&comparison)
    };

    let actual = if passed { "the same" } else { "another" };
    let check = Check::new(
        CheckKind::Snapshot,
        &comparison.name,
        "the stored snapshot",
        actual,
    );
    outcome.checks.push(check.unless(passed, || {
        let message = match stored {
            Some(stored) => Message::new(format!("the snapshot `{file}` differs")).diff(
                diff::lines(&format!("{}\n", stored.content), &format!("{content}\n")),
            ),
            None => Message::new(format!("there is no snapshot `{file}` yet")).detail(content),
        };
        let help = if is_run_broken {
            "mend the other errors first: no new snapshot was written"
        } else {
            how_to_accept(&comparison)
        };
        message.at(at).help(help)
    }));
}

/// What such a run gave must not be offered in place of a good snapshot.
fn shows_a_broken_run(check: &Check) -> bool {
    check.failure.is_some()
        && matches!(
            check.kind,
            CheckKind::Run | CheckKind::Mocks | CheckKind::ExitCode
        )
}

fn differs_in_carriage_returns_alone(stored: &Stored, content: &str) -> bool {
    !stored.shows_carriage_returns
        && stored.content.replace('\r', "") == content.trim_end().replace('\r', "")
}

fn is_overwriting(options: &RunOptions) -> bool {
    let mode = options.variable("INSTA_UPDATE").unwrap_or_default();
    mode == "always" || mode == "force" || mode == "1"
}

/// Whether insta has settings, under which it may act even on a snapshot that is unchanged.
fn is_steered(options: &RunOptions) -> bool {
    let given = options.environment.keys().filter_map(|name| name.to_str());
    let mut names = given.chain(host_env().iter().map(|(name, _)| name.as_str()));
    let has_config = |folder: &Path| INSTA_CONFIGS.iter().any(|file| folder.join(file).exists());
    names.any(|name| name.starts_with("INSTA_")) || options.root.ancestors().any(has_config)
}

fn how_to_accept(comparison: &Comparison) -> &'static str {
    let pending = comparison.pending_path();
    if !pending.is_file() {
        "no new snapshot was written: insta writes none in CI, and needs a folder that it can write to"
    } else if is_seen_by_cargo_insta(&pending, &comparison.root) {
        "if this is right, accept it with `cargo insta review`"
    } else {
        "if this is right, accept it: run this test again with INSTA_UPDATE=always (cargo-insta does not look in this folder)"
    }
}

/// cargo-insta searches a package's own folders, but for hidden ones and those behind links.
fn is_seen_by_cargo_insta(file: &Path, root: &Path) -> bool {
    let (Ok(file), Ok(root)) = (file.canonicalize(), root.canonicalize()) else {
        return false;
    };
    let package = file
        .ancestors()
        .find(|folder| folder.join("Cargo.toml").is_file());
    let is_hidden = |name: &OsStr| name.as_encoded_bytes().starts_with(b".");
    package == Some(&root)
        && file
            .strip_prefix(&root)
            .is_ok_and(|below| !below.iter().any(is_hidden))
}
