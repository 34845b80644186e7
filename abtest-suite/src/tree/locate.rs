//! Finds the file of a tree, among a spec's inline `files` or on disk.

use std::path::{Path, PathBuf};

use crate::loader::Loader;
use crate::source::normalize;
use crate::yaml::Node;

const TREE_FILES: [&str; 3] = ["TREE.yaml", "main.yaml", "main.json"];
const SLUG_FOLDERS: [&str; 4] = ["", "trees", ".abtree/trees", "node_modules/@abtree"];

/// A path among the inline files is relative; one on disk is absolute.
pub(super) struct Files<'f>(pub &'f [(PathBuf, Node)]);

impl Files<'_> {
    fn inline(&self, path: &Path) -> Option<&Node> {
        self.0
            .iter()
            .find(|(own, _)| own == path)
            .map(|(_, text)| text)
    }

    pub fn read(&self, loader: &mut Loader<'_>, path: &Path, named_at: &Node) -> Option<Node> {
        match self.inline(path) {
            Some(text) => loader.parse_embedded(text),
            None => loader.read_yaml(path, Some(named_at.at)),
        }
    }

    /// The file that a spec's `tree` names, by path or by slug.
    pub fn tree(&self, loader: &mut Loader<'_>, name: &Node) -> Option<PathBuf> {
        let text = name.text()?;
        if text.contains("://") {
            return loader.remote(text, name.at);
        }
        let folder = loader.beside(name.at, ".");
        let near = || folder.ancestors().take(2);
        let inline = [normalize(Path::new(text))]
            .into_iter()
            .chain(tree_files(normalize(Path::new(text))));
        let as_path = near().map(|folder| normalize(&folder.join(text)));
        let own = near()
            .filter(|folder| folder.ends_with(text))
            .map(Path::to_owned);
        let above = folder
            .ancestors()
            .flat_map(|folder| SLUG_FOLDERS.map(|slugs| normalize(&folder.join(slugs).join(text))));
        let on_disk = as_path.chain(own.chain(above).flat_map(tree_files));
        let found = inline
            .filter(|path| self.inline(path).is_some())
            .chain(on_disk.filter(|path| path.is_file()))
            .next();
        if found.is_none() {
            loader
                .error(name.at, format!("cannot find the tree `{text}`"))
                .help(format!(
                    "give a path from the spec's folder, or the name of a folder that holds {}",
                    TREE_FILES.join(" or ")
                ));
        }
        found
    }

    /// The file that a `$ref` in the file at `from` names.
    pub fn reference(
        &self,
        loader: &mut Loader<'_>,
        from: &Path,
        text: &str,
        node: &Node,
    ) -> Option<PathBuf> {
        if text.contains("://") {
            return loader.remote(text, node.at);
        }
        let beside = normalize(&from.with_file_name(text));
        let packaged = from
            .ancestors()
            .skip(1)
            .map(|folder| folder.join("node_modules").join(text));
        Some(match self.inline(&beside) {
            Some(_) => beside,
            None if from.is_relative() => loader.beside(node.at, &beside.to_string_lossy()),
            None if beside.exists() => beside,
            None => packaged
                .into_iter()
                .find(|path| path.is_file())
                .unwrap_or(beside),
        })
    }
}

fn tree_files(folder: PathBuf) -> [PathBuf; 3] {
    TREE_FILES.map(|name| folder.join(name))
}
