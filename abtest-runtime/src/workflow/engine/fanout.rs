//! Runs a step once for each item of a `forEach` step's list.

use abtest_suite::workflow::{Difference, StepId};
use abtest_suite::{Map, Spanned, Value, object};

use super::request::RoutedItem;
use super::routing::Ending;
use super::run::{Run, Skip};
use crate::workflow::scope::{Cursor, Entry, Item, ItemStatus, Items};
use crate::workflow::steps::StepResult;

/// What a mapped step made of one item.
struct Mapped {
    item: Item,
    result: StepResult,
}

impl Run<'_> {
    /// Those of the step's first dependency that has some, if the step maps.
    pub(super) fn items_to_map(&self, id: StepId) -> Option<Items> {
        let step = self.step(id);
        if !step.maps() {
            return None;
        }
        let mut dependencies = step.plain_dependencies();
        dependencies.find_map(|dependency| self.state.journal.items(dependency).cloned())
    }

    /// A route that hands items to a mapped step narrows its pass to them. In Visor it repeats it.
    pub(super) fn visit_mapped(&mut self, id: StepId, items: &Items, routed: &[RoutedItem]) {
        if routed.is_empty() {
            return self.map(id, items);
        }
        if self.stage().case.rules.repeats_routes_per_item {
            for _ in routed {
                self.map(id, items);
            }
            return;
        }
        self.stage().recorder.differs(Difference::RoutesPerItem);
        if routed.iter().all(|item| item.cursor.origin == items.origin) {
            self.map(id, &narrowed(items, routed));
        } else {
            self.visit_unmapped(id, routed);
        }
    }

    fn map(&mut self, id: StepId, items: &Items) {
        let origin = items.origin;
        if items.list.is_empty() {
            let reason = format!("the list of `{}` is empty", self.step(origin).name);
            return self.skip(id, Skip::NoItems, reason);
        }
        self.begin_pass(id);
        self.note_item_count(id, items.list.len());
        if let Err(error) = self.initialise(id) {
            return self.throw(id, error);
        }
        let mut pass = Vec::new();
        for (index, item) in items.list.iter().enumerate() {
            pass.push(self.map_item(id, Cursor { origin, index }, item));
            if self.stage().is_aborted() {
                return;
            }
        }
        self.conclude_pass(id, origin, &pass);
        if self
            .step(id)
            .plain_dependencies()
            .any(|listed| listed == origin)
        {
            self.finish_items(origin, true);
        }
    }

    fn map_item(&mut self, id: StepId, cursor: Cursor, item: &Item) -> Mapped {
        if let Some(reason) = self.refusal_of_item(id, cursor, item) {
            self.record_skip_reason(id, format!("for item {}, {reason}", cursor.index));
            let item = Item {
                value: object! { "__skip" => true },
                status: ItemStatus::Skipped,
            };
            let result = StepResult::default();
            return Mapped { item, result };
        }
        let attempt = self.attempt(id, Some(cursor));
        let has_thrown = attempt.is_err();
        let result = attempt.unwrap_or_else(|error| self.thrown_result(id, error));
        self.count_run(id, Some(cursor), &result);
        let item = item_of(&result);
        if !has_thrown {
            self.commit_item(id, self.output_of(&result, item.value.clone()));
        }
        Mapped { item, result }
    }

    fn refusal_of_item(&self, id: StepId, cursor: Cursor, item: &Item) -> Option<String> {
        let is_met = |group: &Spanned<Vec<StepId>>| {
            group
                .value
                .iter()
                .any(|&member| self.satisfies_item(member, id, cursor))
        };
        if item.status != ItemStatus::Ready || !self.step(id).needs.iter().all(is_met) {
            return Some("an earlier step failed or was skipped".to_owned());
        }
        self.refusal_by_assume(id, Some(cursor))
    }

    fn satisfies_item(&self, dependency: StepId, dependent: StepId, cursor: Cursor) -> bool {
        let progress = &self.progress[dependency];
        let status = match self.state.journal.items(dependency) {
            Some(items) => items.list.get(cursor.index).map(|item| item.status),
            None => progress.last_run_failed.then_some(ItemStatus::Failed),
        };
        // A route hands `on_fail.run` the very items that failed.
        let is_handler = progress.handlers.contains(&dependent)
            && !self.stage().case.rules.repeats_routes_per_item;
        match status {
            None | Some(ItemStatus::Ready) => true,
            Some(ItemStatus::Failed) => is_handler || self.step(dependency).continue_on_failure,
            Some(ItemStatus::Skipped) => false,
        }
    }

    /// Routes once for all items, and commits them as one result that dependents map over in turn.
    fn conclude_pass(&mut self, id: StepId, origin: StepId, pass: &[Mapped]) {
        let made = Items {
            origin,
            list: pass.iter().map(|mapped| mapped.item.clone()).collect(),
        };
        self.settle(
            id,
            made.has(ItemStatus::Failed) && !made.has(ItemStatus::Ready),
        );
        self.end_skip(id, true);
        let values = made.values();
        let aggregate = aggregate(pass, &values);
        let carried = if self.step(id).for_each {
            flattened(id, &made)
        } else {
            made
        };
        self.route(&Ending {
            id,
            result: &aggregate,
            items: Some(&carried),
            routed_item: None,
        });
        let output = object! { "forEachItems" => values };
        self.state
            .journal
            .commit(id, Entry::Aggregate, aggregate.whole(), output);
        self.state.journal.set_items(id, carried);
        self.stage().case.stamps.count_commit();
    }
}

/// `items` with just the routed ones ready, even if they have failed.
fn narrowed(items: &Items, routed: &[RoutedItem]) -> Items {
    let mut list = items.list.to_vec();
    for item in &mut list {
        item.status = ItemStatus::Skipped;
    }
    for routed in routed {
        if let Some(item) = list.get_mut(routed.cursor.index) {
            item.status = ItemStatus::Ready;
        }
    }
    Items {
        origin: items.origin,
        list: list.into(),
    }
}

/// A failed result is marked, so that templates and the next mapped step can tell.
fn item_of(result: &StepResult) -> Item {
    let mut value = result.value();
    if !result.has_failed() {
        let status = ItemStatus::Ready;
        return Item { value, status };
    }
    if value.as_map().is_none() {
        value = object! { "__value" => value };
    }
    value.set("__failed", true);
    let status = ItemStatus::Failed;
    Item { value, status }
}

/// One result for a whole pass. It has no output, so it is its own value.
fn aggregate(pass: &[Mapped], values: &Value) -> StepResult {
    let results = || pass.iter().map(|mapped| &mapped.result);
    let contents: Vec<&str> = results()
        .filter_map(|result| result.content.as_deref())
        .collect();
    StepResult {
        issues: results().flat_map(|result| result.issues.clone()).collect(),
        content: (!contents.is_empty()).then(|| contents.join("\n")),
        must_take_on_fail: results().any(|result| result.must_take_on_fail),
        fields: Map::from_iter([
            ("isForEach".into(), true.into()),
            ("forEachItems".into(), values.clone()),
            (
                "forEachItemResults".into(),
                results().map(StepResult::whole).collect(),
            ),
        ]),
        ..StepResult::default()
    }
}

/// The lists that a mapped `forEach` step has made, as one.
fn flattened(id: StepId, made: &Items) -> Items {
    let mut elements = Vec::new();
    for item in made
        .list
        .iter()
        .filter(|item| item.status == ItemStatus::Ready)
    {
        let list = item.value.as_list();
        elements.extend_from_slice(list.unwrap_or(std::slice::from_ref(&item.value)));
    }
    Items::of(id, &elements.into())
}
