//! Gives a schedule its windows in one of three ways: as the file lists them, derived from an
//! order, or laid out from the periods alone.

use anyhow::Result;
use wasm653_internal_kernel::config::{CoreList, PartitionIndex, Window};
use wasm653_internal_kernel::layout::{self, Demand, NotHarmonic, Unfit};
use wasm653_internal_kernel::{CoreIndex, Duration, MAX_CORES};

use super::draft::{Draft, Request};
use crate::input::{Place, Table, Value, list};
use crate::limits;

/// Windows in any order, not yet checked.
pub(super) struct Placed {
    pub(super) major_frame: Duration,
    pub(super) slots: Vec<Slot>,
    /// Where the file gives them, or asks for them.
    pub(super) place: Place,
    /// Whether an `order` put them where they are.
    pub(super) derived: bool,
}

/// A window, and what the file says of it.
pub(super) struct Slot {
    pub(super) window: Window,
    pub(super) periodic_start: Option<bool>,
    pub(super) place: Place,
}

impl Draft<'_> {
    /// Takes the windows that the file lists.
    pub(super) fn copy(&self, schedule: Table<'_>) -> Result<Placed> {
        let major_frame = self.tick.length(schedule.require("major_frame", "\"20ms\"")?)?;
        let example = "[{ partition = \"sensors\", offset = \"0ms\", duration = \"5ms\" }]";
        let windows = schedule.require("windows", example)?;
        let slots = windows.items(limits::WINDOWS)?.into_iter().map(|value| {
            let table = value.table(
                "a window",
                &["partition", "offset", "duration", "periodic_start", "cores"],
            )?;
            let partition = self.partition(table.require("partition", "\"sensors\"")?)?;
            let first_cores = CoreList::first(self.partitions[partition.0].cores);
            let window = Window {
                partition,
                offset: self.tick.time(table.require("offset", "\"0ms\"")?)?,
                duration: self.tick.length(table.require("duration", "\"5ms\"")?)?,
                periodic_start: false,
                cores: table
                    .optional("cores", |it| self.cores_of(partition, it))?
                    .unwrap_or(first_cores),
            };
            let periodic_start = table.optional("periodic_start", Value::boolean)?;
            Ok(Slot { window, periodic_start, place: table.place() })
        });
        Ok(Placed {
            major_frame,
            slots: slots.collect::<Result<_>>()?,
            place: windows.place(),
            derived: false,
        })
    }

    /// Reads which of the module's cores a window gives to its partition.
    fn cores_of(&self, partition: PartitionIndex, list: Value<'_>) -> Result<CoreList> {
        let mut cores = Vec::new();
        for value in list.items(MAX_CORES)? {
            let core = value.integer(0..=u32::MAX)? as usize;
            if core >= self.cores {
                let has = match self.cores {
                    1 => "only core 0".to_owned(),
                    count => format!("cores 0 to {}", count - 1),
                };
                return Err(value.error(
                    format!("there is no core {core}: the module has {has}"),
                    "name one that it has, or raise `cores` in [module]",
                ));
            }
            if cores.contains(&CoreIndex(core)) {
                return Err(value.error(format!("core {core} is listed twice"), "name another"));
            }
            cores.push(CoreIndex(core));
        }
        let partition = &self.partitions[partition.0];
        if cores.len() != partition.cores {
            let (name, count) = (&partition.name, partition.cores);
            return Err(list.error(
                format!("the window lists {} of the cores, but {name:?} has {count}", cores.len()),
                "list one for each core of the partition, or change its `cores`",
            ));
        }
        Ok(cores.into_iter().collect())
    }

    /// Derives the windows from `order`, by the rule in Wang and Zhang's paper.
    pub(super) fn derive(&self, order: Value<'_>) -> Result<Placed> {
        let entries = order.items(limits::WINDOWS)?;
        let demands = entries.iter().map(|&at| {
            let demand = self.demand(self.partition(at)?)?;
            if demand.duration == Duration::ZERO {
                let problem = format!("{:?} has a duration of 0, so it has no window", at.text()?);
                return Err(at.error(problem, "give it a duration, or take it out of `order`"));
            }
            Ok(demand)
        });
        let demands: Vec<Demand> = demands.collect::<Result<_>>()?;
        let name = |demand: &Demand| self.requests[demand.partition.0].name;
        let layout = layout::derive(&demands).map_err(|NotHarmonic(short, long)| {
            let (at, short, long) = (entries[long], &demands[short], &demands[long]);
            at.error(
                format!(
                    "`order` needs harmonic periods, but {} of {:?} is not a multiple of {} of \
                     {:?}",
                    long.period,
                    name(long),
                    short.period,
                    name(short)
                ),
                "change a period, list `windows`, or leave `order` out to have them laid out",
            )
        })?;

        let major_frame = layout.major_frame;
        let mut counts = vec![0; self.requests.len()];
        demands.iter().for_each(|demand| counts[demand.partition.0] += 1);
        for (demand, at) in demands.iter().zip(&entries) {
            let (count, period) = (counts[demand.partition.0], demand.period);
            let periods = major_frame.as_nanos() / period.as_nanos();
            if count != periods {
                return Err(at.error(
                    format!(
                        "`order` has {count} of {:?}, whose period of {period} goes {periods} \
                         times into the major frame of {major_frame}",
                        name(demand)
                    ),
                    "name a partition once for each of its periods",
                ));
            }
        }
        let slot = |(window, at): (Window, Value<'_>)| Slot {
            window,
            periodic_start: None,
            place: at.place(),
        };
        let slots = layout.windows.into_iter().zip(entries).map(slot).collect();
        Ok(Placed { major_frame, slots, place: order.place(), derived: true })
    }

    /// Lays the windows out from the periods and durations alone.
    pub(super) fn lay_out(&self, at: Table<'_>) -> Result<Placed> {
        let wanted = (0..self.requests.len()).filter(|&it| !self.requests[it].wants_no_time());
        let demands: Vec<Demand> =
            wanted.map(|it| self.demand(PartitionIndex(it))).collect::<Result<_>>()?;
        let layout = layout::lay_out(&demands, self.cores, limits::TIME, self.room).map_err(|unfit| {
            let shares = demands.iter().map(|Demand { partition, period, duration, cores }| {
                let on = if *cores > 1 { format!(" on {cores} cores") } else { String::new() };
                format!("{:?} {duration} every {period}{on}", self.requests[partition.0].name)
            });
            let harmonise = "choose periods that are closer, and multiples of each other";
            let (problem, fix) = match unfit {
                Unfit::FrameTooLong => (
                    format!("the periods have no common multiple up to {}", limits::TIME),
                    harmonise,
                ),
                Unfit::TooManyWindows { major_frame } => (
                    format!(
                        "the major frame of {major_frame} needs more than the limit of {} windows",
                        limits::WINDOWS
                    ),
                    harmonise,
                ),
                Unfit::NoPlacement => (
                    format!("no way was found to lay the windows out on {} cores", self.cores),
                    "list the `windows` in a [[schedule]], shorten a duration, or add a core",
                ),
                Unfit::Overloaded { major_frame, needed } if self.cores > 1 => (
                    format!(
                        "the partitions need {needed} in every {major_frame}, which is more than \
                         {} cores have",
                        self.cores
                    ),
                    "shorten a duration, lengthen a period, or add a core",
                ),
                Unfit::Overloaded { major_frame, needed } => (
                    format!("the partitions need {needed} in every {major_frame}"),
                    "shorten a duration, or lengthen a period",
                ),
            };
            at.error(format!("{problem}: {}", list(shares, "and")), fix)
        })?;
        let slot = |window| Slot { window, periodic_start: None, place: at.place() };
        let slots = layout.windows.into_iter().map(slot).collect();
        Ok(Placed { major_frame: layout.major_frame, slots, place: at.place(), derived: false })
    }

    fn demand(&self, partition: PartitionIndex) -> Result<Demand> {
        let Request { name, table, period, duration, .. } = self.requests[partition.0];
        let need = |time: Option<(Duration, _)>, key, example| {
            time.map(|it| it.0).ok_or_else(|| {
                table.error(
                    format!("{name:?} has no `{key}` to place its windows by"),
                    format!("add {key} = \"{example}\", or list its `windows` in a [[schedule]]"),
                )
            })
        };
        Ok(Demand {
            partition,
            period: need(period, "period", "20ms")?,
            duration: need(duration, "duration", "5ms")?,
            cores: self.partitions[partition.0].cores,
        })
    }
}
