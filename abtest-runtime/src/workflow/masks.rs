//! What a case has met that must not be shown or stored as it is.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use crate::host::scratch::Scratch;
use crate::host::secrets::Secrets;

/// The secrets that a case has read, and its scratch folder, whose path differs in every run.
#[derive(Default)]
pub(super) struct Masks {
    secrets: RefCell<Secrets>,
    scratch: OnceCell<Rc<Scratch>>,
}

impl Masks {
    pub fn add_secret(&self, value: &str) {
        self.secrets.borrow_mut().add(value);
    }

    pub fn add_scratch(&self, scratch: &Rc<Scratch>) {
        self.scratch.get_or_init(|| Rc::clone(scratch));
    }

    pub fn secrets(&self) -> Secrets {
        self.secrets.borrow().clone()
    }

    pub fn mask_scratch(&self, text: &mut String) {
        if let Some(scratch) = self.scratch.get() {
            scratch.mask(text);
        }
    }
}
