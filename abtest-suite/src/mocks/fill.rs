//! Puts the values of variables into the texts of rules.

use super::rules::{HttpBody, HttpReply, Mocks, ModelMock, ModelReply, Rule};
use crate::calls::fill::{self, BrokenPattern, Fill};
use crate::pattern::Pattern;
use crate::{Span, Spanned};

impl Mocks {
    /// Applies `fill` to every text. It fails where that makes a pattern invalid.
    pub fn fill(&mut self, fill: &mut Fill<'_>) -> Result<(), BrokenPattern> {
        match &mut self.model {
            Some(ModelMock::Rules(rules)) => {
                for rule in rules {
                    fill_conditions(rule, fill)?;
                    fill_model_reply(&mut rule.reply, rule.at, fill);
                }
            }
            Some(ModelMock::Recorded(recorded)) => {
                for pattern in &mut recorded.ignore {
                    let at = pattern.at;
                    let source = fill(&pattern.value.to_string(), at);
                    pattern.value = Pattern::new(&source).map_err(|value| Spanned { value, at })?;
                }
            }
            None => {}
        }
        for rule in self.http.iter_mut().flatten() {
            fill_conditions(rule, fill)?;
            fill_http_reply(&mut rule.reply, rule.at, fill);
        }
        for rule in &mut self.command {
            fill_conditions(rule, fill)?;
            rule.reply.stdout = fill(&rule.reply.stdout, rule.at);
            rule.reply.stderr = fill(&rule.reply.stderr, rule.at);
        }
        Ok(())
    }
}

fn fill_conditions<R>(rule: &mut Rule<R>, fill: &mut Fill<'_>) -> Result<(), BrokenPattern> {
    for condition in &mut rule.when {
        fill::matchers(std::slice::from_mut(&mut condition.matcher), fill)?;
    }
    Ok(())
}

fn fill_model_reply(reply: &mut ModelReply, at: Span, fill: &mut Fill<'_>) {
    if let Some(content) = &mut reply.content {
        *content = fill::value(content, at, fill);
    }
    for call in &mut reply.tool_calls {
        if let Some(id) = &mut call.id {
            *id = fill(id, at);
        }
        call.name = fill(&call.name, at);
        call.arguments = fill::value(&call.arguments, at, fill);
    }
}

fn fill_http_reply(reply: &mut HttpReply, at: Span, fill: &mut Fill<'_>) {
    for header in &mut reply.headers {
        header.value.value = fill(&header.value.value, header.value.at);
    }
    match &mut reply.body {
        HttpBody::Text(text) => *text = fill(text, at),
        HttpBody::Json(value) => *value = fill::value(value, at, fill),
        HttpBody::Empty => {}
    }
}
