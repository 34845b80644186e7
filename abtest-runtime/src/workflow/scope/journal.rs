//! The results that steps have committed, as templates and snippets read them.

use std::rc::Rc;

use abtest_suite::workflow::{Step, StepId, Workflow};
use abtest_suite::{Map, Value, object};

/// The `outputs` variables of one workflow. In a flow, it lasts from stage to stage.
pub(in crate::workflow) struct Journal {
    /// One for each step.
    pages: Vec<Page>,
    /// Results of `on_init`, by the name that they were given.
    pub init_results: Map,
}

/// What one step has committed. Each history is kept as a list that can be handed out uncopied.
#[derive(Clone, Default)]
struct Page {
    /// Its entry in `outputs`.
    latest: Value,
    /// The latest result's `output`, as a workflow's declared outputs see it.
    output: Value,
    items: Option<Items>,
    whole_history: Value,
    history_without_aggregates: Value,
    history_of_stage: Value,
    /// Without aggregates and skips.
    results: Value,
}

/// The items that a result carries, which dependents map over.
#[derive(Clone)]
pub(in crate::workflow) struct Items {
    /// The `forEach` step that they go back to.
    pub origin: StepId,
    pub list: Rc<[Item]>,
}

/// An element of a `forEach` step's list, or what a mapped step made of one.
#[derive(Clone)]
pub(in crate::workflow) struct Item {
    pub value: Value,
    pub status: ItemStatus,
}

/// Only an item that is ready goes on to the next mapped step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::workflow) enum ItemStatus {
    Ready,
    Failed,
    Skipped,
}

/// The item that one run of a mapped step is about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::workflow) struct Cursor {
    pub origin: StepId,
    pub index: usize,
}

/// Which entries a history holds.
#[derive(Clone, Copy)]
pub(super) enum History {
    Whole,
    WithoutAggregates,
    OfStage,
}

/// What a commit is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::workflow) enum Entry {
    Result,
    Item,
    Skip,
    /// What a mapped step commits after its last item.
    Aggregate,
}

/// The only steps that a snippet or template will read, or `None` if it may read any.
pub(super) type Keys<'k> = Option<&'k [&'k str]>;

thread_local! {
/// The page of a step whose one commit is a skip. In a large workflow, most steps have it.
static SKIPPED: Page = Page::of_one_skip();
}

fn no_result() -> Value {
    SKIPPED.with(|page| page.latest.clone())
}

impl Page {
    fn of_one_skip() -> Self {
        let mut page = Self::default();
        page.commit(
            Entry::Skip,
            object! { "issues" => Value::empty_list() },
            Value::Undefined,
        );
        page
    }

    fn commit(&mut self, entry: Entry, value: Value, output: Value) {
        let append_to = |history: &mut Value| history.make_list().push(value.clone());
        append_to(&mut self.whole_history);
        append_to(&mut self.history_of_stage);
        if entry != Entry::Aggregate {
            append_to(&mut self.history_without_aggregates);
        }
        if matches!(entry, Entry::Result | Entry::Item) {
            append_to(&mut self.results);
        }
        if entry != Entry::Item {
            self.latest = value;
            self.output = output;
            self.items = None;
        }
    }
}

impl Items {
    /// A list's elements; any other value is one item.
    pub fn of(origin: StepId, output: &Value) -> Self {
        let values = output.as_list().unwrap_or(std::slice::from_ref(output));
        Self {
            origin,
            list: values.iter().map(Item::of).collect(),
        }
    }

    pub fn values(&self) -> Value {
        self.list.iter().map(|item| &item.value).collect()
    }

    pub fn has(&self, status: ItemStatus) -> bool {
        self.list.iter().any(|item| item.status == status)
    }
}

impl Item {
    fn of(value: &Value) -> Self {
        let is_marked = value.get("__skip").is_truthy() || value.get("__failed").is_truthy();
        let status = if is_marked {
            ItemStatus::Skipped
        } else {
            ItemStatus::Ready
        };
        Self {
            value: value.clone(),
            status,
        }
    }
}

impl Journal {
    pub fn new(workflow: &Workflow) -> Self {
        Self {
            pages: vec![Page::default(); workflow.steps.len()],
            init_results: Map::default(),
        }
    }

    /// An earlier stage's list stays readable, but nothing maps over it again.
    pub fn begin_stage(&mut self) {
        for page in &mut self.pages {
            page.items = None;
            page.history_of_stage = Value::Undefined;
        }
    }

    /// `value` goes into `outputs` and the histories, and `output` to the workflow's own outputs.
    pub fn commit(&mut self, id: StepId, entry: Entry, value: Value, output: Value) {
        self.pages[id].commit(entry, value, output);
    }

    pub fn commit_skip(&mut self, id: StepId) {
        let page = &mut self.pages[id];
        if page.whole_history.is_undefined() {
            *page = SKIPPED.with(Page::clone);
        } else {
            page.commit(Entry::Skip, no_result(), Value::Undefined);
        }
    }

    pub fn set_items(&mut self, id: StepId, items: Items) {
        self.pages[id].items = Some(items);
    }

    pub fn items(&self, id: StepId) -> Option<&Items> {
        self.pages[id].items.as_ref()
    }

    pub fn output(&self, id: StepId) -> &Value {
        &self.pages[id].output
    }

    pub(super) fn results(&self, id: StepId) -> Value {
        self.pages[id].results.clone()
    }

    /// Whether the history of any of these steps reaches back to an earlier stage.
    pub(super) fn has_earlier_history(&self, workflow: &Workflow, keys: Keys<'_>) -> bool {
        steps_named(workflow, keys).into_iter().any(|id| {
            let page = &self.pages[id];
            page.whole_history.items().len() > page.history_of_stage.items().len()
        })
    }

    /// Whether the latest result of any of these steps is from an earlier stage.
    pub(super) fn has_earlier_output(&self, workflow: &Workflow, keys: Keys<'_>) -> bool {
        steps_named(workflow, keys).into_iter().any(|id| {
            let page = &self.pages[id];
            !page.whole_history.is_undefined() && page.history_of_stage.is_undefined()
        })
    }

    /// The `outputs` variable, as `reader` sees it.
    pub(super) fn outputs(
        &self,
        workflow: &Workflow,
        reader: &Step,
        cursor: Option<Cursor>,
        keys: Keys<'_>,
    ) -> Value {
        let mut outputs = by_name(workflow, keys, |id| self.seen_by(reader, id, cursor));
        outputs.extend(self.init_results.clone());
        outputs.into()
    }

    /// Within a mapped run, a step that carries items shows the one at hand.
    fn seen_by(&self, reader: &Step, id: StepId, cursor: Option<Cursor>) -> Value {
        let page = &self.pages[id];
        let is_listed = || reader.plain_dependencies().any(|listed| listed == id);
        if let Some(items) = &page.items
            && let Some(cursor) = cursor
            && (items.origin == cursor.origin || is_listed())
        {
            return match items.list.get(cursor.index) {
                Some(item) => item.value.clone(),
                // Of two lists, the first decides the number of runs. The other may be shorter.
                None if items.origin == id => items.list.last().map(|last| &last.value).into(),
                None => no_result(),
            };
        }
        if page.latest.is_undefined() && is_listed() {
            return no_result();
        }
        page.latest.clone()
    }

    pub(super) fn histories(&self, workflow: &Workflow, keys: Keys<'_>, kind: History) -> Value {
        let history = |id: StepId| {
            let page = &self.pages[id];
            match kind {
                History::Whole => page.whole_history.clone(),
                History::WithoutAggregates => page.history_without_aggregates.clone(),
                History::OfStage => page.history_of_stage.clone(),
            }
        };
        by_name(workflow, keys, history).into()
    }

    /// The whole list of each `forEach` step.
    pub(super) fn lists(&self, workflow: &Workflow, keys: Keys<'_>) -> Value {
        let list = |id: StepId| workflow.steps[id].for_each.then(|| self.output(id)).into();
        by_name(workflow, keys, list).into()
    }
}

fn steps_named(workflow: &Workflow, keys: Keys<'_>) -> Vec<StepId> {
    match keys {
        Some(keys) => keys
            .iter()
            .filter_map(|key| workflow.step_named(key))
            .collect(),
        None => (0..workflow.steps.len()).collect(),
    }
}

/// A map of those steps among `keys` that `value_of` has something for.
fn by_name(workflow: &Workflow, keys: Keys<'_>, value_of: impl Fn(StepId) -> Value) -> Map {
    let mut map = Map::default();
    for id in steps_named(workflow, keys) {
        let value = value_of(id);
        if !value.is_undefined() {
            map.insert(workflow.steps[id].name.clone(), value);
        }
    }
    map
}
