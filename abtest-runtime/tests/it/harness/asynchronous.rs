//! Async handlers, behind the `tokio` feature.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use abtest_runtime::Harness;
use abtest_runtime::harness::{FunctionCall, HandlerError};

use super::{calling_f, with_harness};

#[test]
fn an_async_closure_holds_its_call_and_a_local_value_across_an_await() {
    let greeting = Arc::new("Hello".to_owned());
    let build = move || {
        let greeting = Arc::clone(&greeting);
        Harness::new().async_function("f", async move |call| {
            let name: Rc<&str> = Rc::new(call.input_as()?);
            tokio::time::sleep(Duration::from_millis(1)).await;
            Ok(format!("{greeting}, {name}, from {}", call.case()))
        })
    };
    let suite = calling_f("input: Ada, outputEquals: 'Hello, Ada, from it'");
    with_harness(&suite, build).run().passes();
}

#[test]
fn a_panic_in_an_async_fn_fails_the_case_with_its_line() {
    async fn broken(_: &mut FunctionCall) -> Result<(), HandlerError> {
        tokio::task::yield_now().await;
        panic!("gone wrong")
    }
    let build = || Harness::new().async_function("f", broken);
    let ran = with_harness(&calling_f("exitCode: 1"), build).run();
    ran.fails(&[file!(), "gone wrong"]);
}

#[test]
fn a_future_that_is_never_ready_times_out() {
    let build = || Harness::new().async_function::<()>("f", async |_| std::future::pending().await);
    let ran = with_harness(&calling_f("timeout: 0.1"), build).run();
    ran.fails(&["timed out after 0.1 s"]);
}

#[test]
fn a_task_that_the_builder_spawns_runs_and_ends_with_the_case() {
    let shared = Arc::new(());
    let watched = Arc::downgrade(&shared);
    let build = move || {
        let held = watched.upgrade().unwrap();
        let task = tokio::spawn(async { 7 });
        tokio::spawn(async move {
            let _held = held;
            std::future::pending::<()>().await;
        });
        Harness::new().async_function("f", async move |_| {
            while !task.is_finished() {
                tokio::task::yield_now().await;
            }
            Ok("done")
        })
    };
    let project = with_harness(&calling_f("outputEquals: done"), build);
    project.run().passes();
    assert_eq!(Arc::strong_count(&shared), 1);
}

#[test]
fn a_handler_that_is_not_async_may_start_a_runtime_of_its_own() {
    let build = || {
        Harness::new().function("f", |_| {
            let runtime = tokio::runtime::Builder::new_current_thread().build()?;
            Ok(runtime.block_on(async { 7 }))
        })
    };
    let project = with_harness(&calling_f("outputEquals: '7'"), build);
    project.run().passes();
}

#[test]
fn a_node_may_be_async() {
    let spec = "tree: tree.yaml\nscenario: { name: it, then: { local: { n: 1 } } }";
    let tree = "state: { local: { n: 0 } }
tree: { type: action, name: Count, steps: [{ instruct: Count. }] }";
    let build = || {
        Harness::new().async_node("Count", async |call| {
            call.write("n", tokio::spawn(async { 1 }).await?);
            Ok(true)
        })
    };
    let project = with_harness(spec, build).with("tree.yaml", tree);
    project.run().passes();
}

#[cfg(feature = "workflow")]
#[test]
fn steps_and_the_judge_may_be_async() {
    let suite = "version: '1.0'
steps:
  a: { type: mine }
  b: { prompt: Go, depends_on: a }
tests:
  defaults: { strict: false }
  cases:
    - { name: it, event: manual, expect: { llm_judge: [{ step: b, prompt: It is two. }] } }
";
    let build = || {
        Harness::new()
            .async_step_type("mine", async |_| Ok(tokio::spawn(async { 1 }).await?))
            .async_step("b", async |call| {
                Ok(call.outputs()["a"].as_u64().map(|a| a + 1))
            })
            .async_judge(async |call| {
                Ok(serde_json::json!({ "pass": call.subject() == "2", "reason": "compared" }))
            })
    };
    with_harness(suite, build).run().passes();
}
