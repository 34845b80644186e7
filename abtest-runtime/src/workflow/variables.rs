//! Which variables each kind of template and snippet sees, and their values.

use abtest_suite::time::DateTime;
use abtest_suite::{Map, Value, object};

use super::engine::Kept;
use super::js::Helpers;
use super::record::Difference;
use super::view::View;
use crate::host::secrets::looks_secret;

/// Where in a step a template or snippet stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Site {
    If,
    Assume,
    Guarantee,
    FailIf,
    Route,
    When,
    /// The `with` of a `run` entry.
    With,
    Script,
    Memory,
    Prompt,
    Schema,
    /// Commands, tools, requests and other calls to the outside.
    Call,
    /// A command's `transform_js`.
    Stdout,
    Log,
    HumanInput,
    Github,
    WorkflowArgs,
    WorkflowOutput,
    /// Nothing but what the caller adds.
    Bare,
}

impl Site {
    fn is_condition(self) -> bool {
        matches!(
            self,
            Self::If | Self::Assume | Self::Guarantee | Self::FailIf
        )
    }

    fn offers(self, name: &str) -> bool {
        let names = match self {
            Self::If | Self::Assume | Self::Guarantee | Self::FailIf => {
                "output outputs env inputs event conversation checkName schema group branch baseBranch filesChanged \
                 filesCount issues metadata criticalIssues errorIssues warningIssues infoIssues totalIssues debug"
            }
            Self::Route | Self::When => "step outputs outputs_history outputs_raw event attempt",
            Self::With => "outputs env inputs",
            Self::Script => {
                "pr outputs outputs_history outputs_history_stage outputs_raw inputs args env"
            }
            Self::Memory => {
                "pr outputs outputs_history outputs_history_stage outputs_raw inputs args"
            }
            Self::Prompt => {
                "pr files description event conversation slack utils checks_meta outputs outputs_history \
                 outputs_history_stage outputs_raw inputs args"
            }
            Self::Schema => "pr files description outputs outputs_history outputs_raw inputs args",
            Self::Call | Self::Stdout => {
                "pr files fileCount outputs outputs_history outputs_history_stage outputs_raw inputs args env"
            }
            Self::Log => {
                "pr filenames fileCount outputs outputs_history outputs_raw dependencies dependencyCount metadata inputs args"
            }
            Self::HumanInput => {
                "pr event env utils outputs outputs_history outputs_raw checks_meta"
            }
            Self::Github => "pr outputs",
            Self::WorkflowArgs => "pr outputs outputs_history inputs args env slack conversation",
            Self::WorkflowOutput => "pr inputs",
            Self::Bare => "",
        };
        names.split(' ').any(|offered| offered == name)
    }

    pub fn helpers(self) -> &'static [Helpers] {
        use Helpers::*;
        match self {
            _ if self.is_condition() => &[Conditions, Permissions, ReadMemory],
            Self::Route => &[WriteMemory],
            Self::When => &[Quantifiers, WriteMemory],
            Self::Script | Self::Memory => &[WriteMemory, Encoding],
            Self::Stdout => &[Stdout, Permissions],
            _ => &[],
        }
    }
}

impl View<'_> {
    /// `keys` are the only properties that will be read, where that is known.
    pub fn look_up(&self, name: &str, keys: Option<&[&str]>) -> Option<Value> {
        if let Some((_, value)) = self.extra.iter().find(|(own, _)| *own == name) {
            return Some(value.clone());
        }
        if !self.site.offers(name) {
            return None;
        }
        let (run, scene, site) = (self.run, self.scene(), self.site);
        let (event, journal) = (&scene.event, &run.journal);
        let history = |keys| {
            self.note_earlier(keys, true);
            let kept = if matches!(site, Site::Script | Site::Memory) {
                Kept::WithoutAggregates
            } else {
                Kept::All
            };
            journal.histories(run.workflow, keys, kept)
        };
        Some(match name {
            "outputs" | "dependencies" => {
                self.note_earlier(keys, false);
                let mut outputs = journal.outputs(run.workflow, self.step, self.item, keys);
                if keys.is_some_and(|keys| keys.contains(&"history"))
                    && outputs.get("history").is_undefined()
                {
                    outputs.set("history", history(None));
                }
                outputs
            }
            "outputs_history" => history(keys),
            "outputs_history_stage" if scene.world.is_flow => {
                journal.histories(run.workflow, keys, Kept::ThisStage)
            }
            "outputs_history_stage" => Value::empty_map(),
            "outputs_raw" => journal.lists(run.workflow),
            "env" | "inputs" if site.is_condition() && site != Site::If => Value::empty_map(),
            "env" => self.env(keys),
            "inputs" => run.inputs.clone(),
            "args" => run
                .args(self.step)
                .defined()
                .or(scene.kept.get("args").defined())
                .cloned()
                .unwrap_or_else(Value::empty_map),
            "conversation" if site.is_condition() && site != Site::Assume => Value::Null,
            "conversation" => scene.kept.get("conversation").clone(),
            "slack" => match (
                event.slack.defined(),
                scene.kept.get("conversation").defined(),
            ) {
                (None, None) => Value::Undefined,
                (message, conversation) => {
                    object! { "event" => message, "conversation" => conversation }
                }
            },
            "event" => match site {
                Site::Prompt => event.event_variable(),
                Site::Route | Site::When => object! { "name" => scene.stage.event.name() },
                Site::FailIf => "manual".into(),
                _ => object! { "event_name" => scene.stage.event.name() },
            },
            "pr" => event.pr_variable(),
            "files" => event.pr.get("files").clone(),
            "description" => event.pr.get("body").clone(),
            "filenames" => event.filenames(),
            "fileCount" => event.files().len().into(),
            "filesChanged" if site == Site::If => event.filenames(),
            "filesCount" if site == Site::If => event.files().len().into(),
            "utils" => self.utils(),
            "checks_meta" => {
                let meta = run.workflow.steps.iter().map(|step| {
                    (step.name.clone(), object! { "type" => step.type_name.as_str(), "group" => step.group.as_deref() })
                });
                meta.collect::<Map>().into()
            }
            "dependencyCount" => self.step.dependencies().count().into(),
            "step" => object! {
                "id" => self.step.name.clone(), "group" => self.step.group.as_deref(),
                "tags" => self.step.tags.iter().map(String::as_str).collect::<Value>(),
            },
            "attempt" if scene.world.is_visor() => return None,
            "attempt" => {
                scene.differs(Difference::Attempt);
                run.runs_of(self.step).into()
            }
            "metadata" if site == Site::Log => object! { "timestamp" => self.utils().get("now") },
            _ => return self.condition_variable(name),
        })
    }

    pub fn note_earlier(&self, keys: Option<&[&str]>, history: bool) {
        if self.scene().world.is_flow
            && self
                .run
                .journal
                .shows_earlier(self.run.workflow, keys, history)
        {
            self.scene().differs(Difference::FlowState);
        }
    }

    fn condition_variable(&self, name: &str) -> Option<Value> {
        let output = self
            .extra
            .iter()
            .find(|(own, _)| *own == "output" && self.site == Site::FailIf);
        let issues = output.map_or(&[][..], |(_, output)| output.get("issues").items());
        let count = |severity| {
            issues
                .iter()
                .filter(|issue| issue.get("severity").as_str() == Some(severity))
                .count()
        };
        Some(match name {
            "output" => object! { "issues" => Value::empty_list() },
            "checkName" => self.step.name.clone().into(),
            "schema" => self.step.schema_name().unwrap_or("").into(),
            "group" => self.step.group.as_deref().unwrap_or("").into(),
            "branch" => self.scene().event.pr.get("head").clone(),
            "baseBranch" => self.scene().event.pr.get("base").clone(),
            "filesChanged" => Value::empty_list(),
            "filesCount" => 0.into(),
            "debug" => Value::Null,
            "issues" => issues.to_vec().into(),
            "totalIssues" => issues.len().into(),
            "metadata" => {
                let names = [
                    "checkName",
                    "schema",
                    "group",
                    "criticalIssues",
                    "errorIssues",
                    "warningIssues",
                    "infoIssues",
                    "totalIssues",
                ];
                names
                    .into_iter()
                    .map(|name| (name.into(), self.condition_variable(name).into()))
                    .collect::<Map>()
                    .into()
            }
            _ => count(name.strip_suffix("Issues")?).into(),
        })
    }

    fn env(&self, keys: Option<&[&str]>) -> Value {
        let scene = self.scene();
        let all = scene.env();
        let names: Vec<&str> = keys.map_or_else(
            || all.entries().map(|(name, _)| &**name).collect(),
            <[_]>::to_vec,
        );
        // A command's text is recorded and shown, so the host's secrets stay out of it.
        let is_withheld = |name: &str| {
            self.site == Site::Call
                && looks_secret(name)
                && !scene.stage.env.iter().any(|(own, _)| own == name)
        };
        let mut env = Value::empty_map();
        for name in names
            .into_iter()
            .filter(|name| !is_withheld(name) && !all.get(name).is_undefined())
        {
            scene.note_read(name);
            env.set(name, all.get(name));
        }
        if self.site == Site::If {
            let own = self
                .run
                .workflow
                .env
                .iter()
                .filter(|(name, _)| !scene.stage.env.iter().any(|(own, _)| own == name));
            own.for_each(|(name, value)| env.set(name, self.expand_env(value)));
        }
        env
    }

    fn utils(&self) -> Value {
        let (now, files) = (
            DateTime::from_millis(self.scene().world.state.clock.now_ms()),
            self.scene().event.files(),
        );
        let with = |status| {
            files
                .iter()
                .filter(|file| file.get("status").as_str() == Some(status))
                .collect::<Value>()
        };
        let mut by_extension = Map::default();
        for file in files {
            let name = file.get("filename").text();
            let extension = name
                .rsplit_once('.')
                .map_or("noext".to_owned(), |(_, end)| end.to_lowercase());
            by_extension
                .entry(extension.into())
                .or_default()
                .make_list()
                .push(file.clone());
        }
        object! {
            "now" => now.to_string(), "today" => now.date(), "addedFiles" => with("added"),
            "modifiedFiles" => with("modified"), "removedFiles" => with("removed"), "renamedFiles" => with("renamed"),
            "filesByExtension" => by_extension, "totalFiles" => files.len(),
            "hasLargeChanges" => files.iter().any(|file| file.get("changes").as_f64().is_some_and(|lines| lines > 50.0)),
        }
    }
}
