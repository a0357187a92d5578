//! Works out how far a long run has come, for the status line.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::length::RunLength;
use crate::{Event, EventKind, Observer, Summary};

/// The status line appears only after this long, so that a short run shows none.
const STATUS_DELAY: Duration = Duration::from_millis(500);

/// How far a run on the virtual clock has come. It learns that from events, and from
/// [`Progress::advance`] when there are none.
#[derive(Clone, Default)]
pub struct Progress(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    now: Duration,
    /// When the present schedule took effect, and how many major frames had ended by then.
    since: (Duration, f64),
    major_frame: Duration,
}

impl State {
    fn frames(&self) -> f64 {
        let (start, frames) = self.since;
        let length = self.major_frame.max(Duration::from_nanos(1));
        frames + self.now.saturating_sub(start).div_duration_f64(length)
    }
}

impl Progress {
    pub fn advance(&self, now: Duration) {
        self.state().now = now;
    }

    /// The line for a run that began at `start`, once it has lasted long enough to need one.
    /// On the real clock, module time is the time since then.
    pub fn status(&self, start: Instant, is_real: bool, limit: RunLength) -> Option<String> {
        let elapsed = Some(start.elapsed()).filter(|&elapsed| elapsed > STATUS_DELAY)?;
        let mut state = self.state();
        if is_real {
            state.now = elapsed;
        }
        let done = match limit {
            RunLength::Time(end) => state.now.div_duration_f64(end),
            RunLength::Frames(frames) => state.frames() / frames as f64,
            RunLength::Endless => f64::NAN,
        };
        let share = if done <= 1.0 { format!(", {:.0}%", 100.0 * done) } else { String::new() };
        Some(format!("module time {:.1}s{share} (Ctrl-C stops)", state.now.as_secs_f64()))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Progress {
    fn event(&mut self, event: &Event) -> io::Result<()> {
        let mut state = self.state();
        state.now = event.time;
        if let EventKind::Schedule { major_frame, .. } = event.kind {
            state.since = (event.time, state.frames());
            state.major_frame = major_frame;
        }
        Ok(())
    }

    fn finish(&mut self, _: &Summary) -> io::Result<()> {
        Ok(())
    }
}
