//! The environment variables that lead a program to its mocks, and away from real vendors.

use abtest_suite::mocks::KEY_VARIABLES;

/// The server's address, for every test that has one.
pub const URL_VARIABLE: &str = "ABTEST_MOCK_URL";
pub(super) const DUMMY_KEY: &str = "abtest-dummy-key";
const LOOPBACK: &str = "127.0.0.1,localhost";

/// A variable to set, or with no value, to unset.
pub struct Variable {
    pub name: &'static str,
    pub value: Option<String>,
}

impl Variable {
    fn set(name: &'static str, value: impl Into<String>) -> Self {
        Self {
            name,
            value: Some(value.into()),
        }
    }
}

pub(super) fn addresses(url: &str, has_model: bool) -> Vec<Variable> {
    let mut variables = vec![Variable::set(URL_VARIABLE, url)];
    if has_model {
        variables.extend([
            Variable::set("OPENAI_BASE_URL", format!("{url}/v1")),
            Variable::set("ANTHROPIC_BASE_URL", url),
            Variable::set("GOOGLE_GEMINI_BASE_URL", url),
        ]);
    }
    variables
}

/// A client that ignores the addresses must have nothing to pay with.
pub(super) fn keys(dummy: &str) -> Vec<Variable> {
    let mut variables = Vec::from(KEY_VARIABLES.map(|name| Variable::set(name, dummy)));
    variables.push(Variable {
        name: "ANTHROPIC_AUTH_TOKEN",
        value: None,
    });
    variables
}

/// Both spellings of `NO_PROXY`, with loopback added to what `current` gives for them.
pub(super) fn proxy_exceptions(current: &dyn Fn(&str) -> Option<String>) -> Vec<Variable> {
    let extended = |name, other_spelling| {
        let hosts = current(name).or_else(|| current(other_spelling));
        let hosts = match hosts.as_deref().unwrap_or_default() {
            "" => LOOPBACK.to_owned(),
            // The star means "all" only where it stands alone.
            all if all == "*" || all.ends_with(LOOPBACK) => all.to_owned(),
            others => format!("{others},{LOOPBACK}"),
        };
        Variable::set(name, hosts)
    };
    vec![
        extended("NO_PROXY", "no_proxy"),
        extended("no_proxy", "NO_PROXY"),
    ]
}
