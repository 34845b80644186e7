//! Tries a request again, when and as soon as the vendors' SDKs do.

use std::time::{Duration, SystemTime};

use abtest_suite::{Value, time};

use super::error::JudgeError;
use super::http::{HttpError, Response};

const ATTEMPTS: u32 = 4;
/// It doubles with each attempt.
const FIRST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// The first reply with a 2xx status.
pub(super) fn until_answered(
    send: impl Fn() -> Result<Response, HttpError>,
) -> Result<Response, JudgeError> {
    let mut attempt = 1;
    loop {
        let is_last = attempt == ATTEMPTS;
        let asked = match send() {
            Ok(response) if response.status().is_success() => return Ok(response),
            Ok(response) if !is_last && is_temporary(&response) => asked_pause(&response, now_ms()),
            Err(HttpError::Connection(_)) if !is_last => None,
            Ok(response) => return Err(refusal(&response, attempt)),
            Err(error) => return Err(JudgeError::Unanswered { error, attempt }),
        };
        std::thread::sleep(asked.unwrap_or(FIRST_PAUSE * 2u32.pow(attempt - 1)));
        attempt += 1;
    }
}

fn refusal(response: &Response, attempt: u32) -> JudgeError {
    let text = String::from_utf8_lossy(response.body());
    JudgeError::Status {
        status: response.status(),
        attempt,
        // Written anew, so that no escape of the server's hides the key from masking.
        body: Value::from_json(&text)
            .map_or_else(|_| text.trim().to_owned(), |json| json.to_json()),
    }
}

fn header<'r>(response: &'r Response, name: &str) -> Option<&'r str> {
    response.headers().get(name)?.to_str().ok()
}

fn is_temporary(response: &Response) -> bool {
    match header(response, "x-should-retry") {
        Some("true") => true,
        Some("false") => false,
        _ => matches!(response.status().as_u16(), 408 | 409 | 429 | 500..),
    }
}

fn now_ms() -> f64 {
    let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    since_1970.as_secs_f64() * 1000.0
}

/// How long the server asks to be left alone, within bounds.
fn asked_pause(response: &Response, now_ms: f64) -> Option<Duration> {
    let number = |text: &str| {
        text.trim()
            .parse::<f64>()
            .ok()
            .filter(|number| !number.is_nan())
    };
    let in_milliseconds = || Some(number(header(response, "retry-after-ms")?)? / 1000.0);
    let in_seconds = || number(header(response, "retry-after")?);
    let until_date = || {
        let date = time::parse_as_javascript(header(response, "retry-after")?)?;
        Some((date as f64 - now_ms) / 1000.0)
    };
    let seconds = in_milliseconds()
        .or_else(in_seconds)
        .or_else(until_date)
        .or_else(|| number(retry_delay(response)?.strip_suffix('s')?))?;
    Some(Duration::from_secs_f64(
        seconds.clamp(0.0, LONGEST_PAUSE.as_secs_f64()),
    ))
}

/// Gemini says it in the error's details, as `"retryDelay": "1.5s"`.
fn retry_delay(response: &Response) -> Option<String> {
    let body = Value::from_json(std::str::from_utf8(response.body()).ok()?).ok()?;
    let error = body.items().first().unwrap_or(&body).get("error");
    let mut details = error.get("details").items().iter();
    details.find_map(|detail| detail.get("retryDelay").as_str().map(str::to_owned))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pause_ms(headers: &[(&str, &str)], body: &str) -> Option<u128> {
        let mut response = ureq::http::Response::builder();
        for (name, value) in headers {
            response = response.header(*name, *value);
        }
        let now = time::parse("2025-01-01T00:00:00Z").unwrap() as f64;
        asked_pause(&response.body(body.into()).unwrap(), now).map(|pause| pause.as_millis())
    }

    #[test]
    fn each_way_to_ask_for_a_pause_is_understood() {
        assert_eq!(pause_ms(&[("retry-after", "1.5")], ""), Some(1500));
        assert_eq!(
            pause_ms(&[("retry-after", "9"), ("retry-after-ms", "250")], ""),
            Some(250)
        );
        assert_eq!(
            pause_ms(&[("retry-after", "Wed, 01 Jan 2025 00:00:07 GMT")], ""),
            Some(7000)
        );
        let gemini = r#"{"error":{"details":[{"reason":"quota"},{"retryDelay":"2.25s"}]}}"#;
        assert_eq!(pause_ms(&[], gemini), Some(2250));
    }

    #[test]
    fn an_absurd_pause_is_bounded_or_ignored() {
        assert_eq!(pause_ms(&[("retry-after", "1e99")], ""), Some(60_000));
        assert_eq!(pause_ms(&[("retry-after", "-3")], ""), Some(0));
        assert_eq!(pause_ms(&[("retry-after", "NaN")], ""), None);
    }
}
