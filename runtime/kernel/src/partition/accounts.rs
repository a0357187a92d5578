//! Where the time of a partition and its processes went: their figures, and the explanation of a
//! missed deadline.

use std::ops::Range;

use super::history::Change;
use super::process::Activity;
use super::{Partition, PartitionFigures, ProcessFigures, Wait};
use crate::slot::LogicalCore;
use crate::{CoreFigures, Duration, Instant, Slot};

/// What a process's time can go to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Use {
    Outside,
    PreemptedBy(Slot),
    Doing(Activity),
    Forgotten,
}

impl Partition {
    #[inline]
    pub fn figures_of(&mut self, slot: Slot) -> &mut ProcessFigures {
        let account = self[slot].account();
        &mut self.ledger.accounts[account]
    }

    /// A process has done the work that it was released for.
    #[inline]
    pub fn count_completion(&mut self, slot: Slot, now: Instant) {
        let response = now - self[slot].release_point();
        let slack = self[slot]
            .deadline()
            .map(|deadline| deadline.as_nanos() as i64 - now.as_nanos() as i64);
        let figures = self.figures_of(slot);
        figures.worst_response = figures.worst_response.max(Some(response));
        figures.least_slack = figures.least_slack.into_iter().chain(slack).min();
    }

    /// How long its windows have lasted since a process's deadline, which has passed. The first
    /// answer for each deadline is kept, because the history may not reach back to it for long.
    pub fn window_time_since_deadline(&mut self, slot: Slot, now: Instant) -> Duration {
        let total = self.ledger.windows.read(now);
        let since = self.window_time_since(self[slot].deadline().unwrap_or(now), now);
        total - self[slot].pass_deadline(total - since)
    }

    /// What one of its cores has done in the window in progress.
    #[inline]
    pub fn figures_of_window(&self, core: LogicalCore, now: Instant) -> CoreFigures {
        let busy_time = self.cores[core.index()].busy.read(now);
        CoreFigures { window_time: self.ledger.windows.lap(now), busy_time }
    }

    pub fn figures(&self, now: Instant) -> PartitionFigures {
        PartitionFigures {
            mode: self.mode,
            window_time: self.ledger.windows.read(now),
            busy_time: self.cores.iter().fold(self.ledger.busy, |sum, it| sum + it.busy.read(now)),
            restarts: self.ledger.restarts,
            processes: self.ledger.accounts.clone(),
        }
    }

    /// What a process waits for, if it does.
    pub fn waiting_on(&self, activity: Activity) -> Option<String> {
        Some(match activity {
            Activity::Waiting(Wait::NormalMode) => "NORMAL mode".to_owned(),
            Activity::Waiting(Wait::ReleasePoint) => "release point".to_owned(),
            Activity::Waiting(Wait::Volume) => "a volume's sync".to_owned(),
            Activity::Waiting(Wait::Time) => "TIMED_WAIT".to_owned(),
            Activity::Waiting(Wait::Handler) => "the error handler".to_owned(),
            Activity::Waiting(Wait::Notification(address)) => format!("the word at {address}"),
            Activity::Waiting(Wait::Lock(address)) => format!("the lock at {address}"),
            Activity::Waiting(Wait::Object(object)) => self.objects.describe(object),
            Activity::Suspended => "RESUME".to_owned(),
            _ => return None,
        })
    }

    /// How long its windows have lasted since `start`.
    fn window_time_since(&self, start: Instant, now: Instant) -> Duration {
        let recent = self.history.latest_first().take_while(|&(time, _)| time > start);
        let edges = recent.filter(|(_, change)| matches!(change, Change::Window));
        let (mut total, mut in_window, mut until) = (Duration::ZERO, self.is_in_window(), now);
        for time in edges.map(|(time, _)| time).chain([start]) {
            if in_window {
                total += until - time;
            }
            (in_window, until) = (!in_window, time);
        }
        total
    }

    /// Where a process's time went during `span`, largest share first. It undoes the history from
    /// `now` backwards.
    pub fn time_spent(
        &self,
        slot: Slot,
        span: Range<Instant>,
        now: Instant,
    ) -> Vec<(String, Duration)> {
        let mut shares: Vec<(Use, Duration)> = Vec::new();
        let mut add = |what: Use, from: Instant, to: Instant| {
            let time = to.min(span.end) - from.max(span.start);
            match shares.iter_mut().find(|(other, _)| *other == what) {
                Some((_, total)) => *total += time,
                None => shares.push((what, time)),
            }
        };
        // Only a process on the same core preempts it, or a handler that pauses all cores.
        let core = self[slot].core();
        let is_rival = |other: Slot| {
            self[other].core() == core || (other == Slot::HANDLER && !self.handler.lets_others_run)
        };
        let mut running = self.cores.iter().filter_map(|it| it.running).find(|&it| is_rival(it));
        let (mut in_window, mut activity) = (self.is_in_window(), self[slot].activity());
        let mut until = now;
        for (time, change) in self.history.latest_first() {
            let what = match (in_window, activity, running) {
                (false, ..) => Use::Outside,
                (_, Activity::Ready, Some(other)) => Use::PreemptedBy(other),
                _ => Use::Doing(activity),
            };
            add(what, time, until);
            until = time;
            if until <= span.start {
                break;
            }
            match change {
                Change::Window => in_window = !in_window,
                Change::Process(changed, _) if !is_rival(changed) => {}
                Change::Process(changed, before) => {
                    activity = if changed == slot { before } else { activity };
                    running = if before == Activity::Running {
                        Some(changed)
                    } else {
                        running.filter(|&it| it != changed)
                    };
                }
            }
        }
        add(Use::Forgotten, span.start, until);
        shares.retain(|&(_, time)| time > Duration::ZERO);
        shares.sort_by_key(|&(_, time)| std::cmp::Reverse(time));
        shares.into_iter().map(|(what, time)| (self.describe(what), time)).collect()
    }

    fn describe(&self, what: Use) -> String {
        match what {
            Use::Outside => "outside the window".to_owned(),
            Use::PreemptedBy(other) => format!("preempted by {}", self[other].name()),
            Use::Forgotten => "too long ago to tell".to_owned(),
            Use::Doing(activity) => match self.waiting_on(activity) {
                Some(what) => format!("waiting on {what}"),
                None => activity.state().to_string().to_ascii_lowercase(),
            },
        }
    }
}
