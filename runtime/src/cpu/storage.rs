//! What a host function can ask of the storage, and how its process waits for the host's disk.
//!
//! The kernel says how much module time a sync takes, and which commit it has promised. A request
//! is made again and again until the host has confirmed that commit. On the virtual clock it has
//! by the second time. On the real clock only the asking process loses time to a slow disk.

use wasm653_internal_kernel::Duration;
use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::storage::{Commit, CommitNumber, FileResult, Files, Promise};

use super::blocks::Blocks;
use super::clock::SERVICE_FUEL;
use super::machine::Machine;
use super::task::Unfinished;

/// How long a process waits before it looks again whether the disk has its commit.
const DISK_POLL: Duration = Duration::from_nanos(250_000);
/// With so many commits unwritten, nothing that could make another is served.
const MAX_BACKLOG: u64 = 64;

/// How a process waits for a sync.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Manner {
    /// It lets less urgent processes run, if it may wait at all.
    Sleeping,
    /// It keeps the core. A library that closes a file may hold a lock, and must not sleep with it.
    Busy,
}

impl Machine {
    /// Carries out the kernel's order to write a commit down.
    pub(super) fn store(&mut self, commit: Box<Commit>) {
        if let Some(Err(error)) = self.keeper.as_mut().map(|keeper| keeper.store(commit)) {
            self.fail_storage(&error);
        }
        self.confirm_commits();
    }

    /// Tells the kernel where each partition has its memory blocks, and makes them.
    pub fn set_up_blocks(&mut self) {
        for (index, partition) in self.partitions.iter().enumerate() {
            self.kernel
                .grant_memory_blocks(PartitionIndex(index), partition.program.blocks.0.clone());
        }
        self.power_blocks_up();
    }

    /// Gives the memory blocks their first contents. A memory that has the old ones keeps those.
    pub(super) fn power_blocks_up(&mut self) {
        match Blocks::new(&self.publisher.module.storage.memory_blocks) {
            Ok(blocks) => self.blocks = blocks,
            Err(error) => self
                .fail_storage(&anyhow::Error::new(error).context("cannot make the memory blocks")),
        }
    }

    fn fail_storage(&mut self, error: &anyhow::Error) {
        self.host_failure.get_or_insert_with(|| format!("{error:#}"));
        self.core.activity.give_way();
    }

    /// Tells the kernel how far the disk has come.
    pub fn confirm_commits(&mut self) {
        match self.keeper.as_mut().map(|keeper| keeper.written()) {
            Some(Ok(last)) => self.kernel.confirm_commits(last),
            Some(Err(error)) => self.fail_storage(&error),
            None => {}
        }
    }

    /// Waits for the disk to have every commit, and lets go of the storage folder.
    pub fn close_storage(&mut self) {
        if let Some(Err(error)) = self.keeper.take().map(|mut keeper| keeper.close()) {
            self.fail_storage(&error);
        }
    }

    /// Whether the disk is near enough behind for a request that may make a commit.
    pub fn disk_keeps_up(&mut self) -> bool {
        self.confirm_commits();
        let (confirmed, issued) = self.kernel.commits();
        issued.0 - confirmed.0 < MAX_BACKLOG
    }

    /// Whether a commit is on the disk. If not, the request has to be made again.
    pub fn await_commit(&mut self, commit: CommitNumber, manner: Manner) -> bool {
        self.confirm_commits();
        let is_safe = self.kernel.commits().0 >= commit;
        self.task().unfinished =
            if is_safe { Unfinished::Nothing } else { Unfinished::Commit(commit) };
        // A commit that is still among the orders may well be written by the next time.
        if !is_safe && !self.kernel.has_orders() {
            self.pass_time(DISK_POLL, manner);
        }
        is_safe
    }

    fn pass_time(&mut self, time: Duration, manner: Manner) {
        match manner {
            Manner::Sleeping => self.begin_sleep(time),
            Manner::Busy => self.task().busy_until = self.kernel.now() + time,
        }
    }

    /// Does an operation of WASI's on the partition's files, at the cost of a service.
    pub fn with_files<T>(&mut self, operation: impl FnOnce(&mut Files<'_>) -> T) -> T {
        self.charge(SERVICE_FUEL);
        let result = operation(&mut self.kernel.files(self.core.process.partition));
        if self.kernel.has_orders() {
            self.core.activity.give_way();
        }
        result
    }

    /// Whether a request of WASI's for files can be served now.
    pub fn may_use_files(&mut self) -> bool {
        self.has_time() && self.disk_keeps_up()
    }

    /// Does an operation that promises safety, and waits for that. Gives `None` if the request has
    /// to be made again.
    pub fn sync_files(
        &mut self,
        manner: Manner,
        operation: impl FnOnce(&mut Files<'_>) -> FileResult<Promise>,
    ) -> Option<FileResult> {
        if manner == Manner::Sleeping && !self.may_call_service() {
            return None;
        }
        if let Unfinished::Commit(commit) = self.task().unfinished {
            return self.await_commit(commit, manner).then_some(Ok(()));
        }
        match self.may_use_files().then(|| self.with_files(operation))? {
            Err(error) => Some(Err(error)),
            Ok(Promise { time: Duration::ZERO, commit }) => {
                self.await_commit(commit, manner).then_some(Ok(()))
            }
            Ok(Promise { time, commit }) => {
                self.task().unfinished = Unfinished::Commit(commit);
                self.pass_time(time, manner);
                None
            }
        }
    }
}
