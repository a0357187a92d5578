//! The module schedules of Part 2. A change of schedule takes effect at the end of the major frame.

use super::{Call, Outcome};
use crate::{Name, ScheduleId, SystemTime};

/// SCHEDULE_STATUS_TYPE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the standard's fields")]
pub struct ScheduleStatus {
    pub time_of_last_schedule_switch: SystemTime,
    pub current_schedule: ScheduleId,
    pub next_schedule: ScheduleId,
}

impl Call<'_> {
    /// SET_MODULE_SCHEDULE.
    pub fn set_module_schedule(&mut self, id: ScheduleId) -> Outcome {
        let frame = &self.kernel.frame;
        if !frame.schedule().partitions[self.partition.0].may_set_schedule {
            refuse!(
                self,
                InvalidConfig,
                "the partition may not change the schedule; set may_set_schedule = true for it"
            );
        }
        let Some(next) = frame.schedules().position(|schedule| schedule.id == id) else {
            refuse!(self, InvalidParam, "no schedule has the id {}", id.0)
        };
        if frame.schedule().id == id {
            refuse!(self, NoAction, "schedule {} is the current one", frame.schedule().name);
        }
        self.kernel.frame.next = next;
        Ok(())
    }

    /// GET_MODULE_SCHEDULE_STATUS.
    pub fn get_module_schedule_status(&mut self) -> ScheduleStatus {
        let frame = &self.kernel.frame;
        ScheduleStatus {
            time_of_last_schedule_switch: frame.last_switch.into(),
            current_schedule: frame.schedule().id,
            next_schedule: frame.next_schedule().id,
        }
    }

    /// GET_MODULE_SCHEDULE_ID.
    pub fn get_module_schedule_id(&mut self, name: &[u8]) -> Outcome<ScheduleId> {
        let name = Name::new(name);
        match self.kernel.frame.schedules().find(|schedule| Some(schedule.name) == name) {
            Some(schedule) => Ok(schedule.id),
            None => refuse!(self, InvalidConfig, "no schedule has this name"),
        }
    }
}
