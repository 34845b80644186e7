//! Measures each kind of work beside its baseline, in one run, and prints the ratios.
//!
//! `cargo run --release -p abtest-bench -- [GROUP]...`; all the groups by default.

mod building;
mod helper;
mod measure;
mod mutating;
mod running;
mod suites;
mod workbench;

use std::env;

use workbench::Workbench;

/// Any error ends the benchmark.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Prints some rows of the table.
type Group = fn(&Workbench) -> Result<()>;

const GROUPS: [(&str, Group); 7] = [
    ("run", running::cases),
    ("mocks", running::mocks),
    ("scale", running::scale),
    ("mutate", mutating::mutants),
    ("trycmd", building::beside_trycmd),
    ("rebuild", building::rebuild),
    ("cold", building::first_build),
];

fn main() -> Result<()> {
    let args: Vec<String> = env::args().skip(1).collect();
    if let Some(result) = helper::serve(&args) {
        return result;
    }
    if let Some(unknown) = args
        .iter()
        .find(|arg| GROUPS.iter().all(|(name, _)| name != arg))
    {
        return Err(format!("there is no group `{unknown}`").into());
    }
    let bench = Workbench::new()?;
    println!("| Work | Time | Memory | Baseline | Time | Ratio |\n|---|--:|--:|---|--:|--:|");
    for (name, group) in GROUPS {
        if args.is_empty() || args.iter().any(|arg| arg == name) {
            group(&bench)?;
        }
    }
    Ok(())
}
