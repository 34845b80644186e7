//! What one run of a step gives.

use abtest_suite::{Map, Value, object};

use crate::workflow::record::Issue;

/// The outcome of a step's work, before its contracts are checked and it is committed.
#[derive(Clone, Default)]
pub(in crate::workflow) struct StepResult {
    pub issues: Vec<Issue>,
    pub output: Value,
    /// Text for a comment.
    pub content: Option<String>,
    /// More fields of the result, which show where it has no output.
    pub fields: Map,
    /// Whether it is a mock's value as the user wrote it, so that no `ts` in it is the engine's.
    pub is_verbatim: bool,
    /// Whether it takes `on_fail`, whatever its issues and its output are.
    pub must_take_on_fail: bool,
    /// Whether the run ends after this level.
    pub halts: bool,
}

impl StepResult {
    pub fn of(output: impl Into<Value>) -> Self {
        Self {
            output: output.into(),
            ..Self::default()
        }
    }

    pub fn of_issue(issue: Issue) -> Self {
        Self::default().with_issue(issue)
    }

    /// What a mock of `{ $error: text }` stands for.
    pub fn of_mocked_error(text: &str) -> Self {
        Self {
            must_take_on_fail: true,
            ..Self::of_issue(Issue::new("mock/execution_error", text))
        }
    }

    /// A mock that is the output.
    pub fn verbatim(mock: Value) -> Self {
        Self {
            is_verbatim: true,
            ..Self::of(mock)
        }
    }

    /// A mock that may be a whole result, with `issues`, `output` and `content`.
    pub fn unwrapped(mock: &Value) -> Self {
        let issues = mock.get("issues").items();
        Self {
            issues: issues.iter().map(Issue::from_value).collect(),
            content: mock.get("content").as_str().map(str::to_owned),
            ..Self::verbatim(mock.get("output").defined().unwrap_or(mock).clone())
        }
    }

    /// A mock whose keys become the result's own.
    pub fn spread(mock: &Value) -> Self {
        let mut fields = match mock.as_map() {
            Some(map) => map.clone(),
            None => Map::from_iter([("data".into(), mock.clone())]),
        };
        fields.retain(|key, _| !matches!(&**key, "issues" | "output"));
        Self {
            fields,
            output: mock.get("output").clone(),
            ..Self::unwrapped(mock)
        }
    }

    pub fn with_issue(mut self, issue: Issue) -> Self {
        self.issues.push(issue);
        self
    }

    pub fn fatal_issue(&self) -> Option<&Issue> {
        self.issues.iter().find(|issue| issue.is_fatal)
    }

    pub fn has_failed(&self) -> bool {
        self.fatal_issue().is_some()
    }

    pub fn takes_on_fail(&self) -> bool {
        self.must_take_on_fail || self.has_failed()
    }

    pub fn issue_values(&self) -> Value {
        self.issues.iter().map(|issue| &issue.value).collect()
    }

    /// The whole result, as a map.
    pub fn whole(&self) -> Value {
        let mut whole = object! { "issues" => self.issue_values() };
        if let Some(output) = self.output.defined() {
            whole.set("output", output);
        }
        if let Some(content) = &self.content {
            whole.set("content", content.as_str());
        }
        whole.make_map().extend(self.fields.clone());
        whole
    }

    /// What `outputs` shows: the output, or the whole result if there is none.
    pub fn value(&self) -> Value {
        match self.output.defined() {
            Some(output) => output.clone(),
            None => self.whole(),
        }
    }
}
