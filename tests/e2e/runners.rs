//! The three runners, which must give the same verdict.

use crate::project::{Output, Project, target_folder};

/// Makes two tests of each function, which takes a name that no other project has and the runners.
macro_rules! under_each_runner {
    ($($name:ident: $scenario:ident,)*) => {$(
        mod $scenario {
            use crate::runners::Runners;

            #[test]
            fn under_cargo_test_and_cargo_abtest() {
                super::$scenario(&Runners::built_in(stringify!($name)));
            }

            #[test]
            #[ignore = "needs cargo-nextest"]
            fn under_nextest() {
                super::$scenario(&Runners::nextest(stringify!($name)));
            }
        }
    )*};
}
pub(crate) use under_each_runner;

/// One way to run a project's tests.
struct Runner {
    /// The command, with `{flags}` for Cargo's flags and `{name}` for the project's name.
    command: &'static str,
    failure_code: i32,
}

const CARGO_TEST: Runner = Runner {
    command: "cargo test -p {name} --test {name} {flags}",
    failure_code: 101,
};
const NEXTEST: Runner = Runner {
    command: "cargo nextest run --no-fail-fast -p {name} --test {name} {flags}",
    failure_code: 100,
};
const CARGO_ABTEST: Runner = Runner {
    command: "cargo abtest {flags}",
    failure_code: 1,
};

/// The runners of one test, with the name of its package and of that package's test target.
#[derive(Clone, Copy)]
pub struct Runners {
    pub name: &'static str,
    all: &'static [Runner],
    /// What stands before each command, such as variables.
    prefix: &'static str,
}

impl Runners {
    pub fn built_in(name: &str) -> Self {
        Self::new(name.to_owned(), &[CARGO_TEST, CARGO_ABTEST])
    }

    pub fn nextest(name: &str) -> Self {
        Self::new(format!("{name}_nextest"), &[NEXTEST])
    }

    /// Removes the binaries that an earlier run of the test left in the shared folder.
    fn new(name: String, all: &'static [Runner]) -> Self {
        for profile in ["debug", "release"] {
            let files = target_folder().join(profile).read_dir();
            for file in files.into_iter().flatten().map(Result::unwrap) {
                if file
                    .file_name()
                    .to_string_lossy()
                    .starts_with(&format!("{name}-"))
                {
                    std::fs::remove_file(file.path()).unwrap();
                }
            }
        }
        Self {
            name: name.leak(),
            all,
            prefix: "",
        }
    }

    /// A name for a binary, which no other test's project has.
    pub fn binary(&self, role: &str) -> String {
        format!("{}-{role}", self.name)
    }

    /// Those that build only what the package's own tests need.
    pub fn native(self) -> Self {
        let all = &self.all[..1];
        Self { all, ..self }
    }

    pub fn after(self, prefix: &'static str) -> Self {
        Self { prefix, ..self }
    }

    #[track_caller]
    pub fn pass(&self, project: &Project, flags: &str, parts: &[&str]) {
        for runner in self.all {
            self.run(runner, project, flags).is(0, parts);
        }
    }

    #[track_caller]
    pub fn fail(&self, project: &Project, flags: &str, parts: &[&str]) {
        for runner in self.all {
            self.run(runner, project, flags)
                .is(runner.failure_code, parts);
        }
    }

    fn run(&self, runner: &Runner, project: &Project, flags: &str) -> Output {
        let command = runner.command.replace("{name}", self.name);
        let command = format!("{} {}", self.prefix, command.replace("{flags}", flags));
        println!("$ {command}");
        project.sh(&command)
    }
}
