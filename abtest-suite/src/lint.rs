//! The names of warnings, and whether a warning fails its test.
//!
//! A name is a promise: users write it under `allow`, so it is never changed or removed.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Declares [`Lint`] from one table, so that a variant cannot lack a name.
macro_rules! lints {
    ($(#[doc = $doc:literal] $variant:ident = $name:literal,)*) => {
        /// A kind of warning: probably a slip, though a right suite could mean it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Lint {
            $(#[doc = $doc] $variant,)*
        }

        impl Lint {
            /// Every name, as `allow` takes them.
            pub const NAMES: &[&str] = &[$($name),*];
            const ALL: &[Self] = &[$(Self::$variant),*];
        }
    };
}

lints! {
    /// A key that the config or the tree does not have.
    UnknownKey = "unknown_key",
    /// A step, fixture, macro, override, input, tag or state key that names nothing.
    UnknownName = "unknown_name",
    /// A key that has no effect where it stands.
    IgnoredKey = "ignored_key",
    /// A check that holds whatever happens, or a case with no check.
    CannotFail = "cannot_fail",
    /// A hook that failed after its tests had run.
    FailedTeardown = "failed_teardown",
    /// A harness with no handler for anything in its suite.
    UnusedHarness = "unused_harness",
    /// A test that was compiled as ignored, for want of a program that is installed now.
    StaleRequires = "stale_requires",
    /// A stored snapshot that does not show the carriage returns in the output.
    SnapshotCarriageReturn = "snapshot_carriage_return",
    /// A `# abtest: keep` comment that skips no mutant.
    UnusedKeep = "unused_keep",

    /// A snippet or template that cannot run, or a route or op that does not exist.
    BrokenCode = "broken_code",
    /// A condition, transform or output that raised an error, and so gave nothing.
    SnippetError = "snippet_error",
    /// A config that Visor would refuse.
    InvalidConfig = "invalid_config",
    /// Workflow inputs that are missing or do not fit their schema.
    InvalidInputs = "invalid_inputs",
    /// A failure, halt or spent loop budget that no `expect.fail` matches.
    UnexpectedFailure = "unexpected_failure",
    /// A broken `schema` or `guarantee` that no `expect.fail` matches.
    BrokenContract = "broken_contract",
    /// A mock, or one of its values, that was shadowed or never used.
    UnusedMock = "unused_mock",
    /// A key in a command's mock that is nearly `stdout`, `stderr` or `exit_code`.
    MisspeltMock = "misspelt_mock",
    /// A shell command that really ran, for want of a mock.
    UnmockedCommand = "unmocked_command",
    /// A step that needs the network and has no mock, whose failure was tolerated.
    UnmockedStep = "unmocked_step",
    /// A tool's or a script's call that no entry of `calls` expects.
    UnexpectedCall = "unexpected_call",
    /// A tool that failed, whose error the script got as text.
    FailedTool = "failed_tool",
    /// A conversation's check that only an earlier turn satisfies.
    EarlierTurn = "earlier_turn",
    /// An `order` of steps that start together, and so may run in any order.
    ChanceOrder = "chance_order",
    /// An OpenAPI overlay's target that selects nothing.
    EmptyOverlayTarget = "empty_overlay_target",

    /// A program that the shell did not find.
    ProgramNotFound = "program_not_found",
    /// A line or a part of a pipe that failed, and the script did not look.
    IgnoredFailure = "ignored_failure",
    /// A process that a command left running.
    LeakedProcess = "leaked_process",
    /// An escape such as `\d`, which a POSIX pattern reads as a letter.
    PlainEscape = "plain_escape",
    /// A forbidden text that ends in the newline of a YAML block.
    TrailingNewline = "trailing_newline",
    /// Braces that nearly name a variable, and so stay as they are.
    MisspeltVariable = "misspelt_variable",

    /// Words after a predicate in `then`, which nothing checks.
    UncheckedWords = "unchecked_words",
    /// A `$ref` in a tree that leads back to itself.
    CyclicRef = "cyclic_ref",
    /// A scripted answer to a guard that the state decides the other way.
    ContradictedGuard = "contradicted_guard",
    /// A guard decided from a `$GLOBAL` that tells the agent how to fetch the value.
    DirectiveAsValue = "directive_as_value",
    /// An entry of `when` that looks like half an answer, and was read as prose.
    AnswerAsProse = "answer_as_prose",
    /// A name that is nearly a fixture's, or a path to one that is written as plain text.
    MisspeltFixture = "misspelt_fixture",
    /// A check in `then` that a fixture of another name answered.
    OtherFixture = "other_fixture",
    /// A side effect on which two fixtures, or a fixture and an `observe`, disagree.
    DisputedSideEffect = "disputed_side_effect",
    /// A guard that compares values which differ only in quotes, letter case or whitespace.
    NearlyEqual = "nearly_equal",
}

impl Lint {
    /// The name that is shown with the warning.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|lint| lint.name() == name)
    }
}

impl fmt::Display for Lint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// What a warning does to its test, unless it is allowed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LintLevel {
    /// It is shown, and leaves the verdict alone.
    #[default]
    Warn,
    /// It fails the test.
    Deny,
}

/// A `warnings` setting that is neither of the two words.
#[derive(Debug, thiserror::Error)]
#[error("`warnings` cannot be `{0}`: write \"deny\" or \"warn\"")]
pub struct UnknownLintLevel(String);

impl FromStr for LintLevel {
    type Err = UnknownLintLevel;

    fn from_str(word: &str) -> Result<Self, UnknownLintLevel> {
        match word {
            "warn" => Ok(Self::Warn),
            "deny" => Ok(Self::Deny),
            _ => Err(UnknownLintLevel(word.to_owned())),
        }
    }
}
