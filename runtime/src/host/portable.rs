//! What works on any system: a timer that is a sleeping thread.

use std::io;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

pub(crate) struct ThreadTimer(Sender<Option<Instant>>);

impl ThreadTimer {
    pub fn new(ring: impl Fn() + Send + 'static) -> io::Result<Self> {
        let (sender, settings) = channel::<Option<Instant>>();
        std::thread::Builder::new().name("wasm653-timer".into()).spawn(move || {
            let mut time: Option<Instant> = None;
            loop {
                time = match settings.recv_timeout(
                    time.map_or(Duration::MAX, |it| it.saturating_duration_since(Instant::now())),
                ) {
                    Ok(setting) => setting,
                    Err(RecvTimeoutError::Disconnected) => return,
                    Err(RecvTimeoutError::Timeout) => {
                        ring();
                        Some(Instant::now() + super::REPEAT)
                    }
                };
            }
        })?;
        Ok(Self(sender))
    }

    pub fn set(&self, time: Option<Instant>) {
        _ = self.0.send(time);
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) use self::unsupported::*;

#[cfg(not(target_os = "linux"))]
mod unsupported {
    use std::io::{ErrorKind, Result};

    pub(crate) fn thread_time() -> Option<std::time::Duration> {
        None
    }

    pub(crate) fn pin_to_cpu(_: usize) -> Result<()> {
        Err(ErrorKind::Unsupported.into())
    }

    pub(crate) fn use_fifo() -> Result<()> {
        Err(ErrorKind::Unsupported.into())
    }

    pub(crate) fn lock_memory() -> Result<()> {
        Err(ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_thread_rings_no_earlier_than_it_is_set_to_and_then_repeats() {
        let (sender, rings) = channel();
        let timer = ThreadTimer::new(move || _ = sender.send(Instant::now())).unwrap();
        let time = Instant::now() + Duration::from_millis(2);
        timer.set(Some(time));
        assert!(rings.iter().take(2).all(|ring| ring >= time));
    }
}
