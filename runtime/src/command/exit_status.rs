//! The exit statuses other than 0. Users' scripts depend on them, so their meanings never change.

/// The exit status when the module shut down, an expectation or a variant failed, or there was a
/// race.
pub const FAILED: u8 = 1;
/// The exit status for bad usage, a bad input, or an output that cannot be written.
pub const ERROR: u8 = 2;
