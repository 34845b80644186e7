//! Checks the names by which a spec speaks of the tree's nodes and steps.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::answer::Answer;
use super::nodes::{NodeId, NodeKind, Step, StepKind, Tree};
use crate::Span;
use crate::loader::Loader;

/// A tree, indexed so that no name in a spec costs a scan of it.
pub(super) struct Targets<'t> {
    pub tree: &'t Tree,
    /// The name of each action, with each kind of step that it has.
    actions: FxHashSet<(&'t str, StepKind)>,
    /// The text of each step, reflowed. Most specs never name a step so.
    texts: OnceCell<FxHashSet<(String, StepKind)>>,
}

impl<'t> Targets<'t> {
    pub fn new(tree: &'t Tree) -> Self {
        let mut actions = FxHashSet::default();
        for kind in [StepKind::Evaluate, StepKind::Instruct] {
            let has_one = |steps: &Vec<Step>| steps.iter().any(|step| step.kind() == kind);
            let with_this_kind: Vec<bool> = tree.actions.iter().map(has_one).collect();
            for node in &tree.nodes {
                if matches!(node.kind, NodeKind::Action(action) if with_this_kind[action]) {
                    actions.insert((&*node.name, kind));
                }
            }
        }
        Self {
            tree,
            actions,
            texts: OnceCell::new(),
        }
    }

    /// Reports an answer that no step of the tree could ask for.
    pub fn check(&self, loader: &mut Loader<'_>, answer: &Answer) {
        let name = answer.target.as_str();
        let kind = answer.reply.kind();
        if self.actions.contains(&(name, kind)) || self.has_step(name, kind) {
            return;
        }
        if self.tree.named(name).next().is_some() {
            loader.error(answer.at, format!("the node `{name}` has no `{kind}` step"));
        } else {
            self.report_unknown(loader, name, answer.at);
        }
    }

    fn has_step(&self, text: &str, kind: StepKind) -> bool {
        let texts = self.texts.get_or_init(|| {
            let steps = self.tree.steps();
            steps
                .map(|step| (Step::reflowed(&step.text), step.kind()))
                .collect()
        });
        texts.contains(&(Step::reflowed(text), kind))
    }

    /// The node at a name or at child indexes. Of several with one name, the one that has retries.
    pub fn retrying(&self, loader: &mut Loader<'_>, name: &str, at: Span) -> Option<NodeId> {
        let tree = self.tree;
        let mut retrying = tree.named(name).filter(|&id| tree.nodes[id].retries > 0);
        let first = retrying.next();
        if retrying.next().is_some() {
            loader
                .error(at, format!("several nodes are named `{name}`"))
                .help("give its child indexes, such as \"1.0\"");
        }
        let id = first.or(tree.named(name).next()).or(tree.at_indexes(name));
        if id.is_none() {
            self.report_unknown(loader, name, at);
        }
        id
    }

    fn report_unknown(&self, loader: &mut Loader<'_>, name: &str, at: Span) {
        let help = loader.suggest(name, self.tree.names());
        loader
            .error(at, format!("unknown node `{name}`"))
            .help(help);
    }
}
