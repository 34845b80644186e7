//! Reads and parses the files of a suite, each of them once.

use std::path::{Path, PathBuf};

use super::Loader;
use crate::source::{self, ReadError};
use crate::yaml::{self, Node};
use crate::{Span, Spanned};

/// A file that the load has read.
pub(super) struct SourceFile {
    /// Absolute.
    pub path: PathBuf,
    pub text: String,
    /// `None` until the file is asked for as YAML, and if it does not parse.
    pub tree: Option<Node>,
    /// Whether it has been parsed, or cannot be. Its faults are then known.
    is_settled: bool,
}

impl Loader<'_> {
    /// The absolute path of the file that holds `at`.
    pub fn file_of(&self, at: Span) -> &Path {
        self.files
            .get(at.file as usize)
            .map_or(&self.options.root, |file| &file.path)
    }

    /// `reference`, taken from the folder of the file that holds `at`.
    pub fn beside(&self, at: Span, reference: &str) -> PathBuf {
        source::normalize(&self.file_of(at).with_file_name("").join(reference))
    }

    /// `path` from the project root, where it is below it.
    pub fn shown<'p>(&self, path: &'p Path) -> &'p Path {
        path.strip_prefix(&self.options.root).unwrap_or(path)
    }

    /// The file that stands in for `url`, or a fault that says how to map one.
    pub fn remote(&mut self, url: &str, at: Span) -> Option<PathBuf> {
        if let Some(path) = self.options.remotes.get(url) {
            return Some(self.options.root.join(path));
        }
        let message = format!("`{url}` is not a local file, and tests run offline");
        self.error(at, message).help(format!(
            "map it to a file with `--remote {url}=PATH`, \
             or under [package.metadata.abtest.remotes] in Cargo.toml"
        ));
        None
    }

    /// The text of the file that `at` is in.
    pub(crate) fn text_of(&self, at: Span) -> &str {
        let file = self.files.get(at.file as usize);
        file.map_or("", |file| &file.text)
    }

    /// The text of each file that has been read, with its tree if it was parsed.
    #[cfg(feature = "workflow")]
    pub(crate) fn sources(&self) -> impl Iterator<Item = (&str, Option<&Node>)> {
        let files = self.files.iter();
        files.map(|file| (file.text.as_str(), file.tree.as_ref()))
    }

    /// Reads and parses a YAML or JSON file, once. `named_at` is where another file asked for it.
    pub fn read_yaml(&mut self, path: &Path, named_at: Option<Span>) -> Option<Node> {
        let index = self.open(path, named_at)?;
        self.tree_of(index)
    }

    /// Reads a text file, which then counts among the files of the suite.
    pub fn read_text(&mut self, path: &Path, named_at: Span) -> Option<Spanned<String>> {
        let index = self.open(path, Some(named_at))?;
        let start = Span {
            file: index as u32,
            line: 1,
            column: 1,
            width: 0,
        };
        Some(start.around(self.files[index].text.clone()))
    }

    /// Parses YAML that is in memory, as if it were the file at `path`.
    pub fn parse_yaml(&mut self, path: &Path, text: String) -> Option<Node> {
        let index = self.add_file(path.to_owned(), text);
        self.tree_of(index)
    }

    /// Parses the YAML in a block scalar, with spans that point into the file that holds it.
    pub fn parse_embedded(&mut self, node: &Node) -> Option<Node> {
        let file = self.files.get(node.at.file as usize)?;
        let placed = placed_as_in(&file.text, node.text()?, node.at);
        let (tree, faults) = yaml::parse(&placed, node.at.file);
        self.faults.extend(faults);
        tree
    }

    fn tree_of(&mut self, index: usize) -> Option<Node> {
        let file = &mut self.files[index];
        if !file.is_settled {
            let (tree, faults) = yaml::parse(&file.text, index as u32);
            file.tree = tree;
            file.is_settled = true;
            self.faults.extend(faults);
        }
        file.tree.clone()
    }

    /// The index of the file at `path`, which is read if it is new.
    fn open(&mut self, path: &Path, named_at: Option<Span>) -> Option<usize> {
        let path = source::normalize(&self.options.root.join(path));
        if let Some(index) = self.files.iter().position(|file| file.path == path) {
            return Some(index);
        }
        match (source::read_text(&path), named_at) {
            (Ok(text), _) => return Some(self.add_file(path, text)),
            (Err(ReadError::Io(error)), Some(at)) => {
                let message = format!("cannot read `{}`: {error}", self.shown(&path).display());
                self.error(at, message);
            }
            (Err(error), _) => self.add_unreadable_file(path, &error),
        }
        None
    }

    fn add_file(&mut self, path: PathBuf, text: String) -> usize {
        self.files.push(SourceFile {
            path,
            text,
            tree: None,
            is_settled: false,
        });
        self.files.len() - 1
    }

    /// Adds the file without its text, so that the error can point into it.
    fn add_unreadable_file(&mut self, path: PathBuf, error: &ReadError) {
        let index = self.add_file(path, String::new());
        self.files[index].is_settled = true;
        let (line, column) = error.line_and_column();
        let at = Span {
            file: index as u32,
            line,
            column,
            width: 1,
        };
        self.error(at, format!("cannot read the file: {error}"));
    }
}

/// `block`, moved down and to the right to where it stands in `file`, as the scalar `at`.
fn placed_as_in(file: &str, block: &str, at: Span) -> String {
    let scalar_line = at.line.saturating_sub(1) as usize;
    let first_of_block = block.lines().next().unwrap_or_default();
    // The scalar starts at its first line, or at the `|` on the line before.
    let mut candidates = file.lines().enumerate().skip(scalar_line).take(2);
    let (lines_before, indent) = candidates
        .find_map(|(index, line)| Some((index, line.strip_suffix(first_of_block)?)))
        .filter(|(_, indent)| indent.trim().is_empty())
        .unwrap_or((scalar_line, ""));

    let mut placed = "\n".repeat(lines_before);
    for line in block.lines() {
        // A document marker must stay at the start of its line.
        if !line.starts_with("---") {
            placed.push_str(indent);
        }
        placed.push_str(line);
        placed.push('\n');
    }
    placed
}
