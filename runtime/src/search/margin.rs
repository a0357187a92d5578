//! Finds how much slower each partition could run before something gives way.
//!
//! The search doubles a partition's slow-down until a run fails, and then halves the interval. It
//! takes for granted that what passes at one speed passes at every higher one up to the plain run's.

use anyhow::Result;
use wasm653_internal_kernel::config::PartitionIndex;

use super::options::Search;
use super::trial::Trial;
use super::workers::{Job, Jobs};
use crate::builder::Compiled;
use crate::cpu::Pace;
use crate::{Event, EventKind, Slowdown};

/// The search ends when the factors that pass and fail are this close, as a share of either.
const PRECISION: f64 = 0.002;

/// What came of [`Search::margins`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct Margins {
    /// In the order of the configuration. It is empty if the module fails as it is, and lacks some if
    /// the search was interrupted.
    pub partitions: Vec<Margin>,
    /// The missed deadline or the shutdown with which the module fails as it is.
    pub error: Option<Event>,
    /// The scenario's [failures](crate::Verdict::failures) with the module as it is.
    pub unmet: Vec<String>,
    /// Whether a [`Stopper`](crate::Stopper) ended the search before it had every answer.
    pub is_interrupted: bool,
}

/// The room that one partition has, while the others keep their speed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Margin {
    /// The partition's name.
    pub name: String,
    /// The most times as long that its work can take, or `None` if not even a million is too many.
    pub factor: Option<f64>,
    /// The health monitor's event for the first new error just beyond that factor. It is most often a
    /// missed deadline, and names the process that gives way.
    pub error: Option<Event>,
    /// The scenario's failures just beyond that factor.
    pub unmet: Vec<String>,
}

/// How a slowed run ends.
enum Outcome {
    Passed,
    Failed(Box<Option<Event>>, Vec<String>),
    Interrupted,
}

impl Search<'_> {
    /// Finds each partition's greatest slow-down at which no deadline is missed, no other new error
    /// comes, and the scenario is met. `progress` is told how many partitions are done.
    ///
    /// # Errors
    ///
    /// An image that cannot be loaded, or a host that has run out of something.
    pub fn margins(&self, mut progress: impl FnMut(usize)) -> Result<Margins> {
        let compiled = self.compile(false)?;
        let mut margins = Margins {
            partitions: Vec::new(),
            error: None,
            unmet: Vec::new(),
            is_interrupted: false,
        };
        let Some(plain) = self.plain_trial(&compiled)? else {
            return Ok(Margins { is_interrupted: self.stopper.take(), ..margins });
        };
        let is_miss =
            |it: &&Event| matches!(it.kind, EventKind::Health { error: "DEADLINE_MISSED", .. });
        margins.error = plain.errors.iter().find(is_miss).or(self.fatal_error(&plain)).cloned();
        if margins.error.is_some() || !plain.unmet.is_empty() {
            return Ok(Margins { unmet: plain.unmet, ..margins });
        }

        let (count, mut found) = (self.config.kernel.partitions.len(), Vec::new());
        let search = |job: Job<'_>| self.margin(&compiled, &plain, job);
        Jobs::work(0..count as u64, self.threads, &self.stopper, search, |number, margin| {
            found.push((number, margin));
            progress(found.len());
        })?;
        found.sort_by_key(|&(number, _)| number);
        for (_, margin) in found {
            margins.partitions.extend(margin?);
        }
        margins.is_interrupted = self.stopper.take() && margins.partitions.len() < count;
        Ok(margins)
    }

    /// The margin of the partition with the job's number, unless the search is interrupted.
    fn margin(&self, compiled: &Compiled, plain: &Trial, job: Job<'_>) -> Result<Option<Margin>> {
        let name = self.config.kernel.partitions[job.number as usize].name.clone();
        let mut margin = Margin { name, factor: None, error: None, unmet: Vec::new() };
        let (mut passes, mut fails) = (1.0_f64, None);
        loop {
            let factor = match fails {
                None if passes >= Slowdown::GREATEST => return Ok(Some(margin)),
                None => (2.0 * passes).min(Slowdown::GREATEST),
                Some(fails) if fails - passes <= PRECISION * passes => break,
                Some(fails) => f64::midpoint(passes, fails),
            };
            match self.slowed(compiled, plain, factor, job)? {
                Outcome::Passed => passes = factor,
                Outcome::Failed(error, unmet) => {
                    (fails, margin.error, margin.unmet) = (Some(factor), *error, unmet)
                }
                Outcome::Interrupted => return Ok(None),
            }
        }
        Ok(Some(Margin { factor: Some((passes * 1000.0).floor() / 1000.0), ..margin }))
    }

    /// A partition that is so slow that its initialisation fills the run misses no deadline. So if
    /// that takes up much of the run, there is a second one in which it has its own speed.
    fn slowed(
        &self,
        compiled: &Compiled,
        plain: &Trial,
        factor: f64,
        job: Job<'_>,
    ) -> Result<Outcome> {
        let partition = PartitionIndex(job.number as usize);
        let name = &self.config.kernel.partitions[partition.0].name;
        for spares_main in [false, true] {
            let pace = Pace::Slowed { partition, factor, spares_main };
            let Some(trial) = self.trial(compiled, Some(pace), job)? else {
                return Ok(Outcome::Interrupted);
            };
            let error = trial.new_error(plain).cloned();
            if error.is_some() || !trial.unmet.is_empty() {
                return Ok(Outcome::Failed(Box::new(error), trial.unmet));
            }
            if trial
                .initialised
                .iter()
                .any(|(other, time)| other == name && *time <= trial.end / 100)
            {
                break;
            }
        }
        Ok(Outcome::Passed)
    }
}
