//! The files that a command is given, and those that it should leave.

use serde::{Deserialize, Serialize};

use super::absent;
use super::text::Text;
use super::values::ValueCheck;
use super::variables::Variables;
use crate::loader::Loader;
use crate::source;
use crate::yaml::{Entry, Node};

/// An entry of `files`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GivenFile {
    /// From the scratch folder. One that ends in `/` is a folder.
    pub path: Text,
    pub content: FileContent,
}

/// What is put at the path of a [`GivenFile`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum FileContent {
    Text {
        text: Text,
        /// Where this is not said, a text that starts with `#!` is executable.
        executable: Option<bool>,
    },
    /// A symbolic link to this target.
    Link(Text),
    /// A copy of this file or folder, made when the test runs, so that it is never stale.
    CopyOf(Text),
}

/// An entry of `filesAfter`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FileCheck {
    pub path: Text,
    pub expected: ExpectedFile,
}

/// What should be at the path of a [`FileCheck`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum ExpectedFile {
    Absent,
    /// Exactly this text; or a folder, where the path ends in `/`.
    Text(Text),
    /// Text for which these matchers hold.
    Matching(ValueCheck),
    /// JSON for which these matchers hold.
    Json(ValueCheck),
}

pub(super) fn read_given(
    loader: &mut Loader<'_>,
    variables: &mut Variables<'_>,
    node: &Node,
) -> Vec<GivenFile> {
    let mut files = Vec::new();
    for entry in node.entries_of("files") {
        let mut given = entry.value.clone();
        if given.is_null() {
            given = Node::string(entry.key_at, "");
            if !entry.key.ends_with('/') {
                loader
                    .error(entry.key_at, format!("`{}` has no value", entry.key))
                    .help("write `\"\"` for an empty file, or end the name in `/` for a folder");
            }
        }
        let Some(content) = read_content(loader, variables, &given) else {
            continue;
        };
        let is_copy_to_top = matches!(content, FileContent::CopyOf(_))
            && !entry.key.is_empty()
            && source::normalize(entry.key.as_ref().as_ref()).as_os_str() == "";
        if !is_copy_to_top && source::confined(&entry.key).is_none() {
            let message = format!("`{}` is outside TEST_TEMP_DIR", entry.key);
            loader.error(entry.key_at, message);
        }
        let path = read_name(loader, variables, entry);
        files.push(GivenFile { path, content });
    }
    files
}

fn read_name(loader: &mut Loader<'_>, variables: &mut Variables<'_>, entry: &Entry) -> Text {
    variables.lenient_text(loader, &Node::string(entry.key_at, &entry.key))
}

fn read_content(
    loader: &mut Loader<'_>,
    variables: &mut Variables<'_>,
    node: &Node,
) -> Option<FileContent> {
    if !node.is_map() {
        return Some(FileContent::Text {
            text: variables.text(loader, node),
            executable: None,
        });
    }
    let executable = node.bool_of("executable");
    let is_blank = |path: &Node| path.text() == Some("");
    match (node.get("text"), node.get("link"), node.get("from")) {
        (Some(text), None, None) => Some(FileContent::Text {
            text: variables.text(loader, text),
            executable,
        }),
        (None, Some(target), None) if executable.is_none() && !is_blank(target) => {
            Some(FileContent::Link(variables.text(loader, target)))
        }
        (None, None, Some(source)) if executable.is_none() && !is_blank(source) => {
            Some(FileContent::CopyOf(variables.text(loader, source)))
        }
        _ => {
            loader
                .error(node.at, "a file needs one of `text`, `link` and `from`")
                .help(
                    "write `{ text: …, executable: true }`, `{ link: TARGET }` or `{ from: PATH }`",
                );
            None
        }
    }
}

pub(super) fn read_checks(
    loader: &mut Loader<'_>,
    variables: &mut Variables<'_>,
    node: &Node,
) -> Vec<FileCheck> {
    let Some(files) = node.get("filesAfter") else {
        return Vec::new();
    };
    if files.is_map() && files.entries().is_empty() {
        loader.error(files.at, "`filesAfter` is empty, so it checks nothing");
    }
    let mut checks = Vec::new();
    for entry in files.entries() {
        if source::confined(&entry.key).is_none() {
            let message = format!("`{}` is outside the test's folder", entry.key);
            loader.error(entry.key_at, message);
        }
        let is_blank = entry.value.text() == Some("") || entry.value.is_null();
        if entry.key.ends_with('/') && !is_blank {
            let message = format!("`{}` is a folder, which has no text", entry.key);
            loader
                .error(entry.value.at, message)
                .help("write `\"\"` if it must exist, or `null` if it must not");
        }
        if entry.value.is_null() {
            absent::inspect(loader, variables, node, entry);
        }
        checks.push(FileCheck {
            path: read_name(loader, variables, entry),
            expected: read_expected(loader, variables, &entry.value),
        });
    }
    checks
}

fn read_expected(
    loader: &mut Loader<'_>,
    variables: &mut Variables<'_>,
    node: &Node,
) -> ExpectedFile {
    if node.is_null() {
        return ExpectedFile::Absent;
    }
    if !node.is_map() {
        return ExpectedFile::Text(variables.text(loader, node));
    }
    if node.entries().iter().any(needs_json) {
        return ExpectedFile::Json(ValueCheck::read(loader, variables, node));
    }
    // A file holds text, so `equals: 3` is the text as typed.
    let mut node = node.clone();
    for key in ["equals", "equalsDeep"] {
        if let Some(typed) = node.get(key).and_then(Node::spanned_text) {
            node = node.with(key, Node::string(typed.at, &typed.value));
        }
    }
    ExpectedFile::Matching(ValueCheck::read(loader, variables, &node))
}

/// Whether a matcher's key could never hold for plain text.
fn needs_json(entry: &Entry) -> bool {
    match &*entry.key {
        "path" | "contains_unordered" | "gt" | "gte" | "lt" | "lte" => true,
        "equals" | "equalsDeep" => entry.value.text().is_none(),
        _ => false,
    }
}
