//! The path and the query of a request.

use abtest_suite::{Map, Value};

/// What follows the method on a request's first line.
#[derive(Clone, Debug)]
pub struct Target {
    /// The path and the query, as they were sent.
    pub raw: String,
    /// Decoded.
    pub path: String,
    /// Decoded, in the order in which they were sent.
    pub query: Vec<(String, String)>,
}

impl Target {
    pub fn parse(text: &str) -> Self {
        let raw = without_origin(text);
        let (path, query) = raw.split_once('?').unwrap_or((raw, ""));
        let decode = |text: &str| percent_decoded(&text.replace('+', " "));
        let parameter = |pair: &str| {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            (decode(name), decode(value))
        };
        let pairs = query.split('&').filter(|pair| !pair.is_empty());
        Self {
            raw: raw.to_owned(),
            path: percent_decoded(path),
            query: pairs.map(parameter).collect(),
        }
    }

    pub fn parameter(&self, name: &str) -> Option<&str> {
        let (_, value) = self.query.iter().find(|(own, _)| own == name)?;
        Some(value)
    }

    /// The query as a map, in which a parameter that came more than once is a list.
    pub fn query_map(&self) -> Value {
        let mut map = Map::default();
        for (name, value) in &self.query {
            let value = Value::from(value.as_str());
            let slot = map.entry(name.as_str().into()).or_default();
            match slot {
                Value::Undefined => *slot = value,
                Value::List(_) => slot.make_list().push(value),
                first => *first = vec![first.clone(), value].into(),
            }
        }
        map.into()
    }
}

/// A client that takes the server for a proxy sends a whole URL.
fn without_origin(target: &str) -> &str {
    match target.strip_prefix("http://") {
        Some(rest) => rest.find('/').map_or("/", |start| &rest[start..]),
        None => target,
    }
}

/// `text` with each `%XX` as the byte that it stands for. Any other `%` stays.
pub fn percent_decoded(text: &str) -> String {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = text.as_bytes();
    while let [first, after_first @ ..] = rest {
        if let [b'%', high, low, after_escape @ ..] = rest
            && let (Some(high), Some(low)) = (digit(*high), digit(*low))
        {
            bytes.push((high * 16 + low) as u8);
            rest = after_escape;
        } else {
            bytes.push(*first);
            rest = after_first;
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_path_and_the_query_are_decoded() {
        let target = Target::parse("http://host/a%20b+c?q=x+y%26&tag=1&tag=2&tag=3&bare&odd=%zz%");
        assert_eq!(target.path, "/a b+c");
        assert_eq!(
            target.query_map().to_json(),
            r#"{"q":"x y&","tag":["1","2","3"],"bare":"","odd":"%zz%"}"#
        );
    }
}
