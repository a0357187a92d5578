//! Drives a module through a scenario.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::Result;

use super::Scenario;
use super::expectation::{Claim, Pattern};
use super::judge::Judge;
use super::message::shown;
use super::step::Act;
use crate::{Event, Module, Observer, Stop, Summary};

/// How many failed steps a verdict spells out. A replay can have millions.
const LISTED_STEPS: usize = 10;

/// How a scenario went.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct Verdict {
    /// Why the run ended.
    pub stop: Stop,
    /// Each step that could not be taken and each expectation that was not met, with its place in
    /// the file and what happened instead. Empty if the scenario passed.
    pub failures: Vec<String>,
    /// How many expectations were met.
    pub met: usize,
}

/// The judges of a run, which the module feeds and the run then judges.
#[derive(Clone)]
struct Judges {
    all: Arc<Mutex<Vec<Judge>>>,
    needs_messages: bool,
}

impl Judges {
    fn lock(&self) -> MutexGuard<'_, Vec<Judge>> {
        self.all.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Judges {
    fn wants_timeline(&self) -> bool {
        self.needs_messages
    }

    fn event(&mut self, event: &Event) -> io::Result<()> {
        self.lock().iter_mut().for_each(|judge| judge.see(event));
        Ok(())
    }

    fn finish(&mut self, _: &Summary) -> io::Result<()> {
        Ok(())
    }
}

impl Scenario {
    /// Runs a module that has not run yet, until module time `time` or the end of major frame
    /// number `frames`, whichever comes first. With neither, it runs until it is stopped.
    ///
    /// # Errors
    ///
    /// Only those of the run itself. What the scenario finds is in the [`Verdict`].
    pub fn run(
        &self,
        module: &mut Module,
        time: Option<Duration>,
        frames: Option<u64>,
    ) -> Result<Verdict> {
        let start = module.summary();
        let judges = Judges {
            all: Arc::new(Mutex::new(
                self.expectations.iter().map(|it| Judge::new(it, &start)).collect(),
            )),
            needs_messages: self
                .expectations
                .iter()
                .any(|it| matches!(it.claim, Claim::Occurs(Pattern::Message { .. }, _))),
        };
        module.add_observer(Box::new(judges.clone()));

        let mut failures = Vec::new();
        let mut failed_steps = 0;
        let mut stop = Stop::Reached;
        for step in self.steps.iter().take_while(|it| time.is_none_or(|time| it.at <= time)) {
            stop = module.run_to(Some(step.at), frames)?;
            if stop != Stop::Reached || module.now() < step.at {
                break;
            }
            let taken = match &step.act {
                Act::Inject(fault) | Act::Restore(fault) => module.inject(fault),
                Act::Write { channel, bytes } => module.write_port(channel, bytes),
            };
            if let Err(error) = taken {
                // An observer's failure is the run's, not the scenario's.
                if error.is::<io::Error>() {
                    return Err(error);
                }
                failed_steps += 1;
                if failed_steps <= LISTED_STEPS {
                    failures.push(format!(
                        "{}: the step at {} failed: {error:#}",
                        step.place,
                        shown(step.at)
                    ));
                }
            }
        }
        if failed_steps > LISTED_STEPS {
            failures.push(format!("{} more steps failed", failed_steps - LISTED_STEPS));
        }
        if stop == Stop::Reached {
            stop = module.run_to(time, frames)?;
        }

        let (summary, end) = (module.summary(), self.end());
        let judges = std::mem::take(&mut *judges.lock());
        let unmet: Vec<String> = judges.iter().filter_map(|it| it.failure(&summary, end)).collect();
        let met = judges.len() - unmet.len();
        failures.extend(unmet);
        Ok(Verdict { stop, failures, met })
    }
}
