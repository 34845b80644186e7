//! The command line of `cargo abtest mutate`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use abtest_suite::Compat;
use clap::{Args, Parser};

use super::{Cli, Output, TestArgs, output, remote, seconds};
use crate::cargo::CargoFlags;

const EXAMPLES: &str = "\
Examples:
  cargo abtest mutate                           Every workflow and tree of the workspace
  cargo abtest mutate --only review.yaml:19     The mutants of one line
  git diff main | cargo abtest mutate --in-diff -

Exit codes: 0 nothing was missed or unreached; 1 something was; 2 bad usage, a suite that is invalid or already red, or nothing to mutate.";

/// The flags of `cargo abtest mutate`.
#[derive(Args)]
#[command(after_help = EXAMPLES, next_help_heading = "Select")]
pub struct MutateArgs {
    /// Suites, folders or globs; the whole workspace by default
    #[arg(value_name = "PATH|GLOB")]
    pub paths: Vec<PathBuf>,
    /// Only this package's suites
    #[arg(short, long)]
    pub package: Vec<String>,
    /// Only the mutants whose line in `--list` has this text; if none has, only the cases of this name
    #[arg(long, value_name = "TEXT")]
    pub only: Vec<String>,
    /// Only the mutants on the lines that this unified diff changes; `-` reads it from stdin
    #[arg(long, value_name = "FILE")]
    pub in_diff: Option<PathBuf>,
    /// Only part K of N, counted from 0
    #[arg(long, value_name = "K/N", value_parser = shard)]
    pub shard: Option<Shard>,
    /// Show the mutants, and run nothing
    #[arg(long, conflicts_with_all = ["report", "min_score"])]
    pub list: bool,

    /// Pass if at least this share of the mutants is caught
    #[arg(long, value_name = "PERCENT", value_parser = percent, help_heading = "Run")]
    pub min_score: Option<f64>,
    /// Run workflow suites as that tool's own runner would [possible values: visor]
    #[arg(long, value_name = "PROFILE", help_heading = "Run")]
    pub compat: Option<Compat>,
    /// Make each warning fail its test, and so catch its mutant
    #[arg(long, help_heading = "Run")]
    pub deny_warnings: bool,
    /// Mutants at a time; the number of processors by default
    #[arg(short = 'j', long, value_name = "N", help_heading = "Run")]
    pub max_parallel: Option<NonZeroUsize>,
    /// Seconds for a test that sets no timeout of its own
    #[arg(long, value_name = "S", value_parser = seconds, help_heading = "Run")]
    pub timeout: Option<Duration>,
    /// A file that stands in for a URL in `extends`, `imports` or `$ref`
    #[arg(long, value_name = "URL=PATH", value_parser = remote, help_heading = "Run")]
    pub remote: Vec<(String, PathBuf)>,

    /// Show the caught and the skipped mutants too
    #[arg(short, long, help_heading = "Show")]
    pub verbose: bool,
    /// Write JSON to a file; with no PATH or `-`, print it and nothing else
    #[arg(long, value_name = "PATH", num_args = 0..=1, default_missing_value = "-", value_parser = output, help_heading = "Show")]
    pub json: Option<Output>,
    /// Write a report that Stryker's viewer and dashboard read
    #[arg(long, value_name = "stryker:PATH", value_parser = stryker, help_heading = "Show")]
    pub report: Option<Output>,

    #[command(flatten)]
    pub cargo: CargoFlags,
}

/// One of several equal shares of the mutants.
#[derive(Clone, Copy)]
pub struct Shard {
    /// From 0.
    pub index: usize,
    pub count: usize,
}

impl MutateArgs {
    /// The arguments of the `cargo abtest` that would run the same suites unmutated.
    pub fn plain_run(&self) -> TestArgs {
        let mut plain = Cli::parse_from(["cargo-abtest"]).test;
        plain.select.paths.clone_from(&self.paths);
        plain.select.package.clone_from(&self.package);
        plain.run.compat = self.compat;
        plain.run.deny_warnings = self.deny_warnings;
        plain.run.max_parallel = self.max_parallel;
        plain.run.timeout = self.timeout;
        plain.run.remote.clone_from(&self.remote);
        plain.cargo = self.cargo.clone();
        plain
    }

    /// How many reports go to stdout, where there is room for one.
    pub fn stdout_reports(&self) -> usize {
        let outputs = self.json.iter().chain(&self.report);
        outputs.filter(|output| **output == Output::Stdout).count()
    }
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    const EXPECTED: &str = "expected K/N, with K from 0 to N - 1";
    let (index, count) = text.split_once('/').ok_or(EXPECTED)?;
    match (index.parse(), count.parse()) {
        (Ok(index), Ok(count)) if index < count => Ok(Shard { index, count }),
        _ => Err(EXPECTED),
    }
}

fn percent(text: &str) -> Result<f64, &'static str> {
    match text.trim_end_matches('%').parse() {
        Ok(share @ 0.0..=100.0) => Ok(share),
        _ => Err("expected a number from 0 to 100"),
    }
}

fn stryker(text: &str) -> Result<Output, &'static str> {
    output(
        text.strip_prefix("stryker:")
            .ok_or("expected stryker:PATH")?,
    )
}
