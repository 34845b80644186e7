//! `coat-bot [--notify] QUESTION` prints the agent's answer, and may show it on the desktop too.

use std::env;
use std::error::Error;
use std::process::{Command, ExitCode};

use coat_bot::Agent;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("coat-bot: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let (question, notify) = match arguments.as_slice() {
        [question] => (question, false),
        [flag, question] if flag == "--notify" => (question, true),
        _ => return Err("usage: coat-bot [--notify] QUESTION".into()),
    };
    let agent = Agent::from_env(|name| env::var(name).ok())?;
    let answer = agent.answer(question)?;
    println!("{answer}");
    if notify {
        Command::new("notify-send").args(["--", &answer]).status()?;
    }
    Ok(())
}
