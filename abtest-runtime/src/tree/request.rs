//! What the tree asks at one step.

use abtest_suite::tree::{Answer, NodeId, Step, TreeNode};

/// A step that the walk has reached, with its action.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub id: NodeId,
    pub node: &'a TreeNode,
    pub step: &'a Step,
}

impl Request<'_> {
    /// Whether `target` names this request, by its node or by its own text.
    pub fn is_named(&self, target: &str) -> bool {
        target == &*self.node.name || self.step.reads(target)
    }

    pub fn is_answered_by(&self, answer: &Answer) -> bool {
        answer.reply.kind() == self.step.kind() && self.is_named(&answer.target)
    }
}
