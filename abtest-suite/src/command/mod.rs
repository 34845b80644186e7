//! Command suites: shell commands, with the exit codes and output that they should give.

mod fragments;
mod keys;
mod test;
mod variables;

use serde::{Deserialize, Serialize};

pub use keys::DOCUMENT;
pub use test::{Case, OutputCheck, Stream, TextMatcher};
pub use variables::Text;
use variables::Variables;

use crate::Schedule;
use crate::case::Parts;
use crate::loader::Loader;
use crate::yaml::Node;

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
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Hook {
    /// Its key in the file.
    pub name: String,
    pub script: Text,
}

pub(crate) fn read(loader: &mut Loader<'_>, document: &Node) -> Option<Parts<Suite, Case>> {
    DOCUMENT.check(loader, document);
    let is_bashi = is_bashi(loader, document);
    let mut variables = Variables::new(loader, document);
    let names = match is_bashi {
        true => ["setupFile", "teardownFile", "setup", "teardown"],
        false => ["setup", "teardown", "setupEach", "teardownEach"],
    };
    let [before_all, after_all, before_each, after_each] = names.map(|name| {
        let script = document
            .get(name)
            .filter(|script| script.text().is_some_and(|text| !text.trim().is_empty()))?;
        Some(Hook {
            name: name.to_owned(),
            script: variables.text(loader, script),
        })
    });
    let fragments = fragments::Fragments::new(loader, document);
    let tests = document.items_of("tests");
    if tests.is_empty() {
        loader.error(
            document.entry("tests")?.key_at,
            "the suite has no tests: at least one is required",
        );
    }
    let read = |(index, node)| {
        let merged = fragments.apply(loader, node)?;
        Some(test::read(
            loader,
            &mut variables,
            &merged,
            index + 1,
            is_bashi,
        ))
    };
    let cases = tests
        .iter()
        .enumerate()
        .filter(|(_, node)| node.is_map())
        .filter_map(read)
        .collect();
    document
        .entries_of("fragments")
        .iter()
        .for_each(|fragment| variables.check_all(loader, &fragment.value));

    let has_once = before_all.is_some() || after_all.is_some();
    let schedule = match document.bool_of("parallel") {
        Some(false) => Schedule::Ordered,
        None if has_once || before_each.is_some() || after_each.is_some() => Schedule::AtMost(1),
        _ => Schedule::Parallel,
    };
    let suite = Suite {
        is_bashi,
        before_all,
        after_all,
        before_each,
        after_each,
        variables: variables.into_list(),
    };
    let exclusive = has_once || schedule != Schedule::Parallel;
    Some(Parts {
        shared: suite,
        schedule,
        exclusive,
        cases,
    })
}

fn is_bashi(loader: &mut Loader<'_>, document: &Node) -> bool {
    let first_of = |keys: [&str; 2]| keys.into_iter().find_map(|key| document.entry(key));
    match (
        first_of(["setupFile", "teardownFile"]),
        first_of(["setupEach", "teardownEach"]),
    ) {
        (Some(file), Some(each)) => {
            loader
                .error(each.key_at, format!("`{}` cannot be mixed with `{}`", each.key, file.key))
                .help("beside `setupFile` and `teardownFile`, the hooks around each test are `setup` and `teardown`");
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
