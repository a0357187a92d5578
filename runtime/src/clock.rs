//! The user's choices about time: which clock drives a module, and how the real one interrupts.

/// What drives module time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clock {
    /// The work that partitions do. A run is repeatable to the byte, and idle time costs nothing.
    #[default]
    Virtual,
    /// The host's monotonic clock. On a general-purpose operating system this is soft real time.
    Real,
}

/// How the real clock gets the attention of a running process shortly before its time is up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timer {
    /// A timer signal to the thread that runs the module. It needs no second core, but takes that
    /// thread away from the process for as long as the host needs for a signal.
    Signal,
    /// A second thread, which watches the clock on a spare core.
    Watcher,
}

impl Timer {
    /// Its name, as the command's `--timer` option and the summary have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Signal => "signal",
            Self::Watcher => "watcher",
        }
    }
}
