//! A program's request on its way to a real vendor, while `cargo abtest record` runs.

use serde::{Deserialize, Serialize};

/// Who serves a model. Each has its own key and base URL on the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Company {
    OpenAi,
    Anthropic,
    Google,
}

/// A request with neither a key nor a host. The client adds both, so the program chooses neither.
#[derive(Debug, Serialize, Deserialize)]
pub struct Forwarded {
    pub company: Company,
    /// The version of the API, such as `v1`, for a base URL that names none.
    pub version: String,
    /// What follows the version, such as `chat/completions`.
    pub path: String,
    /// Without its `?`. May be empty.
    pub query: String,
    /// Those that choose a version or a feature.
    pub headers: Vec<(String, String)>,
    /// JSON.
    pub body: String,
}
