//! Which properties a config's templates and snippets may read.
//!
//! A fixture or an input may add a field of the user's own, so an unknown name is a slip only if
//! nothing reads it. This goes by the text alone, and errs towards "it is read".

use rustc_hash::{FxHashMap, FxHashSet};

use crate::loader::Loader;
use crate::yaml::Node;

/// The words of a config that stand where code would read them.
#[derive(Default)]
pub(super) struct Readings {
    /// For the `b` of each `a.b` and `a['b']`, every such `a`.
    owners: FxHashMap<String, FxHashSet<String>>,
    /// The `a` of each `{{ a | json }}`, `f(a)` and `= a`, through which all of it may be read.
    whole_values: FxHashSet<String>,
    /// The `A` of each `$A` and `${A}`.
    shell_variables: FxHashSet<String>,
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

    /// Whether some code reads `property` of one of `owners`, or with none given, of anything.
    pub fn has_property(&self, owners: &[&str], property: &str) -> bool {
        self.owners.get(property).is_some_and(|found| {
            owners.is_empty() || owners.iter().any(|owner| found.contains(*owner))
        })
    }

    /// The properties that some code reads of `owner`, in order.
    pub fn properties_of(&self, owner: &str) -> Vec<&str> {
        let read = self
            .owners
            .iter()
            .filter(|(_, owners)| owners.contains(owner));
        let mut properties: Vec<&str> = read.map(|(property, _)| property.as_str()).collect();
        properties.sort_unstable();
        properties
    }

    pub fn has_variable(&self, name: &str) -> bool {
        self.has_property(&["env"], name) || self.shell_variables.contains(name)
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
        let mut previous = "";
        let mut gap = "";
        let mut rest = text;
        while !rest.is_empty() {
            let (word, after) = rest.split_at(rest.find(is_separator).unwrap_or(rest.len()));
            if gap.ends_with(['.', '\'', '"']) {
                self.note_property(previous, word);
            }
            let is_operand = gap.trim_end().ends_with(['{', '(', '=', ',', '.', ':']);
            let has_property = [".", "?.", "['", "[\""]
                .iter()
                .any(|start| after.starts_with(start));
            if is_operand && !has_property {
                self.whole_values.insert(word.to_owned());
            }
            if let Some(name) = word.strip_prefix('$').or((previous == "$").then_some(word)) {
                self.shell_variables.insert(name.to_owned());
            }
            previous = word;
            (gap, rest) = after.split_at(after.find(|c| !is_separator(c)).unwrap_or(after.len()));
        }
    }

    fn note_property(&mut self, owner: &str, property: &str) {
        // Liquid reads `a.b-c` as one name, and JavaScript as a subtraction.
        for property in property.split('-').take(1).chain([property]) {
            let owners = self.owners.entry(property.to_owned()).or_default();
            owners.insert(owner.to_owned());
        }
    }
}

fn is_separator(c: char) -> bool {
    !c.is_alphanumeric() && !matches!(c, '_' | '-' | '$')
}
