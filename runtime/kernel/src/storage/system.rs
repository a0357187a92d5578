//! The state of the file system: its volumes, and what each partition has open on them.

use super::medium::Medium;
use super::volume::{NodeId, Scope, Volume};
use crate::commit::{Changes, CommitNumber};
use crate::config::{self, PartitionIndex, VolumeIndex};
use crate::journal::Order;
use crate::{Duration, FileMode, Instant, Slot};

/// Who has opened something. APEX's rules are stricter than those that a C library expects.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Opener {
    /// An APEX service. Nothing that it has open may be removed, renamed or written by another id.
    Apex,
    /// WASI, for all the processes of a core module.
    Wasi,
    /// WASI, for one process of a component. It is closed when that process ends.
    WasiIn(Slot),
}

/// What may be done through an open file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Access {
    /// It may be read.
    pub reads: bool,
    /// It may be written.
    pub writes: bool,
    /// Each write is meant for the end of the file.
    pub appends: bool,
}

impl From<FileMode> for Access {
    fn from(mode: FileMode) -> Self {
        Self { reads: true, writes: mode == FileMode::ReadWrite, appends: false }
    }
}

/// A file or a directory that a partition has open.
#[derive(Debug, Clone)]
pub(super) struct Open {
    pub opener: Opener,
    pub volume: VolumeIndex,
    pub node: NodeId,
    pub is_directory: bool,
    pub is_stale: bool,
    pub access: Access,
    /// The offset in a file, or the number of entries that have been read from a directory.
    pub position: u64,
    /// The name of the last of those entries.
    pub last_entry: String,
    /// When the last sync through this id ends.
    pub busy_until: Instant,
}

impl Open {
    pub fn new(opener: Opener, volume: VolumeIndex, node: NodeId, is_directory: bool) -> Self {
        Self {
            opener,
            volume,
            node,
            is_directory,
            is_stale: false,
            access: Access::from(FileMode::Read),
            position: 0,
            last_entry: String::new(),
            busy_until: Instant::ZERO,
        }
    }
}

/// What one partition has open.
#[derive(Debug, Clone, Default)]
pub(super) struct Table {
    /// It begins with the root of each volume that the partition has access to. Those stay open.
    pub open: Vec<Option<Open>>,
    pub roots: usize,
    /// How many more may be open.
    pub limit: usize,
}

/// A volume, and what the configuration says of it.
#[derive(Debug, Clone)]
pub(super) struct Mount {
    pub name: String,
    pub access: Vec<(PartitionIndex, FileMode)>,
    pub sync_time: Duration,
    pub volume: Volume,
    pub last_commit: CommitNumber,
}

impl Mount {
    pub fn access_of(&self, partition: PartitionIndex) -> Option<FileMode> {
        self.access.iter().find(|it| it.0 == partition).map(|it| it.1)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct FileSystem {
    pub(super) mounts: Vec<Mount>,
    /// By partition.
    pub(super) tables: Vec<Table>,
}

impl FileSystem {
    pub fn new(module: &config::Module) -> Self {
        let table = |it: &config::Partition| Table {
            limit: it.limits.open_files as usize,
            ..Table::default()
        };
        let mut tables: Vec<Table> = module.partitions.iter().map(table).collect();
        let mut mounts = Vec::new();
        for (index, config) in module.storage.volumes.iter().enumerate() {
            for (partition, _) in &config.access {
                let root = Open::new(Opener::Wasi, VolumeIndex(index), NodeId::ROOT, true);
                tables[partition.0].open.push(Some(root));
                tables[partition.0].roots += 1;
            }
            mounts.push(Mount {
                name: config.name.clone(),
                access: config.access.clone(),
                sync_time: config.sync_time,
                volume: Volume::new(config),
                last_commit: CommitNumber::default(),
            });
        }
        Self { mounts, tables }
    }

    /// Commits a volume's journal, and the files in the scope.
    pub(super) fn sync(
        &mut self,
        index: VolumeIndex,
        scope: Scope,
        (medium, orders): (&mut Medium, &mut Vec<Order>),
    ) {
        let mount = &mut self.mounts[index.0];
        let changes = mount.volume.sync(scope);
        if !changes.is_empty() {
            mount.last_commit = medium.commit(Changes::Volume(index, changes), orders);
        }
    }

    pub fn sync_all(&mut self, medium: &mut Medium, orders: &mut Vec<Order>) {
        for index in (0..self.mounts.len()).map(VolumeIndex) {
            self.sync(index, Scope::All, (medium, orders));
        }
    }

    pub fn lose_power(&mut self) {
        self.mounts.iter_mut().for_each(|it| it.volume.lose_power());
    }
}
