//! The keys of an `expect` block.

use crate::calls::keys::{COUNTS, INDEX, PROMPT, SELECTOR};
use crate::matcher::MATCHER_KEYS;
use crate::shape::Shape::{Any, Bool, Choice, Either, List, Map, OneOrMany, Text};
use crate::shape::{COUNT, Key, POSITIVE, Record, Shape, TEXTS, closed, key, required};
use crate::workflow::cases::expect::StepStatus;

pub(in crate::workflow::cases) const EXPECT: Record = closed(
    "`expect`",
    &[&[
        key("use", TEXTS, "Macros whose entries come first"),
        key(
            "calls",
            List(&Shape::Record(&CALL)),
            "How often steps ran and providers were called",
        ),
        key(
            "no_calls",
            List(&Shape::Record(&NO_CALL)),
            "What must not have run or been called",
        ),
        key(
            "order",
            List(&Text),
            "Steps that must have run, in the order of their first runs",
        ),
        key(
            "status",
            Map(&Choice(StepStatus::NAMES)),
            "By step: how its last visit ended",
        ),
        key(
            "prompts",
            List(&Shape::Record(&STEP_PROMPT)),
            "Checks on rendered prompts",
        ),
        key(
            "outputs",
            List(&Shape::Record(&OUTPUT)),
            "Checks on steps' outputs",
        ),
        key(
            "workflow_output",
            List(&Shape::Record(&WORKFLOW_OUTPUT)),
            "Checks on the workflow's outputs",
        ),
        key(
            "llm_judge",
            List(&Shape::Record(&QUESTION)),
            "Questions for a model, replayed offline",
        ),
        key(
            "fail",
            OneOrMany(&Shape::Record(&FAIL)),
            "An issue that the run must raise, or a list of them",
        ),
        key(
            "strict_violation",
            Shape::Record(&STRICT_VIOLATION),
            "A step that must run unlisted",
        ),
        key(
            "snapshot",
            Either(&[Bool, List(&Shape::Record(&SNAPSHOT))]),
            "Stores the run, or parts of it, with insta",
        ),
    ]],
);

const TARGET: &[Key] = &[
    key("step", Text, "A step; in a called workflow, `caller.child`"),
    key("provider", Text, "github, slack, http or command"),
];

const NO_CALL: Record = closed("an entry of `no_calls`", &[TARGET, SELECTOR]);
const CALL: Record = closed("an entry of `calls`", &[TARGET, SELECTOR, COUNTS]);

const STEP: Key = required("step", Text, "A step; in a called workflow, `caller.child`");
const PATH: Key = key(
    "path",
    Text,
    "Such as `issues[0].severity`; the whole value if left out",
);
const TURN: Key = key(
    "turn",
    Either(&[POSITIVE, Choice(&["current"])]),
    "Which turn of a conversation, from 1",
);
const WHERE: Key = key(
    "where",
    Shape::Record(&closed("`where`", &[&[PATH], MATCHER_KEYS])),
    "Picks the first that matches",
);

const STEP_PROMPT: Record = closed("an entry of `prompts`", &[&[STEP], PROMPT]);

const OUTPUT: Record = closed(
    "an entry of `outputs`",
    &[&[STEP, PATH, INDEX, TURN, WHERE], MATCHER_KEYS],
);

const WORKFLOW_OUTPUT: Record = closed(
    "an entry of `workflow_output`",
    &[&[PATH, WHERE], MATCHER_KEYS],
);

const JUDGE: &[Key] = &[
    key(
        "model",
        Text,
        "The model's name; else ABTEST_JUDGE_MODEL or VISOR_JUDGE_MODEL",
    ),
    key(
        "provider",
        Choice(&["openai", "anthropic", "google"]),
        "The API; else told from the model's name",
    ),
    key("baseURL", Text, "Where the API is"),
    key(
        "apiKey",
        Text,
        "The key; better left to the vendor's usual variable",
    ),
];

pub(super) const JUDGE_DEFAULTS: Record = closed("`llm_judge`", &[JUDGE]);

const QUESTION: Record = closed(
    "an entry of `llm_judge`",
    &[
        JUDGE,
        &[
            required("prompt", Text, "What the judge is to look for"),
            key("step", Text, "The step whose output is judged"),
            key(
                "workflow_output",
                Bool,
                "Judges the workflow's outputs instead",
            ),
            PATH,
            key(
                "index",
                Either(&[COUNT, Choice(&["first", "last"])]),
                "Which run, from 0; the last by default",
            ),
            TURN,
            key(
                "schema",
                Either(&[Choice(&["verdict"]), Map(&Any)]),
                "More fields for the reply: `properties` and `required`",
            ),
            key(
                "assert",
                Map(&Any),
                "Values that fields of the reply must have",
            ),
            key("description", Text, "What it is about"),
        ],
    ],
);

const FAIL: Record = closed(
    "`fail`",
    &[&[key(
        "message_contains",
        TEXTS,
        "Part of an issue's rule id or message",
    )]],
);

const STRICT_VIOLATION: Record = closed(
    "`strict_violation`",
    &[&[
        key("for_step", Text, "The step; any, if left out"),
        key("message_contains", Text, "Part of the violation's message"),
    ]],
);

const SNAPSHOT: Record = closed(
    "a snapshot",
    &[&[
        key("step", Text, "Stores this step's last output"),
        PATH,
        key("prompt", Text, "Stores this step's last prompt"),
        key("provider", Text, "Stores the calls to this provider"),
    ]],
);
