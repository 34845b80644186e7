//! The keys of the test language. An unknown one is an error, or its check would be lost.

use crate::case::{ALLOW, REQUIRES};
use crate::matcher::MATCHER_KEYS;
use crate::shape::Shape::{Any, Bool, Choice, Either, List, Map, OneOrMany, Text};
use crate::shape::{COUNT, Key, POSITIVE, Record, SKIP, Shape, TEXTS, closed, key, required};
use crate::workflow::Event;

const HOOK: Shape = Shape::Record(&closed(
    "a hook",
    &[&[
        required("exec", Text, "A shell command, run in the suite's folder"),
        key("timeout", POSITIVE, "Milliseconds; 30,000 by default"),
    ]],
));

pub(in crate::workflow) const TESTS: Record = closed(
    "`tests`",
    &[&[
        ALLOW,
        required("cases", List(&Shape::Record(&CASE)), "The tests"),
        key(
            "defaults",
            Shape::Record(&DEFAULTS),
            "What every case starts from",
        ),
        key(
            "hooks",
            Shape::Record(&SUITE_HOOKS),
            "Commands around the suite and around each case",
        ),
        key(
            "fixtures",
            List(&Shape::Record(&CUSTOM_FIXTURE)),
            "Fixtures that cases may name",
        ),
    ]],
);

const SUITE_HOOKS: Record = closed(
    "`tests.hooks`",
    &[&[
        key("before_all", HOOK, "Runs once, first"),
        key("after_all", HOOK, "Runs once, last, whatever happened"),
        key("before_each", HOOK, "Runs before each case"),
        key(
            "after_each",
            HOOK,
            "Runs after each case, whatever happened",
        ),
    ]],
);

const CASE_HOOKS: Record = closed(
    "a case's `hooks`",
    &[&[
        key("before", HOOK, "Runs after `before_each`"),
        key("after", HOOK, "Runs before `after_each`, whatever happened"),
    ]],
);

/// What the defaults, a case and a stage may all set.
const SETTINGS: &[Key] = &[
    key(
        "strict",
        Bool,
        "Whether every step that runs must be in `expect.calls`; true by default",
    ),
    key("tags", TEXTS, "Lets steps with these tags run"),
    key("exclude_tags", TEXTS, "Leaves out steps with these tags"),
    key(
        "github_recorder",
        Shape::Record(&RECORDER),
        "Makes every call to GitHub fail",
    ),
    key(
        "ai_include_code_context",
        Bool,
        "Adds the pull request or issue to each prompt",
    ),
];

const RECORDER: Record = closed(
    "`github_recorder`",
    &[&[
        key("error_code", COUNT, "The HTTP status to fail with"),
        key("timeout_ms", COUNT, "The time after which a call times out"),
    ]],
);

const DEFAULTS: Record = closed(
    "`tests.defaults`",
    &[
        SETTINGS,
        &[
            ALLOW,
            key(
                "compat",
                Choice(&["visor"]),
                "Runs the suite as Visor's own runner would",
            ),
            key(
                "ai_provider",
                Text,
                "Accepted for Visor; AI steps are always mocked",
            ),
            key(
                "prompt_max_chars",
                POSITIVE,
                "Cuts the prompts that are shown and stored",
            ),
            key(
                "fail_on_unexpected_calls",
                Bool,
                "Fails on a provider call that `calls` does not cover",
            ),
            key(
                "frontends",
                List(&Either(&[FRONTEND_NAME, Shape::Record(&FRONTEND)])),
                "What posts the results",
            ),
            key(
                "macros",
                Map(&Shape::Record(&EXPECT)),
                "Blocks of assertions, for `use`",
            ),
            key(
                "llm_judge",
                Shape::Record(&JUDGE_DEFAULTS),
                "The model that judges",
            ),
            key("max_parallel", POSITIVE, "How many cases may run at once"),
            key(
                "parallel",
                Bool,
                "Lets cases overlap although the suite has hooks",
            ),
            key(
                "env_allowlist",
                TEXTS,
                "Host variables whose values may be shown",
            ),
        ],
    ],
);

const FRONTEND_NAME: Shape = Choice(&[
    "github",
    "slack",
    "ndjson-sink",
    "tui",
    "a2a",
    "telegram",
    "email",
    "whatsapp",
    "teams",
]);

const FRONTEND: Record = closed(
    "a frontend",
    &[&[
        required(
            "name",
            FRONTEND_NAME,
            "Only `github` and `slack` post anything under test",
        ),
        key("config", Any, "Has no effect under test"),
    ]],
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

const JUDGE_DEFAULTS: Record = closed("`llm_judge`", &[JUDGE]);

const MOCKS: Key = key(
    "mocks",
    Map(&Any),
    "By step: its result, or under `step[]` one for each call",
);
const EXPECTS: Key = key("expect", Shape::Record(&EXPECT), "The assertions");
const FIXTURE: Key = key(
    "fixture",
    Either(&[Text, Shape::Record(&INLINE_FIXTURE)]),
    "The data that comes with the event",
);
const ROUTING: Key = key(
    "routing",
    Shape::Record(&closed(
        "`routing`",
        &[&[key("max_loops", COUNT, "Replaces the config's loop budget")]],
    )),
    "Overrides the config's routing",
);

/// What a case and a stage may both set.
const RUN: &[Key] = &[
    key("event", Choice(Event::NAMES), "The event to fire"),
    FIXTURE,
    MOCKS,
    EXPECTS,
    ROUTING,
    key("description", Text, "What it is about"),
    key("env", Map(&Text), "Variables laid over the host's"),
    key("workflow_input", Map(&Any), "The workflow's `inputs`"),
    key(
        "slack_message",
        Shape::Record(&SLACK_MESSAGE),
        "Overrides the fixture's message",
    ),
    key(
        "execution_context",
        Map(&Any),
        "`conversation`, `workflowInputs` and `args`; kept for later stages",
    ),
];

const SLACK_MESSAGE: Record = closed(
    "`slack_message`",
    &[&[
        key("channel", Text, "The channel's id"),
        key("user", Text, "The sender's id"),
        key("text", Text, "What was said"),
        key("ts", Text, "The message's id"),
        key("thread_ts", Text, "The id of the thread's first message"),
        key("is_bot", Bool, "Whether a bot sent it"),
    ]],
);

const CASE: Record = closed(
    "a case",
    &[
        &[required("name", Text, "Names the test")],
        RUN,
        SETTINGS,
        &[
            ALLOW,
            key("skip", SKIP, "True, or the reason"),
            REQUIRES,
            key(
                "hooks",
                Shape::Record(&CASE_HOOKS),
                "Commands around this case",
            ),
            key(
                "flow",
                List(&Shape::Record(&STAGE)),
                "Events in order, each a test, that share memory",
            ),
            key(
                "conversation",
                Either(&[TURNS, Shape::Record(&CONVERSATION)]),
                "A flow of chat turns",
            ),
        ],
    ],
);

const STAGE: Record = closed(
    "a stage",
    &[&[key("name", Text, "Names the test")], RUN, SETTINGS],
);

const TURNS: Shape = List(&Shape::Record(&closed(
    "a turn",
    &[&[
        required(
            "role",
            Choice(&["user", "assistant"]),
            "A user turn runs the workflow",
        ),
        required("text", Text, "The message"),
        key("user", Text, "Sets `conversation.current.user`"),
        MOCKS,
        EXPECTS,
        key("delay_ms", COUNT, "Moves the clock first"),
        key(
            "background",
            Bool,
            "Accepted for Visor; the turn still runs, and is checked, in order",
        ),
    ]],
)));

const CONVERSATION: Record = closed(
    "a conversation",
    &[&[
        required("turns", TURNS, "The messages"),
        key("transport", Text, "`slack` by default"),
        key("thread_id", Text, "Sets `conversation.thread.id`"),
        FIXTURE,
        ROUTING,
    ]],
);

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

const INLINE_FIXTURE: Record = closed("a fixture", &[FIXTURE_KEYS]);
const CUSTOM_FIXTURE: Record = closed(
    "a fixture",
    &[
        &[required("name", Text, "What cases call it")],
        FIXTURE_KEYS,
    ],
);

const EXPECT: Record = closed(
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
            "prompts",
            List(&Shape::Record(&PROMPT)),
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
            Shape::Record(&FAIL),
            "An issue that the run must raise",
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
    key("op", Text, "Such as `labels.add`; any, if left out"),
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

const NO_CALL: Record = closed("an entry of `no_calls`", &[TARGET]);

const CALL: Record = closed(
    "an entry of `calls`",
    &[
        TARGET,
        &[
            key("exactly", COUNT, "The count"),
            key("times", COUNT, "The same as `exactly`"),
            key("at_least", COUNT, "The lowest count"),
            key("at_most", COUNT, "The highest count"),
        ],
    ],
);

const STEP: Key = required("step", Text, "A step; in a called workflow, `caller.child`");
const PATH: Key = key(
    "path",
    Text,
    "Such as `issues[0].severity`; the whole value if left out",
);
const INDEX: Key = key(
    "index",
    Either(&[COUNT, Choice(&["first", "last"])]),
    "Which run, from 0; the last by default",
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

const TEXT_MATCHERS: &[Key] = &[
    key("contains", TEXTS, "Text that the prompt must contain"),
    key(
        "not_contains",
        TEXTS,
        "Text that the prompt must not contain",
    ),
    key(
        "matches",
        Text,
        "A JavaScript regular expression; flags go in a leading `(?i)`",
    ),
];

const PROMPT: Record = closed(
    "an entry of `prompts`",
    &[
        TEXT_MATCHERS,
        &[
            STEP,
            INDEX,
            key(
                "where",
                Shape::Record(&closed("`where`", &[TEXT_MATCHERS])),
                "Picks the first prompt that matches",
            ),
        ],
    ],
);

const OUTPUT: Record = closed(
    "an entry of `outputs`",
    &[&[STEP, PATH, INDEX, TURN, WHERE], MATCHER_KEYS],
);

const WORKFLOW_OUTPUT: Record = closed(
    "an entry of `workflow_output`",
    &[&[PATH, WHERE], MATCHER_KEYS],
);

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
            INDEX,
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
