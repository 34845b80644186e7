//! What happened during a test, in terms that no one format owns.

use abtest_suite::Span;
use serde::{Deserialize, Serialize};
use unicode_width::UnicodeWidthStr;

use crate::text::{cut, one_line};

/// Spaces between the columns of a table.
const COLUMN_GAP: usize = 2;

/// What happened, beside the verdict.
///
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

/// A titled part of a trace, such as a prompt or the calls that were made.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Section {
    /// May be empty, where a table's header says enough.
    pub title: String,
    pub content: Content,
    /// Whether a failure's one screen shows it. `--verbose` shows them all.
    pub on_failure: bool,
}

/// What a section holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Content {
    Text(String),
    Table(Table),
}

/// Rows of cells, which each report lays out in its own way.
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

/// A step, or a node of a tree.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GraphNode {
    /// Unique in the graph and the same in every test; any text.
    pub id: String,
    pub label: String,
    pub state: NodeState,
    pub at: Span,
}

/// How far a test got with one node of a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum NodeState {
    Succeeded,
    Failed,
    Skipped,
    Unreached,
}

/// A dependency, a route, or the link from a tree node to its child.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Edge {
    /// Indexes into [`Graph::nodes`].
    pub from: usize,
    pub to: usize,
    /// The name of a route, such as `on_fail.goto`. `None` for a dependency or a child.
    pub route: Option<String>,
    pub taken: bool,
}

impl Table {
    /// Aligned columns, each cell on one line of at most `cell_chars`.
    pub fn to_text(&self, cell_chars: usize) -> String {
        let flatten = |cell: &String| one_line(&cut(cell, cell_chars));
        let rows = std::iter::once(&self.header).chain(&self.rows);
        let rows: Vec<Vec<String>> = rows.map(|row| row.iter().map(flatten).collect()).collect();
        let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
        for row in &rows {
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = cell.width().max(*width);
            }
        }
        let mut text = String::new();
        for row in &rows {
            let mut line = String::new();
            for (cell, width) in row.iter().zip(&widths) {
                line += cell;
                line += &" ".repeat(width - cell.width() + COLUMN_GAP);
            }
            text += line.trim_end();
            text.push('\n');
        }
        text
    }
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
        edit(&mut self.stdout);
        edit(&mut self.stderr);
        for text in self.context.iter_mut().chain(&mut self.log) {
            edit(text);
        }
        for section in &mut self.sections {
            edit(&mut section.title);
            match &mut section.content {
                Content::Text(text) => edit(text),
                Content::Table(table) => {
                    for cell in table.rows.iter_mut().flatten() {
                        edit(cell);
                    }
                }
            }
        }
    }
}
