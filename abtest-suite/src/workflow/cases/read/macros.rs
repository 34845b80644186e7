//! Expands the macros that an `expect` block names under `use`.

use indexmap::IndexMap;

use super::reader::CaseReader;
use crate::shape::{EACH, waits_for_row};
use crate::workflow::cases::keys::EXPECT;
use crate::yaml::{Entry, Node};
use crate::{Lint, limits, table};

/// Macros that one `expect` may expand, counting those that macros use.
const MOST_MACROS: usize = 1000;

/// How far the macros of one `expect` block have been expanded.
#[derive(Default)]
pub(super) struct Expansion {
    /// The macros that are open, the outermost first.
    open: Vec<String>,
    uses: usize,
}

impl Expansion {
    pub fn close_macro(&mut self) {
        self.open.pop();
    }
}

/// `tests` without the macros that a row of a table may fill in. Like the values of a table's own
/// case, they can be checked only then, and [`CaseReader::open_macro`] does so.
pub(super) fn without_fillable_macros(tests: &Node) -> Node {
    let mut cases = tests.items_of("cases").iter();
    let has_table = cases.any(|case| case.entry(EACH.name).is_some());
    if has_table
        && let Some(defaults) = tests.get("defaults")
        && let Some(macros) = defaults.get("macros").filter(|macros| macros.is_map())
    {
        let fixed = macros
            .entries()
            .iter()
            .filter(|entry| !waits_for_row(entry));
        let fixed = Node::map(macros.at, fixed.cloned().collect());
        return tests.with("defaults", defaults.with("macros", fixed));
    }
    tests.clone()
}

impl<'l> CaseReader<'l, '_> {
    /// The block of the macro that `node` names, unless it may not be expanded.
    pub(super) fn open_macro(&mut self, node: &Node, expansion: &mut Expansion) -> Option<Node> {
        let name = node.text().unwrap_or_default();
        expansion.uses += 1;
        let Some(&entry) = self.macros.get(name) else {
            let help = self.loader.suggest(name, self.macros.keys().copied());
            let message = format!("unknown macro `{name}`");
            self.slip(Lint::UnknownName, node.at, message).help(help);
            return None;
        };
        if expansion.open.iter().any(|open| open == name) {
            let circle = expansion.open.join(" → ");
            let message = format!("circular macro: {circle} → {name}");
            self.loader.error(node.at, message);
            return None;
        }
        if expansion.uses > MOST_MACROS || expansion.open.len() >= limits::DEPTH {
            let message = format!(
                "`use` is past the limit of {MOST_MACROS} macros, or of {} levels",
                limits::DEPTH
            );
            self.loader.error(node.at, message);
            return None;
        }
        let block = self.filled(entry)?;
        expansion.open.push(name.to_owned());
        Some(block)
    }

    /// A macro's block with the values of the row at hand, unless it is past the suite's limit.
    fn filled(&mut self, entry: &Entry) -> Option<Node> {
        if !self.loader.may_reuse(&entry.value) {
            return None;
        }
        if !waits_for_row(entry) {
            return Some(entry.value.clone());
        }
        let block = match &self.row {
            Some(case) => table::fill(case, &entry.value),
            None => entry.value.clone(),
        };
        EXPECT.check(self.loader, &block);
        self.loader.may_reuse(&block).then_some(block)
    }

    /// The macros that a table's case uses, directly or not. Its rows may be meant for them.
    pub(super) fn macros_of_table(&self, case: &Node) -> Vec<&'l Node> {
        if case.entry(EACH.name).is_none() {
            return Vec::new();
        }
        let mut reached: IndexMap<&str, &'l Node> = IndexMap::new();
        let mut unread = vec![case];
        while let Some(node) = unread.pop() {
            unread.extend(node.children());
            for name in node.items_of("use").iter().filter_map(Node::text) {
                if name.contains("{{") {
                    return self.macros.values().map(|entry| &entry.value).collect();
                }
                if let Some(&entry) = self.macros.get(name)
                    && reached.insert(name, &entry.value).is_none()
                {
                    unread.push(&entry.value);
                }
            }
        }
        reached.into_values().collect()
    }
}
