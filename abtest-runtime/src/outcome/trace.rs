//! What happened during a test, in terms that no one format owns.

use abtest_suite::Span;
use serde::{Deserialize, Serialize};

/// `sections`, `log` and `graph` cost time to build, so a test that passes may leave them out
/// unless [`RunOptions::detail`](crate::RunOptions::detail) is set.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Trace {
    /// A few words on the input, such as the event and the fixture.
    pub context: Vec<String>,
    /// Each step or action that ran, and how often, in the order of their first runs.
    pub steps: Vec<(String, usize)>,
    pub sections: Vec<Section>,
    /// Each skip and route with its reason, for `--debug`.
    pub log: Vec<String>,
    pub graph: Option<Graph>,
    /// What a command printed, for reports that have a place for it.
    pub stdout: String,
    pub stderr: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Section {
    /// May be empty, where a table's header says enough.
    pub title: String,
    pub content: Content,
    /// Whether a failure's one screen shows it. `--verbose` shows them all.
    pub on_failure: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Content {
    Text(String),
    Table(Table),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

/// The whole workflow or tree, marked with what this test reached. Diagrams draw it, and coverage
/// joins the graphs of a suite's tests by `id`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Graph {
    pub nodes: Vec<GraphNode>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GraphNode {
    /// Unique in the graph and the same in every test; any text.
    pub id: String,
    pub label: String,
    pub state: NodeState,
    pub at: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum NodeState {
    Succeeded,
    Failed,
    Skipped,
    Unreached,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Edge {
    /// Indexes into [`Graph::nodes`].
    pub from: usize,
    pub to: usize,
    /// The name of a route, such as `on_fail.goto`. `None` for a dependency or a child.
    pub route: Option<String>,
    pub taken: bool,
}

impl Section {
    pub fn text(title: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            content: Content::Text(text.into()),
            on_failure: true,
        }
    }

    pub fn table(title: impl Into<String>, header: &[&str], rows: Vec<Vec<String>>) -> Self {
        let header = header.iter().map(|&cell| cell.to_owned()).collect();
        Self {
            title: title.into(),
            content: Content::Table(Table { header, rows }),
            on_failure: true,
        }
    }

    pub fn on_failure(self, on_failure: bool) -> Self {
        Self { on_failure, ..self }
    }
}

impl Trace {
    pub(super) fn edit_text(&mut self, edit: &impl Fn(&mut String)) {
        let streams = [&mut self.stdout, &mut self.stderr];
        self.context
            .iter_mut()
            .chain(&mut self.log)
            .chain(streams)
            .for_each(edit);
        for section in &mut self.sections {
            edit(&mut section.title);
            match &mut section.content {
                Content::Text(text) => edit(text),
                Content::Table(table) => table.rows.iter_mut().flatten().for_each(edit),
            }
        }
    }
}
