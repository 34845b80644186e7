//! The results that steps have committed, as templates and snippets read them.

use std::rc::Rc;

use abtest_suite::workflow::{Step, StepId, Workflow};
use abtest_suite::{Map, Value, object};

pub(in crate::workflow) struct Journal {
    steps: Vec<Page>,
    /// Results of `on_init`, by the name that they were given.
    pub(super) prepared: Map,
}

#[derive(Clone, Default)]
struct Page {
    latest: Value,
    /// The latest result's `output`, as a workflow's declared outputs see it.
    output: Value,
    items: Option<Items>,
    /// The lists that `Kept` names.
    all: Value,
    without_aggregates: Value,
    this_stage: Value,
    /// Without skips too.
    results: Value,
}

/// The items that a result carries, which dependents map over.
#[derive(Clone)]
pub(in crate::workflow) struct Items {
    /// The `forEach` step that they go back to.
    pub origin: StepId,
    pub list: Rc<[Item]>,
}

#[derive(Clone)]
pub(in crate::workflow) struct Item {
    pub value: Value,
    pub status: ItemStatus,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::workflow) enum ItemStatus {
    Ready,
    Failed,
    Skipped,
}

/// One item of a `forEach` step's list.
#[derive(Clone, Copy)]
pub(in crate::workflow) struct Cursor {
    pub origin: StepId,
    pub index: usize,
}

/// Which entries a history holds.
#[derive(Clone, Copy)]
pub(in crate::workflow) enum Kept {
    All,
    WithoutAggregates,
    ThisStage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Entry {
    Result,
    Item,
    Skip,
    Aggregate,
}

fn no_result() -> Value {
    object! { "issues" => Value::empty_list() }
}

impl Journal {
    pub fn new(workflow: &Workflow) -> Self {
        Self {
            steps: vec![Page::default(); workflow.steps.len()],
            prepared: Map::default(),
        }
    }

    /// An earlier stage's list stays readable, but nothing maps over it again.
    pub(super) fn begin_stage(&mut self) {
        for page in &mut self.steps {
            (page.items, page.this_stage) = (None, Value::Undefined);
        }
    }

    pub(super) fn commit(&mut self, id: StepId, entry: Entry, value: Value, output: Value) {
        let page = &mut self.steps[id];
        let lists = [
            (&mut page.all, true),
            (&mut page.this_stage, true),
            (&mut page.without_aggregates, entry != Entry::Aggregate),
            (
                &mut page.results,
                matches!(entry, Entry::Result | Entry::Item),
            ),
        ];
        lists
            .into_iter()
            .filter(|(_, holds)| *holds)
            .for_each(|(list, _)| list.make_list().push(value.clone()));
        if entry != Entry::Item {
            (page.latest, page.output, page.items) = (value, output, None);
        }
    }

    pub(super) fn commit_skip(&mut self, id: StepId) {
        self.commit(id, Entry::Skip, no_result(), Value::Undefined);
    }

    pub(super) fn set_items(&mut self, id: StepId, items: Items) {
        self.steps[id].items = Some(items);
    }

    pub(super) fn items(&self, id: StepId) -> Option<&Items> {
        self.steps[id].items.as_ref()
    }

    pub(super) fn output(&self, id: StepId) -> &Value {
        &self.steps[id].output
    }

    pub fn results(&self, id: StepId) -> Value {
        self.steps[id].results.clone()
    }

    /// Whether reading these steps shows an earlier stage: in their history, or else as their latest.
    pub fn shows_earlier(&self, workflow: &Workflow, keys: Option<&[&str]>, history: bool) -> bool {
        let is_read = |step: &Step| keys.is_none_or(|keys| keys.contains(&&*step.name));
        workflow.steps.iter().zip(&self.steps).any(|(step, page)| {
            let (all, own) = (page.all.items().len(), page.this_stage.items().len());
            all > own && (history || own == 0) && is_read(step)
        })
    }

    /// A map of the steps that `value` has something for, narrowed to `keys`.
    fn by_name(
        &self,
        workflow: &Workflow,
        keys: Option<&[&str]>,
        value: impl Fn(StepId, &Page) -> Value,
    ) -> Map {
        let wanted = workflow
            .steps
            .iter()
            .enumerate()
            .filter(|(_, step)| keys.is_none_or(|keys| keys.contains(&&*step.name)));
        let values = wanted.map(|(id, step)| (step.name.clone(), value(id, &self.steps[id])));
        values.filter(|(_, value)| !value.is_undefined()).collect()
    }

    /// The `outputs` variable of `reader`.
    pub fn outputs(
        &self,
        workflow: &Workflow,
        reader: &Step,
        item: Option<Cursor>,
        keys: Option<&[&str]>,
    ) -> Value {
        let mut outputs = self.by_name(workflow, keys, |id, page| {
            let is_listed = || {
                reader
                    .plain_dependencies()
                    .any(|dependency| dependency == id)
            };
            let current = page
                .items
                .as_ref()
                .zip(item)
                .filter(|(items, item)| items.origin == item.origin || is_listed());
            match current.and_then(|(items, item)| items.list.get(item.index)) {
                Some(item) => item.value.clone(),
                None if page.latest.is_undefined() && is_listed() => no_result(),
                None => page.latest.clone(),
            }
        });
        outputs.extend(self.prepared.clone());
        outputs.into()
    }

    pub fn histories(&self, workflow: &Workflow, keys: Option<&[&str]>, kept: Kept) -> Value {
        let list = |_, page: &Page| match kept {
            Kept::All => page.all.clone(),
            Kept::WithoutAggregates => page.without_aggregates.clone(),
            Kept::ThisStage => page.this_stage.clone(),
        };
        self.by_name(workflow, keys, list).into()
    }

    /// The whole list of each `forEach` step.
    pub fn lists(&self, workflow: &Workflow) -> Value {
        self.by_name(workflow, None, |id, page| {
            workflow.steps[id].for_each.then_some(&page.output).into()
        })
        .into()
    }
}
