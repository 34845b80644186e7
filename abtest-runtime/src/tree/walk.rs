//! Ticks the tree from its root to its end.

use abtest_suite::Lint;
use abtest_suite::tree::{NodeId, NodeKind, Reply, Step, Submit, Suite, TreeNode};

use super::answers::{Answers, Request};
use super::state::State;
use crate::outcome::{Message, NodeState, Warning};

/// How often a step may answer `running` in a row.
const MOST_RUNNING: usize = 100;
/// Retries multiply with each level, so a run as a whole has a limit too.
const MOST_TICKS: usize = 1_000_000;

pub(super) struct Walk<'a> {
    pub suite: &'a Suite,
    pub state: State<'a>,
    answers: Answers<'a>,
    pub states: Vec<NodeState>,
    pub retries: Vec<u64>,
    /// The actions visited, in order.
    pub path: Vec<NodeId>,
    pub events: Vec<Event<'a>>,
    pub warnings: Vec<Warning>,
    ticks: usize,
}

/// One request and its answer.
pub(super) struct Event<'a> {
    pub node: &'a TreeNode,
    pub step: Option<&'a Step>,
    pub submit: Submit,
    pub source: &'static str,
    pub remark: Option<String>,
}

impl<'a> Walk<'a> {
    pub fn new(suite: &'a Suite, answers: Answers<'a>) -> Self {
        let count = suite.tree.nodes.len();
        let (path, events, warnings) = Default::default();
        let (states, retries) = (vec![NodeState::Unreached; count], vec![0; count]);
        Self {
            suite,
            state: State::new(suite),
            answers,
            states,
            retries,
            path,
            events,
            warnings,
            ticks: 0,
        }
    }

    /// Whether the tree succeeded. An error means that it could not be walked to its end.
    pub fn run(&mut self) -> Result<bool, Message> {
        let succeeded = self.tick(0)?;
        self.answers.finish()?;
        Ok(succeeded)
    }

    fn tick(&mut self, id: NodeId) -> Result<bool, Message> {
        let node = &self.suite.tree.nodes[id];
        loop {
            self.ticks += 1;
            if self.ticks > MOST_TICKS {
                return Err(Message::new(format!(
                    "the run is past the limit of {MOST_TICKS} visits, at `{}`",
                    node.name
                ))
                .at(node.at));
            }
            // It stays failed if the walk ends inside it.
            self.states[id] = NodeState::Failed;
            if self.attempt(id, node)? {
                self.states[id] = NodeState::Succeeded;
                return Ok(true);
            }
            if self.retries[id] >= node.retries {
                return Ok(false);
            }
            self.retries[id] += 1;
        }
    }

    fn attempt(&mut self, id: NodeId, node: &'a TreeNode) -> Result<bool, Message> {
        let ends_on = match &node.kind {
            NodeKind::Action(steps) => {
                self.path.push(id);
                return self.act(node, steps);
            }
            NodeKind::Cycle => {
                let remark = "the `$ref` is cyclic, so it fails".to_owned();
                if !self
                    .warnings
                    .iter()
                    .any(|warning| warning.message.at == Some(node.at))
                {
                    self.warnings.push(Warning {
                        lint: Lint::CyclicRef,
                        message: Message::new(&remark).at(node.at),
                    });
                }
                self.events.push(Event {
                    node,
                    step: None,
                    submit: Submit::Failure,
                    source: "tree",
                    remark: Some(remark),
                });
                return Ok(false);
            }
            NodeKind::Selector => true,
            NodeKind::Sequence | NodeKind::Parallel => false,
        };
        for &child in &node.children {
            if self.tick(child)? == ends_on {
                return Ok(ends_on);
            }
        }
        Ok(!ends_on)
    }

    fn act(&mut self, node: &'a TreeNode, steps: &'a [Step]) -> Result<bool, Message> {
        for run in steps.chunk_by(|a, b| a.guard.is_some() && b.guard.is_some()) {
            let holds = if run[0].guard.is_some() {
                self.guards(node, run)?
            } else {
                self.instruct(node, &run[0])?
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn note(
        &mut self,
        Request { node, step }: Request<'a>,
        reply: &Reply,
        source: &'static str,
    ) -> Result<Submit, Message> {
        let (submit, remark) = self.state.apply(reply)?;
        self.events.push(Event {
            node,
            step: Some(step),
            submit,
            source,
            remark,
        });
        Ok(submit)
    }

    fn instruct(&mut self, node: &'a TreeNode, step: &'a Step) -> Result<bool, Message> {
        let request = Request { node, step };
        for _ in 0..MOST_RUNNING {
            let (reply, source) = match self.answers.take_scripted(request) {
                Some(answer) => (answer.reply.clone(), "script"),
                None => self.answers.find(request, &mut self.state)?,
            };
            match self.note(request, &reply, source)? {
                Submit::Running => {}
                submit => return Ok(submit == Submit::Success),
            }
        }
        Err(Message::new(format!(
            "`{}` is still running after {MOST_RUNNING} answers",
            node.name
        ))
        .at(step.at))
    }

    /// Consecutive guards, which share the entries that name their node.
    fn guards(&mut self, node: &'a TreeNode, guards: &'a [Step]) -> Result<bool, Message> {
        let decide = |step: &Step| {
            step.guard
                .as_ref()?
                .decide(&self.state.local, &self.suite.global)
        };
        let decided: Vec<Option<bool>> = guards.iter().map(decide).collect();
        let each_has_one = self.answers.scripted_guards(node, guards) == guards.len();
        for (index, step) in guards.iter().enumerate() {
            let request = Request { node, step };
            // The guards that may still be reached after this one.
            let later = if decided[index] == Some(false) {
                &[][..]
            } else {
                &decided[index + 1..]
            };
            let is_meant = |answer: &&abtest_suite::tree::Answer| {
                let spare = self.answers.scripted_guards(node, &guards[index..])
                    > later.iter().filter(|own| own.is_none()).count();
                let agrees =
                    matches!(answer.reply, Reply::Guard(result) if Some(result) == decided[index]);
                each_has_one
                    || step.reads(&answer.target)
                    || decided[index].is_none()
                    || (spare && (agrees || later.is_empty()))
            };
            let scripted = self
                .answers
                .peek_scripted(request)
                .filter(is_meant)
                .and_then(|_| self.answers.take_scripted(request));
            let (reply, source) = match (scripted, decided[index]) {
                (Some(answer), Some(holds)) if !matches!(answer.reply, Reply::Guard(result) if result == holds) =>
                {
                    let text = format!(
                        "the script says that this guard of `{}` is {}, but the state makes it {holds}",
                        node.name, !holds
                    );
                    let message = Message::new(text).at(answer.at).detail(&step.text);
                    if !self.suite.is_script {
                        return Err(message);
                    }
                    self.warnings.push(Warning {
                        lint: Lint::ContradictedGuard,
                        message,
                    });
                    (answer.reply.clone(), "script")
                }
                (Some(answer), None) => (answer.reply.clone(), "script"),
                (_, Some(holds)) => (Reply::Guard(holds), "state"),
                (None, None) => self.answers.find(request, &mut self.state)?,
            };
            if self.note(request, &reply, source)? != Submit::Success {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
