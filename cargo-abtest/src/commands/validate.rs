//! `--validate`: finds the errors that loading is too quick to find, and runs nothing.

use abtest_runtime::outcome::Message;
use abtest_runtime::text::counted;
use abtest_runtime::{RunOptions, Session};
use abtest_suite::{Diagnostic, Severity};

use crate::args::TestArgs;
use crate::plan::{Invalid, Plan, Planned, relocate};
use crate::results::Results;
use crate::show::{self, shown};

pub(super) fn validate(plan: Plan, args: &TestArgs) -> Results {
    let mut invalid = plan.invalid;
    for planned in &plan.suites {
        let file = shown(&planned.source.path);
        let mut errors = errors_in(planned);
        for error in &errors {
            show::diagnostic(error);
        }
        let is_denied = planned.suite.header.denies_warnings(args.run.deny_warnings);
        let warnings = &planned.suite.warnings;
        if is_denied && !warnings.is_empty() {
            let text = format!(
                "`{file}` has {}, and warnings are denied",
                counted(warnings.len(), "warning")
            );
            show::problem("error", &text);
            errors.extend(warnings.iter().cloned());
        }
        if !errors.is_empty() {
            let files = Vec::new();
            invalid.push(Invalid {
                file,
                errors,
                files,
            });
        } else if args.show.stdout_reports() == 0 {
            let cases = counted(planned.suite.cases.len(), "case");
            show::print(&format!("{file} is valid: {cases}\n"));
        }
    }
    Results {
        invalid,
        ..Results::default()
    }
}

fn errors_in(planned: &Planned) -> Vec<Diagnostic> {
    let root = &planned.source.options.root;
    let options = RunOptions {
        root: root.clone(),
        ..RunOptions::default()
    };
    let session = Session::new(planned.suite.header.clone(), options);
    let to_diagnostic = |mut message: Message| {
        relocate(message.location.as_deref_mut(), root);
        Diagnostic {
            severity: Severity::Error,
            message: message.text,
            location: message.location.map(|location| *location),
            path: None,
            help: message.detail.map(|detail| detail.to_string()),
        }
    };
    let messages = session.validate(&planned.suite.cases);
    messages.into_iter().map(to_diagnostic).collect()
}
