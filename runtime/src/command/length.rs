//! Decides how long a run lasts, from the command line or else from the scenario.

use std::time::Duration;

use crate::{Config, Scenario};

/// Where a run is to end.
#[derive(Clone, Copy)]
pub enum RunLength {
    Time(Duration),
    Frames(u64),
    /// Until the user stops it.
    Endless,
}

impl RunLength {
    /// Gives `frames` major frames, unless some schedule could finish them before the scenario ends.
    /// Then it gives a time that covers the scenario.
    pub fn by_default(frames: u64, config: &Config, scenario: Option<&Scenario>) -> Self {
        scenario.and_then(|it| it.outlasts(frames, config)).map_or(Self::Frames(frames), Self::Time)
    }

    /// Gives the time and the number of frames, as [`Module::run_to`](crate::Module::run_to) takes
    /// them.
    pub fn split(self) -> (Option<Duration>, Option<u64>) {
        match self {
            Self::Time(time) => (Some(time), None),
            Self::Frames(frames) => (None, Some(frames)),
            Self::Endless => (None, None),
        }
    }
}
