//! Reads `[[channel]]` and `[[partition.port]]`.
//!
//! A channel carries messages from one source to its destinations. Each of those ends is a port of
//! a partition, or a UDP address. A port that has no channel in the file becomes a channel with one
//! end, so that every port is an end of exactly one channel.

use std::collections::HashMap;
use std::net::SocketAddr;

use anyhow::Result;
use wasm653_internal_kernel::config::{
    Channel, ChannelIndex, ChannelKind, MAX_MESSAGE_SIZE, Partition, PartitionIndex, Port, WhenFull,
};
use wasm653_internal_kernel::{Enumeration, PortDirection};

use super::udp;
use super::unique::Unique;
use crate::input::{Table, Value};
use crate::names::{self, kind_name};
use crate::{UdpEnds, limits};

const CHANNEL_KEYS: &[&str] =
    &["name", "kind", "max_message_size", "max_messages", "when_full", "source", "destinations"];
const PORT_KEYS: &[&str] = &["name", "kind", "direction", "max_message_size", "max_messages"];

pub(super) fn read<'a>(
    file: Table<'a>,
    partition_tables: &[Table<'a>],
    partitions: &[Partition],
) -> Result<(Vec<Channel>, Vec<UdpEnds>)> {
    let mut reader = Reader {
        partitions,
        channels: Vec::new(),
        udp_ends: Vec::new(),
        names: Unique::new(),
        unnamed: Vec::new(),
        ports: Unique::new(),
        bound: HashMap::new(),
        ends: 0,
    };
    for value in file.items("channel", limits::PORTS)? {
        reader.channel(value.table("[[channel]]", CHANNEL_KEYS)?)?;
    }
    for (index, table) in partition_tables.iter().enumerate() {
        for value in table.items("port", limits::PORTS)? {
            reader
                .lone_port(PartitionIndex(index), value.table("[[partition.port]]", PORT_KEYS)?)?;
        }
    }
    reader.name_the_rest()?;
    Ok((reader.channels, reader.udp_ends))
}

struct Reader<'a, 'p> {
    partitions: &'p [Partition],
    channels: Vec<Channel>,
    udp_ends: Vec<UdpEnds>,
    names: Unique<'a, String>,
    /// The channels that go by the name of an end, and where that end is.
    unnamed: Vec<(usize, Value<'a>)>,
    ports: Unique<'a, (PartitionIndex, &'static str, Vec<u8>)>,
    /// The source addresses, by UDP port.
    bound: HashMap<u16, Vec<(SocketAddr, Value<'a>)>>,
    ends: usize,
}

enum End {
    Port(Port),
    Udp(SocketAddr),
}

impl<'a> Reader<'a, '_> {
    fn channel(&mut self, table: Table<'a>) -> Result<()> {
        let mut channel = without_ends(table)?;
        let index = self.channels.len();
        let mut outside = None;
        let blank = |at: Value<'_>| UdpEnds {
            channel: ChannelIndex(index),
            source: None,
            destinations: Vec::new(),
            place: at.place(),
        };

        let source = table.require("source", "\"partition.port\"")?;
        match self.end(source, channel.kind)? {
            End::Port(port) => {
                channel.name = names::port_name(self.partitions, &port);
                channel.source = Some(port);
            }
            End::Udp(address) => {
                self.bind(address, source)?;
                channel.name = format!("udp://{address}");
                outside = Some(UdpEnds { source: Some(address), ..blank(source) });
            }
        }

        let destinations = table.require("destinations", "[\"partition.port\"]")?;
        let destinations = destinations.items(limits::PORTS)?;
        if let (ChannelKind::Queuing { .. }, Some(second)) = (channel.kind, destinations.get(1)) {
            return Err(second.error(
                format!("a queuing channel has one destination, not {}", destinations.len()),
                "give each destination a channel and a source port of its own, or use sampling",
            ));
        }
        let mut addresses = Unique::new();
        for at in destinations {
            match self.end(at, channel.kind)? {
                End::Port(port) => channel.destinations.push(port),
                End::Udp(address) => {
                    let outside = outside.get_or_insert_with(|| blank(at));
                    check_destination(address, outside.source, at)?;
                    addresses.claim(address, at, address, "list each destination once")?;
                    outside.destinations.push(address);
                    channel.transmits = true;
                }
            }
        }

        if channel.ports().next().is_none() {
            let fix = "make its source or a destination a \"partition.port\"";
            return Err(table.error("the channel has no end in a partition", fix));
        }
        if outside.is_some() && channel.max_message_size > limits::DATAGRAM_SIZE {
            let (size, limit) = (channel.max_message_size, limits::DATAGRAM_SIZE);
            return Err(table.require("max_message_size", "64")?.error(
                format!("a message of {size} bytes does not fit a UDP datagram"),
                format!("use at most {limit}"),
            ));
        }
        match table.get("name") {
            Some(at) => {
                channel.name = names::label("channel", at)?;
                self.claim_name(channel.name.clone(), at)?;
            }
            None => self.unnamed.push((index, source)),
        }
        self.channels.push(channel);
        self.udp_ends.extend(outside);
        Ok(())
    }

    fn lone_port(&mut self, partition: PartitionIndex, table: Table<'a>) -> Result<()> {
        let mut channel = without_ends(table)?;
        let at = table.require("name", "\"air_data\"")?;
        let port = Port { partition, name: at.blame(names::apex_name("port", at.text()?))? };
        self.count_end(at)?;
        self.claim_port(port, channel.kind, at)?;
        match table.require("direction", "\"source\"")?.one_of("direction", PortDirection::ALL)? {
            PortDirection::Source => channel.source = Some(port),
            PortDirection::Destination => channel.destinations.push(port),
        }
        channel.name = names::port_name(self.partitions, &port);
        self.unnamed.push((self.channels.len(), at));
        self.channels.push(channel);
        Ok(())
    }

    fn end(&mut self, at: Value<'a>, kind: ChannelKind) -> Result<End> {
        self.count_end(at)?;
        if let Some(address) = udp::address(at.text()?) {
            return at.blame(address).map(End::Udp);
        }
        let port = at.blame(names::port(self.partitions, at.text()?))?;
        self.claim_port(port, kind, at)?;
        Ok(End::Port(port))
    }

    fn count_end(&mut self, at: Value<'_>) -> Result<()> {
        self.ends += 1;
        if self.ends > limits::PORTS {
            let problem = format!("the module has more than the limit of {} ports", limits::PORTS);
            return Err(at.error(problem, "use fewer"));
        }
        Ok(())
    }

    fn claim_port(&mut self, port: Port, kind: ChannelKind, at: Value<'a>) -> Result<()> {
        let (kind, name) = (kind_name(kind), names::port_name(self.partitions, &port));
        self.ports.claim(
            (port.partition, kind, names::folded(port.name)),
            at,
            format_args!("the {kind} port {name:?}"),
            "a port is one end of one channel, and case does not tell names apart: rename one",
        )
    }

    fn claim_name(&mut self, name: String, at: Value<'a>) -> Result<()> {
        let what = format!("the channel name {name:?}");
        self.names.claim(name, at, what, "give each channel its own `name`")
    }

    fn bind(&mut self, address: SocketAddr, at: Value<'a>) -> Result<()> {
        let bound = self.bound.entry(address.port()).or_default();
        if let Some(&(_, first)) = bound.iter().find(|it| udp::overlap(it.0, address)) {
            let what = format!("the source address {address}");
            return Err(at.repeats(first, what, "give each channel its own UDP port"));
        }
        bound.push((address, at));
        Ok(())
    }

    /// A sampling and a queuing port may share a name, so a default name may need its kind.
    fn name_the_rest(&mut self) -> Result<()> {
        for (index, at) in std::mem::take(&mut self.unnamed) {
            let channel = &mut self.channels[index];
            if self.names.has(&channel.name) {
                channel.name = format!("{} ({})", channel.name, kind_name(channel.kind));
            }
            let name = channel.name.clone();
            self.claim_name(name, at)?;
        }
        Ok(())
    }
}

fn check_destination(address: SocketAddr, source: Option<SocketAddr>, at: Value<'_>) -> Result<()> {
    if address.ip().is_unspecified() {
        let problem = format!("{} names no host to send to", address.ip());
        return Err(at.error(problem, "give the peer's address"));
    }
    if source.is_some_and(|source| {
        source == address || address.ip().is_loopback() && udp::overlap(source, address)
    }) {
        let problem =
            format!("the channel would send each message back to its own source, {address}");
        return Err(at.error(problem, "use another UDP port"));
    }
    Ok(())
}

/// What channels and lone ports both say.
fn without_ends(table: Table<'_>) -> Result<Channel> {
    let kinds = [("sampling", false), ("queuing", true)];
    let kind = if table.require("kind", "\"sampling\" or \"queuing\"")?.word("kind", &kinds)? {
        let policies = [("hold", WhenFull::Hold), ("drop", WhenFull::Drop)];
        ChannelKind::Queuing {
            max_messages: table.require("max_messages", "16")?.integer(1..=limits::COUNT)?,
            when_full: table
                .optional("when_full", |it| it.word("policy", &policies))?
                .unwrap_or_default(),
        }
    } else {
        table.forbid(
            &["max_messages", "when_full"],
            "for sampling, which keeps only the latest message",
        )?;
        ChannelKind::Sampling
    };
    Ok(Channel {
        name: String::new(),
        kind,
        max_message_size: table.require("max_message_size", "64")?.size(1..=MAX_MESSAGE_SIZE)?,
        source: None,
        destinations: Vec::new(),
        transmits: false,
    })
}
