//! Does one run of a search, and says what went wrong in it.

use std::collections::HashSet;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::Result;

use super::options::Search;
use super::workers::{Job, Jobs};
use crate::builder::Compiled;
use crate::cpu::Pace;
use crate::{Event, EventKind, Module, Observer, Stop, Summary};

/// What tells one error of the health monitor from another: its partition, process and code.
type ErrorKey = (Option<String>, Option<String>, &'static str);

/// What is kept of a run.
#[derive(Clone, Default)]
pub(super) struct Trial {
    /// The first event of each error, in order.
    pub errors: Vec<Event>,
    keys: HashSet<ErrorKey>,
    /// The scenario's failures.
    pub unmet: Vec<String>,
    /// When each partition that has done so first entered NORMAL.
    pub initialised: Vec<(String, Duration)>,
    pub end: Duration,
    pub is_shut_down: bool,
}

fn key(event: &Event) -> Option<ErrorKey> {
    let EventKind::Health { error, .. } = event.kind else { return None };
    Some((event.partition.clone(), event.process.clone(), error))
}

impl Trial {
    /// The first error that another run does not have.
    pub fn new_error(&self, plain: &Self) -> Option<&Event> {
        self.errors.iter().find(|event| key(event).is_some_and(|it| !plain.keys.contains(&it)))
    }
}

#[derive(Clone, Default)]
struct Notes(Arc<Mutex<Trial>>);

impl Notes {
    fn trial(&self) -> MutexGuard<'_, Trial> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Notes {
    fn event(&mut self, event: &Event) -> io::Result<()> {
        let mut trial = self.trial();
        if key(event).is_some_and(|it| trial.keys.insert(it)) {
            trial.errors.push(event.clone());
        }
        if let (EventKind::Mode { mode: "NORMAL", .. }, Some(name)) =
            (&event.kind, &event.partition)
            && trial.initialised.iter().all(|(other, _)| other != name)
        {
            trial.initialised.push((name.clone(), event.time));
        }
        Ok(())
    }

    fn finish(&mut self, _: &Summary) -> io::Result<()> {
        Ok(())
    }
}

impl Search<'_> {
    /// Compiles the images, with the checks that variants need or without them.
    pub(super) fn compile(&self, for_variants: bool) -> Result<Compiled> {
        Module::builder(self.config).cache(self.cache.clone()).compile(for_variants)
    }

    /// Gives `None` if the run was ended early.
    pub(super) fn trial(
        &self,
        compiled: &Compiled,
        pace: Option<Pace>,
        job: Job<'_>,
    ) -> Result<Option<Trial>> {
        let notes = Notes::default();
        let mut module =
            Module::builder(self.config).observer(notes.clone()).assemble(compiled, pace)?;
        let (time, frames) = self.length();
        let (stop, unmet) = job.during(module.stopper(), || match self.scenario {
            Some(scenario) => {
                scenario.run(&mut module, time, frames).map(|it| (it.stop, it.failures))
            }
            None => module.run_to(time, frames).map(|stop| (stop, Vec::new())),
        })?;
        let trial = std::mem::take(&mut *notes.trial());
        let trial =
            Trial { unmet, end: module.now(), is_shut_down: stop == Stop::ShutDown, ..trial };
        Ok((stop != Stop::Interrupted).then_some(trial))
    }

    /// The run with which all others are compared, unless it was ended early.
    pub(super) fn plain_trial(&self, compiled: &Compiled) -> Result<Option<Trial>> {
        let mut plain = Ok(None);
        Jobs::work(
            0..1,
            1,
            &self.stopper,
            |job| self.trial(compiled, None, job),
            |_, it| plain = it,
        )?;
        plain
    }

    /// The error that makes a plain run fail by itself. A scenario may well expect a shutdown.
    pub(super) fn fatal_error<'t>(&self, plain: &'t Trial) -> Option<&'t Event> {
        plain.errors.last().filter(|_| plain.is_shut_down && self.scenario.is_none())
    }
}
