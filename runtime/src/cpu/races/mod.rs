//! What the [search for races](super::race_search) remembers.
//!
//! | File | Holds |
//! |---|---|
//! | `state.rs` | What is kept for the module and for each partition |
//! | `clocks.rs` | What is ordered before what |
//! | `history.rs` | The last accesses to each byte |
//! | `marks.rs` | Which accesses a module need not log again |

pub(super) mod clocks;
pub(super) mod history;
pub(super) mod marks;
pub(super) mod state;

pub(crate) use self::clocks::Object;
pub(crate) use self::state::Races;
