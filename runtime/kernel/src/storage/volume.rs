//! One volume: a tree of directories and files, its quota, and what a power failure leaves of it.
//!
//! It behaves as a journalling file system does. Changes of names wait in a journal, in order, and
//! any sync on the volume commits them all. The bytes of a file are committed only by a sync of that
//! file. A power failure undoes whatever has not been committed.
//!
//! Nothing here knows of partitions or rights. The present tree always fits the quota. So does the
//! committed one, even part of the way through a commit, where a kill of the host can leave it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;

use super::contents::Contents;
use super::error::{FileError, FileResult};
use crate::chunks::Spent;
use crate::commit::Change;
use crate::config::{self, VOLUME_BLOCK_SIZE, volume_footprint};

/// The journal is to be committed when it holds this many changes.
const JOURNAL_LENGTH: usize = 256;

/// A file or a directory. A number is never used twice.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NodeId(pub u64);

impl NodeId {
    pub const ROOT: Self = Self(0);
}

#[derive(Debug, Clone)]
pub(super) struct Node {
    parent: NodeId,
    name: String,
    /// A directory has none.
    pub contents: Option<Contents>,
    entries: BTreeMap<String, NodeId>,
    /// No path below it has ever been longer than its own by more than this.
    pub reach: usize,
    /// NB_OF_CHANGES.
    pub changes: u32,
}

impl Node {
    fn new(parent: NodeId, name: &str, contents: Option<Contents>) -> Self {
        let (name, entries) = (name.to_owned(), BTreeMap::new());
        Self { parent, name, contents, entries, reach: 0, changes: 0 }
    }

    pub fn size(&self) -> u64 {
        self.contents.as_ref().map_or(0, Contents::size)
    }

    fn synced_size(&self) -> u64 {
        self.contents.as_ref().map_or(0, Contents::synced_size)
    }

    pub fn is_directory(&self) -> bool {
        self.contents.is_none()
    }

    pub fn entry(&self, name: &str) -> Option<NodeId> {
        self.entries.get(name).copied()
    }

    /// The entry that follows a name. Every entry follows the empty name.
    pub fn entry_after(&self, name: &str) -> Option<(&str, NodeId)> {
        let mut later = self.entries.range::<str, _>((Bound::Excluded(name), Bound::Unbounded));
        later.next().map(|(name, &node)| (name.as_str(), node))
    }
}

/// What a sync commits.
#[derive(Debug, Clone, Copy)]
pub(super) enum Scope {
    /// The journal alone.
    Names,
    /// The bytes of this node too, if it is a file.
    With(NodeId),
    All,
}

/// How to take back a change of names.
#[derive(Debug, Clone)]
enum Undo {
    Remove(NodeId),
    Restore(NodeId, Node),
    MoveTo(NodeId, NodeId, String),
}

#[derive(Debug, Clone)]
pub(super) struct Volume {
    pub size: u64,
    pub used: u64,
    /// What would be used if each file had the size at which it was last synced.
    used_as_synced: u64,
    nodes: BTreeMap<NodeId, Node>,
    next: u64,
    journal: Vec<Change>,
    undo: Vec<Undo>,
    /// The nodes from this one on have been made since the last commit.
    first_uncommitted: NodeId,
    /// The files that have been changed since they were last synced.
    unsynced: BTreeSet<NodeId>,
    spent: Spent,
}

impl Volume {
    pub fn new(config: &config::Volume) -> Self {
        let mut volume = Self {
            size: config.size,
            used: 0,
            used_as_synced: 0,
            nodes: [(NodeId::ROOT, Node::new(NodeId::ROOT, "", None))].into(),
            next: 1,
            journal: Vec::new(),
            undo: Vec::new(),
            first_uncommitted: NodeId(1 + config.entries.len() as u64),
            unsynced: BTreeSet::new(),
            spent: Spent::default(),
        };
        for entry in &config.entries {
            let mut names = entry.path.split('/');
            let name = names.next_back().unwrap_or_default();
            let parent = names.try_fold(NodeId::ROOT, |node, name| volume[node].entry(name));
            let contents = entry.bytes.as_deref().map(|bytes| {
                let mut contents = Contents::default();
                contents.write(0, bytes, &mut volume.spent);
                contents.sync(&mut volume.spent);
                contents
            });
            volume.add(Node::new(
                parent.expect("a directory precedes its entries"),
                name,
                contents,
            ));
        }
        volume
    }

    pub fn get(&self, node: NodeId) -> Option<&Node> {
        self.nodes.get(&node)
    }

    fn node_mut(&mut self, node: NodeId) -> &mut Node {
        self.nodes.get_mut(&node).expect("the caller has found the node")
    }

    /// A node and the directories above it, without the root.
    pub fn lineage(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let nodes = std::iter::successors(Some(node), |it| Some(self.get(*it)?.parent));
        nodes.take_while(|&it| it != NodeId::ROOT)
    }

    pub fn path(&self, node: NodeId) -> String {
        let mut names: Vec<&str> = self.lineage(node).map(|it| self[it].name.as_str()).collect();
        names.reverse();
        names.join("/")
    }

    fn add(&mut self, node: Node) -> NodeId {
        let id = NodeId(self.next);
        self.next += 1;
        self.attach(id, node);
        id
    }

    fn attach(&mut self, id: NodeId, node: Node) {
        self.used += volume_footprint(node.size());
        self.used_as_synced += volume_footprint(node.synced_size());
        self.node_mut(node.parent).entries.insert(node.name.clone(), id);
        self.nodes.insert(id, node);
        let mut below = id;
        while below != NodeId::ROOT {
            let Node { parent, ref name, reach, .. } = self[below];
            let reach = reach + name.len() + 1;
            let above = self.node_mut(parent);
            (above.reach, below) = (above.reach.max(reach), parent);
        }
    }

    fn detach(&mut self, id: NodeId) -> Node {
        let node = self.nodes.remove(&id).expect("the caller has found the node");
        self.used -= volume_footprint(node.size());
        self.used_as_synced -= volume_footprint(node.synced_size());
        self.node_mut(node.parent).entries.remove(&node.name);
        node
    }

    /// Makes an empty file or directory under a name that is free.
    pub fn create(&mut self, parent: NodeId, name: &str, is_file: bool) -> FileResult<NodeId> {
        if self.used + VOLUME_BLOCK_SIZE > self.size {
            return Err(FileError::NO_ROOM_FOR_ENTRY);
        }
        let id = self.add(Node::new(parent, name, is_file.then(Contents::default)));
        let change = if is_file { Change::CreateFile } else { Change::CreateDirectory };
        self.journal.push(change(self.path(id)));
        self.undo.push(Undo::Remove(id));
        Ok(id)
    }

    /// Removes a file or an empty directory.
    pub fn remove(&mut self, id: NodeId) {
        let is_directory = self[id].is_directory();
        let change = if is_directory { Change::RemoveDirectory } else { Change::RemoveFile };
        self.journal.push(change(self.path(id)));
        self.discard(id);
    }

    fn discard(&mut self, id: NodeId) {
        if self.unsynced.remove(&id) {
            self.edit(id, Contents::revert);
        }
        let node = self.detach(id);
        self.undo.push(Undo::Restore(id, node));
    }

    /// Moves a node, in place of any file or empty directory that has the new name.
    pub fn rename(&mut self, id: NodeId, parent: NodeId, name: &str) {
        let from = self.path(id);
        if let Some(replaced) = self[parent].entry(name) {
            self.discard(replaced);
        }
        let node = self.detach(id);
        self.undo.push(Undo::MoveTo(id, node.parent, node.name.clone()));
        self.attach(id, Node { parent, name: name.to_owned(), ..node });
        self.journal.push(Change::Rename(from, self.path(id)));
    }

    /// Does something to the contents of a file, and keeps count of the room that they take.
    fn edit<T>(&mut self, id: NodeId, edit: impl FnOnce(&mut Contents, &mut Spent) -> T) -> T {
        let contents = self.nodes.get_mut(&id).and_then(|it| it.contents.as_mut());
        let contents = contents.expect("the caller has found a file");
        self.used -= volume_footprint(contents.size());
        self.used_as_synced -= volume_footprint(contents.synced_size());
        let result = edit(contents, &mut self.spent);
        self.used += volume_footprint(contents.size());
        self.used_as_synced += volume_footprint(contents.synced_size());
        result
    }

    /// Changes the bytes of a file, which then has `size` of them, if there is room for that.
    pub fn change(
        &mut self,
        id: NodeId,
        size: u64,
        edit: impl FnOnce(&mut Contents, &mut Spent),
    ) -> FileResult {
        let others = self.used - volume_footprint(self[id].size());
        if size > self.size || others + volume_footprint(size) > self.size {
            return Err(FileError::NO_ROOM);
        }
        let node = self.node_mut(id);
        node.changes = node.changes.saturating_add(1);
        self.edit(id, edit);
        self.unsynced.insert(id);
        Ok(())
    }

    /// Whether a file has been neither made nor changed since the last commit that covered it.
    pub fn is_synced(&self, id: NodeId) -> bool {
        id < self.first_uncommitted && !self.unsynced.contains(&id)
    }

    pub fn journal_is_full(&self) -> bool {
        self.journal.len() >= JOURNAL_LENGTH
    }

    /// Whether there is room for a new entry only because of changes to files that are not synced.
    pub fn room_is_uncommitted(&self) -> bool {
        let has_room = |used: u64| used + VOLUME_BLOCK_SIZE <= self.size;
        has_room(self.used) && !has_room(self.used_as_synced)
    }

    /// Commits the journal and the files in the scope, and gives the changes.
    pub fn sync(&mut self, scope: Scope) -> Vec<Change> {
        let fits = |it: &Node| {
            self.used_as_synced + volume_footprint(it.size()) - volume_footprint(it.synced_size())
                <= self.size
        };
        let mut chosen = match scope {
            Scope::Names => Vec::new(),
            Scope::With(id) if fits(&self[id]) => Vec::from_iter(self.unsynced.get(&id).copied()),
            // Room that another file has given up may be in use already. Then that file is committed
            // too, and first, or a power failure would bring back more than the volume holds.
            Scope::With(_) | Scope::All => Vec::from_iter(self.unsynced.iter().copied()),
        };
        chosen.sort_by_key(|&it| self[it].size() > self[it].synced_size());
        for undo in self.undo.drain(..) {
            if let Undo::Restore(_, Node { contents: Some(contents), .. }) = undo {
                contents.spend(&mut self.spent);
            }
        }
        self.first_uncommitted = NodeId(self.next);
        let mut changes = std::mem::take(&mut self.journal);
        for id in chosen {
            self.unsynced.remove(&id);
            if let Some(edit) = self.edit(id, Contents::sync) {
                changes.push(Change::Write(self.path(id), edit));
            }
        }
        changes
    }

    /// Undoes whatever has not been committed.
    pub fn lose_power(&mut self) {
        for id in std::mem::take(&mut self.unsynced) {
            self.edit(id, Contents::revert);
        }
        self.journal.clear();
        while let Some(undo) = self.undo.pop() {
            match undo {
                Undo::Remove(id) => drop(self.detach(id)),
                Undo::Restore(id, node) => self.attach(id, node),
                Undo::MoveTo(id, parent, name) => {
                    let node = self.detach(id);
                    self.attach(id, Node { parent, name, ..node });
                }
            }
        }
    }
}

impl std::ops::Index<NodeId> for Volume {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[&node]
    }
}
