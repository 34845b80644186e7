//! Properties, on input from a fixed seed.

use std::collections::BTreeSet;

use abtest_suite::Value;
use abtest_suite::include::names;
use abtest_suite::path::ValuePath;
use abtest_suite::tree::{Decision, Guard};
use fastrand::Rng;

use crate::support::Project;

const PIECES: &[&str] = &[
    "a", "B", "_", "-", " ", "1", ".", "[", "]", "'", "é", "日", "🙂", "fn", "self", "$", "\\",
    "{", "}", "\t", "*", "İ",
];

fn text(rng: &mut Rng, pieces: &[&str]) -> String {
    (0..rng.usize(1..7))
        .map(|_| pieces[rng.usize(..pieces.len())])
        .collect()
}

#[test]
fn distinct_names_give_distinct_identifiers_in_any_order() {
    let mut rng = Rng::with_seed(1);
    let texts: BTreeSet<String> = (0..1500)
        .map(|_| text(&mut rng, PIECES))
        .filter(|name| !name.trim().is_empty())
        .collect();
    let tests: String = texts
        .iter()
        .map(|name| {
            format!(
                "  - {{ name: {}, command: x }}\n",
                Value::from(name.as_str())
            )
        })
        .collect();
    let mut cases = Project::new(&format!("tests:\n{tests}"))
        .load()
        .unwrap()
        .cases;
    let named = |cases: &[abtest_suite::Case]| {
        cases
            .iter()
            .zip(names::of_cases(cases))
            .map(|(case, own)| (own.case, case.name.clone()))
            .collect::<std::collections::BTreeMap<_, _>>()
    };
    let forward = named(&cases);
    assert_eq!(forward.len(), texts.len());
    forward
        .keys()
        .for_each(|name| assert!(syn::parse_str::<syn::Ident>(name).is_ok(), "{name}"));
    rng.shuffle(&mut cases);
    assert_eq!(named(&cases), forward);
}

#[test]
fn a_path_reads_back_as_it_prints_and_finds_what_it_set() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..3000 {
        let path: ValuePath = (0..rng.usize(1..4))
            .map(|_| text(&mut rng, PIECES))
            .collect();
        assert_eq!(path.to_string().parse(), Ok(path.clone()), "{path}");
        let mut root = Value::empty_map();
        path.set(&mut root, 7.into());
        assert_eq!(path.find(&root), Ok(7.into()), "{path}");
    }
}

#[test]
fn a_guard_is_decided_only_if_every_reading_of_its_prose_agrees() {
    let (mut rng, local) = (Rng::with_seed(3), Value::from_json(r#"{"a":1}"#).unwrap());
    let clauses = [
        ("$LOCAL.a is set", Some(true)),
        ("$LOCAL.a > 1", Some(false)),
        ("the moon is full", None),
    ];
    for _ in 0..2000 {
        let mut group = || {
            (0..rng.usize(1..4))
                .map(|_| clauses[rng.usize(..3)])
                .collect::<Vec<_>>()
        };
        let groups = [group(), group(), group()];
        let source = groups
            .each_ref()
            .map(|all| {
                all.iter()
                    .map(|(text, _)| *text)
                    .collect::<Vec<_>>()
                    .join(" and ")
            })
            .join(" or ");
        let reading = |prose| {
            groups
                .iter()
                .any(|all| all.iter().all(|(_, value)| value.unwrap_or(prose)))
        };
        let expected = (reading(true) == reading(false)).then(|| reading(true));
        assert_eq!(
            Guard::parse(&source).decide(&local, &Value::Null, &[]),
            expected.map_or(Decision::Unknown, Decision::Decided),
            "{source}"
        );
    }
}

#[test]
fn a_quoted_variable_reaches_the_command_as_it_is() {
    let mut rng = Rng::with_seed(4);
    let pieces = [
        "a", " ", "'", "\"", "$(x)", "`", "\\", "\n", "*", ";", "é", "!", "-",
    ];
    let values: Vec<String> = (0..40).map(|_| text(&mut rng, &pieces) + ".").collect();
    let json = |value: &String| Value::from(value.as_str()).to_json();
    let variables: String = values
        .iter()
        .enumerate()
        .map(|(n, value)| format!("  v{n}: {}\n", json(value)))
        .collect();
    let test = |(n, value)| {
        format!(
            "  - {{ name: t{n}, command: 'printf %s {{{{v{n} | quote}}}}', outputEquals: {} }}\n",
            json(value)
        )
    };
    Project::new(&format!(
        "variables:\n{variables}tests:\n{}",
        values.iter().enumerate().map(test).collect::<String>()
    ))
    .run()
    .passes();
}
