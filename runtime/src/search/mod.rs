//! Runs a module many times over, to find what one run does not show.
//!
//! [`Search::explore`] runs numbered variants until one fails, and [`Search::margins`] slows each
//! partition down until something gives way. Both compile each image once, and run on all of the
//! host's cores. Every run is on the virtual clock, so the answer is the same on any host.

mod explore;
mod margin;
mod options;
mod trial;
mod workers;

pub use self::explore::{Exploration, FailedVariant};
pub use self::margin::{Margin, Margins};
pub use self::options::Search;
