//! What the runs of a search have in common.

use std::path::PathBuf;
use std::time::Duration;

use crate::{Config, Scenario, Slowdown, Stopper, loader};

/// How many major frames each run lasts, unless it is given a limit.
const DEFAULT_FRAMES: u64 = 100;

/// A search through many runs of a module.
///
/// ```no_run
/// # fn main() -> anyhow::Result<()> {
/// let config = wasm653::Config::load("flight.toml")?;
/// let scenario = wasm653::Scenario::load("checks.toml", &config)?;
/// let search = wasm653::Search::new(&config).scenario(&scenario).frames(20);
/// assert_eq!(search.explore(1000, |_| {})?.failed, None);
/// for margin in search.margins(|_| {})?.partitions {
///     assert!(margin.factor.is_none_or(|factor| factor >= 2.0));
/// }
/// # Ok(())
/// # }
/// ```
#[must_use]
pub struct Search<'a> {
    pub(super) config: &'a Config,
    pub(super) scenario: Option<&'a Scenario>,
    /// The time or the number of frames at which each run ends.
    length: Option<(Option<Duration>, Option<u64>)>,
    pub(super) slowdown: Slowdown,
    pub(super) threads: usize,
    pub(super) cache: Option<PathBuf>,
    pub(super) stopper: Stopper,
}

impl<'a> Search<'a> {
    /// A search whose runs last 100 major frames, or until the scenario's end if that is later.
    pub fn new(config: &'a Config) -> Self {
        Self {
            config,
            scenario: None,
            length: None,
            slowdown: Slowdown::default(),
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            cache: loader::default_cache_folder(),
            stopper: Stopper::new(),
        }
    }

    /// Takes each run through a scenario, whose expectations it must then meet.
    pub fn scenario(self, scenario: &'a Scenario) -> Self {
        Self { scenario: Some(scenario), ..self }
    }

    /// Ends each run after so many major frames.
    pub fn frames(self, frames: u64) -> Self {
        Self { length: Some((None, Some(frames))), ..self }
    }

    /// Ends each run at a module time.
    pub fn duration(self, duration: Duration) -> Self {
        Self { length: Some((Some(duration), None)), ..self }
    }

    /// Sets how much faster or slower code may run in a variant.
    pub fn slowdown(self, slowdown: Slowdown) -> Self {
        Self { slowdown, ..self }
    }

    /// Uses at most so many threads, and at least one. The default is one for each of the host's
    /// cores. The answer does not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.max(1), ..self }
    }

    /// As [`Builder::cache`](crate::Builder::cache).
    pub fn cache(self, cache: Option<PathBuf>) -> Self {
        Self { cache, ..self }
    }

    /// A handle that ends the search early, with what it has found so far.
    pub fn stopper(&self) -> Stopper {
        self.stopper.clone()
    }

    pub(super) fn length(&self) -> (Option<Duration>, Option<u64>) {
        self.length.unwrap_or_else(|| {
            let time = self.scenario.and_then(|it| it.outlasts(DEFAULT_FRAMES, self.config));
            (time, time.is_none().then_some(DEFAULT_FRAMES))
        })
    }
}
