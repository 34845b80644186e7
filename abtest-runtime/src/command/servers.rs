//! What hooks leave running, and what that has printed.

use crate::host::process::{self, Finished, Group};
use crate::outcome::Section;

/// The processes of the hooks of one test, or of one suite. Dropping this ends them.
#[derive(Default)]
pub(super) struct Servers(Vec<Server>);

/// All that one hook left running.
struct Server {
    hook: String,
    group: Group,
    /// What came before the hook had ended, which may be a server's last words.
    early_output: Vec<u8>,
}

impl Servers {
    /// Keeps alive what the hook that is called `hook` has left running.
    pub fn adopt(&mut self, hook: &str, finished: &mut Finished, has_started_job: bool) {
        let Some(group) = finished.survivors.take() else {
            return;
        };
        let mut early_output = Vec::new();
        if has_started_job && finished.succeeded() {
            early_output = [finished.stdout.as_slice(), &finished.stderr].concat();
            process::keep_end(&mut early_output);
        }
        self.0.push(Server {
            hook: hook.to_owned(),
            group,
            early_output,
        });
    }

    /// A section for each hook whose servers have printed something.
    pub fn sections(&self) -> Vec<Section> {
        let mut sections = Vec::new();
        for server in &self.0 {
            let output = [server.early_output.clone(), server.group.output()].concat();
            if !output.is_empty() {
                let title = format!("output of what `{}` started", server.hook);
                sections.push(Section::text(title, process::text(&output)));
            }
        }
        sections
    }
}
