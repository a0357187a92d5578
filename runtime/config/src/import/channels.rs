//! The connection table: joins the ports that partitions declare into channels.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use wasm653_internal_kernel::PortDirection;

use super::model::{Channel, Module, PortIndex, Shape};
use super::xml::Element;
use crate::input::Mistake;

/// The ports of each partition and name. A sampling and a queuing port may share both.
type Directory = HashMap<(usize, String), Vec<usize>>;

pub(super) fn connect<'a>(
    module: &mut Module<'a>,
    channels: impl Iterator<Item = Element<'a>>,
) -> Result<()> {
    let mut directory = Directory::new();
    for (index, partition) in module.partitions.iter().enumerate() {
        for (place, port) in partition.ports.iter().enumerate() {
            directory.entry((index, port.name.to_ascii_lowercase())).or_default().push(place);
        }
    }
    let (mut by_source, mut names) = (HashMap::new(), HashSet::new());
    for at in channels {
        let sources = ends(module, &directory, at, PortDirection::Source)?;
        let destinations = ends(module, &directory, at, PortDirection::Destination)?;
        let mut name = at.text("ChannelName");
        let source = match sources[..] {
            [(_, source)] if !destinations.is_empty() => source,
            [_, (second, _), ..] => {
                return Err(second.error(
                    "the channel has a second source",
                    "give each source a channel of its own",
                ));
            }
            _ => {
                at.note(
                    "a channel that does not join two partitions is left out, and its ports have \
                     no channel",
                );
                continue;
            }
        };
        if by_source.contains_key(&source) {
            at.note("this channel is merged into the earlier one from the same source");
        } else if let Some(repeated) = name.take_if(|name| !names.insert(*name)) {
            at.note(format!(
                "an earlier channel is named {repeated:?}, so this one goes by its source"
            ));
        }
        let index = *by_source.entry(source).or_insert_with(|| {
            let shape = module.port(source).shape;
            module.channels.push(Channel { name, shape, source, destinations: Vec::new() });
            module.channels.len() - 1
        });
        for (at, destination) in destinations {
            add_destination(module, index, at, destination)?;
        }
    }
    for channel in &module.channels {
        for &(partition, port) in [&channel.source].into_iter().chain(&channel.destinations) {
            let partition = &mut module.partitions[partition];
            let port = &mut partition.ports[port];
            port.connected = true;
            if port.shape != channel.shape {
                port.at.note(
                    "this port is smaller than another end of its channel, so its partition \
                     accepts `smaller_ports`",
                );
                port.shape = channel.shape;
                partition.smaller_ports = true;
            }
        }
    }
    Ok(())
}

fn add_destination(
    module: &mut Module<'_>,
    index: usize,
    at: Element<'_>,
    destination: PortIndex,
) -> Result<()> {
    let port = module.port(destination);
    let channel = &mut module.channels[index];
    let Shape { size, count } = channel.shape;
    if port.shape.count.is_some() != count.is_some() {
        let problem =
            format!("{:?} and its source are not both sampling or both queuing", port.name);
        return Err(at.error(problem, "make the two ports of one kind"));
    }
    if count.is_some() && !channel.destinations.is_empty() {
        at.note("a queuing channel here has one destination, so this further one has no channel");
    } else {
        channel.shape =
            Shape { size: size.max(port.shape.size), count: count.max(port.shape.count) };
        channel.destinations.push(destination);
    }
    Ok(())
}

/// The ports at one side of a channel.
fn ends<'a>(
    module: &Module<'a>,
    directory: &Directory,
    channel: Element<'a>,
    side: PortDirection,
) -> Result<Vec<(Element<'a>, PortIndex)>> {
    let mut ends = Vec::new();
    for parent in channel.children(&side.to_string()) {
        for outside in parent.children("Pseudo_Partition") {
            outside.note(
                "a <Pseudo_Partition> is left out; an end such as \"udp://:5000\" can stand in \
                 for it",
            );
            outside.dismiss();
        }
        for at in parent.children("Standard_Partition") {
            let (index, name) = (module.partition_of(at)?, at.require("PortName")?.text);
            let ports = &module.partitions[index].ports;
            let Some(named) = directory.get(&(index, name.to_ascii_lowercase())) else {
                return Err(at.report(Mistake::unknown(
                    "port",
                    name,
                    ports.iter().map(|it| it.name),
                )));
            };
            let Some(&port) = named.iter().find(|&&it| ports[it].direction == side) else {
                let problem = format!(
                    "{name:?} is a {side} of this channel, but its Direction is not {side}"
                );
                return Err(at.error(problem, "correct one of them"));
            };
            ends.push((at, (index, port)));
        }
    }
    Ok(ends)
}
