//! Measures each kind of work beside its baseline, in one run, and prints the ratios.
//!
//! `cargo run --release -p abtest-bench -- [run] [scale] [rebuild] [cold]`; all four by default.

mod measure;
mod suites;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use measure::{Sample, compare, once};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

struct Bench {
    repository: &'static Path,
    command: PathBuf,
    folder: tempfile::TempDir,
}

fn main() -> Result<()> {
    let args: Vec<String> = env::args().skip(1).collect();
    if let [mode, file] = &args[..]
        && mode == "parse"
    {
        // Like the command that it is compared with, it need not free what it has read.
        std::mem::forget(serde_yaml::from_str::<serde_yaml::Value>(
            &fs::read_to_string(file)?,
        )?);
        return Ok(());
    }
    let repository = Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .ok_or("no repository")?;
    once(
        Command::new(env!("CARGO"))
            .args(["build", "--release", "-p", "cargo-abtest"])
            .current_dir(repository),
    )?;
    let bench = Bench {
        repository,
        command: env::current_exe()?.with_file_name("cargo-abtest"),
        folder: tempfile::tempdir()?,
    };
    println!("| Work | Time | Peak memory | Baseline | Time | Ratio |\n|---|--:|--:|---|--:|--:|");
    for group in ["run", "scale", "rebuild", "cold"]
        .into_iter()
        .filter(|group| args.is_empty() || args.iter().any(|arg| arg == group))
    {
        match group {
            "run" => bench.run()?,
            "scale" => bench.scale()?,
            "rebuild" => bench.rebuild()?,
            _ => bench.cold()?,
        }
    }
    Ok(())
}

fn row(work: &str, baseline: &str, [own, other]: [Sample; 2]) {
    let ratio = own.seconds / other.seconds;
    println!(
        "| {work} | {} | {:.0} MiB | {baseline} | {} | {ratio:.2} |",
        own.time(),
        own.mebibytes,
        other.time()
    );
}

impl Bench {
    fn write(&self, name: &str, content: &str) -> Result<PathBuf> {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().ok_or("no folder")?)?;
        fs::write(&path, content)?;
        Ok(path)
    }

    fn abtest(&self, name: &str, suite: &str) -> Result<Command> {
        let mut command = Command::new(&self.command);
        command
            .arg(self.write(name, suite)?)
            .current_dir(self.folder.path());
        Ok(command)
    }

    fn run(&self) -> Result<()> {
        let mut mocked = self.abtest("mocked.tests.yaml", &suites::mocked(1000))?;
        let mut parse = Command::new(env::current_exe()?);
        parse.arg("parse").args(mocked.get_args());
        row(
            "1,000 mocked workflow cases",
            "`serde_yaml` parsing the file",
            compare(31, [&mut mocked, &mut parse])?,
        );
        let mut realistic = self.abtest("realistic.tests.yaml", &suites::realistic(1000, 3))?;
        row(
            "1,000 cases with Liquid, JavaScript, forEach and routing",
            "the row above",
            compare(11, [&mut realistic, &mut mocked])?,
        );
        let (mut echoes, mut bare) = (
            self.abtest("echo.tests.yaml", &suites::echoes(200))?,
            Command::new("bash"),
        );
        bare.args(["-c", r#"for n in {1..200}; do bash -c "echo $n"; done"#]);
        row(
            "200 `echo` tests, `-j 1`",
            "a loop of 200 `bash -c`",
            compare(21, [echoes.arg("-j1"), &mut bare])?,
        );
        Ok(())
    }

    fn scale(&self) -> Result<()> {
        type Generator = fn(usize) -> String;
        let kinds: [(&str, usize, Generator); 5] = [
            ("cases", 1000, suites::mocked),
            ("stages", 500, suites::stages),
            ("forEach items", 1000, |items| suites::realistic(1, items)),
            ("tree nodes", 1000, suites::tree),
            ("kB of output", 4000, suites::output),
        ];
        for (unit, size, suite) in kinds {
            let (mut large, mut usual) = (
                self.abtest("large.tests.yaml", &suite(size * 10))?,
                self.abtest("usual.tests.yaml", &suite(size))?,
            );
            let samples = compare(7, [&mut large, &mut usual])?;
            row(
                &format!("{} {unit}", size * 10),
                &format!("{size}, in {:.0} MiB", samples[1].mebibytes),
                samples,
            );
        }
        Ok(())
    }

    /// `cargo test --no-run`, in a package that depends on abtest.
    fn package(&self, target: &Path, features: &str) -> Result<Command> {
        let dependency = format!(
            "abtest = {{ path = '{}'{features} }}",
            self.repository.display()
        );
        let manifest = self.write(
            "user/Cargo.toml",
            &format!(
                "[package]\nname = 'user'\nedition = '2024'\n[dev-dependencies]\n{dependency}"
            ),
        )?;
        self.write("user/src/lib.rs", "")?;
        fs::copy(
            self.repository.join("Cargo.lock"),
            manifest.with_file_name("Cargo.lock"),
        )?;
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args([
                "test",
                "--no-run",
                "--offline",
                "--message-format=json",
                "--manifest-path",
            ])
            .arg(manifest)
            .env("CARGO_TARGET_DIR", target);
        Ok(cargo)
    }

    fn rebuild(&self) -> Result<()> {
        let target = self.repository.join("target/bench");
        let build = |name: &str| {
            let mut cargo = self.package(&target, "")?;
            cargo.args(["--test", name]);
            Result::Ok(cargo)
        };
        let edit = |round: usize| {
            self.write(
                "user/tests/large.tests.yaml",
                &suites::mocked(1000).replace("Summary 500", &format!("Edited {round}")),
            )?;
            let test = |n: usize| {
                format!(
                    "#[test] fn case_{n}() {{ assert!({} > 0); }}\n",
                    if n == 500 { round + 1 } else { 1 }
                )
            };
            self.write(
                "user/tests/plain.rs",
                &(0..1000).map(test).collect::<String>(),
            )
        };
        self.write("user/tests/small.tests.yaml", &suites::mocked(10))?;
        for name in ["large", "small"] {
            self.write(
                &format!("user/tests/{name}.rs"),
                &format!("abtest::include_suite!(\"{name}.tests.yaml\", name = suite);"),
            )?;
        }
        let (mut large, mut plain, mut rounds) = (build("large")?, build("plain")?, Vec::new());
        for round in 0..16 {
            edit(round)?;
            rounds.push([once(&mut large)?, once(&mut plain)?]);
        }
        // The first round builds the dependencies.
        row(
            "Rebuilding after one edit to 1,000 cases",
            "1,000 trivial `#[test]`s",
            measure::medians(&rounds[1..]),
        );

        let alone = |name: &str| {
            let messages = String::from_utf8(build(name)?.output()?.stdout)?;
            let path = messages
                .rsplit_once("\"executable\":\"")
                .and_then(|(_, rest)| rest.split('"').next())
                .ok_or("no test binary")?;
            let mut test = Command::new(path);
            test.args(["--exact", "suite::case_5"])
                .env("CARGO_MANIFEST_DIR", self.folder.path().join("user"));
            Result::Ok(test)
        };
        row(
            "One of those tests, alone",
            "one of 10 cases",
            compare(201, [&mut alone("large")?, &mut alone("small")?])?,
        );
        Ok(())
    }

    fn cold(&self) -> Result<()> {
        let _ = fs::remove_dir_all(self.folder.path().join("user"));
        self.write("user/tests/cli.tests.yaml", &suites::echoes(1))?;
        self.write(
            "user/tests/cli.rs",
            "abtest::include_suite!(\"cli.tests.yaml\");",
        )?;
        let build = |features| {
            let target = tempfile::tempdir()?;
            let sample = once(&mut self.package(target.path(), features)?)?;
            let lock = self.package(target.path(), features)?.output()?.stdout;
            let text = String::from_utf8(lock)?;
            let crates: std::collections::BTreeSet<_> = text
                .split("\"package_id\":\"")
                .skip(1)
                .filter_map(|rest| rest.split('"').next())
                .collect();
            Result::Ok((sample, crates.len() - 1))
        };
        let ((lean, few), (full, many)) = (build(", default-features = false")?, build("")?);
        row(
            &format!("A first `cargo test`: {many} crates"),
            &format!("without `workflow`: {few} crates"),
            [full, lean],
        );
        Ok(())
    }
}
