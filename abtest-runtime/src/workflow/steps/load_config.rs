//! `loadConfig(path)`, which the `{expression}` arguments of a `workflow` step can call.

use abtest_suite::loader::{LoadOptions, Loader};
use abtest_suite::workflow::{Form, Parser, Template};
use abtest_suite::{Map, Value};

use crate::workflow::context::StepError;
use crate::workflow::scope::{Functions, StepScope};

/// Files that may be loaded through one another.
const DEEPEST: usize = 10;

/// Loads YAML files, which are templates and may hold expressions that load more.
#[derive(Default)]
pub(super) struct ConfigLoader {
    /// How many files are being loaded around this one.
    depth: usize,
}

impl Functions for ConfigLoader {
    fn has(&self, _: &StepScope<'_>, name: &str) -> bool {
        name == "loadConfig"
    }

    fn call(&self, scope: &StepScope<'_>, _: &str, args: &[Value]) -> Result<Value, StepError> {
        self.load(scope, &args.first().cloned().unwrap_or_default().text())
    }
}

impl ConfigLoader {
    fn load(&self, scope: &StepScope<'_>, path: &str) -> Result<Value, StepError> {
        let failed = |text: String| StepError::new(text).within(&format!("loadConfig({path})"));
        if self.depth > DEEPEST {
            return Err(failed(format!(
                "files nest past the limit of {DEEPEST} levels"
            )));
        }
        let source = read(scope, path).map_err(failed)?;
        let rendered = scope.render(&Template::new(&source, scope.step.at))?;
        let document = parse(path, rendered).map_err(failed)?;
        let inner = Self {
            depth: self.depth + 1,
        };
        inner.expand(scope, &document)
    }

    /// Resolves the `expression`, `extends` and `toolkit` keys within a loaded file.
    fn expand(&self, scope: &StepScope<'_>, value: &Value) -> Result<Value, StepError> {
        if let Some(source) = value.get("expression").as_str() {
            let (snippet, _) = Parser::default().snippet(source, Form::Value, scope.step.at);
            return scope.offering(Some(self)).eval(&snippet);
        }
        match value {
            Value::Map(map) => self.expand_map(scope, map),
            Value::List(items) => items.iter().map(|item| self.expand(scope, item)).collect(),
            scalar => Ok(scalar.clone()),
        }
    }

    fn expand_map(&self, scope: &StepScope<'_>, map: &Map) -> Result<Value, StepError> {
        let mut inherited = Value::empty_map();
        let mut written = Value::empty_map();
        for (key, value) in map {
            match (&**key, value.as_str()) {
                ("extends", Some(path)) => inherited.merge(&self.load(scope, path)?),
                ("toolkit", Some(path)) => {
                    let toolkit = self.load(scope, path)?;
                    inherited.merge(toolkit.get("tools").defined().unwrap_or(&toolkit));
                }
                _ => written.set(key, self.expand(scope, value)?),
            }
        }
        inherited.merge(&written);
        Ok(inherited)
    }
}

/// From the project's root, or else from beside the step's own file.
fn read(scope: &StepScope<'_>, path: &str) -> Result<String, String> {
    let files = &scope.stage.case.runner.header.files;
    let read_beside = || {
        let beside = files.get(scope.step.at.file as usize)?.with_file_name(path);
        scope.read_file(beside.to_str()?).ok()
    };
    scope
        .read_file(path)
        .or_else(|error| read_beside().ok_or(error))
}

fn parse(path: &str, text: String) -> Result<Value, String> {
    let options = LoadOptions::default();
    let mut loader = Loader::new(&options);
    match loader.parse_yaml(path.as_ref(), text) {
        Some(document) if !loader.has_errors() => Ok(document.to_value()),
        _ => {
            let (_, faults) = loader.finish();
            Err(faults.first().map(|fault| fault.body()).unwrap_or_default())
        }
    }
}
