//! The processor: it runs the process that the kernel chooses, and tells the kernel how time
//! passes.
//!
//! The kernel decides and the processor acts. Each process is a wasmtime store whose one call is a
//! future, its *context*. The [`run`] loop polls those futures itself, with no async runtime, and a
//! process returns to the loop at one of wasmtime's checks for preemption. While a process runs,
//! its host functions reach the [`Machine`] through [`with_machine`].
//!
//! The processor knows neither how an image was compiled nor how a guest passes its arguments. The
//! loader and the bindings build on it, and it imports from neither.
//!
//! | Files | Hold |
//! |---|---|
//! | `clock/` | The two clocks, behind one interface |
//! | `core.rs`, `activity.rs` | The state of one core |
//! | `partition.rs`, `task.rs`, `memory.rs`, `blocks.rs`, `program.rs` | The state of partitions and processes |
//! | `locks.rs`, `c_state.rs`, `shared_stack.rs` | What lets the processes of a partition share one library |
//! | `machine.rs`, `publisher.rs` | All of the above in one value, and the way out for its events |
//! | `inspector.rs` | How a tool follows the partitions from inside |
//! | `requests.rs`, `addresses.rs`, `output.rs`, `storage.rs` | What a host function can ask of the machine |
//! | `lifecycle.rs`, `store.rs`, `ending.rs`, `violation.rs` | How a process starts and ends |
//! | `collector.rs` | The time of a process that has collected objects |
//! | `races/`, `race_search/` | The search for races: its state, and its work |
//! | `pace.rs`, `pacing.rs` | The speeds and the preemptions of a variant |
//! | `schedule.rs` | The loop |
//! | `threads.rs`, `baton.rs` | A thread for each core on the real clock, and how they share the machine |

mod activity;
mod addresses;
mod baton;
mod blocks;
mod c_state;
mod clock;
mod collector;
mod core;
mod current;
mod ending;
mod figures;
mod inspector;
mod lifecycle;
mod locks;
mod machine;
mod memory;
mod output;
mod pace;
mod pacing;
mod partition;
mod program;
mod publisher;
mod race_search;
mod races;
mod requests;
mod schedule;
mod shared_stack;
mod storage;
mod store;
mod task;
mod threads;
mod violation;

pub(crate) use self::blocks::{Blocks, Grants};
pub(crate) use self::clock::meter::refund_signal;
pub(crate) use self::clock::{CoreClock, Lookout, Timekeeper, skip_idle_turns};
pub(crate) use self::collector::Pauses;
pub(crate) use self::current::{until, with_machine, without_machine};
pub(crate) use self::ending::Abort;
pub(crate) use self::inspector::{Inspector, Moment, Scene};
pub(crate) use self::machine::Machine;
pub(crate) use self::memory::Memory;
pub(crate) use self::output::Stream;
pub(crate) use self::pace::{Pace, Pacer};
pub(crate) use self::partition::Partition;
pub(crate) use self::program::{Code, Context, Environment, Launcher, ModuleCode, Names, Program};
pub(crate) use self::publisher::Publisher;
pub(crate) use self::race_search::Bearing;
pub(crate) use self::races::{Object, Races};
pub(crate) use self::schedule::Limit;
pub(crate) use self::storage::Manner;
pub(crate) use self::store::{Guest, new_store};
pub(crate) use self::task::Unfinished;
pub(crate) use self::threads::run;
