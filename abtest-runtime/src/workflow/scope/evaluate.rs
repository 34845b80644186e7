//! Evaluates a step's templates and snippets. Every one goes through here, so no broken one is missed.

use abtest_suite::workflow::{Dynamic, Snippet, Template, Transform};
use abtest_suite::{Map, Span, Value, suggest};

use super::step_scope::StepScope;
use crate::outcome::{Message, Touch};
use crate::workflow::context::StepError;
use crate::workflow::lang::error::EvalError;
use crate::workflow::lang::liquid;

impl<'a> StepScope<'a> {
    pub fn render(&self, template: &Template) -> Result<String, StepError> {
        self.guarded("template", template.at, || match &template.parsed {
            Ok(_) => liquid::render(template, self),
            Err(error) => Err(EvalError::Broken(error.to_string())),
        })
    }

    pub fn eval(&self, snippet: &Snippet) -> Result<Value, StepError> {
        if let Some(error) = &snippet.ignored_syntax_error {
            let help = "only its last line or statement was evaluated".to_owned();
            self.broken(&format!("SyntaxError: {error}"), snippet.at, Some(help));
        }
        let result = self.guarded("JavaScript", snippet.at, || self.run_snippet(snippet));
        let truth = result.as_ref().ok().map(Value::is_truthy);
        if truth != Some(false) {
            self.stage.recorder.touch(Touch::Held(snippet.at));
        }
        if truth != Some(true) {
            self.stage.recorder.touch(Touch::DidNotHold(snippet.at));
        }
        result
    }

    /// A snippet that raises an error gives `undefined`, and a warning about its `key`.
    pub fn eval_or_warn(&self, snippet: &Snippet, key: &str) -> Value {
        self.eval(snippet).unwrap_or_else(|error| {
            self.tolerate(key, &error);
            Value::Undefined
        })
    }

    pub fn resolve(&self, dynamic: &Dynamic) -> Result<Value, StepError> {
        match dynamic {
            Dynamic::Fixed(value) => Ok(value.clone()),
            Dynamic::Template(template) => self.render(template).map(Value::from),
            Dynamic::Expression(snippet) => self.eval(snippet),
            Dynamic::List(items) => items.iter().map(|item| self.resolve(&item.value)).collect(),
            Dynamic::Map(entries) => {
                let mut map = Map::default();
                for (key, value) in entries {
                    map.insert(key.value.clone(), self.resolve(value)?);
                }
                Ok(map.into())
            }
        }
    }

    /// A template's text as JSON, or else trimmed.
    pub fn render_value(&self, template: &Template) -> Result<Value, StepError> {
        let text = self.render(template)?;
        Ok(Value::from_json(&text).unwrap_or_else(|_| text.trim().into()))
    }

    /// Applies `transform` and then `transform_js`, each with the value so far as `variable`.
    pub fn transform(
        &self,
        transform: &Transform,
        variable: &'a str,
        mut value: Value,
    ) -> Result<Value, StepError> {
        if let Some(template) = &transform.template {
            value = self
                .with(&self.extra_and(variable, value))
                .render_value(template)?;
        }
        if let Some(script) = &transform.script {
            value = self.with(&self.extra_and(variable, value)).eval(script)?;
        }
        Ok(value)
    }

    pub(super) fn run_snippet(&self, snippet: &Snippet) -> Result<Value, EvalError> {
        let sandbox = self.stage.case.sandbox();
        let value = sandbox.run(snippet, self);
        for line in sandbox.take_log() {
            let recorder = &self.stage.recorder;
            recorder.log(format_args!("{}: logged {line}", self.path()));
        }
        value
    }

    /// Reports broken code and passed limits here, since a workflow that handled them would hide them.
    fn guarded<T>(
        &self,
        language: &str,
        at: Span,
        evaluate: impl FnOnce() -> Result<T, EvalError>,
    ) -> Result<T, StepError> {
        if self.stage.is_aborted() {
            return Err(StepError::new("the run has ended"));
        }
        evaluate().map_err(|error| match &error {
            EvalError::Raised(text) => StepError::new(text).at(at),
            EvalError::Broken(text) => self.broken(text, at, None),
            EvalError::UnknownVariable(name) => {
                self.broken(&error.to_string(), at, self.suggest_variable(name))
            }
            EvalError::TooSlow | EvalError::TooLarge => {
                let text = format!("the {language} of `{}` {error}", self.path());
                self.stage.recorder.abort(Message::new(text).at(at));
                StepError::new(error.to_string()).at(at)
            }
        })
    }

    fn suggest_variable(&self, unknown: &str) -> Option<String> {
        let added = self.extra.iter().map(|(name, _)| *name);
        let offered = self.site.variables().iter().copied();
        let mut names: Vec<&str> = added.chain(offered).collect();
        names.retain(|name| *name != unknown);
        names.dedup();
        match suggest::closest(unknown, names.iter().copied()) {
            Some(near) => Some(format!("did you mean `{near}`?")),
            None if names.is_empty() => None,
            None => Some(format!("the variables here are {}", names.join(", "))),
        }
    }
}
