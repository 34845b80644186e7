//! Sends one HTTP request to a vendor, with the machine's certificates and proxy.

use std::io;
use std::net::IpAddr;
use std::path::PathBuf;
use std::time::Duration;

use ureq::http::{self, Uri};
use ureq::tls::{PemItem, RootCerts, TlsConfig};

/// A request to a full URL. Its headers are sent as they are.
pub struct Request<'a> {
    pub method: &'a str,
    pub url: &'a str,
    pub headers: &'a [(String, String)],
    pub body: &'a [u8],
}

/// A whole reply, of any status, with its body decompressed.
pub type Response = http::Response<Vec<u8>>;

/// Why no reply came.
#[derive(Debug, thiserror::Error)]
pub enum HttpError {
    #[error("the request timed out after {} s", .0.as_secs_f64())]
    TimedOut(Duration),
    /// It was refused or dropped, so another attempt may succeed.
    #[error("the connection failed: {0}")]
    Connection(ureq::Error),
    #[error("the request failed: {0}")]
    Other(ureq::Error),
    #[error("cannot read the certificates in `{}`, which SSL_CERT_FILE names: {reason}", path.display())]
    Certificates { path: PathBuf, reason: String },
}

/// `timeout` covers the whole exchange. No redirect is followed, as it could carry a key elsewhere.
pub fn send(request: &Request<'_>, timeout: Duration) -> Result<Response, HttpError> {
    let result = match chosen_certificates(request)? {
        Some(roots) => exchange(request, timeout, roots),
        None => match exchange(request, timeout, RootCerts::PlatformVerifier) {
            // Nothing was sent: the system has no certificates at all, as in a bare container.
            Err(ureq::Error::Rustls(_)) => exchange(request, timeout, RootCerts::WebPki),
            result => result,
        },
    };
    result.map_err(|error| match &error {
        ureq::Error::Timeout(_) => HttpError::TimedOut(timeout),
        // This is how TLS reports a certificate that it does not trust.
        ureq::Error::Io(cause) if cause.kind() == io::ErrorKind::InvalidData => {
            HttpError::Other(error)
        }
        ureq::Error::Io(_) | ureq::Error::ConnectionFailed => HttpError::Connection(error),
        _ => HttpError::Other(error),
    })
}

fn exchange(
    request: &Request<'_>,
    timeout: Duration,
    roots: RootCerts,
) -> Result<Response, ureq::Error> {
    let mut message = http::Request::builder()
        .method(request.method)
        .uri(request.url);
    for (name, value) in request.headers {
        message = message.header(name, value);
    }
    let message = message.body(request.body)?;
    let mut config = ureq::Agent::config_builder()
        .timeout_global(Some(timeout))
        .http_status_as_error(false)
        .max_redirects(0)
        .tls_config(TlsConfig::builder().root_certs(roots).build());
    if is_loopback(message.uri()) {
        config = config.proxy(None);
    }
    let agent = config.build().new_agent();
    let response = if request.body.is_empty() {
        agent.run(message.map(|_| ()))
    } else {
        agent.run(message)
    };
    let (head, mut body) = response?.into_parts();
    let limit = abtest_suite::limits::OUTPUT_BYTES as u64;
    Ok(Response::from_parts(
        head,
        body.with_config().limit(limit).read_to_vec()?,
    ))
}

/// A proxy could not reach such a server.
fn is_loopback(uri: &Uri) -> bool {
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    host.eq_ignore_ascii_case("localhost")
        || host.parse::<IpAddr>().is_ok_and(|ip| ip.is_loopback())
}

/// Those in `SSL_CERT_FILE`. They are read here, since the verifiers of macOS and Windows ignore it.
fn chosen_certificates(request: &Request<'_>) -> Result<Option<RootCerts>, HttpError> {
    let path = PathBuf::from(std::env::var_os("SSL_CERT_FILE").unwrap_or_default());
    if path.as_os_str().is_empty() || request.url.starts_with("http:") {
        return Ok(None);
    }
    let unreadable = |reason: String| HttpError::Certificates {
        path: path.clone(),
        reason,
    };
    let pem = std::fs::read(&path).map_err(|error| unreadable(error.to_string()))?;
    let mut certificates = Vec::new();
    for item in ureq::tls::parse_pem(&pem) {
        if let PemItem::Certificate(certificate) =
            item.map_err(|error| unreadable(error.to_string()))?
        {
            certificates.push(certificate);
        }
    }
    if certificates.is_empty() {
        return Err(unreadable("it has none in PEM format".to_owned()));
    }
    Ok(Some(certificates.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_host_decides_whether_a_server_is_local() {
        let is_local = |url: &str| is_loopback(&url.parse().unwrap());
        assert!(
            [
                "http://LOCALHOST:1",
                "http://127.0.0.2",
                "https://[::1]:2/v1"
            ]
            .into_iter()
            .all(is_local)
        );
        assert!(
            !["http://localhost.test", "http://a.test/?b=//127.0.0.1"]
                .into_iter()
                .any(is_local)
        );
    }
}
