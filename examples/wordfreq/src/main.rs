//! Counts the words of a file, or of its input.

use std::collections::BTreeMap;
use std::process::ExitCode;
use std::{env, fs, io};

fn main() -> ExitCode {
    let (flags, files): (Vec<String>, Vec<String>) =
        env::args().skip(1).partition(|arg| arg == "--json");
    let text = match files
        .first()
        .map_or_else(|| io::read_to_string(io::stdin()), fs::read_to_string)
    {
        Ok(text) => text.to_lowercase(),
        Err(error) => {
            eprintln!(
                "wordfreq: cannot read {}: {error}",
                files.first().map_or("the input", String::as_str)
            );
            return ExitCode::from(2);
        }
    };
    let mut counts = BTreeMap::new();
    for word in text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
    {
        *counts.entry(word).or_insert(0) += 1;
    }
    if flags.is_empty() {
        counts
            .iter()
            .for_each(|(word, count)| println!("{count} {word}"));
    } else {
        let fields: Vec<String> = counts
            .iter()
            .map(|(word, count)| format!("\"{word}\": {count}"))
            .collect();
        println!("{{{}}}", fields.join(", "));
    }
    ExitCode::SUCCESS
}
