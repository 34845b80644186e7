//! Compares an outcome's snapshots with the stored ones, through insta.

use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use abtest_suite::digest;
use serde::{Deserialize, Serialize};

use super::Session;
use crate::matcher::diff;
use crate::outcome::CheckKind;
use crate::outcome::Outcome;
use crate::outcome::{Check, Message};

/// Well within what Windows allows for a whole path.
const LONGEST_NAME: usize = 100;

/// `insta::assert_snapshot!(name, content)`, as expanded in the crate whose config applies.
pub type Assert = fn(&str, &str);

#[derive(Serialize, Deserialize)]
pub struct Comparison {
    pub suite: PathBuf,
    /// Of the file, without `.snap`.
    pub name: String,
    pub title: String,
    pub content: String,
}

impl Comparison {
    fn path(&self) -> PathBuf {
        self.suite
            .with_file_name("snapshots")
            .join(format!("{}.snap", self.name))
    }

    fn stored(&self) -> Option<String> {
        let text = abtest_suite::source::read_text(&self.path()).ok()?;
        let (_, content) = text.split_once("\n---\n").unwrap_or_default();
        Some(content.trim_end().to_owned())
    }

    /// Whether insta would pass it, and have nothing else to do.
    pub fn is_settled(&self) -> bool {
        let is_steered = crate::host::secrets::host_env()
            .iter()
            .any(|(name, _)| name.starts_with("INSTA_"));
        !is_steered
            && self.stored().as_deref() == Some(self.content.trim_end())
            && !self.path().with_extension("snap.new").exists()
    }

    /// Whether insta passes it. If not, insta has left a `.snap.new` for review.
    pub fn with_insta(&self, assert: Assert) -> bool {
        let mut settings = insta::Settings::clone_current();
        settings.set_snapshot_path(self.suite.with_file_name("snapshots"));
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        settings.set_description(&self.title);
        settings.set_input_file(&self.suite);
        let compare = || settings.bind(|| assert(&self.name, &self.content));
        panic::catch_unwind(AssertUnwindSafe(compare)).is_ok()
    }
}

/// One part of a file's name. Text that had to change gets a suffix, so that no two collide, not
/// even where the file system ignores case.
fn name_part(text: &str) -> String {
    let is_safe = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || "-_".contains(c);
    if text.chars().all(is_safe)
        && !text.contains("__")
        && !text.starts_with('_')
        && !text.ends_with('_')
    {
        return text.to_owned();
    }
    let lower = text.to_ascii_lowercase();
    let words = lower
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    words
        .chain([digest::short(text).as_str()])
        .collect::<Vec<_>>()
        .join("-")
}

fn file_name(suite: &Path, case: &str, stage: Option<&str>, part: &str) -> String {
    let file = suite.file_name().unwrap_or_default().to_string_lossy();
    let names = [file.strip_suffix(".tests.yaml").unwrap_or(&file), case]
        .into_iter()
        .chain(stage);
    let mut name = names.map(name_part).collect::<Vec<_>>().join("__");
    name.extend((!part.is_empty()).then(|| format!("@{}", name_part(part))));
    if name.len() > LONGEST_NAME {
        name = format!("{}-{}", &name[..LONGEST_NAME - 7], digest::short(&name));
    }
    name
}

/// Turns each of the outcome's snapshots into a check. `passes` is what asks insta.
pub fn settle(
    session: &Session,
    case: &abtest_suite::Case,
    test: usize,
    outcome: &mut Outcome,
    passes: &dyn Fn(&Comparison) -> bool,
) {
    let mut seen = Vec::new();
    for snapshot in std::mem::take(&mut outcome.snapshots) {
        let suite = session.options().root.join(session.header().file());
        let stage = case.stages.get(test).map(|stage| stage.name.as_str());
        let name = file_name(&suite, &case.name, stage, &snapshot.part);
        if seen.contains(&name) {
            continue;
        }
        seen.push(name.clone());
        let title = format!("{} {}", case.test_name(test), snapshot.part)
            .trim_end()
            .to_owned();
        let comparison = Comparison {
            suite,
            name,
            title,
            content: snapshot.content,
        };
        let (stored, passed) = (comparison.stored(), passes(&comparison));
        let check = Check::new(
            CheckKind::Snapshot,
            &comparison.name,
            "the stored snapshot",
            if passed { "the same" } else { "another" },
        );
        outcome.checks.push(check.unless(passed, || {
            let (file, content) = (format!("snapshots/{}.snap", comparison.name), comparison.content.trim_end());
            let message = match stored {
                Some(stored) => Message::new(format!("the snapshot `{file}` differs")).diff(diff::lines(&(stored + "\n"), &format!("{content}\n"))),
                None => Message::new(format!("there is no snapshot `{file}` yet")).detail(content),
            };
            let help = match comparison.path().with_extension("snap.new").is_file() {
                true => "if this is right, accept it with `cargo insta review`",
                false => "no new snapshot was written: insta writes none in CI, and needs a folder that it can write to",
            };
            let mut message = message.at(snapshot.at).help(help);
            session.context.resolve(&mut message);
            message
        }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn name(case: &str) -> String {
        file_name(Path::new("tests/cli.tests.yaml"), case, None, "")
    }

    #[test]
    fn names_that_a_file_system_would_confuse_stay_apart() {
        let names = ["foo", "Foo", "test_foo", "foo?", "foo/", "a__b"].map(name);
        let distinct: std::collections::BTreeSet<_> =
            names.iter().map(|name| name.to_lowercase()).collect();
        assert_eq!(distinct.len(), names.len());
        assert_eq!(names[0], "cli__foo");
        assert_ne!(
            names[5],
            file_name(Path::new("cli.tests.yaml"), "a", Some("b"), "")
        );
    }

    #[test]
    fn a_long_name_is_capped_and_keeps_its_identity() {
        let (one, two) = (name(&"a".repeat(300)), name(&"a".repeat(301)));
        assert_eq!(one.len(), LONGEST_NAME);
        assert_ne!(one, two);
    }
}
