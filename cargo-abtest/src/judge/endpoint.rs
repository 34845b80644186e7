//! Where a question goes, and with which key.

use abtest_runtime::host::ask::{AskError, ModelRequest};
use abtest_runtime::host::secrets::{Secrets, looks_secret};
use abtest_runtime::text::cut;

use super::error::JudgeError;
use super::vendor::{ANTHROPIC_TOKEN, Vendor, variable};

const ANTHROPIC_VERSION: &str = "2026-10-21";
/// Characters of an error that are shown. A server may answer with a whole page.
const LONGEST_ERROR: usize = 800;

/// All of a request but its body.
pub(super) struct Endpoint {
    pub vendor: Vendor,
    pub url: String,
    pub headers: Vec<(String, String)>,
    /// The key, and any that the URL holds.
    pub secrets: Secrets,
}

/// What a server knows its user by.
struct Credential {
    value: String,
    /// A token goes only in `Authorization`.
    is_token: bool,
}

impl Endpoint {
    pub fn of(question: &ModelRequest) -> Result<Self, JudgeError> {
        let vendor = Vendor::of(question)?;
        let credential = Credential::find(vendor, question.api_key.as_deref());
        let base = question
            .base_url
            .clone()
            .or_else(|| variable(vendor.base_variable()));
        Self::new(vendor, credential, base, |base| {
            url(vendor, base, &question.model)
        })
    }

    /// With the host's key, at the URL that `url_from` makes of the host's base URL.
    pub fn of_host(vendor: Vendor, url_from: impl Fn(&str) -> String) -> Result<Self, JudgeError> {
        let base = variable(vendor.base_variable());
        Self::new(vendor, Credential::find(vendor, None), base, url_from)
    }

    /// An error as it may be shown: without the key, and not too long.
    pub fn masked(&self, error: &JudgeError) -> AskError {
        let mut text = error.to_string();
        self.secrets.mask(&mut text);
        AskError(cut(&text, LONGEST_ERROR).into_owned())
    }

    fn new(
        vendor: Vendor,
        credential: Option<Credential>,
        base: Option<String>,
        url_from: impl Fn(&str) -> String,
    ) -> Result<Self, JudgeError> {
        // A server of one's own may need no key. The vendor's does, so nothing is sent without one.
        if credential.is_none() && base.is_none() {
            return Err(JudgeError::NoKey(vendor.key_variables()));
        }
        let url = url_from(base.as_deref().unwrap_or(vendor.default_base()));
        let mut secrets = secrets_in(&url);
        let mut headers = vec![header("content-type", "application/json")];
        if vendor == Vendor::Anthropic {
            headers.push(header("anthropic-version", ANTHROPIC_VERSION));
        }
        if let Some(credential) = credential {
            secrets.add(&credential.value);
            headers.extend(credential.headers(vendor));
        }
        Ok(Self {
            vendor,
            url,
            headers,
            secrets,
        })
    }
}

impl Credential {
    fn find(vendor: Vendor, given: Option<&str>) -> Option<Self> {
        let new = |value: &str, is_token| Self {
            // A key that was read from a file often ends in a newline, which no header may.
            value: value.trim().to_owned(),
            is_token,
        };
        if let Some(key) = given {
            return Some(new(key, false));
        }
        let mut names = vendor.key_variables().iter();
        names.find_map(|name| Some(new(&variable(name)?, *name == ANTHROPIC_TOKEN)))
    }

    fn headers(&self, vendor: Vendor) -> Vec<(String, String)> {
        let bearer = header("authorization", &format!("Bearer {}", self.value));
        match vendor {
            Vendor::Google => vec![header("x-goog-api-key", &self.value)],
            // The SDK sends a key as a bearer token, but gateways still want `x-api-key`.
            Vendor::Anthropic if !self.is_token => vec![bearer, header("x-api-key", &self.value)],
            Vendor::Anthropic | Vendor::OpenAi => vec![bearer],
        }
    }
}

fn header(name: &str, value: &str) -> (String, String) {
    (name.to_owned(), value.to_owned())
}

/// A base URL may end in the API's version or in its whole path, and may have a query.
fn url(vendor: Vendor, base: &str, model: &str) -> String {
    let (version, path) = match vendor {
        Vendor::OpenAi => ("", "/chat/completions".to_owned()),
        Vendor::Anthropic => ("/v1", "/messages".to_owned()),
        Vendor::Google => {
            let model = model.trim_start_matches("models/");
            ("/v1beta", format!("/models/{model}:generateContent"))
        }
    };
    let (address, query) = base.split_at(base.find('?').unwrap_or(base.len()));
    let address = address.trim_end_matches('/');
    let address = address.strip_suffix(&path).unwrap_or(address);
    let address = address.strip_suffix(version).unwrap_or(address);
    [address, version, &path, query].concat()
}

/// The values in a URL's query whose names say that they are secret, as `api-key` does.
fn secrets_in(url: &str) -> Secrets {
    let mut secrets = Secrets::default();
    for parameter in url.split(['?', '&']).skip(1) {
        if let Some((name, value)) = parameter.split_once('=')
            && looks_secret(&name.replace('-', "_"))
        {
            secrets.add(value);
        }
    }
    secrets
}
