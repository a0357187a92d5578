//! A core's clock, which is one of the two.
//!
//! This is an enumeration and not a trait object, because a service call asks its clock several
//! small questions, and they cost next to nothing only if they are inlined.

use std::io;

use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Duration, Instant, Kernel, Running};
use wasmtime::Engine;

use super::real::{ParallelClock, RealClock};
use super::timekeeper::{Step, Timekeeper};
use super::virtual_time::VirtualClock;
use crate::cpu::activity::Resumption;
use crate::{Clock, Config, Lateness, Timer};

// With a tag of its own, asking which clock it is takes one comparison.
#[repr(u8)]
pub(crate) enum CoreClock {
    Virtual(VirtualClock),
    Real(Box<RealClock>),
    /// The real clock, if the module has several cores.
    Parallel(Box<ParallelClock>),
}

impl CoreClock {
    /// `timer` is the user's choice for the real clock, if there is one.
    pub fn new(
        clock: Clock,
        timer: Option<Timer>,
        config: &Config,
        engine: &Engine,
    ) -> io::Result<Self> {
        Ok(match clock {
            Clock::Virtual => Self::Virtual(VirtualClock::new(config)),
            Clock::Real if config.kernel.cores > 1 => {
                Self::Parallel(Box::new(ParallelClock::new(config, engine, timer)?))
            }
            Clock::Real => Self::Real(Box::new(RealClock::new(config, engine, timer)?)),
        })
    }

    /// The clock, if it needs a thread for each core.
    #[inline]
    pub(in crate::cpu) fn parallel(&mut self) -> Option<&mut ParallelClock> {
        if let Self::Parallel(clock) = self { Some(clock) } else { None }
    }
}

/// Writes methods that pass their call on to whichever clock it is.
macro_rules! pass_on {
    ($receiver:ty: $(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        #[inline(always)]
        fn $name(self: $receiver, $($argument: $type),*) $(-> $result)? {
            match self {
                Self::Virtual(clock) => clock.$name($($argument),*),
                Self::Real(clock) => clock.$name($($argument),*),
                Self::Parallel(clock) => clock.$name($($argument),*),
            }
        }
    )*};
}

impl Timekeeper for CoreClock {
    pass_on! { &mut Self:
        fn start() -> io::Result<Option<String>>;
        fn pause();
        fn serve_interrupts(kernel: &mut Kernel);
        fn select_core(kernel: &mut Kernel, end: Instant) -> Option<Instant>;
        fn catch_up(kernel: &mut Kernel, alarm: Instant) -> Step;
        fn idle_until(kernel: &mut Kernel, time: Instant);
        fn begin_start(kernel: &Kernel, partition: PartitionIndex) -> bool;
        fn end_start(partition: PartitionIndex);
        fn resume(kernel: &Kernel, partition: PartitionIndex, alarm: Instant, how: Resumption);
        fn end_retry(kernel: &Kernel, partition: PartitionIndex, alarm: Instant);
        fn move_alarm(kernel: &Kernel, partition: PartitionIndex, alarm: Instant);
        fn note_return(kernel: &Kernel, process: Running);
        fn end_slice();
        fn count_work(kernel: &mut Kernel, partition: PartitionIndex, how: Resumption) -> bool;
        fn charge(kernel: &mut Kernel, partition: PartitionIndex, fuel: u64);
        fn update_time(kernel: &mut Kernel, alarm: Instant);
        fn check_epoch(kernel: &Kernel, alarm: Instant) -> Option<u64>;
        fn set_pace(partition: PartitionIndex, factor: f64);
        fn slow_down(partition: PartitionIndex, factor: f64) -> bool;
    }

    pass_on! { &Self:
        fn core_time(kernel: &Kernel) -> Instant;
        fn keeps_turn(kernel: &mut Kernel) -> bool;
        fn may_tell_time(kernel: &mut Kernel) -> bool;
        fn would_sleep(time: Instant) -> bool;
        fn work_time(kernel: &Kernel) -> Duration;
        fn work_since(kernel: &Kernel, reading: Duration, alarm: Instant) -> Duration;
        fn longest_approach() -> Duration;
        fn slowness(partition: PartitionIndex) -> u64;
        fn dispose(garbage: impl Send + 'static);
        fn lateness() -> Option<Lateness>;
    }
}
