//! Expands a `type: api` tool into one tool for each operation of its OpenAPI document.

mod arguments;
mod json_path;
mod overlay;

use super::ConfigReader;
use crate::workflow::{Tool, ToolAction};
use crate::yaml::Node;
use crate::{Lint, Span, Spanned, Value};

const METHODS: [&str; 8] = [
    "get", "put", "post", "delete", "options", "head", "patch", "trace",
];

/// An OpenAPI document with its overlays applied, and how the tool offers its operations.
struct Api<'n> {
    spec: Value,
    at: Span,
    /// An overlay that could not be applied, which puts every operation in doubt.
    fault: Option<Spanned<String>>,
    server: String,
    name_prefix: &'n str,
    whitelist: Globs,
    blacklist: Globs,
}

/// One method of one path.
struct Operation<'v> {
    id: &'v str,
    /// In capitals.
    method: String,
    path: &'v str,
    /// What the path's operations share.
    path_item: &'v Value,
    definition: &'v Value,
}

pub(super) fn operations(reader: &mut ConfigReader<'_, '_>, tool: &Node) -> Option<Vec<Tool>> {
    let api = Api::read(reader, tool)?;
    let mut operations = api.operations();
    operations.retain(|operation| api.offers(operation));
    Some(
        operations
            .iter()
            .map(|operation| api.tool(operation))
            .collect(),
    )
}

impl<'n> Api<'n> {
    fn read(reader: &mut ConfigReader<'_, '_>, tool: &'n Node) -> Option<Self> {
        let Some(source) = tool.get("spec") else {
            reader
                .loader
                .error(tool.at, "missing required key `spec` in an api tool");
            return None;
        };
        let mut spec = document(reader, source)?.to_value();
        let mut fault = None;
        for overlay in tool.items_of("overlays") {
            let overlay = document(reader, overlay)?;
            if let Err(unreadable) = overlay::apply(reader.loader, &mut spec, &overlay) {
                reader
                    .loader
                    .warn(Lint::InvalidConfig, unreadable.at, &unreadable.value);
                fault.get_or_insert(unreadable);
            }
        }
        let servers = spec.get("servers").items();
        let first_server = servers
            .first()
            .and_then(|server| server.get("url").as_str());
        let Some(server) = tool.text_of("targetUrl").or(first_server) else {
            reader
                .loader
                .error(source.at, "the api tool has no server URL")
                .help("add `targetUrl` to the tool, or `servers` to its spec");
            return None;
        };
        Some(Self {
            server: server.trim_end_matches('/').to_owned(),
            spec,
            at: source.at,
            fault,
            name_prefix: tool.text_of("namePrefix").unwrap_or_default(),
            whitelist: Globs::read(tool, "whitelist"),
            blacklist: Globs::read(tool, "blacklist"),
        })
    }

    /// Those that have an `operationId`.
    fn operations(&self) -> Vec<Operation<'_>> {
        let mut operations = Vec::new();
        for (path, path_item) in self.spec.get("paths").entries() {
            let path_item = arguments::resolve(&self.spec, path_item).unwrap_or(path_item);
            for (method, definition) in path_item.entries() {
                if METHODS.contains(&&**method)
                    && let Some(id) = definition.get("operationId").as_str()
                {
                    operations.push(Operation {
                        id,
                        method: method.to_ascii_uppercase(),
                        path,
                        path_item,
                        definition,
                    });
                }
            }
        }
        operations
    }

    fn offers(&self, operation: &Operation<'_>) -> bool {
        if self.whitelist.is_empty() {
            !self.blacklist.matches(operation)
        } else {
            self.whitelist.matches(operation)
        }
    }

    fn tool(&self, operation: &Operation<'_>) -> Tool {
        let owners = [operation.definition, operation.path_item];
        let renamed = owners
            .iter()
            .find_map(|owner| owner.get("x-mcp").get("name").as_str());
        let schema = arguments::schema(&self.spec, operation.path_item, operation.definition);
        let broken_reference = schema.as_ref().err().map(|error| Spanned {
            value: error.to_string(),
            at: self.at,
        });
        Tool {
            name: [self.name_prefix, renamed.unwrap_or(operation.id)].concat(),
            input_schema: schema.unwrap_or_default(),
            action: ToolAction::Request {
                method: operation.method.clone(),
                url: [&self.server, operation.path].concat(),
            },
            fault: self.fault.clone().or(broken_reference),
        }
    }
}

/// A document that is written inline, or named by its path.
fn document(reader: &mut ConfigReader<'_, '_>, node: &Node) -> Option<Node> {
    if node.is_map() {
        return Some(node.clone());
    }
    let path = reader.locate(node)?;
    reader.loader.read_yaml(&path, Some(node.at))
}

/// Patterns for an `operationId`, or for `METHOD:/path`.
struct Globs(Vec<String>);

impl Globs {
    fn read(tool: &Node, key: &str) -> Self {
        let listed = tool.strings_of(key);
        let globs = listed.iter().flat_map(|text| text.split(','));
        Self(globs.map(|glob| glob.trim().replace("**", "*")).collect())
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Braces stay literal, as the parameters of a path are written in them.
    fn matches(&self, operation: &Operation<'_>) -> bool {
        let route = format!("{}:{}", operation.method, operation.path);
        let mut patterns = self
            .0
            .iter()
            .filter_map(|glob| glob::Pattern::new(glob).ok());
        patterns.any(|pattern| pattern.matches(operation.id) || pattern.matches(&route))
    }
}
