//! The major frame: which window is in progress, and which schedule.

use wasm653_internal_hw_model::{SystemClock, Ticks};

use crate::config::{PartitionIndex, Schedule};
use crate::{Duration, Instant};

/// A window, or an idle gap between windows.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Span {
    pub partition: Option<PartitionIndex>,
    pub duration: Duration,
    pub ticks: Ticks,
}

/// A schedule, laid out for the timer.
#[derive(Debug)]
struct Table {
    schedule: Schedule,
    /// They cover the major frame.
    spans: Vec<Span>,
    /// For each partition, the offsets of its periodic starts, in order.
    periodic_starts: Vec<Vec<Duration>>,
}

impl Table {
    fn new(schedule: &Schedule, clock: &SystemClock) -> Self {
        let mut spans = Vec::new();
        let mut add = |partition, duration| {
            if duration > Duration::ZERO {
                spans.push(Span { partition, duration, ticks: clock.ticks_in(duration) });
            }
        };
        let mut periodic_starts = vec![Vec::new(); schedule.partitions.len()];
        let mut end = Duration::ZERO;
        for window in &schedule.windows {
            add(None, window.offset - end);
            add(Some(window.partition), window.duration);
            end = window.offset + window.duration;
            if window.periodic_start {
                periodic_starts[window.partition.0].push(window.offset);
            }
        }
        add(None, schedule.major_frame - end);
        Self { schedule: schedule.clone(), spans, periodic_starts }
    }

    /// The first periodic start at or after `earliest`, if this schedule's frames repeat from
    /// `start`.
    fn periodic_start(
        &self,
        partition: PartitionIndex,
        start: Instant,
        earliest: Instant,
    ) -> Option<Instant> {
        let offsets = &self.periodic_starts[partition.0];
        let earliest = earliest.max(start);
        let phase = Duration::from_nanos(
            (earliest - start).as_nanos() % self.schedule.major_frame.as_nanos(),
        );
        let offset = match offsets.get(offsets.partition_point(|&offset| offset < phase)) {
            Some(&offset) => offset,
            None => self.schedule.major_frame + *offsets.first()?,
        };
        Some(earliest - phase + offset)
    }
}

#[derive(Debug)]
pub(crate) struct MajorFrame {
    tables: Vec<Table>,
    current: usize,
    /// The schedule of the next frame.
    pub next: usize,
    pub last_switch: Instant,
    /// How many frames have begun.
    pub begun: u64,
    pub end: Instant,
    /// How many spans of this frame have begun.
    position: usize,
}

impl MajorFrame {
    /// A frame that ends at the module's start.
    pub fn new(schedules: &[Schedule], clock: &SystemClock) -> Self {
        let tables: Vec<Table> = schedules.iter().map(|it| Table::new(it, clock)).collect();
        let position = tables[0].spans.len();
        Self {
            tables,
            current: 0,
            next: 0,
            last_switch: Instant::ZERO,
            begun: 0,
            end: Instant::ZERO,
            position,
        }
    }

    pub fn schedule(&self) -> &Schedule {
        &self.tables[self.current].schedule
    }

    pub fn schedules(&self) -> impl Iterator<Item = &Schedule> {
        self.tables.iter().map(|table| &table.schedule)
    }

    pub fn next_schedule(&self) -> &Schedule {
        &self.tables[self.next].schedule
    }

    /// Whether the span in progress is the frame's last.
    #[inline]
    pub fn is_ending(&self) -> bool {
        self.position == self.tables[self.current].spans.len()
    }

    /// Begins the next frame, and says whether it has another schedule.
    pub fn begin(&mut self, now: Instant) -> bool {
        let switched = self.next != self.current;
        if switched {
            (self.current, self.last_switch) = (self.next, now);
        }
        self.begun += 1;
        self.position = 0;
        self.end = now + self.schedule().major_frame;
        switched
    }

    /// The span after the one in progress.
    #[inline]
    pub fn peek(&self) -> Span {
        match self.tables[self.current].spans.get(self.position) {
            Some(span) => *span,
            None => self.tables[self.next].spans[0],
        }
    }

    /// Moves on to the next span of this frame.
    #[inline]
    pub fn step(&mut self) -> Span {
        self.position += 1;
        self.tables[self.current].spans[self.position - 1]
    }

    /// The partition's first periodic start at or after `earliest`. The partition has windows in
    /// the current schedule. A switch that is already asked for counts, if it has windows there
    /// too.
    pub fn periodic_start(&self, partition: PartitionIndex, earliest: Instant) -> Instant {
        let start = self.end - self.schedule().major_frame;
        let current = self.tables[self.current].periodic_start(partition, start, earliest);
        (current.filter(|&time| time < self.end))
            .or_else(|| self.tables[self.next].periodic_start(partition, self.end, earliest))
            .or(current)
            .unwrap_or(earliest)
    }
}
