//! What one stage gives its workflow.

use abtest_suite::calls::{Op, Provider};
use abtest_suite::workflow::{Event, GithubFault, Stage};
use abtest_suite::{Lint, Span, Value};

use super::case::CaseContext;
use super::mocks::Mocks;
use super::recorder::Recorder;
use crate::host::deadline::Deadline;
use crate::host::process;
use crate::mock::Call;
use crate::outcome::Message;
use crate::workflow::env::Environment;
use crate::workflow::fixture::EventData;
use crate::workflow::lang::json_schema::{self, Formats};
use crate::workflow::record::{Problem, ProblemKind};

/// The inputs of one stage, and its recorder. What the stage expects is left out on purpose.
pub(in crate::workflow) struct StageContext<'a> {
    pub case: &'a CaseContext<'a>,
    pub event: Event,
    pub event_data: EventData,
    /// The `execution_context` of this stage and those before it.
    pub execution_context: Value,
    pub env: Environment<'a>,
    pub mocks: Mocks<'a>,
    pub recorder: Recorder,
    pub tags: &'a [String],
    pub exclude_tags: &'a [String],
    /// Whether prompts show the pull request or the issue.
    pub has_code_context: bool,
    pub deadline: Deadline,
    pub at: Span,
    github_fault: Option<GithubFault>,
}

impl<'a> StageContext<'a> {
    /// Also sets the case's clock, author and overlay as the stage's fixture says.
    pub fn begin(case: &'a CaseContext<'a>, stage: &'a Stage, execution_context: Value) -> Self {
        let recorder = Recorder::new(&case.runner.options);
        let context = Self {
            case,
            event: stage.event,
            event_data: EventData::new(stage),
            execution_context,
            env: Environment::new(
                &stage.env,
                &case.runner.options,
                &case.suite.env_allowlist,
                case.masks,
            ),
            mocks: Mocks::new(&stage.mocks, case.suite, &recorder),
            recorder,
            tags: &stage.tags,
            exclude_tags: &stage.exclude_tags,
            has_code_context: stage.code_context,
            github_fault: stage.github_fault,
            at: stage.at,
            deadline: Deadline::after(case.runner.time_limit(None)),
        };
        context.apply_fixture(stage);
        context
    }

    fn apply_fixture(&self, stage: &Stage) {
        let state = &self.case.state;
        if let Some(now_ms) = stage.fixture.now_ms {
            state.clock.set(now_ms);
        }
        if let Some(turn) = &stage.turn {
            state.clock.advance(turn.delay_ms);
        }
        let association = self.event_data.pr.get("authorAssociation");
        state.association.replace(association.clone());
        for (path, content) in &stage.fixture.overlay {
            if let Err(error) = self.case.overlay.write(path, content, self.case.masks) {
                let text = format!("cannot write the overlay `{}`: {error}", path.display());
                self.recorder.abort(Message::new(text).at(stage.at));
            }
        }
    }

    /// A call to GitHub, with the arguments that name the repository before `args`.
    pub fn github_call(&self, op: Op, args: &Value) -> Call {
        let mut all = self.event_data.repository();
        all.merge(args);
        Call::new(Provider::Github, op, all)
    }

    /// Records a call to GitHub, which then fails if the stage says so.
    pub fn call_github(&self, op: &Op, args: &Value) -> Result<(), String> {
        self.recorder.call(self.github_call(op.clone(), args));
        let op = op.name();
        match self.github_fault {
            None => Ok(()),
            Some(GithubFault::Status(status)) => {
                Err(format!("GitHub answered {op} with the error {status}"))
            }
            Some(GithubFault::TimeoutMs(ms)) => {
                self.case.state.clock.advance(ms);
                Err(format!("GitHub's {op} timed out after {ms} ms"))
            }
        }
    }

    /// Each way in which `value` does not fit the schema that is written at `at`.
    ///
    /// A schema that cannot be read fails the test. The workflow goes on as if the value fitted.
    pub fn validate(
        &self,
        schema: &Value,
        value: &Value,
        formats: Formats,
        at: Span,
    ) -> Vec<String> {
        for slip in json_schema::slips(schema, formats) {
            self.recorder.warn(Lint::UnknownKey, at, Message::new(slip));
        }
        json_schema::check(schema, value, formats).unwrap_or_else(|error| {
            self.report_uncheckable(Message::new(error.to_string()).at(at));
            Vec::new()
        })
    }

    /// Fails the test in both profiles, whatever the workflow does next.
    pub fn report_uncheckable(&self, message: Message) {
        let problem = Problem::new(ProblemKind::Uncheckable, None, message);
        self.recorder.problem(problem);
    }

    /// Whether a limit, the time limit included, or Ctrl-C has ended the stage.
    pub fn is_aborted(&self) -> bool {
        if self.deadline.has_passed() {
            let text = format!(
                "the run timed out after {} s",
                self.deadline.limit().as_secs_f64()
            );
            self.recorder.abort(Message::new(text).at(self.at));
        } else if process::is_interrupted() {
            self.recorder.abort(Message::new("the run was interrupted"));
        }
        self.recorder.read().aborted.is_some()
    }
}
