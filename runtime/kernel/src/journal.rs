//! What the kernel has to tell its user: records of what happened, and orders to carry out.
//!
//! The kernel calls nobody. It appends to these lists, and its user takes them after each step.
//! Records are in the order of time, whatever core they come from.

use std::ops::Range;

use crate::commit::Commit;
use crate::config::{ChannelIndex, PartitionIndex};
use crate::{
    Action, CoreIndex, Duration, ErrorCode, Instant, Name, OperatingMode, ProcessState, Slot,
    StartCondition,
};

/// Something that happened.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Record {
    /// When.
    pub time: Instant,
    /// On which core, if it is a window or concerns a process during one.
    pub core: Option<CoreIndex>,
    /// In which partition, unless it concerns the module.
    pub partition: Option<PartitionIndex>,
    /// To which process.
    pub process: Option<Name>,
    /// What.
    pub what: Happening,
}

/// The kinds of record. Those from `Window` on are kept only while the timeline is on.
#[derive(Debug, Clone, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is documented once, as the public event that it becomes")]
pub enum Happening {
    Output {
        text: Vec<u8>,
    },
    Mode {
        mode: OperatingMode,
        start_condition: StartCondition,
    },
    /// With no action, the error went to the error handler.
    Health {
        error: ErrorCode,
        cause: String,
        action: Option<Action>,
        time_spent: Vec<(String, Duration)>,
        /// The release from which that time counts.
        released_at: Option<Instant>,
    },
    Warning {
        text: String,
    },
    Schedule {
        name: Name,
        major_frame: Duration,
    },
    Window {
        duration: Duration,
    },
    State {
        state: ProcessState,
        waiting_on: Option<String>,
    },
    Release {
        release_point: Instant,
        deadline: Option<Instant>,
    },
    Replenish {
        deadline: Option<Instant>,
    },
    Sent {
        channel: ChannelIndex,
        port: Option<Name>,
        sequence: u64,
        bytes: Vec<u8>,
    },
    Received {
        channel: ChannelIndex,
        port: Name,
        sequence: u64,
        bytes: Vec<u8>,
        stale: bool,
    },
    Dropped {
        channel: ChannelIndex,
        sequence: u64,
        reason: &'static str,
    },
}

/// Something that only the kernel's user can do.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Order {
    /// Forget where this process was: it never goes on from there.
    Discard(PartitionIndex, Slot),
    /// Forget all of a partition's processes, and its memory.
    Wipe(PartitionIndex),
    /// Send these bytes of [`Kernel::outbox`](crate::Kernel::outbox) out of the module.
    Transmit(ChannelIndex, Range<usize>),
    /// Write this down in the host's storage, and then [confirm](crate::Kernel::confirm_commits) it.
    Store(Box<Commit>),
    /// Give each memory block its first contents again. Every partition is being wiped as well.
    ResetMemoryBlocks,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Journal {
    pub timeline: bool,
    pub records: Vec<Record>,
    pub orders: Vec<Order>,
    pub outbox: Vec<u8>,
}

impl Journal {
    #[cold]
    pub fn record_in_module(&mut self, time: Instant, what: Happening) {
        self.records.push(Record { time, core: None, partition: None, process: None, what });
    }

    pub fn transmit(&mut self, channel: ChannelIndex, message: &[u8]) {
        if self.orders.is_empty() {
            self.outbox.clear();
        }
        let start = self.outbox.len();
        self.outbox.extend_from_slice(message);
        self.orders.push(Order::Transmit(channel, start..self.outbox.len()));
    }
}
