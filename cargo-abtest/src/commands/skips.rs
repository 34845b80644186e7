//! Settles which of the selected tests are skipped, as the compiler and libtest do between them.

use std::ffi::OsStr;

use abtest_suite::include::Workspace;
use abtest_suite::requires::{Available, Unmet};

use crate::args::TestArgs;
use crate::cargo::{self, Environment};
use crate::error::Error;
use crate::plan::{Plan, Planned};

/// Afterwards, a selected case runs unless its `skip` is set.
pub(super) fn settle(plan: &mut Plan, args: &TestArgs) -> Result<(), Error> {
    let select = &args.select;
    for planned in &mut plan.suites {
        skip_unmet(planned, args)?;
        let cases = &mut planned.suite.cases;
        if select.ignored {
            let selected = &mut planned.selected;
            selected.retain(|(index, _)| cases[*index].skip.is_some());
        }
        let left_out = planned.source.reason_left_out();
        // A listing still says why a test is skipped.
        let runs_skipped = (select.ignored || select.include_ignored) && !select.list;
        if left_out.is_some() || runs_skipped {
            for (index, _) in &planned.selected {
                cases[*index].skip = left_out.clone();
            }
        }
    }
    plan.suites.retain(|planned| !planned.selected.is_empty());
    if select.ignored && plan.suites.is_empty() && plan.invalid.is_empty() {
        let text = "`--ignored` runs only skipped tests, and none is selected";
        return Err(Error::NothingSelected(text.to_owned()));
    }
    Ok(())
}

fn skip_unmet(planned: &mut Planned, args: &TestArgs) -> Result<(), Error> {
    let cases = &mut planned.suite.cases;
    if cases.iter().all(|case| case.requires.is_empty()) {
        return Ok(());
    }
    let mut workspace = Workspace::default();
    let mut environment = Environment::new();
    if let Some(package) = &planned.source.package {
        workspace = package.workspace();
        environment = cargo::environment(package, &args.cargo, None)?;
    }
    let path = environment.remove(OsStr::new("PATH"));
    let binaries = workspace.binaries().map(|(_, binary)| binary.name.as_str());
    let available = Available {
        features: &planned.source.features,
        binaries: binaries.collect(),
        path: path.or(std::env::var_os("PATH")).unwrap_or_default(),
        root: &planned.source.options.root,
    };
    for case in cases.iter_mut().filter(|case| case.skip.is_none()) {
        if let Some(Unmet::Missing(requirement)) = available.unmet(&case.requires) {
            case.skip = Some(requirement.to_string());
        }
    }
    Ok(())
}
