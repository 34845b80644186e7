//! The rows that go through Cargo, in packages that depend on abtest or on trycmd.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;

use crate::measure::{Pair, Sample, compare, medians_of, once};
use crate::workbench::Workbench;
use crate::{Result, suites};

/// The target folder of a package whose dependencies need not be built afresh.
fn kept_target(bench: &Workbench, package: &str) -> PathBuf {
    bench.repository.join("target/bench").join(package)
}

fn write_abtest_package(
    bench: &Workbench,
    name: &str,
    with_workflow: bool,
    tests: usize,
) -> Result<()> {
    bench.package(name, &bench.dependency(with_workflow))?;
    bench.write(
        &format!("{name}/tests/cli.tests.yaml"),
        &suites::greetings(tests),
    )?;
    bench.write(
        &format!("{name}/tests/cli.rs"),
        r#"abtest::include_suite!("cli.tests.yaml");"#,
    )?;
    Ok(())
}

/// A file for each test, since trycmd runs files in parallel, and the commands of one file in turn.
fn write_trycmd_package(bench: &Workbench, name: &str, tests: usize) -> Result<()> {
    bench.package(name, "trycmd = '1'")?;
    for n in 0..tests {
        bench.write(
            &format!("{name}/tests/cmd/{n}.trycmd"),
            &format!("```\n$ greet {n}\nHello, {n}!\n\n```\n"),
        )?;
    }
    let test = r#"#[test] fn cli() { trycmd::TestCases::new().case("tests/cmd/*.trycmd"); }"#;
    bench.write(&format!("{name}/tests/cli.rs"), test)?;
    Ok(())
}

pub fn beside_trycmd(bench: &Workbench) -> Result<()> {
    write_abtest_package(bench, "lean", false, 200)?;
    write_trycmd_package(bench, "trycmd", 200)?;
    let test = |package| {
        let mut cargo = bench.cargo_test(package, &kept_target(bench, package));
        cargo.args(["--test", "cli"]);
        cargo
    };
    compare(21, &mut test("lean"), &mut test("trycmd"))?.print(
        "200 tests of one small binary, under `cargo test`",
        "the same in trycmd",
    );
    Ok(())
}

pub fn rebuild(bench: &Workbench) -> Result<()> {
    bench.package("full", &bench.dependency(true))?;
    bench.write("full/tests/small.tests.yaml", &suites::mocked(10))?;
    for name in ["large", "small"] {
        let call = format!(r#"abtest::include_suite!("{name}.tests.yaml", name = suite);"#);
        bench.write(&format!("full/tests/{name}.rs"), &call)?;
    }
    let build = |test: &str| {
        let mut cargo = bench.cargo_test("full", &kept_target(bench, "full"));
        cargo.args(["--no-run", "--message-format=json", "--test", test]);
        cargo
    };
    let rebuilds = medians_of(15, |round| {
        let suite = suites::mocked(1000).replace("Summary 500", &format!("Edited {round}"));
        bench.write("full/tests/large.tests.yaml", &suite)?;
        bench.write("full/tests/plain.rs", &trivial_tests(round))?;
        Ok(Pair {
            work: once(&mut build("large"))?,
            baseline: once(&mut build("plain"))?,
        })
    })?;
    rebuilds.print(
        "Rebuilding after one edit to 1,000 cases",
        "1,000 trivial `#[test]`s",
    );

    let alone = |test: &str| -> Result<Command> {
        let executables = message_fields(&mut build(test), "executable")?;
        let path = executables
            .iter()
            .find(|path| path.contains("/deps/"))
            .ok_or("no test binary")?;
        let mut command = Command::new(path);
        command
            .args(["--exact", "suite::case_5"])
            .env("CARGO_MANIFEST_DIR", bench.path("full"));
        Ok(command)
    };
    compare(201, &mut alone("large")?, &mut alone("small")?)?
        .print("One of those tests, alone", "one of 10 cases");
    Ok(())
}

/// A thousand, of which one differs from round to round.
fn trivial_tests(round: usize) -> String {
    let test = |n: usize| {
        let number = if n == 500 { round + 1 } else { 1 };
        format!("#[test] fn case_{n}() {{ assert!({number} > 0); }}\n")
    };
    (0..1000).map(test).collect()
}

/// The distinct values of one text field, in the JSON messages that Cargo prints.
fn message_fields(cargo: &mut Command, field: &str) -> Result<BTreeSet<String>> {
    let messages = String::from_utf8(cargo.output()?.stdout)?;
    let key = format!("\"{field}\":\"");
    let values = messages
        .split(&key)
        .skip(1)
        .filter_map(|rest| rest.split('"').next());
    Ok(values.map(str::to_owned).collect())
}

pub fn first_build(bench: &Workbench) -> Result<()> {
    write_abtest_package(bench, "cold-full", true, 1)?;
    write_abtest_package(bench, "cold-lean", false, 1)?;
    write_trycmd_package(bench, "cold-trycmd", 1)?;
    // With the number of crates that it depends on.
    let build = |package| -> Result<(Sample, usize)> {
        let target = tempfile::tempdir()?;
        let mut cargo = bench.cargo_test(package, target.path());
        cargo.args(["--no-run", "--message-format=json"]);
        // A dependency from a registry or from git is never built incrementally, as this checkout would be.
        cargo.env("CARGO_INCREMENTAL", "0");
        let sample = once(&mut cargo)?;
        cargo.stdout(std::process::Stdio::piped());
        Ok((sample, message_fields(&mut cargo, "package_id")?.len() - 1))
    };
    let (baseline, trycmd_crates) = build("cold-trycmd")?;
    for (package, what) in [
        (
            "cold-lean",
            "The first build, with `default-features = false`",
        ),
        ("cold-full", "The first build"),
    ] {
        let (work, crates) = build(package)?;
        Pair { work, baseline }.print(
            &format!("{what}: {crates} crates"),
            &format!("trycmd's: {trycmd_crates} crates"),
        );
    }
    Ok(())
}
