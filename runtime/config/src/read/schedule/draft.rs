//! Holds what is known of a schedule before it has windows: the tick, and what each partition asks
//! for.

use anyhow::Result;
use wasm653_internal_kernel::config::{Partition, PartitionIndex, Schedule};
use wasm653_internal_kernel::layout::common_divisor;
use wasm653_internal_kernel::{Action, Duration};

use crate::input::{Table, Value};
use crate::read::health;
use crate::{limits, names};

/// The tick, if the file gives one.
#[derive(Clone, Copy)]
pub(in crate::read) struct Tick(pub(in crate::read) Option<Duration>);

impl Tick {
    /// Reads a time of a schedule that may be 0.
    pub(super) fn time(self, value: Value<'_>) -> Result<Duration> {
        self.at_least(Duration::ZERO, value)
    }

    /// Reads a time of a schedule that is above 0.
    pub(super) fn length(self, value: Value<'_>) -> Result<Duration> {
        self.at_least(Duration::NANOSECOND, value)
    }

    fn at_least(self, least: Duration, value: Value<'_>) -> Result<Duration> {
        let time = value.duration(least..=limits::TIME)?;
        match self.0 {
            Some(tick) if !time.is_multiple_of(tick) => Err(value.error(
                format!("`{}` is {time}, which is not a multiple of the tick, {tick}", value.key()),
                "change one of them, or leave `tick` out to get the largest that fits",
            )),
            _ => Ok(time),
        }
    }

    /// The file's tick, or else the largest that divides every time in the schedules.
    pub(in crate::read) fn or_largest(self, schedules: &[Schedule]) -> Duration {
        let times = schedules.iter().flat_map(|schedule| {
            let windows = schedule.windows.iter().flat_map(|it| [it.offset, it.duration]);
            let allotments = schedule.partitions.iter().flat_map(|it| [it.period, it.duration]);
            windows.chain(allotments).chain([schedule.major_frame])
        });
        self.0.unwrap_or_else(|| times.fold(Duration::ZERO, common_divisor))
    }
}

/// What the file says of one partition, for one schedule.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub(super) name: &'a str,
    /// Its `[[partition]]`.
    pub(super) table: Table<'a>,
    pub(super) period: Option<(Duration, Value<'a>)>,
    pub(super) duration: Option<(Duration, Value<'a>)>,
    /// Whether the schedule itself gives the duration, and so has to provide it.
    pub(super) promised: bool,
    pub(super) may_set_schedule: bool,
    pub(super) change_action: Action,
}

impl<'a> Request<'a> {
    /// Takes over what `table` says.
    pub(super) fn amend(&mut self, table: Table<'a>, tick: Tick) -> Result<()> {
        self.period = table.optional("period", |it| Ok((tick.length(it)?, it)))?.or(self.period);
        self.duration =
            table.optional("duration", |it| Ok((tick.time(it)?, it)))?.or(self.duration);
        if let Some(value) = table.get("may_set_schedule") {
            self.may_set_schedule = value.boolean()?;
        }
        if let Some(value) = table.get("change_action") {
            self.change_action = value.one_of("change action", &health::PARTITION_ACTIONS)?;
        }
        match (self.period, self.duration) {
            (Some((period, _)), Some((duration, at))) if duration > period => Err(at.error(
                format!(
                    "{:?} has a duration of {duration} in a period of only {period}",
                    self.name
                ),
                "shorten the duration, which is its processor time in each period",
            )),
            _ => Ok(()),
        }
    }

    pub(super) fn wants_no_time(&self) -> bool {
        matches!(self.duration, Some((Duration::ZERO, _)))
    }
}

/// One schedule as it is being read.
#[derive(Clone)]
pub(super) struct Draft<'a> {
    pub(super) partitions: &'a [Partition],
    /// One for each partition.
    pub(super) requests: Vec<Request<'a>>,
    pub(super) tick: Tick,
    /// How many the module has.
    pub(super) cores: usize,
    /// How many windows the earlier schedules have left to it.
    pub(super) room: usize,
}

impl<'a> Draft<'a> {
    pub(super) fn partition(&self, at: Value<'_>) -> Result<PartitionIndex> {
        at.blame(names::find_partition(self.partitions, at.text()?))
    }
}
