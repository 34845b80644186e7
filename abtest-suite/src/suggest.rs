//! "Did you mean" for names.

/// Names that a message lists before it gives up and counts the rest.
const LISTED: usize = 12;
/// Nobody misspells a name this long, and comparing takes quadratic time.
const LONGEST: usize = 200;

/// The candidate that `name` most likely misspells.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > LONGEST {
        return None;
    }
    let name = name.to_lowercase();
    let allowed = (name.chars().count() / 3).clamp(1, 3);
    let distance = |candidate: &str| strsim::osa_distance(&name, &candidate.to_lowercase());
    candidates
        .into_iter()
        // A quick test before the slow one. A character has up to four bytes.
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed * 4)
        .map(|candidate| (distance(candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// The candidate that `name` spells with two letters swapped, or in another letter case.
///
/// This is for names that are often alike by design, as `npm` and `npx` or `a.txt` and `b.txt` are.
pub fn jumbled<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let letters = |text: &str| {
        let mut letters: Vec<char> = text.to_lowercase().chars().collect();
        letters.sort_unstable();
        letters
    };
    let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
    candidates.into_iter().find(|candidate| {
        *candidate != name
            && name.len() <= LONGEST
            && letters(candidate) == letters(name)
            && digits(candidate) == digits(name)
            && strsim::osa_distance(&candidate.to_lowercase(), &name.to_lowercase()) <= 1
    })
}

/// A help line for an unknown `name`: the near miss, else the names that exist.
pub fn help<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let candidates: Vec<&str> = candidates.into_iter().collect();
    if let Some(near) = closest(name, candidates.iter().copied()) {
        return format!("did you mean `{near}`?");
    }
    match candidates.len() {
        0 => "none is defined".to_owned(),
        count if count > LISTED * 2 => {
            let listed = candidates[..LISTED].join(", ");
            format!("expected one of: {listed}, and {} more", count - LISTED)
        }
        _ => format!("expected one of: {}", candidates.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_miss_is_named_and_a_far_one_gets_the_list() {
        assert_eq!(
            help("expext", ["event", "expect"]),
            "did you mean `expect`?"
        );
        assert_eq!(help("grete", ["greet"]), "did you mean `greet`?");
        assert_eq!(
            help("zebra", ["event", "expect"]),
            "expected one of: event, expect"
        );
    }
}
