//! Asks insta in a process of its own. insta takes its settings from the environment and reports by
//! printing and panicking, none of which may reach the suites or the reports.

use std::path::Path;
use std::time::Duration;

use abtest_runtime::host::process::Process;

use abtest_runtime::session::snapshots::Comparison;

use crate::discover::Source;
use crate::error::{Error, Verdict};

const TIMEOUT: Duration = Duration::from_secs(60);

pub(super) fn passes(comparison: &Comparison, source: &Source) -> bool {
    let ask = |program: &Path| {
        let workspace = source
            .package
            .as_ref()
            .map_or(&source.options.root, |package| &package.workspace_root);
        let mut process = Process::program(program, workspace, TIMEOUT);
        process.command.arg("ask-insta").env("INSTA_OUTPUT", "none");
        if std::env::var_os("INSTA_WORKSPACE_ROOT").is_none() {
            process.command.env("INSTA_WORKSPACE_ROOT", workspace);
        }
        Process {
            stdin: serde_json::to_vec(comparison).ok(),
            ..process
        }
        .run()
    };
    std::env::current_exe()
        .and_then(|program| ask(&program))
        .is_ok_and(|finished| finished.succeeded())
}

pub fn serve() -> Result<Verdict, Error> {
    let comparison: Comparison = serde_json::from_reader(std::io::stdin().lock())
        .map_err(|error| Error::Usage(error.to_string()))?;
    let passed = comparison.ask_insta();
    Ok(if passed {
        Verdict::Passed
    } else {
        Verdict::Failed
    })
}
