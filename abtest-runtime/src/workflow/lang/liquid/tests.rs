//! Each template here is checked against its expected text, and, by the ignored test, against liquidjs.

use std::io::Write;
use std::process::{Command, Stdio};

use abtest_suite::{Span, yaml};
use fastrand::Rng;

use super::*;

const DATA: &str = r#"{"n":7,"zero":0,"half":2.5,"s":"Hello, big  world","e":"","no":false,"nul":null,"none":[],"words":["b","A","c"],
    "nums":[3,1,2,3],"map":{"k-1":{"x":1},"size":"L"},"pets":[{"name":"Rex","age":3,"dog":true},{"name":"Tom","age":1}],"key":"k-1"}"#;

const STANDARD: &[(&str, &str)] = &[
    (
        "{{ gone.deep[0] }}|{{ nul }}|{{ s | unknown: 1 }}|{% for x in gone %}x{% endfor %}",
        "||Hello, big  world|",
    ),
    (
        "{% if zero and e and none %}a{% endif %}{% if nul or no %}b{% elsif gone == nil %}c{% else %}d{% endif %}",
        "ac",
    ),
    (
        "{% if true or false and false %}right{% endif %} {{ gone > 0 }} {{ gone != '' }} {{ not no }}",
        "right false true true",
    ),
    (
        "{{ e | default: 1 }}{{ no | default: 2 }}{{ none | default: 3 }}{{ zero | default: 4 }}[{{ gone | default: [] | json }}]",
        "1230[]",
    ),
    (
        "{{ none == empty }} {{ ' ' == blank }} {{ nul == empty }} {{ nums contains 2 }} {{ s contains 'big' }}",
        "true true false true true",
    ),
    (
        "{{ map }} {{ nums }} {{ 4.0 }} {{ map | json }} {{ '<&>' }}",
        r#"[object Object] 3123 4 {"k-1":{"x":1},"size":"L"} <&>"#,
    ),
    (
        "{{ map['k-1'].x }}{{ map[key].x }}{{ map.k-1.x }} {{ map.size }} {{ nums.size }} {{ nums.last }}{{ nums[-2] }}",
        "111 L 4 32",
    ),
    (
        "{{ n | divided_by: 2 }} {{ n | modulo: 4 | times: half | minus: 1 }} {{ half | round }} {{ -2.5 | round }} {{ '3' | plus: gone }}",
        "3.5 6.5 3 -2 3",
    ),
    (
        "{% for p in pets %}{{ forloop.index }}{{ p.name }}{% unless forloop.last %},{% endunless %}{% endfor %}",
        "1Rex,2Tom",
    ),
    (
        "{% for i in (1..n) offset: 1 limit: 4 reversed %}{% if i == 4 %}{% continue %}{% endif %}{{ i }}{% endfor %}",
        "532",
    ),
    (
        "{% for i in nums %}{{ i }}{% break %}{% endfor %}{% for pair in map %}{{ pair[0] }}{% endfor %}{% for i in none %}{% else %}!{% endfor %}",
        "3k-1size!",
    ),
    ("a \n{%- assign x = 1 -%}\n b {{- x -}} \n c", "ab1c"),
    (
        "{% liquid\n # note\n assign t = 0\n for i in nums\n  assign t = t | plus: i\n endfor\n echo t %}",
        "9",
    ),
    (
        "{% raw %}{{ x }}{% endraw %}{% comment %}{{ n }}{% endcomment %}{% # aside %}{{ '}}' }}",
        "{{ x }}}}",
    ),
    (
        "{% capture c %}<{{ n }}>{% endcapture %}{{ c | size }}{% case n %}{% when 1, 7 %}hit{% else %}miss{% endcase %}",
        "3hit",
    ),
    (
        "{% increment a %}{% increment a %}{% decrement b %}{% for i in nums %}{% cycle 'x', 'y' %}{% endfor %}",
        "01-1xyxy",
    ),
    (
        "{{ words | sort | join }}/{{ words | sort_natural | join: '' }}/{{ nums | uniq | reverse }}/{{ gone | concat: nums | sum }}",
        "A b c/Abc/213/9",
    ),
    (
        "{{ pets | sort: 'age' | map: 'name' | first }} {{ pets | where: 'dog' | size }} {{ pets | find_exp: 'p', 'p.age < 2' | json }}",
        r#"Tom 1 {"name":"Tom","age":1}"#,
    ),
    (
        "{{ s | truncate: 8 }}|{{ s | truncatewords: 2, '' }}|{{ s | slice: -5, 2 }}|{{ s | split: ' ' | size }}|{{ s | capitalize | remove: 'l' }}",
        "Hello...|Hello, big|wo|4|Heo, big  word",
    ),
    (
        r#"{{ "a\tb\n" | strip | url_encode }} {{ '<i>x</i>' | strip_html }} {{ '"&' | escape }}"#,
        "a%09b x &#34;&amp;",
    ),
    (
        "{{ '2024-02-29T13:05:00Z' | date: '%a %-d %b %Y, %I:%M %p (%j)' }}",
        "Thu 29 Feb 2024, 01:05 PM (060)",
    ),
];

const CUSTOM: &[(&str, &str)] = &[
    (
        "{{ ' a//b: c! ' | safe_label }}|{{ '!,x_y' | split: ',' | safe_label_list | json }}",
        r#"a/b: c|["xy"]"#,
    ),
    (
        "{{ e | not_empty }} {{ map | not_empty }} {{ gone | coalesce: e, none, 'last' }}",
        "false true last",
    ),
    (
        r#"{{ '{"a":[1]}' | parse_json | get: 'a.0' }} {{ 'x{' | parse_json }} {{ 'a"b' | json_escape }} {{ nums | to_json }}"#,
        r#"1 x{ a\"b [3,1,2,3]"#,
    ),
    (
        r#"{{ "it's" | shell_escape }} {{ '$a"!' | shell_escape_double }}"#,
        r#"'it'\''s' "\$a\"\!""#,
    ),
    (
        r"{{ 'größe' | base64 }} {{ 'YQ==' | base64_decode }} {{ 'a\\nb' | unescape_newlines | size }}",
        "Z3LDtsOfZQ== a 3",
    ),
    (
        "{{ 'MEMBER' | is_owner }} {{ 'MEMBER' | has_min_permission: 'CONTRIBUTOR' }} {{ 'FIRST_TIMER' | is_first_timer }}",
        "false true true",
    ),
    (
        "{{ 'now' | date: '%Y-%m-%d' }} {% readfile key indent: 2 %}",
        "2025-01-01 k-1\n  end",
    ),
    (
        "{{ '' | chat_history: 'bot', 'me', direction: 'desc', limit: 2, role_map: 'bot=system' | map: 'role' | join }}",
        "system user",
    ),
];

struct Data(Value, State);

impl Host for Data {
    fn variable(&self, name: &str, _: Option<&str>) -> Value {
        self.0.get(name).clone()
    }

    fn state(&self) -> &State {
        &self.1
    }

    fn read_file(&self, path: &str) -> Result<String, String> {
        Ok(format!("{path}\nend"))
    }

    fn filter_js(&self, _: &str, _: &str, items: &Value) -> Evaluated<Value> {
        Ok(items.clone())
    }

    fn history(&self, step: &str) -> (Value, bool) {
        let stamps: &[i32] = if step == "me" { &[2] } else { &[1, 3] };
        (
            stamps
                .iter()
                .map(|&ts| object! { "text" => step, "ts" => ts })
                .collect(),
            step == "me",
        )
    }
}

fn rendered(source: &str) -> Option<String> {
    render(
        &Template::new(source, Span::default()),
        &Data(Value::from_json(DATA).unwrap(), State::new("default")),
    )
    .ok()
}

#[test]
fn tags_and_filters_give_the_expected_text() {
    for (source, expected) in STANDARD.iter().chain(CUSTOM) {
        assert_eq!(rendered(source).as_deref(), Some(*expected), "{source}");
    }
}

#[test]
fn a_broken_template_is_an_error() {
    let deep = "{% if n %}".repeat(500) + &"{% endif %}".repeat(500);
    for source in [
        "{{ n",
        "{% if n %}",
        "{% endif %}",
        "{% nope %}",
        "{{ a && b }}",
        "{% if (n or no) %}{% endif %}",
        "{{ }}",
        &deep,
    ] {
        assert_eq!(rendered(source), None, "{source}");
    }
}

fn generated(rng: &mut Rng, depth: usize) -> String {
    const VALUES: &[&str] = &[
        "n",
        "zero",
        "half",
        "s",
        "e",
        "no",
        "nul",
        "gone",
        "none",
        "words",
        "nums",
        "pets[0].name",
        "nums.size",
        "map[key].x",
        "v",
        "i",
        "2",
        "-1",
        "'o'",
        "'12'",
        "true",
    ];
    const FILTERS: &[&str] = &[
        "default: V",
        "append: V",
        "prepend: V",
        "plus: V",
        "minus: V",
        "times: 1.5",
        "divided_by: 4",
        "modulo: 3",
        "round",
        "floor",
        "abs",
        "at_least: V",
        "size",
        "upcase",
        "downcase",
        "capitalize",
        "strip",
        "json",
        "join: '-'",
        "split: ' '",
        "reverse",
        "compact",
        "concat: nums",
        "push: 1",
        "replace: 'o', V",
        "remove_first: 'l'",
        "truncate: 6",
        "truncatewords: 2",
        "slice: 1, 2",
        "escape",
        "url_encode",
        "map: 'size'",
        "sum",
    ];
    let value = |rng: &mut Rng| VALUES[rng.usize(..VALUES.len())];
    let filtered = |rng: &mut Rng| {
        let filters: String = (0..rng.usize(..4))
            .map(|_| {
                format!(
                    " | {}",
                    FILTERS[rng.usize(..FILTERS.len())].replace('V', value(rng))
                )
            })
            .collect();
        format!("{}{filters}", value(rng))
    };
    let test = |rng: &mut Rng| match rng.usize(..4) {
        0 => value(rng).to_owned(),
        1 => format!(
            "{} {}",
            value(rng),
            ["== empty", "!= blank", "== nil"][rng.usize(..3)]
        ),
        _ => format!(
            "{} {} {}",
            value(rng),
            ["==", "!=", "<", ">=", "contains"][rng.usize(..5)],
            value(rng)
        ),
    };
    let piece = |rng: &mut Rng| match rng.usize(..if depth == 0 { 3 } else { 6 }) {
        0 => [" a ", "\n", "b"][rng.usize(..3)].to_owned(),
        1 => format!("{{{{{} {} }}}}", ["", "-"][rng.usize(..2)], filtered(rng)),
        2 => format!("{{% assign v = {} -%}}", filtered(rng)),
        3 => format!(
            "{{% unless {} %}}{}{{% endunless %}}",
            test(rng),
            generated(rng, depth - 1)
        ),
        4 => format!(
            "{{% if {} {} {} %}}{}{{% else %}}-{{% endif %}}",
            test(rng),
            ["and", "or"][rng.usize(..2)],
            test(rng),
            generated(rng, depth - 1)
        ),
        _ => format!(
            "{{% for i in {} %}}{}{{{{ forloop.rindex }}}}{{% else %}}0{{% endfor %}}",
            value(rng),
            generated(rng, depth - 1)
        ),
    };
    (0..rng.usize(1..4)).map(|_| piece(rng)).collect()
}

#[test]
fn a_generated_template_renders_and_no_cut_of_one_panics() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..500 {
        let source = generated(&mut rng, 2);
        assert!(rendered(&source).is_some(), "{source}");
        rendered(&source[rng.usize(..source.len())..]);
    }
}

/// Every template in the YAML files below `path`.
fn collect(path: &std::path::Path, found: &mut Vec<String>) {
    fn walk(node: &yaml::Node, found: &mut Vec<String>) {
        found.extend(
            node.text()
                .filter(|text| Template::has_tags(text))
                .map(str::to_owned),
        );
        node.items()
            .iter()
            .chain(node.entries().iter().map(|entry| &entry.value))
            .for_each(|child| walk(child, found));
    }
    path.read_dir()
        .into_iter()
        .flatten()
        .for_each(|entry| collect(&entry.unwrap().path(), found));
    if path
        .extension()
        .is_some_and(|extension| extension == "yaml")
    {
        yaml::parse(&std::fs::read_to_string(path).unwrap(), 0)
            .0
            .iter()
            .for_each(|document| walk(document, found));
    }
}

/// Visor's own filters are not in liquidjs. In both, they are renamed into unknown ones.
fn without_custom_filters(source: &str) -> String {
    let names = [
        "safe_label",
        "where_exp",
        "not_empty",
        "coalesce",
        "to_json",
        "parse_json",
        "json_escape",
        "shell_escape",
        "chat_history",
        "memory_",
    ];
    let source = names.iter().fold(source.to_owned(), |source, name| {
        source.replace(name, &format!("x{name}"))
    });
    source
        .replace("readfile", "echo")
        .replace("| date", "| xdate")
}

#[test]
#[ignore = "needs node and npm's liquidjs"]
fn liquidjs_renders_the_same() {
    const SCRIPT: &str = "const { Liquid } = require('liquidjs'), { data, sources } = JSON.parse(require('fs').readFileSync(0));
        const render = source => { try { return new Liquid().parseAndRenderSync(source, structuredClone(data)) } catch { return null } };
        console.log(JSON.stringify(sources.map(render)))";
    let (mut rng, mut found) = (Rng::with_seed(6), Vec::new());
    std::env::var_os("ABTEST_MORE_TEMPLATES")
        .iter()
        .for_each(|folder| collect(folder.as_ref(), &mut found));
    let mut sources: Vec<String> = found
        .iter()
        .map(|source| without_custom_filters(source))
        .collect();
    sources.extend(
        STANDARD
            .iter()
            .map(|(source, _)| (*source).to_owned())
            .chain((0..5000).map(|_| generated(&mut rng, 2))),
    );

    let mut node = Command::new("node")
        .args(["-e", SCRIPT])
        .env("TZ", "UTC")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let input = object! { "data" => Value::from_json(DATA).unwrap(), "sources" => sources.iter().map(String::as_str).collect::<Value>() };
    node.stdin
        .take()
        .unwrap()
        .write_all(input.to_json().as_bytes())
        .unwrap();
    let theirs: Vec<Option<String>> =
        serde_json::from_slice(&node.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(theirs.len(), sources.len());
    let mut different: Vec<_> = sources
        .iter()
        .zip(theirs)
        .map(|(source, theirs)| (source, rendered(source), theirs))
        .collect();
    different.retain(|(_, ours, theirs)| ours != theirs);
    different.sort_by_key(|(source, ..)| source.len());
    println!(
        "compared {} templates, {} of them from suites",
        sources.len(),
        found.len()
    );
    assert!(
        different.is_empty(),
        "{} differ, as (source, ours, theirs): {:#?}",
        different.len(),
        &different[..different.len().min(12)]
    );
}
