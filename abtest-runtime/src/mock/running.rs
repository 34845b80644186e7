//! All the mocks of one test, from before its first hook until after its last.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use abtest_suite::mocks::Mocks;

use super::http_mock::HttpMock;
use super::journal::Journal;
use super::listener::Listener;
use super::log::CallLog;
use super::model_mock::ModelMock;
use super::question::PromptMatcher;
use super::recorded::Cassette;
use super::server::Server;
use super::stubs::Stubs;
use super::variables::{self, DUMMY_KEY, Variable};
use crate::outcome::{Check, Message};

/// A test's server and stubs, each there only if it is needed. Dropping this ends them.
#[derive(Default)]
pub(crate) struct RunningMocks {
    journal: Arc<Journal>,
    server: Option<OpenServer>,
    stubs: Option<Stubs>,
}

/// A test's server, while it listens.
struct OpenServer {
    providers: Arc<Server>,
    listener: Listener,
    dummy_key: String,
}

/// What the `model` provider needs, in a test that has one.
pub(crate) struct ModelSetup {
    pub cassette: Option<Arc<Cassette>>,
    pub prompt_matcher: Box<PromptMatcher>,
}

/// What the mocks saw.
pub(crate) struct MockReport {
    pub log: CallLog,
    /// The requests that went wrong, in order.
    pub failures: Vec<Message>,
    /// Whether the rules were used up.
    pub checks: Vec<Check>,
}

impl RunningMocks {
    /// Starts the server, which has no rules until [`RunningMocks::set_rules`].
    pub fn start_server(&mut self, model: Option<ModelSetup>) -> io::Result<()> {
        let journal = || Arc::clone(&self.journal);
        let cassette = model.as_ref().and_then(|model| model.cassette.as_deref());
        let dummy_key = cassette.and_then(Cassette::key).unwrap_or(DUMMY_KEY);
        let dummy_key = dummy_key.to_owned();
        let providers = Arc::new(Server {
            model: model.map(|own| ModelMock::new(own.cassette, own.prompt_matcher, journal())),
            http: HttpMock::new(journal()),
            journal: journal(),
        });
        self.server = Some(OpenServer {
            listener: Listener::start(Arc::clone(&providers), journal())?,
            providers,
            dummy_key,
        });
        Ok(())
    }

    pub fn port(&self) -> Option<u16> {
        Some(self.server.as_ref()?.listener.port())
    }

    /// Gives the server its rules. A rule keeps its count of uses if it is given again.
    pub fn set_rules(&self, mocks: &Mocks) {
        let Some(server) = &self.server else {
            return;
        };
        server.providers.http.set_rules(mocks.http_rules());
        if let Some(model) = &server.providers.model {
            model.set_rules(mocks.model_rules());
        }
    }

    /// Writes a stub for each of `programs`, and gives the folder to put first on `PATH`.
    pub fn install_stubs<'a>(
        &mut self,
        programs: impl IntoIterator<Item = &'a str>,
        mocks: &Mocks,
    ) -> io::Result<PathBuf> {
        let stubs = Stubs::install(programs, &mocks.command, &self.journal)?;
        Ok(self.stubs.insert(stubs).programs_folder())
    }

    /// Where the server is.
    pub fn address_variables(&self) -> Vec<Variable> {
        let Some(server) = &self.server else {
            return Vec::new();
        };
        let url = format!("http://127.0.0.1:{}", server.listener.port());
        variables::addresses(&url, server.providers.model.is_some())
    }

    /// Dummies in place of the vendors' keys.
    pub fn key_variables(&self) -> Vec<Variable> {
        match &self.server {
            Some(server) => variables::keys(&server.dummy_key),
            None => Vec::new(),
        }
    }

    /// What keeps requests to the server away from a proxy. `current` looks up a variable.
    pub fn proxy_variables(&self, current: &dyn Fn(&str) -> Option<String>) -> Vec<Variable> {
        match &self.server {
            Some(_) => variables::proxy_exceptions(current),
            None => Vec::new(),
        }
    }

    /// Ends the server and the stubs, once all that was sent to them is read.
    pub fn finish(self) -> MockReport {
        let mut checks = Vec::new();
        if let Some(server) = self.server {
            drop(server.listener);
            let model = server.providers.model.as_ref();
            checks.extend(model.and_then(ModelMock::check_all_used));
            checks.extend(server.providers.http.check_all_used());
        }
        checks.extend(self.stubs.and_then(Stubs::finish));
        MockReport {
            log: self.journal.take_log(),
            failures: self.journal.take_failures(),
            checks,
        }
    }
}
