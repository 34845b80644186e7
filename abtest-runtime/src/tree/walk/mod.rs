//! Ticks the tree from its root to its end.

mod guards;
mod replies;
mod script;

use abtest_suite::Lint;
use abtest_suite::tree::{Answer, NodeId, NodeKind, Step, StepKind, Submit, TreeNode};
use script::{GuardEntries, Script};

use super::answers::Answers;
use super::folder::Folder;
use super::record::{Ending, Event, Record, Source};
use super::request::Request;
use crate::outcome::{Message, NodeState};

/// How often a step may answer `running` in a row.
const MOST_RUNNING: usize = 100;
/// Retries multiply with each level, so a run as a whole has limits too.
const MOST_VISITS: usize = 1_000_000;
const MOST_STEPS: usize = 2_000_000;

/// One run of a tree, which fills in a record.
pub(super) struct Walk<'w, 'a> {
    record: &'w mut Record<'a>,
    folder: &'w mut Folder<'a>,
    script: Script<'a>,
    /// For the requests that neither the script nor the state answers.
    answers: Answers<'w>,
    visits: usize,
}

impl<'w, 'a> Walk<'w, 'a> {
    pub fn new(
        record: &'w mut Record<'a>,
        folder: &'w mut Folder<'a>,
        script: &'a [Answer],
        answers: Answers<'w>,
    ) -> Self {
        Self {
            record,
            folder,
            script: Script::new(script),
            answers,
            visits: 0,
        }
    }

    /// An error means that the tree could not be walked to its end.
    pub fn run(mut self) -> Result<Ending, Message> {
        let succeeded = self.tick(0)?;
        self.script.finish()?;
        self.answers.finish()?;
        Ok(if succeeded {
            Ending::Done
        } else {
            Ending::Failure
        })
    }

    /// Whether the node succeeds, within its retries.
    fn tick(&mut self, id: NodeId) -> Result<bool, Message> {
        let node = &self.record.suite.tree.nodes[id];
        loop {
            self.visits += 1;
            if self.visits > MOST_VISITS {
                return Err(past_the_limit(MOST_VISITS, "visits", node));
            }
            // It stays failed if the walk ends inside it.
            self.record.states[id] = NodeState::Failed;
            if self.attempt(id, node)? {
                self.record.states[id] = NodeState::Succeeded;
                return Ok(true);
            }
            if self.record.retries[id] >= node.retries {
                return Ok(false);
            }
            self.record.retries[id] += 1;
        }
    }

    fn attempt(&mut self, id: NodeId, node: &'a TreeNode) -> Result<bool, Message> {
        match node.kind {
            NodeKind::Action(action) => self.act(id, node, &self.record.suite.tree.actions[action]),
            NodeKind::Selector => self.until_a_child_gives(true, node),
            NodeKind::Sequence | NodeKind::Parallel => self.until_a_child_gives(false, node),
            NodeKind::Cycle => {
                let warning = || Message::new("the `$ref` is cyclic, so it fails");
                self.record.warn(Lint::CyclicRef, node.at, warning);
                self.record.events.push(Event {
                    node,
                    step: None,
                    submit: Submit::Failure,
                    source: Source::Tree,
                    missing_fixture: None,
                });
                Ok(false)
            }
        }
    }

    fn until_a_child_gives(&mut self, result: bool, node: &TreeNode) -> Result<bool, Message> {
        for &child in &node.children {
            if self.tick(child)? == result {
                return Ok(result);
            }
        }
        Ok(!result)
    }

    fn act(&mut self, id: NodeId, node: &'a TreeNode, steps: &'a [Step]) -> Result<bool, Message> {
        self.record.path.push(id);
        // Consecutive guards share the entries that name their node.
        let mut shared: Option<GuardEntries> = None;
        for (index, step) in steps.iter().enumerate() {
            if self.record.events.len() >= MOST_STEPS {
                return Err(past_the_limit(MOST_STEPS, "steps", node));
            }
            let request = Request { id, node, step };
            let submit = match step.kind() {
                StepKind::Instruct => {
                    shared = None;
                    self.instruct(request)?
                }
                StepKind::Evaluate => {
                    let entries = shared.get_or_insert_with(|| {
                        self.script
                            .guard_entries(node, &steps[index..], |guard| self.decide(guard))
                    });
                    let decision = self.decide(step);
                    let scripted = self.script.take_for_guard(request, decision, entries);
                    self.evaluate(request, decision, scripted)?
                }
            };
            if submit != Submit::Success {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn instruct(&mut self, request: Request<'a>) -> Result<Submit, Message> {
        for _ in 0..MOST_RUNNING {
            let submit = match self.script.take(request) {
                Some(answer) => self.apply(request, &answer.reply, Source::Script, answer.at)?,
                None => self.ask(request)?,
            };
            if submit != Submit::Running {
                return Ok(submit);
            }
        }
        let name = &request.node.name;
        let text = format!("`{name}` is still running after {MOST_RUNNING} answers");
        Err(Message::new(text).at(request.step.at))
    }

    fn ask(&mut self, request: Request<'a>) -> Result<Submit, Message> {
        match self.answers.find(request, self.record, self.folder)? {
            Some((reply, source)) => self.apply(request, &reply, source, request.step.at),
            None => Err(self.answers.needs_an_answer(
                request,
                self.record.suite.shape,
                self.script.next(),
            )),
        }
    }
}

fn past_the_limit(most: usize, what: &str, node: &TreeNode) -> Message {
    let text = format!(
        "the run is past the limit of {most} {what}, at `{}`",
        node.name
    );
    Message::new(text).at(node.at)
}
