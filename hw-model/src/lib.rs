//! The core hardware that the wasm653 kernel runs on, and the software that interfaces it.
//!
//! This crate is internal to wasm653 and has no stable interface.
//!
//! It follows the two lowest layers of Wang and Zhang's Circus model of ARINC 653
//! (arXiv 2206.14189). The model's CPU and MMU are not here: a process's registers are its wasm
//! store and fiber, and address translation is wasm's bounds check.

#![forbid(unsafe_code)]

mod board;
mod clock;
mod interrupt;
mod memory;
mod time;

pub use board::Board;
pub use clock::{HighPrecisionTimer, RealTimeClock, SystemClock, Ticks, Timer};
pub use interrupt::{Interrupt, InterruptController};
pub use memory::{Area, Block, PAGE_SIZE, Page, PageTable, PhysicalMemory};
pub use time::{Duration, Instant};
