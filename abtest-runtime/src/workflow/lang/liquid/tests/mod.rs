//! Templates are held to their expected text here, and to liquidjs in `liquidjs`.

mod cases;
mod liquidjs;
mod random;

use std::cell::RefCell;

use abtest_suite::workflow::Template;
use abtest_suite::{Span, Value, object};
use fastrand::Rng;

use super::{EvalError, Evaluated, Host, Slip, render};
use crate::workflow::lang::state::State;

const DATA: &str = r#"{
    "n":7, "zero":0, "half":2.5, "s":"Hello, big  world", "e":"", "no":false, "nul":null, "none":[],
    "words":["b","A","c"], "nums":[3,1,2,3], "map":{"k-1":{"x":1},"size":"L"}, "key":"k-1",
    "pets":[{"name":"Rex","age":3,"dog":true},{"name":"Tom","age":1}],
    "mixed":[10,"9",null,[1,[2]],true,"a",{"name":"x"},2,"a"],
    "rows":[{"k":2,"t":["x"]},{"t":[]},{"k":"b","name":""},{"k":1,"name":" "},{"k":null},{"k":2}],
    "html":"<p a='1'>x &amp;lt; \"y\"</p>\r\n<script>\n</script><!-- a\nb --><a\nb> <style>",
    "url":"a b+c%20/é?x=[1]&y=(*!~)#z", "odd":" \t-ÀÉß İ e\u0301 ² 日本語 𝒳💡_\u00a0\n"
}"#;

/// A host with fixed data, which keeps its warnings.
struct TestHost {
    data: Value,
    state: State,
    warnings: RefCell<Vec<String>>,
}

impl TestHost {
    fn new() -> Self {
        Self {
            data: Value::from_json(DATA).unwrap(),
            state: State::new("default"),
            warnings: RefCell::default(),
        }
    }

    fn render(&self, source: &str) -> Evaluated<String> {
        render(&Template::new(source, Span::default()), self)
    }
}

impl Host for TestHost {
    fn variable(&self, name: &str, _: Option<&str>) -> Value {
        self.data.get(name).clone()
    }

    fn state(&self) -> &State {
        &self.state
    }

    fn read_file(&self, path: &str) -> Result<String, String> {
        Ok(format!("{path}\nend"))
    }

    fn filter_js(&self, _: &str, _: &str, items: &Value) -> Evaluated<Value> {
        Ok(items.clone())
    }

    fn history(&self, step: &str) -> (Value, bool) {
        let is_human = step == "me";
        let times: &[i32] = if is_human { &[2] } else { &[1, 3] };
        let results = times
            .iter()
            .map(|&ts| object! { "text" => step, "ts" => ts });
        (results.collect(), is_human)
    }

    fn warn(&self, slip: Slip) {
        self.warnings.borrow_mut().push(slip.text);
    }
}

#[test]
fn tags_and_filters_give_the_expected_text() {
    let host = TestHost::new();
    for (source, expected) in cases::STANDARD.iter().chain(cases::CUSTOM) {
        assert_eq!(host.render(source).unwrap(), *expected, "{source}");
    }
}

#[test]
fn what_is_broken_or_unsupported_is_refused_by_name() {
    let deep = "{% if n %}".repeat(500) + &"{% endif %}".repeat(500);
    for (source, message) in [
        ("{{ n", "is not closed"),
        ("{{ }}", "expected a value"),
        ("{{ a && b }}", "expected `|`"),
        ("{% if n %}", "`{% endif %}` is missing"),
        (
            "{% if (n or no) %}{% endif %}",
            "the only use of parentheses",
        ),
        ("{% if n %}{% else if no %}{% endif %}", "write `elsif`"),
        ("{% endif %}", "unexpected tag `endif`"),
        ("{% include 'a' %}", "does not support the tag `include`"),
        (
            "{{ nums | sample }}",
            "the filter `sample` is not supported",
        ),
        ("{{ s | append: 1, 2 }}", "exactly one argument"),
        (
            "{{ 0 | date: '%H', 'Asia/Tokio' }}",
            "cannot find the time zone `Asia/Tokio`",
        ),
        (
            "{{ 0 | date: '%H', 'localtime' }}",
            "cannot find the time zone",
        ),
        (
            "{{ 0 | date: '%H', true }}",
            "cannot take true as a time zone",
        ),
        (&deep, "past the limit"),
    ] {
        match TestHost::new().render(source) {
            Err(EvalError::Broken(text)) => assert!(text.contains(message), "{source}: {text}"),
            other => panic!("{source}: {other:?}"),
        }
    }
}

#[test]
fn what_liquid_passes_over_warns_once_and_only_where_it_is_reached() {
    for (source, warning) in [
        (
            "{% for i in nums %}{{ i | upcse }}{% endfor %}",
            "there is no filter `upcse`, so its input passes through unchanged: did you mean `upcase`?",
        ),
        (
            "{% if n in nums %}{% endif %}",
            "Liquid ignores `in nums` in `n in nums`",
        ),
        (
            "{% for i in nums | sort %}{% endfor %}",
            "Liquid ignores `| sort` in `i in nums | sort`",
        ),
        (
            "{% for i in nums limt: 1 %}{% endfor %}",
            "Liquid ignores `limt` in `i in nums limt: 1`",
        ),
        (
            "{% unless n %}{% else if no %}{% endunless %}",
            "Liquid ignores `if no` after `else`",
        ),
    ] {
        let host = TestHost::new();
        host.render(&format!("{{% if no %}}{source}{{% endif %}}"))
            .unwrap();
        assert!(host.warnings.borrow().is_empty(), "{source}");
        host.render(source).unwrap();
        assert_eq!(*host.warnings.borrow(), [warning]);
    }
}

#[test]
fn a_result_that_would_be_huge_is_refused_unbuilt() {
    for source in [
        "{{ 0 | date: '%99999999999N' }}",
        "{% assign a = (1..99999) | join %}{{ a | replace: '', a }}",
        "{% assign a = (1..99999) | join %}{{ (1..99999) | join: a }}",
    ] {
        assert!(
            matches!(TestHost::new().render(source), Err(EvalError::TooLarge)),
            "{source}"
        );
    }
}

#[test]
fn a_generated_template_renders_and_no_cut_of_one_panics() {
    let host = TestHost::new();
    let mut rng = Rng::with_seed(5);
    for _ in 0..500 {
        let source = random::template(&mut rng, 2);
        assert!(host.render(&source).is_ok(), "{source}");
        host.render(&source[rng.usize(..source.len())..]).ok();
    }
}
