//! Each mutant must fare as it does when it is written into its file and the suite is run afresh.

#[path = "../../../../tests/e2e/stryker.rs"]
mod stryker;

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use crate::support::{Folder, Output, output, repository};

/// An edited workflow really runs its commands, so it is given only programs that do no harm.
const PROGRAMS: [&str; 12] = [
    "sh", "bash", "cat", "echo", "printf", "test", "true", "false", "tr", "wc", "grep", "head",
];

/// A copy of a folder of suites, in which files can be edited.
pub(super) struct Workshop(pub Folder);

impl Workshop {
    fn copy_of(source: &Path) -> Self {
        let folder = Folder::new();
        for entry in ignore::WalkBuilder::new(source).hidden(false).build() {
            let path = entry.unwrap().into_path();
            let name = path.strip_prefix(source).unwrap().to_str().unwrap();
            if path.is_file() && name != "Cargo.toml" {
                fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
                fs::copy(&path, folder.path(name)).unwrap();
            }
        }
        Self::new(folder)
    }

    pub fn new(folder: Folder) -> Self {
        fs::create_dir(folder.path(".programs")).unwrap();
        let path = std::env::var_os("PATH").unwrap();
        for program in PROGRAMS {
            let mut places = std::env::split_paths(&path).map(|folder| folder.join(program));
            let real = places.find(|place| place.is_file()).unwrap();
            symlink(real, folder.path(".programs").join(program)).unwrap();
        }
        Self(folder)
    }

    fn run(&self, args: &[&str]) -> Output {
        output(self.0.command(args).env("PATH", self.0.path(".programs")))
    }

    /// How many mutants were compared, and the disagreements. `args` name one suite.
    pub fn compare(&self, args: &[&str]) -> (usize, Vec<String>) {
        let quick = self.run(&[&["mutate", "--report", "stryker:-"], args].concat());
        if quick.code == 2 {
            println!(
                "{args:?}: {}",
                quick
                    .stderr
                    .lines()
                    .rfind(|line| line.starts_with("error"))
                    .unwrap()
            );
            return (0, Vec::new());
        }
        let mutants = stryker::edited_files(&quick.stdout);
        let mut disagreements = Vec::new();
        for mutant in &mutants {
            self.0.write(&mutant.file, &mutant.edited);
            let slow = self.run(args);
            self.0.write(&mutant.file, &mutant.original);
            disagreements.extend(mutant.disagreement(slow.code, &(slow.stderr + &slow.stdout)));
        }
        (mutants.len(), disagreements)
    }

    #[track_caller]
    pub fn assert_agreement(&self, suites: &[Vec<&str>], least: usize) {
        let mut compared = 0;
        let mut disagreements = Vec::new();
        for args in suites {
            let (count, found) = self.compare(args);
            compared += count;
            disagreements.extend(found);
        }
        assert!(
            disagreements.is_empty(),
            "{}",
            disagreements.join("\n=====\n")
        );
        assert!(compared >= least, "only {compared} mutants were compared");
        println!("{compared} mutants agree");
    }
}

#[test]
fn the_review_bot() {
    let workshop = Workshop::copy_of(&repository().join("examples/review-bot"));
    let suite = "tests/review.tests.yaml";
    workshop.assert_agreement(&[vec![suite], vec![suite, "--deny-warnings"]], 50);
}

#[test]
fn the_suites_of_the_engine() {
    let folder = repository().join("tests/engine");
    let names = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name());
    let names: Vec<String> = names.map(|name| name.into_string().unwrap()).collect();
    let suites = names.iter().filter(|name| name.ends_with(".tests.yaml"));
    let args = suites.map(|name| match name.as_str() {
        "visor.tests.yaml" => vec![name, "--compat", "visor"],
        name => vec![name],
    });
    Workshop::copy_of(&folder).assert_agreement(&args.collect::<Vec<_>>(), 200);
}

#[test]
#[ignore = "needs ../shared/conformance, and takes minutes"]
fn the_conformance_suites() {
    let conformance: PathBuf = repository().join("../shared/conformance");
    for (group, least) in [
        ("abtree", 1),
        ("released", 10),
        ("workflows", 150),
        ("visor", 900),
        ("generated", 1000),
    ] {
        let expected = fs::read_to_string(conformance.join(group).join("expected.tsv")).unwrap();
        let mut rows = expected
            .lines()
            .map(|row| row.split('\t').collect::<Vec<_>>());
        let header = rows.next().unwrap();
        let compat = header.iter().position(|name| *name == "compat").unwrap();
        let suites: BTreeSet<Vec<&str>> = rows
            .map(|row| match row[compat] {
                "visor" => vec![row[0], "--compat", "visor"],
                _ => vec![row[0]],
            })
            .collect();
        let suites: Vec<_> = suites.into_iter().collect();
        Workshop::copy_of(&conformance.join(group)).assert_agreement(&suites, least);
    }
}
