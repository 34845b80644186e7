//! What JavaScript and Liquid ask of a step's scope.

use abtest_suite::workflow::{Mention, Snippet, StepKind};
use abtest_suite::{Lint, Span, Value};

use super::site::Site;
use super::step_scope::StepScope;
use crate::outcome::{Message, Touch};
use crate::workflow::context::StepError;
use crate::workflow::lang::error::EvalError;
use crate::workflow::lang::js::{Globals, Helpers};
use crate::workflow::lang::liquid;
use crate::workflow::lang::state::State;

impl Globals for StepScope<'_> {
    fn variable(&self, snippet: &Snippet, mention: &Mention) -> Option<Value> {
        if let Some(keys) = &mention.keys {
            let keys: Vec<&str> = keys.iter().map(String::as_str).collect();
            let value = self.look_up(&mention.name, Some(&keys))?;
            for key in keys {
                if let Some(text) = self.missing_key(&mention.name, &value, key) {
                    StepScope::warn(self, Lint::UnknownName, snippet.at, Message::new(text));
                }
            }
            return Some(value);
        }
        let mut value = self.look_up(&mention.name, None)?;
        // It can be large, so it is left out unless the snippet may want it.
        if mention.name == "outputs" && snippet.body.contains("history") {
            value.merge(&self.look_up("outputs", Some(&["history"]))?);
        }
        Some(value)
    }

    fn helpers(&self) -> &[Helpers] {
        self.site.helpers()
    }

    fn has_function(&self, name: &str) -> bool {
        self.functions
            .is_some_and(|functions| functions.has(self, name))
    }

    fn call(&self, name: &str, args: &[Value]) -> Result<Value, String> {
        let functions = self
            .functions
            .ok_or_else(|| format!("{name} is not a function"))?;
        let answer = functions.call(&self.offering(None), name, args);
        answer.map_err(|error| error.text)
    }
}

impl liquid::Host for StepScope<'_> {
    fn variable(&self, name: &str, key: Option<&str>) -> Value {
        let keys = key.as_ref().map(std::slice::from_ref);
        self.look_up(name, keys).unwrap_or_default()
    }

    fn near_miss(&self, name: &str, value: &Value, key: Option<&str>) -> Option<String> {
        match value {
            Value::Undefined => self.missing_variable(name),
            _ => self.missing_key(name, value, key?),
        }
    }

    fn note_output(&self, template: Span, start: usize, text: &str) {
        let Some(mut footprint) = self.stage.recorder.footprint() else {
            return;
        };
        let touch = Touch::Output(template, start);
        footprint.touches.insert(touch);
        if !text.trim().is_empty() {
            footprint
                .printed
                .entry(touch)
                .or_insert_with(|| text.to_owned());
        }
    }

    fn state(&self) -> &State {
        &self.stage.case.state
    }

    fn read_file(&self, path: &str) -> Result<String, String> {
        StepScope::read_file(self, path)
    }

    fn filter_js(
        &self,
        variable: &str,
        predicate: &str,
        items: &Value,
    ) -> Result<Value, EvalError> {
        let snippet = Snippet::new(filter_program(variable, predicate), self.step.at);
        let extra = [("__items", items.clone())];
        let scope = self.at(Site::Bare).with(&extra).offering(None);
        let verdicts = match scope.run_snippet(&snippet) {
            Ok(verdicts) => verdicts,
            Err(EvalError::Broken(error)) => {
                self.broken(&format!("where_exp: {error}"), self.step.at, None);
                return Ok(Value::empty_list());
            }
            Err(error) => return Err(error),
        };
        let mut kept = Vec::new();
        for (item, verdict) in items.items().iter().zip(verdicts.items()) {
            let error = verdict.get("error").text();
            match verdict.as_bool() {
                Some(true) => kept.push(item.clone()),
                Some(false) => {}
                None if verdict.get("isBroken").is_truthy() => {
                    self.broken(&format!("where_exp: {error}"), self.step.at, None);
                }
                None => self.tolerate("where_exp", &StepError::new(error)),
            }
        }
        Ok(kept.into())
    }

    fn warn(&self, slip: liquid::Slip) {
        StepScope::warn(self, slip.lint, slip.at, Message::new(slip.text));
    }

    fn history(&self, step: &str) -> (Value, bool) {
        let workflow = self.run.workflow;
        let Some(id) = workflow.step_named(step) else {
            return (Value::empty_list(), false);
        };
        self.note_history_read(Some(&[step]));
        let is_human = matches!(workflow.steps[id].kind, StepKind::HumanInput(_));
        (self.run.journal.results(id), is_human)
    }
}

/// A function body that gives, for each of `__items`, a boolean or the error that it raised.
fn filter_program(variable: &str, predicate: &str) -> String {
    let predicate = predicate.trim_end();
    let is_body = predicate.contains("return ") && !predicate.ends_with(")()");
    let test = if is_body {
        predicate.to_owned()
    } else {
        format!("return ({}\n)", predicate.trim_end_matches(';'))
    };
    format!(
        "return __items.map(({variable}, idx, arr) => {{
            try {{ return Boolean((() => {{ {test}\n}})()) }}
            catch (error) {{ return {{ error: String(error), isBroken: error instanceof ReferenceError }} }}
        }})"
    )
}
