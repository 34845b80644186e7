//! Prompts, commands and the arguments of calls, with one `{{ … }}` made empty or one value dropped.
//!
//! What no check can see is left alone, such as the arguments of a step that only a mock answers.

use std::ops::Range;

use abtest_suite::workflow::liquid::Node;
use abtest_suite::workflow::{Dynamic, Service, Step, StepKind, Template, ToolAction, Workflow};
use abtest_suite::{Span, Spanned};

use super::run_of;
use crate::mutation::edit::{Operator, Part};
use crate::mutation::offers::{Offer, Offers, Reach, quoted};
use crate::outcome::Touch;

/// Something that a step sends out, as its mutants speak of it.
struct Sent {
    /// Such as "the prompt of `overview`".
    title: String,
    /// When it is worked out.
    reach: Reach,
    advice: String,
}

pub(super) fn mutate(workflow: &mut Workflow, offers: &mut Offers<'_>) {
    for step in &mut workflow.steps {
        of_work(step, offers);
        of_routes(step, offers);
    }
    for tool in &mut workflow.tools {
        if let ToolAction::Shell { shell, .. } = &mut tool.action {
            let sent = Sent {
                title: format!("the command of the tool `{}`", tool.name),
                reach: Reach::new(String::new(), []),
                advice: in_calls("command"),
            };
            sent.template(&mut shell.exec, offers);
        }
    }
}

fn in_calls(provider: &str) -> String {
    format!("look for it in the `args` of a `calls` entry with `provider: {provider}`")
}

fn of_work(step: &mut Step, offers: &mut Offers<'_>) {
    let name = step.name.clone();
    let reach = run_of(step);
    let sent = |what: &str, advice: String| Sent {
        title: format!("the {what} of `{name}`"),
        reach: reach.clone(),
        advice,
    };
    let in_prompts = || format!("look for it in a `prompts` entry with `step: {name}`");
    let in_outputs = || format!("check the `outputs` of `{name}`, or the calls that it makes");
    match &mut step.kind {
        StepKind::Ai(ai) => {
            let mut prompt = sent("prompt", in_prompts());
            prompt.reach.prompt_of = Some(step.at.around(name.clone()));
            prompt.template(&mut ai.prompt, offers);
        }
        StepKind::HumanInput(input) => {
            sent("prompt", in_prompts()).template(&mut input.prompt, offers)
        }
        StepKind::Command(shell) => {
            sent("command", in_calls("command")).template(&mut shell.exec, offers)
        }
        StepKind::Github(call) => {
            sent("values", in_calls("github")).lines(&mut call.values, offers)
        }
        StepKind::Http(request) => {
            sent("URL", in_calls("http")).value(&mut request.url, offers);
            sent("headers", in_calls("http")).value(&mut request.headers, offers);
            sent("body", in_calls("http")).value(&mut request.body, offers);
        }
        StepKind::Workflow(call) => sent("arguments", in_prompts()).value(&mut call.args, offers),
        StepKind::Mcp(call) if call.is_custom => match &mut call.args_transform {
            Some(template) => sent("arguments", in_outputs()).template(template, offers),
            None => sent("arguments", in_outputs()).value(&mut call.args, offers),
        },
        StepKind::External(own) if own.service == Service::Custom => {
            sent("keys", in_outputs()).value(&mut own.keys, offers);
        }
        _ => {}
    }
}

fn of_routes(step: &mut Step, offers: &mut Offers<'_>) {
    let name = step.name.clone();
    let sent = |key: &str, touch: Touch| Sent {
        title: format!("a `with` in the `{key}` of `{name}`"),
        reach: Reach::new(format!("the `{key}` of `{name}` is taken"), [touch]),
        advice: "check what its target makes of it, with `outputs`, `prompts` or `calls`"
            .to_owned(),
    };
    let turn = Touch::Visited(step.at);
    for entry in step.on_init.iter_mut().flat_map(|init| &mut init.run) {
        sent("on_init", turn).value(&mut entry.with, offers);
    }
    for (key, block) in step.routes_mut() {
        for entry in &mut block.run {
            sent(key, Touch::Routed(block.at)).value(&mut entry.with, offers);
        }
    }
}

impl Sent {
    fn lines(&self, lines: &mut Vec<Template>, offers: &mut Offers<'_>) {
        lines.retain_mut(|line| {
            self.template(line, offers);
            let what = quoted(&Template::join(&line.pieces));
            !self.drops(line.at, Part::Item, &what, offers)
        });
    }

    /// Only what holds nothing else is dropped, so that each mutant loses just one value.
    fn value(&self, value: &mut Dynamic, offers: &mut Offers<'_>) {
        let is_single = |member: &Dynamic| !matches!(member, Dynamic::List(_) | Dynamic::Map(_));
        match value {
            Dynamic::Template(template) => self.template(template, offers),
            Dynamic::List(items) => items.retain_mut(|item| {
                self.value(&mut item.value, offers);
                !(is_single(&item.value) && self.drops(item.at, Part::Item, "an item", offers))
            }),
            Dynamic::Map(entries) => entries.retain_mut(|(key, member)| {
                self.value(member, offers);
                !(is_single(member) && self.drops(key.at, Part::Entry, &quoted(&key.value), offers))
            }),
            Dynamic::Fixed(_) | Dynamic::Expression(_) => {}
        }
    }

    fn drops(&self, at: Span, part: Part, what: &str, offers: &mut Offers<'_>) -> bool {
        offers.accept(Operator::DropValue.on(at, part), || Offer {
            description: format!("{what} is dropped from {}", self.title),
            reach: self.reach.clone(),
            advice: self.advice.clone(),
        })
    }

    fn template(&self, template: &mut Template, offers: &mut Offers<'_>) {
        let Template { parsed, at, pieces } = template;
        let Ok(nodes) = parsed else { return };
        if !pieces.iter().any(|piece| offers.may_want(piece.at)) {
            return;
        }
        let mut pending: Vec<&mut Node> = nodes.iter_mut().collect();
        while let Some(node) = pending.pop() {
            if let Node::Output(_, bytes) = node
                && self.empties(*at, pieces, bytes, offers)
            {
                *node = Node::Text(String::new());
            }
            pending.extend(node.blocks_mut().into_iter().flatten());
        }
    }

    /// `bytes` are those of a `{{ … }}` in the template that is made of `pieces`.
    fn empties(
        &self,
        template: Span,
        pieces: &[Spanned<String>],
        bytes: &Range<usize>,
        offers: &mut Offers<'_>,
    ) -> bool {
        let Some((piece, within)) = piece_around(pieces, bytes) else {
            return false;
        };
        let output = &piece.value[within.clone()];
        // The dashes that trim the whitespace around it stay.
        let before = if output.starts_with("{{-") { "-" } else { "" };
        let after = if output.ends_with("-}}") { "-" } else { "" };
        let empty = format!("{{{{{before} nil {after}}}}}");
        let edit = Operator::EmptyOutput.on_text(piece.at, &piece.value, &within, &empty);
        offers.accept(edit, || {
            let mut reach = Reach::new(
                "it is rendered".to_owned(),
                [Touch::Output(template, bytes.start)],
            );
            reach.prompt_of.clone_from(&self.reach.prompt_of);
            Offer {
                description: format!("{} is empty in {}", quoted(output), self.title),
                reach,
                advice: self.advice.clone(),
            }
        })
    }
}

/// The piece that holds these bytes of a whole template, and where they are in it.
fn piece_around<'p>(
    pieces: &'p [Spanned<String>],
    bytes: &Range<usize>,
) -> Option<(&'p Spanned<String>, Range<usize>)> {
    let mut piece_start = 0;
    for piece in pieces {
        let start = bytes.start.checked_sub(piece_start)?;
        let within = start..start + bytes.len();
        if within.end <= piece.value.len() && !within.is_empty() {
            return Some((piece, within));
        }
        piece_start += piece.value.len() + Template::SEPARATOR.len();
    }
    None
}
