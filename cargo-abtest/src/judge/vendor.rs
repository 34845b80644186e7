//! The three APIs, and the variables by which their SDKs are set up.

use abtest_runtime::host::ask::ModelRequest;

use super::error::JudgeError;

/// Whose wire format a server speaks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Vendor {
    OpenAi,
    Anthropic,
    Google,
}

/// A token for a gateway, which is no API key.
pub(super) const ANTHROPIC_TOKEN: &str = "ANTHROPIC_AUTH_TOKEN";

/// A variable of the host that is set and not empty.
pub(super) fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

impl Vendor {
    /// By `provider`, else by the model's name. Any other server is taken to speak OpenAI's API.
    pub fn of(question: &ModelRequest) -> Result<Self, JudgeError> {
        let model = &question.model;
        let is_openai_model = ["gpt", "o1", "o3", "o4"]
            .iter()
            .any(|start| model.starts_with(start));
        let has_own_server =
            question.base_url.is_some() || variable(Self::OpenAi.base_variable()).is_some();
        match question.provider.as_deref() {
            Some("anthropic") => Ok(Self::Anthropic),
            Some("google") => Ok(Self::Google),
            Some(_) => Ok(Self::OpenAi),
            None if model.starts_with("claude") => Ok(Self::Anthropic),
            None if model.starts_with("gemini") => Ok(Self::Google),
            None if is_openai_model || has_own_server => Ok(Self::OpenAi),
            None => Err(JudgeError::UnknownVendor(model.clone())),
        }
    }

    /// The first that is set wins.
    pub fn key_variables(self) -> &'static [&'static str] {
        match self {
            Self::OpenAi => &["OPENAI_API_KEY"],
            Self::Anthropic => &["ANTHROPIC_API_KEY", ANTHROPIC_TOKEN],
            Self::Google => &["GOOGLE_API_KEY", "GEMINI_API_KEY"],
        }
    }

    pub fn base_variable(self) -> &'static str {
        match self {
            Self::OpenAi => "OPENAI_BASE_URL",
            Self::Anthropic => "ANTHROPIC_BASE_URL",
            Self::Google => "GOOGLE_GEMINI_BASE_URL",
        }
    }

    pub fn default_base(self) -> &'static str {
        match self {
            Self::OpenAi => "https://api.openai.com/v1",
            Self::Anthropic => "https://api.anthropic.com",
            Self::Google => "https://generativelanguage.googleapis.com",
        }
    }
}
