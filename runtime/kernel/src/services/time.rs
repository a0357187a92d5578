//! Time management: the clock, waits for a time, and the deadline of the caller.

use super::{Call, Outcome, Unmet};
use crate::SystemTime;
use crate::partition::{Place, Wait};

impl Call<'_> {
    /// TIMED_WAIT.
    #[inline]
    pub fn timed_wait(&mut self, delay: SystemTime) -> Outcome {
        self.may_block()?;
        let Some(alarm) = self.after(delay)? else {
            refuse!(self, InvalidParam, "the delay is infinite")
        };
        let caller = self.caller;
        if delay == SystemTime::ZERO {
            self.scheduler().requeue(caller, Place::Tail);
            return Ok(());
        }
        self.scheduler().block(caller, Wait::Time, Some(alarm));
        Err(Unmet::Waiting)
    }

    /// PERIODIC_WAIT. No release is skipped: after an overrun the next one is at once.
    #[inline]
    pub fn periodic_wait(&mut self) -> Outcome {
        self.may_block()?;
        let process = self.me();
        let Some(period) = process.timing().period else {
            refuse!(self, InvalidMode, "the caller is aperiodic")
        };
        let release_point = process.release_point() + period;
        let Ok(deadline) = process.deadline_for(release_point) else {
            refuse!(self, InvalidConfig, "the next deadline would overflow the clock")
        };
        let (caller, now) = (self.caller, self.kernel.now());
        let mut scheduler = self.scheduler();
        scheduler.count_completion(caller, now);
        scheduler.schedule_release(caller, release_point, deadline);
        // The wait cannot fail, so there is nothing to finish after it.
        Ok(())
    }

    /// GET_TIME.
    #[inline]
    pub fn get_time(&mut self) -> SystemTime {
        self.kernel.now().into()
    }

    /// REPLENISH.
    pub fn replenish(&mut self, budget: SystemTime) -> Outcome {
        self.ordinary_process()?;
        let (process, now) = (self.me(), self.kernel.now());
        if let Some(next) = process.timing().period.map(|period| process.release_point() + period)
            && budget.finite().is_none_or(|budget| now + budget > next)
        {
            refuse!(
                self,
                InvalidMode,
                "a budget of {budget} reaches past the next release point at {next}"
            );
        }
        let deadline = self.after(budget)?;
        if process.timing().time_capacity.is_some() {
            let caller = self.caller;
            self.scheduler().replenish(caller, deadline);
        }
        Ok(())
    }
}
