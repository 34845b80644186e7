//! The command line.

mod mutate;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use abtest_suite::Compat;
use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum};

pub use self::mutate::{MutateArgs, Shard};
use crate::cargo::CargoFlags;

const EXAMPLES: &str = "\
Examples:
  cargo abtest                                    Run every suite of the workspace
  cargo abtest tests/review.tests.yaml --only 'release#opened'
  cargo abtest --list                             Show each test's names and line
  cargo abtest --report junit:target/abtest.xml   Write a report for CI
  cargo abtest init command                       Add a first suite to this package
  cargo abtest mutate                             Show the edits that no test would notice
  cargo abtest record TEST__publish.yaml --agent 'llm'

Exit codes: 0 all passed; 1 a case failed or was blocked; 2 bad usage, an invalid suite, or nothing selected.";

/// Runs YAML test suites for workflows, commands and behaviour trees
#[derive(Parser)]
#[command(name = "cargo-abtest", bin_name = "cargo abtest", version, after_help = EXAMPLES, max_term_width = 110)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub test: TestArgs,
    /// When to use colour
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        help_heading = "Show"
    )]
    pub color: Color,
}

/// The subcommands. With none, suites are run.
#[derive(Subcommand)]
pub enum Command {
    /// Add a passing suite, and its one line of Rust, to a package
    Init(InitArgs),
    /// Write the name list of each `include_suite!` call, for an editor's run buttons
    Sync(SyncArgs),
    /// Ask the judge or an agent for what is not recorded yet, and store the answers
    Record(Box<RecordArgs>),
    /// Make small edits to workflows and trees, and show those that no test notices
    Mutate(Box<MutateArgs>),
    /// Print the JSON Schema of a format, or of all three
    Schema { format: Option<Format> },
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    #[command(hide = true)]
    AskModel,
    #[command(hide = true)]
    ForwardCall,
    #[command(hide = true)]
    AskInsta,
}

/// The arguments of `init`.
#[derive(Args)]
pub struct InitArgs {
    #[arg(default_value = "workflow")]
    pub format: Format,
    /// What to call the files; the format by default
    #[arg(long)]
    pub name: Option<String>,
    /// The package, in a workspace
    #[arg(short, long)]
    pub package: Option<String>,
}

/// The arguments of `sync`.
#[derive(Args)]
pub struct SyncArgs {
    /// Change nothing, and exit with 1 if a list is missing or out of date
    #[arg(long)]
    pub check: bool,
    /// Only this package
    #[arg(short, long)]
    pub package: Vec<String>,
}

/// The arguments of `record`.
#[derive(Args)]
pub struct RecordArgs {
    /// A shell command that reads a prompt and prints an answer. Without it, you answer
    #[arg(long, value_name = "COMMAND")]
    pub agent: Option<String>,
    /// Ask afresh for what is already recorded, too
    #[arg(long)]
    pub again: bool,
    /// Accept edited requests to a model and keep their recorded replies, without asking its vendor
    #[arg(long, conflicts_with = "again")]
    pub keep_replies: bool,
    #[command(flatten)]
    pub test: TestArgs,
}

/// The arguments of a run.
#[derive(Args)]
pub struct TestArgs {
    #[command(flatten)]
    pub select: Select,
    #[command(flatten)]
    pub run: Run,
    #[command(flatten)]
    pub show: Show,
    #[command(flatten)]
    pub cargo: CargoFlags,
}

/// Which tests a run takes.
#[derive(Args)]
#[command(next_help_heading = "Select")]
pub struct Select {
    /// Suites, folders or globs; the whole workspace by default
    #[arg(value_name = "PATH|GLOB")]
    pub paths: Vec<PathBuf>,
    /// The same as a PATH
    #[arg(long, value_name = "PATH")]
    pub config: Vec<PathBuf>,
    /// An exact name, else a part of one. CASE#STAGE or CASE#N picks a stage
    #[arg(long, alias = "case", value_name = "CASE")]
    pub only: Vec<String>,
    /// Tests whose YAML name or Rust name matches
    #[arg(long, value_name = "REGEX")]
    pub filter: Option<regex::Regex>,
    /// Only this package's suites
    #[arg(short, long)]
    pub package: Vec<String>,
    /// Run only the tests that are skipped
    #[arg(long, conflicts_with = "include_ignored")]
    pub ignored: bool,
    /// Run the skipped tests too
    #[arg(long)]
    pub include_ignored: bool,
    /// Show each test's YAML name, Rust name and line, and run nothing
    #[arg(long, conflicts_with_all = ["validate", "watch", "tap", "report", "summary", "coverage"])]
    pub list: bool,
    /// Check the suites and their shell syntax, and run nothing
    #[arg(long, conflicts_with_all = ["tap", "report", "summary", "coverage"])]
    pub validate: bool,
}

/// How they are run.
#[derive(Args)]
#[command(next_help_heading = "Run")]
pub struct Run {
    /// Run workflow suites as that tool's own runner would [possible values: visor]
    #[arg(long, value_name = "PROFILE")]
    pub compat: Option<Compat>,
    /// Rewrite the exact expectations that fail, in the suites themselves
    #[arg(long, conflicts_with_all = ["list", "validate", "watch"])]
    pub update: bool,
    /// Make each warning fail its test
    #[arg(long)]
    pub deny_warnings: bool,
    /// Stop at the first failure
    #[arg(long)]
    pub bail: bool,
    /// Cases at a time; the number of processors by default
    #[arg(short = 'j', long, value_name = "N")]
    pub max_parallel: Option<NonZeroUsize>,
    /// Suites at a time
    #[arg(long, value_name = "N")]
    pub max_suites: Option<NonZeroUsize>,
    /// Seconds for a test that sets no timeout of its own, and for an agent's answer
    #[arg(long, value_name = "S", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Keep running, and rerun the suites that an edit touches
    #[arg(long)]
    pub watch: bool,
    /// Ask the judge's model afresh, and store nothing
    #[arg(long)]
    pub live: bool,
    /// A file that stands in for a URL in `extends`, `imports` or `$ref`
    #[arg(long, value_name = "URL=PATH", value_parser = remote)]
    pub remote: Vec<(String, PathBuf)>,
    /// Cut the prompts that are shown and stored
    #[arg(long, value_name = "N")]
    pub prompt_max_chars: Option<usize>,
    /// Compare prompts with whitespace collapsed and code fences dropped
    #[arg(long, value_name = "BOOL", action = ArgAction::Set, num_args = 0..=1, require_equals = true, default_value = "true", default_missing_value = "true")]
    pub normalize_prompts: bool,
    #[arg(long, alias = "no-mocks-for", hide = true, num_args = 0..=1, default_missing_value = "", value_parser = no_mocks)]
    no_mocks: Option<String>,
}

/// What is shown of them, and where.
#[derive(Args)]
#[command(next_help_heading = "Show")]
pub struct Show {
    /// `detailed` adds each test's checks
    #[arg(long, value_name = "MODE", default_value = "compact")]
    pub progress: Progress,
    /// Show every prompt, output and warning, uncut
    #[arg(short, long)]
    pub verbose: bool,
    /// Show each skip and route, with its reason
    #[arg(long)]
    pub debug: bool,
    /// Show the steps, routes and tree nodes that no case reached
    #[arg(long)]
    pub coverage: bool,
    /// Print TAP, and nothing else
    #[arg(long)]
    pub tap: bool,
    /// Write JSON to a file; with no PATH or `-`, print it and nothing else
    #[arg(long, value_name = "PATH", num_args = 0..=1, default_missing_value = "-", value_parser = output)]
    pub json: Option<Output>,
    /// `junit:PATH`, or `md` for a Markdown report beside each suite
    #[arg(long, value_name = "KIND", value_parser = report)]
    pub report: Vec<Report>,
    /// One Markdown summary of the whole run
    #[arg(long, value_name = "md:PATH", value_parser = summary)]
    pub summary: Option<Output>,
}

/// A kind of suite.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Workflow,
    Command,
    Tree,
}

/// How much is shown of each test.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Progress {
    Compact,
    Detailed,
}

/// When to use colour.
#[derive(Clone, Copy, ValueEnum)]
pub enum Color {
    Auto,
    Always,
    Never,
}

/// Where a report goes.
#[derive(Clone, PartialEq, Eq)]
pub enum Output {
    Stdout,
    File(PathBuf),
}

/// One `--report`.
#[derive(Clone)]
pub enum Report {
    Junit(Output),
    Markdown(Output),
    MarkdownBesideSuites,
}

impl Color {
    pub fn apply(self) {
        match self {
            Self::Auto => {}
            Self::Always => anstream::ColorChoice::Always.write_global(),
            Self::Never => anstream::ColorChoice::Never.write_global(),
        }
    }
}

impl Show {
    /// How many reports go to stdout, where there is room for one.
    pub fn stdout_reports(&self) -> usize {
        let own = self.report.iter().filter_map(|report| match report {
            Report::Junit(output) | Report::Markdown(output) => Some(output),
            Report::MarkdownBesideSuites => None,
        });
        own.chain(&self.json)
            .chain(&self.summary)
            .filter(|output| **output == Output::Stdout)
            .count()
            + usize::from(self.tap)
    }

    /// `VISOR_DEBUG` is Visor's way to ask.
    pub fn wants_log(&self) -> bool {
        self.debug || std::env::var_os("VISOR_DEBUG").is_some_and(|value| value == "true")
    }

    /// Whether anything will show the trace of a test that passed.
    pub fn needs_detail(&self) -> bool {
        self.verbose
            || self.wants_log()
            || self.coverage
            || self.progress == Progress::Detailed
            || !self.report.is_empty()
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or("expected a number of seconds above 0")
}

fn remote(text: &str) -> Result<(String, PathBuf), String> {
    let (url, path) = text.rsplit_once('=').ok_or("expected URL=PATH")?;
    Ok((
        url.to_owned(),
        std::path::absolute(path).map_err(|error| error.to_string())?,
    ))
}

fn no_mocks(_: &str) -> Result<String, &'static str> {
    Err(
        "abtest never calls a real provider; to run your own code for a step, bind it in a `Harness`",
    )
}

fn output(text: &str) -> Result<Output, &'static str> {
    let lower = text.to_ascii_lowercase();
    match text {
        "" => Err("the path is empty"),
        "-" => Ok(Output::Stdout),
        _ if lower.ends_with(".yaml") || lower.ends_with(".yml") => Err(
            "a report would overwrite this YAML file; if it is the suite to run, name it before the option",
        ),
        path => Ok(Output::File(path.into())),
    }
}

fn report(text: &str) -> Result<Report, &'static str> {
    match text.split_once(':') {
        Some(("junit", path)) => output(path).map(Report::Junit),
        Some(("md", path)) => output(path).map(Report::Markdown),
        None if text == "md" => Ok(Report::MarkdownBesideSuites),
        _ => Err("expected junit:PATH, md or md:PATH"),
    }
}

fn summary(text: &str) -> Result<Output, &'static str> {
    output(text.strip_prefix("md:").ok_or("expected md:PATH")?)
}
