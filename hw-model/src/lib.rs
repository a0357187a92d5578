//! The hardware that the wasm653 kernel runs on: a clock, cores with their timers and interrupt
//! controllers, and physical memory.
//!
//! This crate is internal to wasm653 and has no stable interface.
//!
//! It follows the two lowest layers of Wang and Zhang's specification of ARINC 653
//! (arXiv 2206.14189), and has only the parts that do work here. A process's registers are its wasm
//! store and fiber, and wasm's bounds checks stand for the MMU and its page tables.

#![forbid(unsafe_code)]

mod board;
mod clock;
mod cores;
mod interrupt;
mod memory;
mod time;

pub use board::Board;
pub use clock::Ticks;
pub use cores::{CoreIndex, CoreSet, MAX_CORES};
pub use interrupt::Interrupt;
pub use memory::{Allocation, Area, Block, PAGE_SIZE, Page, PhysicalMemory};
pub use time::{Duration, Instant};
