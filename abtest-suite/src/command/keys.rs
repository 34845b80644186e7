//! The keys of a command suite.

use crate::case::{ALLOW, REQUIRES};
use crate::matcher::MATCHER_KEYS;
use crate::shape::Shape::{Bool, Integer, List, Map, Text};
use crate::shape::{Key, POSITIVE, Record, SKIP, Shape, TEXTS, closed, key, required};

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

const TEST: Record = closed(
    "a test",
    &[&[required("name", Text, "Names the test")], FIELDS],
);
const FRAGMENT: Record = closed(
    "a fragment",
    &[&[key("name", Text, "Names the fragment")], FIELDS],
);

const FIELDS: &[Key] = &[
    key("command", Text, "What bash runs"),
    key(
        "$ref",
        Text,
        "A fragment to start from, as `#/fragments/name`",
    ),
    key("description", Text, "What it is about"),
    key("skip", SKIP, "True, or the reason"),
    REQUIRES,
    ALLOW,
    key("timeout", POSITIVE, "Seconds; 300 by default"),
    key("stdin", Text, "The command's input; empty by default"),
    key("env", Map(&Text), "Variables to add"),
    key("cwd", Text, "The folder to start in"),
    key(
        "files",
        Map(&Text),
        "Files by path, written into TEST_TEMP_DIR, where the command then starts",
    ),
    key("exitCode", Integer(0, 255), "0 by default"),
    key("outputEquals", Text, "The whole output"),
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
    key(
        "stderrMatches",
        TEXTS,
        "POSIX extended regular expressions that must match stderr",
    ),
    key(
        "snapshot",
        Bool,
        "Stores the exit code and output with insta",
    ),
];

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
