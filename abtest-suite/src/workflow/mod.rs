//! Workflow suites: a config in Visor's format, and cases that fire events at it.

mod cases;
mod coerce;
mod config;
mod event;
pub mod liquid;
mod rules;
mod snippet;

use serde::{Deserialize, Serialize};

pub use cases::*;
pub use config::keys::DOCUMENT;
pub use config::*;
pub use event::Event;
pub use liquid::Template;
pub use rules::{Difference, Profile, Rules};
pub use snippet::{Form, Mention, Parser, Snippet};

use crate::case::{Parts, allowed_lints};
use crate::loader::Loader;
use crate::yaml::Node;
use crate::{Compat, Schedule};

/// What the cases of a workflow suite share.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Suite {
    pub profile: Profile,
    /// The suite's own workflow, then those that it calls.
    pub workflows: Vec<Workflow>,
    pub before_all: Option<Hook>,
    pub after_all: Option<Hook>,
    pub before_each: Option<Hook>,
    pub after_each: Option<Hook>,
    pub prompt_max_chars: Option<usize>,
    pub env_allowlist: Vec<String>,
    /// From `tests.defaults`, else the config.
    pub frontends: Vec<String>,
    pub fail_on_unexpected_calls: bool,
    /// Whether any case has an `llm_judge` question.
    pub asks_judge: bool,
}

pub(crate) fn read(loader: &mut Loader<'_>, document: &Node) -> Option<Parts<Suite, Case>> {
    let tests = document.get("tests")?;
    let none = Node::map(tests.at, Vec::new());
    let defaults = tests.get("defaults").unwrap_or(&none);
    loader.allow(allowed_lints(tests));
    loader.allow(allowed_lints(defaults));
    let compat = loader
        .options
        .compat
        .or_else(|| defaults.text_of("compat")?.parse().ok());
    let profile = if compat == Some(Compat::Visor) {
        Profile::Visor
    } else {
        Profile::Documented
    };

    let workflows = config::read(loader, document, profile);
    let cases = cases::read(loader, tests, defaults, profile, workflows.as_deref());
    let workflows = workflows?;
    let hook = |name| Hook::read(tests.get("hooks")?.get(name)?);
    let suite = Suite {
        profile,
        before_all: hook("before_all"),
        after_all: hook("after_all"),
        before_each: hook("before_each"),
        after_each: hook("after_each"),
        prompt_max_chars: defaults
            .u64_of("prompt_max_chars")
            .map(|most| most as usize),
        env_allowlist: defaults.strings_of("env_allowlist"),
        frontends: match defaults.get("frontends") {
            Some(_) => frontend_names(defaults),
            None => workflows.first()?.frontends.clone(),
        },
        fail_on_unexpected_calls: !profile.rules().ignores_unexpected_calls
            && defaults.bool_of("fail_on_unexpected_calls") == Some(true),
        asks_judge: cases.iter().any(|case| asks_judge(&case.body)),
        workflows,
    };
    let exclusive = !tests.entries_of("hooks").is_empty();
    let schedule = match (
        defaults.u64_of("max_parallel"),
        defaults.bool_of("parallel"),
    ) {
        (Some(most), _) => Schedule::AtMost(most as usize),
        (None, parallel) if parallel.unwrap_or(!exclusive) => Schedule::Parallel,
        (None, _) => Schedule::AtMost(1),
    };
    Some(Parts {
        shared: suite,
        schedule,
        exclusive,
        cases,
    })
}

fn asks_judge(case: &Case) -> bool {
    let mut stages = case.stages.iter();
    stages.any(|stage| !stage.expect.questions.is_empty())
}

/// The entries of a node's `env`.
fn variables(node: &Node) -> Vec<(String, String)> {
    let text = |value: &Node| value.text().unwrap_or_default().to_owned();
    node.entries_of("env")
        .iter()
        .map(|entry| (entry.key.to_string(), text(&entry.value)))
        .collect()
}

fn frontend_names(node: &Node) -> Vec<String> {
    let name = |item: &Node| item.string_of("name").or(item.text().map(str::to_owned));
    node.items_of("frontends").iter().filter_map(name).collect()
}
