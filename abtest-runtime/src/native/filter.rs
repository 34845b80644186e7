//! Which tests libtest has been asked for, so that a flow runs once, and only as far as it must.

use std::sync::LazyLock;

/// libtest's options that take a value.
const VALUED: [&str; 6] = [
    "--color",
    "--format",
    "--logfile",
    "--shuffle-seed",
    "--test-threads",
    "-Z",
];

/// The arguments by which libtest selects tests.
#[derive(Default)]
struct Filter {
    wanted: Vec<String>,
    skipped: Vec<String>,
    exact: bool,
}

pub(super) fn is_selected(test: &str) -> bool {
    static FILTER: LazyLock<Filter> = LazyLock::new(|| {
        let args = std::env::args_os().skip(1);
        Filter::parse(args.map(|arg| arg.to_string_lossy().into_owned()))
    });
    FILTER.selects(test)
}

impl Filter {
    fn parse(mut args: impl Iterator<Item = String>) -> Self {
        let mut filter = Self::default();
        while let Some(arg) = args.next() {
            if arg == "--exact" {
                filter.exact = true;
            } else if arg == "--skip" {
                filter.skipped.extend(args.next());
            } else if let Some(text) = arg.strip_prefix("--skip=") {
                filter.skipped.push(text.to_owned());
            } else if VALUED.contains(&arg.as_str()) {
                args.next();
            } else if !arg.starts_with('-') {
                filter.wanted.push(arg);
            }
        }
        filter
    }

    fn selects(&self, test: &str) -> bool {
        let matches = |text: &String| {
            if self.exact {
                test == text
            } else {
                test.contains(text)
            }
        };
        (self.wanted.is_empty() || self.wanted.iter().any(matches))
            && !self.skipped.iter().any(matches)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn selects(args: &str) -> bool {
        Filter::parse(args.split_whitespace().map(str::to_owned)).selects("review::release::opened")
    }

    #[test]
    fn libtests_arguments_are_read_as_it_reads_them() {
        let exact = "--exact review::release::opened --nocapture";
        for args in ["", "--test-threads 1", "release", exact] {
            assert!(selects(args), "{args}");
        }
        for args in [
            "closed",
            "release --exact",
            "--skip opened",
            "--skip=opened",
        ] {
            assert!(!selects(args), "{args}");
        }
    }
}
