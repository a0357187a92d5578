//! Reads the dialect of JetOS, whose root is `chpok-configuration`.
//!
//! Its schedule is a row of slots that have lengths but no offsets, and each partition has a health
//! table of its own, with no states.

use std::collections::BTreeMap;

use anyhow::Result;
use wasm653_internal_kernel::Duration;

use super::channels;
use super::health::{self, Errors};
use super::model::{Module, Partition, Schedule, Slot, Timing};
use super::xml::{Attribute, Element};
use crate::input::units::SECOND;

/// The elements that count a kind of object, and the keys of `[partition.limits]` for them.
const COUNTS: [(&str, &str); 5] = [
    ("Threads", "processes"),
    ("ARINC653_Buffers", "buffers"),
    ("ARINC653_Blackboards", "blackboards"),
    ("ARINC653_Semaphores", "semaphores"),
    ("ARINC653_Events", "events"),
];

pub(super) fn read(root: Element<'_>) -> Result<Module<'_>> {
    let mut module = Module::default();
    for at in root.descend(&["Partitions", "Partition"]) {
        let definition = at.children("Definition").next().unwrap_or(at);
        let name = definition.require("Name")?.text.to_owned();
        let mut id = definition.optional("Identifier", Attribute::id)?;
        // JetOS pays no heed to identifiers, so its files repeat them.
        if let Some(id) = id.take_if(|id| module.partitions.iter().any(|it| it.id == Some(*id))) {
            definition.note(format!("the identifier {id} is taken, so {name:?} gets a free one"));
        }
        let partition = module.add_partition(at, name, id)?;
        partition.timing = Timing {
            period: definition.optional("Period", time)?,
            duration: definition.optional("Duration", time)?,
        };
        contents(partition, at)?;
    }
    for at in root.children("Schedule") {
        module.schedules.push(schedule(&module, at)?);
    }
    channels::connect(&mut module, root.descend(&["Connection_Table", "Channel"]))?;
    Ok(module)
}

/// A time with its unit, or else in nanoseconds.
fn time(attribute: Attribute<'_>) -> Result<Duration> {
    let units = [("ns", 1), ("us", 1_000), ("ms", 1_000_000), ("s", SECOND)];
    attribute.suffixed(&units).map(Duration::from_nanos)
}

fn contents<'a>(partition: &mut Partition<'a>, at: Element<'a>) -> Result<()> {
    for memory in at.children("Memory") {
        for part in ["Bytes", "Heap"].into_iter().filter_map(|it| memory.get(it)) {
            partition.add_memory(part.size()?);
        }
    }
    for (element, key) in COUNTS {
        if let Some(count) = at.children(element).next().and_then(|it| it.get("Count")) {
            partition.limits.push((key, count.count()?));
        }
    }
    for ports in at.children("ARINC653_Ports") {
        partition.add_ports(ports)?;
    }
    let errors = Errors::default();
    let rules = at.descend(&["HM_Table", "Error"]).filter_map(|at| {
        errors.rule(&health::key(at, "Code"), at, None, at.text("Level"), at.text("Action"))
    });
    health::apply(partition, rules);
    Ok(())
}

fn schedule<'a>(module: &Module<'a>, at: Element<'a>) -> Result<Schedule<'a>> {
    let (mut slots, mut end) = (Vec::new(), Duration::ZERO);
    for at in at.children("Slot") {
        let (kind, duration) = (at.require("Type")?.text, time(at.require("Duration")?)?);
        if kind.eq_ignore_ascii_case("Partition") {
            let mut slot = Slot::new(at, module.partition_of(at)?, end, duration);
            slot.periodic_start = at.optional("PeriodicProcessingStart", Attribute::boolean)?;
            slots.push(slot);
        } else if !kind.eq_ignore_ascii_case("Spare") {
            at.note(format!("a slot of the type {kind} becomes idle time"));
        }
        end = Duration::from_nanos(end.as_nanos().saturating_add(duration.as_nanos()));
    }
    Ok(Schedule { at, name: None, id: None, major_frame: end, slots, terms: BTreeMap::new() })
}
