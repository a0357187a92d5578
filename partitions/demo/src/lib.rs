//! What the demo's partitions agree on: their rate, and the messages that they exchange.

use wasm653_sdk::prelude::*;

/// The period of every partition.
pub const CYCLE: Duration = Duration::from_millis(50);

/// The most bytes in an alert, which is text.
pub const ALERT_SIZE: MessageSize = 64;
/// How many alerts a port holds.
pub const ALERT_COUNT: MessageRange = 4;

/// The bytes of a reading, which is one number.
const READING_SIZE: MessageSize = 4;

/// A sampling port that gives out one number.
pub struct Output(SamplingPortSource<Wasm653>);

impl Output {
    pub fn create(context: &mut StartContext<Wasm653>, port: &str) -> Result<Self, Error> {
        context.create_sampling_port_source(name(port), READING_SIZE).map(Self)
    }

    pub fn write(&self, value: i32) {
        self.0.send(&value.to_le_bytes()).unwrap();
    }
}

/// A sampling port that takes in one number, which is good for one cycle.
pub struct Input(SamplingPortDestination<Wasm653>);

impl Input {
    pub fn create(context: &mut StartContext<Wasm653>, port: &str) -> Result<Self, Error> {
        context.create_sampling_port_destination(name(port), READING_SIZE, CYCLE).map(Self)
    }

    /// The latest number, unless there is none or it is stale.
    pub fn read(&self) -> Option<i32> {
        let mut bytes = [0; READING_SIZE as usize];
        let (validity, _) = self.0.receive(&mut bytes).ok()?;
        (validity == Validity::Valid).then(|| i32::from_le_bytes(bytes))
    }
}
