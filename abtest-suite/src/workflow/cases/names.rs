//! Checks the step names that a case uses.

use super::reader::Reader;
use crate::workflow::{StepKind, Workflow};
use crate::yaml::Node;
use crate::{Span, suggest};

/// Whether `name` is a step of `workflow`, or `caller.child` for a workflow that it calls.
fn exists(name: &str, workflow: &Workflow, workflows: &[Workflow], depth: usize) -> bool {
    workflow
        .steps
        .iter()
        .any(|step| match name.strip_prefix(&*step.name) {
            Some("") => true,
            Some(rest) => rest
                .strip_prefix('.')
                .zip(step.callee(workflows))
                .is_some_and(|(child, callee)| {
                    depth > 0 && exists(child, callee, workflows, depth - 1)
                }),
            None => false,
        })
}

impl Reader<'_, '_> {
    /// The name in `node`, which is reported if no step has it.
    pub fn step_name(&mut self, node: &Node) -> String {
        let name = node.text().unwrap_or_default();
        if !self.tool_calls.contains(name) {
            self.check_step(name, node.at, false);
        }
        name.to_owned()
    }

    pub fn asks_a_person(&self, name: &str) -> bool {
        let mut steps = self
            .workflows
            .unwrap_or_default()
            .iter()
            .flat_map(|workflow| &workflow.steps);
        steps.any(|step| step.goes_by(name) && matches!(step.kind, StepKind::HumanInput(_)))
    }

    /// With `anywhere`, the step of a called workflow may go by its own name.
    pub fn check_step(&mut self, name: &str, at: Span, anywhere: bool) {
        let Some(workflows @ [root, ..]) = self.workflows else {
            return;
        };
        let starts = if anywhere { workflows } else { &workflows[..1] };
        if starts
            .iter()
            .any(|workflow| exists(name, workflow, workflows, root.max_depth))
        {
            return;
        }
        let mut names: Vec<String> = root
            .steps
            .iter()
            .map(|step| step.name.to_string())
            .collect();
        for step in &root.steps {
            let children = step
                .callee(workflows)
                .into_iter()
                .flat_map(|callee| &callee.steps);
            names.extend(children.map(|child| format!("{}.{}", step.name, child.name)));
        }
        let nested = names
            .iter()
            .find(|known| known.ends_with(&format!(".{name}")));
        let help = match nested {
            Some(nested) => format!("did you mean `{nested}`?"),
            None => suggest::help(name, names.iter().map(String::as_str)),
        };
        self.loader
            .report(self.severity, at, format!("unknown step `{name}`"))
            .help(help);
    }
}
