//! The rows that time `cargo abtest` alone.

use std::process::Command;

use crate::measure::{Pair, compare, medians_of, once_exiting};
use crate::workbench::Workbench;
use crate::{Result, suites};

/// 200 starts of bash.
fn bare_shells() -> Command {
    let mut bash = Command::new("bash");
    bash.args(["-c", r#"for n in {1..200}; do bash -c "echo $n"; done"#]);
    bash
}

pub fn cases(bench: &Workbench) -> Result<()> {
    let mut mocked = bench.abtest("mocked", &suites::mocked(1000))?;
    let mut parse = Command::new(&bench.helper);
    parse.arg("parse").args(mocked.get_args());
    compare(31, &mut mocked, &mut parse)?.print(
        "1,000 mocked workflow cases",
        "`serde_yaml` parsing the file",
    );

    let mut realistic = bench.abtest("realistic", &suites::realistic(1000, 3))?;
    compare(11, &mut realistic, &mut mocked)?.print(
        "1,000 cases with Liquid, JavaScript, forEach and routing",
        "the row above",
    );

    let mut echoes = bench.abtest("echo", &suites::echoes(200))?;
    compare(21, echoes.arg("-j1"), &mut bare_shells())?
        .print("200 `echo` tests, `-j 1`", "a loop of 200 `bash -c`");
    Ok(())
}

pub fn mocks(bench: &Workbench) -> Result<()> {
    let helper = bench.helper.display();
    let asking = suites::repeating(
        200,
        &format!("command: {helper} ask-model, mocks: {{ model: [{{ text: Hi }}] }}"),
    );
    let idle = suites::repeating(200, &format!("command: {helper} do-nothing"));
    compare(
        21,
        bench.abtest("asking", &asking)?.arg("-j1"),
        bench.abtest("idle", &idle)?.arg("-j1"),
    )?
    .print(
        "200 tests with one model call, `-j 1`",
        "the same with none",
    );

    let stubbed = suites::repeating(
        1,
        "command: 'for n in {1..200}; do notify $n; done', mocks: { command: [{ when: { program: notify }, times: 200 }] }",
    );
    compare(
        21,
        &mut bench.abtest("stubbed", &stubbed)?,
        &mut bare_shells(),
    )?
    .print("200 calls of a stub", "a loop of 200 `bash -c`");
    Ok(())
}

/// A kind of suite that is measured at two sizes.
struct Growth {
    unit: &'static str,
    /// The larger size.
    size: usize,
    suite: fn(usize) -> String,
    exit_code: i32,
}

pub fn scale(bench: &Workbench) -> Result<()> {
    let passing = |unit, size, suite| Growth {
        unit,
        size,
        suite,
        exit_code: 0,
    };
    let refused = |unit, size, suite| Growth {
        unit,
        size,
        suite,
        exit_code: 2,
    };
    let kinds = [
        passing("cases", 10_000, suites::mocked),
        passing("stages", 5000, suites::stages),
        passing("forEach items", 10_000, |items| suites::realistic(1, items)),
        passing("tree nodes", 10_000, suites::tree),
        passing("kB of output", 40_000, suites::output),
        passing(
            "steps, each with a mock and a count",
            10_000,
            suites::counted_steps,
        ),
        passing("scripted guards in one action", 1000, suites::guards),
        passing(
            "elements in `contains_unordered`",
            30_000,
            suites::unordered,
        ),
        refused("unknown step names", 5000, suites::unknown_steps),
        refused("unknown node names", 5000, suites::unknown_nodes),
    ];
    for Growth {
        unit,
        size,
        suite,
        exit_code,
    } in kinds
    {
        let mut large = bench.abtest("large", &suite(size))?;
        let mut small = bench.abtest("small", &suite(size / 10))?;
        let pair = medians_of(7, |_| {
            Ok(Pair {
                work: once_exiting(exit_code, &mut large)?,
                baseline: once_exiting(exit_code, &mut small)?,
            })
        })?;
        pair.print(
            &format!("{size} {unit}"),
            &format!("a tenth, in {:.0} MiB", pair.baseline.mebibytes),
        );
    }
    Ok(())
}
