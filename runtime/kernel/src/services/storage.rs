//! What the host asks of the storage: WASI's way to the files, and the exchange of commits.

use crate::Kernel;
use crate::config::PartitionIndex;
use crate::storage::{CommitNumber, Files};

impl Kernel {
    /// The file system as a partition sees it, for calls that are not APEX's.
    pub fn files(&mut self, partition: PartitionIndex) -> Files<'_> {
        self.storage.files(partition, &mut self.journal.orders)
    }

    /// From now on each commit is an [`Order::Store`](crate::Order::Store), and has to be
    /// [confirmed](Self::confirm_commits).
    pub fn keep_storage(&mut self) {
        self.storage.medium.is_kept = true;
    }

    /// The host has written down all commits up to this one.
    pub fn confirm_commits(&mut self, last: CommitNumber) {
        self.storage.medium.confirmed = last;
    }

    /// The last commit that the host has confirmed, and the last that has been made.
    pub fn commits(&self) -> (CommitNumber, CommitNumber) {
        (self.storage.medium.confirmed, self.storage.medium.issued)
    }

    /// The commit that must be confirmed before the last service call may return to its caller.
    pub fn take_promise(&mut self) -> CommitNumber {
        std::mem::take(&mut self.storage.promised)
    }

    /// Commits all that is unsynced or buffered, as an orderly shutdown does. For the end of a run.
    pub fn commit_everything(&mut self) {
        self.storage.end_run(&mut self.journal.orders);
    }
}
