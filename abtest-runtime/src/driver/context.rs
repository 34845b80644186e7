//! The suite that is being run, and where it lies.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use abtest_suite::{Header, Location, Span, source};

use super::RunOptions;
use crate::host::secrets::Secrets;
use crate::outcome::{Message, Outcome};

/// What a format's driver is given with every call.
pub(crate) struct Context {
    pub header: Header,
    pub options: RunOptions,
    /// The lines of each file, read when a message first points into it.
    sources: Vec<OnceLock<Vec<String>>>,
}

impl Context {
    pub fn new(header: Header, options: RunOptions) -> Self {
        let sources = header.files.iter().map(|_| OnceLock::new()).collect();
        Self {
            header,
            options,
            sources,
        }
    }

    /// Looks up where the outcome's messages point, and masks all that it shows, those lines too.
    pub fn mask(&self, outcome: &mut Outcome, secrets: &Secrets) {
        for message in outcome.messages_mut() {
            self.resolve(message);
        }
        if !secrets.is_empty() {
            outcome.edit_text(&|text| secrets.mask(text));
        }
    }

    /// Fills in a message's location from its span.
    pub fn resolve(&self, message: &mut Message) {
        if message.location.is_none() {
            message.location = message.at.and_then(|at| self.locate(at)).map(Box::new);
        }
    }

    fn locate(&self, at: Span) -> Option<Location> {
        let file = self.header.files.get(at.file as usize)?;
        let lines = self.sources.get(at.file as usize)?.get_or_init(|| {
            let text = source::read_text(&self.options.root.join(file)).unwrap_or_default();
            text.lines().map(str::to_owned).collect()
        });
        let line = lines.get(at.line.saturating_sub(1) as usize);
        Some(Location::new(file, at, line.map(String::as_str)))
    }

    /// The suite's own file, as an absolute path.
    pub fn suite_path(&self) -> PathBuf {
        self.options.root.join(self.header.file())
    }

    /// Takes the project's place on this machine out of text that is to be stored.
    pub fn mask_root(&self, text: &mut String) {
        if self.options.root.parent().is_some() {
            *text = text.replace(&*self.options.root.to_string_lossy(), "[root]");
        }
    }

    /// The command that records for this suite.
    pub fn record_command(&self) -> String {
        let file = self.header.file().to_string_lossy();
        format!("cargo abtest record {}", crate::text::shell_quote(&file))
    }

    pub fn suite_folder(&self) -> PathBuf {
        self.suite_path()
            .parent()
            .map_or_else(|| self.options.root.clone(), Path::to_owned)
    }
}
