//! Reads the keys that belong to a step's type.

use std::path::PathBuf;
use std::time::Duration;

use super::kinds::*;
use super::reader::Reader;
use super::{Dynamic, keys};
use crate::Lint;
use crate::workflow::{Form, Template};
use crate::yaml::{Entry, Node};
use crate::{Severity, Span, matcher, suggest};

impl Reader<'_, '_> {
    pub fn kind(&mut self, type_name: &str, step: &Entry) -> StepKind {
        let node = &step.value;
        let needed: &[&str] = match type_name {
            "ai" => &["prompt"],
            "script" => &["content"],
            "command" => &["exec"],
            "log" => &["message"],
            "memory" => &["operation"],
            "github" => &["op"],
            "http" => &["url", "body"],
            "http_client" => &["url"],
            "http_input" => &["endpoint"],
            "workflow" if node.get("config").is_none() => &["workflow"],
            _ => &[],
        };
        for key in needed
            .iter()
            .filter(|key| node.is_map() && node.get(key).is_none())
        {
            let message = format!(
                "missing required key `{key}` in the {type_name} step `{}`",
                step.key
            );
            // Visor loads the others without their key, and fails them only when they run.
            let is_checked = matches!(type_name, "ai" | "command") || type_name.starts_with("http");
            let severity = if is_checked {
                Severity::Error
            } else {
                self.profile.unknown_name()
            };
            self.loader.report(severity, step.key_at, message);
        }
        let blank = Node::string(step.key_at, "");
        let text = |key| node.get(key).unwrap_or(&blank);
        let flag = |key| node.bool_of(key) == Some(true);
        match type_name {
            "ai" => StepKind::Ai(Ai {
                prompt: self.prompt(text("prompt")),
                persona: node.string_of("ai_persona"),
                skip_code_context: node
                    .get("ai")
                    .and_then(|ai| ai.bool_of("skip_code_context"))
                    == Some(true),
            }),
            "script" => StepKind::Script(Script {
                content: self.snippet(text("content"), Form::Value, Severity::Error),
                enable_bash: flag("enable_bash"),
                enable_fetch: flag("enable_fetch"),
                tools: node.strings_of("tools"),
            }),
            "command" => StepKind::Command(self.shell(node)),
            "log" => StepKind::Log(Log {
                message: self.template(text("message")),
                level: node.text_of("level").unwrap_or("info").to_owned(),
            }),
            "noop" | "http_input" => StepKind::Noop(Noop {}),
            "memory" => StepKind::Memory(self.memory(node)),
            "github" => {
                let values = node.items_of("values").iter().chain(node.items_of("value"));
                let values = values.map(|value| self.template(value)).collect();
                StepKind::Github(Github {
                    op: node.string_of("op").unwrap_or_default(),
                    values,
                })
            }
            "human-input" => StepKind::HumanInput(HumanInput {
                prompt: self.template(text("prompt")),
                default: node.string_of("default").unwrap_or_default(),
            }),
            "git-checkout" => StepKind::GitCheckout(GitCheckout {
                repository: self.dynamic_of(node, "repository"),
                reference: self.dynamic_of(node, "ref"),
            }),
            "http" | "http_client" => {
                let is_client = type_name == "http_client";
                let method =
                    node.text_of("method")
                        .unwrap_or(if is_client { "GET" } else { "POST" });
                StepKind::Http(Http {
                    is_client,
                    method: method.to_ascii_uppercase(),
                    url: self.dynamic_of(node, "url"),
                    headers: self.dynamic_of(node, "headers"),
                    body: self.dynamic_of(node, "body"),
                    timeout: self.timeout(node),
                })
            }
            "mcp" => StepKind::Mcp(Mcp {
                is_custom: node.text_of("transport") == Some("custom"),
                method: self.dynamic_of(node, "method"),
                args: self.dynamic_of(node, "methodArgs"),
                args_transform: self.template_of(node, "argsTransform"),
                transform: self.transform(node),
            }),
            "workflow" => StepKind::Workflow(self.nested(node)),
            _ => StepKind::External(self.external(type_name, node)),
        }
    }

    /// A file that a step names: from the project root, or else beside the config.
    pub fn find_file(&self, name: &str, at: Span) -> Option<PathBuf> {
        let places = [
            self.loader.options.root.join(name),
            self.loader.beside(at, name),
        ];
        places.into_iter().find(|path| path.is_file())
    }

    pub fn template_file(&mut self, name: &Node) -> Option<Template> {
        let text = name.text()?.trim();
        let path = self.find_file(text, name.at).unwrap_or_else(|| text.into());
        let source = self.loader.read_text(&path, name.at)?;
        Some(self.template_from(vec![source], name))
    }

    fn prompt(&mut self, node: &Node) -> Template {
        if let Some(pieces) = self.appended_prompts.get(&node.at) {
            return self.template_from(pieces.clone(), node);
        }
        let text = node.text().unwrap_or_default().trim();
        let is_file = text.ends_with(".liquid") && !text.contains(char::is_whitespace);
        is_file
            .then(|| self.template_file(node))
            .flatten()
            .unwrap_or_else(|| self.template(node))
    }

    fn timeout(&mut self, step: &Node) -> Option<Duration> {
        let node = step.get("timeout")?;
        let millis = node.text().and_then(|text| text.parse::<f64>().ok());
        let timeout = millis.and_then(|millis| Duration::try_from_secs_f64(millis / 1000.0).ok());
        if timeout.is_none() {
            self.loader.warn(
                Lint::IgnoredKey,
                node.at,
                "`timeout` is not a number of milliseconds, so it is not used",
            );
        }
        timeout
    }

    fn transform(&mut self, node: &Node) -> Transform {
        let script = self.snippet_of(node, "transform_js", Form::Value);
        Transform {
            template: self.template_of(node, "transform"),
            script,
        }
    }

    pub fn shell(&mut self, node: &Node) -> Shell {
        Shell {
            exec: self
                .template_of(node, "exec")
                .unwrap_or_else(|| Template::new("", node.at)),
            stdin: self.template_of(node, "stdin"),
            env: crate::workflow::variables(node),
            cwd: match node.text_of("cwd") {
                Some("") => None,
                _ => self.template_of(node, "cwd"),
            },
            timeout: self.timeout(node),
            transform: self.transform(node),
        }
    }

    fn memory(&mut self, node: &Node) -> Memory {
        let operation = match node.text_of("operation") {
            Some("set") => MemoryOperation::Set,
            Some("append") => MemoryOperation::Append,
            Some("increment") => MemoryOperation::Increment,
            Some("delete") => MemoryOperation::Delete,
            Some("clear") => MemoryOperation::Clear,
            Some("list") => MemoryOperation::List,
            _ => MemoryOperation::Get,
        };
        let keyed = !matches!(operation, MemoryOperation::Clear | MemoryOperation::List);
        if keyed && node.get("key").is_none() {
            self.loader
                .error(node.at, "missing required key `key` in a memory step");
        }
        let script = self
            .snippet_of(node, "value_js", Form::Value)
            .map(Dynamic::Expression);
        Memory {
            operation,
            key: self.dynamic_of(node, "key"),
            namespace: node.string_of("namespace"),
            value: script.unwrap_or_else(|| Dynamic::Fixed(node.value_of("value"))),
            transform: self.transform(node),
        }
    }

    fn nested(&mut self, node: &Node) -> Nested {
        let none = Node::map(node.at, Vec::new());
        let args = node
            .get("args")
            .or(node.get("workflow_inputs"))
            .unwrap_or(&none);
        let args = args.entries().iter().map(|arg| {
            let value = self.extended(&arg.value);
            (
                arg.key_at.around(arg.key.clone()),
                self.dynamic(&value, true),
            )
        });
        let args = Dynamic::Map(args.collect());
        let mapping = node
            .entries_of("output_mapping")
            .iter()
            .filter_map(|entry| {
                Some((
                    entry.key.to_string(),
                    matcher::read_path(self.loader, &entry.value)?.value,
                ))
            });
        Nested {
            output_mapping: mapping.collect(),
            workflow: self.callee(node),
            args,
        }
    }

    /// A list whose elements are laid over the files that their `extends` names.
    fn extended(&mut self, list: &Node) -> Node {
        let extend = |item: &Node| {
            let base = item.get("extends").and_then(|name| {
                let path = self
                    .find_file(name.text()?, name.at)
                    .or_else(|| self.locate(name))?;
                self.loader.read_yaml(&path, Some(name.at))
            });
            base.map_or_else(
                || item.clone(),
                |base| base.merge(&item.retain(|key| key != "extends")),
            )
        };
        if list.is_list() {
            Node::list(list.at, list.items().iter().map(extend).collect())
        } else {
            list.clone()
        }
    }

    fn external(&mut self, type_name: &str, node: &Node) -> External {
        let service = match type_name {
            "a2a" => Service::A2a,
            "utcp" => Service::Utcp,
            "claude-code" => Service::ClaudeCode,
            _ => Service::Custom,
        };
        if service == Service::Custom && !self.loader.options.harness {
            let help = suggest::help(type_name, keys::TYPES.iter().copied());
            let at = node.get("type").map_or(node.at, |name| name.at);
            self.loader
                .error(at, format!("unknown step type `{type_name}`"))
                .help(format!(
                    "{help} (a type of your own needs `harness = …` in `include_suite!`)"
                ));
        }
        let own = node.retain(|key| keys::CUSTOM_STEP.keys().all(|common| common.name != key));
        External {
            service,
            keys: self.dynamic(&own, false),
        }
    }
}
