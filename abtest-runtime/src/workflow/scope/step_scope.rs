//! A step's window on its run.

use abtest_suite::workflow::{Step, StepId, Tool, Workflow};
use abtest_suite::{Lint, Span, Value, source};
use rustc_hash::FxHashMap;

use super::journal::{Cursor, Journal};
use super::site::Site;
use crate::mock::Prompt;
use crate::outcome::Message;
use crate::workflow::context::{StageContext, StepError};
use crate::workflow::record::{Problem, ProblemKind, StepPath};

/// The part of one workflow's run that its templates and snippets can read. The engine writes it.
pub(in crate::workflow) struct RunState<'a> {
    pub stage: &'a StageContext<'a>,
    pub workflow: &'a Workflow,
    /// The step that calls this workflow, unless it is the suite's own.
    pub caller: Option<StepPath>,
    pub inputs: Value,
    pub journal: Journal,
    /// What a route's `with` has passed to each step.
    pub args: FxHashMap<StepId, Value>,
    /// How often each step has run.
    pub run_counts: Vec<u64>,
}

/// Functions of a snippet that reach outside JavaScript, such as a script's tools.
pub(in crate::workflow) trait Functions {
    fn has(&self, scope: &StepScope<'_>, name: &str) -> bool;
    fn call(&self, scope: &StepScope<'_>, name: &str, args: &[Value]) -> Result<Value, StepError>;
}

/// All that a step's work is given. It can read its run, but can neither route nor commit.
#[derive(Clone, Copy)]
pub(in crate::workflow) struct StepScope<'a> {
    pub stage: &'a StageContext<'a>,
    pub step: &'a Step,
    pub(super) run: &'a RunState<'a>,
    pub(super) id: StepId,
    pub(super) site: Site,
    /// The item at hand, in a mapped step.
    pub(super) cursor: Option<Cursor>,
    /// Variables that win over the site's own.
    pub(super) extra: &'a [(&'a str, Value)],
    pub(super) functions: Option<&'a dyn Functions>,
}

impl RunState<'_> {
    pub fn path_of(&self, id: StepId) -> StepPath {
        StepPath::new(self.caller.as_ref(), &self.workflow.steps[id].name)
    }

    pub fn scope(&self, id: StepId, site: Site) -> StepScope<'_> {
        StepScope {
            stage: self.stage,
            step: &self.workflow.steps[id],
            run: self,
            id,
            site,
            cursor: None,
            extra: &[],
            functions: None,
        }
    }
}

impl<'a> StepScope<'a> {
    pub fn id(&self) -> StepId {
        self.id
    }

    pub fn path(&self) -> StepPath {
        self.run.path_of(self.id)
    }

    /// The workflow that the step belongs to.
    pub fn workflow(&self) -> &'a Workflow {
        self.run.workflow
    }

    pub fn is_in_script(&self) -> bool {
        self.site == Site::Script
    }

    pub fn at(self, site: Site) -> Self {
        Self { site, ..self }
    }

    pub fn for_item(self, cursor: Option<Cursor>) -> Self {
        Self { cursor, ..self }
    }

    /// With these variables, in place of any that were added before.
    pub fn with<'e>(self, extra: &'e [(&'e str, Value)]) -> StepScope<'e>
    where
        'a: 'e,
    {
        StepScope { extra, ..self }
    }

    /// One more variable, and those that were added before, to pass to [`Self::with`].
    pub fn extra_and(&self, name: &'a str, value: Value) -> Vec<(&'a str, Value)> {
        let mut extra = vec![(name, value)];
        extra.extend_from_slice(self.extra);
        extra
    }

    pub fn offering<'f>(self, functions: Option<&'f dyn Functions>) -> StepScope<'f>
    where
        'a: 'f,
    {
        StepScope { functions, ..self }
    }

    /// A called workflow has its own tools, and then the suite's.
    pub fn tools(&self) -> impl Iterator<Item = &'a Tool> + use<'a> {
        let of_root = &self.stage.case.root.tools;
        self.run.workflow.tools.iter().chain(of_root)
    }

    /// `text` is the whole prompt, and `rendered` what the step's own template gave.
    pub fn record_prompt(&self, text: String, rendered: &str) {
        let prompt = Prompt::around(rendered, text);
        let mut record = self.stage.recorder.edit();
        record.step_mut(&self.path()).prompts.push(prompt);
    }

    pub fn warn(&self, lint: Lint, at: Span, message: Message) {
        self.stage.recorder.warn(lint, at, message);
    }

    /// Reports code that can never work, and gives the error that it raises.
    pub fn broken(&self, error: &str, at: Span, help: Option<String>) -> StepError {
        let text = match self.site {
            Site::WorkflowOutput => format!("an output of the workflow is broken: {error}"),
            _ => format!("step `{}` reached broken code: {error}", self.path()),
        };
        let mut message = Message::new(text).at(at);
        message.help = help;
        let mut problem = Problem::new(ProblemKind::BrokenCode, Some(&self.path()), message);
        problem.describe(error);
        StepError {
            cause: Some(self.stage.recorder.problem(problem)),
            ..StepError::new(error).at(at)
        }
    }

    /// Warns of an error that the engine passes over, or it would be lost. `key` raised it.
    pub fn tolerate(&self, key: &str, error: &StepError) {
        if error.cause.is_some() || self.stage.is_aborted() {
            return;
        }
        let text = format!(
            "`{key}` of `{}` raised an error, and so gave nothing: {error}",
            self.path()
        );
        let at = error.at.unwrap_or(self.step.at);
        self.warn(Lint::SnippetError, at, Message::new(text));
    }

    /// A file of the overlay, or else of the project.
    pub fn read_file(&self, path: &str) -> Result<String, String> {
        let root = &self.stage.case.runner.options.root;
        let root_prefix = format!("{}/", root.display());
        let relative = source::confined(path.strip_prefix(&root_prefix).unwrap_or(path))
            .ok_or_else(|| format!("`{path}` is outside the project"))?;
        let overlay = self.stage.case.overlay.folder()?;
        let file = match overlay.map(|folder| folder.join(&relative)) {
            Some(overlaid) if overlaid.exists() => overlaid,
            _ => root.join(relative),
        };
        source::read_text(&file).map_err(|error| format!("`{path}`: {error}"))
    }
}
