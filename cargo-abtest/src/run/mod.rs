//! Runs a plan's cases on several threads, and hands their results on in the order of the files.

mod cargo;
mod harness;
mod schedule;
pub mod snapshots;

use std::collections::BTreeMap;
use std::sync::{Arc, mpsc};
use std::time::Instant;

use abtest_runtime::host::ask::Agent;
use abtest_runtime::native::bridge::RunSettings;

use abtest_runtime::host::process;
use abtest_runtime::text::shell_quote;
use abtest_runtime::{Outcome, RunOptions, Session};
use abtest_suite::Format;
use schedule::Scheduler;

use crate::args::{RecordArgs, TestArgs};
use crate::error::Error;
use crate::plan::{Plan, Planned};
use crate::results::{Results, SuiteResult};
use crate::show::{current_dir, shown};
use crate::terminal::Terminal;
use crate::{judge, person};

/// A suite that is ready to run.
struct Prepared<'a> {
    planned: &'a Planned,
    session: Arc<Session>,
    /// The test binary, for a suite with a harness.
    executable: Option<std::path::PathBuf>,
}

/// What a thread has finished: the outcomes of one selected case, or a suite's teardown.
enum Done {
    Case(Vec<Outcome>),
    Suite(Box<Outcome>),
}

pub fn run(plan: Plan, args: &TestArgs, recording: Option<&RecordArgs>) -> Result<Results, Error> {
    let settings = settings(args, recording)?;
    let mut builds = cargo::Builds::default();
    let prepare = |planned| prepare(planned, &settings, &mut builds);
    let suites: Vec<Prepared<'_>> = plan.suites.iter().map(prepare).collect::<Result<_, _>>()?;
    let mut results = Results {
        suites: suites
            .iter()
            .map(|suite| heading(suite.planned, args))
            .collect(),
        ..Results::default()
    };
    // A person can answer only one question at a time, and `--bail` must stop at the same case each time.
    let threads = match args.run.max_parallel {
        _ if args.run.bail || recording.is_some_and(|record| record.agent.is_none()) => 1,
        given => given
            .or(std::thread::available_parallelism().ok())
            .map_or(1, usize::from),
    };
    let total = plan
        .suites
        .iter()
        .flat_map(|planned| &planned.selected)
        .count();
    let (started, scheduler) = (
        Instant::now(),
        Scheduler::new(&suites, &settings, args.run.max_suites),
    );
    let mut terminal = Terminal::new(&args.show, total, recording.is_none());
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for _ in 0..threads.min(total) {
            let (sender, scheduler) = (sender.clone(), &scheduler);
            let worker = std::thread::Builder::new().stack_size(abtest_runtime::STACK_BYTES);
            worker
                .spawn_scoped(scope, move || {
                    scheduler.work(&|place, done| _ = sender.send((place, done)))
                })
                .map_err(Error::io("start a thread"))?;
        }
        drop(sender);
        let (mut waiting, mut next) = (BTreeMap::new(), (0, 0));
        // The lines so far are shown whenever there is nothing else to do.
        while let Some((place, done)) = terminal
            .wait_for(&receiver)
            .filter(|_| !process::is_interrupted())
        {
            waiting.insert(place, done);
            while let Some(done) = waiting.remove(&next) {
                let (planned, result) = (suites[next.0].planned, &mut results.suites[next.0]);
                next = match done {
                    Done::Case(outcomes) => {
                        result.add_case(planned, next.1, outcomes);
                        terminal.case(result, planned.selected.len());
                        (next.0, next.1 + 1)
                    }
                    Done::Suite(teardown) => {
                        result.set_teardown(planned, *teardown);
                        terminal.suite_end(result, suites.len() == 1);
                        (next.0 + 1, 0)
                    }
                };
            }
        }
        Ok::<_, Error>(())
    })?;
    process::yield_to_interrupt();
    (results.invalid, results.duration) = (plan.invalid, started.elapsed());
    terminal.footer(&results);
    Ok(results)
}

fn settings(args: &TestArgs, recording: Option<&RecordArgs>) -> Result<RunSettings, Error> {
    let asks = args.run.live || recording.is_some();
    Ok(RunSettings {
        timeout: args.run.timeout,
        bail: args.run.bail,
        deny_warnings: args.run.deny_warnings,
        detail: args.show.needs_detail(),
        prompt_max_chars: args.run.prompt_max_chars,
        exact_prompts: !args.run.normalize_prompts,
        model_client: asks
            .then(std::env::current_exe)
            .transpose()
            .map_err(Error::io("find this program"))?,
        record: recording.is_some() && !args.run.live,
        again: recording.is_some_and(|record| record.again),
        agent: recording
            .and_then(|record| record.agent.as_deref())
            .map(anchored),
        threads: if args.run.bail {
            Some(1)
        } else {
            args.run.max_parallel.map(usize::from)
        },
        ..RunSettings::default()
    })
}

/// An agent runs in a scratch folder, where `./agent.sh` or `python3 agent.py` would not be found.
/// So of the plain words that start the command, each that names a file here is made absolute.
fn anchored(command: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || " -_./=".contains(c);
    let (plain, rest) = command.split_at(command.find(|c| !is_plain(c)).unwrap_or(command.len()));
    let anchor = |word: &str| match current_dir().join(word) {
        path if word.contains(['.', '/']) && path.is_file() => {
            shell_quote(&path.to_string_lossy()).into_owned()
        }
        _ => word.to_owned(),
    };
    plain.split(' ').map(anchor).collect::<Vec<_>>().join(" ") + rest
}

fn prepare<'a>(
    planned: &'a Planned,
    settings: &RunSettings,
    builds: &mut cargo::Builds,
) -> Result<Prepared<'a>, Error> {
    let (source, header) = (&planned.source, &planned.suite.header);
    let mut options = RunOptions {
        root: source.options.root.clone(),
        ..settings.options(|_| {
            Arc::new(judge::Client {
                timeout: settings.timeout,
            })
        })
    };
    if let Some(asking) = options.asking.as_mut().filter(|asking| asking.record) {
        asking
            .agent
            .get_or_insert_with(|| Arc::new(person::Person) as Arc<dyn Agent>);
    }
    let mut executable = None;
    match (&source.package, &source.include) {
        (Some(package), Some(include)) if planned.has_harness() => {
            executable = Some(builds.test_binary(package, include)?)
        }
        (Some(package), _) if header.format() == Format::Command && package.has_binaries() => {
            let mut folders = builds.binaries(package)?;
            folders.extend(std::env::split_paths(
                &options.variable("PATH").unwrap_or_default(),
            ));
            let path =
                std::env::join_paths(folders).map_err(|error| Error::Usage(error.to_string()))?;
            options.environment.insert("PATH".into(), path);
        }
        _ => {}
    }
    let session = Arc::new(Session::new(header.clone(), options));
    // Ctrl-C waits for a running case's own teardown, and then runs the suite's. A tree has neither,
    // and may be waiting for a person.
    if header.format() != Format::Tree {
        let interrupted = Arc::downgrade(&session);
        process::on_exit(Box::new(move || {
            _ = interrupted.upgrade().map(|session| session.close())
        }));
    }
    Ok(Prepared {
        planned,
        session,
        executable,
    })
}

fn heading(planned: &Planned, args: &TestArgs) -> SuiteResult {
    let mut flags: Vec<String> = Vec::new();
    flags.extend(
        args.run
            .compat
            .iter()
            .flat_map(|_| ["--compat".to_owned(), "visor".to_owned()]),
    );
    flags.extend(
        args.run
            .remote
            .iter()
            .flat_map(|(url, path)| ["--remote".to_owned(), format!("{url}={}", shown(path))]),
    );
    flags.extend(
        args.run
            .timeout
            .map(|timeout| format!("--timeout={}", timeout.as_secs_f64())),
    );
    flags.extend((!args.run.normalize_prompts).then(|| "--normalize-prompts=false".to_owned()));
    flags.extend(args.run.deny_warnings.then(|| "--deny-warnings".to_owned()));
    SuiteResult::new(planned, flags)
}
