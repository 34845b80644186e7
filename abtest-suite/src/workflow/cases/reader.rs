//! Reads the cases, and settles what each stage takes from its case and from the defaults.

use rustc_hash::FxHashSet;

use super::{Case, GithubFault, Hook, Stage};
use crate::case::{self, CaseHead, name_span};
use crate::loader::Loader;
use crate::workflow::{Event, Profile, Workflow, variables};
use crate::yaml::Node;
use crate::{Lint, Severity, Span};

pub(super) struct Reader<'l, 'o> {
    pub loader: &'l mut Loader<'o>,
    pub tests: &'l Node,
    pub defaults: &'l Node,
    pub profile: Profile,
    /// `None` if the config could not be read, so that names cannot be checked.
    pub workflows: Option<&'l [Workflow]>,
    /// For an unknown name, or an entry that checks nothing, in the case at hand.
    pub severity: Severity,

    /// Names that the case's mocks count runs for, through `tool_calls`.
    pub tool_calls: FxHashSet<String>,
    /// In a conversation, the number of the turn at hand.
    pub turn: Option<usize>,
}

pub(in crate::workflow) fn read(
    loader: &mut Loader<'_>,
    tests: &Node,
    defaults: &Node,
    profile: Profile,
    workflows: Option<&[Workflow]>,
) -> Vec<case::Case<Case>> {
    let cases = tests.items_of("cases");
    if cases.is_empty() {
        loader.error(
            tests.entry("cases").map_or(tests.at, |e| e.key_at),
            "the suite has no cases",
        );
    }
    let mut reader = Reader {
        loader,
        tests,
        defaults,
        profile,
        workflows,
        severity: profile.unknown_name(),

        tool_calls: FxHashSet::default(),
        turn: None,
    };
    reader.check_fixtures();
    cases
        .iter()
        .filter(|case| case.is_map())
        .map(|case| reader.case(case))
        .collect()
}

impl Reader<'_, '_> {
    fn case(&mut self, node: &Node) -> case::Case<Case> {
        let head = CaseHead::read(self.loader, node);
        self.severity = if head.skip.is_some() {
            Severity::Warning(Lint::UnknownName)
        } else {
            self.profile.unknown_name()
        };

        self.tool_calls.clear();
        let named: Vec<(String, Stage)> = match (node.get("flow"), node.get("conversation")) {
            (Some(flow), conversation) => {
                if let Some(conversation) = conversation {
                    self.loader.error(
                        conversation.at,
                        "a case has `flow` or `conversation`, not both",
                    );
                }
                let stages = flow.items().iter().enumerate().map(|(index, stage)| {
                    let name = stage
                        .string_of("name")
                        .unwrap_or_else(|| format!("stage-{}", index + 1));
                    (name, self.stage(&[stage, node], name_span(stage)))
                });
                stages.collect()
            }
            (None, Some(conversation)) => self.conversation(conversation, node),
            (None, None) => Vec::new(),
        };
        let staged = node.get("flow").or(node.get("conversation"));
        if let Some(empty) = staged.filter(|_| named.is_empty()) {
            self.loader.error(
                empty.at,
                "the case has no stage or user turn, so it checks nothing",
            );
        }
        let names = named.iter().map(|(name, stage)| crate::Stage {
            name: name.clone(),
            at: stage.at,
        });
        let names = names.collect();
        let hook = |name| Hook::read(node.get("hooks")?.get(name)?);
        let case = Case {
            before: hook("before"),
            after: hook("after"),
            stages: match staged {
                Some(_) => named.into_iter().map(|(_, stage)| stage).collect(),
                None => vec![self.stage(&[node], name_span(node))],
            },
        };
        head.with_body(self.loader, names, case)
    }

    /// `layers` are the stage and then its case: the first that has a key wins.
    pub fn stage(&mut self, layers: &[&Node], at: Span) -> Stage {
        let own_keys =
            |layer: &&Node| layer.retain(|key| !["flow", "conversation", "turns"].contains(&key));
        let fits = layers[1..]
            .iter()
            .all(|layer| self.loader.may_reuse(&own_keys(layer)));
        let (layers, defaults) = (if fits { layers } else { &layers[..1] }, self.defaults);
        let with_defaults = || layers.iter().copied().chain([defaults]);
        let first = |key| with_defaults().find_map(|layer| layer.get(key));
        let value = |key| first(key).map(Node::to_value).unwrap_or_default();
        let tags = |key| -> Vec<String> {
            let texts = with_defaults()
                .flat_map(|layer| layer.items_of(key))
                .filter_map(Node::text);
            let tags = texts.flat_map(|text| text.split(',')).map(str::trim);
            tags.filter(|tag| !tag.is_empty())
                .map(str::to_owned)
                .collect()
        };
        if fits && self.turn.is_none() && first("event").is_none() && first("fixture").is_none() {
            // A misspelt or empty `event` has its own error.
            let near = |key: &str| {
                crate::suggest::closest(key, ["event", "flow", "conversation"]).is_some()
            };
            if !layers[0].entries().iter().any(|entry| near(&entry.key)) {
                self.loader
                    .error(at, "missing required key `event`")
                    .help("add `event: manual`");
            }
        }
        let declared = first("event").and_then(|event| Event::from_name(event.text()?));
        let mut fixture = self.fixture(first("fixture"), declared);
        let documented = declared.unwrap_or(fixture.event);
        let visor = match declared {
            Some(Event::SlackMessage) => Event::SlackMessage,
            _ if first("fixture").is_some() => fixture.event,
            _ => Event::Manual,
        };
        let (event, other) = match self.profile {
            Profile::Documented => (documented, visor),
            Profile::Visor => (visor, documented),
        };
        if first("fixture").is_none() && event != documented {
            fixture = self.fixture(None, Some(event));
        }
        let mut env = std::mem::take(&mut fixture.env);
        env.extend(layers.iter().rev().flat_map(|layer| variables(layer)));
        let number = |node: &Node, key| node.u64_of(key).filter(|&number| number > 0);
        Stage {
            at,
            event,
            other_event: (other != event).then_some(other),
            fixture,
            env,
            mocks: self.mocks(layers),
            expect: self.expect(layers),
            strict: first("strict").and_then(Node::as_bool).unwrap_or(true),
            tags: tags("tags"),
            exclude_tags: tags("exclude_tags"),
            github_fault: first("github_recorder").and_then(|node| {
                let status = number(node, "error_code").map(GithubFault::Status);
                status.or(number(node, "timeout_ms").map(GithubFault::TimeoutMs))
            }),
            max_loops: first("routing").and_then(|routing| routing.u64_of("max_loops")),
            inputs: value("workflow_input"),
            execution_context: value("execution_context"),
            slack_message: value("slack_message"),
            code_context: first("ai_include_code_context").and_then(Node::as_bool) == Some(true),
            turn: None,
        }
    }

    pub fn checks_nothing(&mut self, at: Span, help: &str) {
        let severity = match self.severity {
            Severity::Error => Severity::Error,
            Severity::Warning(_) => Severity::Warning(Lint::CannotFail),
        };
        self.loader
            .report(severity, at, "this entry checks nothing")
            .help(help);
    }
}
