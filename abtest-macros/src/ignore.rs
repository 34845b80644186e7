//! Turns `skip` and `requires` into `#[ignore]`, since libtest cannot skip a test that has started.

use std::collections::BTreeMap;

use abtest_suite::Case;
use abtest_suite::requires::{Available, Requirement, RequirementKind};

use crate::package::Package;

/// Decides which of a suite's tests are ignored.
pub(crate) struct Ignorer<'a> {
    package: &'a Package,
    /// Only the compiler knows which are on, so here only their names count.
    features: BTreeMap<String, bool>,
    /// The file to touch for a rebuild.
    caller: String,
    /// The programs that some test was ignored for.
    pub missing_programs: Vec<Requirement>,
}

impl<'a> Ignorer<'a> {
    pub fn new(package: &'a Package, caller: String) -> Self {
        let features = package.features.iter().map(|name| (name.clone(), true));
        Self {
            package,
            features: features.collect(),
            caller,
            missing_programs: Vec::new(),
        }
    }

    /// The attributes of each of the case's tests. Of several, at most one takes effect.
    pub fn attributes(&mut self, case: &Case) -> String {
        if let Some(reason) = &case.skip {
            return format!("#[ignore = {reason:?}]");
        }
        if case.requires.is_empty() {
            return String::new();
        }
        let binaries = self.package.workspace.binaries();
        let available = Available {
            features: &self.features,
            binaries: binaries.map(|(_, binary)| binary.name.as_str()).collect(),
            path: std::env::var_os("PATH").unwrap_or_default(),
            root: self.package.root(),
        };
        if case
            .requires
            .iter()
            .any(|entry| available.is_unknown(entry))
        {
            // It runs, and fails with the line of the misspelt name.
            return String::new();
        }

        let mut attributes = String::new();
        let mut earlier = String::new();
        for requirement in &case.requires {
            let mut reason = requirement.to_string();
            let condition = match requirement.kind {
                RequirementKind::System => format!("target_os = {:?}", requirement.target_os()),
                RequirementKind::Feature if available.has(requirement) => {
                    format!("feature = {:?}", requirement.name)
                }
                RequirementKind::Feature => "any()".to_owned(),
                RequirementKind::Program if available.has(requirement) => continue,
                RequirementKind::Program => {
                    reason += &format!("; once it is installed, `touch {}`", self.caller);
                    self.missing_programs.push(requirement.clone());
                    "any()".to_owned()
                }
            };
            attributes +=
                &format!("#[cfg_attr(all({earlier} not({condition})), ignore = {reason:?})]");
            earlier += &format!("{condition},");
        }
        attributes
    }
}
