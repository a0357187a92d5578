//! The sampling port extensions of Part 2, for which a653rs has no traits.

use std::time::Duration;

use a653rs::bindings::PortDirection;
use a653rs::prelude::*;

use crate::Wasm653;
use crate::bindings::wasm653::apex::types::ReturnCode;
use crate::bindings::wasm653::apex::{in_place, sampling_extensions};
use crate::freshness::{Age, Updated};
use crate::hypervisor::{address, outcome};

/// The state of a sampling port and of its message.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SamplingPortCurrentStatus {
    /// How long a message stays fresh.
    pub refresh_period: SystemTime,
    /// When the message was written, or 0 if there is none.
    pub time_stamp: Duration,
    /// The most bytes in a message.
    pub max_message_size: MessageSize,
    /// Whether the port sends or receives.
    pub port_direction: PortDirection,
    /// Whether the message is younger than the refresh period.
    pub message_age: Age,
    /// Whether the port has given the message out.
    pub updated: Updated,
}

/// The Part 2 services of a destination port.
///
/// Where the standard says NO_ACTION, a read gives `None` beside its other output. Like
/// `receive`, it fails with [`Error::ReadError`] if `buffer` is smaller than the port's messages.
pub trait SamplingPortExt: Sealed {
    /// READ_UPDATED_SAMPLING_MESSAGE: the latest message, if this port has not read it yet.
    fn receive_updated<'a>(
        &self,
        buffer: &'a mut [u8],
    ) -> Result<(Updated, Option<&'a [u8]>), Error>;

    /// READ_SAMPLING_MESSAGE_CONDITIONAL: the time stamp of the latest message, and the message if
    /// it was written after a time.
    fn receive_conditional<'a>(
        &self,
        after: Duration,
        buffer: &'a mut [u8],
    ) -> Result<(Duration, Option<&'a [u8]>), Error>;

    /// GET_SAMPLING_PORT_CURRENT_STATUS, which consumes nothing.
    fn current_status(&self) -> SamplingPortCurrentStatus;
}

/// Not exported, so that [`SamplingPortExt`] can grow.
pub trait Sealed {}

impl Sealed for SamplingPortDestination<Wasm653> {}

impl SamplingPortExt for SamplingPortDestination<Wasm653> {
    fn receive_updated<'a>(
        &self,
        buffer: &'a mut [u8],
    ) -> Result<(Updated, Option<&'a [u8]>), Error> {
        let (address, room) = address(buffer.validate_read(self.size())?);
        let (length, updated, code) =
            in_place::read_updated_sampling_message_into(self.id(), address, room);
        Ok((updated.into(), message(buffer, length, code)?))
    }

    fn receive_conditional<'a>(
        &self,
        after: Duration,
        buffer: &'a mut [u8],
    ) -> Result<(Duration, Option<&'a [u8]>), Error> {
        let (address, room) = address(buffer.validate_read(self.size())?);
        let after = i64::try_from(after.as_nanos()).unwrap_or(i64::MAX);
        let (length, stamp, code) =
            in_place::read_sampling_message_conditional_into(self.id(), after, address, room);
        Ok((Duration::from_nanos(stamp as u64), message(buffer, length, code)?))
    }

    fn current_status(&self) -> SamplingPortCurrentStatus {
        let status = sampling_extensions::get_sampling_port_current_status(self.id())
            .expect("a port exists until its partition restarts");
        SamplingPortCurrentStatus {
            refresh_period: status.refresh_period.into(),
            time_stamp: Duration::from_nanos(status.time_stamp as u64),
            max_message_size: status.max_message_size as MessageSize,
            port_direction: status.port_direction.into(),
            message_age: status.message_age.into(),
            updated: status.updated.into(),
        }
    }
}

fn message(buffer: &[u8], length: i32, code: ReturnCode) -> Result<Option<&[u8]>, Error> {
    match code {
        ReturnCode::NoAction => Ok(None),
        code => Ok(outcome(Some(&buffer[..length as usize]), code)?),
    }
}
