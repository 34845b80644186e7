//! Follows `$ref`, which may stand for any value in a tree's files.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::locate::{self, InlineFiles};
use crate::fault::Fault;
use crate::loader::Loader;
use crate::path::ValuePath;
use crate::yaml::{Entry, Node};
use crate::{Lint, Span, limits};

/// What one copied value costs, beside its text.
const VALUE_BYTES: usize = 32;

/// Tells one map or list from another. A span cannot, since inline files may share a line.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Identity(usize);

/// One of a tree's files.
struct File {
    /// Relative among the spec's inline files, and absolute on disk.
    path: PathBuf,
    document: Node,
}

/// A value, with the file that its `$ref`s are taken from.
#[derive(Clone)]
pub(super) struct Located {
    pub node: Node,
    file: Rc<File>,
}

impl Located {
    /// `node`, which is in the same file.
    pub fn at(&self, node: &Node) -> Self {
        Self {
            node: node.clone(),
            file: self.file.clone(),
        }
    }

    pub fn get(&self, key: &str) -> Option<Self> {
        Some(self.at(self.node.get(key)?))
    }

    pub fn items(&self) -> impl Iterator<Item = Self> {
        self.node.items().iter().map(|item| self.at(item))
    }

    /// The resolver keeps every file, so no address is used twice.
    pub fn identity(&self) -> Identity {
        if self.node.is_map() {
            Identity(self.node.entries().as_ptr().addr())
        } else {
            Identity(self.node.items().as_ptr().addr())
        }
    }

    fn reference(&self) -> Option<&Node> {
        self.node
            .get("$ref")
            .filter(|target| target.text().is_some())
    }
}

/// Why a `$ref` gives no value. `None` if that has been reported already.
type Broken = Option<Fault>;

/// Opens a tree's files, and finds what their `$ref`s name.
pub(super) struct Resolver<'r, 'o> {
    pub loader: &'r mut Loader<'o>,
    inline: &'r mut InlineFiles,
    files: FxHashMap<PathBuf, Option<Rc<File>>>,
    /// The first key of each pointer, with the document that it points into.
    pointed_into: FxHashSet<(Identity, String)>,
    /// How many `$ref`s the value at hand is behind.
    depth: usize,
    /// What the copies that `$ref`s have made hold, in bytes.
    copied: usize,
    has_given_up: bool,
}

impl<'r, 'o> Resolver<'r, 'o> {
    pub fn new(loader: &'r mut Loader<'o>, inline: &'r mut InlineFiles) -> Self {
        Self {
            loader,
            inline,
            files: FxHashMap::default(),
            pointed_into: FxHashSet::default(),
            depth: 0,
            copied: 0,
            has_given_up: false,
        }
    }

    pub fn open_tree(&mut self, name: &Node) -> Option<Located> {
        let path = locate::tree(self.loader, self.inline, name)?;
        self.open(&path, name.at)
    }

    fn open(&mut self, path: &Path, named_at: Span) -> Option<Located> {
        if !self.files.contains_key(path) {
            let document = self.inline.read(self.loader, path, named_at);
            let file = document.map(|document| {
                Rc::new(File {
                    path: path.to_owned(),
                    document,
                })
            });
            self.files.insert(path.to_owned(), file);
        }
        let file = self.files.get(path)?.clone()?;
        let node = file.document.clone();
        Some(Located { node, file })
    }

    pub fn is_pointed_into(&self, document: &Located, key: &str) -> bool {
        self.pointed_into
            .contains(&(document.identity(), key.to_owned()))
    }

    pub fn has_given_up(&self) -> bool {
        self.has_given_up
    }

    pub fn give_up(&mut self, at: Span, limit: &str) {
        if !self.has_given_up {
            self.has_given_up = true;
            self.loader
                .error(at, format!("the tree is past the limit of {limit}"));
        }
    }

    /// Counts a copy, since `$ref`s multiply. `None` once there are too many.
    pub fn spend(&mut self, bytes: usize, at: Span) -> Option<()> {
        self.copied += bytes + VALUE_BYTES;
        if self.copied > limits::EXPANDED_BYTES {
            let size = limits::mebibytes(limits::EXPANDED_BYTES);
            self.give_up(at, &format!("{size}, with each `$ref` expanded"));
        }
        (!self.has_given_up).then_some(())
    }

    /// What `value` stands for: itself, unless it is a `$ref`.
    pub fn resolve(&mut self, value: &Located) -> Option<Located> {
        let resolved = self.follow_all(value);
        self.reported(resolved)
    }

    /// As [`Resolver::resolve`], but a broken `$ref` stands for itself.
    pub fn resolve_or_keep(&mut self, value: &Located) -> Located {
        self.follow_all(value).unwrap_or_else(|_| value.clone())
    }

    /// A node and each that its `$ref` leads through, or `None` inside if they go round in a circle.
    pub fn node_chain(&mut self, node: &Located) -> Option<Option<Vec<Located>>> {
        let mut chain = Vec::new();
        let mut link = node.clone();
        while link.reference().is_some() {
            if chain.len() > limits::DEPTH * 2 {
                return Some(None);
            }
            let target = self.follow(&link);
            let target = self.reported(target)?;
            chain.push(link);
            // A whole tree file stands for its root.
            link = target.get("tree").unwrap_or(target);
        }
        chain.push(link);
        Some(Some(chain))
    }

    /// `value` with every `$ref` in it replaced.
    pub fn inline(&mut self, value: &Located) -> Option<Node> {
        let inlined = self.replace_references(value, 0, &mut |_, _, broken| Err(broken));
        self.reported(inlined)
    }

    /// As [`Resolver::inline`], for the state. A `$ref` that names nothing may be data there.
    pub fn inline_data(&mut self, value: &Located) -> Node {
        let inlined = self.replace_references(value, 0, &mut |loader, written, broken| {
            let fault = broken.ok_or(None)?;
            let text = format!("{}, so this `$ref` stays as it is", fault.message);
            loader.warn(Lint::UnknownName, fault.at, text);
            Ok(written.clone())
        });
        inlined.unwrap_or_else(|_| value.node.clone())
    }

    fn reported<T>(&mut self, result: Result<T, Broken>) -> Option<T> {
        if let Err(Some(fault)) = &result {
            self.loader.error(fault.at, &fault.message).help = fault.help.clone();
        }
        result.ok()
    }

    /// `level` counts the maps and lists around `value`. `mend` decides what a broken `$ref` becomes.
    fn replace_references(
        &mut self,
        value: &Located,
        level: usize,
        mend: &mut impl FnMut(&mut Loader<'_>, &Node, Broken) -> Result<Node, Broken>,
    ) -> Result<Node, Broken> {
        let node = &value.node;
        if self.depth > 0 {
            let keys = node.entries().iter().map(|entry| entry.key.len());
            let bytes = node.text().map_or(0, str::len) + keys.sum::<usize>();
            self.spend(bytes, node.at).ok_or(None)?;
        }
        if let Some(reference) = value.reference() {
            let target = if level > limits::DEPTH {
                Err(cyclic(reference))
            } else {
                self.follow_all(value)
            };
            let target = match target {
                Ok(target) => target,
                Err(broken) => return mend(self.loader, node, broken),
            };
            self.depth += 1;
            let target = self.replace_references(&target, level, mend);
            self.depth -= 1;
            let beside = value.at(&node.retain(|key| key != "$ref"));
            return match target? {
                target if target.is_map() && node.entries().len() > 1 => {
                    let beside = self.replace_references(&beside, level, mend)?;
                    Ok(target.join(&beside, |_, over| Some(over.clone())))
                }
                target => Ok(target),
            };
        }
        let mut inner = |node: &Node| self.replace_references(&value.at(node), level + 1, mend);
        if node.is_list() {
            let items = node.items().iter().map(inner);
            return Ok(Node::list(node.at, items.collect::<Result<_, _>>()?));
        }
        if node.is_map() {
            let entries = node.entries().iter().map(|entry| {
                inner(&entry.value).map(|value| Entry {
                    value,
                    ..entry.clone()
                })
            });
            return Ok(Node::map(node.at, entries.collect::<Result<_, _>>()?));
        }
        Ok(node.clone())
    }

    fn follow_all(&mut self, value: &Located) -> Result<Located, Broken> {
        let mut link = value.clone();
        for _ in 0..limits::DEPTH {
            if link.reference().is_none() {
                return Ok(link);
            }
            link = self.follow(&link)?;
        }
        Err(value.reference().and_then(cyclic))
    }

    /// One step along the `$ref` of `from`.
    fn follow(&mut self, from: &Located) -> Result<Located, Broken> {
        let reference = from.reference().ok_or(None)?;
        self.spend(0, reference.at).ok_or(None)?;
        let text = reference.text().unwrap_or_default();
        let (name, pointer) = text.split_once('#').unwrap_or((text, ""));
        let mut here = from.at(&from.file.document);
        if !name.is_empty() {
            let path = locate::reference(
                self.loader,
                self.inline,
                &from.file.path,
                name,
                reference.at,
            );
            here = self.open(&path.map_err(Some)?, reference.at).ok_or(None)?;
        }
        let pointer = ValuePath::from_pointer(pointer);
        if let Some(first) = pointer.keys().first() {
            self.pointed_into.insert((here.identity(), first.clone()));
        }
        let nothing = || {
            Some(Fault::error(
                reference.at,
                format!("`{text}` points to nothing"),
            ))
        };
        for key in pointer.keys() {
            if here.node.entry(key).is_none() && self.depth < limits::DEPTH {
                self.depth += 1;
                let resolved = self.follow_all(&here);
                self.depth -= 1;
                here = resolved?;
            }
            let item = || here.node.items().get(key.parse::<usize>().ok()?);
            let entry = here.node.entry(key).map(|entry| &entry.value);
            here = here.at(entry.or_else(item).ok_or_else(nothing)?);
        }
        Ok(here)
    }
}

fn cyclic(reference: &Node) -> Broken {
    let text = reference.text().unwrap_or_default();
    Some(Fault::error(
        reference.at,
        format!("`{text}` leads back to itself"),
    ))
}
