//! The reader of workflow suites.

use serde::{Deserialize, Serialize};

use crate::loader::Loader;
use crate::suite::Parts;
use crate::yaml::Node;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Suite {}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Case {}

pub(crate) fn read(loader: &mut Loader<'_>, document: &Node) -> Option<Parts> {
    loader.error(document.at, "workflow suites are not built yet");
    None
}
