//! Reads the `when` of each provider's rules.

use super::rules::{Condition, Field};
use crate::Spanned;
use crate::loader::Loader;
use crate::matcher::{self, Matcher, PathCheck};
use crate::path::ValuePath;
use crate::yaml::{Entry, Node};

/// The condition that `field` is the text of `node`.
fn exactly(field: Field, node: &Node) -> Condition {
    let value = Matcher::Equals(node.text().unwrap_or_default().into());
    Condition {
        field,
        matcher: Spanned { value, at: node.at },
    }
}

pub(super) fn of_model(loader: &mut Loader<'_>, when: &Node) -> Vec<Condition> {
    let mut conditions = Vec::new();
    if let Some(model) = when.get("model") {
        conditions.push(exactly(Field::Model, model));
    }
    refuse_empty_matchers(loader, when);
    for matcher in matcher::read_matchers(loader, when) {
        let field = Field::Prompt;
        conditions.push(Condition { field, matcher });
    }
    conditions
}

pub(super) fn of_http(loader: &mut Loader<'_>, when: &Node) -> Vec<Condition> {
    let mut conditions = Vec::new();
    if let Some(method) = when.get("method") {
        conditions.push(exactly(Field::Method, method));
    }
    if let Some(path) = when.get("path") {
        conditions.push(exactly(Field::Path, path));
    }
    for parameter in when.entries_of("query") {
        if parameter.value.is_list() && parameter.value.items().is_empty() {
            let text = "this is an empty list, so it fits every request";
            loader.error(parameter.value.at, text);
        }
        for value in parameter.value.one_or_many() {
            conditions.push(exactly(Field::Query(parameter.key.to_string()), value));
        }
    }
    for header in when.entries_of("headers") {
        let name = header.key.to_ascii_lowercase();
        conditions.push(exactly(Field::Header(name), &header.value));
    }
    if let Some(body) = when.get("body") {
        conditions.extend(content_conditions(loader, body, Field::Body));
    }
    conditions
}

pub(super) fn of_command(loader: &mut Loader<'_>, when: &Node) -> Vec<Condition> {
    let mut conditions = Vec::new();
    if let Some(program) = when.get("program") {
        conditions.push(exactly(Field::Program, program));
    }
    if let Some(args) = when.get("args") {
        let matchers = if args.is_list() {
            Node::map(args.at, Vec::new()).with("equals", args.clone())
        } else {
            args.clone()
        };
        let matchers = with_arguments_as_text(&matchers);
        conditions.extend(content_conditions(loader, &matchers, Field::Args));
    }
    if let Some(stdin) = when.get("stdin") {
        conditions.extend(content_conditions(loader, stdin, Field::Stdin));
    }
    conditions
}

/// Arguments are text, so `[-n, 5]` means "5".
fn with_arguments_as_text(matchers: &Node) -> Node {
    let is_length = matchers
        .text_of("path")
        .is_some_and(|path| path.ends_with("length"));
    let mut matchers = matchers.clone();
    for key in ["equals", "equalsDeep", "contains_unordered"] {
        let converted = match matchers.get(key) {
            Some(value) if !is_length => as_text(value),
            _ => continue,
        };
        matchers = matchers.with(key, converted);
    }
    matchers
}

/// `node`, with each scalar in it as the text that was typed.
pub(crate) fn as_text(node: &Node) -> Node {
    let entry = |entry: &Entry| Entry {
        value: as_text(&entry.value),
        ..entry.clone()
    };
    match node.text() {
        Some(text) => Node::string(node.at, text),
        None if node.is_list() => Node::list(node.at, node.items().iter().map(as_text).collect()),
        None if node.is_map() => Node::map(node.at, node.entries().iter().map(entry).collect()),
        None => node.clone(),
    }
}

/// Reads a whole text, a map of matchers, or a list of such maps.
fn content_conditions(
    loader: &mut Loader<'_>,
    node: &Node,
    field_at: fn(ValuePath) -> Field,
) -> Vec<Condition> {
    if node.text().is_some() {
        return vec![exactly(field_at(ValuePath::default()), node)];
    }
    let mut conditions = Vec::new();
    for entry in node.one_or_many() {
        refuse_empty_matchers(loader, entry);
        let check = PathCheck::read(loader, entry);
        if check.matchers.is_empty() {
            refuse_without_matcher(loader, entry);
        }
        for matcher in check.matchers {
            let field = field_at(check.path.value.clone());
            conditions.push(Condition { field, matcher });
        }
    }
    if conditions.is_empty() {
        refuse_without_matcher(loader, node);
    }
    conditions
}

fn refuse_without_matcher(loader: &mut Loader<'_>, node: &Node) {
    // A misspelt matcher has been reported as that.
    if !loader.has_errors() {
        loader
            .error(node.at, "this has no matcher, so it fits every request")
            .help("add `equals`, `contains`, `matches` or another matcher");
    }
}

fn refuse_empty_matchers(loader: &mut Loader<'_>, matchers: &Node) {
    for key in ["contains", "not_contains", "contains_unordered", "matches"] {
        let Some(node) = matchers.get(key) else {
            continue;
        };
        let operands = node.one_or_many();
        let is_empty_text = |node: &Node| key != "contains_unordered" && node.text() == Some("");
        if operands.is_empty() || operands.iter().any(is_empty_text) {
            loader.error(node.at, format!("an empty `{key}` fits every request"));
        }
    }
}
