//! How much of something the host gives a process.

/// An amount that the host limits, such as bytes of address space.
#[derive(Debug, Clone, Copy)]
pub(super) struct Allowance {
    pub used: u64,
    pub limit: u64,
}

impl Allowance {
    /// Whether there is room for so much more.
    pub fn has_room_for(self, more: u64) -> bool {
        self.used.saturating_add(more) <= self.limit
    }
}
