//! The two ways out of an offline run: a model that judges, and an agent that walks a tree.
//! `cargo abtest` supplies both, so that users compile no HTTP client.

use std::path::Path;
use std::sync::Arc;

use abtest_suite::Value;

#[derive(Clone)]
pub struct Asking {
    /// Whether answers are recorded, and recorded ones reused. `--live` does neither.
    pub record: bool,
    pub model: Arc<dyn Model>,
    pub agent: Option<Arc<dyn Agent>>,
}

/// A question for the judge.
pub struct ModelRequest<'a> {
    pub model: &'a str,
    pub provider: Option<&'a str>,
    pub base_url: Option<&'a str>,
    pub api_key: Option<&'a str>,
    pub prompt: &'a str,
    /// The JSON Schema of the reply.
    pub schema: &'a Value,
}

/// Why no usable answer came. It never holds a key.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct AskError(pub String);

pub trait Model: Send + Sync {
    /// The reply's JSON.
    fn ask(&self, request: &ModelRequest<'_>) -> Result<Value, AskError>;
}

pub trait Agent: Send + Sync {
    /// Text with the answer somewhere in it. `folder` is where the agent may write.
    fn ask(&self, prompt: &str, folder: &Path) -> Result<String, AskError>;
}

/// The JSON maps and lists that stand amid other text, in order.
pub fn embedded_json(text: &str) -> Vec<Value> {
    /// Failed starts, each of which may read to the end of the text.
    const TRIES: usize = 200;
    let (mut found, mut rest, mut misses) = (Vec::new(), text, 0);
    while let Some(start) = rest.find(['{', '[']).filter(|_| misses < TRIES) {
        let mut stream = serde_json::Deserializer::from_str(&rest[start..]).into_iter::<Value>();
        let length = match stream.next() {
            Some(Ok(value)) => {
                found.push(value);
                stream.byte_offset()
            }
            Some(Err(error)) => {
                misses += usize::from(error.line() > 1 || error.column() > 200);
                1
            }
            None => break,
        };
        rest = &rest[start + length..];
    }
    found
}
