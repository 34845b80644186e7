//! Reads the top level of one config.

use super::{ConfigReader, Surroundings};
use crate::workflow::config::graph::check_for_cycle;
use crate::workflow::{
    Form, Input, Output, OutputValue, Step, Workflow, frontend_names, variables,
};
use crate::yaml::Node;

const DEFAULT_LOOPS: u64 = 10;
const DEFAULT_DEPTH: u64 = 3;
/// Deeper nesting would put the stack at risk.
const DEEPEST: u64 = 32;

impl ConfigReader<'_, '_> {
    pub(super) fn workflow(&mut self, config: &Node, is_root: bool) -> Workflow {
        if config.get("id").is_some() && config.get("name").is_none() {
            let text = "missing required key `name` in a workflow with an `id`";
            self.loader.error(config.at, text);
        }
        if is_root {
            self.warn_of_refused_config(config);
        }
        let steps = self.steps(config, is_root);
        let outputs = config.items_of("outputs").iter();
        let outputs = outputs.filter_map(|output| self.output(output)).collect();
        let tools = config.entries_of("tools").iter();
        let tools = tools.flat_map(|tool| self.tools(tool)).collect();

        let setting = |section: &str, key: &str| config.get(section)?.get(key);
        let number = |section, key| setting(section, key)?.as_u64();
        let is_enabled =
            |key| setting("output", key).and_then(|it| it.bool_of("enabled")) != Some(false);
        let max_depth = number("limits", "max_workflow_depth").unwrap_or(DEFAULT_DEPTH);
        let namespace = setting("memory", "namespace").and_then(Node::text);
        let mut workflow = Workflow {
            id: config.string_of("id"),
            at: config.at,
            steps,
            order: Vec::new(),
            by_name: Vec::new(),
            inputs: config.items_of("inputs").iter().filter_map(input).collect(),
            outputs,
            tools,
            env: variables(config),
            fail_if: self.conditions_of(config, "fail_if").pop(),
            max_loops: number("routing", "max_loops").unwrap_or(DEFAULT_LOOPS),
            max_depth: max_depth.min(DEEPEST) as usize,
            memory_namespace: namespace.unwrap_or("default").to_owned(),
            comments: is_enabled("pr_comment"),
            check_runs: is_enabled("github_checks"),
            frontends: frontend_names(config),
            differs_from_visor: self.differs_from_visor,
        };
        workflow.link();
        check_for_cycle(self.loader, &workflow);
        workflow
    }

    fn steps(&mut self, config: &Node, is_root: bool) -> Vec<Step> {
        let entries = config.entries_of("steps");
        if entries.is_empty() {
            let help = "add `steps`, or name a config that has them in `extends`";
            self.loader
                .error(config.at, "the workflow has no steps")
                .help(help);
        }
        let around = Surroundings {
            config,
            names: entries.iter().map(|entry| &*entry.key).collect(),
            is_root,
        };
        entries
            .iter()
            .map(|entry| self.step(entry, &around))
            .collect()
    }

    fn output(&mut self, node: &Node) -> Option<Output> {
        let value = if let Some(script) = self.snippet_of(node, "value_js", Form::Value) {
            OutputValue::Script(script)
        } else if let Some(template) = self.template_of(node, "value") {
            OutputValue::Template(template)
        } else {
            self.loader
                .error(node.at, "an output needs `value` or `value_js`");
            return None;
        };
        let name = node.string_of("name")?;
        Some(Output { name, value })
    }
}

fn input(node: &Node) -> Option<Input> {
    let default = node.value_of("default");
    Some(Input {
        name: node.string_of("name")?,
        at: node.get("schema").unwrap_or(node).at,
        schema: node.value_of("schema"),
        required: node.bool_of("required") != Some(false) && default.is_undefined(),
        default,
    })
}
