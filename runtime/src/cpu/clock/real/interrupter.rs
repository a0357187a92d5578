//! Gets the attention of the running process at a set time, with whichever timer suits the host.
//!
//! Either timer *rings* by bumping the engine's epoch, which makes the process call the host at its
//! next check for preemption. A ring can be missed, so a timer rings again until it is set anew.
//! The intervals double, so however slow the host is, rings never come faster than it serves them.

use std::io;
use std::time::{Duration, Instant};

use wasmtime::Engine;

use super::cost::Cost;
use super::margins::better_timer;
use super::watcher::Watcher;
use crate::Timer;
use crate::host::SignalTimer;

/// How often each thing is measured before the run.
pub(super) const TRIALS: usize = 16;
/// A timer that has not rung after this long is taken not to work.
const LONGEST_TRIAL: Duration = Duration::from_secs(1);

pub(super) struct Interrupter {
    engine: Engine,
    /// The user's choice.
    wanted: Option<Timer>,
    has_spare_core: bool,
    watcher: Watcher,
    /// Its signal goes to the thread that made it, so it is made when the run starts.
    signal: Option<SignalTimer>,
    timer: Timer,
    /// What a signal cost at the start, for as long as the watcher is used in its place.
    signal_cost: Option<Cost>,
}

impl Interrupter {
    /// The watcher's thread begins here, before the user can confine the module's to one core.
    /// Each of the module's `cores` has an interrupter, and so would need a spare core for it.
    pub fn new(engine: &Engine, wanted: Option<Timer>, cores: usize) -> io::Result<Self> {
        let has_spare_core =
            std::thread::available_parallelism().is_ok_and(|it| it.get() >= 2 * cores);
        let its_engine = engine.clone();
        Ok(Self {
            engine: engine.clone(),
            wanted,
            has_spare_core,
            watcher: Watcher::new(has_spare_core, move || its_engine.increment_epoch())?,
            signal: None,
            timer: Timer::Watcher,
            signal_cost: None,
        })
    }

    /// Tries the timers, each time `delay` ahead, and chooses one. Gives what that one costs.
    pub fn choose(&mut self, delay: Duration) -> io::Result<Cost> {
        self.signal = match self.wanted {
            Some(Timer::Watcher) => None,
            Some(Timer::Signal) => Some(SignalTimer::new(&self.engine).map_err(|error| {
                io::Error::other(format!("this host has no timer signal to use: {error}"))
            })?),
            None => SignalTimer::new(&self.engine).ok(),
        };
        let signal = self.signal.is_some().then(|| self.measure(Timer::Signal, delay)).flatten();
        let tries_watcher =
            self.wanted != Some(Timer::Signal) && (self.has_spare_core || signal.is_none());
        let watcher = tries_watcher.then(|| self.measure(Timer::Watcher, delay)).flatten();
        self.timer = better_timer(signal.as_ref(), watcher.as_ref());
        let cost = match self.timer {
            Timer::Signal => signal,
            Timer::Watcher => {
                self.signal_cost = signal;
                watcher
            }
        };
        cost.ok_or_else(|| io::Error::other("no timer of this host can interrupt a process"))
    }

    /// How long after its time a timer's ring is noticed by a thread that is busy.
    fn measure(&mut self, timer: Timer, delay: Duration) -> Option<Cost> {
        self.timer = timer;
        let trial = |_| {
            let time = Instant::now() + delay;
            self.set(time, LONGEST_TRIAL);
            while !self.has_rung() && time.elapsed() < LONGEST_TRIAL {
                std::hint::spin_loop();
            }
            let has_rung = self.has_rung();
            self.silence();
            has_rung.then(|| time.elapsed().into())
        };
        (0..TRIALS).map(trial).collect::<Option<Vec<_>>>().map(Cost::of)
    }

    /// Goes back to signals for good if the watcher is often later than they were, as it is when
    /// something else wants its core. `cost` is that of the timer in use.
    pub fn reconsider(&mut self, cost: &mut Cost) {
        // Being overtaken by another thread costs far more than any signal, so the bar is high.
        let is_better = |signal: &mut Cost| cost.often_exceeds(signal.margin() + cost.margin());
        if let Some(signal) = self.signal_cost.take_if(is_better) {
            self.silence();
            (self.timer, *cost) = (Timer::Signal, signal);
        }
    }

    /// Gives up the signal timer, which only the thread that made it may drop.
    pub fn leave_thread(&mut self) {
        self.signal = None;
    }

    /// Makes a signal timer for the calling thread, if one is in use or may come to be.
    pub fn enter_thread(&mut self) -> io::Result<()> {
        if self.timer == Timer::Signal || self.signal_cost.is_some() {
            self.signal = Some(SignalTimer::new(&self.engine)?);
        }
        Ok(())
    }

    pub fn timer(&self) -> Timer {
        self.timer
    }

    fn signal(&self) -> Option<&SignalTimer> {
        self.signal.as_ref().filter(|_| self.timer == Timer::Signal)
    }

    /// Rings at `time`, and for the second time `repeat` later.
    pub fn set(&self, time: Instant, repeat: Duration) {
        match self.signal() {
            Some(signal) => signal.set(time, repeat),
            None => self.watcher.set(time, repeat),
        }
    }

    pub fn silence(&self) {
        self.signal().map_or_else(|| self.watcher.silence(), SignalTimer::silence)
    }

    /// Whether it has rung since it was set.
    pub fn has_rung(&self) -> bool {
        self.signal().map_or_else(|| self.watcher.has_rung(), SignalTimer::has_rung)
    }

    #[inline]
    pub fn ring_now(&self) {
        self.engine.increment_epoch();
    }
}
