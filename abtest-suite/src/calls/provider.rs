//! The outside services whose calls are recorded, and the ops that each has.

use std::borrow::Cow;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::arguments::{self, Argument};
use super::github;
use crate::suggest;

const SLACK_OPS: &[&str] = &["chat.postMessage", "chat.update"];
const HTTP_METHODS: &[&str] = &["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];

/// A part of the outside world that a test stands in for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Provider {
    Github,
    Slack,
    Http,
    Command,
    Model,
}

/// What was asked of a provider, under the one name that calls are recorded by.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Op(Cow<'static, str>);

/// What makes the calls. It decides which providers, ops and arguments exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Caller {
    /// A workflow's steps, tools and frontends.
    Workflow,
    /// The program or function of a command suite.
    Program,
}

/// A provider or an op that does not exist.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct UnknownCall {
    pub message: String,
    pub help: String,
}

impl Provider {
    /// As a suite spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Github => "github",
            Self::Slack => "slack",
            Self::Http => "http",
            Self::Command => "command",
            Self::Model => "model",
        }
    }
}

impl Op {
    pub const ADD_LABELS: Self = Self::fixed("issues.addLabels");
    pub const REMOVE_LABEL: Self = Self::fixed("issues.removeLabel");
    pub const CREATE_COMMENT: Self = Self::fixed("issues.createComment");
    pub const UPDATE_COMMENT: Self = Self::fixed("issues.updateComment");
    pub const CREATE_CHECK: Self = Self::fixed("checks.create");
    pub const UPDATE_CHECK: Self = Self::fixed("checks.update");
    pub const POST_MESSAGE: Self = Self::fixed("chat.postMessage");
    /// A shell command in a workflow.
    pub const EXEC: Self = Self::fixed("exec");
    /// A request to a model.
    pub const CHAT: Self = Self::fixed("chat");

    const fn fixed(name: &'static str) -> Self {
        Self(Cow::Borrowed(name))
    }

    /// An op that is taken as it is written, such as the name of a stubbed program.
    pub fn named(name: &str) -> Self {
        Self(name.to_owned().into())
    }

    /// An HTTP method, in any letter case.
    pub fn method(name: &str) -> Self {
        Self(name.to_ascii_uppercase().into())
    }

    pub fn name(&self) -> &str {
        &self.0
    }
}

impl Caller {
    pub fn providers(self) -> &'static [Provider] {
        match self {
            Self::Workflow => &[
                Provider::Github,
                Provider::Slack,
                Provider::Http,
                Provider::Command,
            ],
            Self::Program => &[Provider::Model, Provider::Http, Provider::Command],
        }
    }

    /// The provider called `name`, in any letter case.
    pub fn provider(self, name: &str) -> Result<Provider, UnknownCall> {
        let providers = || self.providers().iter().copied();
        providers()
            .find(|provider| provider.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| UnknownCall {
                message: format!("unknown provider `{name}`"),
                help: suggest::help(name, providers().map(Provider::name)),
            })
    }

    /// The op called `name`. An alias is resolved, and an HTTP method may be in any letter case.
    pub fn op(self, provider: Provider, name: &str) -> Result<Op, UnknownCall> {
        let op = match provider {
            Provider::Http => Op::method(name),
            Provider::Github => Op::named(github::without_alias(name)),
            Provider::Slack | Provider::Command | Provider::Model => Op::named(name),
        };
        let known = match (provider, self) {
            (Provider::Command, Self::Program) => return Ok(op),
            (Provider::Command, Self::Workflow) => vec!["exec"],
            (Provider::Github, _) => github::op_names().collect(),
            (Provider::Slack, _) => SLACK_OPS.to_vec(),
            (Provider::Http, _) => HTTP_METHODS.to_vec(),
            (Provider::Model, _) => vec!["chat"],
        };
        if known.contains(&op.name()) {
            return Ok(op);
        }
        Err(UnknownCall {
            message: format!("unknown op `{name}` of provider `{provider}`"),
            help: suggest::help(name, known),
        })
    }

    /// The arguments of `op`, or without one, those of all the provider's ops.
    pub fn arguments(self, provider: Provider, op: Option<&Op>) -> Vec<Argument> {
        let declared = match (provider, self) {
            (Provider::Github, _) => return github::arguments(op.map(Op::name)),
            (Provider::Slack, _) => {
                "channel text thread_ts ts blocks:list attachments:list mrkdwn:bool \
                 reply_broadcast:bool unfurl_links:bool unfurl_media:bool username icon_emoji \
                 icon_url metadata:map"
            }
            (Provider::Http, Self::Workflow) => "url headers:map body:any",
            (Provider::Http, Self::Program) => "url path query:map headers:map body:any",
            (Provider::Command, Self::Workflow) => "command",
            (Provider::Command, Self::Program) => "args:texts stdin cwd",
            (Provider::Model, _) => "model prompt tools:texts stream:bool body:map",
        };
        arguments::parse(declared).collect()
    }
}

impl fmt::Display for Provider {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_alias_and_a_method_get_their_recorded_names() {
        let op = |provider, name| Caller::Workflow.op(provider, name).unwrap();
        assert_eq!(op(Provider::Github, "labels.add"), Op::ADD_LABELS);
        assert_eq!(op(Provider::Http, "post").name(), "POST");
    }

    #[test]
    fn only_a_program_runs_commands_by_their_names() {
        assert!(Caller::Program.op(Provider::Command, "git").is_ok());
        assert!(Caller::Workflow.op(Provider::Command, "git").is_err());
    }

    #[test]
    fn a_misspelt_op_gets_the_near_one() {
        let unknown = Caller::Workflow.op(Provider::Github, "labels.ad");
        assert_eq!(unknown.unwrap_err().help, "did you mean `labels.add`?");
    }
}
