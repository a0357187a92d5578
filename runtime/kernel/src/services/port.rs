//! The rules that sampling and queuing ports share.

use super::object::Kind;
use super::{Call, Message, Outcome};
use crate::config::{ChannelIndex, ChannelKind};
use crate::{Name, PortDirection, Unchecked};

/// A port as the configuration has it.
#[derive(Clone, Copy)]
pub(super) struct Configured {
    pub name: Name,
    pub channel: ChannelIndex,
    /// Which of the channel's destinations it is, unless it is the source.
    pub destination: Option<usize>,
}

pub(super) fn direction(destination: Option<usize>) -> PortDirection {
    if destination.is_some() { PortDirection::Destination } else { PortDirection::Source }
}

impl Call<'_> {
    fn configured_ports(&self, sampling: bool) -> impl Iterator<Item = Configured> {
        let channels = self
            .state()
            .channels
            .iter()
            .map(|&index| (index, &self.kernel.channels[index.0].config));
        channels.filter(move |(_, it)| (it.kind == ChannelKind::Sampling) == sampling).flat_map(
            |(channel, config)| {
                let destinations =
                    config.destinations.iter().enumerate().map(|(place, port)| (Some(place), port));
                (config.source.iter().map(|port| (None, port)).chain(destinations))
                    .filter(|(_, port)| port.partition == self.partition)
                    .map(move |(destination, port)| Configured {
                        name: port.name,
                        channel,
                        destination,
                    })
            },
        )
    }

    /// The checks of a port's name: it is configured for this partition, and not yet created.
    pub(super) fn configured<K: Kind>(&self, name: &[u8], sampling: bool) -> Outcome<Configured> {
        let name = Name::new(name);
        let Some(port) = self.configured_ports(sampling).find(|port| Some(port.name) == name)
        else {
            let known = || match self
                .configured_ports(sampling)
                .take(9)
                .map(|it| it.name.to_string())
                .collect::<Vec<_>>()
            {
                names if names.is_empty() => "none".to_owned(),
                names if names.len() > 8 => format!("{} and more", names[..8].join(", ")),
                names => names.join(", "),
            };
            refuse!(
                self,
                InvalidConfig,
                "the configuration gives this partition no {} of this name; it has {}",
                K::WORD,
                known()
            )
        };
        self.unused::<K>(port.name)?;
        Ok(port)
    }

    /// A size or count that must be as configured.
    pub(super) fn as_configured(&self, key: &str, asked: i32, configured: usize) -> Outcome<usize> {
        match usize::try_from(asked) {
            Ok(asked) if asked == configured => Ok(asked),
            Ok(asked @ 1..) if asked < configured && self.state().config.accept.smaller_ports => {
                Ok(asked)
            }
            Ok(1..) if (asked as usize) < configured => refuse!(
                self,
                InvalidConfig,
                "{asked} is less than the configured {key} of {configured}; make them equal, or \
                 set smaller_ports = true in [partition.accept]"
            ),
            _ => {
                refuse!(self, InvalidConfig, "{asked} is not the configured {key} of {configured}")
            }
        }
    }

    pub(super) fn configured_direction(
        &self,
        port: Configured,
        asked: Unchecked<PortDirection>,
    ) -> Outcome<PortDirection> {
        let configured = direction(port.destination);
        if asked != configured.into() {
            refuse!(self, InvalidConfig, "direction {asked} is not the configured {configured}");
        }
        Ok(configured)
    }

    /// The bytes of a message for a port. One that is too long is INVALID_CONFIG here.
    #[inline]
    pub(super) fn fitting_port<'m>(&self, message: Message<'m>, max: usize) -> Outcome<&'m [u8]> {
        if message.length() > max as i64 {
            refuse!(
                self,
                InvalidConfig,
                "length {} is above the port's maximum of {max}",
                message.length()
            );
        }
        self.fitting(message, max)
    }

    #[inline]
    pub(super) fn facing<K: Kind>(
        &self,
        index: usize,
        direction: PortDirection,
        needed: PortDirection,
    ) -> Outcome {
        if direction != needed {
            let name = K::registry(&self.state().objects).name(index);
            refuse!(self, InvalidMode, "{} {name} is a {direction}, not a {needed}", K::WORD);
        }
        Ok(())
    }
}
