//! Finds the files of a tree, among a spec's inline `files` or on disk.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::Span;
use crate::fault::Fault;
use crate::loader::Loader;
use crate::source::normalize;
use crate::yaml::Node;

/// What a tree's file is called in its folder.
const TREE_FILES: [&str; 6] = [
    "TREE.yaml",
    "main.yaml",
    "main.json",
    "TREE.yml",
    "main.yml",
    "TREE.json",
];
/// Where the folder of a slug may be, in the spec's folder and in each one above it.
const SLUG_FOLDERS: [&str; 5] = [
    "",
    "trees",
    ".abtree/trees",
    "node_modules/@abtree",
    "node_modules",
];

/// A spec's `files`, whose paths are relative. A path on disk is absolute.
#[derive(Default)]
pub(in crate::tree) struct InlineFiles {
    pub texts: IndexMap<PathBuf, Node>,
    pub read_as_trees: FxHashSet<PathBuf>,
}

impl InlineFiles {
    fn has(&self, path: &Path) -> bool {
        if path.is_absolute() {
            path.is_file()
        } else {
            self.texts.contains_key(path)
        }
    }

    /// Parses the inline file at `path`, or else the one on disk.
    pub(super) fn read(
        &mut self,
        loader: &mut Loader<'_>,
        path: &Path,
        named_at: Span,
    ) -> Option<Node> {
        let Some(text) = self.texts.get(path) else {
            return loader.read_yaml(path, Some(named_at));
        };
        self.read_as_trees.insert(path.to_owned());
        loader.parse_embedded(text)
    }
}

/// The file that a spec's `tree` names, by path or by slug.
pub(super) fn tree(loader: &mut Loader<'_>, inline: &InlineFiles, name: &Node) -> Option<PathBuf> {
    let text = name.text()?;
    if text.contains("://") {
        return loader.remote(text, name.at);
    }
    let folder = loader.beside(name.at, ".");
    let slug = text.strip_prefix("@abtree/").unwrap_or(text);
    let found = file_or_folder(normalize(Path::new(text)))
        .chain(
            folder
                .ancestors()
                .take(2)
                .map(|near| normalize(&near.join(text))),
        )
        .chain(slug_files(&folder, text))
        .chain([normalize(&loader.options.root.join(text))])
        .chain(tree_files(slug.into()))
        .chain(slug_files(&folder, slug))
        .find(|path| inline.has(path));
    if found.is_none() {
        loader
            .error(name.at, format!("cannot find the tree `{text}`"))
            .help(
                "give a path from the spec's folder or the project's root, \
             or the name of a folder that holds TREE.yaml, main.yaml or main.json",
            );
    }
    found
}

/// Where the tree called `slug` may be, for a spec in `folder`.
fn slug_files(folder: &Path, slug: &str) -> impl Iterator<Item = PathBuf> {
    let own = folder
        .ancestors()
        .take(2)
        .filter(move |near| near.ends_with(slug));
    let above = folder
        .ancestors()
        .flat_map(move |above| SLUG_FOLDERS.map(|slugs| normalize(&above.join(slugs).join(slug))));
    own.map(Path::to_owned).chain(above).flat_map(tree_files)
}

/// The file that a `$ref` in the file at `from` names.
pub(super) fn reference(
    loader: &Loader<'_>,
    inline: &InlineFiles,
    from: &Path,
    name: &str,
    at: Span,
) -> Result<PathBuf, Fault> {
    let root = &loader.options.root;
    if name.contains("://") {
        let mapped = loader.options.remotes.get(name).ok_or_else(|| {
            Fault::error(at, format!("`{name}` is not a local file, and tests run offline")).with_help(format!(
                "map it to a file with `--remote {name}=PATH`, or under [package.metadata.abtest.remotes] in Cargo.toml"
            ))
        })?;
        return Ok(root.join(mapped));
    }
    let beside = normalize(&from.with_file_name(name));
    // An inline file stands in the spec's folder.
    let on_disk = loader.beside(at, ".").join(&beside);
    let from_on_disk = loader.beside(at, ".").join(from);
    let packages = from_on_disk
        .ancestors()
        .skip(1)
        .map(|above| above.join("node_modules").join(name));
    let mut candidates = [beside, on_disk.clone()]
        .into_iter()
        .chain(packages)
        .chain([root.join(name)])
        .flat_map(|path| file_or_folder(normalize(&path)));
    candidates.find(|path| inline.has(path)).ok_or_else(|| {
        let shown = loader.shown(&on_disk).display();
        Fault::error(at, format!("cannot read `{shown}`: there is no such file"))
    })
}

/// `path` itself, then the tree files in a folder of that name.
fn file_or_folder(path: PathBuf) -> impl Iterator<Item = PathBuf> {
    [path.clone()].into_iter().chain(tree_files(path))
}

fn tree_files(folder: PathBuf) -> [PathBuf; TREE_FILES.len()] {
    TREE_FILES.map(|name| folder.join(name))
}
