//! Evaluates a step's templates and snippets against the state of its run.

use abtest_suite::Lint;
use std::sync::Arc;

use abtest_suite::workflow::{Dynamic, Form, Mention, Parser, Snippet, Step, StepKind, Template};
use abtest_suite::{Map, Span, Value, source};

use super::engine::{Cursor, Run};
use super::error::{EvalError, Thrown};
use super::js::{Helpers, Scope};
use super::lang::liquid;
use super::scene::Scene;
use super::state::State;
use super::steps;
use super::variables::Site;
use crate::outcome::Message;

#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub run: &'a Run<'a>,
    pub step: &'a Step,
    pub site: Site,
    /// The item at hand, in a mapped step.
    pub item: Option<Cursor>,
    /// Variables that win over the site's own.
    pub extra: &'a [(&'a str, Value)],
    /// How many templates and snippets are under way around this one.
    pub nesting: usize,
}

impl<'a> View<'a> {
    pub fn scene(&self) -> &'a Scene<'a> {
        self.run.scene
    }

    /// The step's name, with those of the steps that call its workflow.
    pub fn name(&self) -> Arc<str> {
        self.run.full_name(self.step)
    }

    pub fn at(self, site: Site) -> Self {
        Self { site, ..self }
    }

    pub fn with<'e>(self, extra: &'e [(&'e str, Value)]) -> View<'e>
    where
        'a: 'e,
    {
        View { extra, ..self }
    }

    pub fn render(&self, template: &Template) -> Result<String, Thrown> {
        self.guarded("template", template.at, || liquid::render(template, self))
    }

    pub fn eval(&self, snippet: &Snippet) -> Result<Value, Thrown> {
        self.guarded("JavaScript", snippet.at, || self.run_snippet(snippet))
    }

    /// A snippet that raises an error gives `undefined`, and a warning, or the fault would be lost.
    pub fn eval_or_warn(&self, snippet: &Snippet, key: &str) -> Value {
        self.eval(snippet).unwrap_or_else(|error| {
            if !self.scene().is_aborted() {
                let text = format!(
                    "`{key}` of `{}` raised an error, and so gave nothing: {error}",
                    self.name()
                );
                self.scene()
                    .warn(Lint::SnippetError, snippet.at, Message::new(text));
            }
            Value::Undefined
        })
    }

    pub fn resolve(&self, dynamic: &Dynamic) -> Result<Value, Thrown> {
        match dynamic {
            Dynamic::Fixed(value) => Ok(value.clone()),
            Dynamic::Template(template) => self.render(template).map(Value::from),
            Dynamic::Expression(snippet) => self.eval(snippet),
            Dynamic::List(items) => items.iter().map(|item| self.resolve(item)).collect(),
            Dynamic::Map(entries) => {
                let resolved = entries
                    .iter()
                    .map(|(key, value)| Ok((key.clone(), self.resolve(value)?)));
                resolved.collect::<Result<Map, _>>().map(Value::from)
            }
        }
    }

    /// JavaScript that only exists at run time.
    pub fn eval_text(&self, source: &str) -> Result<Value, Thrown> {
        let body = Parser::default()
            .body(source, Form::Value)
            .map_err(Thrown::new)?;
        self.eval(&Snippet::new(body, self.step.at))
    }

    fn run_snippet(&self, snippet: &Snippet) -> Result<Value, EvalError> {
        let sandbox = self.scene().world.sandbox()?;
        let value = sandbox.run(snippet, self);
        sandbox.take_log().iter().for_each(|line| {
            self.scene()
                .log(format_args!("{}: logged {line}", self.name()))
        });
        value
    }

    /// Passing a limit ends the stage: a workflow that handled it would hide it.
    fn guarded<T>(
        &self,
        what: &str,
        at: Span,
        evaluate: impl FnOnce() -> Result<T, EvalError>,
    ) -> Result<T, Thrown> {
        if self.scene().is_aborted() {
            return Err(Thrown::new("the run has ended"));
        }
        evaluate().map_err(|error| {
            if !matches!(error, EvalError::Raised(_)) {
                self.scene()
                    .abort(Message::new(format!("the {what} of `{}` {error}", self.name())).at(at));
            }
            Thrown {
                text: error.to_string(),
                at: Some(at),
            }
        })
    }

    /// Expands `${{ env.NAME }}`, `${NAME}` and `$NAME`. An unset or empty variable stays as it is.
    pub fn expand_env(&self, text: &str) -> String {
        let mut parts = text.split('$');
        let mut out = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let braced = part.strip_prefix("{{").and_then(|rest| {
                let (inside, rest) = rest.split_once("}}")?;
                Some((inside.trim().strip_prefix("env.")?, rest))
            });
            let in_name = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_';
            let (name, rest) = braced
                .or_else(|| part.strip_prefix('{')?.split_once('}'))
                .unwrap_or_else(|| part.split_at(part.find(|c| !in_name(c)).unwrap_or(part.len())));
            match self
                .scene()
                .env()
                .get(name)
                .as_str()
                .filter(|value| !value.is_empty())
            {
                Some(value) => {
                    self.scene().note_read(name);
                    out.extend([value, rest]);
                }
                None => out.extend(["$", part]),
            }
        }
        out
    }
}

impl Scope for View<'_> {
    fn variable(&self, snippet: &Snippet, mention: &Mention) -> Option<Value> {
        let keys: Option<Vec<&str>> = mention
            .keys
            .as_ref()
            .map(|keys| keys.iter().map(String::as_str).collect());
        let mut value = self.look_up(&mention.name, keys.as_deref())?;
        // It can be large, so it is left out unless the snippet may want it.
        if mention.name == "outputs" && keys.is_none() && snippet.body.contains("history") {
            value.merge(&self.look_up("outputs", Some(&["history"]))?);
        }
        Some(value)
    }

    fn helpers(&self) -> &[Helpers] {
        self.site.helpers()
    }

    fn has_function(&self, name: &str) -> bool {
        steps::has_function(self, name)
    }

    fn call(&self, name: &str, args: &[Value]) -> Result<Value, String> {
        steps::call_function(
            &View {
                nesting: self.nesting + 1,
                ..*self
            },
            name,
            args,
        )
        .map_err(|error| error.text)
    }
}

impl liquid::Host for View<'_> {
    fn variable(&self, name: &str, key: Option<&str>) -> Value {
        self.look_up(name, key.as_ref().map(std::slice::from_ref))
            .unwrap_or_default()
    }

    fn state(&self) -> &State {
        &self.scene().world.state
    }

    fn read_file(&self, path: &str) -> Result<String, String> {
        let world = self.scene().world;
        let root = &world.context.options.root;
        let relative = path
            .strip_prefix(&format!("{}/", root.display()))
            .unwrap_or(path);
        let relative =
            source::confined(relative).ok_or_else(|| format!("`{path}` is outside the project"))?;
        let overlaid = world
            .overlay()
            .map(|folder| folder.join(&relative))
            .filter(|file| file.exists());
        source::read_text(&overlaid.unwrap_or_else(|| root.join(relative)))
            .map_err(|error| format!("`{path}`: {error}"))
    }

    fn filter_js(
        &self,
        variable: &str,
        predicate: &str,
        items: &Value,
    ) -> Result<Value, EvalError> {
        let is_body = predicate.contains("return ") && !predicate.trim_end().ends_with(")()");
        let test = if is_body {
            predicate.to_owned()
        } else {
            format!("return ({}\n)", predicate.trim_end().trim_end_matches(';'))
        };
        let body = format!(
            "return __items.flatMap(({variable}, idx, arr) => {{ try {{ return (() => {{ {test}\n}})() ? [idx] : [] }} catch {{ return [] }} }})"
        );
        let extra = [("__items", items.clone())];
        match self
            .at(Site::Bare)
            .with(&extra)
            .run_snippet(&Snippet::new(body, self.step.at))
        {
            Ok(kept) => Ok(kept
                .items()
                .iter()
                .filter_map(|index| items.items().get(index.as_f64()? as usize))
                .collect()),
            Err(EvalError::Raised(_)) => Ok(Value::empty_list()),
            Err(limit) => Err(limit),
        }
    }

    fn history(&self, step: &str) -> (Value, bool) {
        let Some(id) = self.run.workflow.step_named(step) else {
            return (Value::empty_list(), false);
        };
        self.note_earlier(Some(&[step]), true);
        (
            self.run.journal.results(id),
            matches!(self.run.workflow.steps[id].kind, StepKind::HumanInput(_)),
        )
    }
}
