//! How `cargo abtest` runs a suite that has a harness: it starts the test binary with its options
//! in a variable, and reads the outcomes from a file.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::Duration;

use abtest_suite::Value;
use serde::{Deserialize, Serialize};

use crate::host::ask::{self, Agent, AskError, Asking, CommandAgent, Model, ModelRequest};
use crate::host::process::Process;
use crate::{Outcome, RunOptions, Session};

pub const VARIABLE: &str = "ABTEST_BRIDGE";
/// Longer than the command's own attempts can take.
const MODEL_TIMEOUT: Duration = Duration::from_secs(900);

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Orders {
    /// Where each [`Delivery`] goes, as a line of JSON.
    pub outcomes: PathBuf,
    pub timeout: Option<Duration>,
    pub bail: bool,
    pub deny_warnings: bool,
    pub threads: Option<usize>,
    pub detail: bool,
    pub prompt_max_chars: Option<usize>,
    pub exact_prompts: bool,
    /// The `cargo-abtest` that asks the judge, when the run is not offline.
    pub asker: Option<PathBuf>,
    pub record: bool,
    pub agent: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Delivery {
    pub suite: PathBuf,
    /// `None` for the outcome of the suite's teardown.
    pub test: Option<String>,
    pub outcome: Outcome,
}

static ORDERS: LazyLock<Option<Orders>> =
    LazyLock::new(|| serde_json::from_str(&std::env::var(VARIABLE).ok()?).ok());

impl Orders {
    /// `model` is what answers the judge's questions if the run may ask at all.
    pub fn options(&self, model: impl FnOnce(&Path) -> Arc<dyn Model>) -> RunOptions {
        let Self {
            timeout,
            bail,
            detail,
            prompt_max_chars,
            exact_prompts,
            record,
            ..
        } = *self;
        let agent = self
            .agent
            .clone()
            .map(|command| Arc::new(CommandAgent { command, timeout }) as Arc<dyn Agent>);
        let asking = self.asker.as_deref().map(|asker| Asking {
            record,
            model: model(asker),
            agent,
        });
        RunOptions {
            deny_warnings: self.deny_warnings,
            timeout,
            bail,
            detail,
            prompt_max_chars,
            exact_prompts,
            asking,
            ..RunOptions::default()
        }
    }
}

pub(super) fn options() -> RunOptions {
    ORDERS
        .as_ref()
        .map(|orders| orders.options(|asker| Arc::new(Asker(asker.to_owned()))))
        .unwrap_or_default()
}

/// A lost delivery fails its test in `cargo abtest`, so an error here needs no report of its own.
pub(super) fn send(session: &Session, test: Option<String>, outcome: &Outcome) {
    static WRITING: Mutex<()> = Mutex::new(());
    let Some(orders) = &*ORDERS else { return };
    let delivery = Delivery {
        suite: session.options().root.join(session.header().file()),
        test,
        outcome: outcome.clone(),
    };
    let (line, _turn) = (
        serde_json::to_string(&delivery).unwrap_or_default() + "\n",
        WRITING.lock(),
    );
    let _ = std::fs::File::options()
        .append(true)
        .open(&orders.outcomes)
        .and_then(|mut file| file.write_all(line.as_bytes()));
}

struct Asker(PathBuf);

impl Model for Asker {
    fn ask(&self, request: &ModelRequest) -> Result<Value, AskError> {
        let mut process = Process::program(&self.0, Path::new("."), MODEL_TIMEOUT);
        process.command.arg("ask-model");
        process.stdin = serde_json::to_vec(request).ok();
        Value::from_json(&ask::reply_of("the judge's client", process)?)
            .map_err(|error| AskError(error.to_string()))
    }
}
