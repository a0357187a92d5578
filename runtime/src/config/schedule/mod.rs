//! `[[schedule]]`, and what each partition asks of it.

mod check;
mod place;

use anyhow::Result;
use wasm653_internal_kernel::config::{Partition, PartitionIndex, Schedule};
use wasm653_internal_kernel::layout::common_divisor;
use wasm653_internal_kernel::{Action, Duration, Name, ScheduleId};

use super::names::{self, Claims};
use super::{health, limits};
use crate::input::{Table, Value};

const KEYS: &[&str] = &["name", "id", "major_frame", "windows", "order", "partitions"];
const OVERRIDE_KEYS: &[&str] =
    &["partition", "period", "duration", "change_action", "may_set_schedule"];

/// The tick, if the file gives one.
#[derive(Clone, Copy)]
pub(super) struct Tick(pub(super) Option<Duration>);

impl Tick {
    /// Reads a time of a schedule that may be 0.
    fn time(self, value: Value<'_>) -> Result<Duration> {
        self.at_least(Duration::ZERO, value)
    }

    /// Reads a time of a schedule that is above 0.
    fn length(self, value: Value<'_>) -> Result<Duration> {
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
    pub(super) fn or_largest(self, schedules: &[Schedule]) -> Duration {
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
struct Request<'a> {
    name: &'a str,
    /// Its `[[partition]]`.
    table: Table<'a>,
    period: Option<(Duration, Value<'a>)>,
    duration: Option<(Duration, Value<'a>)>,
    /// Whether the schedule itself gives the duration, and so has to provide it.
    promised: bool,
    may_set_schedule: bool,
    change_action: Action,
}

impl<'a> Request<'a> {
    /// Takes over what `table` says.
    fn amend(&mut self, table: Table<'a>, tick: Tick) -> Result<()> {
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

    fn wants_no_time(&self) -> bool {
        matches!(self.duration, Some((Duration::ZERO, _)))
    }
}

/// One schedule as it is being read.
#[derive(Clone)]
struct Draft<'a> {
    partitions: &'a [Partition],
    /// One for each partition.
    requests: Vec<Request<'a>>,
    tick: Tick,
    /// How many windows the earlier schedules have left to it.
    room: usize,
}

impl<'a> Draft<'a> {
    fn partition(&self, at: Value<'_>) -> Result<PartitionIndex> {
        at.blame(names::find_partition(self.partitions, at.text()?))
    }

    fn read(mut self, table: Table<'a>, id: ScheduleId, name: Name) -> Result<Schedule> {
        let mut listed = Claims::new();
        for value in table.items("partitions", limits::PARTITIONS)? {
            let entry = value.table("an entry of `partitions`", OVERRIDE_KEYS)?;
            let at = entry.require("partition", "\"sensors\"")?;
            let index = self.partition(at)?;
            let request = &mut self.requests[index.0];
            let what = format_args!("the partition {:?}", request.name);
            listed.claim(index, at, what, "merge the two entries")?;
            request.amend(entry, self.tick)?;
            request.promised = entry.get("duration").is_some();
        }
        let placed = if let Some(order) = table.get("order") {
            table
                .forbid(&["windows", "major_frame"], "beside `order`, from which it is derived")?;
            self.derive(order)?
        } else if table.get("windows").or(table.get("major_frame")).is_some() {
            self.copy(table)?
        } else {
            self.lay_out(table)?
        };
        self.check(placed, id, name)
    }
}

pub(super) fn read<'a>(
    file: Table<'a>,
    tables: &[Table<'a>],
    partitions: &'a [Partition],
    tick: Tick,
) -> Result<Vec<Schedule>> {
    let mut draft = Draft { partitions, requests: Vec::new(), tick, room: limits::WINDOWS };
    for (&table, partition) in tables.iter().zip(partitions) {
        let mut request = Request {
            name: &partition.name,
            table,
            period: None,
            duration: None,
            promised: false,
            may_set_schedule: false,
            change_action: Action::Ignore,
        };
        request.amend(table, tick)?;
        draft.requests.push(request);
    }

    let mut schedules = Vec::new();
    let (mut taken_names, mut taken_ids) = (Claims::new(), Claims::new());
    for (value, position) in file.items("schedule", limits::SCHEDULES)?.into_iter().zip(1..) {
        let table = value.table("[[schedule]]", KEYS)?;
        // Ids fit 32 bits, because one of the C bindings has no more.
        let id = table.optional("id", |it| it.integer(1..=i32::MAX))?.unwrap_or(position);
        taken_ids.claim(
            id,
            table.get("id").unwrap_or(value),
            format_args!("the schedule id {id}"),
            "give each schedule its own `id`; the default is its place in the file, from 1",
        )?;
        let at = table.get("name").unwrap_or(value);
        let name =
            table.optional("name", |it| it.blame(names::apex_name("schedule", it.text()?)))?;
        let name = name.unwrap_or_else(|| default_name(id));
        let what = format_args!("the schedule name {name:?}");
        taken_names.claim(names::folded(name), at, what, "rename one of them")?;

        let schedule = draft.clone().read(table, ScheduleId(id.into()), name)?;
        draft.room -= schedule.windows.len();
        schedules.push(schedule);
    }
    if schedules.is_empty() {
        schedules.push(draft.check(draft.lay_out(tables[0])?, ScheduleId(1), default_name(1))?);
    }

    let mut forgotten: Vec<_> = draft.requests.iter().map(|it| !it.wants_no_time()).collect();
    for window in schedules.iter().flat_map(|it| &it.windows) {
        forgotten[window.partition.0] = false;
    }
    match forgotten.iter().position(|&it| it).map(|index| draft.requests[index]) {
        Some(Request { name, table, .. }) => Err(table.error(
            format!("{name:?} has no window in any schedule, so it would never run"),
            "give it a window, or say that it needs none with duration = \"0ms\"",
        )),
        None => Ok(schedules),
    }
}

fn default_name(id: i32) -> Name {
    Name::new(format!("schedule{id}")).expect("an id has at most 10 digits")
}
