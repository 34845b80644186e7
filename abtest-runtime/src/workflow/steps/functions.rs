//! The functions of scripts and `{expression}` arguments that reach outside JavaScript.

use abtest_suite::loader::{LoadOptions, Loader};
use abtest_suite::workflow::{Shell, StepKind, Template, Transform};
use abtest_suite::{Map, Value, object, yaml};

use super::{Site, Thrown, View, mcp, shell};
use crate::host::process::{self, Exit};
use crate::workflow::lang::liquid::Host;

/// Files that `loadConfig` may load through one another.
const DEEPEST: usize = 10;

pub(in crate::workflow) fn has_function(view: &View<'_>, name: &str) -> bool {
    match (view.site, &view.step.kind, name) {
        (Site::WorkflowArgs, _, name) => name == "loadConfig",
        (Site::Script, StepKind::Script(script), "bash") => script.enable_bash,
        (Site::Script, StepKind::Script(script), "fetch") => script.enable_fetch,
        (Site::Script, _, "github" | "schedule") => true,
        (Site::Script, _, name) => mcp::find_tool(view, name).is_some(),
        _ => false,
    }
}

pub(in crate::workflow) fn call_function(
    view: &View<'_>,
    name: &str,
    args: &[Value],
) -> Result<Value, Thrown> {
    let first = args.first().cloned().unwrap_or_else(Value::empty_map);
    match name {
        _ if view.nesting > DEEPEST => Err(Thrown::new(format!(
            "`{name}` nests past the limit of {DEEPEST} levels"
        ))),
        "loadConfig" if view.site == Site::WorkflowArgs => load_config(view, &first.text()),
        _ if mcp::find_tool(view, name).is_some() => mcp::call_tool(view, name, &first),
        "bash" => bash(view, &first),
        _ => Err(Thrown::new(format!(
            "`{name}()` needs the network: give the step `{}` a mock",
            view.name()
        ))),
    }
}

fn bash(view: &View<'_>, request: &Value) -> Result<Value, Thrown> {
    let command = request.get("command").defined().unwrap_or(request).text();
    view.scene()
        .record_call("command", "exec", object! { "command" => &*command });
    let bare = Shell {
        exec: Template::new("", view.step.at),
        stdin: None,
        env: request
            .get("env")
            .entries()
            .map(|(name, value)| (name.to_string(), value.text().into_owned()))
            .collect(),
        cwd: None,
        timeout: request
            .get("timeout")
            .as_f64()
            .map(|ms| std::time::Duration::from_millis(ms as u64)),
        transform: Transform {
            template: None,
            script: None,
        },
    };
    let finished = shell::execute(view, &bare, &command)?;
    let code = if let Exit::Code(code) = finished.exit {
        code
    } else {
        1
    };
    Ok(
        object! { "stdout" => process::text(&finished.stdout), "stderr" => process::text(&finished.stderr), "exitCode" => code },
    )
}

/// A YAML file, rendered as a template first.
fn load_config(view: &View<'_>, path: &str) -> Result<Value, Thrown> {
    let failed = |problem: &str| Thrown::new(format!("loadConfig({path}): {problem}"));
    if view.nesting > DEEPEST {
        return Err(failed(&format!(
            "files nest past the limit of {DEEPEST} levels"
        )));
    }
    let world = view.scene().world;
    let beside = world
        .context
        .header
        .files
        .get(view.step.at.file as usize)
        .map(|file| file.with_file_name(path));
    let text = view.read_file(path).or_else(|error| {
        beside
            .and_then(|file| view.read_file(file.to_str()?).ok())
            .ok_or(error)
    });
    let rendered = view.render(&Template::new(
        &text.map_err(|error| failed(&error))?,
        view.step.at,
    ))?;
    let options = LoadOptions::default();
    let mut loader = Loader::new(&options);
    let document = loader
        .parse_yaml(path.as_ref(), rendered)
        .filter(|_| !loader.has_errors());
    match document {
        Some(document) => expand(
            &View {
                nesting: view.nesting + 1,
                ..*view
            },
            &yaml::Node::to_value(&document),
        ),
        None => Err(failed(
            &loader
                .finish()
                .1
                .first()
                .map(|fault| fault.body())
                .unwrap_or_default(),
        )),
    }
}

/// Resolves the `expression`, `extends` and `toolkit` keys within a loaded file.
fn expand(view: &View<'_>, value: &Value) -> Result<Value, Thrown> {
    if let Some(source) = value.get("expression").as_str() {
        return view.eval_text(source);
    }
    let Some(map) = value.as_map() else {
        return value.as_list().map_or(Ok(value.clone()), |items| {
            items.iter().map(|item| expand(view, item)).collect()
        });
    };
    let (mut base, mut own) = (Value::empty_map(), Map::default());
    for (key, value) in map {
        match (&**key, value.as_str()) {
            ("extends", Some(path)) => base.merge(&load_config(view, path)?),
            ("toolkit", Some(path)) => {
                let toolkit = load_config(view, path)?;
                base.merge(toolkit.get("tools").defined().unwrap_or(&toolkit));
            }
            _ => _ = own.insert(key.clone(), expand(view, value)?),
        }
    }
    base.merge(&own.into());
    Ok(base)
}
