//! A partition's recent past, from which a missed deadline is explained.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Activity, Partition, Slot, Wait};
use crate::{Duration, Instant};

const LENGTH: usize = 2048;

/// A change, with what is needed to undo it.
#[derive(Debug, Clone, Copy)]
pub(super) enum Change {
    /// A window began or ended.
    Window,
    /// A process stopped doing this.
    Process(Slot, Activity),
}

#[derive(Debug)]
pub(super) struct History(VecDeque<(Instant, Change)>);

impl Default for History {
    fn default() -> Self {
        Self(VecDeque::with_capacity(LENGTH))
    }
}

impl History {
    #[inline]
    pub fn push(&mut self, now: Instant, change: Change) {
        if self.0.len() == LENGTH {
            self.0.pop_front();
        }
        self.0.push_back((now, change));
    }

    pub fn forget(&mut self) {
        self.0.clear();
    }
}

/// What a process's time can go to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Use {
    Outside,
    PreemptedBy(Slot),
    Doing(Activity),
    Forgotten,
}

impl Partition {
    /// What a process waits for, if it does.
    pub fn waiting_on(&self, activity: Activity) -> Option<String> {
        Some(match activity {
            Activity::Waiting(Wait::NormalMode) => "NORMAL mode".to_owned(),
            Activity::Waiting(Wait::ReleasePoint) => "release point".to_owned(),
            Activity::Waiting(Wait::Time) => "TIMED_WAIT".to_owned(),
            Activity::Waiting(Wait::Object(object)) => self.objects.describe(object),
            Activity::Suspended => "RESUME".to_owned(),
            _ => return None,
        })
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
        let (mut in_window, mut running, mut activity) =
            (self.in_window, self.running, self[slot].activity);
        let mut until = now;
        for &(time, change) in self.history.0.iter().rev() {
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
            Use::PreemptedBy(other) => format!("preempted by {}", self[other].attributes.name),
            Use::Forgotten => "too long ago to tell".to_owned(),
            Use::Doing(activity) => match self.waiting_on(activity) {
                Some(what) => format!("waiting on {what}"),
                None => activity.state().to_string().to_ascii_lowercase(),
            },
        }
    }
}
