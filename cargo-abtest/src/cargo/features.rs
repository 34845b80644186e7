//! Works out which of a package's features are on, without a build.

use std::collections::BTreeMap;

use abtest_suite::suggest;
use cargo_metadata::Dependency;

use super::flags::CargoFlags;
use super::workspace::Package;
use crate::error::Error;

/// Each feature of the package, and whether `cargo test` would turn it on with these flags.
pub fn features(package: &Package, flags: &CargoFlags) -> Result<BTreeMap<String, bool>, Error> {
    refuse_unknown(package, flags)?;
    let mut asked = requested(package.manifest(), flags);
    if !flags.no_default_features {
        asked.push("default");
    }
    for dependency in dependencies_on(package, flags) {
        asked.extend(dependency.features.iter().map(String::as_str));
        if dependency.uses_default_features {
            asked.push("default");
        }
    }
    let shared = package.as_the_macro_sees_it();
    let enabled = shared.features_enabled_by(asked);
    let state = |name: &str| {
        (
            name.to_owned(),
            flags.all_features || enabled.contains(name),
        )
    };
    Ok(shared.features().map(state).collect())
}

/// Those of `--features` that mean something to this package, as Cargo takes them for it alone.
pub(super) fn requested<'a>(
    manifest: &cargo_metadata::Package,
    flags: &'a CargoFlags,
) -> Vec<&'a str> {
    let has_dependency = |name: &str| {
        let mut dependencies = manifest.dependencies.iter();
        dependencies.any(|it| it.rename.as_deref().unwrap_or(&it.name) == name)
    };
    let for_this_package = |feature: &'a str| match feature.split_once('/') {
        Some((package, own)) if *manifest.name == package => Some(own),
        Some((dependency, _)) => has_dependency(dependency).then_some(feature),
        None => manifest.features.contains_key(feature).then_some(feature),
    };
    flags.features().filter_map(for_this_package).collect()
}

/// The dependencies on the package that are built with its tests. It may have one on itself.
fn dependencies_on<'a>(package: &'a Package, flags: &CargoFlags) -> Vec<&'a Dependency> {
    let members = package.members().iter();
    members
        .filter(|member| flags.workspace || *member.name == package.name)
        .flat_map(|member| &member.dependencies)
        .filter(|dependency| dependency.name == package.name && dependency.path.is_some())
        .filter(|dependency| !dependency.optional)
        .collect()
}

/// A misspelt feature must not leave the run as it would have been without it.
fn refuse_unknown(package: &Package, flags: &CargoFlags) -> Result<(), Error> {
    let members = package.members();
    for feature in flags.features() {
        let name = feature.rsplit('/').next().unwrap_or(feature);
        let is_taken_by = |member: &cargo_metadata::Package| {
            let requested = requested(member, flags);
            let is_of_dependency = feature != name && requested.contains(&feature);
            is_of_dependency || (requested.contains(&name) && member.features.contains_key(name))
        };
        if !members.iter().any(is_taken_by) {
            let known = members.iter().flat_map(|member| member.features.keys());
            let help = suggest::help(name, known.map(String::as_str));
            return Err(Error::Usage(format!("unknown feature `{feature}`: {help}")));
        }
    }
    Ok(())
}
