//! Each report, parsed back, from names and output that are meant to break it.

use std::process::Command;

use pulldown_cmark::{Event, Options, Parser, Tag};
use serde_json::{Value, json};

use crate::support::{Folder, output};

const PIECES: &[&str] = &[
    "<b>",
    "&amp;",
    "\"",
    "'",
    "]]>",
    "|",
    "`",
    "```",
    "*x*",
    "_",
    "[a](b)",
    "# TODO",
    "\\",
    "\n",
    "日本",
    "%0A",
    "::",
    ";",
    "-->",
    "$x$",
    "%%{init}%%",
    "end",
    "(",
    "{",
    " ",
];

/// All the pieces together, then mixtures from a fixed seed.
fn names() -> Vec<String> {
    let mut rng = fastrand::Rng::with_seed(7);
    let mixed = (0..30).map(|n| {
        format!(
            "{n}{}.",
            (0..4)
                .map(|_| PIECES[rng.usize(..PIECES.len())])
                .collect::<String>()
        )
    });
    [format!("all{}.", PIECES.concat())]
        .into_iter()
        .chain(mixed)
        .collect()
}

/// Every other test fails.
fn commands() -> Folder {
    let test = |(index, name): (usize, &String)| json!({ "name": name, "stdin": name, "command": r"cat; printf '\a\033[31mred\0\xff\xef\xbf\xbe\nok 99\n' >&2", "exitCode": index % 2 });
    Folder::new().with(
        "a.tests.yaml",
        &json!({ "tests": names().iter().enumerate().map(test).collect::<Value>() }).to_string(),
    )
}

fn tree() -> Folder {
    let action = |name: &String| json!({ "type": "action", "name": name, "steps": [{ "evaluate": "$LOCAL.none is set" }] });
    let local: serde_json::Map<_, _> = names()
        .into_iter()
        .map(|name| (name.clone(), name.into()))
        .collect();
    let tree = json!({ "state": { "local": local }, "tree": { "type": "selector", "name": "end", "children": names().iter().map(action).collect::<Value>() } });
    let spec = json!({ "tree": "tree.json", "scenario": { "name": names()[0], "given": [names()[0]], "then": { "status": "done" } } });
    Folder::new()
        .with("TEST__odd.yaml", &spec.to_string())
        .with("tree.json", &tree.to_string())
}

const FLOW: &str = "version: '1.0'\nsteps:\n  a: { type: noop, on_fail: { goto: 'b|\"c' } }\n  'b|\"c': { type: noop, on: [] }\ntests:\n  cases:\n    \
    - { name: flow, flow: [{ name: one, event: manual, strict: false }, { name: two, event: manual }] }\n    - { name: off, event: manual, skip: not yet }";

fn without_times(report: &mut Value) {
    report.as_object_mut().into_iter().for_each(|map| {
        _ = map
            .remove("duration_ms")
            .map(|time| assert!(time.is_number()))
    });
    report
        .as_object_mut()
        .into_iter()
        .flat_map(|map| map.values_mut())
        .for_each(without_times);
    report
        .as_array_mut()
        .into_iter()
        .flatten()
        .for_each(without_times);
}

fn json_report(folder: &Folder, args: &[&str]) -> Value {
    let mut report =
        serde_json::from_str(&folder.run(&[args, &["--json", "-"]].concat()).stdout).unwrap();
    without_times(&mut report);
    report
}

#[test]
fn json_has_the_promised_shape() {
    let mut report = json_report(&Folder::new().with("w.tests.yaml", FLOW), &[]);
    assert!(
        report["results"][0]["stages"][1]["errors"][0]
            .take()
            .as_str()
            .unwrap()
            .contains("without expect: a\n  --> w.tests.yaml:7:")
    );
    let stage = |name, status: &str, errors| json!({ "name": name, "line": 7, "status": status, "passed": status == "passed", "errors": errors, "steps": { "a": 1 } });
    assert_eq!(
        report,
        json!({
            "version": 1, "failures": 1, "summary": { "passed": 1, "failed": 1, "skipped": 1 }, "invalid": [], "warnings": [],
            "results": [
                { "file": "w.tests.yaml", "format": "workflow", "name": "flow", "line": 7, "status": "failed", "passed": false, "errors": [],
                  "stages": [stage("flow#one", "passed", json!([])), stage("flow#two", "failed", json!([null]))] },
                { "file": "w.tests.yaml", "format": "workflow", "name": "off", "line": 8, "status": "skipped", "passed": true, "errors": [], "reason": "not yet", "steps": {} },
            ],
        })
    );
}

#[test]
fn json_keeps_every_name_and_is_the_same_on_any_number_of_threads() {
    let folder = commands().with("w.tests.yaml", FLOW);
    let report = json_report(&folder, &["-j8"]);
    assert_eq!(
        report["results"].as_array().unwrap()[..31]
            .iter()
            .map(|case| case["name"].as_str().unwrap())
            .collect::<Vec<_>>(),
        names()
    );
    assert_eq!(report, json_report(&folder, &["-j1"]));
}

#[test]
fn junit_parses_with_its_times_skips_stages_and_output() {
    let folder = commands()
        .with("w.tests.yaml", FLOW)
        .with("z.tests.yaml", "tests: [{}]");
    folder.run(&["--report", "junit:out/r.xml"]).is(2, &[]);
    let text = folder.read("out/r.xml");
    let document = roxmltree::Document::parse(&text).unwrap();
    let tagged = |tag: &'static str| {
        document
            .descendants()
            .filter(move |node| node.has_tag_name(tag))
    };
    let found: Vec<_> = tagged("testcase")
        .map(|case| case.attribute("name").unwrap().replace('\n', " "))
        .collect();
    let wanted: Vec<_> = names()
        .into_iter()
        .chain(["flow#one", "flow#two", "off", "(load)"].map(String::from))
        .map(|name| name.replace('\n', " "))
        .collect();
    assert_eq!(found, wanted);
    assert_eq!(
        ["failure", "skipped", "error"].map(|tag| tagged(tag).count()),
        [16, 1, 1]
    );
    assert!(
        tagged("testcase").take(31).all(|case| case
            .attribute("time")
            .unwrap()
            .parse::<f64>()
            .is_ok())
    );
    assert_eq!(
        tagged("system-out").next().unwrap().text(),
        Some(&*names()[0])
    );
    assert!(
        tagged("system-err")
            .next()
            .unwrap()
            .text()
            .unwrap()
            .contains("red")
    );
}

#[test]
fn tap_has_one_line_for_each_test_and_no_stray_directive() {
    let tap = commands().run(&["--tap"]).stdout;
    let points: Vec<&str> = tap
        .lines()
        .skip(2)
        .filter(|line| !line.starts_with('#'))
        .collect();
    assert!(
        tap.starts_with("TAP version 13\n1..31\n") && points.len() == 31,
        "{tap}"
    );
    for (index, point) in points.iter().enumerate() {
        assert!(
            point.starts_with(&format!("{}ok {} - ", ["", "not "][index % 2], index + 1)),
            "{point}"
        );
        assert!(
            !point.replace(r"\\", "").replace(r"\#", "").contains('#'),
            "{point}"
        );
    }
}

#[test]
#[ignore = "needs Perl's prove"]
fn prove_reads_the_tap() {
    let prove = |folder: &Folder| {
        folder.write("saved.tap", &folder.run(&["--tap"]).stdout);
        output(
            Command::new("prove")
                .args(["--exec", "cat"])
                .arg(folder.path("saved.tap")),
        )
    };
    assert!(
        !prove(&commands())
            .is(1, &["Tests: 31 Failed: 15"])
            .stdout
            .contains("Parse errors")
    );
    let with = |top| {
        Folder::new().with("a.tests.yaml", &format!("{top}\ntests: [{{ name: a, command: 'true' }}, {{ name: b, command: x, skip: why }}]"))
    };
    prove(&with("")).is(0, &["Result: PASS"]);
    prove(&with("setup: 'false'")).is(255, &["a setup failed"]);
}

/// The text of each table cell and heading, and of each Mermaid block.
fn read_markdown(text: &str) -> (Vec<String>, Vec<String>) {
    let (mut texts, mut diagrams) = (Vec::<String>::new(), Vec::new());
    let mut events = Parser::new_ext(
        text,
        Options::all() - Options::ENABLE_SMART_PUNCTUATION - Options::ENABLE_HEADING_ATTRIBUTES,
    );
    while let Some(event) = events.next() {
        match event {
            Event::Start(Tag::CodeBlock(pulldown_cmark::CodeBlockKind::Fenced(language)))
                if &*language == "mermaid" =>
            {
                diagrams.extend(events.next().and_then(|code| {
                    if let Event::Text(code) = code {
                        Some(code.to_string())
                    } else {
                        None
                    }
                }));
            }
            Event::Start(
                Tag::TableCell
                | Tag::Heading { .. }
                | Tag::Paragraph
                | Tag::Item
                | Tag::CodeBlock(_),
            ) => texts.push(String::new()),
            Event::Text(text) => texts.last_mut().unwrap().push_str(&text),
            Event::InlineHtml(html) if &*html == "<br>" => texts.last_mut().unwrap().push('\n'),
            Event::InlineHtml(_)
            | Event::Html(_)
            | Event::Code(_)
            | Event::InlineMath(_)
            | Event::Start(Tag::Link { .. } | Tag::Emphasis) => panic!("{event:?} in:\n{text}"),
            _ => {}
        }
    }
    (texts, diagrams)
}

#[test]
fn a_tree_report_lands_beside_its_spec_with_its_sections_whole() {
    let folder = tree();
    let reports = || {
        folder
            .path("")
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .filter(|name| name.starts_with("REPORT"))
    };
    folder.run(&[]).is(1, &[]);
    assert_eq!(reports().count(), 0);
    folder.run(&["--report", "md"]).is(1, &[]);
    let name = reports().next().unwrap();
    assert!(
        regex::Regex::new(r"^REPORT__odd__\d{8}T\d{6}Z\.md$")
            .unwrap()
            .is_match(&name),
        "{name}"
    );
    let (texts, diagrams) = read_markdown(&folder.read(&name));
    assert_eq!(texts[0], format!("Test report — {}", names()[0]));
    assert!(
        [
            "Tree: tree.json",
            "Spec: TEST__odd.yaml",
            "Target execution: ",
            "Overall: FAIL"
        ]
        .iter()
        .all(|fact| texts[1].contains(fact))
    );
    assert!(
        ["Final $LOCAL", "Assertions", "Trace"]
            .iter()
            .all(|heading| texts.iter().any(|text| text == heading))
    );
    // As a key, as its value, and as a node in the trace.
    names().iter().for_each(|name| {
        assert_eq!(
            texts.iter().filter(|text| *text == name).count(),
            3,
            "{name}"
        )
    });
    assert_eq!(diagrams[0].matches(":::failed").count(), 32);
}

#[test]
fn a_summary_lists_every_case_and_draws_a_failed_workflow() {
    let summary = commands()
        .with("w.tests.yaml", FLOW)
        .run(&["--summary", "md:-"])
        .stdout;
    let (texts, diagrams) = read_markdown(&summary);
    assert!(texts.contains(&"Failures: 16".to_owned()));
    names().iter().enumerate().for_each(|(index, name)| {
        assert!(
            texts.contains(&format!("{} {name}", ["✅", "❌"][index % 2])),
            "{name}"
        )
    });
    assert!(
        diagrams[0].contains(":::succeeded")
            && diagrams[0].contains(":::unreached")
            && diagrams[0].contains("n0 -.->|")
    );
}

#[test]
#[ignore = "needs Chromium and npm's mermaid"]
fn mermaid_draws_every_name_as_it_is() {
    let folder = tree().with("w.tests.yaml", FLOW);
    let (_, diagrams) = read_markdown(&folder.run(&["--report", "md:-"]).stdout);
    let library = format!(
        "{}/mermaid/dist/mermaid.min.js",
        std::env::var("NODE_PATH").unwrap()
    );
    folder.write("page.html", &format!(
        "<meta charset=utf-8><body><script src='file://{library}'></script><script>(async () => {{
            const labels = [];
            for (const [index, source] of {}.entries()) {{
                document.body.innerHTML = (await mermaid.render('d' + index, source)).svg;
                labels.push(...[...document.querySelectorAll('.node .nodeLabel')].map(label => label.textContent.trim()));
            }}
            return labels;
        }})().catch(error => [String(error)]).then(labels => document.body.textContent = 'HEX' + [...new TextEncoder().encode(JSON.stringify(labels))].join(' ') + 'HEX')</script>",
        json!(diagrams)
    ));
    let mut chromium = Command::new("chromium");
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--virtual-time-budget=60000",
        "--dump-dom",
    ]);
    // It refuses to start its sandbox as root.
    chromium.args((output(Command::new("id").arg("-u")).stdout == "0\n").then_some("--no-sandbox"));
    let page = output(
        chromium
            .arg(format!(
                "--user-data-dir={}",
                folder.path("profile").display()
            ))
            .arg(folder.path("page.html")),
    )
    .stdout;
    let bytes: Vec<u8> = page
        .split("HEX")
        .nth(1)
        .unwrap()
        .split(' ')
        .map(|byte| byte.parse().unwrap())
        .collect();
    let labels: Vec<String> = serde_json::from_slice(&bytes).unwrap();
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    for name in names()
        .iter()
        .map(|name| format!("{name} (action)"))
        .chain(["b|\"c".to_owned()])
    {
        assert!(
            labels
                .iter()
                .any(|label| squeezed(label) == squeezed(&name)),
            "no {name:?} in {labels:#?}"
        );
    }
}

#[test]
fn on_github_actions_each_failure_is_one_annotation_on_its_line() {
    let folder = commands().with("w.tests.yaml", FLOW);
    let printed = output(folder.command(&[]).env("GITHUB_ACTIONS", "true")).stdout;
    let annotations: Vec<&str> = printed
        .lines()
        .filter(|line| line.starts_with("::"))
        .collect();
    assert_eq!(annotations.len(), 16);
    assert!(annotations[15].starts_with("::error file=w.tests.yaml,line=7,col=81,title=flow#two::Step executed without expect: a%0A"), "{}", annotations[15]);
}

#[test]
fn a_rerun_command_works_when_it_is_pasted() {
    let folder = commands();
    let printed = folder.run(&["--report", "junit:-"]).stdout;
    let document = roxmltree::Document::parse(&printed).unwrap();
    for failure in document
        .descendants()
        .filter(|node| node.has_tag_name("failure"))
    {
        let rerun = failure
            .text()
            .unwrap()
            .rsplit_once("rerun: cargo ")
            .unwrap()
            .1;
        let pasted = format!("'{}' {rerun}", env!("CARGO_BIN_EXE_cargo-abtest"));
        output(
            Command::new("sh")
                .args(["-c", &pasted])
                .current_dir(folder.path("")),
        )
        .is(1, &["0 passed, 1 failed"]);
    }
}

#[test]
fn a_failed_commands_json_error_holds_its_output() {
    let folder = Folder::new().with(
        "a.tests.yaml",
        "tests: [{ name: a, command: 'expr 40 + 2; expr 6 + 7 >&2; exit 3' }]",
    );
    let report: Value = serde_json::from_str(&folder.run(&["--json"]).stdout).unwrap();
    let error = report["results"][0]["errors"][0].as_str().unwrap();
    assert!(
        error.contains("stdout:\n    42") && error.contains("stderr:\n    13"),
        "{error}"
    );
}

#[test]
fn junit_counts_a_failed_setup_as_an_error_and_a_skip_as_skipped() {
    let suite = "setup: exit 1\ntests: [{ name: a, command: echo }, { name: b, command: echo, skip: true }]";
    let xml = Folder::new()
        .with("a.tests.yaml", suite)
        .run(&["--report", "junit:-"])
        .stdout;
    let document = roxmltree::Document::parse(&xml).unwrap();
    let suite = document
        .descendants()
        .find(|node| node.has_tag_name("testsuite"))
        .unwrap();
    let counts = ["errors", "skipped", "failures"].map(|name| suite.attribute(name));
    assert_eq!(counts, [Some("1"), Some("1"), Some("0")], "{xml}");
    assert!(
        document
            .descendants()
            .any(|node| node.has_tag_name("error"))
    );
}

#[test]
fn a_step_summary_is_added_to_and_stays_under_the_limit() {
    let tests = (0..200).map(|n| json!({ "name": format!("t{n}"), "command": "seq 30; exit 1" }));
    let earlier = "x".repeat(1024 * 1024 - 20_000);
    let folder = Folder::new()
        .with(
            "a.tests.yaml",
            &json!({ "tests": tests.collect::<Value>() }).to_string(),
        )
        .with("step.md", &earlier);
    let mut command = folder.command(&["--summary", "md:step.md"]);
    output(command.env("GITHUB_STEP_SUMMARY", folder.path("step.md"))).is(1, &[]);

    let whole = folder.read("step.md");
    let added = whole
        .strip_prefix(&earlier)
        .expect("what was there is kept");
    assert!(whole.len() < 1024 * 1024);
    assert!(
        added.contains("- Failures: 200")
            && added.contains("❌ t199")
            && added.contains("left out"),
        "{added}"
    );
    assert_eq!(added.matches("```").count() % 2, 0, "a fence is left open");
}

#[test]
fn a_failed_hook_of_a_workflow_is_an_error_in_junit() {
    let suite = "version: '1.0'
steps: { a: { type: noop } }
tests:
  hooks: { before_all: { exec: exit 3 } }
  cases: [{ name: one, event: manual }]
";
    let run = Folder::new()
        .with("a.tests.yaml", suite)
        .run(&["--report", "junit:-"]);
    run.is(1, &["failures=\"0\"", "errors=\"1\""]);
}
