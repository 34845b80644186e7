//! The rows that time `cargo abtest mutate`.

use std::env;
use std::path::Path;
use std::process::Command;

use crate::measure::{Pair, Sample, medians_of, once};
use crate::workbench::Workbench;
use crate::{Result, suites};

/// Names a checkout of Visor, whose default workflow is then measured too.
const VISOR_VARIABLE: &str = "VISOR_CHECKOUT";

pub fn mutants(bench: &Workbench) -> Result<()> {
    if let Some(checkout) = env::var_os(VISOR_VARIABLE) {
        let arguments = ["defaults/visor.tests.yaml", "--compat", "visor"];
        beside_processes(
            bench,
            "Visor's default workflow",
            Path::new(&checkout),
            &arguments,
        )?;
    }

    let mut plain = bench.abtest("wide", &suites::pipelines(20, 1000))?;
    let mut mutate = bench.command();
    mutate
        .args(["mutate", "--min-score=0"])
        .args(plain.get_args());
    let count = count_of(&mutate)?;
    let pair = medians_of(5, |_| {
        Ok(Pair {
            work: once(&mut mutate)?,
            baseline: once(&mut plain)?,
        })
    })?;
    pair.print(
        &format!("All {count} mutants of 100 steps with 1,000 cases"),
        "the suite, unmutated",
    );
    Ok(())
}

/// The baseline runs the unedited suite once for each mutant, which is the least that the slow way costs.
fn beside_processes(
    bench: &Workbench,
    name: &str,
    folder: &Path,
    arguments: &[&str],
) -> Result<()> {
    let mut plain = bench.command();
    plain.args(arguments).current_dir(folder);
    let mut mutate = bench.command();
    mutate
        .args(["mutate", "--min-score=0"])
        .args(arguments)
        .current_dir(folder);
    let count = count_of(&mutate)?;
    let pair = medians_of(5, |_| {
        let mut baseline = Sample {
            seconds: 0.0,
            mebibytes: 0.0,
        };
        for _ in 0..count {
            baseline.seconds += once(&mut plain)?.seconds;
        }
        let work = once(&mut mutate)?;
        Ok(Pair { work, baseline })
    })?;
    pair.print(
        &format!("All {count} mutants of {name}"),
        "a process for each",
    );
    Ok(())
}

/// How many mutants `mutate` tries.
fn count_of(mutate: &Command) -> Result<usize> {
    let mut list = Command::new(mutate.get_program());
    list.args(
        mutate
            .get_args()
            .filter(|argument| *argument != "--min-score=0"),
    );
    list.arg("--list")
        .current_dir(mutate.get_current_dir().ok_or("no folder")?);
    Ok(String::from_utf8(list.output()?.stdout)?.lines().count())
}
