//! Compares verdicts with those of Ajv and ajv-formats, set up as Visor sets them up.

use std::path::PathBuf;

use abtest_suite::{Value, object};
use fastrand::Rng;

use super::{Formats, cases, check, json, random};
use crate::workflow::lang::node;

/// For each schema, a verdict on each of its values: `null` where the schema is refused.
const SCRIPT: &str = "
    const Ajv = require('ajv'), addFormats = require('ajv-formats');
    const ajv = addFormats(new Ajv({ allErrors: true, strict: false, logger: false }));
    return input.map(({ schema, values }) => {
        let validate;
        try { ajv.removeSchema(); validate = ajv.compile(schema) } catch {}
        return values.map(value => { try { return validate(value) } catch { return null } });
    })";

/// A schema, and the values to hold against it.
struct Group {
    schema: Value,
    values: Vec<Value>,
}

/// Whether a value fits, by abtest and by Ajv. `None` is no verdict.
struct Comparison {
    case: String,
    ours: Option<bool>,
    theirs: Option<bool>,
}

fn compare(groups: &[Group]) -> Vec<Comparison> {
    let to_value =
        |group: &Group| object! { "schema" => &group.schema, "values" => group.values.clone() };
    let verdicts = node::run(SCRIPT, &groups.iter().map(to_value).collect());
    assert_eq!(verdicts.items().len(), groups.len());
    let mut comparisons = Vec::new();
    for (group, verdicts) in groups.iter().zip(verdicts.items()) {
        for (value, theirs) in group.values.iter().zip(verdicts.items()) {
            let ours = check(&group.schema, value, Formats::Checked);
            comparisons.push(Comparison {
                case: format!("{} on {value}", group.schema),
                ours: ours.ok().map(|misfits| misfits.is_empty()),
                theirs: theirs.as_bool(),
            });
        }
    }
    comparisons
}

fn assert_agree(groups: &[Group]) {
    let comparisons = compare(groups);
    let count = |verdict| comparisons.iter().filter(|it| it.theirs == verdict).count();
    println!(
        "{} values: {} fit, {} do not, and {} have a malformed schema",
        comparisons.len(),
        count(Some(true)),
        count(Some(false)),
        count(None)
    );
    let differences = comparisons.iter().filter(|it| it.ours != it.theirs);
    node::assert_none(
        differences.map(|it| format!("{}: ours {:?}, Ajv's {:?}", it.case, it.ours, it.theirs)),
    );
}

#[test]
#[ignore = "needs node, and npm's ajv and ajv-formats"]
fn ajv_agrees_on_our_cases() {
    let keywords = cases::keywords().map(|[schema, good, bad, _]| Group {
        schema: json(schema),
        values: vec![json(good), json(bad)],
    });
    let malformed = cases::malformed().map(|[schema, _]| Group {
        schema: json(schema),
        values: vec![Value::Null],
    });
    assert_agree(&keywords.chain(malformed).collect::<Vec<_>>());
}

#[test]
#[ignore = "needs node, and npm's ajv and ajv-formats"]
fn ajv_agrees_on_formats_and_their_near_misses() {
    let mut rng = Rng::with_seed(1);
    let mut groups = Vec::new();
    for (format, good, bad) in cases::formats() {
        let mut values = Vec::new();
        for text in good.into_iter().chain(bad) {
            values.push(text.into());
            values.extend((0..60).map(|_| Value::from(random::near(&mut rng, text))));
        }
        let schema = object! { "format" => format };
        groups.push(Group { schema, values });
    }
    assert_agree(&groups);
}

#[test]
#[ignore = "needs node, and npm's ajv and ajv-formats"]
fn ajv_agrees_on_random_schemas() {
    let mut rng = Rng::with_seed(2);
    let group = |_| Group {
        schema: random::schema(&mut rng),
        values: (0..10).map(|_| random::value(&mut rng, 2)).collect(),
    };
    assert_agree(&(0..2000).map(group).collect::<Vec<_>>());
}

/// The required tests of draft 7, but for those that fetch other documents, and the verdicts due.
fn public_suite() -> (Vec<Group>, Vec<bool>) {
    let suite = std::env::var_os("JSON_SCHEMA_TEST_SUITE").expect("set by .ci/tools.sh");
    let mut groups = Vec::new();
    let mut due = Vec::new();
    for entry in PathBuf::from(suite)
        .join("tests/draft7")
        .read_dir()
        .unwrap()
    {
        let path = entry.unwrap().path();
        if path.is_dir() || path.ends_with("refRemote.json") {
            continue;
        }
        for group in json(&std::fs::read_to_string(path).unwrap()).items() {
            let tests = group.get("tests").items();
            due.extend(tests.iter().map(|test| test.get("valid").is_truthy()));
            groups.push(Group {
                schema: group.get("schema").clone(),
                values: tests.iter().map(|test| test.get("data").clone()).collect(),
            });
        }
    }
    (groups, due)
}

#[test]
#[ignore = "needs node, npm's ajv and ajv-formats, and the JSON Schema Test Suite"]
fn the_public_suite_is_missed_only_where_ajv_misses_it_too() {
    let (groups, due) = public_suite();
    let results: Vec<(Comparison, bool)> = compare(&groups).into_iter().zip(due).collect();
    assert!(results.len() > 800);
    let ours = results.iter().filter(|(it, due)| it.ours == Some(*due));
    let theirs = results.iter().filter(|(it, due)| it.theirs == Some(*due));
    println!(
        "of {}, abtest gets {} and Ajv {}",
        results.len(),
        ours.count(),
        theirs.count()
    );
    let misses = results.iter().filter(|(it, due)| it.ours != Some(*due));
    for (it, due) in misses.clone() {
        println!("missed, where the suite says {due}: {}", it.case);
    }
    let unshared = misses.filter(|(it, _)| it.ours != it.theirs);
    node::assert_none(unshared.map(|(it, _)| it.case.clone()));
}
