//! Small workflow suites, and what the tests of this folder ask of their results.

use abtest_suite::{Lint, Severity};

use crate::support::{Project, Ran, mentions};

pub const STEPS: &str = r#"
  plan: { type: ai, prompt: "Plan {{ pr.title }}" }
  label: { type: github, criticality: policy, depends_on: plan, op: labels.add, values: [a, b] }"#;

/// A suite of `steps` and one case, whose other keys `case` gives in flow style.
pub fn suite(steps: &str, defaults: &str, case: &str) -> Project {
    Project::new(&format!(
        "version: '1.0'\nsteps:{steps}\ntests:\n  defaults: {{ {defaults} }}\n  cases:\n    - {{ name: it, {case} }}\n"
    ))
}

/// Fires `manual` at `steps`, with strict mode off and these keys on the case.
pub fn run_manual(steps: &str, case: &str) -> Ran {
    suite(steps, "strict: false", &format!("event: manual, {case}")).run()
}

/// The usual steps, with `plan` mocked and strict mode off.
pub fn expecting(expect: &str) -> Project {
    let mocks = "mocks: { plan: { text: Go, n: 2, tags: [x, y], meta: { a: 1 } } }";
    let case = format!("event: manual, {mocks}, expect: {{ {expect} }}");
    suite(STEPS, "strict: false", &case)
}

/// An entry under this key of `expect`, checked against the usual steps.
pub struct Entry(pub &'static str);

impl Entry {
    #[track_caller]
    pub fn holds(&self, entry: &str) {
        self.run(entry).passes();
    }

    /// It fails with `message`, which points at the entry's line.
    #[track_caller]
    pub fn fails(&self, entry: &str, message: &str) {
        self.run(entry).fails(&[message, "x.tests.yaml:8:"]);
    }

    #[track_caller]
    pub fn run(&self, entry: &str) -> Ran {
        expecting(&format!("{}: [{{ {entry} }}]", self.0)).run()
    }
}

impl Ran {
    /// Every test passes, and the one warning of the load and the run is this.
    #[track_caller]
    pub fn only_warns(&self, lint: Lint, message: &str) {
        let warnings = self.passes().all_warnings();
        let [(raised, text)] = &warnings[..] else {
            panic!("not one warning: {warnings:#?}");
        };
        assert_eq!(*raised, Severity::Warning(lint), "{text}");
        mentions(text, &[message]);
    }

    #[track_caller]
    pub fn passes_without_warning(&self) {
        assert_eq!(self.passes().all_warnings(), []);
    }

    fn all_warnings(&self) -> Vec<(Severity, String)> {
        let at_load = self.load_warnings.iter();
        let at_load = at_load.map(|warning| (warning.severity, warning.to_string()));
        let in_run = self.outcomes.iter().flat_map(|outcome| &outcome.warnings);
        let in_run = in_run.map(|warning| (Severity::Warning(warning.lint), warning.to_string()));
        at_load.chain(in_run).collect()
    }
}
