//! Tests of the kernel, with a rig that plays the processor.

#![recursion_limit = "256"]

#[macro_use]
mod script;

mod addresses;
mod communication;
mod cores;
mod exhaustive;
mod grace;
mod health;
mod processes;
mod random;
mod restarts;
mod rig;
mod services;
mod storage;
mod stores;
mod windows;
