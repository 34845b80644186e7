//! GitHub Actions' workflow commands, which put each failure on its YAML line.

use std::path::Path;

use abtest_runtime::text::printable;
use abtest_suite::Location;

use crate::results::Results;
use crate::show;

fn escape(text: &str) -> String {
    printable(text).replace('%', "%25").replace('\n', "%0A")
}

fn annotation(
    file: &str,
    line: u32,
    location: Option<&Location>,
    title: &str,
    text: &str,
) -> String {
    let property = |text: &str| escape(text).replace(':', "%3A").replace(',', "%2C");
    let (file, line, column) =
        location.map_or((file, line, 1), |at| (&at.file, at.line, at.column));
    // GitHub wants the path from the repository's root.
    let full = abtest_suite::source::normalize(&show::current_dir().join(file));
    let from_root =
        std::env::var_os("GITHUB_WORKSPACE").and_then(|root| full.strip_prefix(root).ok());
    let file = from_root.unwrap_or(Path::new(file)).to_string_lossy();
    format!(
        "::error file={},line={line},col={column},title={}::{}\n",
        property(&file),
        property(title),
        escape(text)
    )
}

pub(super) fn render(results: &Results) -> String {
    let mut lines = String::new();
    for (suite, test) in results.tests() {
        let failures = test.outcome.failures();
        lines.extend(failures.map(|own| {
            annotation(
                &suite.file,
                test.line,
                own.location.as_deref(),
                &test.name,
                &own.to_string(),
            )
        }));
    }
    for invalid in &results.invalid {
        lines.extend(invalid.errors.iter().map(|own| {
            annotation(
                &invalid.file,
                1,
                own.location.as_ref(),
                "invalid suite",
                &own.body(),
            )
        }));
    }
    lines
}
