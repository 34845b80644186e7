//! What one run of a step gives.

use abtest_suite::workflow::Step;
use abtest_suite::{Map, Span, Value, object};

#[derive(Clone, Default)]
pub(in crate::workflow) struct StepResult {
    pub issues: Vec<Issue>,
    pub output: Value,
    pub content: Option<String>,
    /// More fields of the result, which show where it has no output.
    pub extra: Map,
    /// Whether a failure condition held, which takes `on_fail` even if no issue is fatal.
    pub tripped: bool,
    /// Whether the run ends after this level.
    pub halts: bool,
}

#[derive(Clone)]
pub(in crate::workflow) struct Issue {
    /// As templates and snippets see it.
    pub value: Value,
    pub fatal: bool,
    pub at: Option<Span>,
    pub help: Option<String>,
}

impl Issue {
    pub fn new(rule: &str, message: &str) -> Self {
        Self::from_value(&object! {
            "file" => "system", "line" => 0, "ruleId" => rule, "message" => message,
            "severity" => "error", "category" => "logic",
        })
    }

    /// Fatality goes by the rule before it is prefixed, so that no step's name can affect it.
    pub fn from_value(value: &Value) -> Self {
        let rule = format!("/{}", value.get("ruleId").as_str().unwrap_or_default());
        let fatal = rule.ends_with("/error")
            || rule.contains("/execution_error")
            || rule.contains("timeout")
            || rule.ends_with("_fail_if");
        Self {
            value: value.clone(),
            fatal,
            at: None,
            help: None,
        }
    }

    pub fn fatal(self, fatal: bool) -> Self {
        Self { fatal, ..self }
    }

    pub fn at(self, at: impl Into<Option<Span>>) -> Self {
        Self {
            at: at.into(),
            ..self
        }
    }

    pub fn rule(&self) -> &str {
        self.value.get("ruleId").as_str().unwrap_or("unknown")
    }

    pub fn message(&self) -> &str {
        self.value
            .as_str()
            .or(self.value.get("message").as_str())
            .unwrap_or_default()
    }

    /// Marks the issue as one of this step's own work.
    pub fn attribute(&mut self, step: &Step, now_ms: i64) {
        if self.value.as_map().is_some() {
            self.value.merge(&object! {
                "ruleId" => format!("{}/{}", step.name, self.rule()), "checkName" => step.name.clone(),
                "group" => step.group.as_deref(), "schema" => step.schema_name(), "timestamp" => now_ms,
            });
        }
    }
}

impl StepResult {
    pub fn of(output: impl Into<Value>) -> Self {
        Self {
            output: output.into(),
            ..Self::default()
        }
    }

    pub fn issue(issue: Issue) -> Self {
        Self::default().and(issue)
    }

    pub fn and(mut self, issue: Issue) -> Self {
        self.issues.push(issue);
        self
    }

    /// A mock that may be a whole result, with `issues`, `output` and `content`.
    pub fn unwrapped(mock: Value) -> Self {
        Self {
            issues: mock
                .get("issues")
                .items()
                .iter()
                .map(Issue::from_value)
                .collect(),
            content: mock.get("content").as_str().map(str::to_owned),
            ..Self::of(mock.get("output").defined().unwrap_or(&mock))
        }
    }

    /// A mock whose keys become the result's own.
    pub fn spread(mock: Value) -> Self {
        let mut extra = mock
            .as_map()
            .cloned()
            .unwrap_or_else(|| Map::from_iter([("data".into(), mock.clone())]));
        extra.retain(|key, _| !["issues", "output"].contains(&&**key));
        Self {
            extra,
            output: mock.get("output").clone(),
            ..Self::unwrapped(mock)
        }
    }

    pub fn fatal_issue(&self) -> Option<&Issue> {
        self.issues.iter().find(|issue| issue.fatal)
    }

    pub fn takes_on_fail(&self) -> bool {
        self.tripped || self.fatal_issue().is_some()
    }

    /// The whole result, as a map.
    pub fn whole(&self) -> Value {
        let mut whole =
            object! { "issues" => self.issues.iter().map(|issue| &issue.value).collect::<Value>() };
        self.output
            .defined()
            .into_iter()
            .for_each(|output| whole.set("output", output));
        self.content
            .iter()
            .for_each(|content| whole.set("content", content.as_str()));
        whole.make_map().extend(self.extra.clone());
        whole
    }

    /// What `outputs` shows: the output, or the whole result if there is none.
    pub fn value(&self) -> Value {
        self.output
            .defined()
            .cloned()
            .unwrap_or_else(|| self.whole())
    }
}
