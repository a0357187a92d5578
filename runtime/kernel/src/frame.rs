//! The major frame: which window comes next on each core, and under which schedule.
//!
//! All cores share one frame, so they change to another schedule at the same instant. On each core
//! the frame is a row of spans, which are its windows and the idle gaps between them.

use std::sync::Arc;

use wasm653_internal_hw_model::Ticks;

use crate::config::{Module, PartitionIndex, Schedule};
use crate::slot::LogicalCore;
use crate::{CoreIndex, Duration, Instant};

/// What one of the module's cores is during a window: this logical core of this partition.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Seat {
    pub partition: PartitionIndex,
    pub logical: LogicalCore,
}

impl Seat {
    /// The partition, if this is its first core. What is done once for a window is done there.
    #[inline]
    pub fn leader(self) -> Option<PartitionIndex> {
        (self.logical == LogicalCore::FIRST).then_some(self.partition)
    }
}

/// A window, or an idle gap between windows.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Span {
    pub seat: Option<Seat>,
    pub duration: Duration,
    pub ticks: Ticks,
}

/// A schedule, laid out for the timers.
#[derive(Debug, Clone)]
struct Table {
    schedule: Schedule,
    /// For each core, spans that cover the major frame.
    spans: Vec<Vec<Span>>,
    /// For each partition, the offsets of its periodic starts, in order.
    periodic_starts: Vec<Vec<Duration>>,
}

impl Table {
    fn new(schedule: &Schedule, module: &Module) -> Self {
        let spans_on = |core| {
            let mut spans = Vec::new();
            let mut add = |seat, duration| {
                if duration > Duration::ZERO {
                    spans.push(Span {
                        seat,
                        duration,
                        ticks: Ticks::within(duration, module.tick),
                    });
                }
            };
            let mut end = Duration::ZERO;
            for window in &schedule.windows {
                let Some(place) = window.cores.iter().position(|it| it == core) else { continue };
                let seat = Seat { partition: window.partition, logical: LogicalCore::at(place) };
                add(None, window.offset - end);
                add(Some(seat), window.duration);
                end = window.offset + window.duration;
            }
            add(None, schedule.major_frame - end);
            spans
        };
        let spans = (0..module.cores).map(CoreIndex).map(spans_on).collect();
        let mut periodic_starts = vec![Vec::new(); schedule.partitions.len()];
        for window in schedule.windows.iter().filter(|it| it.periodic_start) {
            periodic_starts[window.partition.0].push(window.offset);
        }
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

#[derive(Debug, Clone)]
pub(crate) struct MajorFrame {
    tables: Arc<[Table]>,
    current: usize,
    /// The schedule of the next frame.
    pub next: usize,
    pub last_switch: Instant,
    /// How many frames have begun.
    pub begun: u64,
    pub end: Instant,
    /// For each core, how many spans of this frame have begun.
    positions: Vec<usize>,
}

impl MajorFrame {
    /// A frame that ends at the module's start.
    pub fn new(module: &Module) -> Self {
        let tables: Arc<[Table]> =
            module.schedules.iter().map(|it| Table::new(it, module)).collect();
        let positions = tables[0].spans.iter().map(Vec::len).collect();
        Self {
            tables,
            current: 0,
            next: 0,
            last_switch: Instant::ZERO,
            begun: 0,
            end: Instant::ZERO,
            positions,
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

    /// Begins the next frame at the end of this one, and says whether it has another schedule.
    pub fn begin(&mut self) -> bool {
        let switched = self.next != self.current;
        if switched {
            (self.current, self.last_switch) = (self.next, self.end);
        }
        self.begun += 1;
        self.positions.fill(0);
        self.end = self.end + self.schedule().major_frame;
        switched
    }

    /// The span after the one in progress on a core.
    #[inline]
    pub fn peek(&self, core: CoreIndex) -> Span {
        match self.tables[self.current].spans[core.0].get(self.positions[core.0]) {
            Some(span) => *span,
            None => self.tables[self.next].spans[core.0][0],
        }
    }

    /// Moves a core on to its next span of this frame.
    #[inline]
    pub fn step(&mut self, core: CoreIndex) -> Span {
        let position = &mut self.positions[core.0];
        *position += 1;
        self.tables[self.current].spans[core.0][*position - 1]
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
