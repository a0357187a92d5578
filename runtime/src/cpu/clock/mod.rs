//! The two clocks, and the [interface](Timekeeper) through which the processor uses either.

mod either;
mod real;
mod timekeeper;
mod virtual_time;

pub(crate) use self::either::CoreClock;
pub(crate) use self::real::Lookout;
pub(super) use self::real::{ParallelClock, Wait};
pub(crate) use self::timekeeper::Timekeeper;
pub(super) use self::timekeeper::{BYTES_PER_FUEL, SERVICE_FUEL, START_FUEL, Step};
pub(super) use self::virtual_time::meter;
pub(crate) use self::virtual_time::meter::skip_idle_turns;
