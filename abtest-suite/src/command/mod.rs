//! Command suites: shell commands, with the exit codes and output that they should give.

mod absent;
mod expectations;
mod files;
mod folded;
mod fragments;
mod function;
mod keys;
mod mocking;
mod reference;
mod step;
mod substitutions;
mod test;
mod text;
mod values;
mod variables;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

pub use expectations::{Expectations, ExpectedOutput, OutputCheck, Stream, is_all_wildcards};
pub use files::{ExpectedFile, FileCheck, FileContent, GivenFile};
use fragments::Fragments;
pub use function::Function;
pub use keys::DOCUMENT;
pub use mocking::Mocking;
pub use step::{Action, Inputs, Step};
pub use substitutions::Substitutions;
use test::TestReader;
pub use test::{Case, reason_from_variable};
pub use text::{Origin, Text};
pub use values::{ValueCheck, without_block_newline};
pub use variables::Literals;
use variables::Variables;

use crate::case::{self, Parts};
use crate::loader::Loader;
use crate::yaml::Node;
use crate::{Schedule, table};

/// What the tests of a command suite share.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Suite {
    /// Whether this is a released bashi file, whose hooks and output checks mean other things.
    pub is_bashi: bool,
    pub before_all: Option<Hook>,
    pub after_all: Option<Hook>,
    pub before_each: Option<Hook>,
    pub after_each: Option<Hook>,
    /// The suite's variables, for masking those whose names look secret.
    pub variables: Vec<(String, Text)>,
    /// The functions of the harness that its tests call.
    pub functions: BTreeSet<String>,
}

/// A script that runs before or after the tests.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Hook {
    /// Its key in the file.
    pub name: String,
    pub script: Text,
}

impl Suite {
    /// Whether a hook runs once, before or after all the tests.
    pub fn has_suite_hooks(&self) -> bool {
        self.before_all.is_some() || self.after_all.is_some()
    }

    /// The hooks that it has.
    pub fn hooks(&self) -> impl Iterator<Item = &Hook> {
        let hooks = [
            &self.before_all,
            &self.before_each,
            &self.after_each,
            &self.after_all,
        ];
        hooks.into_iter().flatten()
    }
}

pub(crate) fn read(loader: &mut Loader<'_>, document: &Node) -> Option<Parts<Suite, Case>> {
    DOCUMENT.check(loader, document);
    let mut variables = Variables::new(loader, document);
    let mut suite = read_hooks(loader, &mut variables, document);
    let cases = read_tests(loader, &mut variables, document, suite.is_bashi)?;
    // Those in use have been read. Beside a table, the others may be waiting for a row's keys.
    if cases.iter().all(|case| case.row.is_none()) {
        for fragment in document.entries_of("fragments") {
            variables.check_all(loader, &fragment.value);
        }
    }
    suite.variables = variables.into_list();
    for step in cases.iter().flat_map(|case| &case.body.steps) {
        if let Action::Function(function) = &step.action {
            suite.functions.insert(function.name.value.clone());
        }
    }

    let schedule = match document.bool_of("parallel") {
        Some(false) => Schedule::Ordered,
        None if suite.hooks().next().is_some() => Schedule::AtMost(1),
        _ => Schedule::Parallel,
    };
    Some(Parts {
        exclusive: suite.has_suite_hooks() || schedule != Schedule::Parallel,
        shared: suite,
        schedule,
        cases,
    })
}

fn read_hooks(loader: &mut Loader<'_>, variables: &mut Variables<'_>, document: &Node) -> Suite {
    let is_bashi = is_bashi(loader, document);
    let names = if is_bashi {
        ["setupFile", "teardownFile", "setup", "teardown"]
    } else {
        ["setup", "teardown", "setupEach", "teardownEach"]
    };
    let [before_all, after_all, before_each, after_each] = names.map(|name| {
        let script = document.get(name)?;
        let is_blank = script.text()?.trim().is_empty();
        (!is_blank).then(|| Hook {
            name: name.to_owned(),
            script: variables.text(loader, script),
        })
    });
    Suite {
        is_bashi,
        before_all,
        after_all,
        before_each,
        after_each,
        variables: Vec::new(),
        functions: BTreeSet::new(),
    }
}

fn read_tests<'d>(
    loader: &mut Loader<'_>,
    variables: &mut Variables<'d>,
    document: &'d Node,
    is_bashi: bool,
) -> Option<Vec<case::Case<Case>>> {
    let tests = document.items_of("tests");
    if tests.is_empty() {
        let message = "the suite has no tests: at least one is required";
        loader.error(document.entry("tests")?.key_at, message);
    }
    let fragments = Fragments::new(loader, document);
    let mut reader = TestReader {
        variables,
        fragments: &fragments,
        is_bashi,
    };
    let mut cases = Vec::new();
    for node in tests.iter().filter(|node| node.is_map()) {
        let Some(merged) = fragments.apply(loader, node) else {
            continue;
        };
        for row in table::rows(loader, &merged, &keys::TEST, &fragments.of_steps(&merged)) {
            cases.push(reader.read(loader, &row, cases.len() + 1));
        }
    }
    Some(cases)
}

fn is_bashi(loader: &mut Loader<'_>, document: &Node) -> bool {
    let first_of = |keys: [&str; 2]| keys.into_iter().find_map(|key| document.entry(key));
    let file_hook = first_of(["setupFile", "teardownFile"]);
    let each_hook = first_of(["setupEach", "teardownEach"]);
    match (file_hook, each_hook) {
        (Some(file), Some(each)) => {
            let message = format!("`{}` cannot be mixed with `{}`", each.key, file.key);
            loader.error(each.key_at, message).help(
                "beside `setupFile` and `teardownFile`, the hooks around each test are `setup` and `teardown`",
            );
            true
        }
        (Some(_), None) => true,
        (None, Some(_)) => false,
        (None, None) => {
            let name = loader.file_of(document.at).to_string_lossy();
            name.ends_with(".bashi.yaml") || name.ends_with(".bashi.yml")
        }
    }
}
