//! `function` and `input`: a call of the user's own Rust, in place of a command.

use serde::{Deserialize, Serialize};

use super::substitutions::Substitutions;
use super::variables::Variables;
use crate::loader::Loader;
use crate::yaml::Node;
use crate::{Spanned, Value};

/// A function of the suite's harness, with what it is given.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Function {
    pub name: Spanned<String>,
    /// As it was typed. `Undefined` if the test has none.
    pub input: Value,
    /// The variables in `input`.
    pub substitutions: Substitutions,
}

/// The keys that mean nothing to code which runs inside the test process, and what to do instead.
const KEYS_OF_A_PROCESS: [(&str, &str); 2] = [
    ("stdin", "give it `input` instead"),
    ("cwd", "its handler finds the `files` in `call.folder()`"),
];

impl Function {
    /// `None` unless `node` has the key `function`.
    pub(super) fn read(
        loader: &mut Loader<'_>,
        variables: &mut Variables<'_>,
        node: &Node,
    ) -> Option<Self> {
        let name = node.get("function")?;
        refuse_keys_of_a_command(loader, node);
        if !loader.options.harness {
            let message = "`function` calls a harness, and this suite is included with none";
            let help = "add `harness = …` to an `include_suite!` call that names this file";
            loader.error(name.at, message).help(help);
        }
        // Unlike most keys, `input` can mean null.
        let input = node.entry("input").map(|entry| &entry.value);
        Some(Self {
            name: Spanned {
                value: name.text().unwrap_or_default().to_owned(),
                at: name.at,
            },
            input: input.map(Node::to_value).unwrap_or_default(),
            substitutions: input
                .map(|input| Substitutions::read(loader, variables, input))
                .unwrap_or_default(),
        })
    }
}

/// A command would never see `input`.
pub(super) fn refuse_input(loader: &mut Loader<'_>, node: &Node) {
    if let Some(input) = node.entry("input") {
        let message = "`input` is for a `function`, and this runs a command";
        loader.error(input.key_at, message).help("use `stdin`");
    }
}

fn refuse_keys_of_a_command(loader: &mut Loader<'_>, node: &Node) {
    if let Some(command) = node.get("command") {
        let message = "cannot specify both `command` and `function`";
        let help = "to run one after the other, list them under `steps`";
        loader.error(command.at, message).help(help);
    }
    for (key, help) in KEYS_OF_A_PROCESS {
        if let Some(value) = node.get(key) {
            let message = format!("a `function` has no `{key}`");
            loader.error(value.at, message).help(help);
        }
    }
}
