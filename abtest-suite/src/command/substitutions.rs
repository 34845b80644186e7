//! Variables inside values and matchers, which hold plain strings.

use serde::{Deserialize, Serialize};

use super::text::Text;
use super::variables::Variables;
use crate::loader::Loader;
use crate::yaml::Node;

/// Each string below a node that may hold a reference, as it was typed and as a [`Text`].
///
/// The node is read as if it had no variables, and these are put in when the test runs.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Substitutions(Vec<(String, Text)>);

impl Substitutions {
    pub(crate) fn read(
        loader: &mut Loader<'_>,
        variables: &mut Variables<'_>,
        node: &Node,
    ) -> Self {
        let mut substitutions = Self::default();
        substitutions.collect(loader, variables, node);
        substitutions
    }

    /// What stands for the string that was typed as `source`, if it has references.
    pub fn get(&self, source: &str) -> Option<&Text> {
        let (_, text) = self.0.iter().find(|(typed, _)| typed == source)?;
        Some(text)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn collect(&mut self, loader: &mut Loader<'_>, variables: &mut Variables<'_>, node: &Node) {
        if let Some(source) = node.text()
            && source.contains('{')
        {
            let text = variables.text(loader, node);
            if source.contains("{{") {
                self.0.push((source.to_owned(), text));
            }
        }
        // In a key, as in a file's name, braces that name no variable stay as they are.
        for entry in node.entries() {
            if entry.key.contains("{{") {
                let key = Node::string(entry.key_at, &entry.key);
                let text = variables.lenient_text(loader, &key);
                self.0.push((entry.key.to_string(), text));
            }
        }
        for child in node.children() {
            self.collect(loader, variables, child);
        }
    }
}
