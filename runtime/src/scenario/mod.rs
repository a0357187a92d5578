//! A scenario brings about faults and messages at given module times, and says what should follow.
//!
//! It uses only what any user of the library could: it drives a [`Module`](crate::Module) from
//! outside, and judges the stream of events. `read` turns a file into steps and expectations, `run`
//! takes the steps, and a `judge` follows the events for each expectation.

mod expectation;
mod judge;
mod message;
mod read;
mod recorder;
mod run;
mod step;

pub(crate) use message::from_hex;
pub use read::Scenario;
pub use recorder::Recorder;
pub(crate) use run::Playback;
pub use run::Verdict;
