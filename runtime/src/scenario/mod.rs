//! Scenarios: faults and messages to bring about at given module times, and what should follow.

mod expectation;
mod message;
mod read;
mod recorder;
mod run;
mod step;
mod watch;

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
pub use recorder::Recorder;
pub use run::Verdict;

use crate::Config;
use crate::input::Source;

/// The largest scenario file, and so the largest recording.
const FILE_SIZE: u64 = 1 << 30;

/// A checked scenario, for the configuration that it was read with.
#[derive(Debug, Clone, Default)]
pub struct Scenario {
    /// In order of time.
    steps: Vec<step::Step>,
    expectations: Vec<expectation::Expectation>,
}

impl Scenario {
    /// Reads a scenario file.
    ///
    /// # Errors
    ///
    /// The first mistake in the file, such as a name that `config` does not have.
    pub fn load(path: impl AsRef<Path>, config: &Config) -> Result<Self> {
        read::scenario(&Source::read(path.as_ref(), FILE_SIZE)?, config)
    }

    /// Reads a scenario from text.
    ///
    /// # Errors
    ///
    /// As for [`Scenario::load`].
    pub fn from_toml(text: &str, config: &Config) -> Result<Self> {
        read::scenario(&Source::from_text("scenario", text, FILE_SIZE)?, config)
    }

    /// The last module time that it names.
    pub fn end(&self) -> Duration {
        let expected = self.expectations.iter().flat_map(|it| [it.from, it.by]).flatten();
        expected.chain(self.steps.last().map(|it| it.at)).max().unwrap_or_default()
    }
}
