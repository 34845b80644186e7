//! Compares what is rendered, or that nothing is, with liquidjs.

use std::path::Path;

use abtest_suite::workflow::Template;
use abtest_suite::{Value, object, yaml};
use fastrand::Rng;

use super::{TestHost, cases, random};
use crate::workflow::lang::liquid::filters;
use crate::workflow::lang::node;

/// Gives `null` for an error. Half a character is replaced, as it is when Node writes it out.
const RENDER: &str = "
    const liquid = new (require('liquidjs').Liquid)();
    const render = source => liquid.parseAndRenderSync(source, { ...input.data })
        .toWellFormed().replace(/\\\\ud[89a-f]../g, '\\ufffd');
    return input.sources.map(source => { try { return render(source) } catch { return null } })";

/// `sample` is random, and Visor replaces `where_exp`.
const NOT_COMPARED: [&str; 2] = ["sample", "where_exp"];

const INPUTS: &str = "n zero half -2.5 1234.5678 s e '12' '0x1f' 'ab' no true nul gone none words nums map pets mixed rows html url odd";
const ARGUMENTS: &str = "2 0 -2 half 'l' '1' e '$&' nul gone true words 'name' 'k' 't[0]' 't.size' 'size' 'latin' 'pretty' 'ascii' 'raw' 'cjk' 'ordinal'";
const FIRST_OF_TWO: &str = "5 -1 'l' e 'k' 'name' 'default' 'ordinal'";
const SECOND_OF_TWO: &str = "2 -1 '2' '$&$$' e nul gone true 'US'";
const EXPRESSIONS: [&str; 6] = [
    "x",
    "x.k",
    "x.k == 2",
    "x > 1",
    "x | size",
    "x.name == blank",
];

fn assert_same(sources: &[String]) {
    let host = TestHost::new();
    let all: Value = sources.iter().map(String::as_str).collect();
    let results = node::run(RENDER, &object! { "data" => &host.data, "sources" => all });
    assert_eq!(results.items().len(), sources.len());
    let errors = results.items().iter().filter(|result| result.is_nil());
    println!(
        "{} templates, of which {} raise an error",
        sources.len(),
        errors.count()
    );
    let differences = sources
        .iter()
        .zip(results.items())
        .filter_map(|(source, theirs)| {
            let ours = host.render(source).ok();
            (ours.as_deref() != theirs.as_str())
                .then(|| format!("{source}: ours {ours:?}, theirs {theirs}"))
        });
    node::assert_none(differences);
}

fn filters_of_liquidjs() -> Vec<String> {
    let names = node::run(
        "return Object.keys(require('liquidjs').filters)",
        &Value::Null,
    );
    names
        .items()
        .iter()
        .map(|name| name.text().into_owned())
        .collect()
}

/// abtest does not split an emoji in two, and 10 to the power of 2.5 differs in its last bit.
fn differs_on_purpose(input: &str, filter: &str, arguments: &str) -> bool {
    let first = arguments.split([' ', ',']).nth(1);
    match filter {
        "split" | "replace" => input == "odd" && matches!(first, None | Some("e" | "nul" | "gone")),
        "round" => first == Some("half"),
        _ => false,
    }
}

/// What may follow the name of `filter`.
fn argument_lists(filter: &str, rng: &mut Rng) -> Vec<String> {
    const PAIRS: usize = 12;
    if filter.ends_with("_exp") {
        return EXPRESSIONS
            .map(|expression| format!(": 'x', '{expression}'"))
            .into();
    }
    let mut lists = vec![String::new()];
    lists.extend(ARGUMENTS.split(' ').map(|argument| format!(": {argument}")));
    // The second argument of `date` is a time zone, which has a test of its own.
    if filter != "date" {
        for _ in 0..PAIRS {
            let first = random::pick(rng, FIRST_OF_TWO);
            lists.push(format!(": {first}, {}", random::pick(rng, SECOND_OF_TWO)));
        }
    }
    lists
}

#[test]
#[ignore = "needs node and npm's liquidjs"]
fn liquidjs_has_the_same_filters_and_each_gives_the_same() {
    let mut rng = Rng::with_seed(8);
    let mut sources = Vec::new();
    for filter in filters_of_liquidjs() {
        assert!(filters::named(&filter).is_some(), "{filter}");
        if NOT_COMPARED.contains(&filter.as_str()) {
            continue;
        }
        for arguments in argument_lists(&filter, &mut rng) {
            for input in INPUTS
                .split(' ')
                .filter(|input| !differs_on_purpose(input, &filter, &arguments))
            {
                // As JSON the result shows its type, and as text what a list or a NaN prints.
                let assignment = format!("{{% assign r = {input} | {filter}{arguments} %}}");
                sources.push(assignment + "{{ r | json }} {{ r }}");
            }
        }
    }
    assert_same(&sources);
}

#[test]
#[ignore = "needs node and npm's liquidjs"]
fn liquidjs_renders_tags_the_same() {
    let mut rng = Rng::with_seed(6);
    let mut sources: Vec<String> = (0..10_000).map(|_| random::template(&mut rng, 2)).collect();
    sources.extend(
        cases::STANDARD
            .iter()
            .map(|(source, _)| (*source).to_owned()),
    );
    assert_same(&sources);
}

#[test]
#[ignore = "needs node, npm's liquidjs, and tzdata"]
fn liquidjs_reads_and_writes_dates_the_same() {
    let mut rng = Rng::with_seed(7);
    let mut sources = Vec::new();
    for _ in 0..10_000 {
        let date = random::date(&mut rng);
        sources.push(format!("{{{{ '{date}' | date: '%Y-%m-%d %H:%M:%S.%L' }}}}"));
    }
    let zones = [
        "gone",
        "0",
        "360",
        "-345",
        "'UTC'",
        "'Asia/Tokyo'",
        "'America/New_York'",
        "'Australia/Lord_Howe'",
        "'Nowhere'",
    ];
    for letter in ('A'..='Z').chain('a'..='z').chain(['%', '+']) {
        for modifiers in ["", "-", "_", "0", "^", "#", ":", "5", "_1", "^010", "E"] {
            for zone in zones {
                let seconds = rng.i64(0..2_500_000_000_000) as f64 / 1000.0;
                sources.push(format!(
                    "{{{{ {seconds} | date: '<%{modifiers}{letter}>', {zone} }}}}"
                ));
            }
        }
    }
    assert_same(&sources);
}

fn collect_templates(node: &yaml::Node, found: &mut Vec<String>) {
    found.extend(
        node.text()
            .filter(|text| Template::has_tags(text))
            .map(str::to_owned),
    );
    for child in node
        .items()
        .iter()
        .chain(node.entries().iter().map(|entry| &entry.value))
    {
        collect_templates(child, found);
    }
}

fn collect_from_files(path: &Path, found: &mut Vec<String>) {
    for entry in path.read_dir().into_iter().flatten() {
        collect_from_files(&entry.unwrap().path(), found);
    }
    if path
        .extension()
        .is_some_and(|extension| extension == "yaml")
        && let (Some(document), _) = yaml::parse(&std::fs::read_to_string(path).unwrap(), 0)
    {
        collect_templates(&document, found);
    }
}

/// Those of this repository, and those in the folder that `ABTEST_MORE_TEMPLATES` names.
#[test]
#[ignore = "needs node and npm's liquidjs"]
fn liquidjs_renders_the_templates_of_real_suites_the_same() {
    let mut sources = Vec::new();
    collect_from_files(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/engine"),
        &mut sources,
    );
    if let Some(folder) = std::env::var_os("ABTEST_MORE_TEMPLATES") {
        collect_from_files(folder.as_ref(), &mut sources);
    }
    // What only Visor has is renamed, so that it is unknown to both. liquidjs has a real clock.
    let shared = filters_of_liquidjs();
    let mut only_ours: Vec<&str> = filters::names().collect();
    only_ours.retain(|name| *name == "where_exp" || !shared.iter().any(|shared| shared == name));
    for source in &mut sources {
        for name in &only_ours {
            *source = source.replace(name, &format!("x{name}"));
        }
        *source = source
            .replace("readfile", "echo")
            .replace("'now'", "0")
            .replace("\"now\"", "0");
    }
    assert!(!sources.is_empty());
    assert_same(&sources);
}
