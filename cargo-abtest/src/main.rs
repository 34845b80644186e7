//! `cargo abtest`: finds, lists and runs suites, and writes reports. It judges nothing itself.

mod args;
mod cargo;
mod commands;
mod discover;
mod error;
mod judge;
mod mutate;
mod person;
mod plan;
mod report;
mod results;
mod run;
mod show;
mod terminal;
mod update;
mod watch;
mod yaml;

use std::process::ExitCode;

use args::{Cli, Command};
use clap::Parser;
use error::{Error, Verdict};

fn main() -> ExitCode {
    // Cargo passes the subcommand's own name first.
    let args = std::env::args_os()
        .enumerate()
        .filter(|(index, arg)| *index != 1 || arg != "abtest");
    let cli = Cli::parse_from(args.map(|(_, arg)| arg));
    cli.color.apply();
    // Loading recurses as deep as the limits allow, which a main thread's stack may not hold.
    let thread = std::thread::Builder::new()
        .stack_size(abtest_runtime::STACK_BYTES)
        .spawn(|| dispatch(cli));
    let result = thread
        .map_err(Error::io("start a thread"))
        .and_then(|thread| thread.join().unwrap_or(Ok(Verdict::Failed)));
    let verdict = result.unwrap_or_else(|error| {
        show::problem("error", &error.to_string());
        Verdict::Refused
    });
    ExitCode::from(verdict as u8)
}

fn dispatch(cli: Cli) -> Result<Verdict, Error> {
    match cli.command {
        None => commands::test(&cli.test, None),
        Some(Command::Record(args)) => commands::test(&args.test, Some(&args)),
        Some(Command::Mutate(args)) => commands::mutate(&args),
        Some(Command::Init(args)) => commands::init(&args),
        Some(Command::Sync(args)) => commands::sync(&args),
        Some(Command::Schema { format }) => commands::schema(format),
        Some(Command::Completions { shell }) => commands::completions(shell),
        Some(Command::AskModel) => judge::serve(),
        Some(Command::ForwardCall) => judge::serve_forwarding(),
        Some(Command::AskInsta) => run::snapshots::serve(),
    }
}
