//! Finds the answer to a request that the spec leaves open: from a handler, the recording or an agent.

mod replay;

use abtest_suite::Value;
use abtest_suite::tree::{Answer, Case, Reply, SpecShape, StepKind};
use replay::Replay;

use super::folder::Folder;
use super::record::{Record, Source};
use super::recorded::{RecordedAnswer, Seen};
use super::request::Request;
use super::{agent, handler};
use crate::driver::Context;
use crate::driver::recording::Recording;
use crate::harness::CaseHarness;
use crate::host::ask::Agent;
use crate::outcome::{Message, Obstacle};

/// A reply and who gave it, or `None` if nobody has one.
type Found = Result<Option<(Reply, Source)>, Message>;

/// Those who may answer for one scenario.
pub(super) struct Answers<'a> {
    context: &'a Context,
    harness: &'a CaseHarness,
    case: &'a Case,
    replay: Replay<'a>,
    /// Without one, the run is offline.
    agent: Option<&'a dyn Agent>,
}

impl<'a> Answers<'a> {
    pub fn new(
        context: &'a Context,
        harness: &'a CaseHarness,
        recording: &'a Recording<RecordedAnswer>,
        test: &'a str,
        case: &'a Case,
    ) -> Self {
        let asking = context.options.asking.as_ref();
        Self {
            context,
            harness,
            case,
            replay: Replay::new(context, recording, test),
            agent: asking.and_then(|asking| asking.agent.as_deref()),
        }
    }

    pub fn find(
        &mut self,
        request: Request<'_>,
        record: &Record<'_>,
        folder: &mut Folder<'_>,
    ) -> Found {
        match handler::ask(self.context, self.harness, request, record, folder)? {
            Some(reply) => Ok(Some((reply, Source::Handler))),
            None => self.replay_or_ask(request, record, folder),
        }
    }

    /// As [`Answers::find`], for a request that can do without, and that a recording may lack.
    pub fn offered(
        &mut self,
        request: Request<'_>,
        record: &Record<'_>,
        folder: &mut Folder<'_>,
    ) -> Found {
        if let Some(reply) = handler::ask(self.context, self.harness, request, record, folder)? {
            return Ok(Some((reply, Source::Handler)));
        }
        let is_recorded = self
            .replay
            .candidates()?
            .iter()
            .any(|next| next.is_for(request));
        if !is_recorded && self.agent.is_none() {
            return Ok(None);
        }
        self.replay_or_ask(request, record, folder)
    }

    fn replay_or_ask(
        &mut self,
        request: Request<'_>,
        record: &Record<'_>,
        folder: &mut Folder<'_>,
    ) -> Found {
        let seen = Seen::now(self.case, record, folder);
        let mut stale = None;
        for recorded in self.replay.candidates()? {
            match recorded.replay(request, record, &seen) {
                Ok(reply) => {
                    recorded.folder.apply(folder)?;
                    self.replay.advance(recorded);
                    return Ok(Some((reply, Source::Recording)));
                }
                Err(reason) => stale = Some(reason),
            }
        }
        let Some(agent) = self.agent else {
            let advised = |reason: Message| {
                reason
                    .at(request.step.at)
                    .help(self.record_help())
                    .caused_by(Obstacle::StaleRecording)
            };
            return stale.map_or(Ok(None), |reason| Err(advised(reason)));
        };
        let answered = agent::ask(agent, self.case, request, record, folder)?;
        // As it will be replayed, so that this run's verdict is that of the replay.
        answered.changes.apply(folder)?;
        self.replay.add(RecordedAnswer::new(
            request,
            answered.entry,
            seen,
            answered.changes,
        ))?;
        Ok(Some((answered.reply, Source::Agent)))
    }

    /// Stores the recording, or fails if the one that was replayed goes on.
    pub fn finish(&mut self) -> Result<(), Message> {
        match self.replay.finish()? {
            Some(left) => {
                let text = format!("the recorded answer for `{}` is left over", left.target());
                Err(Message::new(text)
                    .help(self.record_help())
                    .caused_by(Obstacle::StaleRecording))
            }
            None => Ok(()),
        }
    }

    /// Says how to answer `request`. `next` is the entry that the script would go on with.
    pub fn needs_an_answer(
        &self,
        request: Request<'_>,
        shape: SpecShape,
        next: Option<&Answer>,
    ) -> Message {
        let kind = request.step.kind();
        let name = Value::from(request.node.name.clone());
        let reply = match kind {
            StepKind::Evaluate => "result: true",
            StepKind::Instruct => "write: {}",
        };
        let entry = match shape {
            SpecShape::Script => format!("`steps`:\n  - {{ type: {kind}, name: {name}, {reply} }}"),
            SpecShape::Scenarios => format!("`when`:\n  - {{ {kind}: {name}, {reply} }}"),
        };
        let mut text = format!("`{}` needs an answer", request.node.name);
        if let Some(Answer { at, target, .. }) = next {
            text += &format!(
                ", but the next entry, on line {}, is for `{target}`",
                at.line
            );
        }
        Message::new(text)
            .at(request.step.at)
            .detail(format!("{kind}: {}", request.step.text))
            .help(format!("add under {entry}\nor {}", self.record_help()))
            .caused_by(Obstacle::UnscriptedRequest)
    }

    fn record_help(&self) -> String {
        format!(
            "record it with `{} --agent 'COMMAND'`",
            self.context.record_command()
        )
    }
}
