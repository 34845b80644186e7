//! Finds the answer to a request: in the script, a Rust handler, the recording, or an agent.

use abtest_suite::digest::digest;
use abtest_suite::tree::{Answer, Case, Reply, Step, Submit, Suite, TreeNode};
use abtest_suite::{Value, object};

use super::state::State;
use super::{agent, handler};
use crate::driver::Context;
use crate::driver::recording::{Recorded, Recording, RecordingKind};
use crate::harness::CaseHarness;
use crate::host::secrets;
use crate::outcome::Message;

impl Recorded for Value {
    const KIND: RecordingKind = RecordingKind::Answers;
}

#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub node: &'a TreeNode,
    pub step: &'a Step,
}

pub(super) struct Answers<'a> {
    context: &'a Context,
    harness: &'a CaseHarness,
    suite: &'a Suite,
    name: &'a str,
    case: &'a Case,
    /// The scripted entries that are still to come.
    script: &'a [Answer],
    recording: &'a Recording<Value>,
    /// What the file holds for this case, once it has been needed.
    recorded: Option<Vec<Value>>,
    /// The entries that this run has replayed or been given.
    used: Vec<Value>,
    /// Whether the agent has been asked, after which the old entries no longer apply.
    has_asked: bool,
}

impl Request<'_> {
    pub fn kind(&self) -> &'static str {
        if self.step.guard.is_some() {
            "evaluate"
        } else {
            "instruct"
        }
    }

    /// Reflowing the text does not change it.
    fn digest(&self) -> String {
        digest(&self.step.text.split_whitespace().collect::<Vec<_>>())
    }

    fn is_answered_by(&self, answer: &Answer) -> bool {
        matches!(answer.reply, Reply::Guard(_)) == self.step.guard.is_some()
            && (answer.target == self.node.name || self.step.reads(&answer.target))
    }
}

impl<'a> Answers<'a> {
    pub fn new(
        context: &'a Context,
        harness: &'a CaseHarness,
        suite: &'a Suite,
        name: &'a str,
        case: &'a Case,
        recording: &'a Recording<Value>,
    ) -> Self {
        Self {
            context,
            harness,
            suite,
            name,
            case,
            script: &case.script,
            recording,
            recorded: None,
            used: Vec::new(),
            has_asked: false,
        }
    }

    pub fn peek_scripted(&self, request: Request<'_>) -> Option<&'a Answer> {
        self.script
            .first()
            .filter(|answer| request.is_answered_by(answer))
    }

    pub fn take_scripted(&mut self, request: Request<'_>) -> Option<&'a Answer> {
        self.peek_scripted(request)
            .inspect(|_| self.script = &self.script[1..])
    }

    /// How many of the next entries could answer these guards, up to one for each.
    pub fn scripted_guards(&self, node: &TreeNode, guards: &[Step]) -> usize {
        let fits = |answer: &&Answer| {
            guards
                .iter()
                .any(|step| Request { node, step }.is_answered_by(answer))
        };
        self.script
            .iter()
            .take(guards.len())
            .take_while(fits)
            .count()
    }

    /// The answer to a request that the script has none for, and where it came from.
    pub fn find(
        &mut self,
        request: Request<'_>,
        state: &mut State<'_>,
    ) -> Result<(Reply, &'static str), Message> {
        let Request { node, step } = request;
        let global = &self.suite.global;
        if let Some(succeeded) =
            handler::ask(self.context, self.harness, node, step, global, state)?
        {
            let reply = Reply::Work {
                side_effects: Default::default(),
                write: Default::default(),
                files: Default::default(),
                observe: Default::default(),
                submit: if succeeded {
                    Submit::Success
                } else {
                    Submit::Failure
                },
            };
            return Ok((reply, "handler"));
        }
        let asking = self.context.options.asking.as_ref();
        let agent = asking.and_then(|asking| asking.agent.as_ref());
        let replays =
            !self.has_asked && (agent.is_none() || asking.is_some_and(|asking| asking.replays()));
        let position = self.used.len();
        let next = self.recorded()?.get(position).filter(|_| replays).cloned();
        let replayed = next.map(|entry| self.replay(request, &entry).map(|reply| (reply, entry)));
        let (reply, entry, source) = match (replayed, agent) {
            (Some(Ok((reply, entry))), _) => (reply, entry, "recording"),
            (Some(Err(stale)), None) => {
                return Err(stale.at(request.step.at).help(self.record_help()));
            }
            (None, None) => return Err(self.open_request(request)),
            (_, Some(agent)) => {
                let (reply, given) = agent::ask(&**agent, self.suite, self.case, request, state)?;
                let mut entry = object! { request.kind() => request.node.name.as_str(), "digest" => request.digest() };
                entry.merge(&given);
                self.has_asked = true;
                (reply, storable(&entry), "agent")
            }
        };
        self.used.push(entry);
        // Progress is kept as long as it only adds to what was there.
        if self.has_asked
            && self
                .recorded
                .as_ref()
                .is_some_and(|old| self.used.starts_with(old))
        {
            self.store()?;
        }
        Ok((reply, source))
    }

    fn recorded(&mut self) -> Result<&[Value], Message> {
        if self.recorded.is_none() {
            self.recorded = Some(self.recording.entries(self.context, self.name)?);
        }
        Ok(self.recorded.as_deref().unwrap_or_default())
    }

    fn is_recording(&self) -> bool {
        self.context
            .options
            .asking
            .as_ref()
            .is_some_and(|asking| asking.record)
    }

    fn store(&self) -> Result<(), Message> {
        if self.is_recording() {
            self.recording
                .write(self.context, self.name, self.used.clone())
        } else {
            Ok(())
        }
    }

    fn replay(&self, request: Request<'_>, entry: &Value) -> Result<Reply, Message> {
        let (name, mut own) = (&request.node.name, entry.clone());
        let digest = own.make_map().shift_remove("digest").unwrap_or_default();
        let answer = Answer::from_value(&own, &self.suite.fixtures).map_err(|faults| {
            Message::new(format!(
                "the recorded answer for `{name}` no longer fits: {faults}"
            ))
        })?;
        if !request.is_answered_by(&answer) {
            Err(Message::new(format!(
                "`{name}` needs an answer, but the recording goes on with `{}`",
                answer.target
            )))
        } else if digest.text() != request.digest() {
            Err(Message::new(format!(
                "the instruction of `{name}` has changed since its answer was recorded"
            )))
        } else {
            Ok(answer.reply)
        }
    }

    fn record_help(&self) -> String {
        format!(
            "record it with `{} --agent 'COMMAND'`",
            self.context.record_command()
        )
    }

    fn open_request(&self, request: Request<'_>) -> Message {
        let (name, kind) = (Value::from(request.node.name.as_str()), request.kind());
        let rest = if request.step.guard.is_some() {
            "result: true"
        } else {
            "write: {}"
        };
        let entry = match self.suite.is_script {
            true => format!("`steps`:\n  - {{ type: {kind}, name: {name}, {rest} }}"),
            false => format!("`when`:\n  - {{ {kind}: {name}, {rest} }}"),
        };
        let next = self.script.first().map(|next| {
            format!(
                ", but the next entry, on line {}, is for `{}`",
                next.at.line, next.target
            )
        });
        Message::new(format!(
            "`{}` needs an answer{}",
            request.node.name,
            next.unwrap_or_default()
        ))
        .at(request.step.at)
        .detail(format!("{kind}: {}", request.step.text))
        .help(format!("add under {entry}\nor {}", self.record_help()))
    }

    /// An answer that was never asked for means that the run is not the one that the spec describes.
    pub fn finish(&mut self) -> Result<(), Message> {
        if let Some(left) = self.script.first() {
            return Err(Message::new(format!(
                "the entry for `{}` is left over: the run ended without asking for it",
                left.target
            ))
            .at(left.at));
        }
        if self.is_recording() || self.has_asked {
            return self.store();
        }
        let left = self
            .recorded
            .as_ref()
            .and_then(|recorded| recorded.get(self.used.len()));
        left.map_or(Ok(()), |entry| {
            let node = entry
                .get("instruct")
                .defined()
                .unwrap_or(entry.get("evaluate"))
                .text();
            Err(
                Message::new(format!("the recorded answer for `{node}` is left over"))
                    .help(self.record_help()),
            )
        })
    }
}

fn storable(entry: &Value) -> Value {
    let mut json = entry.to_json();
    secrets::of_host().mask(&mut json);
    Value::from_json(&json).unwrap_or_else(|_| entry.clone())
}
