//! The command, run as a user runs it. What reads better as YAML is in `suites`.

mod judge;
mod manual;
mod mocks;
mod mutate;
mod reports;
mod schemas;
mod signals;
mod snapshots;
mod support;
mod tables;
mod update;
mod warnings;
mod watch;

abtest::include_suite!("tests/suites/*.tests.yaml");
