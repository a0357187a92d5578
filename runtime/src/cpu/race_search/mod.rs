//! Finds data races: two accesses to the same bytes by different processes of a partition, one of
//! them a write, which nothing orders and of which one can preempt the other.
//!
//! The search only looks on. It takes no module time and changes no decision, and it finds a race
//! whether or not the two accesses came close to each other in this run. Its state is in `races/`.
//!
//! | File | Holds |
//! |---|---|
//! | `log.rs` | Reading a module's log of accesses, and comparing them with the history |
//! | `order.rs` | What services, locks and atomics order |
//! | `report.rs` | Which races are reported, and in what words |

mod log;
mod order;
mod report;

pub(crate) use self::order::Bearing;
