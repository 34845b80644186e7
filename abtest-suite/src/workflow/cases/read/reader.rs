//! The state that reading the cases of one suite needs.

use std::cell::OnceCell;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::config_index::ConfigIndex;
use super::readings::Readings;
use crate::calls::{Caller, EntryReader, Slips};
use crate::fault::Fault;
use crate::loader::Loader;
use crate::workflow::{Profile, Workflow};
use crate::yaml::{Entry, Node};
use crate::{Lint, Span, suggest};

/// Reads one case after the other. Its methods are spread over this folder, by what they read.
pub(super) struct CaseReader<'l, 'o> {
    pub loader: &'l mut Loader<'o>,
    /// `tests.defaults`.
    pub defaults: &'l Node,
    pub profile: Profile,
    /// `None` if the config could not be read, so that names cannot be checked.
    pub config: Option<ConfigIndex<'l>>,
    pub macros: IndexMap<&'l str, &'l Entry>,
    /// Those of `tests.fixtures`, by name.
    pub fixtures: IndexMap<&'l str, &'l Node>,
    pub used_fixtures: FxHashSet<&'l str>,
    /// The case at hand, if it is a row of a table. Its values fill the macros that it uses.
    pub row: Option<Node>,
    /// What becomes of slips in the case at hand.
    pub slips: Slips,
    /// Names that the mocks of the case at hand count runs for, through `tool_calls`.
    pub tool_calls: FxHashSet<String>,
    /// In a conversation, the number of the turn at hand.
    pub turn: Option<usize>,
    /// Few suites need these, so they are found when first asked for.
    readings: OnceCell<Readings>,
}

impl<'l, 'o> CaseReader<'l, 'o> {
    pub fn new(
        loader: &'l mut Loader<'o>,
        tests: &'l Node,
        defaults: &'l Node,
        profile: Profile,
        workflows: Option<&'l [Workflow]>,
    ) -> Self {
        let mut fixtures = IndexMap::new();
        for fixture in tests.items_of("fixtures") {
            if let Some(name) = fixture.get("name")
                && let Some(text) = name.text()
                && fixtures.insert(text, fixture).is_some()
            {
                loader.error(name.at, "two fixtures have this name");
            }
        }
        let macros = defaults.entries_of("macros").iter();
        Self {
            loader,
            defaults,
            profile,
            config: workflows.and_then(|workflows| ConfigIndex::new(workflows, defaults)),
            macros: macros.map(|entry| (&*entry.key, entry)).collect(),
            fixtures,
            used_fixtures: FxHashSet::default(),
            row: None,
            slips: Slips::Refused,
            tool_calls: FxHashSet::default(),
            turn: None,
            readings: OnceCell::new(),
        }
    }

    pub fn start_case(&mut self, is_skipped: bool) {
        self.slips = if is_skipped || self.profile.rules().passes_unknown_names {
            Slips::Tolerated
        } else {
            Slips::Refused
        };
        self.tool_calls.clear();
    }

    /// The reader of the entries that other formats have too.
    pub fn entries(&mut self) -> EntryReader<'_, 'o> {
        EntryReader {
            loader: self.loader,
            caller: Caller::Workflow,
            slips: self.slips,
        }
    }

    /// Reports an error, or where slips are tolerated, this warning.
    pub fn slip(&mut self, lint: Lint, at: Span, message: impl Into<String>) -> &mut Fault {
        self.loader.report(self.slips.severity(lint), at, message)
    }

    /// Whether `field`, which is none of a value's `known` fields, looks like a slip: no code names
    /// it, and it is a near miss or no code takes the value as a whole. `owners` are what code calls
    /// that value; there are none for an item of a list, which may go by any name.
    pub fn is_unread<'k>(
        &self,
        owners: &[&str],
        field: &str,
        known: impl IntoIterator<Item = &'k str>,
    ) -> bool {
        let readings = self.readings.get_or_init(|| Readings::of(self.loader));
        if owners.iter().any(|owner| readings.uses_whole(owner)) {
            !readings.has_property(&[], field) && suggest::closest(field, known).is_some()
        } else {
            !readings.has_property(owners, field)
        }
    }

    /// The variable that the config reads as `env.NAME`, and that `name`, which it does not, nearly spells.
    pub fn meant_variable(&self, name: &str) -> Option<String> {
        let readings = self.readings.get_or_init(|| Readings::of(self.loader));
        if readings.has_variable(name) {
            return None;
        }
        suggest::closest(name, readings.properties_of("env")).map(str::to_owned)
    }

    /// Whether the suite sets `fail_on_unexpected_calls`.
    pub fn wants_every_call_listed(&self) -> bool {
        self.defaults.bool_of("fail_on_unexpected_calls") == Some(true)
    }

    /// The name in `node`, which is reported if no step has it.
    pub fn step_name(&mut self, node: &Node) -> String {
        let name = node.text().unwrap_or_default();
        self.check_step_name(name, node.at);
        name.to_owned()
    }

    pub fn check_step_name(&mut self, name: &str, at: Span) {
        if let Some(config) = &self.config
            && config.step(name).is_none()
            && !self.tool_calls.contains(name)
        {
            let help = config.help_for_step(self.loader, name);
            self.slip(Lint::UnknownName, at, format!("unknown step `{name}`"))
                .help(help);
        }
    }
}
