//! The keys of `calls`, `no_calls` and `prompts`, in groups to which a format may add `step`.

use crate::shape::Shape::{Any, Choice, Either, List, Map, OneOrMany, Text};
use crate::shape::{COUNT, Key, Record, Shape, TEXTS, closed, key, required};

/// Which of a provider's calls an entry counts.
pub const SELECTOR: &[Key] = &[
    key("op", Text, "What was asked for; anything, if left out"),
    key(
        "args",
        Shape::Record(&ARGS),
        "Counts only the calls with these arguments",
    ),
];

const ARGS: Record = closed(
    "`args`",
    &[&[
        key(
            "contains",
            OneOrMany(&Any),
            "Each is an element of a list argument, or part of a text",
        ),
        key(
            "contains_unordered",
            List(&Any),
            "One list argument holds them all",
        ),
        key("equals", Map(&Any), "The named arguments have these values"),
    ]],
);

/// How many calls or runs there must be.
pub const COUNTS: &[Key] = &[
    key("exactly", COUNT, "The count"),
    key("times", COUNT, "The same as `exactly`"),
    key("at_least", COUNT, "The lowest count"),
    key("at_most", COUNT, "The highest count"),
];

pub const INDEX: Key = key(
    "index",
    Either(&[COUNT, Choice(&["first", "last", "all"])]),
    "Which one, from 0, or `all`; the last by default",
);

const CONTAINS: Key = key("contains", TEXTS, "Text that the prompt must contain");
const NOT_CONTAINS: Key = key(
    "not_contains",
    TEXTS,
    "Text that the prompt must not contain",
);
const MATCHES: Key = key(
    "matches",
    Text,
    "A JavaScript regular expression; flags go in a leading `(?i)`",
);

/// Which prompt an entry is about, and what it must be like.
pub const PROMPT: &[Key] = &[
    CONTAINS,
    NOT_CONTAINS,
    MATCHES,
    INDEX,
    key(
        "where",
        Shape::Record(&closed("`where`", &[&[CONTAINS, NOT_CONTAINS, MATCHES]])),
        "Picks the first prompt that matches",
    ),
];

const PROGRAM_PROVIDER: &[Key] = &[required("provider", Text, "model, http or command")];

/// The `expect` of a test that has no steps.
pub const PROGRAM_EXPECT: Record = closed(
    "`expect`",
    &[&[
        key(
            "calls",
            List(&Shape::Record(&closed(
                "an entry of `calls`",
                &[PROGRAM_PROVIDER, SELECTOR, COUNTS],
            ))),
            "How often providers were called",
        ),
        key(
            "no_calls",
            List(&Shape::Record(&closed(
                "an entry of `no_calls`",
                &[PROGRAM_PROVIDER, SELECTOR],
            ))),
            "What must not have been called",
        ),
        key(
            "prompts",
            List(&Shape::Record(&closed("an entry of `prompts`", &[PROMPT]))),
            "Checks on what the model was sent",
        ),
    ]],
);
