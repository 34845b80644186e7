//! What the flags mean for a run.

use abtest_runtime::native::bridge::RunSettings;
use abtest_runtime::text::shell_quote;

use crate::args::{RecordArgs, TestArgs};
use crate::error::Error;
use crate::show::{current_dir, shown};

pub(super) fn from_args(
    args: &TestArgs,
    recording: Option<&RecordArgs>,
) -> Result<RunSettings, Error> {
    let run = &args.run;
    let mut model_client = None;
    if run.live || recording.is_some() {
        model_client = Some(std::env::current_exe().map_err(Error::io("find this program"))?);
    }
    let agent = recording.and_then(|record| record.agent.as_deref());
    Ok(RunSettings {
        timeout: run.timeout,
        bail: run.bail,
        deny_warnings: run.deny_warnings,
        detail: args.show.needs_detail(),
        prompt_max_chars: run.prompt_max_chars,
        exact_prompts: !run.normalize_prompts,
        model_client,
        record: recording.is_some() && !run.live,
        again: recording.is_some_and(|record| record.again),
        keep_replies: recording.is_some_and(|record| record.keep_replies),
        agent: agent.map(anchored),
        threads: asked_threads(args),
        ..RunSettings::default()
    })
}

/// How many cases run at once in this process.
pub(super) fn threads(args: &TestArgs, recording: Option<&RecordArgs>) -> usize {
    // A person can answer only one question at a time.
    if recording.is_some_and(|record| record.agent.is_none()) {
        return 1;
    }
    let processors = || std::thread::available_parallelism().map_or(1, usize::from);
    asked_threads(args).unwrap_or_else(processors)
}

fn asked_threads(args: &TestArgs) -> Option<usize> {
    // `--bail` must stop at the same case each time.
    if args.run.bail {
        return Some(1);
    }
    args.run.max_parallel.map(usize::from)
}

/// The flags without which a test that is run again could end otherwise.
pub(super) fn rerun_flags(args: &TestArgs) -> Vec<String> {
    let run = &args.run;
    let mut flags = Vec::new();
    if run.compat.is_some() {
        flags.extend(["--compat", "visor"].map(str::to_owned));
    }
    for (url, path) in &run.remote {
        flags.extend(["--remote".to_owned(), format!("{url}={}", shown(path))]);
    }
    if let Some(timeout) = run.timeout {
        flags.push(format!("--timeout={}", timeout.as_secs_f64()));
    }
    if !run.normalize_prompts {
        flags.push("--normalize-prompts=false".to_owned());
    }
    if run.deny_warnings {
        flags.push("--deny-warnings".to_owned());
    }
    if args.select.ignored || args.select.include_ignored {
        flags.push("--include-ignored".to_owned());
    }
    flags.extend(args.cargo.for_rerun());
    flags
}

/// An agent runs in a scratch folder, where `./agent.sh` or `python3 agent.py` would not be found.
/// So of the plain words that start the command, each that names a file here is made absolute.
fn anchored(command: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || " -_./=".contains(c);
    let plain_length = command.find(|c| !is_plain(c)).unwrap_or(command.len());
    let (plain, rest) = command.split_at(plain_length);
    let words: Vec<String> = plain.split(' ').map(anchored_word).collect();
    words.join(" ") + rest
}

fn anchored_word(word: &str) -> String {
    let path = current_dir().join(word);
    if word.contains(['.', '/']) && path.is_file() {
        return shell_quote(&path.to_string_lossy()).into_owned();
    }
    word.to_owned()
}
