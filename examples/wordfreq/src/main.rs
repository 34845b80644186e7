//! Counts the words of a file, or of its input.

use std::collections::BTreeMap;
use std::process::ExitCode;
use std::{env, fs, io};

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let wants_json = arguments.iter().any(|argument| argument == "--json");
    let file = arguments.iter().find(|argument| *argument != "--json");
    let read = match file {
        Some(path) => fs::read_to_string(path),
        None => io::read_to_string(io::stdin()),
    };
    let text = match read {
        Ok(text) => text.to_lowercase(),
        Err(error) => {
            let name = file.map_or("the input", String::as_str);
            eprintln!("wordfreq: cannot read {name}: {error}");
            return ExitCode::from(2);
        }
    };
    let counts = count_words(&text);
    if wants_json {
        print_json(&counts);
    } else {
        for (word, count) in counts {
            println!("{count} {word}");
        }
    }
    ExitCode::SUCCESS
}

fn count_words(text: &str) -> BTreeMap<&str, usize> {
    let mut counts = BTreeMap::new();
    for word in text.split(|c: char| !c.is_alphanumeric()) {
        if !word.is_empty() {
            *counts.entry(word).or_default() += 1;
        }
    }
    counts
}

fn print_json(counts: &BTreeMap<&str, usize>) {
    let fields: Vec<String> = counts
        .iter()
        .map(|(word, count)| format!("\"{word}\": {count}"))
        .collect();
    println!("{{{}}}", fields.join(", "));
}
