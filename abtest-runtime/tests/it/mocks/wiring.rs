//! How mocks meet the rest of a command suite: variables, hooks, fragments, steps and snapshots.

use abtest_runtime::Status;

use super::{one_test, output, project, run};

const SHOW_KEYS: &str = r#"echo "$OPENAI_API_KEY $ANTHROPIC_API_KEY $GEMINI_API_KEY $GOOGLE_API_KEY ${ANTHROPIC_AUTH_TOKEN-unset}" >keys"#;
const DUMMIES: &str = "abtest-dummy-key abtest-dummy-key abtest-dummy-key abtest-dummy-key unset\n";

#[test]
fn the_vendors_addresses_lead_to_the_server_even_in_a_cleared_environment() {
    let command = r#"for url in "$OPENAI_BASE_URL" "$ANTHROPIC_BASE_URL" "$GOOGLE_GEMINI_BASE_URL"
do echo "${url/$ABTEST_MOCK_URL/mock}"; done; echo "$NO_PROXY $no_proxy""#;
    let keys = "mocks: { model: [] }\nenvClear: true\nenv: { NO_PROXY: corp, no_proxy: null }";
    assert_eq!(
        output(command, keys),
        "mock/v1\nmock\nmock\ncorp,127.0.0.1,localhost corp,127.0.0.1,localhost\n"
    );
}

#[test]
fn no_key_of_the_host_a_hook_or_the_test_reaches_the_program() {
    let mut project = project(&format!(
        "setupEach: export GEMINI_API_KEY=hooks ANTHROPIC_AUTH_TOKEN=hooks\ntests:\n  - name: a\n    \
         command: {SHOW_KEYS}\n    env: {{ GOOGLE_API_KEY: tests }}\n    mocks: {{ model: [] }}"
    ));
    let host = &mut project.options.environment;
    host.insert("OPENAI_API_KEY".into(), "the-hosts".into());
    project.run().passes();
    assert_eq!(project.read("keys"), DUMMIES);
}

#[test]
fn a_test_can_take_a_key_away() {
    let keys = "mocks: { model: [] }\nenv: { OPENAI_API_KEY: null }";
    assert_eq!(output("echo ${OPENAI_API_KEY-unset}", keys), "unset\n");
}

#[test]
fn a_test_that_names_neither_model_nor_http_gets_no_server() {
    let command = "echo ${ABTEST_MOCK_URL-none}";
    assert_eq!(output(command, ""), "none\n");
    assert_eq!(output(command, "mocks: { command: [] }"), "none\n");
}

#[test]
fn variables_work_in_rules_and_in_checks() {
    let suite = r#"
variables: { city: Oslo, tool: git }
setupEach: export FROM_HOOK=hook
tests:
  - name: a
    command: ask Oslo; request GET /Oslo; git; test "$(post /url '')" = "$ABTEST_MOCK_URL"
    env: { FROM_TEST: test }
    mocks:
      model: [{ when: { matches: "{{city}}$" }, json: { in: "{{city}}" } }]
      http:
        - { when: { path: "/{{city}}" }, headers: { From: "{{env.FROM_HOOK}}" } }
        - body: "{{env.ABTEST_MOCK_URL}}"
      command: [{ when: { program: "{{tool}}" }, stdout: "by {{env.FROM_TEST}}" }]
    expect:
      prompts: [{ contains: "{{city}}" }]
      calls: [{ provider: command, op: "{{tool}}" }]
    outputContains: ['{\"in\":\"Oslo\"}', "From: hook", by test]
"#;
    project(suite).run().passes();
}

#[test]
fn a_variable_that_is_unset_or_empties_a_condition_fails() {
    let rule = "mocks: { model: [{ when: { not_contains: '{{env.V}}' } }] }";
    run("ask Hi", rule).fails(&["`V` is not set"]);
    run("ask Hi", &format!("{rule}\nenv: {{ V: '' }}")).fails(&["checks nothing"]);
}

#[test]
fn a_fragments_rules_come_after_the_tests_own_and_its_checks_hold_too() {
    let suite = r##"
fragments:
  base:
    mocks: { http: [{ body: fragment, times: any }] }
    expect: { no_calls: [{ provider: http, op: DELETE }] }
tests:
  - name: a
    $ref: "#/fragments/base"
    command: post / ''; post / ''
    mocks: { http: [{ body: own }] }
    outputEquals: "own\nfragment"
  - name: b
    $ref: "#/fragments/base"
    command: request DELETE /
    expect: { no_calls: [{ provider: http, op: PUT }] }
"##;
    project(suite).run().is(&[Status::Passed, Status::Failed]);
}

#[test]
fn the_hooks_around_a_test_see_its_server_and_their_requests_count() {
    let suite = |rules| {
        format!(
            "setupEach: post /before ''\nteardownEach: post /after '' || true\ntests:\n  - name: a\n    \
             command: post /during ''\n    mocks: {{ http: [{rules}] }}"
        )
    };
    project(&suite("{ times: 3 }")).run().passes();
    project(&suite("{ times: 2 }"))
        .run()
        .fails(&["POST /after"]);
    let blocked = project(&suite("")).run();
    blocked
        .is(&[Status::Blocked])
        .says(&["no `http` rule answers POST /before"]);
}

#[test]
fn steps_share_the_mocks() {
    let suite = "tests:\n  - name: a\n    mocks: { http: [{ body: one }, { body: two }], \
                 command: [{ when: { program: tool }, times: 2 }] }\n    steps:\n      \
                 - { command: tool && post / '', outputEquals: one }\n      \
                 - { command: tool && post / '', outputEquals: two, envClear: true }";
    project(suite).run().passes();
}

#[test]
fn a_snapshot_has_the_calls_without_what_changes_between_runs() {
    let command = r#"cd "$TEST_TEMP_DIR"
MORE='"temperature": 0.5' ask "Read $PWD/a" >/dev/null
post '/hook?b=2&a=1' "{\"back\": \"$ABTEST_MOCK_URL\"}" 'User-Agent: v1.2' 'X-Team: core'
git push"#;
    let keys = "snapshot: true\nmocks: { model: [{}], http: [{ body: '{{env.ABTEST_MOCK_URL}}' }], \
                command: [{ when: { program: git } }] }";
    let ran = one_test(command, keys).run();
    let stored = "\
the command exited with code 0
----- stdout -----
http://127.0.0.1:[port]

----- stderr -----
----- calls -----
- model chat:
    model: small
    prompt: |-
      system: Be brief.
      user: Read [scratch]/a
    settings:
      temperature: 0.5
- http POST:
    path: /hook
    query:
      a: '1'
      b: '2'
    headers:
      authorization: '****'
      x-team: core
    body:
      back: http://127.0.0.1:[port]
- command git:
    args:
    - push
    cwd: [scratch]
";
    assert_eq!(ran.passes().outcomes[0].snapshots[0].content, stored);
}
