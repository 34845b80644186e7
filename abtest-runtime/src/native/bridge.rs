//! How `cargo abtest` runs a suite through its test binary, where the user's harness is.
//!
//! The command starts the binary with its [`RunSettings`] in a variable. The binary appends a
//! [`Delivery`] to a file for each test, and the command reads them once it has ended. Both are
//! JSON, so that a command and a library of different releases still understand each other.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::Duration;

use abtest_suite::Value;
use serde::{Deserialize, Serialize};

use crate::host::ask::{self, Agent, AskError, Asking, CommandAgent, Model, ModelRequest};
use crate::host::forward::Forwarded;
use crate::host::process::Process;
use crate::host::sync::lock;
use crate::mutation::{Hearing, News};
use crate::{Outcome, RunOptions, Session};

/// Holds the [`RunSettings`].
pub const VARIABLE: &str = "ABTEST_BRIDGE";

/// Longer than the command's own attempts can take.
const MODEL_TIMEOUT: Duration = Duration::from_secs(900);

/// The flags of `cargo abtest` that change how a case runs, in a form that another process can read.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct RunSettings {
    /// The file to which each [`Delivery`] is appended, as one line.
    #[serde(rename = "outcomes")]
    pub deliveries: PathBuf,
    pub timeout: Option<Duration>,
    pub bail: bool,
    pub deny_warnings: bool,
    /// How many tests may run at once.
    pub threads: Option<usize>,
    /// Whether the trace of a test that passed will be shown.
    pub detail: bool,
    pub prompt_max_chars: Option<usize>,
    pub exact_prompts: bool,
    /// The `cargo-abtest` that asks the judge's model. Without it the run is offline.
    #[serde(rename = "asker")]
    pub model_client: Option<PathBuf>,
    /// Whether the answers of the judge and the agent are stored.
    pub record: bool,
    /// Whether what is stored already is asked afresh.
    pub again: bool,
    /// Whether an edited request to a model keeps its old reply.
    pub keep_replies: bool,
    /// The shell command that answers for a tree's agent.
    pub agent: Option<String>,
    /// A file with a [`Hearing`], which the one test that is named holds in place of its own run.
    /// Its [`News`] is what is then delivered.
    pub hearing: Option<PathBuf>,
}

/// One outcome, on its way from the test binary to the command.
#[derive(Serialize, Deserialize)]
pub struct Delivery {
    /// The suite's file, as an absolute path.
    pub suite: PathBuf,
    /// The test's name in the suite. `None` for the outcome of the suite's teardown.
    pub test: Option<String>,
    pub outcome: Outcome,
}

/// `None` unless `cargo abtest` started this process.
static SETTINGS: LazyLock<Option<RunSettings>> =
    LazyLock::new(|| serde_json::from_str(&std::env::var(VARIABLE).ok()?).ok());

impl RunSettings {
    /// The options that these settings stand for. `model` is called only if the run may ask one.
    pub fn options(&self, model: impl FnOnce(&Path) -> Arc<dyn Model>) -> RunOptions {
        let asking = self.model_client.as_deref().map(|client| Asking {
            record: self.record,
            again: self.again,
            model: model(client),
            agent: self.command_agent(),
        });
        RunOptions {
            deny_warnings: self.deny_warnings,
            timeout: self.timeout,
            bail: self.bail,
            detail: self.detail,
            prompt_max_chars: self.prompt_max_chars,
            exact_prompts: self.exact_prompts,
            asking,
            keep_replies: self.keep_replies,
            ..RunOptions::default()
        }
    }

    fn command_agent(&self) -> Option<Arc<dyn Agent>> {
        Some(Arc::new(CommandAgent {
            command: self.agent.clone()?,
            timeout: self.timeout,
        }))
    }
}

/// Whether `cargo abtest` started this process.
pub(super) fn is_in_use() -> bool {
    SETTINGS.is_some()
}

/// The options that `cargo abtest` has asked for, or the defaults under any other runner.
pub(super) fn options() -> RunOptions {
    match &*SETTINGS {
        Some(settings) => settings.options(|client| Arc::new(ModelClient(client.to_owned()))),
        None => RunOptions::default(),
    }
}

/// Hands an outcome to `cargo abtest`, if that is the runner.
pub(super) fn send(session: &Session, test: Option<String>, outcome: &Outcome) {
    let Some(settings) = &*SETTINGS else { return };
    let delivery = Delivery {
        suite: session.options().root.join(session.header().file()),
        test,
        outcome: outcome.clone(),
    };
    // A test whose outcome is lost fails in the command, so an error needs no report here.
    let _ = append(&settings.deliveries, &delivery);
}

/// The mutants that `cargo abtest mutate` wants judged, if that is the runner.
pub(super) fn hearing() -> io::Result<Option<Hearing>> {
    match SETTINGS
        .as_ref()
        .and_then(|settings| settings.hearing.as_ref())
    {
        Some(file) => Ok(serde_json::from_slice(&std::fs::read(file)?)?),
        None => Ok(None),
    }
}

pub(super) fn tell(news: News) {
    if let Some(settings) = &*SETTINGS {
        // The command notices a verdict that is missing.
        let _ = append(&settings.deliveries, &news);
    }
}

fn append(path: &Path, delivery: &impl Serialize) -> io::Result<()> {
    static WRITING: Mutex<()> = Mutex::new(());
    let line = serde_json::to_string(delivery)? + "\n";
    let _turn = lock(&WRITING);
    let mut file = File::options().append(true).open(path)?;
    file.write_all(line.as_bytes())
}

/// Reaches a model through the `cargo-abtest` at this path, which has the HTTP client.
struct ModelClient(PathBuf);

impl Model for ModelClient {
    fn ask(&self, request: &ModelRequest) -> Result<Value, AskError> {
        let reply = ask::reply_of("the judge's client", self.process("ask-model", request))?;
        Value::from_json(&reply).map_err(|error| AskError(error.to_string()))
    }

    fn forward(&self, request: &Forwarded) -> Result<String, AskError> {
        ask::reply_of(
            "the recorder's client",
            self.process("forward-call", request),
        )
    }
}

impl ModelClient {
    fn process(&self, subcommand: &str, request: &impl Serialize) -> Process {
        let mut process = Process::program(&self.0, Path::new("."), MODEL_TIMEOUT);
        process.command.arg(subcommand);
        process.stdin = serde_json::to_vec(request).ok();
        process
    }
}
