//! The file operations of one partition, on names. APEX's services and WASI's calls both end here,
//! so they see the same volumes under the same rights.
//!
//! Every name passes through [`Files::locate`], which knows only the volumes that the partition has
//! access to, and neither `..` nor links. So no name can reach anything else.

use super::error::{FileError, FileResult};
use super::medium::Medium;
use super::system::{Access, FileSystem, Mount, Open, Opener, Table};
use super::volume::{Node, NodeId, Scope, Volume};
use crate::commit::CommitNumber;
use crate::config::{
    MAX_DIRECTORY_ENTRY_LENGTH, MAX_FILE_NAME_LENGTH, PartitionIndex, VolumeIndex, is_entry_name,
};
use crate::journal::Order;
use crate::{Duration, EntryKind, FileMode};

/// The file system, as one partition sees it.
pub struct Files<'a> {
    pub(crate) system: &'a mut FileSystem,
    pub(crate) medium: &'a mut Medium,
    pub(crate) orders: &'a mut Vec<Order>,
    pub(crate) partition: PartitionIndex,
}

/// Something that a partition has open. The roots of its volumes come first, from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Handle(pub usize);

/// How to open a name.
#[derive(Debug, Clone, Copy)]
pub struct Opening {
    /// Who asks.
    pub opener: Opener,
    /// What is to be done with it.
    pub access: Access,
    /// What it must be, if that matters.
    pub kind: Option<EntryKind>,
    /// Whether a file is made if the name is free.
    pub create: bool,
    /// Whether the name must be free.
    pub exclusive: bool,
    /// Whether the file is emptied.
    pub truncate: bool,
}

/// What is known of a file or a directory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Metadata {
    /// A file or a directory.
    pub kind: EntryKind,
    /// In bytes. A directory has none.
    pub size: u64,
    /// How often it has been written or resized.
    pub changes: u32,
    /// Which of the partition's volumes it is on, and a number above 0 that nothing else there has.
    pub identity: (u64, u64),
}

/// What has to be waited for before a caller may be told that its data is safe.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[must_use]
pub struct Promise {
    /// The module time that the device takes.
    pub time: Duration,
    /// The host must have confirmed this commit.
    pub commit: CommitNumber,
}

/// Where a name leads. All but its last component exist.
struct Place<'n> {
    volume: VolumeIndex,
    parent: NodeId,
    name: &'n str,
    node: Option<NodeId>,
}

impl Files<'_> {
    pub(super) fn table(&self) -> &Table {
        &self.system.tables[self.partition.0]
    }

    pub(super) fn mount(&self, volume: VolumeIndex) -> &Mount {
        &self.system.mounts[volume.0]
    }

    pub(super) fn volume_mut(&mut self, volume: VolumeIndex) -> &mut Volume {
        &mut self.system.mounts[volume.0].volume
    }

    pub(super) fn may_write(&self, volume: VolumeIndex) -> bool {
        self.mount(volume).access_of(self.partition) == Some(FileMode::ReadWrite)
    }

    /// The partition's volumes, in the order of their handles.
    fn volumes(&self) -> impl Iterator<Item = VolumeIndex> {
        let Table { open, roots, .. } = self.table();
        open[..*roots].iter().flatten().map(|it| it.volume)
    }

    /// The name of each of the partition's volumes, such as `/data`, in the order of their handles.
    pub fn roots(&self) -> impl Iterator<Item = String> {
        self.volumes().map(|it| format!("/{}", self.mount(it).name))
    }

    /// The volume that a name is on, and its components below that.
    fn parse<'n>(&self, name: &'n [u8]) -> FileResult<(VolumeIndex, Vec<&'n str>)> {
        let is_too_long = |it: &[u8]| it.len() >= MAX_DIRECTORY_ENTRY_LENGTH;
        if name.len() >= MAX_FILE_NAME_LENGTH || name.split(|&it| it == b'/').any(is_too_long) {
            return Err(FileError::NAME_TOO_LONG);
        } else if name.is_empty() {
            return Err(FileError::MISSING);
        }
        let text = str::from_utf8(name).ok().and_then(|it| it.strip_prefix('/'));
        let names = text.filter(|it| it.split('/').all(is_entry_name));
        let mut names = names.ok_or(FileError::MALFORMED_NAME)?.split('/');
        let first = names.next();
        let volume = self.volumes().find(|&it| Some(self.mount(it).name.as_str()) == first);
        Ok((volume.ok_or(FileError::NO_VOLUME)?, names.collect()))
    }

    fn locate<'n>(&self, name: &'n [u8]) -> FileResult<Place<'n>> {
        let (volume, names) = self.parse(name)?;
        let mut place = Place { volume, parent: NodeId::ROOT, name: "", node: Some(NodeId::ROOT) };
        for name in names {
            let parent = place.node.ok_or(FileError::MISSING)?;
            let directory = &self.mount(volume).volume[parent];
            if !directory.is_directory() {
                return Err(FileError::NOT_A_DIRECTORY);
            }
            place = Place { volume, parent, name, node: directory.entry(name) };
        }
        Ok(place)
    }

    /// Locates a name that is about to be changed.
    fn locate_to_change<'n>(&self, name: &'n [u8]) -> FileResult<Place<'n>> {
        let place = self.locate(name)?;
        if self.may_write(place.volume) { Ok(place) } else { Err(FileError::READER) }
    }

    fn node(&self, place: &Place<'_>) -> Option<&Node> {
        place.node.map(|it| &self.mount(place.volume).volume[it])
    }

    pub(super) fn describe(&self, volume: VolumeIndex, id: NodeId) -> Metadata {
        let node = &self.mount(volume).volume[id];
        let place = self.volumes().position(|it| it == volume).unwrap_or(0);
        Metadata {
            kind: if node.is_directory() { EntryKind::Directory } else { EntryKind::File },
            size: node.size(),
            changes: node.changes,
            identity: (place as u64 + 1, id.0 + 1),
        }
    }

    /// Describes what has this name.
    pub fn metadata_at(&self, name: &[u8]) -> FileResult<Metadata> {
        let place = self.locate(name)?;
        Ok(self.describe(place.volume, place.node.ok_or(FileError::MISSING)?))
    }

    /// The size of the volume that a name is on, how much of it is used, and the partition's right.
    pub(crate) fn usage(&self, name: &[u8]) -> FileResult<(u64, u64, FileMode)> {
        let place = self.locate(name)?;
        place.node.ok_or(FileError::MISSING)?;
        let mount = self.mount(place.volume);
        let mode = mount.access_of(self.partition).unwrap_or(FileMode::Read);
        Ok((mount.volume.size, mount.volume.used, mode))
    }

    /// Opens a file or a directory.
    pub fn open(&mut self, name: &[u8], how: Opening) -> FileResult<Handle> {
        let Table { open, roots, limit } = self.table();
        let free = open.iter().position(Option::is_none).unwrap_or(open.len());
        if free >= roots + limit {
            return Err(FileError::TOO_MANY_OPEN);
        }
        let place = self.locate(name)?;
        let writes = how.access.writes;
        let creates = how.create && place.node.is_none();
        if (writes || creates || how.truncate) && !self.may_write(place.volume) {
            return Err(FileError::READER);
        }
        if how.truncate && !writes {
            return Err(FileError::OPEN_FOR_READING);
        }
        let is_directory = self.node(&place).is_some_and(Node::is_directory);
        let node = match place.node {
            None if !creates || how.kind == Some(EntryKind::Directory) => {
                return Err(FileError::MISSING);
            }
            None => self.create(&place, true)?,
            Some(_) if is_directory && (writes || how.kind == Some(EntryKind::File)) => {
                return Err(FileError::IS_A_DIRECTORY);
            }
            Some(_) if !is_directory && how.kind == Some(EntryKind::Directory) => {
                return Err(FileError::NOT_A_DIRECTORY);
            }
            Some(_) if how.exclusive => return Err(FileError::EXISTS),
            Some(node) if writes && self.has_rival(place.volume, node, how.opener) => {
                return Err(FileError::OPEN_FOR_WRITING);
            }
            Some(node) => node,
        };
        if how.truncate && !creates {
            self.volume_mut(place.volume).change(node, 0, |it, spent| it.resize(0, spent))?;
        }
        self.bound_journal(place.volume);
        let open = &mut self.system.tables[self.partition.0].open;
        open.resize(open.len().max(free + 1), None);
        open[free] = Some(Open {
            access: how.access,
            ..Open::new(how.opener, place.volume, node, is_directory)
        });
        Ok(Handle(free))
    }

    /// Makes a file or a directory. A commit has its names before its bytes, so files whose room it
    /// takes are synced first.
    fn create(&mut self, place: &Place<'_>, is_file: bool) -> FileResult<NodeId> {
        if self.mount(place.volume).volume.room_is_uncommitted() {
            self.system.sync(place.volume, Scope::All, (self.medium, self.orders));
        }
        self.volume_mut(place.volume).create(place.parent, place.name, is_file)
    }

    /// All that is open on a volume, each with the right of its partition.
    fn open_on(&self, volume: VolumeIndex) -> impl Iterator<Item = (&Open, FileMode)> {
        let all = self.mount(volume).access.iter().flat_map(|&(partition, right)| {
            self.system.tables[partition.0].open.iter().flatten().map(move |it| (it, right))
        });
        all.filter(move |(it, _)| it.volume == volume && !it.is_stale)
    }

    /// An id that may write a file is its only writer.
    fn has_rival(&self, volume: VolumeIndex, node: NodeId, opener: Opener) -> bool {
        self.open_on(volume).any(|(it, _)| {
            it.node == node
                && it.access.writes
                && (it.opener == Opener::Apex || opener == Opener::Apex)
        })
    }

    /// Refuses a node if a partition that may write has an id for it or for anything inside it.
    fn unused(&self, volume: VolumeIndex, node: NodeId) -> FileResult {
        let tree = &self.mount(volume).volume;
        let is_used = self.open_on(volume).any(|(it, right)| {
            it.opener == Opener::Apex
                && right == FileMode::ReadWrite
                && tree.lineage(it.node).any(|it| it == node)
        });
        if is_used { Err(FileError::IN_USE) } else { Ok(()) }
    }

    /// A reader never holds up a writer. Its ids for a node that loses its name turn stale instead.
    fn outdate_ids(&mut self, volume: VolumeIndex, node: NodeId) {
        let FileSystem { mounts, tables } = &mut *self.system;
        let mount = &mounts[volume.0];
        for (partition, _) in &mount.access {
            for open in tables[partition.0].open.iter_mut().flatten() {
                open.is_stale |= open.opener == Opener::Apex
                    && open.volume == volume
                    && mount.volume.lineage(open.node).any(|it| it == node);
            }
        }
    }

    fn bound_journal(&mut self, volume: VolumeIndex) {
        if self.mount(volume).volume.journal_is_full() {
            self.system.sync(volume, Scope::Names, (self.medium, self.orders));
        }
    }

    /// Makes one directory.
    pub fn make_directory(&mut self, name: &[u8]) -> FileResult {
        let place = self.locate_to_change(name)?;
        if place.node.is_some() {
            return Err(FileError::EXISTS);
        }
        self.create(&place, false)?;
        self.bound_journal(place.volume);
        Ok(())
    }

    /// The node that is about to lose its name, if it is of this kind and is no root.
    fn departing(&self, place: &Place<'_>, kind: Option<EntryKind>) -> FileResult<NodeId> {
        let id = place.node.ok_or(FileError::MISSING)?;
        match (kind, self.node(place).is_some_and(Node::is_directory)) {
            (Some(EntryKind::File), true) => Err(FileError::NOT_A_FILE),
            (Some(EntryKind::Directory), false) => Err(FileError::NOT_A_DIRECTORY),
            _ if id == NodeId::ROOT => Err(FileError::ROOT),
            _ => Ok(id),
        }
    }

    /// Refuses a directory that has entries, and a node that is in use.
    fn removable(&self, volume: VolumeIndex, node: NodeId) -> FileResult {
        match self.mount(volume).volume[node].entry_after("") {
            Some(_) => Err(FileError::NOT_EMPTY),
            None => self.unused(volume, node),
        }
    }

    /// Removes a file, or an empty directory.
    pub fn remove(&mut self, name: &[u8], kind: EntryKind) -> FileResult {
        let place = self.locate_to_change(name)?;
        let node = self.departing(&place, Some(kind))?;
        self.removable(place.volume, node)?;
        self.volume_mut(place.volume).remove(node);
        self.bound_journal(place.volume);
        Ok(())
    }

    /// Renames something in one step. APEX says which `kind` it must be, and never replaces. WASI
    /// gives none, and replaces a file by a file or an empty directory by a directory.
    pub fn rename(&mut self, old: &[u8], new: &[u8], kind: Option<EntryKind>) -> FileResult {
        let (from, to) = (self.locate_to_change(old)?, self.locate(new)?);
        let node = self.departing(&from, kind)?;
        if to.volume != from.volume {
            // A library that moves a file copies it instead, if it gets POSIX's error.
            return Err(if kind.is_some() {
                FileError::OTHER_VOLUME
            } else {
                FileError::OTHER_DEVICE
            });
        }
        let (volume, tree) = (from.volume, &self.mount(from.volume).volume);
        if tree.lineage(to.parent).any(|it| it == node) {
            return Err(FileError::INTO_ITSELF);
        }
        if let Some(taken) = to.node {
            match (tree[node].is_directory(), tree[taken].is_directory()) {
                (false, true) => return Err(FileError::IS_A_DIRECTORY),
                _ if kind.is_some() => return Err(FileError::EXISTS),
                _ if taken == node => return Ok(()),
                (true, false) => return Err(FileError::NOT_A_DIRECTORY),
                _ => self.removable(volume, taken)?,
            }
        }
        if new.len() + tree[node].reach >= MAX_FILE_NAME_LENGTH {
            return Err(FileError::NAME_TOO_LONG);
        }
        self.unused(volume, node)?;
        self.outdate_ids(volume, node);
        self.volume_mut(volume).rename(node, to.parent, to.name);
        self.bound_journal(volume);
        Ok(())
    }
}
