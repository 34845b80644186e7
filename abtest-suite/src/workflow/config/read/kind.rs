//! Reads the keys that belong to a step's type.

use std::time::Duration;

use super::ConfigReader;
use super::code::Expressions;
use crate::workflow::config::keys;
use crate::workflow::config::kinds::*;
use crate::workflow::{Dynamic, Form, Template, variables};
use crate::yaml::{Entry, Node};
use crate::{Lint, Severity, suggest};

impl ConfigReader<'_, '_> {
    pub(super) fn kind(&mut self, type_name: &str, step: &Entry) -> StepKind {
        self.check_required_keys(type_name, step);
        let node = &step.value;
        let blank = Node::string(step.key_at, "");
        let text = |key| node.get(key).unwrap_or(&blank);
        match type_name {
            "ai" => StepKind::Ai(Ai {
                prompt: self.prompt(text("prompt")),
                persona: node.string_of("ai_persona"),
                skip_code_context: node
                    .get("ai")
                    .is_some_and(|ai| is_set(ai, "skip_code_context")),
            }),
            "script" => StepKind::Script(Script {
                content: self.script(text("content")),
                enable_bash: is_set(node, "enable_bash"),
                enable_fetch: is_set(node, "enable_fetch"),
                tools: node.strings_of("tools"),
            }),
            "command" => StepKind::Command(self.shell(node)),
            "log" => StepKind::Log(Log {
                message: self.template(text("message")),
                level: node.text_of("level").unwrap_or("info").to_owned(),
            }),
            "noop" | "http_input" => StepKind::Noop(Noop {}),
            "memory" => StepKind::Memory(self.memory(node)),
            "github" => StepKind::Github(self.github(node)),
            "human-input" => StepKind::HumanInput(HumanInput {
                prompt: self.template(text("prompt")),
                default: node.string_of("default").unwrap_or_default(),
            }),
            "git-checkout" => StepKind::GitCheckout(GitCheckout {
                repository: self.dynamic_of(node, "repository"),
                reference: self.dynamic_of(node, "ref"),
            }),
            "http" | "http_client" => StepKind::Http(self.http(type_name, node)),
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

    fn check_required_keys(&mut self, type_name: &str, step: &Entry) {
        let node = &step.value;
        // Visor loads some types without their key, and fails them only when they run.
        let when_run = self.profile.unknown_name();
        let (required, severity): (&[&str], _) = match type_name {
            "ai" => (&["prompt"], Severity::Error),
            "command" => (&["exec"], Severity::Error),
            "http" => (&["url", "body"], Severity::Error),
            "http_client" => (&["url"], Severity::Error),
            "http_input" => (&["endpoint"], Severity::Error),
            "script" => (&["content"], when_run),
            "log" => (&["message"], when_run),
            "memory" => (&["operation"], when_run),
            "github" => (&["op"], when_run),
            "workflow" if node.get("config").is_none() => (&["workflow"], when_run),
            _ => return,
        };
        for key in required {
            if node.is_map() && node.get(key).is_none() {
                let name = &step.key;
                let text = format!("missing required key `{key}` in the {type_name} step `{name}`");
                self.loader.report(severity, step.key_at, text);
            }
        }
    }

    /// A template, or the name of a `.liquid` file.
    fn prompt(&mut self, node: &Node) -> Template {
        if let Some(pieces) = self.appended_prompts.get(&node.at) {
            return self.template_from(pieces.clone(), node);
        }
        let text = node.text().unwrap_or_default().trim();
        if text.ends_with(".liquid")
            && !text.contains(char::is_whitespace)
            && let Some(template) = self.template_file(node)
        {
            return template;
        }
        self.template(node)
    }

    fn timeout(&mut self, step: &Node) -> Option<Duration> {
        let node = step.get("timeout")?;
        let millis = node.text().and_then(|text| text.parse::<f64>().ok());
        let timeout = millis.and_then(|millis| Duration::try_from_secs_f64(millis / 1000.0).ok());
        if timeout.is_none() {
            let text = "`timeout` is not a number of milliseconds, so it is not used";
            self.loader.warn(Lint::IgnoredKey, node.at, text);
        }
        timeout
    }

    fn transform(&mut self, node: &Node) -> Transform {
        Transform {
            script: node.get("transform_js").map(|source| self.script(source)),
            template: self.template_of(node, "transform"),
        }
    }

    pub(super) fn shell(&mut self, node: &Node) -> Shell {
        let exec = self.template_of(node, "exec");
        Shell {
            exec: exec.unwrap_or_else(|| Template::new("", node.at)),
            stdin: self.template_of(node, "stdin"),
            env: variables(node),
            cwd: match node.text_of("cwd") {
                Some("") => None,
                _ => self.template_of(node, "cwd"),
            },
            timeout: self.timeout(node),
            transform: self.transform(node),
        }
    }

    fn github(&mut self, node: &Node) -> Github {
        let values = node.items_of("values").iter().chain(node.items_of("value"));
        Github {
            op: node.string_of("op").unwrap_or_default(),
            values: values.map(|value| self.template(value)).collect(),
        }
    }

    fn http(&mut self, type_name: &str, node: &Node) -> Http {
        let is_client = type_name == "http_client";
        let usual_method = if is_client { "GET" } else { "POST" };
        let method = node.text_of("method").unwrap_or(usual_method);
        Http {
            is_client,
            method: method.to_ascii_uppercase(),
            url: self.dynamic_of(node, "url"),
            headers: self.dynamic_of(node, "headers"),
            body: self.dynamic_of(node, "body"),
            timeout: self.timeout(node),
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
        let needs_key = !matches!(operation, MemoryOperation::Clear | MemoryOperation::List);
        if needs_key && node.get("key").is_none() {
            self.loader
                .error(node.at, "missing required key `key` in a memory step");
        }
        let value = match self.snippet_of(node, "value_js", Form::Value) {
            Some(script) => Dynamic::Expression(script),
            None => Dynamic::Fixed(node.value_of("value")),
        };
        Memory {
            operation,
            key: self.dynamic_of(node, "key"),
            namespace: node.string_of("namespace"),
            value,
            transform: self.transform(node),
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
            let near = suggest::help(type_name, keys::TYPES.iter().copied());
            let help =
                format!("{near} (a type of your own needs `harness = …` in `include_suite!`)");
            let at = node.get("type").unwrap_or(node).at;
            self.loader
                .error(at, format!("unknown step type `{type_name}`"))
                .help(help);
        }
        let is_common = |key: &str| keys::CUSTOM_STEP.keys().any(|common| common.name == key);
        let own_keys = node.retain(|key| !is_common(key));
        External {
            service,
            keys: self.dynamic(&own_keys, Expressions::Plain),
        }
    }
}

fn is_set(map: &Node, flag: &str) -> bool {
    map.bool_of(flag) == Some(true)
}
