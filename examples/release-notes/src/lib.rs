//! The part of a release that needs no agent.

/// The version after `current`, by the kinds of change since. `None` if `current` is no version.
pub fn next_version(current: &str, changes: &[&str]) -> Option<String> {
    let numbers: Vec<u32> = current
        .split('.')
        .map(|part| part.parse().ok())
        .collect::<Option<_>>()?;
    let [major, minor, patch] = numbers[..] else {
        return None;
    };
    Some(
        match changes.iter().any(|change| change.starts_with("feat")) {
            true => format!("{major}.{}.0", minor + 1),
            false => format!("{major}.{minor}.{}", patch + 1),
        },
    )
}
