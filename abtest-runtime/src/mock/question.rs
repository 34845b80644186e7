//! A request as rules see it: whether a condition holds for it, and if not, why.

use abtest_suite::matcher::Matcher;
use abtest_suite::mocks::{Condition, Field};
use abtest_suite::path::{Missing, ValuePath};
use abtest_suite::{Spanned, Value, suggest};

use super::http::percent_decoded;
use super::log::Call;
use crate::matcher::{Subject, describe, holds, missing_path};
use crate::outcome::{CheckKind, Message};

/// Says whether a matcher holds for a prompt, so that `when` and `prompts` agree on whitespace.
pub(crate) type PromptMatcher = dyn Fn(&str, &Matcher) -> bool + Send + Sync;

/// One request that is looking for its rule.
pub(super) struct Question<'a> {
    pub call: &'a Call,
    /// The body or the input as it was sent, since parsing JSON loses its spacing.
    pub content: &'a str,
    pub prompt_matcher: &'a PromptMatcher,
}

impl<'a> Question<'a> {
    /// A request that has no prompt.
    pub fn with_content(call: &'a Call, content: &'a str) -> Self {
        Self {
            call,
            content,
            prompt_matcher: &|_, _| false,
        }
    }

    pub fn satisfies(&self, condition: &Condition) -> bool {
        let matcher = &condition.matcher.value;
        let Ok(actual) = self.look_up(&condition.field) else {
            return false;
        };
        let is_true = |value: &Value| matches!(holds(value, matcher), Ok(true));
        let wanted = condition.exact_text().unwrap_or_default();
        match &condition.field {
            Field::Prompt => (self.prompt_matcher)(&actual.text(), matcher),
            Field::Method => wanted.eq_ignore_ascii_case(&actual.text()),
            Field::Path => percent_decoded(wanted) == actual.text(),
            Field::Query(_) => is_true(&actual) || actual.items().iter().any(is_true),
            Field::Body(_) if self.call.compression().is_some() => false,
            Field::Body(path) | Field::Stdin(path) if path.is_empty() => {
                let as_sent = matches!(holds(self.content, matcher), Ok(true));
                let as_form = self.call.decoded_form().map(|form| is_true(&form.into()));
                let mut verdicts = [as_sent, is_true(&actual)].into_iter().chain(as_form);
                match matcher {
                    Matcher::NotContains(_) => verdicts.all(|is_met| is_met),
                    _ => verdicts.any(|is_met| is_met),
                }
            }
            // A forbidden text such as `push --force` may span arguments.
            Field::Args(path) if path.is_empty() && matches!(matcher, Matcher::NotContains(_)) => {
                is_true(&actual) && is_true(&self.call.command_line().into())
            }
            _ => is_true(&actual),
        }
    }

    /// Whether a condition that does not hold misses by a slip of the keys.
    pub fn nearly_satisfies(&self, condition: &Condition) -> bool {
        let (Matcher::Equals(wanted), Ok(actual)) =
            (&condition.matcher.value, self.look_up(&condition.field))
        else {
            return false;
        };
        suggest::closest(&actual.text(), [&*wanted.text()]).is_some()
    }

    /// Says how the request falls short of a condition that does not hold.
    pub fn difference(&self, condition: &Condition) -> Message {
        let name = name_of(&condition.field);
        let matcher = &condition.matcher;
        if let (Field::Body(_), Some(compression)) = (&condition.field, self.call.compression()) {
            let text = format!("the body is packed with {compression}, so no rule can read it");
            return Message::new(text).at(matcher.at);
        }
        let difference = match self.look_up(&condition.field) {
            Err(missing) => Some(missing_path(&name, &missing)),
            Ok(Value::Undefined) => {
                let wanted = describe(&matcher.value);
                Some(Message::new(format!("{name} is absent, expected {wanted}")))
            }
            Ok(actual) => mismatch(&name, &actual, matcher),
        };
        let plainly = || Message::new(format!("{name} is not {}", describe(&matcher.value)));
        let difference = difference.unwrap_or_else(plainly).at(matcher.at);
        let holds_for_line =
            || matches!(holds(&*self.call.command_line(), &matcher.value), Ok(true));
        if matches!(condition.field, Field::Args(_)) && holds_for_line() {
            return difference.help("`args` is a list, so give each argument an item of its own");
        }
        difference
    }

    fn look_up(&self, field: &Field) -> Result<Value, Missing> {
        let argument = |name| self.call.args.get(name);
        Ok(match field {
            Field::Model => argument("model").clone(),
            Field::Prompt => argument("prompt").clone(),
            Field::Method | Field::Program => self.call.op.name().into(),
            Field::Path => argument("path").clone(),
            Field::Query(name) => argument("query").get(name).clone(),
            Field::Header(name) => argument("headers").get(name).clone(),
            Field::Body(path) => path.find(argument("body"))?,
            Field::Args(path) => path.find(argument("args"))?,
            Field::Stdin(path) => path.find(&json_or_text(self.content))?,
        })
    }
}

/// The value that `text` spells, or else the text.
pub(super) fn json_or_text(text: &str) -> Value {
    Value::from_json(text).unwrap_or_else(|_| text.into())
}

fn mismatch(name: &str, actual: &Value, matcher: &Spanned<Matcher>) -> Option<Message> {
    let subject = Subject {
        kind: CheckKind::Mocks,
        name,
    };
    match (actual.as_str(), &matcher.value) {
        // The failure shows the request below, so the text is not quoted here as well.
        (Some(_), Matcher::Matches(pattern)) => {
            Some(Message::new(format!("{name} does not match `{pattern}`")))
        }
        (Some(text), Matcher::Contains(_) | Matcher::NotContains(_)) => {
            subject.check(text, matcher).failure
        }
        _ => subject.check(actual, matcher).failure,
    }
}

fn name_of(field: &Field) -> String {
    let within = |name: &str, path: &ValuePath| {
        if path.is_empty() {
            name.to_owned()
        } else {
            format!("{name} at `{path}`")
        }
    };
    match field {
        Field::Model => "the model".to_owned(),
        Field::Prompt => "the prompt".to_owned(),
        Field::Method => "the method".to_owned(),
        Field::Path => "the path".to_owned(),
        Field::Query(name) => format!("the parameter `{name}`"),
        Field::Header(name) => format!("the header `{name}`"),
        Field::Body(path) => within("the body", path),
        Field::Program => "the program".to_owned(),
        Field::Args(path) => within("`args`", path),
        Field::Stdin(path) => within("stdin", path),
    }
}
