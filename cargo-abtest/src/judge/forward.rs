//! Passes a program's request on to its vendor, with the host's key and base URL.

use std::time::Duration;

use abtest_runtime::host::ask::AskError;
use abtest_runtime::host::forward::{Company, Forwarded};

use super::endpoint::Endpoint;
use super::error::JudgeError;
use super::vendor::Vendor;
use super::{http, retry};

/// The body of the reply. Neither it nor an error holds the key.
pub(super) fn forward(request: &Forwarded, timeout: Duration) -> Result<String, AskError> {
    let vendor = match request.company {
        Company::OpenAi => Vendor::OpenAi,
        Company::Anthropic => Vendor::Anthropic,
        Company::Google => Vendor::Google,
    };
    let url = |base: &str| url(base, request);
    let mut endpoint =
        Endpoint::of_host(vendor, url).map_err(|error| AskError(error.to_string()))?;
    let is_programs = |name: &str| request.headers.iter().any(|(own, _)| own == name);
    endpoint.headers.retain(|(name, _)| !is_programs(name));
    endpoint.headers.extend_from_slice(&request.headers);
    let sent = send(&endpoint, request, timeout);
    let mut body = sent.map_err(|error| endpoint.masked(&error))?;
    endpoint.secrets.mask(&mut body);
    Ok(body)
}

/// A passing error is retried here, so that none is stored and replayed for ever.
fn send(endpoint: &Endpoint, request: &Forwarded, timeout: Duration) -> Result<String, JudgeError> {
    let request = http::Request {
        method: "POST",
        url: &endpoint.url,
        headers: &endpoint.headers,
        body: request.body.as_bytes(),
    };
    let response = retry::until_answered(|| http::send(&request, timeout))?;
    Ok(String::from_utf8_lossy(response.body()).into_owned())
}

/// OpenAI's base URL has the version, the others' may, and any may have a query.
fn url(base: &str, request: &Forwarded) -> String {
    let (address, own_query) = base.split_once('?').unwrap_or((base, ""));
    let mut url = address.trim_end_matches('/').to_owned();
    let last_folder = url.rsplit('/').next().unwrap_or_default();
    let has_version = matches!(last_folder, "v1" | "v1beta" | "v1alpha");
    if request.company != Company::OpenAi && !has_version {
        url += &format!("/{}", request.version);
    }
    url += &format!("/{}", request.path);
    for query in [own_query, &request.query] {
        if !query.is_empty() {
            url.push(if url.contains('?') { '&' } else { '?' });
            url += query;
        }
    }
    url
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_base_url_may_have_a_version_and_a_query() {
        let request = Forwarded {
            company: Company::Google,
            version: "v1beta".to_owned(),
            path: "models/m:streamGenerateContent".to_owned(),
            query: "alt=sse".to_owned(),
            headers: Vec::new(),
            body: String::new(),
        };
        assert_eq!(
            url("http://host/", &request),
            "http://host/v1beta/models/m:streamGenerateContent?alt=sse"
        );
        assert_eq!(
            url("http://host/ai/v1?team=1", &request),
            "http://host/ai/v1/models/m:streamGenerateContent?team=1&alt=sse"
        );
    }
}
