//! Runs the variants of a module in order, until one fails.

use std::collections::BTreeSet;

use anyhow::Result;

use super::options::Search;
use super::workers::{Job, Jobs};
use crate::Event;

/// What came of [`Search::explore`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct Exploration {
    /// Every variant below this number has passed.
    pub passed: u64,
    /// The first variant that fails.
    pub failed: Option<FailedVariant>,
    /// Whether a [`Stopper`](crate::Stopper) ended the search before it had its answer.
    pub is_interrupted: bool,
}

/// A variant that fails.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FailedVariant {
    /// Its number, with which [`Builder::variant`](crate::Builder::variant) replays it. If that is 0,
    /// the module fails as it is, and no other variant was run.
    pub number: u64,
    /// The health monitor's event for its first error that the plain run does not have.
    pub error: Option<Event>,
    /// The scenario's [failures](crate::Verdict::failures).
    pub unmet: Vec<String>,
}

impl Search<'_> {
    /// Runs the variants from 0 up to but not including `runs`, and stops at the first that fails.
    /// `progress` is told now and then how many have passed.
    ///
    /// Variant 0 is the plain run. Another fails if it does not meet the scenario, or if the health
    /// monitor sees an error in a process or a partition that does not have it in the plain run.
    ///
    /// # Errors
    ///
    /// An image that cannot be loaded, or a host that has run out of something.
    pub fn explore(&self, runs: u64, mut progress: impl FnMut(u64)) -> Result<Exploration> {
        let compiled = self.compile(true)?;
        let Some(plain) = self.plain_trial(&compiled)? else {
            return Ok(Exploration {
                passed: 0,
                failed: None,
                is_interrupted: self.stopper.take(),
            });
        };
        let error = self.fatal_error(&plain).cloned();
        if error.is_some() || !plain.unmet.is_empty() {
            let failed = Some(FailedVariant { number: 0, error, unmet: plain.unmet });
            return Ok(Exploration { passed: 0, failed, is_interrupted: false });
        }

        let run = |job: Job<'_>| {
            let trial = self.trial(&compiled, self.slowdown.pace(job.number), job).transpose()?;
            let failure = trial.map(|trial| {
                let error = trial.new_error(&plain).cloned();
                let has_failed = error.is_some() || !trial.unmet.is_empty();
                has_failed.then_some(FailedVariant {
                    number: job.number,
                    error,
                    unmet: trial.unmet,
                })
            });
            let failure = failure.transpose();
            if failure.is_some() {
                job.be_last();
            }
            Some(failure)
        };
        // Variants end in any order, and only the lowest that does not pass counts.
        let (mut passed, mut ahead, mut first) = (1, BTreeSet::new(), None);
        Jobs::work(1..runs, self.threads, &self.stopper, run, |number, ended| match ended {
            Some(Some(failure)) if first.as_ref().is_none_or(|&(other, _)| number < other) => {
                first = Some((number, failure))
            }
            Some(None) => {
                ahead.insert(number);
                while ahead.remove(&passed) {
                    passed += 1;
                }
                progress(passed);
            }
            _ => {}
        })?;
        let failed = first.map(|(_, failure)| failure).transpose()?;
        let is_interrupted =
            self.stopper.take() && passed < failed.as_ref().map_or(runs, |it| it.number);
        Ok(Exploration { passed, failed, is_interrupted })
    }
}
