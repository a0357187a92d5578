//! Names: what they may hold, that each is given once, and what they refer to.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fmt::Display;
use std::hash::Hash;

use anyhow::Result;
use wasm653_internal_kernel::Name;
use wasm653_internal_kernel::config::{ChannelIndex, Module, Partition, PartitionIndex, Port};

use super::limits;
use crate::input::{Mistake, Value, list};

/// Whether a character could break a line of output, or change how the rest of it reads.
pub(crate) fn is_unprintable(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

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
pub(super) fn label(what: &str, value: Value<'_>) -> Result<String> {
    let name = value.text()?;
    value.blame(check(what, name, limits::NAME_LENGTH))?;
    Ok(name.to_owned())
}

/// A name that partitions pass to services.
pub(super) fn apex_name(what: &str, name: &str) -> Result<Name, Mistake> {
    let name = name.trim_end_matches(' ');
    check(what, name, Name::MAX_LENGTH)?;
    Ok(Name::new(name).expect("its length was checked"))
}

/// A key that is equal for two names just when they are.
pub(super) fn folded(name: Name) -> Vec<u8> {
    name.as_bytes().to_ascii_lowercase()
}

/// Things that may be given only once, and where each was.
pub(super) struct Claims<'a, K>(HashMap<K, Value<'a>>);

impl<'a, K: Hash + Eq> Claims<'a, K> {
    pub(super) fn new() -> Self {
        Self(HashMap::new())
    }

    pub(super) fn has(&self, key: &K) -> bool {
        self.0.contains_key(key)
    }

    pub(super) fn claim(
        &mut self,
        key: K,
        at: Value<'a>,
        what: impl Display,
        fix: &str,
    ) -> Result<()> {
        match self.0.entry(key) {
            Entry::Occupied(first) => Err(at.repeats(*first.get(), what, fix)),
            Entry::Vacant(free) => {
                free.insert(at);
                Ok(())
            }
        }
    }
}

pub(crate) fn find_partition(
    partitions: &[Partition],
    name: &str,
) -> Result<PartitionIndex, Mistake> {
    let names = partitions.iter().map(|it| &it.name);
    let index = names.clone().position(|it| it == name);
    index.map(PartitionIndex).ok_or_else(|| Mistake::unknown("partition", name, names))
}

/// Reads `partition.port`. Both names may hold dots, so the longest partition name that fits wins.
pub(crate) fn port(partitions: &[Partition], text: &str) -> Result<Port, Mistake> {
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

/// `partition.port`
pub(crate) fn port_name(partitions: &[Partition], port: &Port) -> String {
    format!("{}.{}", partitions[port.partition.0].name, port.name)
}

pub(crate) fn find_channel(module: &Module, text: &str) -> Result<ChannelIndex, Mistake> {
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
