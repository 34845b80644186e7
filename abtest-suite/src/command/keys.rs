//! The keys of a command suite.

use crate::calls::keys::PROGRAM_EXPECT;
use crate::case::{ALLOW, REQUIRES};
use crate::duration::Unit;
use crate::matcher::MATCHER_KEYS;
use crate::mocks::MOCKS;
use crate::shape::Shape::{Bool, Either, Integer, List, Map, Null, Text, Time};
use crate::shape::{EACH, Key, Record, SKIP, Shape, TEXTS, closed, key, required};

pub const DOCUMENT: Record = closed(
    "the suite",
    &[&[
        required("tests", List(&Shape::Record(&TEST)), "The commands to run"),
        key("$schema", Text, "Where an editor finds this schema"),
        key("name", Text, "The suite's title"),
        key("description", Text, "What it is about"),
        ALLOW,
        key("variables", Map(&Text), "Texts for `{{name}}`"),
        key(
            "fragments",
            Map(&Shape::Record(&FRAGMENT)),
            "Parts of tests, for `$ref`",
        ),
        key(
            "parallel",
            Bool,
            "False keeps the tests in order; true lets them overlap despite hooks",
        ),
        key(
            "setup",
            Text,
            "Runs once, first; in a bashi file, before each test",
        ),
        key(
            "teardown",
            Text,
            "Runs once, last; in a bashi file, after each test",
        ),
        key("setupEach", Text, "Runs before each test"),
        key("teardownEach", Text, "Runs after each test"),
        key("setupFile", Text, "bashi: runs once, first"),
        key("teardownFile", Text, "bashi: runs once, last"),
    ]],
);

pub(super) const TEST: Record = closed(
    "a test",
    &[
        &[required("name", Text, "Names the test")],
        WHOLE_TEST,
        SHARED,
        ACTION,
    ],
);
const FRAGMENT: Record = closed(
    "a fragment",
    &[
        &[key("name", Text, "Names the fragment")],
        WHOLE_TEST,
        SHARED,
        ACTION,
    ],
);
const STEP: Record = closed(
    "a step",
    &[&[key("name", Text, "Names the step")], SHARED, ACTION],
);

/// The keys of a test that a step cannot have.
pub(super) const WHOLE_TEST: &[Key] = &[
    key("skip", SKIP, "True, or the reason"),
    REQUIRES,
    EACH,
    ALLOW,
    key(
        "steps",
        List(&Shape::Record(&STEP)),
        "Several commands, each with its own checks, in place of `command`",
    ),
    key(
        "mocks",
        Shape::Record(&MOCKS),
        "What answers the program's requests to a model, over HTTP, or to other programs",
    ),
    key(
        "expect",
        Shape::Record(&PROGRAM_EXPECT),
        "Checks on what the mocks were asked",
    ),
];

/// The keys that a test and each of its steps can have.
const SHARED: &[Key] = &[
    key(
        "$ref",
        Text,
        "A fragment to start from, as `#/fragments/name`",
    ),
    key("description", Text, "What it is about"),
    key(
        "timeout",
        Time(Unit::Seconds),
        "Seconds, or a time such as `2m`; 300 s by default",
    ),
    key(
        "env",
        Map(&Either(&[Text, Null])),
        "Variables to add; null unsets one",
    ),
    key(
        "envClear",
        Bool,
        "Leaves out the host's variables, but for PATH",
    ),
    key("cwd", Text, "The folder to start in"),
    key(
        "files",
        Map(&Either(&[Text, Shape::Record(&FILE), Null])),
        "Files by path, written into TEST_TEMP_DIR, where the command then starts",
    ),
    key(
        "filesAfter",
        Map(&Either(&[Text, Shape::Record(&FILE_CHECK), Null])),
        "Files by path: the exact text, matchers, or null for one that must not exist",
    ),
    key(
        "snapshot",
        Bool,
        "Stores the exit code and output with insta",
    ),
];

/// What one step runs, and its checks. A test with no `steps` has these itself.
pub(super) const ACTION: &[Key] = &[
    key("command", Text, "What bash runs"),
    key(
        "function",
        Text,
        "A function of the harness, to call in place of `command`",
    ),
    key("input", Shape::Any, "What the function is given"),
    key("stdin", Text, "The command's input; empty by default"),
    key("exitCode", Integer(0, 255), "0 by default"),
    key("outputEquals", Text, "The whole output"),
    key(
        "outputLike",
        Text,
        "The whole output, where `[..]` is any part of a line, and a line of `...` any lines",
    ),
    key(
        "outputLines",
        List(&Text),
        "Exactly the lines of the output, in any order",
    ),
    key("outputContains", TEXTS, "Text that the output must contain"),
    key(
        "outputNotContains",
        TEXTS,
        "Text that the output must not contain",
    ),
    key(
        "outputMatches",
        TEXTS,
        "POSIX extended regular expressions that must match the output",
    ),
    key(
        "outputJson",
        List(&Shape::Record(&JSON_CHECK)),
        "Checks on the output, read as JSON",
    ),
    key(
        "stderr",
        TEXTS,
        "Text that stderr must contain; \"\" means that it is empty",
    ),
    key("stderrEquals", Text, "The whole of stderr"),
    key(
        "stderrLike",
        Text,
        "The whole of stderr, with the wildcards of `outputLike`",
    ),
    key(
        "stderrMatches",
        TEXTS,
        "POSIX extended regular expressions that must match stderr",
    ),
];

const FILE: Record = closed(
    "an entry of `files`",
    &[&[
        key("text", Text, "The file's content"),
        key(
            "executable",
            Bool,
            "By default, whether the text starts with `#!`",
        ),
        key("link", Text, "The target of a symbolic link"),
        key("from", Text, "A file or folder of the project, to copy"),
    ]],
);

const FILE_CHECK: Record = closed(
    "an entry of `filesAfter`",
    &[
        &[key(
            "path",
            Text,
            "Reads the file as JSON, and picks a value, such as `items[0].id`",
        )],
        MATCHER_KEYS,
    ],
);

const JSON_CHECK: Record = closed(
    "an entry of `outputJson`",
    &[
        &[key(
            "path",
            Text,
            "Such as `items[0].id`; the whole value if left out",
        )],
        MATCHER_KEYS,
    ],
);
