//! Judges one expectation from the event stream, keeping only the few events that explain a
//! failure.

use std::collections::VecDeque;
use std::time::Duration;

use wasm653_internal_config::input::{Mistake, is_unprintable, list};

use super::expectation::{Claim, Expectation};
use super::message::{describe, shown};
use crate::{Event, EventKind, Summary};

/// How many events a failure quotes.
const QUOTED: usize = 3;

/// Follows a run on behalf of one expectation.
pub(super) struct Judge {
    expectation: Expectation,
    /// How many events have fitted in time.
    count: u64,
    /// The first of those that was one too many.
    excess: Option<Event>,
    /// The one nearest in time that fitted but for its time.
    untimely: Option<Event>,
    /// The last few of the right sort, in time, that did not fit.
    others: VecDeque<Event>,
    /// The partition's mode at the time in question, or the first wrong one, and since when.
    mode: (&'static str, Duration),
}

impl Judge {
    pub(super) fn new(expectation: &Expectation, start: &Summary) -> Self {
        let partition =
            start.partitions.iter().find(|it| Some(&it.name) == expectation.partition.as_ref());
        Self {
            expectation: expectation.clone(),
            count: 0,
            excess: None,
            untimely: None,
            others: VecDeque::new(),
            mode: (partition.map_or("", |it| it.mode), start.time),
        }
    }

    pub(super) fn see(&mut self, event: &Event) {
        let Expectation { from, by, ref claim, .. } = self.expectation;
        let is_late = by.is_some_and(|by| event.time > by);
        let fits = match (claim, &event.kind) {
            (Claim::Mode(wanted), EventKind::Mode { mode, .. }) => Some(wanted == mode),
            (Claim::Mode(_), _) => None,
            (Claim::Occurs(pattern, _), kind) => pattern.fits(kind),
        };
        let Some(fits) = fits.filter(|_| self.expectation.concerns(event)) else { return };
        match (claim, &event.kind) {
            (&Claim::Mode(wanted), &EventKind::Mode { mode, .. }) => {
                let has_failed =
                    self.mode.0 != wanted && from.is_some_and(|from| event.time > from);
                if !is_late && !has_failed {
                    self.mode = (mode, event.time);
                } else if fits && self.untimely.is_none() {
                    self.untimely = Some(event.clone());
                }
            }
            _ if is_late || from.is_some_and(|from| event.time < from) => {
                let has_late =
                    self.untimely.as_ref().is_some_and(|it| by.is_some_and(|by| it.time > by));
                if fits && !has_late {
                    self.untimely = Some(event.clone());
                }
            }
            (Claim::Occurs(_, most), _) if fits => {
                if *most == Some(self.count) {
                    self.excess = Some(event.clone());
                }
                self.count += 1;
            }
            _ => {
                if self.others.len() == QUOTED {
                    self.others.pop_front();
                }
                self.others.push_back(event.clone());
            }
        }
    }

    /// Says what happened instead, if the expectation was not met. One with no `by` reaches at
    /// least to `scenario_end`.
    pub(super) fn failure(&self, end: &Summary, scenario_end: Duration) -> Option<String> {
        let expectation = &self.expectation;
        let is_cut_short = end.time < expectation.by.unwrap_or(scenario_end);
        let ended = || {
            let how = if end.shut_down { "the module shut down" } else { "the run ended" };
            format!("{how} at {}", shown(end.time))
        };
        let instead = match (&expectation.claim, &self.excess) {
            (Claim::Occurs(_, None), _) if self.count > 0 => return None,
            (Claim::Occurs(_, Some(0)), Some(first)) if self.count == 1 => tell(first),
            (Claim::Occurs(..), Some(first)) => {
                format!("there were {}; the first too many: {}", self.count, tell(first))
            }
            _ if is_cut_short => ended(),
            (&Claim::Mode(wanted), _) if self.mode.0 == wanted => return None,
            (Claim::Mode(wanted), _) => {
                let later = self
                    .untimely
                    .as_ref()
                    .map(|it| format!(", and entered {wanted} at {}", shown(it.time)));
                format!(
                    "it was in {} from {}{}",
                    self.mode.0,
                    shown(self.mode.1),
                    later.unwrap_or_default()
                )
            }
            (Claim::Occurs(_, wanted), _) => match self.unknown_process(end) {
                Some(mistake) => format!("there was an {} ({})", mistake.problem, mistake.fix),
                None if *wanted == Some(self.count) => return None,
                None => self.shortfall(),
            },
        };
        let failure = format!("{}: expected {expectation}, but {instead}", expectation.place);
        Some(failure.replace(is_unprintable, "\u{fffd}"))
    }

    /// Processes are made as the module runs, so only now can a name be found wrong. It must be,
    /// or "no error in this process" would hold of any misspelling.
    fn unknown_process(&self, end: &Summary) -> Option<Mistake> {
        let Expectation { partition, process, .. } = &self.expectation;
        let partitions = end
            .partitions
            .iter()
            .filter(|it| partition.as_ref().is_none_or(|name| it.name == *name));
        let known = partitions.flat_map(|it| &it.processes).map(|it| &it.name);
        let name = process
            .as_ref()
            .filter(|name| !known.clone().any(|it| it.eq_ignore_ascii_case(name)))?;
        Some(Mistake::unknown("process", name, known))
    }

    fn shortfall(&self) -> String {
        let count = match self.count {
            0 => "there was none".to_owned(),
            count => format!("the count was {count}"),
        };
        match &self.untimely {
            Some(event) => format!("{count}; outside that time, {}", tell(event)),
            None if self.others.is_empty() => count,
            None => format!("{count}; instead, {}", list(self.others.iter().map(tell), "and")),
        }
    }
}

/// An event that a pattern can be about, in words.
fn tell(event: &Event) -> String {
    let who = match (&event.partition, &event.process) {
        (Some(partition), Some(process)) => format!("{partition}/{process}"),
        (Some(partition), None) => partition.clone(),
        (None, _) => "the module".to_owned(),
    };
    let what = match &event.kind {
        EventKind::Output { text } => format!("{who} printed {text:?}"),
        EventKind::Health { error, cause, action, .. } => {
            format!("{who} had {error} ({cause}), which led to {action}")
        }
        EventKind::Schedule { name, .. } => format!("schedule {name} started"),
        EventKind::Sent { bytes, .. } => format!("{} was sent", describe(bytes)),
        EventKind::Received { bytes, .. } => format!("{who} read {}", describe(bytes)),
        other => format!("{other:?}"),
    };
    format!("at {} {what}", shown(event.time))
}
