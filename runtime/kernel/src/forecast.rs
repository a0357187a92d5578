//! Forecasts of what the selected core does after its next alarm, if no service is called.
//!
//! The real clock uses them to prepare for a switch. A wrong forecast costs time, and nothing else.

use crate::config::PartitionIndex;
use crate::frame::Seat;
use crate::{Instant, Kernel, Slot};

impl Kernel {
    /// The alarm that follows [`core_alarm`](Self::core_alarm).
    pub fn alarm_after_next(&self) -> Instant {
        let (next, (seat, end)) = (self.core_alarm(), self.span_after_alarm());
        seat.map_or(end, |it| self.partitions[it.partition.0].alarm_after(next).min(end))
    }

    /// The process that runs after the [next alarm](Self::core_alarm).
    pub fn next_to_run(&self) -> Option<(PartitionIndex, Slot)> {
        let (next, seat) = (self.core_alarm(), self.span_after_alarm().0?);
        let partition = &self.partitions[seat.partition.0];
        let waking = (partition.wake_ups.first())
            .filter(|&(alarm, slot)| alarm <= next && partition[slot].core() == seat.logical);
        let ready = partition.cores[seat.logical.index()].ready.first();
        let candidates = waking.map(|(_, slot)| slot).into_iter().chain(ready);
        Some((seat.partition, candidates.max_by_key(|&slot| partition[slot].priority())?))
    }

    /// Reads what the kernel will need at the next alarm, which brings that into the host's caches.
    pub fn touch_next_switch(&self) {
        for seat in [self.cores[self.selected.0].seat, self.span_after_alarm().0].iter().flatten() {
            self.partitions[seat.partition.0].touch(seat.logical);
        }
    }

    /// Whose window is in progress after the next alarm, and when that window or gap ends.
    fn span_after_alarm(&self) -> (Option<Seat>, Instant) {
        let next = self.core_alarm();
        if next < self.window_end() {
            return (self.cores[self.selected.0].seat, self.window_end());
        }
        let span = self.frame.peek(self.selected);
        (span.seat, next + span.duration)
    }
}
