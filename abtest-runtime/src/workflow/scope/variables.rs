//! The values of the variables that templates and snippets see.

use abtest_suite::time::DateTime;
use abtest_suite::workflow::Difference;
use abtest_suite::{Map, Value, object};

use super::journal::{History, Keys};
use super::site::Site;
use super::step_scope::StepScope;
use crate::host::secrets::looks_secret;

/// A file with more changed lines than this makes `utils.hasLargeChanges` true.
const LARGE_CHANGE: f64 = 50.0;

impl StepScope<'_> {
    /// A variable, if this site has it. `keys` are the only properties that will be read of it.
    pub fn look_up(&self, name: &str, keys: Option<&[&str]>) -> Option<Value> {
        if let Some(value) = self.added(name) {
            return Some(value.clone());
        }
        if !self.site.variables().contains(&name) {
            return None;
        }
        if self.site.is_condition()
            && let Some(value) = self.condition_variable(name)
        {
            return Some(value);
        }
        self.run_variable(name, keys)
            .or_else(|| self.event_variable(name))
    }

    fn added(&self, name: &str) -> Option<&Value> {
        let found = self.extra.iter().find(|(added, _)| *added == name);
        found.map(|(_, value)| value)
    }

    /// Those that come from the workflow and its results so far.
    fn run_variable(&self, name: &str, keys: Keys<'_>) -> Option<Value> {
        let run = self.run;
        Some(match name {
            "outputs" | "dependencies" => self.outputs(keys),
            "outputs_history" => self.histories(keys),
            "outputs_history_stage" if self.stage.case.has_stages => {
                run.journal.histories(run.workflow, keys, History::OfStage)
            }
            "outputs_history_stage" => Value::empty_map(),
            "outputs_raw" => run.journal.lists(run.workflow, keys),
            "env" => self.env(keys),
            "inputs" => run.inputs.clone(),
            "args" => self.args(),
            "checks_meta" => self.checks_meta(),
            "dependencyCount" => self.step.dependencies().count().into(),
            "step" => object! {
                "id" => self.step.name.clone(),
                "group" => self.step.group.as_deref(),
                "tags" => self.step.tags.iter().map(String::as_str).collect::<Value>(),
            },
            "attempt" if !self.stage.case.rules.hides_attempt => {
                self.stage.recorder.differs(Difference::Attempt);
                run.run_counts[self.id].into()
            }
            _ => return None,
        })
    }

    /// Those that come from the stage's event.
    fn event_variable(&self, name: &str) -> Option<Value> {
        let data = &self.stage.event_data;
        let event_name = self.stage.event.name();
        let conversation = self.stage.execution_context.get("conversation");
        Some(match name {
            "conversation" => conversation.clone(),
            "slack" if data.slack.is_undefined() && conversation.is_undefined() => Value::Undefined,
            "slack" => object! { "event" => &data.slack, "conversation" => conversation },
            "event" => match self.site {
                Site::Prompt => data.event_variable(),
                Site::Route | Site::When => object! { "name" => event_name },
                _ => object! { "event_name" => event_name },
            },
            "pr" => data.pr_variable(),
            "files" => data.pr.get("files").clone(),
            "description" => data.pr.get("body").clone(),
            "branch" => data.pr.get("head").clone(),
            "baseBranch" => data.pr.get("base").clone(),
            "filenames" | "filesChanged" => data.filenames(),
            "fileCount" | "filesCount" => data.files().len().into(),
            "utils" => self.utils(),
            "metadata" => object! { "timestamp" => self.now().to_string() },
            _ => return None,
        })
    }

    /// Those that only conditions have, and those that Visor leaves empty in some of them.
    fn condition_variable(&self, name: &str) -> Option<Value> {
        let site = self.site;
        Some(match name {
            "env" | "inputs" if site != Site::If => Value::empty_map(),
            "filesChanged" if site != Site::If => Value::empty_list(),
            "filesCount" if site != Site::If => 0.into(),
            "conversation" if site != Site::Assume => Value::Null,
            "event" if site == Site::FailIf => "manual".into(),
            "output" => object! { "issues" => Value::empty_list() },
            "debug" => Value::Null,
            "checkName" => self.step.name.clone().into(),
            "schema" => self.step.schema_name().unwrap_or("").into(),
            "group" => self.step.group.as_deref().unwrap_or("").into(),
            "issues" => self.issues().to_vec().into(),
            "totalIssues" => self.issues().len().into(),
            "criticalIssues" => self.count_issues("critical"),
            "errorIssues" => self.count_issues("error"),
            "warningIssues" => self.count_issues("warning"),
            "infoIssues" => self.count_issues("info"),
            "metadata" => self.condition_metadata(),
            _ => return None,
        })
    }

    /// Only a failure condition sees the issues of the result at hand.
    fn issues(&self) -> &[Value] {
        match self.added("output") {
            Some(output) if self.site == Site::FailIf => output.get("issues").items(),
            _ => &[],
        }
    }

    fn count_issues(&self, severity: &str) -> Value {
        let has_severity = |issue: &&Value| issue.get("severity").as_str() == Some(severity);
        self.issues().iter().filter(has_severity).count().into()
    }

    fn condition_metadata(&self) -> Value {
        let mut metadata = Value::empty_map();
        for name in [
            "checkName",
            "schema",
            "group",
            "criticalIssues",
            "errorIssues",
            "warningIssues",
            "infoIssues",
            "totalIssues",
        ] {
            metadata.set(name, self.condition_variable(name));
        }
        metadata
    }

    fn outputs(&self, keys: Keys<'_>) -> Value {
        let run = self.run;
        if self.stage.case.has_stages && run.journal.has_earlier_output(run.workflow, keys) {
            self.stage.recorder.differs(Difference::FlowState);
        }
        let mut outputs = run
            .journal
            .outputs(run.workflow, self.step, self.cursor, keys);
        let wants_history = keys.is_some_and(|keys| keys.contains(&"history"));
        if wants_history && outputs.get("history").is_undefined() {
            outputs.set("history", self.histories(None));
        }
        outputs
    }

    fn histories(&self, keys: Keys<'_>) -> Value {
        self.note_history_read(keys);
        let kind = match self.site {
            Site::Script | Site::Memory => History::WithoutAggregates,
            _ => History::Whole,
        };
        self.run.journal.histories(self.run.workflow, keys, kind)
    }

    pub(super) fn note_history_read(&self, keys: Keys<'_>) {
        let run = self.run;
        if self.stage.case.has_stages && run.journal.has_earlier_history(run.workflow, keys) {
            self.stage.recorder.differs(Difference::FlowState);
        }
    }

    fn args(&self) -> Value {
        let routed = self.run.args.get(&self.id).and_then(Value::defined);
        let of_stage = self.stage.execution_context.get("args").defined();
        routed
            .or(of_stage)
            .cloned()
            .unwrap_or_else(Value::empty_map)
    }

    fn checks_meta(&self) -> Value {
        let mut meta = Value::empty_map();
        for step in &self.run.workflow.steps {
            let entry = object! {
                "type" => step.type_name.as_str(),
                "group" => step.group.as_deref(),
            };
            meta.set(&step.name, entry);
        }
        meta
    }

    fn env(&self, keys: Keys<'_>) -> Value {
        let env = &self.stage.env;
        let names: Vec<&str> = match keys {
            Some(keys) => keys.to_vec(),
            None => env.all().entries().map(|(name, _)| &**name).collect(),
        };
        let mut visible = Value::empty_map();
        for name in names {
            // A command's text is recorded and shown, so the host's secrets stay out of it.
            if self.site == Site::Call && looks_secret(name) && !env.is_set_by_stage(name) {
                continue;
            }
            if let Some(value) = env.read(name) {
                visible.set(name, value);
            }
        }
        if self.site == Site::If {
            for (name, value) in &self.run.workflow.env {
                if !env.is_set_by_stage(name) {
                    visible.set(name, env.expand(value));
                }
            }
        }
        visible
    }

    fn now(&self) -> DateTime {
        DateTime::from_millis(self.stage.case.now_ms())
    }

    fn utils(&self) -> Value {
        let files = self.stage.event_data.files();
        let with_status = |status: &str| -> Value {
            let has_status = |file: &&Value| file.get("status").as_str() == Some(status);
            files.iter().filter(has_status).collect()
        };
        let is_large = |file: &Value| file.get("changes").as_f64() > Some(LARGE_CHANGE);
        object! {
            "now" => self.now().to_string(),
            "today" => self.now().date(),
            "addedFiles" => with_status("added"),
            "modifiedFiles" => with_status("modified"),
            "removedFiles" => with_status("removed"),
            "renamedFiles" => with_status("renamed"),
            "filesByExtension" => by_extension(files),
            "totalFiles" => files.len(),
            "hasLargeChanges" => files.iter().any(is_large),
        }
    }
}

fn by_extension(files: &[Value]) -> Map {
    let mut groups = Map::default();
    for file in files {
        let extension = match file.get("filename").text().rsplit_once('.') {
            Some((_, extension)) => extension.to_lowercase(),
            None => "noext".to_owned(),
        };
        let group = groups.entry(extension.into()).or_default();
        group.make_list().push(file.clone());
    }
    groups
}
