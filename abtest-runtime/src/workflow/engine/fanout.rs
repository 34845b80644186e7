//! Runs a step once for each item of a `forEach` step's list.

use abtest_suite::workflow::StepId;
use abtest_suite::{Map, Value, object};

use super::journal::{Entry, Item, ItemStatus};
use super::{Cursor, Items, Run, Skip, StepResult};

impl Run<'_> {
    /// The items of the first dependency that has some, if this step maps.
    pub(super) fn items_for(&self, id: StepId) -> Option<Items> {
        let step = self.step(id);
        step.plain_dependencies()
            .filter(|_| step.maps())
            .find_map(|dependency| self.journal.items(dependency))
            .cloned()
    }

    pub(super) fn map(&mut self, id: StepId, items: &Items) {
        if items.list.is_empty() {
            return self.skip(
                id,
                Skip::NoItems,
                format!("the list of `{}` is empty", self.step(items.origin).name),
            );
        }
        self.begin_pass(id);
        if let Err(error) = self.initialise(id, true) {
            return self.throw(id, &error);
        }
        let (mut done, mut results, mut aggregate) =
            (Vec::new(), Vec::new(), StepResult::default());
        for (index, item) in items.list.iter().enumerate() {
            let cursor = Cursor {
                origin: items.origin,
                index,
            };
            let (item, result) = match self.refusal_of_item(id, cursor, item) {
                Some(why) => {
                    self.note_skip(id, format!("for item {index}, {why}"));
                    (
                        Item {
                            value: object! { "__skip" => true },
                            status: ItemStatus::Skipped,
                        },
                        StepResult::default(),
                    )
                }
                None => self.run_item(id, cursor),
            };
            if self.scene.is_aborted() {
                return;
            }
            results.push(result.whole());
            aggregate.tripped |= result.tripped;
            aggregate.issues.extend(result.issues);
            if let Some(content) = result.content {
                let all = aggregate.content.get_or_insert_default();
                all.extend([if all.is_empty() { "" } else { "\n" }, &content]);
            }
            done.push(item);
        }
        let has = |status| done.iter().any(|item| item.status == status);
        self.settle(id, has(ItemStatus::Failed) && !has(ItemStatus::Ready));
        let values: Value = done.iter().map(|item| &item.value).collect();
        aggregate.extra = Map::from_iter([
            ("isForEach".into(), true.into()),
            ("forEachItems".into(), values.clone()),
            ("forEachItemResults".into(), results.into()),
        ]);
        let step = self.step(id);
        let carried = if step.for_each {
            let lists = done
                .iter()
                .filter(|item| item.status == ItemStatus::Ready)
                .map(|item| &item.value);
            Items::of(
                id,
                &lists
                    .flat_map(|list| list.as_list().unwrap_or(std::slice::from_ref(list)))
                    .collect(),
            )
        } else {
            Items {
                origin: items.origin,
                list: done.into(),
            }
        };
        self.route(id, &aggregate, Some(&carried));
        self.commit(
            id,
            Entry::Aggregate,
            aggregate.whole(),
            object! { "forEachItems" => values },
        );
        self.journal.set_items(id, carried);
        if step
            .plain_dependencies()
            .any(|dependency| dependency == items.origin)
        {
            self.finish(items.origin, true);
        }
    }

    fn refusal_of_item(&self, id: StepId, cursor: Cursor, item: &Item) -> Option<String> {
        let blocked = self.step(id).plain_dependencies().any(|dependency| {
            // A route hands `on_fail.run` the very items that failed.
            let items = self
                .journal
                .items(dependency)
                .filter(|_| !self.states[dependency].excused.contains(&id));
            items.is_some_and(|items| {
                items
                    .list
                    .get(cursor.index)
                    .is_none_or(|item| item.status != ItemStatus::Ready)
            })
        });
        if blocked || item.status != ItemStatus::Ready {
            return Some("an earlier step failed or was skipped".to_owned());
        }
        self.refusal_by_assume(id, Some(cursor))
    }

    fn run_item(&mut self, id: StepId, cursor: Cursor) -> (Item, StepResult) {
        let attempt = self.attempt(id, Some(cursor));
        let threw = attempt.is_err();
        let result = attempt.unwrap_or_else(|error| self.thrown_result(id, &error));
        self.count(id, Some(cursor), &result);
        let mut item = Item {
            value: result.value(),
            status: ItemStatus::Ready,
        };
        if result.fatal_issue().is_some() {
            if item.value.as_map().is_none() {
                item.value = object! { "__value" => item.value };
            }
            item.value.set("__failed", true);
            item.status = ItemStatus::Failed;
        }
        if !threw {
            self.commit(id, Entry::Item, item.value.clone(), Value::Undefined);
        }
        (item, result)
    }
}
