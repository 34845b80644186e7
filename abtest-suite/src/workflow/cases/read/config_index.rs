//! The names in a config that a case may refer to, indexed so that each lookup is quick.

use std::cell::OnceCell;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::calls::Provider;
use crate::loader::Loader;
use crate::workflow::{Step, StepKind, Tool, ToolAction, Workflow, frontend_names};
use crate::yaml::Node;

/// The steps, tools, tags and providers of a suite's workflows.
pub(super) struct ConfigIndex<'w> {
    /// The suite's own workflow.
    pub root: &'w Workflow,
    /// That one, then those that it calls.
    workflows: &'w [Workflow],
    tools: FxHashMap<&'w str, &'w Tool>,
    pub tags: IndexSet<&'w str>,
    /// Those that some step or tool can call.
    providers: FxHashSet<Provider>,
    frontends: Vec<String>,
    known_steps: OnceCell<KnownSteps>,
}

/// What the help for an unknown step draws on.
struct KnownSteps {
    /// The root's steps, and as `caller.child` those of the workflows that it calls.
    names: Vec<String>,
    /// The full name of each such child.
    children: FxHashMap<String, String>,
}

impl<'w> ConfigIndex<'w> {
    pub fn new(workflows: &'w [Workflow], defaults: &Node) -> Option<Self> {
        let root = workflows.first()?;
        let steps = || workflows.iter().flat_map(|workflow| &workflow.steps);
        let tools = || workflows.iter().flat_map(|workflow| &workflow.tools);

        let mut providers: FxHashSet<Provider> =
            steps().flat_map(called_by_step).copied().collect();
        providers.extend(tools().filter_map(called_by_tool));
        let frontends = match defaults.get("frontends") {
            Some(_) => frontend_names(defaults),
            None => root.frontends.clone(),
        };
        let tags = steps().flat_map(|step| &step.tags);
        Some(Self {
            root,
            workflows,
            tools: tools().map(|tool| (tool.name.as_str(), tool)).collect(),
            tags: tags.map(String::as_str).collect(),
            providers,
            frontends,
            known_steps: OnceCell::new(),
        })
    }

    /// The step that a check means by `name`: one of the root's, or `caller.child`.
    pub fn step(&self, name: &str) -> Option<&'w Step> {
        self.step_within(self.root, name, self.root.max_depth)
    }

    /// A step that a mock for `name` answers. Unlike a check, a mock may leave out the callers.
    pub fn mocked_step(&self, name: &str) -> Option<&'w Step> {
        let mut workflows = self.workflows.iter();
        workflows.find_map(|workflow| self.step_within(workflow, name, self.root.max_depth))
    }

    fn step_within(&self, workflow: &'w Workflow, name: &str, depth: usize) -> Option<&'w Step> {
        let named = |name| workflow.steps.get(workflow.step_named(name)?);
        if let Some(step) = named(name) {
            return Some(step);
        }
        let depth = depth.checked_sub(1)?;
        // A name may hold a dot itself, so any of them may be the one after the caller.
        name.match_indices('.').find_map(|(place, dot)| {
            let callee = named(&name[..place])?.callee(self.workflows)?;
            self.step_within(callee, &name[place + dot.len()..], depth)
        })
    }

    pub fn tool(&self, name: &str) -> Option<&'w Tool> {
        self.tools.get(name).copied()
    }

    pub fn can_call(&self, provider: Provider) -> bool {
        self.providers.contains(&provider) || self.has_frontend(provider)
    }

    pub fn has_frontend(&self, provider: Provider) -> bool {
        self.frontends.iter().any(|name| name == provider.name())
    }

    /// The help line for a name that a check uses, and that no step has.
    pub fn help_for_step(&self, loader: &mut Loader<'_>, name: &str) -> String {
        if self.tool(name).is_some() {
            return "it is a tool: count its calls with `provider: command` or `provider: http`"
                .to_owned();
        }
        match self.known_steps().children.get(name) {
            Some(full_name) => format!("did you mean `{full_name}`?"),
            None => loader.suggest(name, self.step_names()),
        }
    }

    /// The help line for a name that a mock uses, and that no step or tool has.
    pub fn help_for_mock(&self, loader: &mut Loader<'_>, name: &str) -> String {
        let tools = self.workflows.iter().flat_map(|workflow| &workflow.tools);
        let tools = tools.map(|tool| tool.name.as_str());
        loader.suggest(name, self.step_names().chain(tools))
    }

    fn step_names(&self) -> impl Iterator<Item = &str> {
        self.known_steps().names.iter().map(String::as_str)
    }

    fn known_steps(&self) -> &KnownSteps {
        self.known_steps.get_or_init(|| self.list_steps())
    }

    fn list_steps(&self) -> KnownSteps {
        let callers = &self.root.steps;
        let mut names: Vec<String> = callers.iter().map(|step| step.name.to_string()).collect();
        let mut children = FxHashMap::default();
        for caller in callers {
            let Some(callee) = caller.callee(self.workflows) else {
                continue;
            };
            for child in &callee.steps {
                let full_name = format!("{}.{}", caller.name, child.name);
                names.push(full_name.clone());
                children.entry(child.name.to_string()).or_insert(full_name);
            }
        }
        KnownSteps { names, children }
    }
}

fn called_by_step(step: &Step) -> &'static [Provider] {
    match &step.kind {
        StepKind::Github(_) => &[Provider::Github],
        StepKind::Http(_) => &[Provider::Http],
        StepKind::Command(_) => &[Provider::Command],
        StepKind::Script(script) => match (script.enable_bash, script.enable_fetch) {
            (true, true) => &[Provider::Command, Provider::Http],
            (true, false) => &[Provider::Command],
            (false, true) => &[Provider::Http],
            (false, false) => &[],
        },
        _ => &[],
    }
}

fn called_by_tool(tool: &Tool) -> Option<Provider> {
    match tool.action {
        ToolAction::Shell { .. } => Some(Provider::Command),
        ToolAction::Request { .. } => Some(Provider::Http),
        ToolAction::Other => None,
    }
}
