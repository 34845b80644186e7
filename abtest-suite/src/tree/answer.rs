//! One answer to a request of the tree: scripted in the spec, recorded, or fresh from an agent.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::fixtures::Fixtures;
use super::keys;
use super::nodes::StepKind;
use super::state::Scope;
use crate::loader::{LoadOptions, Loader};
use crate::yaml::{Entry, Node};
use crate::{Lint, Map, Severity, Span, Value, source, suggest};

/// A reply, with the request that it is for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Answer {
    /// A node's name, or a step's own text.
    pub target: String,
    pub at: Span,
    pub reply: Reply,
}

/// What an agent says to a step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    /// Whether the guard holds.
    Guard(bool),
    Work(Work),
}

/// What was done for an instruction.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Work {
    /// The fixtures that it uses, by name or through `from`.
    pub side_effects: Vec<String>,
    /// Keys of `$LOCAL`, with their new values.
    pub write: Vec<(String, Value)>,
    /// Files for the scratch folder, with their texts.
    pub files: Vec<(PathBuf, String)>,
    /// Files and folders to take out of the scratch folder, before any is written.
    pub delete: Vec<PathBuf>,
    /// What was seen of side effects, by keys such as `git` or `git.branch`.
    pub observe: Vec<(String, Value)>,
    pub submit: Submit,
}

/// How a step ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Submit {
    #[default]
    Success,
    Failure,
    /// It wants to be asked again.
    Running,
}

impl From<bool> for Submit {
    fn from(succeeded: bool) -> Self {
        if succeeded {
            Self::Success
        } else {
            Self::Failure
        }
    }
}

impl Reply {
    /// How it ends its step. A guard that holds succeeds.
    pub fn submit(&self) -> Submit {
        match self {
            Self::Guard(holds) => Submit::from(*holds),
            Self::Work(work) => work.submit,
        }
    }

    /// The kind of step that this can answer.
    pub fn kind(&self) -> StepKind {
        match self {
            Self::Guard(_) => StepKind::Evaluate,
            Self::Work(_) => StepKind::Instruct,
        }
    }
}

impl Answer {
    /// Checks an answer that comes at run time. An error has all of its faults.
    pub fn from_value(value: &Value, fixtures: &Fixtures) -> Result<Self, String> {
        let options = LoadOptions::default();
        let mut loader = Loader::new(&options);
        match Self::read(&mut loader, &Node::from_value(value), fixtures) {
            Some(answer) if !loader.has_errors() => Ok(answer),
            _ => {
                let (_, mut faults) = loader.finish();
                faults.retain(|fault| fault.severity == Severity::Error);
                let messages: Vec<String> = faults.into_iter().map(|fault| fault.message).collect();
                Err(messages.join("; "))
            }
        }
    }

    pub(super) fn read(loader: &mut Loader<'_>, node: &Node, fixtures: &Fixtures) -> Option<Self> {
        let node = in_scenario_spelling(node)?;
        let has = |key| node.entry(key).is_some();
        if has("evaluate") || (has("result") && !has("instruct")) {
            return Self::read_guard(loader, &node);
        }
        keys::INSTRUCT.check(loader, &node);
        let target = node.get("instruct")?;
        let work = WorkReader::read(loader, &node, fixtures);
        Self::new(target, Reply::Work(work))
    }

    fn read_guard(loader: &mut Loader<'_>, node: &Node) -> Option<Self> {
        keys::EVALUATE.check(loader, node);
        let target = node.get("evaluate")?;
        let Some(result) = node.bool_of("result") else {
            let text = "an `evaluate` entry needs `result: true` or `result: false`";
            loader.error(target.at, text);
            return None;
        };
        Self::new(target, Reply::Guard(result))
    }

    fn new(target: &Node, reply: Reply) -> Option<Self> {
        Some(Self {
            target: target.text()?.to_owned(),
            at: target.at,
            reply,
        })
    }
}

/// The script shape spells `instruct: Name` as `type: instruct, name: Name`.
fn in_scenario_spelling(node: &Node) -> Option<Node> {
    match node.text_of("type").zip(node.get("name")) {
        Some((kind @ ("instruct" | "evaluate"), name)) => {
            let rest = node.retain(|key| key != "type" && key != "name");
            Some(rest.with(kind, name.clone()))
        }
        Some(_) => None,
        None => Some(node.clone()),
    }
}

/// A path in the scratch folder, or an error if `text` leads out of it.
pub(super) fn scratch_path(loader: &mut Loader<'_>, text: &str, at: Span) -> Option<PathBuf> {
    let path = source::confined(text);
    if path.is_none() {
        loader.error(at, format!("`{text}` is outside the scratch folder"));
    }
    path
}

/// Reads an `instruct` entry, and notes each fixture that it copies from.
struct WorkReader<'r, 'o> {
    loader: &'r mut Loader<'o>,
    fixtures: &'r Fixtures,
    side_effects: Vec<String>,
}

impl<'r, 'o> WorkReader<'r, 'o> {
    fn read(loader: &'r mut Loader<'o>, node: &Node, fixtures: &'r Fixtures) -> Work {
        let mut work = Work::default();
        for entry in node.entries_of("files") {
            if let Some(path) = scratch_path(loader, &entry.key, entry.key_at) {
                let text = entry.value.text().unwrap_or_default();
                work.files.push((path, text.to_owned()));
            }
        }
        for item in node.items_of("delete") {
            let text = item.text().unwrap_or_default();
            work.delete.extend(scratch_path(loader, text, item.at));
        }
        work.submit = match node.text_of("submit") {
            Some("failure") => Submit::Failure,
            Some("running") => Submit::Running,
            _ => Submit::Success,
        };
        let mut reader = Self {
            loader,
            fixtures,
            side_effects: node.strings_of("side_effect"),
        };
        // With a fixture missing the step fails, and so writes and sees nothing.
        let has_fixture = |name: &String| fixtures.get(name).is_some();
        if reader.side_effects.iter().all(has_fixture) {
            work.write = reader.values(node.entries_of("write"));
            work.observe = reader.values(node.entries_of("observe"));
        }
        work.side_effects = reader.side_effects;
        work
    }

    fn values(&mut self, entries: &[Entry]) -> Vec<(String, Value)> {
        let read = |entry: &Entry| {
            let key = Scope::Local.bare(&entry.key).to_owned();
            (key, self.value(&entry.value))
        };
        entries.iter().map(read).collect()
    }

    /// The value of `node`, with each `{from: fixtures.…}` replaced.
    fn value(&mut self, node: &Node) -> Value {
        if let Some((path, at)) = copied_path(node) {
            self.side_effects.extend(Fixtures::name_in(path));
            let value = self.fixtures.resolve(self.loader, path, at);
            return value.unwrap_or_default();
        }
        if node.is_list() {
            return node.items().iter().map(|item| self.value(item)).collect();
        }
        if node.is_map() {
            let read = |entry: &Entry| (entry.key.clone(), self.value(&entry.value));
            return node.entries().iter().map(read).collect::<Map>().into();
        }
        self.warn_of_uncopied_path(node);
        node.to_value()
    }

    fn warn_of_uncopied_path(&mut self, node: &Node) {
        let text = node.text().unwrap_or_default();
        let path = text.trim_start_matches("equals ");
        let Some(rest) = path
            .trim_start_matches("fixtures.")
            .strip_prefix("side_effects.")
        else {
            return;
        };
        let message = format!("`{text}` is written as that very text, not as a fixture's value");
        self.loader
            .warn(Lint::MisspeltFixture, node.at, message)
            .help(format!("write `{{ from: fixtures.side_effects.{rest} }}`"));
    }
}

/// The path in `{from: fixtures.…}`. A misspelt `fixtures` counts, so that it is refused.
fn copied_path(node: &Node) -> Option<(&str, Span)> {
    let [_] = node.entries() else { return None };
    let from = node.get("from")?;
    let path = from.text()?;
    suggest::closest(path.split('.').next()?, ["fixtures"])?;
    Some((path, from.at))
}
