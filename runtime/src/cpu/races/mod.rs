//! Finds data races: two accesses to the same bytes by different processes of a partition, one of
//! them a write, which nothing orders and of which one can preempt the other.
//!
//! The search only looks on. It takes no module time and changes no decision, and it finds a race
//! whether or not the two accesses came close to each other in this run.
//!
//! | File | Holds |
//! |---|---|
//! | `state.rs` | What is kept for the module and for each partition |
//! | `clocks.rs` | What is ordered before what |
//! | `history.rs` | The last accesses to each byte |
//! | `marks.rs` | Which accesses a module need not log again |
//! | `log.rs` | Reading a module's log of accesses, and comparing them with the history |
//! | `order.rs` | What services, locks and atomics order |
//! | `report.rs` | Which races are reported, and in what words |

mod clocks;
mod history;
mod log;
mod marks;
mod order;
mod report;
mod state;

pub(crate) use self::clocks::Object;
pub(crate) use self::order::Bearing;
pub(crate) use self::state::Races;
