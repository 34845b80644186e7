//! Decides which corrections may be made, and what each changes in the suite's data.

use std::path::Path;

use abtest_runtime::outcome::Correction;
use abtest_suite::path::ValuePath;
use abtest_suite::yaml::Node;
use abtest_suite::{Format, Map, Span, Value, command, object};

use crate::yaml::{Form, Member, Outline};

/// The keys of exact expectations, beside the names under `filesAfter`.
const EXACT_KEYS: [&str; 6] = [
    "outputEquals",
    "stderrEquals",
    "outputLines",
    "equals",
    "equalsDeep",
    "exactly",
];

/// One change to a suite's data.
#[derive(Clone, PartialEq)]
pub(super) struct Edit {
    /// The line that a note about it names.
    pub line: u32,
    pub path: ValuePath,
    pub change: Change,
}

/// What an [`Edit`] does at its path.
#[derive(Clone, PartialEq)]
pub(super) enum Change {
    Set(Value),
    /// Adds an item to the list, which is made if it is missing.
    Push(Value),
}

/// Why an expectation is left as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub(super) enum Left {
    #[error("it comes from a fragment, which other tests may share")]
    Fragment,
    #[error("it comes from a macro or the defaults, which other cases may share")]
    Macro,
    #[error("it comes from an anchor, which other places may share")]
    Anchor,
    #[error("it comes from a variable")]
    Variable,
    #[error("the rows of a table share it")]
    Table,
    #[error("several stages or entries share it")]
    Shared,
    #[error("the new value holds a secret")]
    Secret,
    #[error("the new value holds the path of a scratch folder")]
    ScratchPath,
    #[error("the test's mocks failed, which may be why it differs")]
    Mocks,
    #[error("a program of the test could not run, which may be why it differs")]
    NotRun,
    #[error("the test's exit code is wrong, which may be why it differs")]
    ExitCode,
    #[error("a command of the test failed unseen, which may be why it differs")]
    IgnoredFailure,
    #[error("the test ended at a failed step, which may be why it differs")]
    EndedEarly,
    #[error(
        "nothing matches the entry, and `exactly: 0` would check the opposite: mend it by hand"
    )]
    NothingMatches,
    #[error("the value differs from run to run, so check it with wildcards or a pattern")]
    Unsteady,
    #[error(
        "the new value cannot be written there without losing a comment, or breaking the suite"
    )]
    Unwritable,
}

impl Edit {
    pub fn apply(&self, document: &mut Value) {
        let value = match &self.change {
            Change::Set(value) => value.clone(),
            Change::Push(item) => {
                let mut list = self.path.find(document).unwrap_or_default();
                list.make_list().push(item.clone());
                list
            }
        };
        self.path.set(document, value);
    }
}

/// A suite's file, as far as a correction must be held against it.
pub(super) struct Editor<'a> {
    pub format: Format,
    pub outline: &'a Outline,
    pub document: &'a Node,
}

/// The members from the top of the file down to one value, each with its index.
type Trail<'a> = [(usize, &'a Member)];

pub(super) fn place_of(correction: &Correction) -> Span {
    match correction {
        Correction::Replace { at, .. }
        | Correction::ListStep { at, .. }
        | Correction::Secret { at }
        | Correction::EndedEarly { at } => *at,
    }
}

impl Editor<'_> {
    /// `None` for a check that `--update` never changes.
    pub fn edit(&self, correction: &Correction) -> Result<Option<Edit>, Left> {
        let at = place_of(correction);
        if self.format == Format::Tree || at.file != 0 {
            return Ok(None);
        }
        // The loader places a value that a row gave at its `{{key}}`, and what is inside it in the row.
        let trail = self.outline.trail_to(at).ok_or(Left::Unwritable)?;
        let (path, change) = match correction {
            Correction::ListStep { step, runs, .. } => self.list_step(&trail, step, *runs)?,
            // An alias leads to its anchor, which may stand under any key.
            _ if trail.iter().any(|(_, member)| member.value.is_anchored) => {
                return Err(Left::Anchor);
            }
            _ if !is_exact_expectation(&trail) => return Ok(None),
            Correction::Secret { .. } => return Err(Left::Secret),
            Correction::EndedEarly { .. } => return Err(Left::EndedEarly),
            Correction::Replace { value, .. } => {
                (path_of(&trail, &[]), self.replace(&trail, value)?)
            }
        };
        Ok(Some(Edit {
            line: at.line,
            path,
            change,
        }))
    }

    fn replace(&self, trail: &Trail<'_>, value: &Value) -> Result<Change, Left> {
        let [.., (_, entry), (_, member)] = trail else {
            return Err(Left::Unwritable);
        };
        check_unshared(trail)?;
        if member
            .value
            .any(&|inner| inner.is_anchored || matches!(inner.form, Form::Alias))
        {
            return Err(Left::Anchor);
        }
        if entry.value.get("index").and_then(Outline::text) == Some("all") {
            return Err(Left::Shared);
        }
        if member.key.as_deref() == Some("exactly") && value.as_f64() == Some(0.0) {
            return Err(Left::NothingMatches);
        }
        if holds_scratch_path(value) {
            return Err(Left::ScratchPath);
        }
        // This drops what JSON cannot say, such as a key that is `undefined`.
        let mut value = Value::from_json(&value.to_json()).map_err(|_| Left::Unwritable)?;
        if self.format == Format::Command {
            let literals = command::Literals::new(self.document);
            if member.value.any(&|inner| {
                inner
                    .text()
                    .is_some_and(|text| literals.has_reference(text))
            }) {
                return Err(Left::Variable);
            }
            value = map_texts(&value, &|text| literals.escape(text));
        }
        if member.key.as_deref() == Some("outputLines") {
            let old = path_of(trail, &[])
                .find(&self.document.to_value())
                .unwrap_or_default();
            value = in_old_order(&member.value, &old, &value);
        }
        Ok(Change::Set(value))
    }

    /// `trail` leads to a case or a stage, or to its name.
    fn list_step(
        &self,
        trail: &Trail<'_>,
        step: &str,
        runs: usize,
    ) -> Result<(ValuePath, Change), Left> {
        let trail = match trail {
            [to_case @ .., (_, last)] if last.key.as_deref() == Some("name") => to_case,
            _ => trail,
        };
        check_unshared(trail)?;
        let (_, case) = trail.last().ok_or(Left::Unwritable)?;
        let expect = case.value.get("expect");
        let calls = expect.and_then(|expect| expect.get("calls"));
        let is_shared = |outline: &Outline| {
            outline.is_anchored
                || matches!(outline.form, Form::Alias)
                || outline.get("<<").is_some()
        };
        if expect.is_some_and(is_shared)
            || calls.is_some_and(is_shared)
            || (expect.is_none() && is_shared(&case.value))
        {
            return Err(Left::Anchor);
        }
        let entry = object! { "step" => step, "exactly" => runs };
        Ok((path_of(trail, &["expect", "calls"]), Change::Push(entry)))
    }
}

fn path_of(trail: &Trail<'_>, below: &[&str]) -> ValuePath {
    let keys = trail
        .iter()
        .map(|(index, member)| member.key.clone().unwrap_or_else(|| index.to_string()));
    keys.chain(below.iter().map(ToString::to_string)).collect()
}

fn is_exact_expectation(trail: &Trail<'_>) -> bool {
    let [.., (_, parent), (_, member)] = trail else {
        return false;
    };
    parent.key.as_deref() == Some("filesAfter")
        || member
            .key
            .as_deref()
            .is_some_and(|key| EXACT_KEYS.contains(&key))
}

/// Refuses a place that more than one test reads.
fn check_unshared(trail: &Trail<'_>) -> Result<(), Left> {
    let keys: Vec<Option<&str>> = trail
        .iter()
        .map(|(_, member)| member.key.as_deref())
        .collect();
    let case_depth = match keys[..] {
        _ if trail.iter().any(|(_, member)| member.value.is_anchored) => return Err(Left::Anchor),
        [Some("tests"), None, ..] => 1,
        [Some("tests"), Some("cases"), None, ..] => 2,
        [Some("fragments"), ..] => return Err(Left::Fragment),
        _ => return Err(Left::Macro),
    };
    let case = &trail[case_depth].1.value;
    let has_stages = case.get("flow").is_some() || case.get("conversation").is_some();
    if case.get("each").is_some() {
        Err(Left::Table)
    } else if has_stages && keys.get(case_depth + 1) == Some(&Some("expect")) {
        Err(Left::Shared)
    } else {
        Ok(())
    }
}

fn holds_scratch_path(value: &Value) -> bool {
    let temporary = std::env::temp_dir();
    let text = value.text();
    let is_named = |folder: &Path| text.contains(&*folder.join("abtest-").to_string_lossy());
    is_named(&temporary) || temporary.canonicalize().is_ok_and(|real| is_named(&real))
}

fn map_texts(value: &Value, map: &impl Fn(&str) -> String) -> Value {
    match value {
        Value::String(text) => map(text).into(),
        Value::List(items) => items.iter().map(|item| map_texts(item, map)).collect(),
        Value::Map(entries) => {
            let entries = entries
                .iter()
                .map(|(key, value)| (map(key).into(), map_texts(value, map)));
            entries.collect::<Map>().into()
        }
        other => other.clone(),
    }
}

/// The `new` lines, with those that the suite has already where they stand. Their order means nothing.
fn in_old_order(outline: &Outline, old: &Value, new: &Value) -> Value {
    let mut unplaced: Vec<&Value> = new.items().iter().collect();
    let mut slots = Vec::new();
    for (member, written) in outline.members().iter().zip(old.items()) {
        let found = unplaced
            .iter()
            .position(|line| line.as_str() == member.value.text());
        if let Some(index) = found {
            unplaced.remove(index);
        }
        slots.push(found.and(Some(written)));
    }
    let mut unplaced = unplaced.into_iter();
    let mut lines: Vec<&Value> = slots
        .into_iter()
        .filter_map(|slot| slot.or_else(|| unplaced.next()))
        .collect();
    lines.extend(unplaced);
    lines.into_iter().collect()
}
