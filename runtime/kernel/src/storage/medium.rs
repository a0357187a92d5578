//! Keeps count of how far the host has come with writing the storage down.
//!
//! Without a host folder there is nothing to wait for, and each commit is confirmed as it is made.

use crate::commit::{Changes, Commit, CommitNumber};
use crate::journal::Order;

#[derive(Debug, Clone, Default)]
pub(crate) struct Medium {
    /// Whether the host wants the commits.
    pub is_kept: bool,
    pub issued: CommitNumber,
    pub confirmed: CommitNumber,
}

impl Medium {
    pub fn commit(&mut self, changes: Changes, orders: &mut Vec<Order>) -> CommitNumber {
        if self.is_kept {
            self.issued.0 += 1;
            orders.push(Order::Store(Box::new(Commit { number: self.issued, changes })));
        }
        self.issued
    }
}
