//! Which properties a config's templates and snippets may read.
//!
//! A fixture or an input may add a field of the user's own, so an unknown name is a slip only if
//! nothing reads it. This goes by the text alone, and errs towards "it is read".

use rustc_hash::FxHashSet;

use crate::loader::Loader;
use crate::yaml::Node;

/// The words of a config that stand where code would read them.
#[derive(Default)]
pub(super) struct Readings {
    /// The `b` of each `a.b` and `a['b']`.
    properties: FxHashSet<String>,
    /// The `a` of each `{{ a | json }}`, `f(a)` and `= a`, through which all of it may be read.
    whole_values: FxHashSet<String>,
}

impl Readings {
    /// Those of all the files that have been loaded, but for the tests themselves.
    pub fn of(loader: &Loader<'_>) -> Self {
        let mut readings = Self::default();
        for (text, tree) in loader.sources() {
            let Some(tree) = tree else {
                readings.scan(text);
                continue;
            };
            for entry in tree.entries().iter().filter(|entry| &*entry.key != "tests") {
                readings.scan_node(&entry.value);
            }
        }
        readings
    }

    pub fn has_property(&self, name: &str) -> bool {
        self.properties.contains(name)
    }

    pub fn uses_whole(&self, variable: &str) -> bool {
        self.whole_values.contains(variable)
    }

    fn scan_node(&mut self, node: &Node) {
        if let Some(text) = node.text() {
            self.scan(text);
        }
        for item in node.items() {
            self.scan_node(item);
        }
        for entry in node.entries() {
            self.scan_node(&entry.value);
        }
    }

    fn scan(&mut self, text: &str) {
        let mut before = "";
        let mut rest = text;
        while !rest.is_empty() {
            let (word, after) = rest.split_at(rest.find(is_separator).unwrap_or(rest.len()));
            self.note(before, word, after);
            let gap = after.find(|c| !is_separator(c)).unwrap_or(after.len());
            (before, rest) = after.split_at(gap);
        }
    }

    fn note(&mut self, before: &str, word: &str, after: &str) {
        if before.ends_with(['.', '\'', '"']) {
            self.properties.insert(word.to_owned());
            // In JavaScript, `a.b-1` reads `b`.
            self.properties
                .extend(word.split('-').next().map(str::to_owned));
        }
        let is_operand = before.trim_end().ends_with(['{', '(', '=', ',', '.']);
        if is_operand && !after.starts_with(['.', '?']) {
            self.whole_values.insert(word.to_owned());
        }
    }
}

fn is_separator(c: char) -> bool {
    !c.is_alphanumeric() && !matches!(c, '_' | '-' | '$')
}
