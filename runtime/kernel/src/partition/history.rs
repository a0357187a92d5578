//! A partition's recent past, from which a missed deadline is explained.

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

/// The last [`LENGTH`] changes.
#[derive(Debug)]
pub(super) struct History {
    ring: Box<[(Instant, Change); LENGTH]>,
    count: usize,
}

impl Default for History {
    fn default() -> Self {
        Self { ring: Box::new([(Instant::ZERO, Change::Window); LENGTH]), count: 0 }
    }
}

impl History {
    #[inline]
    pub fn push(&mut self, now: Instant, change: Change) {
        self.ring[self.count % LENGTH] = (now, change);
        self.count += 1;
    }

    /// Brings the place of the next changes into the processor's caches.
    pub fn warm(&self) {
        std::hint::black_box([0, 3].map(|ahead| self.ring[(self.count + ahead) % LENGTH].0));
    }

    pub fn forget(&mut self) {
        self.count = 0;
    }

    fn latest_first(&self) -> impl Iterator<Item = (Instant, Change)> {
        (0..self.count).rev().take(LENGTH).map(|number| self.ring[number % LENGTH])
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

    /// How long its windows have lasted since `start`.
    pub(super) fn window_time_since(&self, start: Instant, now: Instant) -> Duration {
        let recent = self.history.latest_first().take_while(|&(time, _)| time > start);
        let edges = recent.filter(|(_, change)| matches!(change, Change::Window));
        let (mut total, mut in_window, mut until) = (Duration::ZERO, self.in_window, now);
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
        let (mut in_window, mut running, mut activity) =
            (self.in_window, self.running, self[slot].activity);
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
