//! The keys of a fixture.

use crate::shape::Shape::{Any, Choice, List, Map, Text};
use crate::shape::{Key, Record, Shape, closed, key, required};

const FIXTURE_KEYS: &[Key] = &[
    key("builtin", Text, "The fixture to start from"),
    key(
        "overrides",
        Map(&Any),
        "Values by path, under `pr.` or `webhook.`",
    ),
    key(
        "webhook",
        Shape::Record(&closed(
            "`webhook`",
            &[&[
                key("name", Text, "GitHub's name for the event"),
                key("action", Text, "Such as `opened`"),
                key("payload", Map(&Any), "Merged into the built-in payload"),
            ]],
        )),
        "The event as GitHub sends it",
    ),
    key(
        "git",
        Shape::Record(&closed(
            "`git`",
            &[&[
                key("branch", Text, "The head branch"),
                key("baseBranch", Text, "The base branch"),
            ]],
        )),
        "The branches",
    ),
    key(
        "files",
        List(&Shape::Record(&closed(
            "a file",
            &[&[
                required("path", Text, "Its name"),
                key("content", Text, "Its lines, all shown as added"),
                key(
                    "status",
                    Choice(&["added", "modified", "removed", "renamed"]),
                    "`added` by default",
                ),
            ]],
        ))),
        "The changed files",
    ),
    key("diff", Text, "The whole diff; else it is made from `files`"),
    key("env", Map(&Text), "Variables laid over the host's"),
    key(
        "fs_overlay",
        Map(&Text),
        "Files by path, in a scratch folder where commands run",
    ),
    key(
        "time",
        Shape::Record(&closed(
            "`time`",
            &[&[required("now", Text, "An ISO 8601 time")]],
        )),
        "The frozen clock",
    ),
];

pub(super) const INLINE_FIXTURE: Record = closed("a fixture", &[FIXTURE_KEYS]);

pub(super) const CUSTOM_FIXTURE: Record = closed(
    "a fixture",
    &[
        &[required("name", Text, "What cases call it")],
        FIXTURE_KEYS,
    ],
);
