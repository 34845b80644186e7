//! Mocks with real clients, and the recording of a program's calls. The vendor is a server of the
//! test's own, on loopback.

mod clients;
mod recording;
mod traffic;

use std::process::Command;

use crate::judge::server::Server;
use crate::support::{Folder, Output, output, repository};

const REAL_KEY: &str = "sk-the-hosts-real-key";

/// The command, with `request`, `post` and `ask` on its `PATH`.
fn abtest(folder: &Folder, args: &[&str]) -> Command {
    let mut command = folder.command(args);
    command.env("PATH", path_with_clients());
    command
}

fn path_with_clients() -> String {
    let clients = repository().join("tests/clients");
    format!("{}:{}", clients.display(), std::env::var("PATH").unwrap())
}

/// Makes `vendor` the host's vendor of every model.
fn use_vendor<'c>(command: &'c mut Command, vendor: &Server) -> &'c mut Command {
    for name in ["OPENAI_API_KEY", "ANTHROPIC_API_KEY", "GEMINI_API_KEY"] {
        command.env(name, REAL_KEY);
    }
    command
        .env("OPENAI_BASE_URL", format!("{}/v1", vendor.url))
        .env("ANTHROPIC_BASE_URL", &vendor.url)
        .env("GOOGLE_GEMINI_BASE_URL", &vendor.url)
}

fn record(folder: &Folder, vendor: &Server, flags: &[&str]) -> Output {
    let mut command = abtest(folder, &["record"]);
    output(use_vendor(command.args(flags), vendor))
}

fn replay(folder: &Folder) -> Output {
    output(&mut abtest(folder, &[]))
}
