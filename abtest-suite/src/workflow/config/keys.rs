//! The keys of a workflow config. Visor owns this format, so an unknown key only warns.

use crate::case::ALLOW;
use crate::loader::Loader;
use crate::shape::Shape::{Any, Bool, Choice, Either, List, Map, OneOrMany, Text};
use crate::shape::{COUNT, Key, Record, Shape, TEXTS, Unknown, key, required};
use crate::workflow::Event;
use crate::workflow::cases::keys::TESTS;
use crate::yaml::Node;

pub(super) const TYPES: &[&str] = &[
    "ai",
    "script",
    "command",
    "log",
    "noop",
    "memory",
    "github",
    "human-input",
    "git-checkout",
    "http",
    "http_client",
    "http_input",
    "mcp",
    "a2a",
    "utcp",
    "claude-code",
    "workflow",
];

const fn record(name: &'static str, keys: &'static [&'static [Key]]) -> Record {
    Record {
        name,
        keys,
        unknown: Unknown::Warn,
    }
}

/// Keys that set up a real service, or a real run, and change nothing that a test can see.
macro_rules! inert {
    ($($name:literal)*) => { &[$(key($name, Any, "Has no effect under test")),*] };
}

const EVENT: Shape = Choice(Event::NAMES);
const STEPS: Shape = Map(&Shape::Record(&STEP));
const FAILURE_CONDITIONS: Shape = Map(&Either(&[Text, Shape::Record(&FAILURE_CONDITION)]));
const ROUTES: Shape = Shape::Record(&ROUTING);

/// A whole file: a config, which is a suite if it has `tests`.
pub const DOCUMENT: Record = record("the config", &[CONFIG, INERT_IN_CONFIG]);

const CONFIG: &[Key] = &[
    key("version", Text, "The version of the config format: \"1.0\""),
    ALLOW,
    key(
        "tests",
        Shape::Record(&TESTS),
        "The cases, and what they share",
    ),
    key("extends", TEXTS, "Configs that this one is laid over"),
    key("include", TEXTS, "The same as `extends`"),
    key("imports", TEXTS, "Files of workflows that steps may call"),
    key("steps", STEPS, "The steps, by name"),
    key("checks", STEPS, "The same as `steps`"),
    key("id", Text, "Makes the file a workflow that others can call"),
    key("name", Text, "The workflow's title"),
    key(
        "inputs",
        List(&Shape::Record(&INPUT)),
        "What a caller passes in",
    ),
    key(
        "outputs",
        List(&Shape::Record(&OUTPUT)),
        "What a caller gets back",
    ),
    key(
        "tools",
        Map(&Any),
        "Commands and OpenAPI documents that steps may call",
    ),
    key(
        "env",
        Map(&Any),
        "Variables that `if` can see; null deletes an inherited one",
    ),
    key("fail_if", Text, "Checked after every step"),
    key(
        "failure_conditions",
        FAILURE_CONDITIONS,
        "Named conditions, checked after every step",
    ),
    key(
        "routing",
        Shape::Record(&GLOBAL_ROUTING),
        "The loop budget, and defaults for `on_fail`",
    ),
    key(
        "limits",
        Map(&Any),
        "`max_runs_per_check` and `max_workflow_depth`",
    ),
    key("memory", Map(&Any), "`namespace` is the default namespace"),
    key(
        "output",
        Map(&Any),
        "`pr_comment.enabled` and `github_checks.enabled`",
    ),
    key(
        "frontends",
        List(&Any),
        "`github` and `slack` post the results",
    ),
    key(
        "sandboxes",
        Map(&Any),
        "Names that a step's `sandbox` may use; steps run locally",
    ),
];

const INERT_IN_CONFIG: &[Key] = inert!(
    "$schema" "description" "author" "category" "tags" "examples" "on" "defaults" "sandbox"
    "sandbox_defaults" "workspace" "hooks" "slack" "telegram" "email" "whatsapp" "teams" "scheduler"
    "agent_protocol" "ai_provider" "ai_model" "ai_mcp_servers" "max_parallelism"
    "max_ai_concurrency" "fail_fast" "http_server" "tag_filter" "policy" "telemetry" "task_tracking"
    "task_evaluate" "graceful_restart" "mcp_server"
);

const GLOBAL_ROUTING: Record = record(
    "`routing`",
    &[&[
        key(
            "max_loops",
            COUNT,
            "Jumps and `run` entries that one run may take; 10 by default",
        ),
        key(
            "defaults",
            Map(&ROUTES),
            "`on_fail` fills in the keys that a step's own lacks",
        ),
    ]],
);

const INPUT: Record = record(
    "an input",
    &[&[
        required("name", Text, "The key in `inputs`"),
        key("schema", Any, "A JSON Schema for the value"),
        key("default", Any, "The value when none is given"),
        key("required", Bool, "True unless there is a default"),
        key("description", Text, "What it is for"),
    ]],
);

const OUTPUT: Record = record(
    "an output",
    &[&[
        required("name", Text, "The key in the workflow's output"),
        key("value", Text, "A template"),
        key("value_js", Text, "JavaScript"),
        key("schema", Any, "Documents the value"),
        key("description", Text, "What it is for"),
    ]],
);

const FAILURE_CONDITION: Record = record(
    "a failure condition",
    &[&[
        required(
            "condition",
            Text,
            "JavaScript; true adds an issue and takes `on_fail`",
        ),
        key("message", Text, "The issue's message"),
        key("severity", Text, "The issue's severity"),
        key("halt_execution", Bool, "Ends the run after this level"),
    ]],
);

const ROUTING: Record = record(
    "a routing block",
    &[&[
        key(
            "run",
            OneOrMany(&Either(&[Text, Map(&Any)])),
            "Steps to run, as names or `{step, with}`",
        ),
        key("run_js", Text, "A function body that returns such a list"),
        key("retry", Shape::Record(&RETRY), "Runs a failed step again"),
        key(
            "transitions",
            List(&Shape::Record(&TRANSITION)),
            "The first that holds is taken",
        ),
        key("goto", Text, "The step to jump to"),
        key(
            "goto_js",
            Text,
            "A function body that returns the step to jump to",
        ),
        key(
            "goto_event",
            EVENT,
            "Leaves out the target's dependents that are not `on` this event",
        ),
    ]],
);

const RETRY: Record = record(
    "`retry`",
    &[&[key("max", COUNT, "How many times")], inert!("backoff")],
);

const TRANSITION: Record = record(
    "a transition",
    &[&[
        required("when", Text, "JavaScript"),
        key("to", Text, "The step to jump to; null stays"),
        key(
            "goto_event",
            EVENT,
            "Leaves out the target's dependents that are not `on` this event",
        ),
    ]],
);

pub(super) const STEP: Record = record("a step", &[COMMON, TYPED, INERT_IN_STEP]);

/// A step of the user's own type, whose other keys go to its handler.
pub(super) const CUSTOM_STEP: Record = Record {
    name: "a step",
    keys: &[COMMON],
    unknown: Unknown::Allow,
};

const COMMON: &[Key] = &[
    key("type", Text, "What the step does; `ai` by default"),
    key(
        "on",
        List(&EVENT),
        "The events that start it; all by default",
    ),
    key(
        "tags",
        TEXTS,
        "A tagged step runs only where a case asks for one of its tags",
    ),
    key("group", Text, "The comment that its text goes into"),
    key(
        "depends_on",
        TEXTS,
        "Steps that come first; `a|b` needs either",
    ),
    key("if", Text, "JavaScript; false skips the step"),
    key(
        "assume",
        TEXTS,
        "JavaScript, checked after the dependencies; false skips the step",
    ),
    key(
        "guarantee",
        TEXTS,
        "JavaScript about the output; false adds an issue",
    ),
    key(
        "fail_if",
        Text,
        "JavaScript about the output; true fails the step",
    ),
    key(
        "failure_conditions",
        FAILURE_CONDITIONS,
        "Named conditions that take `on_fail`",
    ),
    key(
        "schema",
        Either(&[Text, Map(&Any)]),
        "A JSON Schema for the output, or a built-in one",
    ),
    key("output_schema", Map(&Any), "A JSON Schema for the output"),
    key(
        "template",
        Any,
        "`content` or `file` turns the output into a comment",
    ),
    key(
        "criticality",
        Choice(&["external", "internal", "policy", "info"]),
        "How much a failure matters",
    ),
    key(
        "continue_on_failure",
        Bool,
        "Lets dependents run after a failure",
    ),
    key(
        "forEach",
        Bool,
        "Makes the output a list of items that dependents map over",
    ),
    key(
        "fanout",
        Choice(&["map", "reduce"]),
        "One run for each item, or one for all",
    ),
    key("reduce", Bool, "The same as `fanout: reduce`"),
    key(
        "max_runs",
        COUNT,
        "The most runs in one run of the workflow",
    ),
    key("on_init", ROUTES, "Tools, steps and workflows to run first"),
    key("on_success", ROUTES, "Where to go after a success"),
    key("on_fail", ROUTES, "Where to go after a failure"),
    key(
        "on_finish",
        ROUTES,
        "Where to go once the items of a `forEach` are done",
    ),
];

const TYPED: &[Key] = &[
    key(
        "prompt",
        Text,
        "ai, human-input: a template, or a `.liquid` file",
    ),
    key("appendPrompt", Text, "Text to add to an inherited prompt"),
    key(
        "ai",
        Map(&Any),
        "ai: `skip_code_context`, and settings of the real model",
    ),
    key("ai_persona", Text, "ai: a line to put before the prompt"),
    key("content", Text, "script: JavaScript"),
    key("enable_bash", Bool, "script: offers `bash()`"),
    key(
        "enable_fetch",
        Bool,
        "script: offers `fetch()`, which fails under test",
    ),
    key("exec", Text, "command: a template of the shell command"),
    key("stdin", Text, "command: a template of its input"),
    key("cwd", Text, "command: the folder to run in"),
    key("env", Map(&Any), "command: variables to add"),
    key("timeout", Text, "Milliseconds"),
    key("transform", Text, "A template that reshapes the output"),
    key("transform_js", Text, "JavaScript that reshapes the output"),
    key("message", Text, "log, a2a: a template"),
    key("level", Text, "log: debug, info, warn or error"),
    key(
        "operation",
        Choice(&[
            "get",
            "set",
            "append",
            "increment",
            "delete",
            "clear",
            "list",
        ]),
        "memory: what to do",
    ),
    key("key", Text, "memory: the key"),
    key("namespace", Text, "memory: the namespace"),
    key("value", Any, "memory, github: the value"),
    key("value_js", Text, "memory: JavaScript that gives the value"),
    key(
        "op",
        Text,
        "github: `labels.add`, `labels.remove` or `comment.create`",
    ),
    key("values", TEXTS, "github: templates of the labels or lines"),
    key(
        "default",
        Text,
        "human-input: the answer when there is no mock",
    ),
    key("repository", Text, "git-checkout: a template"),
    key("ref", Text, "git-checkout: a template"),
    key("url", Text, "http, http_client: a template"),
    key("method", Text, "The HTTP method, or the tool to call"),
    key("headers", Map(&Text), "http, http_client: templates"),
    key("body", Any, "http, http_client: a template"),
    key("endpoint", Text, "http_input: the path"),
    key(
        "transport",
        Text,
        "mcp: `custom` calls one of the config's `tools`",
    ),
    key(
        "methodArgs",
        Map(&Any),
        "mcp, utcp: the arguments; texts are templates",
    ),
    key(
        "argsTransform",
        Text,
        "mcp: a template of the arguments, as JSON",
    ),
    key("workflow", Text, "workflow: the id to call"),
    key("config", Text, "workflow: the file to call"),
    key(
        "args",
        Any,
        "workflow: its inputs, as values, templates or `{expression}`",
    ),
    key("workflow_inputs", Map(&Any), "workflow: the same as `args`"),
    key(
        "overrides",
        Map(&Map(&Any)),
        "workflow: keys to replace in its steps",
    ),
    key(
        "output_mapping",
        Map(&Text),
        "workflow: new names for its outputs",
    ),
];

const INERT_IN_STEP: &[Key] = inert!(
    "name" "description" "command" "command_args" "triggers" "focus" "sandbox" "policy" "debounce"
    "debounce_key" "output_format" "ai_model" "ai_provider" "ai_prompt_type" "ai_system_prompt"
    "ai_custom_prompt" "ai_max_iterations" "ai_mcp_servers" "ai_mcp_servers_js" "ai_custom_tools"
    "ai_custom_tools_js" "ai_allowed_tools_js" "ai_bash_config_js" "ai_extra_allowed_folders_js"
    "reuse_ai_session" "session_mode" "claude_code" "tools" "tools_js" "mcp_servers" "allow_empty"
    "multiline" "placeholder" "include_dependencies" "include_metadata" "include_pr_context"
    "fetch_depth" "fetch_tags" "submodules" "clean" "sparse_checkout" "lfs" "token" "clone_timeout_ms"
    "use_worktree" "cleanup_on_failure" "persist_worktree" "working_directory" "workingDirectory"
    "sessionId" "agent_card" "agent_url" "auth" "blocking" "poll_interval" "max_turns" "data" "files"
    "on_input_required" "accepted_output_modes" "manual" "variables" "plugins" "rate_limit" "schedule"
);

/// Checks a file's top level. Its steps are checked once they are merged, and `tests` by its reader.
pub(super) fn check_config(loader: &mut Loader<'_>, document: &Node) {
    if !document.is_map() {
        return DOCUMENT.check(loader, document);
    }
    // `x-` keys hold anchors, by a convention that many YAML formats share.
    let elsewhere =
        |key: &str| ["steps", "checks", "tests"].contains(&key) || key.starts_with("x-");
    DOCUMENT.check(loader, &document.retain(|key| !elsewhere(key)));
    for key in ["steps", "checks"] {
        if let Some(steps) = document.get(key) {
            Map(&Map(&Any)).check(loader, steps, &format!("`{key}`"));
        }
    }
}
