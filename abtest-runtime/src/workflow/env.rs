//! The environment variables that a stage's workflow sees.

use std::cell::OnceCell;
use std::ffi::OsStr;
use std::sync::OnceLock;

use abtest_suite::{Map, Value};

use super::masks::Masks;
use crate::RunOptions;
use crate::host::secrets::{host_env, looks_secret};

/// The stage's own variables, laid over the runner's and the host's. The process's are never changed.
pub(super) struct Environment<'a> {
    stage_variables: &'a [(String, String)],
    runner: &'a RunOptions,
    /// The host's variables that may be shown.
    allowlist: &'a [String],
    masks: &'a Masks,
    /// Most stages read none, so the map is made on first use.
    all: OnceCell<Value>,
}

impl<'a> Environment<'a> {
    pub fn new(
        stage_variables: &'a [(String, String)],
        runner: &'a RunOptions,
        allowlist: &'a [String],
        masks: &'a Masks,
    ) -> Self {
        Self {
            stage_variables,
            runner,
            allowlist,
            masks,
            all: OnceCell::new(),
        }
    }

    /// All variables. Looking here does not count as the workflow reading them.
    pub fn all(&self) -> &Value {
        self.all.get_or_init(|| {
            let mut all = inherited().clone();
            for (name, value) in &self.runner.environment {
                if let (Some(name), Some(value)) = (name.to_str(), value.to_str()) {
                    all.set(name, value);
                }
            }
            for (name, value) in self.stage_variables {
                all.set(name, value.as_str());
            }
            all
        })
    }

    /// As in [`Self::all`], without the cost of making that.
    fn look_up(&self, name: &str) -> Option<&str> {
        if let Some((_, value)) = self.stage_variables.iter().rfind(|(set, _)| set == name) {
            return Some(value);
        }
        let from_runner = self.runner.environment.get(OsStr::new(name));
        from_runner
            .and_then(|value| value.to_str())
            .or_else(|| inherited().get(name).as_str())
    }

    pub fn is_set_by_stage(&self, name: &str) -> bool {
        self.stage_variables.iter().any(|(set, _)| set == name)
    }

    /// One variable, for the workflow. A value that comes from the host is masked from now on.
    pub fn read(&self, name: &str) -> Option<&str> {
        let value = self.look_up(name)?;
        // What Cargo adds, such as the package's name, is no secret unless it looks like one.
        let is_from_cargo =
            self.runner.environment.contains_key(OsStr::new(name)) && !looks_secret(name);
        let is_from_host = !self.is_set_by_stage(name) && !is_from_cargo && !describes_ci_job(name);
        if is_from_host && !self.allowlist.iter().any(|allowed| allowed == name) {
            self.masks.add_secret(value);
        }
        Some(value)
    }

    /// Expands `${{ env.NAME }}`, `${NAME}` and `$NAME`. An unset or empty variable stays as it is.
    pub fn expand(&self, text: &str) -> String {
        let mut parts = text.split('$');
        let mut expanded = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (name, rest) = split_reference(part);
            match self.read(name) {
                Some(value) if !value.is_empty() => expanded.extend([value, rest]),
                _ => expanded.extend(["$", part]),
            }
        }
        expanded
    }
}

/// Whether a variable of the host says which CI job this is, and so must not change a run.
pub(super) fn describes_ci_job(name: &str) -> bool {
    name == "CI" || (name.starts_with("GITHUB_") && !looks_secret(name))
}

fn inherited() -> &'static Value {
    static INHERITED: OnceLock<Value> = OnceLock::new();
    INHERITED.get_or_init(|| {
        let mut variables = Map::default();
        for (name, value) in host_env() {
            if !describes_ci_job(name) {
                variables.insert(name.as_str().into(), value.as_str().into());
            }
        }
        variables.insert("GITHUB_REPOSITORY".into(), "owner/repo".into());
        variables.into()
    })
}

/// Splits what follows a `$` into a variable's name and the rest.
fn split_reference(text: &str) -> (&str, &str) {
    if let Some(inside) = text.strip_prefix("{{")
        && let Some((inside, rest)) = inside.split_once("}}")
        && let Some(name) = inside.trim().strip_prefix("env.")
    {
        return (name, rest);
    }
    if let Some(inside) = text.strip_prefix('{')
        && let Some(split) = inside.split_once('}')
    {
        return split;
    }
    let is_in_name = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_';
    text.split_at(text.find(|c| !is_in_name(c)).unwrap_or(text.len()))
}
