//! Partition management: its status, and the changes of its operating mode.

use super::{Call, Outcome};
use crate::partition::Wait;
use crate::{ErrorCode, OperatingMode, RaisedError, Slot, StartCondition, SystemTime, Unchecked};

/// PARTITION_STATUS_TYPE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the standard's fields")]
pub struct PartitionStatus {
    pub period: SystemTime,
    pub duration: SystemTime,
    pub identifier: i32,
    pub lock_level: i32,
    pub operating_mode: OperatingMode,
    pub start_condition: StartCondition,
    pub num_assigned_cores: u32,
}

impl Call<'_> {
    /// GET_PARTITION_STATUS.
    pub fn get_partition_status(&mut self) -> PartitionStatus {
        let (state, allotment) =
            (self.state(), self.kernel.frame.schedule().partitions[self.partition.0]);
        PartitionStatus {
            period: allotment.period.into(),
            duration: allotment.duration.into(),
            identifier: state.config.identifier,
            lock_level: state.lock_level(),
            operating_mode: state.mode,
            start_condition: state.start_condition,
            num_assigned_cores: state.cores.len() as u32,
        }
    }

    /// SET_PARTITION_MODE. On success the caller never runs again.
    pub fn set_partition_mode(&mut self, mode: Unchecked<OperatingMode>) -> Outcome {
        match (self.known("mode", mode)?, self.state().mode) {
            (OperatingMode::Normal, OperatingMode::Normal) => {
                refuse!(self, NoAction, "the partition is in NORMAL already")
            }
            (OperatingMode::WarmStart, OperatingMode::ColdStart) => {
                refuse!(self, InvalidMode, "a warm start is not possible during a cold start")
            }
            (OperatingMode::Normal, _) => self.enter_normal(),
            (mode, _) => self.kernel.wipe(self.partition, mode, StartCondition::PartitionRestart),
        }
        Ok(())
    }

    /// The language's runtime ends the program, as `exit` does: the partition becomes IDLE.
    pub fn exit(&mut self, status: i32) {
        if self.caller == Slot::MAIN {
            self.scheduler().warn(format!(
                "main exited with status {status} without calling SET_PARTITION_MODE(NORMAL)"
            ));
        } else if status != 0 {
            let name = self.me().name();
            self.scheduler().warn(format!("{name} exited with status {status}"));
        }
        self.kernel.wipe(self.partition, OperatingMode::Idle, StartCondition::PartitionRestart);
    }

    fn enter_normal(&mut self) {
        let mut scheduler = self.scheduler();
        let now = scheduler.now;
        scheduler.count_completion(Slot::MAIN, now);
        scheduler.give_up(Slot::MAIN);
        scheduler.stop(Slot::MAIN);
        scheduler.set_mode(OperatingMode::Normal);
        let longest_message = scheduler.objects.longest_message;
        for slot in scheduler.created() {
            scheduler[slot].message_mut().reserve_exact(longest_message);
        }

        let mut started: Vec<Slot> = scheduler
            .created()
            .filter(|&it| scheduler[it].wait() == Some(Wait::NormalMode))
            .collect();
        started.sort_by_key(|&slot| scheduler[slot].activation());
        if started.is_empty() {
            let problem = if scheduler.created().next().is_none() {
                "has no process"
            } else {
                "has started no process"
            };
            scheduler.warn(format!("entered NORMAL but {problem}, so its windows stay unused"));
        }
        let mut overflowed = Vec::new();
        for slot in started {
            self.scheduler().catch_up(slot);
            let process = &self.state()[slot];
            let release_point = self.first_release_point(slot, process.start_delay());
            match process.deadline_for(release_point) {
                Ok(deadline) => self.scheduler().schedule_release(slot, release_point, deadline),
                Err(_) => {
                    self.scheduler().stop(slot);
                    overflowed.push(slot);
                }
            }
        }
        for slot in overflowed {
            if self.state().mode == OperatingMode::Normal {
                let fault = RaisedError::new(
                    ErrorCode::IllegalRequest,
                    "its first deadline overflows the clock",
                );
                self.kernel.raise(self.partition, Some(slot), fault, Vec::new());
            }
        }
    }
}
