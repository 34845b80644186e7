//! Asks insta in a process of its own. insta takes its settings from the environment and reports by
//! printing and panicking, none of which may reach the suites or the reports.

use std::io;
use std::time::Duration;

use abtest_runtime::host::process::Process;
use abtest_runtime::session::snapshots::Comparison;

use crate::cargo::Environment;
use crate::discover::Source;
use crate::error::{Error, Verdict};

const TIMEOUT: Duration = Duration::from_secs(60);
const WORKSPACE_VARIABLE: &str = "INSTA_WORKSPACE_ROOT";

pub(super) fn passes(comparison: &Comparison, source: &Source, environment: &Environment) -> bool {
    ask(comparison, source, environment).unwrap_or(false)
}

fn ask(comparison: &Comparison, source: &Source, environment: &Environment) -> io::Result<bool> {
    let workspace = match &source.package {
        Some(package) => &package.workspace_root,
        None => &source.options.root,
    };
    let mut process = Process::program(&std::env::current_exe()?, workspace, TIMEOUT);
    process.stdin = Some(serde_json::to_vec(comparison)?);
    let command = &mut process.command;
    if std::env::var_os(WORKSPACE_VARIABLE).is_none() {
        command.env(WORKSPACE_VARIABLE, workspace);
    }
    command.envs(environment).env("INSTA_OUTPUT", "none");
    command.arg("ask-insta");
    Ok(process.run()?.succeeded())
}

/// The other end of [`passes`].
pub fn serve() -> Result<Verdict, Error> {
    let comparison: Comparison = serde_json::from_reader(io::stdin().lock())
        .map_err(|error| Error::Usage(error.to_string()))?;
    if comparison.ask_insta() {
        Ok(Verdict::Passed)
    } else {
        Ok(Verdict::Failed)
    }
}
