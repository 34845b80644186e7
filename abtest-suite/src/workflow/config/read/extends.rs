//! Folds a config over the files that it `extends` or `include`s.

use std::path::PathBuf;

use super::ConfigReader;
use super::merge::DefaultEvents;
use crate::Lint;
use crate::workflow::config::keys::check_config;
use crate::yaml::Node;

const DEEPEST: usize = 10;
/// Parents that one load merges. Ten levels that each name ten would otherwise never end.
const MOST_PARENTS: usize = 1000;

impl ConfigReader<'_, '_> {
    /// The file that `reference` names: beside the file that holds it, or a mapped URL.
    pub(super) fn locate(&mut self, reference: &Node) -> Option<PathBuf> {
        let text = reference.text()?;
        if text == "default" || text.contains("://") {
            self.loader.remote(text, reference.at)
        } else {
            Some(self.loader.beside(reference.at, text))
        }
    }

    /// `document` with its parents merged in, and all of its steps under `steps`.
    ///
    /// `chain` holds the files that have led here.
    pub(super) fn flatten(&mut self, document: &Node, chain: &mut Vec<PathBuf>) -> Option<Node> {
        check_config(self.loader, document);
        let mut merged = Node::map(document.at, Vec::new());
        if references(document).is_empty() {
            let own = self.without_checks_beside_steps(document);
            return Some(self.merge(&merged, &own_keys(&own), DefaultEvents::All));
        }
        let own = own_keys(document);
        // A suite with no steps of its own runs its base as it is.
        let events = if own.get("steps").is_none() && chain.is_empty() {
            DefaultEvents::All
        } else {
            DefaultEvents::Manual
        };
        for parent in self.parents(document, chain, Self::flatten)? {
            merged = self.merge(&merged, &parent, events);
        }
        Some(self.merge(&merged, &own, events))
    }

    /// An imported workflow's parents are merged plainly, with no rule for any one key.
    pub(super) fn flatten_import(
        &mut self,
        document: &Node,
        chain: &mut Vec<PathBuf>,
    ) -> Option<Node> {
        check_config(self.loader, document);
        let mut merged = Node::map(document.at, Vec::new());
        for parent in self.parents(document, chain, Self::flatten_import)? {
            merged = merged.merge(&parent);
        }
        Some(merged.merge(&own_keys(document)))
    }

    /// Each parent, flattened. `None` if any is missing, though all are read for their faults.
    fn parents(
        &mut self,
        document: &Node,
        chain: &mut Vec<PathBuf>,
        flatten: fn(&mut Self, &Node, &mut Vec<PathBuf>) -> Option<Node>,
    ) -> Option<Vec<Node>> {
        chain.push(self.loader.file_of(document.at).to_owned());
        let mut parents = Vec::new();
        for reference in references(document) {
            let parent = self.read_parent(reference, chain);
            parents.push(parent.and_then(|parent| flatten(self, &parent, chain)));
        }
        chain.pop();
        parents.into_iter().collect()
    }

    fn read_parent(&mut self, reference: &Node, chain: &[PathBuf]) -> Option<Node> {
        let path = self.locate(reference)?;
        self.parents_read += 1;
        let problem = if chain.contains(&path) {
            let shown = |file: &PathBuf| self.loader.shown(file).display().to_string();
            let circle: Vec<String> = chain.iter().chain([&path]).map(shown).collect();
            format!("circular `extends`: {}", circle.join(" → "))
        } else if chain.len() >= DEEPEST {
            format!("`extends` is past the limit of {DEEPEST} levels")
        } else if self.parents_read > MOST_PARENTS {
            format!("`extends` is past the limit of {MOST_PARENTS} files")
        } else {
            return self.loader.read_yaml(&path, Some(reference.at));
        };
        self.loader.error(reference.at, problem);
        None
    }

    /// In a config that extends nothing, Visor ignores `checks` if there are `steps`.
    fn without_checks_beside_steps(&mut self, document: &Node) -> Node {
        let (Some(_), Some(checks)) = (document.get("steps"), document.get("checks")) else {
            return document.clone();
        };
        let text = "`checks` is not used, because the file has `steps` too";
        self.loader
            .warn(Lint::IgnoredKey, checks.at, text)
            .help("move these under `steps`");
        document.retain(|key| key != "checks")
    }
}

/// The names of a config's parents.
fn references(document: &Node) -> &[Node] {
    match document.get("extends") {
        Some(_) => document.items_of("extends"),
        None => document.items_of("include"),
    }
}

/// What a file adds to its config, with its `checks` among its `steps`.
fn own_keys(document: &Node) -> Node {
    let rest = document.retain(|key| !matches!(key, "checks" | "tests" | "extends" | "include"));
    match (document.get("steps"), document.get("checks")) {
        (Some(steps), Some(checks)) => rest.with("steps", steps.overlaid(checks)),
        (None, Some(checks)) => rest.with("steps", checks.clone()),
        (_, None) => rest,
    }
}
