//! Settles what a stage takes from itself, from its case and from the defaults.

use super::reader::CaseReader;
use crate::workflow::cases::case::{GithubFault, Stage};
use crate::workflow::cases::fixture::Fixture;
use crate::workflow::{Event, variables};
use crate::yaml::Node;
use crate::{Lint, Span, Spanned, Value, suggest};

/// What the engine reads of an `execution_context`.
const CONTEXT_KEYS: [&str; 3] = ["conversation", "workflowInputs", "args"];

/// The maps that a stage takes its keys from. The first that has a key wins.
#[derive(Clone, Copy)]
struct Settings<'n> {
    /// The stage, then its case.
    layers: &'n [&'n Node],
    defaults: &'n Node,
}

impl<'n> Settings<'n> {
    fn all(self) -> impl Iterator<Item = &'n Node> {
        self.layers.iter().copied().chain([self.defaults])
    }

    fn get(self, key: &str) -> Option<&'n Node> {
        self.all().find_map(|layer| layer.get(key))
    }

    fn value(self, key: &str) -> Value {
        self.get(key).map(Node::to_value).unwrap_or_default()
    }

    fn flag(self, key: &str) -> Option<bool> {
        self.get(key)?.as_bool()
    }
}

/// The event that a stage fires, with its data.
struct Trigger {
    event: Event,
    other_event: Option<Event>,
    fixture: Fixture,
}

impl CaseReader<'_, '_> {
    /// `layers` are the stage and then its case, or a plain case alone.
    pub(super) fn stage(&mut self, layers: &[&Node], at: Span) -> Stage {
        let is_within_limit = layers.iter().skip(1).all(|layer| {
            let inherited = layer.retain(|key| !["flow", "conversation", "turns"].contains(&key));
            self.loader.may_reuse(&inherited)
        });
        let layers = if is_within_limit {
            layers
        } else {
            &layers[..1]
        };
        let settings = Settings {
            layers,
            defaults: self.defaults,
        };
        if is_within_limit && self.turn.is_none() {
            self.require_event(settings, at);
        }
        let mut trigger = self.trigger(settings);
        self.warn_of_unread_data(settings, trigger.event);
        self.warn_of_excluded_tags(settings);

        let mut env = std::mem::take(&mut trigger.fixture.env);
        env.extend(layers.iter().rev().flat_map(|layer| variables(layer)));
        self.warn_of_misspelt_variables(layers, &env);
        let routing = settings.get("routing");
        let mocks = self.mocks(layers);
        let expect = self.expect(layers);
        self.warn_of_mocked_callers(&expect, &mocks);
        Stage {
            at,
            event: trigger.event,
            other_event: trigger.other_event,
            fixture: trigger.fixture,
            env,
            mocks,
            expect,
            strict: settings.flag("strict").unwrap_or(true),
            tags: self.tags(settings, "tags"),
            exclude_tags: self.tags(settings, "exclude_tags"),
            github_fault: settings.get("github_recorder").and_then(github_fault),
            max_loops: routing.and_then(|routing| routing.u64_of("max_loops")),
            inputs: settings.value("workflow_input"),
            execution_context: settings.value("execution_context"),
            slack_message: settings.value("slack_message"),
            code_context: settings.flag("ai_include_code_context").unwrap_or(false),
            turn: None,
        }
    }

    fn require_event(&mut self, settings: Settings<'_>, at: Span) {
        if settings.get("event").is_some() || settings.get("fixture").is_some() {
            return;
        }
        // A misspelt or empty `event` has an error of its own.
        let mut written = settings.layers.iter().take(1).flat_map(|own| own.entries());
        let is_near =
            |key: &str| suggest::closest(key, ["event", "flow", "conversation"]).is_some();
        if !written.any(|entry| is_near(&entry.key)) {
            self.loader
                .error(at, "missing required key `event`")
                .help("add `event: manual`");
        }
    }

    fn trigger(&mut self, settings: Settings<'_>) -> Trigger {
        let declared = settings.get("event").and_then(Node::text);
        let declared = declared.and_then(Event::from_name);
        let named = settings.get("fixture");
        let named = named.map(|node| self.fixture(node, declared));

        let of_fixture = named.as_ref().map_or(Event::Manual, |named| named.event);
        let documented = declared.unwrap_or(of_fixture);
        let in_visor = match declared {
            Some(Event::SlackMessage) => Event::SlackMessage,
            _ => of_fixture,
        };
        let (event, other) = if self.profile.rules().takes_event_from_fixture {
            (in_visor, documented)
        } else {
            (documented, in_visor)
        };
        Trigger {
            event,
            other_event: (other != event).then_some(other),
            fixture: named.unwrap_or_else(|| Fixture::for_event(Some(event))),
        }
    }

    /// The tags of every layer add up.
    fn tags(&mut self, settings: Settings<'_>, key: &str) -> Vec<String> {
        let mut tags = Vec::new();
        for tag in settings.all().flat_map(|layer| tags_of(layer, key)) {
            self.check_tag(tag.value, tag.at);
            tags.push(tag.value.to_owned());
        }
        tags
    }

    /// Tags add up, so a case cannot ask for one that its suite excludes. The reverse is fine.
    fn warn_of_excluded_tags(&mut self, settings: Settings<'_>) {
        for (depth, layer) in settings.all().enumerate() {
            for tag in tags_of(layer, "tags") {
                let around = settings.all().skip(depth);
                let mut excluded = around.flat_map(|layer| tags_of(layer, "exclude_tags"));
                if excluded.any(|excluded| excluded.value == tag.value) {
                    let text = format!("`exclude_tags` has `{}` too, and wins", tag.value);
                    self.loader.warn(Lint::IgnoredKey, tag.at, text);
                }
            }
        }
    }

    fn check_tag(&mut self, tag: &str, at: Span) {
        if let Some(config) = &self.config
            && !config.tags.contains(tag)
        {
            let help = self.loader.suggest(tag, config.tags.iter().copied());
            self.loader
                .warn(
                    Lint::UnknownName,
                    at,
                    format!("no step has the tag `{tag}`"),
                )
                .help(help);
        }
    }

    /// Warns of data that a stage gives, and that the workflow will never see.
    fn warn_of_unread_data(&mut self, settings: Settings<'_>, event: Event) {
        if let Some(inputs) = settings.get("workflow_input") {
            self.check_inputs(inputs);
        }
        if let Some(context) = settings.get("execution_context") {
            self.check_context(context);
        }
        let own = settings.layers.first();
        if let Some(message) = own.and_then(|own| own.entry("slack_message"))
            && event != Event::SlackMessage
        {
            let text = format!("`slack_message` has no effect on `{}`", event.name());
            self.loader
                .warn(Lint::IgnoredKey, message.key_at, text)
                .help("set `event: slack_message`");
        }
    }

    /// A command may read any variable, so only a near miss of one that is left unset is a slip.
    fn warn_of_misspelt_variables(&mut self, layers: &[&Node], env: &[(String, String)]) {
        const SHORTEST: usize = 4;
        for entry in layers.iter().flat_map(|layer| layer.entries_of("env")) {
            if entry.key.len() >= SHORTEST
                && let Some(meant) = self.meant_variable(&entry.key)
                && env.iter().all(|(name, _)| *name != meant)
            {
                let text = format!("the workflow reads `env.{meant}`, not `{}`", entry.key);
                self.loader.warn(Lint::UnknownName, entry.key_at, text);
            }
        }
    }

    fn check_context(&mut self, context: &Node) {
        for entry in context.entries() {
            if let Some(near) = suggest::closest(&entry.key, CONTEXT_KEYS)
                && near != &*entry.key
            {
                let text = format!("nothing reads `{}` of `execution_context`", entry.key);
                self.loader
                    .warn(Lint::UnknownName, entry.key_at, text)
                    .help(format!("did you mean `{near}`?"));
            }
        }
        if let Some(inputs) = context.get("workflowInputs") {
            self.check_inputs(inputs);
        }
    }

    fn check_inputs(&mut self, given: &Node) {
        let Some(root) = self.config.as_ref().map(|config| config.root) else {
            return;
        };
        let declared = || root.inputs.iter().map(|input| input.name.as_str());
        for entry in given.entries() {
            let name = &*entry.key;
            if declared().any(|known| known == name)
                || !self.is_unread(&["inputs", "args"], name, declared())
            {
                continue;
            }
            let text = format!("the workflow has no input `{name}`");
            self.loader
                .warn(Lint::UnknownName, entry.key_at, text)
                .help(suggest::help(name, declared()));
        }
    }
}

/// The tags under `key`, where each text may hold several, with commas.
fn tags_of<'n>(layer: &'n Node, key: &str) -> impl Iterator<Item = Spanned<&'n str>> + use<'n> {
    layer.items_of(key).iter().flat_map(|node| {
        let names = node.text().unwrap_or_default().split(',').map(str::trim);
        let names = names.filter(|name| !name.is_empty());
        names.map(|value| Spanned { value, at: node.at })
    })
}

fn github_fault(recorder: &Node) -> Option<GithubFault> {
    let number = |key| recorder.u64_of(key).filter(|&number| number > 0);
    let status = number("error_code").map(GithubFault::Status);
    status.or(number("timeout_ms").map(GithubFault::TimeoutMs))
}
