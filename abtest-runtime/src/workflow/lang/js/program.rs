//! Wraps a snippet in a function of just the variables and helpers that it mentions.

use abtest_suite::Value;
use abtest_suite::workflow::{Mention, Snippet};

use super::helpers::{self, Helpers};

/// What a snippet can see, beside JavaScript's own names.
pub(in crate::workflow) trait Globals {
    fn variable(&self, snippet: &Snippet, mention: &Mention) -> Option<Value>;
    fn helpers(&self) -> &[Helpers];
    fn has_function(&self, name: &str) -> bool;
    /// May render templates and run snippets itself.
    fn call(&self, name: &str, args: &[Value]) -> Result<Value, String>;
}

/// A snippet that is ready to be compiled and called.
pub(super) struct Program {
    /// A function expression.
    pub source: String,
    pub arguments: Vec<Value>,
    /// Whether it may reach [`Globals::call`].
    pub has_calls: bool,
    /// Whether it gives the same where the built-in objects are frozen, or else raises an error.
    pub can_share: bool,
}

impl Program {
    pub fn new(snippet: &Snippet, globals: &dyn Globals) -> Self {
        let mut parameters = Vec::new();
        let mut arguments = Vec::new();
        let mut prelude = String::new();
        let mut has_calls = false;
        for mention in &snippet.mentions {
            let name = mention.name.as_str();
            let helper = helpers::source(name, globals.helpers());
            if let Some(value) = globals.variable(snippet, mention) {
                parameters.push(name);
                arguments.push(value);
                if let Some(wrapper) = helper {
                    prelude += &format!("{name}=({wrapper})({name});");
                }
            } else if let Some(helper) = helper {
                prelude += &format!("const {name}={helper};");
            } else if globals.has_function(name) {
                has_calls = true;
                prelude += &format!("const {name}=(...args)=>__abtest('call','{name}',args);");
            }
        }
        if prelude.contains("__abtest") {
            prelude.insert_str(0, helpers::BRIDGE);
        }
        let keyword = if snippet.mentions("await") {
            "async function"
        } else {
            "function"
        };
        let parameters = parameters.join(",");
        // The inner function lets the snippet declare a name of its own over any of ours.
        let inner = ["(", keyword, "(){", &snippet.body, "\n})"].concat();
        Self {
            source: [
                "(function(",
                &parameters,
                "){",
                &prelude,
                "return",
                &inner,
                "()})",
            ]
            .concat(),
            arguments,
            has_calls,
            can_share: !snippet.may_notice_freezing,
        }
    }
}
