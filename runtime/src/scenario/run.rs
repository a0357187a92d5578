//! Drives a module through a scenario.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::Result;

use super::Scenario;
use super::expectation::{Claim, Pattern};
use super::judge::Judge;
use super::message::shown;
use super::step::{Act, Step};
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
        let mut playback = Playback::begin(self, module);
        let stop = playback.run_to(module, time, frames)?;
        Ok(playback.verdict(module, stop))
    }
}

/// A scenario under way. Running it in several stretches gives what one run would.
pub(crate) struct Playback<'a> {
    scenario: &'a Scenario,
    judges: Judges,
    /// How many steps have been taken.
    taken: usize,
    failed_steps: usize,
    failures: Vec<String>,
}

impl<'a> Playback<'a> {
    /// Sets the judges to follow a module that has not run yet.
    pub fn begin(scenario: &'a Scenario, module: &mut Module) -> Self {
        let (start, expectations) = (module.summary(), &scenario.expectations);
        let judges = Judges {
            all: Arc::new(Mutex::new(
                expectations.iter().map(|it| Judge::new(it, &start)).collect(),
            )),
            needs_messages: expectations
                .iter()
                .any(|it| matches!(it.claim, Claim::Occurs(Pattern::Message { .. }, _))),
        };
        module.add_observer(Box::new(judges.clone()));
        Self { scenario, judges, taken: 0, failed_steps: 0, failures: Vec::new() }
    }

    /// Does what [`Module::run_to`] does, and takes the steps that fall due on the way.
    pub fn run_to(
        &mut self,
        module: &mut Module,
        time: Option<Duration>,
        frames: Option<u64>,
    ) -> Result<Stop> {
        let steps = &self.scenario.steps[self.taken..];
        for step in steps.iter().take_while(|it| time.is_none_or(|time| it.at <= time)) {
            let stop = module.run_to(Some(step.at), frames)?;
            if stop != Stop::Reached || module.now() < step.at {
                return Ok(stop);
            }
            self.take(step, module)?;
        }
        module.run_to(time, frames)
    }

    fn take(&mut self, step: &Step, module: &mut Module) -> Result<()> {
        self.taken += 1;
        let outcome = match &step.act {
            Act::Inject(fault) | Act::Restore(fault) => module.inject(fault),
            Act::Write { channel, bytes } => module.write_port(channel, bytes),
        };
        // An observer's failure is the run's, not the scenario's.
        match outcome {
            Err(error) if !error.is::<io::Error>() => {
                self.failed_steps += 1;
                if self.failed_steps <= LISTED_STEPS {
                    let (place, at) = (&step.place, shown(step.at));
                    self.failures.push(format!("{place}: the step at {at} failed: {error:#}"));
                }
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// Judges the run, which has ended for the reason `stop`.
    pub fn verdict(self, module: &Module, stop: Stop) -> Verdict {
        let mut failures = self.failures;
        if self.failed_steps > LISTED_STEPS {
            failures.push(format!("{} more steps failed", self.failed_steps - LISTED_STEPS));
        }
        let (summary, end) = (module.summary(), self.scenario.end());
        let judges = std::mem::take(&mut *self.judges.lock());
        let unmet: Vec<String> = judges.iter().filter_map(|it| it.failure(&summary, end)).collect();
        let met = judges.len() - unmet.len();
        failures.extend(unmet);
        Verdict { stop, failures, met }
    }
}
