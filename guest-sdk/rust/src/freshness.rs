//! What the sampling port extensions say of a message.

/// Whether a port holds a message that it has not given out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Updated {
    /// It holds none.
    EmptyPort,
    /// Its message has been read.
    ConsumedMessage,
    /// Its message has not been read.
    NewMessage,
}

/// Whether a message is younger than the port's refresh period.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Age {
    /// It is older, or there is none.
    Stale,
    /// It is no older.
    Fresh,
}
