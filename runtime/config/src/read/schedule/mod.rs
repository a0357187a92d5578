//! Reads `[[schedule]]`.
//!
//! A schedule divides a stretch of time, the major frame, into windows. In each window one
//! partition runs on some of the cores, and the frame repeats for ever. A schedule is read in three steps: `draft`
//! collects what the partitions ask for, `place` gives it windows, and `check` sees that they meet
//! those requests. `shortfall` then warns of a schedule that is legal but makes processes late.

mod check;
mod draft;
mod place;
mod shortfall;

use anyhow::Result;
pub(super) use draft::Tick;
use draft::{Draft, Request};
pub(super) use shortfall::warnings;
use wasm653_internal_kernel::config::{Partition, Schedule};
use wasm653_internal_kernel::{Action, Name, ScheduleId};

use super::unique::Unique;
use crate::input::Table;
use crate::{limits, names};

const KEYS: &[&str] = &["name", "id", "major_frame", "windows", "order", "partitions"];
const OVERRIDE_KEYS: &[&str] =
    &["partition", "period", "duration", "change_action", "may_set_schedule"];

impl<'a> Draft<'a> {
    fn read(mut self, table: Table<'a>, id: ScheduleId, name: Name) -> Result<Schedule> {
        let mut listed = Unique::new();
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
    cores: usize,
) -> Result<Vec<Schedule>> {
    let mut draft = Draft { partitions, requests: Vec::new(), tick, cores, room: limits::WINDOWS };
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
    let (mut taken_names, mut taken_ids) = (Unique::new(), Unique::new());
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
