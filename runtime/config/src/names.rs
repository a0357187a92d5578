//! Says what a name may hold, and finds what a name refers to.
//!
//! Configurations, scenarios and the library all name partitions, ports and channels in the same
//! way.

use anyhow::Result;
use wasm653_internal_kernel::Name;
use wasm653_internal_kernel::config::{
    ChannelIndex, ChannelKind, Module, Partition, PartitionIndex, Port,
};

use crate::input::{Mistake, Value, is_unprintable, list};
use crate::limits;

fn check(what: &str, name: &str, longest: usize) -> Result<(), Mistake> {
    let (problem, fix) = if name.trim().is_empty() {
        ("is empty".to_owned(), "give it a name")
    } else if name.contains(is_unprintable) {
        ("holds a control character".to_owned(), "use only printable characters")
    } else if name.len() > longest {
        (format!("has {} bytes, and the limit is {longest}", name.len()), "shorten it")
    } else {
        return Ok(());
    };
    Err(Mistake::new(format!("the {what} name {name:?} {problem}"), fix))
}

/// A name that only outputs show.
pub(crate) fn label(what: &str, value: Value<'_>) -> Result<String> {
    let name = value.text()?;
    value.blame(check(what, name, limits::NAME_LENGTH))?;
    Ok(name.to_owned())
}

/// A name that partitions pass to services.
pub(crate) fn apex_name(what: &str, name: &str) -> Result<Name, Mistake> {
    let name = name.trim_end_matches(' ');
    check(what, name, Name::MAX_LENGTH)?;
    Ok(Name::new(name).expect("its length was checked"))
}

/// A key that is equal for two names just when they are.
pub(crate) fn folded(name: Name) -> Vec<u8> {
    name.as_bytes().to_ascii_lowercase()
}

/// The partition of this name.
pub fn find_partition(partitions: &[Partition], name: &str) -> Result<PartitionIndex, Mistake> {
    let names = partitions.iter().map(|it| &it.name);
    let index = names.clone().position(|it| it == name);
    index.map(PartitionIndex).ok_or_else(|| Mistake::unknown("partition", name, names))
}

/// Reads `partition.port`. Both names may hold dots, so the longest partition name that fits wins.
pub fn port(partitions: &[Partition], text: &str) -> Result<Port, Mistake> {
    let splits = partitions.iter().enumerate().filter_map(|(index, partition)| {
        Some((index, text.strip_prefix(&partition.name)?.strip_prefix('.')?))
    });
    match (splits.min_by_key(|(_, port)| port.len()), text.split_once('.')) {
        (Some((index, port)), _) => {
            Ok(Port { partition: PartitionIndex(index), name: apex_name("port", port)? })
        }
        (None, Some((partition, _))) => {
            Err(Mistake::unknown("partition", partition, partitions.iter().map(|it| &it.name)))
        }
        (None, None) => Err(Mistake::new(
            format!("{text:?} does not name both a partition and a port"),
            "write \"partition.port\", or an address such as \"udp://127.0.0.1:5000\"",
        )),
    }
}

/// The word for a kind of channel in files.
pub(crate) fn kind_name(kind: ChannelKind) -> &'static str {
    if kind == ChannelKind::Sampling { "sampling" } else { "queuing" }
}

/// `partition.port`
pub(crate) fn port_name(partitions: &[Partition], port: &Port) -> String {
    format!("{}.{}", partitions[port.partition.0].name, port.name)
}

/// The channel of this name, or else the one with this `partition.port` at either end.
pub fn find_channel(module: &Module, text: &str) -> Result<ChannelIndex, Mistake> {
    let channels = &module.channels;
    if let Some(index) = channels.iter().position(|it| it.name == text) {
        return Ok(ChannelIndex(index));
    }
    let port = port(&module.partitions, text).ok();
    let has_port = |index: &usize| channels[*index].ports().any(|it| Some(*it) == port);
    match (0..channels.len()).filter(has_port).collect::<Vec<_>>()[..] {
        [index] => Ok(ChannelIndex(index)),
        [] => {
            let ports = channels.iter().flat_map(|it| it.ports());
            let mut known: Vec<String> =
                ports.map(|it| port_name(&module.partitions, it)).collect();
            known.extend(channels.iter().map(|it| it.name.clone()));
            known.sort();
            known.dedup();
            Err(Mistake::unknown("channel or port", text, known))
        }
        ref both => {
            let names = both.iter().map(|&index| format!("{:?}", channels[index].name));
            Err(Mistake::new(
                format!("{text:?} is both a sampling port and a queuing port"),
                format!("name the channel: {}", list(names, "or")),
            ))
        }
    }
}
