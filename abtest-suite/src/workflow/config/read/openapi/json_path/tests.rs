//! Each target here is held to its expected values, and, by the ignored test, to jsonpath-plus.

use std::collections::BTreeSet;
use std::io::Write;
use std::process::{Command, Stdio};

use super::{Key, Place, select};
use crate::{Value, object};

const DOCUMENT: &str = r#"{"v":2,"none":null,"paths":{
    "/a.b":{"get":{"id":"one","tags":["x","y"],"args":[{"name":"p","in":"path","n":1},{"name":"q","n":2.5},{"name":"Rs","n":"3","x-y":true}]}},
    "/c":{"get":{"id":"two","tags":[],"args":[]},"put":{"id":"three","tags":["y"],"args":[{"name":"z","n":0}],"200":"ok"}}}}"#;

/// A target, and the values that it selects.
const TARGETS: &str = r#"
$.v -> 2
v -> 2
$.paths['/a.b'].get.id -> one
$.paths["/c"][get].id -> two
$.paths./c.put.200 -> ok
$.paths.*.*.id -> one two three
$.paths[*][put,post].id -> three
$..name -> p q Rs z
$..args[0,2].name -> p Rs z
$..args[1:].name -> q Rs
$..args[:1].name -> p z
$..args[-1:].name -> Rs z
$..args[::2].name -> p Rs z
$..args[0:-1].name -> p q
$..args[0,2:9].name -> p Rs z
$..args[-1].name -> nothing
$.paths./c.put.args[(@.length-1)].name -> z
$..args[?(@.in)].name -> p
$..args[?(!@.in && @.n)].name -> q Rs
$..args[?(@.name == 'q' || @.name === "z")].name -> q z
$..args[?(@.n == 3)].name -> Rs
$..args[?(@.n === 3)].name -> nothing
$..args[?(@.n > 1 && @.n * 2 <= 5)].name -> q
$..args[?(@['x-y'] != null)].name -> Rs
$..args[?(@.name.match(/^r/i))].name -> Rs
$..args[?(@.name.toUpperCase().endsWith('S'))].name -> Rs
$..args[?(@property === @root.v)].name -> Rs
$..args[?(@parent.id === 'three' && @parentProperty === 'args')].name -> z
$.paths[?(@property.startsWith('/c'))].*.id -> two three
$.paths.*[?(@.tags.includes('y'))].id -> one three
$.paths.*[?(@.tags.indexOf('y') > 0)].id -> one
$.paths.*[?(@.tags.length === 0)].id -> two
$.paths.*[?(@.args[?(@.name == 'z')])].id -> three
$..tags[?(@ === 'x')] -> x
$..args[?(@.in)]^^.id -> one
$..n@integer() -> 1 0
$..args.*.*@boolean() -> true
$.paths.`/c.get.id -> two
"#;

/// Standard JSONPath, which jsonpath-plus misreads.
const STANDARD_TARGETS: &str = r#"
$.paths['/c']['get', "put"].id -> two three
$..args[?@.name == 'q'].n -> 2.5
"#;

fn document() -> Value {
    Value::from_json(DOCUMENT).unwrap()
}

fn rows(table: &str) -> impl Iterator<Item = (&str, &str)> {
    table
        .trim()
        .lines()
        .map(|row| row.split_once(" -> ").unwrap())
}

#[test]
fn each_target_selects_its_values() {
    let document = document();
    for (target, expected) in rows(TARGETS).chain(rows(STANDARD_TARGETS)) {
        let selection = select(&document, target).unwrap();
        let values = selection
            .places
            .iter()
            .map(|place| place.get(&document).text());
        let values = values.collect::<Vec<_>>().join(" ");
        assert_eq!(values, expected.replace("nothing", ""), "{target}");
        assert_eq!(selection.stumble, None, "{target}");
    }
}

#[test]
fn what_cannot_be_read_is_refused_by_name_even_if_nothing_reaches_it() {
    let long = format!("$[?({}@)]", "!".repeat(5000));
    for (target, message) in [
        ("", "expected a name at the end"),
        ("$.gone[0", "expected `]` at the end"),
        ("$.gone['a]", "expected a closing `'`"),
        ("$.gone[]", "expected a name, an index"),
        ("$.gone[0]x", "expected `.` or `[` before `x`"),
        ("$.gone[::-1]", "the slice `::-1` is not supported"),
        ("$.gone~", "`~`, which selects a name"),
        ("$.gone@other()", "`@other()` is not supported"),
        ("$.gone[name='a']", "`name='a'` outside `[?(…)]`"),
        ("$.gone[?(@.a = 1)]", "expected `)` before `= 1)]`"),
        ("$.gone[?(@.a == b)]", "the bare word `b`"),
        ("$.gone[?(@path == 'a')]", "`@path` is not supported"),
        ("$.gone[?(@.a.some(1))]", "the method `some`"),
        ("$.gone[?(@.a.match(/(/))]", "invalid regular expression"),
        (&long, "past the limit"),
    ] {
        let error = select(&document(), target).err().unwrap().to_string();
        assert!(error.contains(message), "{target}: {error}");
    }
}

#[test]
fn a_filter_that_reads_through_a_missing_field_says_so() {
    let selection = select(&document(), "$..args[?(@.in.length == 4)]").unwrap();
    assert_eq!(selection.places.len(), 1);
    assert_eq!(selection.stumble.unwrap(), "reads `length` of undefined");
}

/// Every target of up to three of these steps.
fn generated_targets() -> Vec<String> {
    const STEPS: &str = ".paths .* [*] ..args ..tags ..* ['/c'] .get [0] [1:] [-2:] [:2] [0:0] [0,1] [get,put] \
        [?(@.n>=1)] [?(@.n+1=='31')] [?(@.id!='two')] [?(@.tags.length)] [?(@property!==0)] ..[?((@)&&@.name)] \
        .*@object() .*@scalar()";
    let mut targets = vec!["$".to_owned()];
    let mut shorter = 0;
    for _ in 0..3 {
        let count = targets.len();
        for index in shorter..count {
            // jsonpath-plus drops all that follows a test of the type.
            if !targets[index].ends_with("()") {
                let start = targets[index].clone();
                targets.extend(
                    STEPS
                        .split_whitespace()
                        .map(|step| format!("{start}{step}")),
                );
            }
        }
        shorter = count;
    }
    targets
}

fn pointer(place: &Place) -> String {
    let Some(parent) = place.parent() else {
        return String::new();
    };
    let key = place.key().map(Key::to_value).unwrap();
    format!("{}/{}", pointer(&parent), key.js_text().replace('/', "~1"))
}

/// For each target, the JSON Pointers of what jsonpath-plus selects, or `None` if it throws.
/// It also selects the characters of a text, which no overlay can change.
fn select_with_jsonpath_plus(targets: &[String]) -> Vec<Option<BTreeSet<String>>> {
    const SCRIPT: &str = "
        const { JSONPath } = require('jsonpath-plus');
        const { json, targets } = JSON.parse(require('fs').readFileSync(0));
        const find = path => JSONPath({ path, json, resultType: 'all' })
            .filter(found => typeof found.parent !== 'string').map(found => found.pointer);
        const select = path => { try { return find(path) } catch { return null } };
        console.log(JSON.stringify(targets.map(select)))";
    let targets: Value = targets.iter().map(String::as_str).collect();
    let input = object! { "json" => document(), "targets" => targets }.to_json();
    let mut node = Command::new("node")
        .args(["-e", SCRIPT])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    node.stdin
        .take()
        .unwrap()
        .write_all(input.as_bytes())
        .unwrap();
    serde_json::from_slice(&node.wait_with_output().unwrap().stdout).unwrap()
}

#[test]
#[ignore = "needs node and npm's jsonpath-plus"]
fn jsonpath_plus_selects_the_same() {
    let mut targets = generated_targets();
    targets.extend(rows(TARGETS).map(|(target, _)| target.to_owned()));
    let results = select_with_jsonpath_plus(&targets);
    assert_eq!(results.len(), targets.len());
    let document = document();
    let mut differences = Vec::new();
    for (target, theirs) in targets.iter().zip(&results) {
        let selection = select(&document, target).unwrap();
        let pointers = selection.places.iter().map(pointer).collect();
        let ours = selection.stumble.is_none().then_some(pointers);
        if ours != *theirs {
            differences.push(format!("{target}: ours {ours:?}, theirs {theirs:?}"));
        }
    }
    let selecting = results.iter().flatten().filter(|found| !found.is_empty());
    println!(
        "{} targets, of which {} select something",
        targets.len(),
        selecting.count()
    );
    let count = differences.len();
    differences.truncate(20);
    assert!(count == 0, "{count} differ:\n{}", differences.join("\n"));
}
