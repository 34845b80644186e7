//! The scratch folder that holds a fixture's `fs_overlay`.

use std::cell::OnceCell;
use std::path::Path;
use std::rc::Rc;

use crate::host::scratch::Scratch;
use crate::workflow::masks::Masks;

/// Where a case's commands run and `readfile` looks first, once a fixture has put a file there.
#[derive(Default)]
pub(in crate::workflow) struct Overlay {
    scratch: OnceCell<Result<Rc<Scratch>, String>>,
}

impl Overlay {
    /// `None` if the case has no overlay. An error must not be taken for that, or commands that
    /// were meant for scratch files would run among the user's.
    pub fn folder(&self) -> Result<Option<&Path>, String> {
        match self.scratch.get() {
            None => Ok(None),
            Some(Ok(scratch)) => Ok(Some(scratch.path())),
            Some(Err(error)) => Err(format!("the overlay has no folder: {error}")),
        }
    }

    /// Adds a file. The folder is made with the first.
    pub fn write(&self, path: &Path, content: &str, masks: &Masks) -> Result<(), String> {
        let create = || {
            Scratch::new()
                .map(Rc::new)
                .map_err(|error| error.to_string())
        };
        let scratch = self.scratch.get_or_init(create).clone()?;
        masks.add_scratch(&scratch);
        scratch
            .write(path, content)
            .map_err(|error| error.to_string())
    }
}
