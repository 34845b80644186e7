//! Expands a `type: api` tool into one tool for each operation of its OpenAPI document.

mod json_path;
mod overlay;

use super::reader::Reader;
use super::{Tool, ToolAction};
use crate::yaml::Node;
use crate::{Value, limits, object};

const METHODS: [&str; 8] = [
    "get", "put", "post", "delete", "options", "head", "patch", "trace",
];

pub(super) fn operations(reader: &mut Reader<'_, '_>, tool: &Node) -> Option<Vec<Tool>> {
    let Some(source) = tool.get("spec") else {
        reader
            .loader
            .error(tool.at, "missing required key `spec` in an api tool");
        return None;
    };
    let mut spec = document(reader, source)?;
    for node in tool.items_of("overlays") {
        if let Err(error) = overlay::apply(&mut spec, &document(reader, node)?) {
            reader.loader.error(node.at, error.to_string());
        }
    }
    let server = spec
        .get("servers")
        .items()
        .first()
        .and_then(|server| server.get("url").as_str());
    let Some(server) = tool.text_of("targetUrl").or(server) else {
        let help = "add `targetUrl` to the tool, or `servers` to its spec";
        reader
            .loader
            .error(source.at, "the api tool has no server URL")
            .help(help);
        return None;
    };
    let (allowed, denied) = (globs(tool, "whitelist"), globs(tool, "blacklist"));
    let mut tools = Vec::new();
    for (path, item) in spec.get("paths").entries() {
        let item = resolve(&spec, item);
        for (method, operation) in item.entries().filter(|(key, _)| METHODS.contains(&&***key)) {
            let Some(id) = operation.get("operationId").as_str() else {
                continue;
            };
            let method = method.to_ascii_uppercase();
            let route = format!("{method}:{path}");
            let hits = |globs: &[String]| {
                globs
                    .iter()
                    .any(|glob| wildcard(glob, id) || wildcard(glob, &route))
            };
            if if allowed.is_empty() {
                hits(&denied)
            } else {
                !hits(&allowed)
            } {
                continue;
            }
            let renamed = [operation, item]
                .into_iter()
                .find_map(|v| v.get("x-mcp").get("name").as_str());
            tools.push(Tool {
                name: [
                    tool.text_of("namePrefix").unwrap_or(""),
                    renamed.unwrap_or(id),
                ]
                .concat(),
                input_schema: arguments(&spec, item, operation),
                action: ToolAction::Request {
                    method,
                    url: format!("{}{path}", server.trim_end_matches('/')),
                },
            });
        }
    }
    Some(tools)
}

/// A document that is written inline, or named by its path.
fn document(reader: &mut Reader<'_, '_>, node: &Node) -> Option<Value> {
    if node.is_map() {
        return Some(node.to_value());
    }
    let path = reader.locate(node)?;
    Some(reader.loader.read_yaml(&path, Some(node.at))?.to_value())
}

fn globs(tool: &Node, key: &str) -> Vec<String> {
    let listed = tool.strings_of(key);
    listed
        .iter()
        .flat_map(|text| text.split(','))
        .map(|glob| glob.trim().to_owned())
        .collect()
}

fn wildcard(glob: &str, text: &str) -> bool {
    // Braces stay literal, as the parameters of a path are written in them.
    glob::Pattern::new(&glob.replace("**", "*")).is_ok_and(|pattern| pattern.matches(text))
}

/// Follows `$ref`s within the document.
fn resolve<'v>(spec: &'v Value, mut value: &'v Value) -> &'v Value {
    for _ in 0..limits::DEPTH {
        match value
            .get("$ref")
            .as_str()
            .and_then(|reference| spec.pointer(reference))
        {
            Some(target) => value = target,
            None => break,
        }
    }
    value
}

/// The schema of an operation's arguments: its parameters by name, and `requestBody`.
fn arguments(spec: &Value, item: &Value, operation: &Value) -> Value {
    let (mut properties, mut required) = (Value::empty_map(), Vec::new());
    let mut add = |name: &str, schema: &Value, owner: &Value| {
        properties.set(
            name,
            schema.defined().cloned().unwrap_or_else(Value::empty_map),
        );
        required.retain(|known: &Value| known.as_str() != Some(name));
        required.extend(owner.get("required").is_truthy().then(|| name.into()));
    };
    for parameter in item
        .get("parameters")
        .items()
        .iter()
        .chain(operation.get("parameters").items())
    {
        let parameter = resolve(spec, parameter);
        if let Some(name) = parameter.get("name").as_str() {
            add(name, parameter.get("schema"), parameter);
        }
    }
    if let Some(body) = resolve(spec, operation.get("requestBody")).defined() {
        let first = body
            .get("content")
            .entries()
            .next()
            .map(|(_, content)| content);
        let content = body
            .get("content")
            .get("application/json")
            .defined()
            .or(first);
        add(
            "requestBody",
            content.unwrap_or(&Value::Undefined).get("schema"),
            body,
        );
    }
    let mut schema =
        object! { "type" => "object", "properties" => properties, "required" => required };
    copy_references(spec, &schema.clone(), &mut schema, 0);
    schema
}

/// Copies what the `$ref`s of `part` point to into `schema`, at the same paths. Unlike inlining
/// them, this is finite for a recursive type.
fn copy_references(spec: &Value, part: &Value, schema: &mut Value, depth: usize) {
    if depth > limits::DEPTH * 4 {
        return;
    }
    let reference = part
        .get("$ref")
        .as_str()
        .filter(|reference| schema.pointer(reference).is_none());
    if let Some((reference, target)) = reference.and_then(|text| Some((text, spec.pointer(text)?)))
    {
        crate::path::ValuePath::from_pointer(reference).set(schema, target.clone());
        copy_references(spec, target, schema, depth + 1);
    }
    for child in part.entries().map(|(_, child)| child).chain(part.items()) {
        copy_references(spec, child, schema, depth + 1);
    }
}
