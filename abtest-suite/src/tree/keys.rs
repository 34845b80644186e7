//! The keys of a tree spec, and of a tree.

use crate::case::{ALLOW, REQUIRES};
use crate::shape::Shape::{Any, Bool, Choice, Either, List, Map, OneOrMany, Text};
use crate::shape::{COUNT, EACH, Key, Record, SKIP, Shape, TEXTS, Unknown, closed, key, required};

const SCOPES: &[Key] = &[
    key("local", Map(&Any), "$LOCAL"),
    key("global", Map(&Any), "$GLOBAL"),
];

const STATE: Shape = Shape::Record(&closed("the state", &[SCOPES]));

const THEN: Shape = Shape::Record(&Record {
    name: "`then`",
    unknown: Unknown::Allow,
    keys: &[&[
        key("status", Choice(&["done", "failure"]), "How the run ends"),
        key("local", Map(&Any), "Predicates on the final $LOCAL"),
        key(
            "runtime",
            Shape::Record(&closed(
                "`runtime`",
                &[&[key(
                    "retry_count",
                    Map(&COUNT),
                    "Retries used, by a node's name or its indexes",
                )]],
            )),
            "What the engine counted",
        ),
        key(
            "files",
            Map(&Map(&Any)),
            "Checks by path, by glob, or by a $LOCAL key that holds a path",
        ),
        key("path", List(&Text), "The actions visited, in order"),
        key(
            "snapshot",
            Bool,
            "Stores the state and the trace with insta",
        ),
    ]],
});

pub const DOCUMENT: Record = closed(
    "the spec",
    &[&[
        required("tree", Text, "A path, or a slug"),
        key("$schema", Text, "Where an editor finds this schema"),
        ALLOW,
        key("feature", Text, "What the tree is for"),
        key("description", Text, "What the spec is about"),
        key(
            "background",
            Shape::Record(&closed(
                "`background`",
                &[&[
                    key("initial", STATE, "Laid over the tree's own state"),
                    key("global", Map(&Any), "The same as `initial.global`"),
                    key("environment", Any, "Facts for the agent"),
                ]],
            )),
            "What every scenario starts from",
        ),
        key(
            "fixtures",
            Shape::Record(&closed(
                "`fixtures`",
                &[&[key(
                    "side_effects",
                    Map(&Any),
                    "The outcome of each side effect, by key",
                )]],
            )),
            "What the outside world answers",
        ),
        key("scenario", Shape::Record(&SCENARIO), "The test"),
        key("scenarios", List(&Shape::Record(&SCENARIO)), "The tests"),
        key(
            "name",
            Text,
            "Script shape: names the test; else the file does",
        ),
        key("skip", SKIP, "Script shape: true, or the reason"),
        key("initial", STATE, "Laid over the tree's own state"),
        key("files", Map(&Text), "Trees and other files, by path"),
        key(
            "steps",
            List(&Shape::Record(&SCRIPT_STEP)),
            "Script shape: the answers, in order",
        ),
        key("final", THEN, "Script shape: the assertions"),
    ]],
);

pub(super) const SCENARIO: Record = closed(
    "a scenario",
    &[&[
        required("name", Text, "Names the test"),
        key("description", Text, "What it is about"),
        key("skip", SKIP, "True, or the reason"),
        REQUIRES,
        EACH,
        ALLOW,
        key("given", Any, "Prose for the agent and the report"),
        key(
            "when",
            OneOrMany(&Either(&[Text, Map(&Any)])),
            "Answers, as `instruct` or `evaluate` maps, and prose",
        ),
        key("then", THEN, "The assertions"),
    ]],
);

const WORK: &[Key] = &[
    key(
        "side_effect",
        TEXTS,
        "Fixtures that the step uses; without one it fails",
    ),
    key(
        "write",
        Map(&Any),
        "Keys of $LOCAL to set; `{from: fixtures.…}` copies a fixture",
    ),
    key(
        "files",
        Map(&Text),
        "Files to write into the scratch folder",
    ),
    key(
        "delete",
        TEXTS,
        "Files or folders to take out of the scratch folder",
    ),
    key(
        "observe",
        Map(&Any),
        "What was seen of side effects, for `then`",
    ),
    key(
        "submit",
        Choice(&["success", "failure", "running"]),
        "`success` by default",
    ),
];

const NOTE: Key = key("note", Any, "A remark, which changes nothing");

const RESULT: &[Key] = &[key("result", Bool, "Whether the guard holds")];

pub(super) const INSTRUCT: Record = closed(
    "an `instruct` entry",
    &[&[required("instruct", Text, "The node"), NOTE], WORK],
);
pub(super) const EVALUATE: Record = closed(
    "an `evaluate` entry",
    &[
        &[
            required("evaluate", Text, "The node, or the guard's text"),
            NOTE,
        ],
        RESULT,
    ],
);

const SCRIPT_STEP: Record = closed(
    "a step",
    &[
        WORK,
        RESULT,
        &[
            required(
                "type",
                Choice(&["instruct", "evaluate"]),
                "The kind of request",
            ),
            required("name", Text, "The node"),
            NOTE,
        ],
    ],
);

const TREE_STATE: Record = closed(
    "the state",
    &[SCOPES, &[key("$ref", Text, "A file that holds the state")]],
);

pub const TREE_FILE: Record = Record {
    name: "the tree file",
    unknown: Unknown::Warn,
    keys: &[&[
        required("tree", Map(&Any), "The root node"),
        key("$schema", Text, "Where an editor finds its schema"),
        key("name", Text, "The tree's name"),
        key("version", Text, "The tree's version"),
        key("description", Text, "What it is for"),
        key(
            "state",
            Shape::Record(&TREE_STATE),
            "What a run starts with",
        ),
    ]],
};

pub(super) const NODE: Record = Record {
    name: "a node",
    unknown: Unknown::Warn,
    keys: &[&[
        required(
            "type",
            Choice(&["action", "sequence", "selector", "parallel"]),
            "How it runs",
        ),
        required("name", Text, "What specs call it"),
        key("$schema", Text, "Where an editor finds its schema"),
        key("description", Text, "What it is for"),
        key(
            "retries",
            COUNT,
            "How often it starts again after a failure",
        ),
        key(
            "children",
            List(&Map(&Any)),
            "The nodes of a sequence, selector or parallel",
        ),
        key("steps", List(&Any), "The steps of an action"),
    ]],
};

pub(super) const STEP: Record = Record {
    name: "a step",
    unknown: Unknown::Warn,
    keys: &[&[
        key("evaluate", Text, "A guard"),
        key("instruct", Text, "Work for the agent"),
        NOTE,
    ]],
};
