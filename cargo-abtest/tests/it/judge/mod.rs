//! The judge, against a server on loopback that each test starts.

mod certificates;
mod recording;
mod replies;
mod requests;
pub mod server;

use serde_json::json;
use server::{Reply, Server};

use crate::support::{Folder, Output, output};

const KEY: &str = "sk-not/a-real-key";
const SUITE: &str = "a.tests.yaml";
const VERDICTS: &str = "a.tests.verdicts.yaml";
const YES: &str = r#"{"pass": true, "reason": "it says please"}"#;

/// A suite with one question.
struct Question<'a> {
    model: &'a str,
    base_url: &'a str,
    subject: &'a str,
    /// Further keys of the `llm_judge` entry.
    more: &'a str,
}

impl<'a> Question<'a> {
    fn to(server: &'a Server) -> Self {
        Self {
            base_url: &server.url,
            ..Self::default()
        }
    }

    fn model(self, model: &'a str) -> Self {
        Self { model, ..self }
    }

    fn with(self, more: &'a str) -> Self {
        Self { more, ..self }
    }

    fn suite(&self) -> String {
        let Self {
            model,
            base_url,
            subject,
            more,
        } = self;
        format!(
            "
version: '1.0'
steps: {{ a: {{ prompt: x }} }}
tests:
  defaults: {{ strict: false, llm_judge: {{ model: {model}, baseURL: '{base_url}' }} }}
  cases:
    - name: it
      event: manual
      mocks: {{ a: {{ text: {subject} }} }}
      expect:
        llm_judge: [{{ step: a, prompt: Is it polite?, {more} }}]
"
        )
    }

    fn folder(&self) -> Folder {
        Folder::new().with(SUITE, &self.suite())
    }
}

impl Default for Question<'_> {
    fn default() -> Self {
        Self {
            model: "gpt-x",
            base_url: "no server",
            subject: "Please",
            more: "",
        }
    }
}

/// Runs with a key for each vendor, and checks that it is neither shown nor stored.
fn run(folder: &Folder, args: &[&str]) -> Output {
    let keys = ["OPENAI_API_KEY", "ANTHROPIC_API_KEY", "GEMINI_API_KEY"].map(|name| (name, KEY));
    let result = output(folder.command(args).envs(keys));
    for text in [&result.stdout, &result.stderr, &folder.read(VERDICTS)] {
        assert!(!text.contains("a-real-key"), "{text}");
    }
    result
}

fn openai(content: &str) -> Reply {
    openai_ending(content, "stop")
}

fn openai_ending(content: &str, finish_reason: &str) -> Reply {
    let message = json!({ "content": content, "refusal": null });
    Reply::json(json!({ "choices": [{ "finish_reason": finish_reason, "message": message }] }))
}

fn anthropic(text: &str) -> Reply {
    let thinking = json!({ "type": "thinking", "thinking": "{}" });
    let content = json!([thinking, { "type": "text", "text": text }]);
    Reply::json(json!({ "stop_reason": "end_turn", "content": content }))
}
