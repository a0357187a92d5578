//! All that the kernel keeps across restarts, and what the events of a module do to it.
//!
//! | Event | Files | Logbooks |
//! |---|---|---|
//! | A window ends | | Its partition's buffers are engraved |
//! | A partition restarts or idles | What it has open is closed, and so synced | It must create them again |
//! | The module is reset or shut down | As each partition restarts | The buffers are lost |
//! | The power fails | What is not synced is lost, before anything is closed | The buffers are lost |
//! | The run ends | Everything is synced | The buffers are engraved |

use super::files::Files;
use super::logbook::Logbook;
use super::medium::Medium;
use super::system::FileSystem;
use crate::commit::CommitNumber;
use crate::config::{BlockGrant, LogbookIndex, Module, PartitionIndex};
use crate::journal::Order;

#[derive(Debug, Clone)]
pub(crate) struct Storage {
    pub medium: Medium,
    system: FileSystem,
    pub logbooks: Vec<Logbook>,
    /// For each partition, the logbooks that it has created, in the order of their ids.
    pub created: Vec<Vec<LogbookIndex>>,
    /// The logbooks that have been written since they were last engraved.
    pub written: Vec<LogbookIndex>,
    /// For each partition, its memory blocks. The host has their bytes.
    pub grants: Vec<Vec<BlockGrant>>,
    /// The commit that the last service call must not return before.
    pub promised: CommitNumber,
}

impl Storage {
    pub fn new(module: &Module) -> Self {
        let logbooks = module.storage.logbooks.iter().enumerate();
        Self {
            medium: Medium::default(),
            system: FileSystem::new(module),
            logbooks: logbooks.map(|(index, it)| Logbook::new(LogbookIndex(index), it)).collect(),
            created: vec![Vec::new(); module.partitions.len()],
            written: Vec::new(),
            grants: vec![Vec::new(); module.partitions.len()],
            promised: CommitNumber::default(),
        }
    }

    pub fn files<'a>(
        &'a mut self,
        partition: PartitionIndex,
        orders: &'a mut Vec<Order>,
    ) -> Files<'a> {
        Files { system: &mut self.system, medium: &mut self.medium, orders, partition }
    }

    #[inline]
    pub fn end_window(&mut self, partition: PartitionIndex, orders: &mut Vec<Order>) {
        if !self.written.is_empty() {
            self.engrave(partition, orders);
        }
    }

    #[cold]
    fn engrave(&mut self, partition: PartitionIndex, orders: &mut Vec<Order>) {
        self.written.retain(|index| {
            let logbook = &mut self.logbooks[index.0];
            let is_own = logbook.config.partition == partition;
            if is_own {
                logbook.engrave(&mut self.medium, orders);
            }
            !is_own
        });
    }

    pub fn restart(&mut self, partition: PartitionIndex, orders: &mut Vec<Order>) {
        self.files(partition, orders).close_all(|_| true);
        self.created[partition.0].clear();
    }

    pub fn reset_module(&mut self, orders: &mut Vec<Order>) {
        for index in self.written.drain(..) {
            self.logbooks[index.0].abort(&mut self.medium, orders);
        }
    }

    /// The module is reset or shut down straight after this.
    pub fn lose_power(&mut self, orders: &mut Vec<Order>) {
        self.system.lose_power();
        if self.grants.iter().any(|it| !it.is_empty()) {
            orders.push(Order::ResetMemoryBlocks);
        }
    }

    pub fn end_run(&mut self, orders: &mut Vec<Order>) {
        self.system.sync_all(&mut self.medium, orders);
        for index in self.written.drain(..) {
            self.logbooks[index.0].engrave(&mut self.medium, orders);
        }
    }
}
