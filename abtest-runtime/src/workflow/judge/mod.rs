//! `llm_judge`: a verdict comes from the harness, the recording, or, when asked for, a model.

mod checks;
mod handler;
mod inquiry;
mod subject;
mod verdicts;

use abtest_suite::Lint;
use abtest_suite::workflow::Question;
use inquiry::Inquiry;
use verdicts::Verdict;
pub(super) use verdicts::Verdicts;

use super::assert::Findings;
use super::finished::FinishedStage;
use super::lang::json_schema::{self, Formats};
use crate::outcome::{Check, CheckKind, Message};

/// Adds the checks of each of the stage's questions, and stores the verdicts if the run records.
pub(super) fn ask_all(
    finished: &FinishedStage<'_>,
    verdicts: &Verdicts,
    test: &str,
    findings: &mut Findings<'_>,
) {
    let questions = &finished.stage.expect.questions;
    let mut judge = Judge {
        finished,
        verdicts,
        test,
        used: Vec::new(),
    };
    for question in questions {
        if let Some(key) = &question.api_key {
            finished.masks.add_secret(key);
        }
        for slip in json_schema::slips(&question.schema, Formats::Ignored) {
            findings.warn(Lint::UnknownKey, Message::new(slip).at(question.at));
        }
        match judge.check(question) {
            Ok(checks) => findings.checks.extend(checks),
            Err(failure) => findings.add(Check::error(CheckKind::Judge, failure.at(question.at))),
        }
    }
    let asking = finished.context.options.asking.as_ref();
    if asking.is_some_and(|asking| asking.record) {
        let is_complete = judge.used.len() == questions.len();
        if let Err(failure) = verdicts.store(finished.context, test, judge.used, is_complete) {
            findings.add(Check::error(CheckKind::Judge, failure));
        }
    }
}

/// Answers the questions of one test.
struct Judge<'a> {
    finished: &'a FinishedStage<'a>,
    verdicts: &'a Verdicts,
    test: &'a str,
    /// The verdicts of models so far, recorded or new.
    used: Vec<Verdict>,
}

impl Judge<'_> {
    fn check(&mut self, question: &Question) -> Result<Vec<Check>, Message> {
        let finished = self.finished;
        let subject = subject::text(finished, question)?;
        if let Some(reply) = handler::ask(finished.harness, question, &subject, finished.deadline) {
            let reply = reply?;
            checks::require_verdict(question, &reply)?;
            return Ok(checks::of_reply(question, &reply));
        }
        let verdict = self.verdict(&Inquiry::new(finished, question, subject))?;
        let checks = checks::of_reply(question, &verdict.reply);
        self.used.push(verdict);
        Ok(checks)
    }

    fn verdict(&self, inquiry: &Inquiry<'_>) -> Result<Verdict, Message> {
        let context = self.finished.context;
        let asking = context.options.asking.as_ref();
        inquiry.require_sound_schema()?;
        if asking.is_none_or(|asking| asking.replays())
            && let Some(verdict) = inquiry.recorded(self.verdicts, self.test)?
        {
            return Ok(verdict);
        }
        match asking {
            Some(asking) => inquiry.ask(&*asking.model),
            None => Err(inquiry.unrecorded(self.verdicts, self.test)),
        }
    }
}
