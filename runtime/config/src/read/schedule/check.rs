//! Checks what must hold of every schedule, however it got its windows.

use anyhow::Result;
use wasm653_internal_kernel::config::{Allotment, Schedule, Window};
use wasm653_internal_kernel::layout::leanest_period;
use wasm653_internal_kernel::{Duration, Name, ScheduleId};

use super::draft::{Draft, Request};
use super::place::{Placed, Slot};
use crate::limits;

impl Draft<'_> {
    pub(super) fn check(&self, mut placed: Placed, id: ScheduleId, name: Name) -> Result<Schedule> {
        placed.slots.sort_by_key(|slot| slot.window.offset);
        self.check_windows(&placed)?;
        let Placed { major_frame, mut slots, .. } = placed;

        let mut owned: Vec<Vec<&mut Slot>> = self.requests.iter().map(|_| Vec::new()).collect();
        slots.iter_mut().for_each(|slot| owned[slot.window.partition.0].push(slot));
        let mut partitions = Vec::new();
        for (request, own) in self.requests.iter().zip(&mut owned) {
            let windows: Vec<Window> = own.iter().map(|slot| slot.window).collect();
            let allotment = request.allot(&windows, major_frame, name)?;
            mark_periodic_starts(own, allotment.period, request.name)?;
            partitions.push(allotment);
        }
        let windows = slots.iter().map(|slot| slot.window).collect();
        Ok(Schedule { id, name, major_frame, windows, partitions })
    }

    fn check_windows(&self, placed: &Placed) -> Result<()> {
        let Placed { major_frame, slots, place, derived } = placed;
        if slots.is_empty() {
            return Err(
                place.error("the schedule has no window", "give at least one partition some time")
            );
        }
        if let Some(slot) = slots.get(self.room) {
            let problem =
                format!("the schedules have more than the limit of {} windows", limits::WINDOWS);
            return Err(slot.place.error(problem, "use fewer"));
        }
        let describe = |Slot { window, .. }: &Slot| {
            let name = self.requests[window.partition.0].name;
            format!("{name:?} from {} to {}", window.offset, window.end())
        };
        let error = |slot: &Slot, problem: String, fix: String| match derived {
            true => slot.place.error(
                problem,
                "change the order, or leave `order` out to have the windows laid out",
            ),
            false => slot.place.error(problem, fix),
        };
        // The slots are in order, so a window can only overlap the last one before it on one of its
        // cores, or the last one of its partition.
        let mut last_on_core: Vec<Option<&Slot>> = vec![None; self.cores];
        let mut last_of_partition: Vec<Option<&Slot>> = vec![None; self.requests.len()];
        for slot in slots {
            let overlaps = |earlier: &&Slot| slot.window.offset < earlier.window.end();
            let clash = |earlier: &Slot, place: String, or: &str| {
                let (this, that, line) = (describe(slot), describe(earlier), earlier.place.line());
                error(
                    slot,
                    format!("{place}the window of {this} overlaps that of {that}, on line {line}"),
                    format!("start it at {} or later, {or}", earlier.window.end()),
                )
            };
            for core in slot.window.cores.iter() {
                match last_on_core[core.0].replace(slot).filter(overlaps) {
                    Some(earlier) if self.cores > 1 => {
                        let or = "shorten the other, or give one of them other `cores`";
                        return Err(clash(earlier, format!("on core {}, ", core.0), or));
                    }
                    Some(earlier) => {
                        return Err(clash(earlier, String::new(), "or shorten the other"));
                    }
                    None => {}
                }
            }
            let own = last_of_partition[slot.window.partition.0].replace(slot);
            if let Some(earlier) = own.filter(overlaps) {
                let or = "or give the partition several `cores` in one window";
                return Err(clash(earlier, String::new(), or));
            }
        }
        match slots.iter().find(|slot| slot.window.end() > *major_frame) {
            Some(slot) => Err(error(
                slot,
                format!(
                    "the window of {} ends after the major frame of {major_frame}",
                    describe(slot)
                ),
                "move it, shorten it, or lengthen `major_frame`".to_owned(),
            )),
            None => Ok(()),
        }
    }
}

impl Request<'_> {
    /// Checks that a partition's windows give it what it asks for. If it does not say, its period
    /// is the major frame and its duration is what it gets.
    fn allot(
        &self,
        windows: &[Window],
        major_frame: Duration,
        schedule: Name,
    ) -> Result<Allotment> {
        let Self { name, may_set_schedule, change_action, .. } = *self;
        let period = self.period.map_or(major_frame, |it| it.0);
        let allotment = |duration| Allotment { period, duration, may_set_schedule, change_action };
        if windows.is_empty() && (!self.promised || self.wants_no_time()) {
            return Ok(allotment(self.duration.map_or(Duration::ZERO, |it| it.0)));
        }
        if let Some((_, at)) = self.period.filter(|_| !major_frame.is_multiple_of(period)) {
            return Err(at.error(
                format!(
                    "the major frame of schedule {schedule:?}, {major_frame}, is not a multiple \
                     of the period of {name:?}, {period}"
                ),
                "change one of them, or give it another period in the schedule's `partitions`",
            ));
        }
        let (start, time) = leanest_period(windows, period, major_frame);
        match self.duration {
            Some((duration, at)) if time < duration => Err(at.error(
                format!(
                    "{name:?} needs {duration} in each period, but schedule {schedule:?} gives it \
                     {time} from {start} to {}",
                    start + period
                ),
                format!("give it {} more there, or lower its duration", duration - time),
            )),
            Some((duration, _)) => Ok(allotment(duration)),
            None => Ok(allotment(time)),
        }
    }
}

/// In each period where the file marks no window, marks the first that it does not rule out.
fn mark_periodic_starts(own: &mut [&mut Slot], period: Duration, name: &str) -> Result<()> {
    let number = |slot: &Slot| slot.window.offset.as_nanos() / period.as_nanos();
    for slots in own.chunk_by_mut(|a, b| number(a) == number(b)) {
        let mut wanted = slots.iter().all(|slot| slot.periodic_start != Some(true));
        for slot in slots {
            slot.window.periodic_start =
                slot.periodic_start.unwrap_or_else(|| std::mem::take(&mut wanted));
        }
    }
    match own.first() {
        Some(first) if !own.iter().any(|slot| slot.window.periodic_start) => {
            Err(first.place.error(
                format!(
                    "no window of {name:?} is a periodic start, so its periodic processes could \
                     never begin"
                ),
                "set periodic_start = true on one, or leave the key out",
            ))
        }
        _ => Ok(()),
    }
}
