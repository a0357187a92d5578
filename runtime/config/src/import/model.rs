//! A module as every schema describes it. Each part keeps its element, for the notes about it.

use std::collections::BTreeMap;

use anyhow::Result;
use wasm653_internal_kernel::config::{self as kernel, ChannelKind, Response, WhenFull};
use wasm653_internal_kernel::{Action, Duration, ErrorCode, FileMode, PortDirection};

use super::xml::Element;
use crate::input::Mistake;
use crate::limits;

#[derive(Default)]
pub(super) struct Module<'a> {
    pub(super) name: Option<&'a str>,
    pub(super) cores: Option<u64>,
    pub(super) health: BTreeMap<ErrorCode, Action>,
    pub(super) partitions: Vec<Partition<'a>>,
    /// The initial one first.
    pub(super) schedules: Vec<Schedule<'a>>,
    pub(super) channels: Vec<Channel<'a>>,
    pub(super) memory_blocks: Vec<MemoryBlock<'a>>,
}

pub(super) struct MemoryBlock<'a> {
    pub(super) at: Element<'a>,
    pub(super) name: &'a str,
    pub(super) size: u64,
    /// By the partition's place.
    pub(super) access: BTreeMap<usize, FileMode>,
}

pub(super) struct Logbook<'a> {
    pub(super) name: &'a str,
    pub(super) max_message_size: u64,
    pub(super) max_logged_messages: u64,
    pub(super) max_in_progress_messages: u64,
}

pub(super) struct Partition<'a> {
    pub(super) at: Element<'a>,
    pub(super) name: String,
    pub(super) id: Option<i64>,
    /// How many cores it has at once.
    pub(super) cores: Option<u64>,
    /// In bytes.
    pub(super) memory: Option<u64>,
    /// What holds wherever a schedule does not say otherwise.
    pub(super) timing: Timing,
    pub(super) ports: Vec<Port<'a>>,
    pub(super) logbooks: Vec<Logbook<'a>>,
    pub(super) smaller_ports: bool,
    /// In every schedule.
    pub(super) may_set_schedule: bool,
    /// The keys and values of `[partition.limits]`.
    pub(super) limits: Vec<(&'static str, u64)>,
    pub(super) health: BTreeMap<ErrorCode, Response>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Timing {
    pub(super) period: Option<Duration>,
    pub(super) duration: Option<Duration>,
}

#[derive(Clone, Copy)]
pub(super) struct Port<'a> {
    pub(super) at: Element<'a>,
    pub(super) name: &'a str,
    pub(super) direction: PortDirection,
    pub(super) shape: Shape,
    pub(super) connected: bool,
}

/// What a port or channel holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Shape {
    pub(super) size: u64,
    /// How many messages, if it is queuing.
    pub(super) count: Option<u64>,
}

pub(super) struct Schedule<'a> {
    pub(super) at: Element<'a>,
    pub(super) name: Option<&'a str>,
    pub(super) id: Option<i64>,
    pub(super) major_frame: Duration,
    pub(super) slots: Vec<Slot<'a>>,
    /// By the partition's place.
    pub(super) terms: BTreeMap<usize, Terms>,
}

/// When a partition has its cores.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub(super) partition: kernel::PartitionIndex,
    pub(super) offset: Duration,
    pub(super) duration: Duration,
}

/// A window, and what the file says of it.
pub(super) struct Slot<'a> {
    pub(super) at: Element<'a>,
    pub(super) window: Window,
    pub(super) periodic_start: Option<bool>,
    /// The module's core for each of the partition's, if the file says.
    pub(super) cores: Vec<u64>,
}

impl<'a> Slot<'a> {
    pub(super) fn new(
        at: Element<'a>,
        partition: usize,
        offset: Duration,
        duration: Duration,
    ) -> Self {
        let partition = kernel::PartitionIndex(partition);
        let window = Window { partition, offset, duration };
        Self { at, window, periodic_start: None, cores: Vec::new() }
    }
}

/// What a schedule says of one partition.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Terms {
    pub(super) timing: Timing,
    pub(super) may_set_schedule: bool,
    pub(super) change_action: Option<Action>,
}

pub(super) struct Channel<'a> {
    pub(super) name: Option<&'a str>,
    pub(super) shape: Shape,
    pub(super) source: PortIndex,
    pub(super) destinations: Vec<PortIndex>,
}

/// The place of a partition, and that of a port in it.
pub(super) type PortIndex = (usize, usize);

impl<'a> Module<'a> {
    pub(super) fn add_partition(
        &mut self,
        at: Element<'a>,
        name: String,
        id: Option<i64>,
    ) -> Result<&mut Partition<'a>> {
        if self.partitions.len() == limits::PARTITIONS {
            let problem =
                format!("the module has more than the limit of {} partitions", limits::PARTITIONS);
            return Err(at.error(problem, "split the module"));
        }
        Ok(self.partitions.push_mut(Partition {
            at,
            name,
            id,
            cores: None,
            memory: None,
            timing: Timing::default(),
            ports: Vec::new(),
            logbooks: Vec::new(),
            smaller_ports: false,
            may_set_schedule: false,
            limits: Vec::new(),
            health: BTreeMap::new(),
        }))
    }

    /// The partition that an element refers to by its name, its identifier or both.
    pub(super) fn partition_of(&self, at: Element<'_>) -> Result<usize> {
        let (name, id) = (
            at.text("PartitionName|PartitionNameRef"),
            at.optional("PartitionIdentifier", |it| it.id())?,
        );
        let by_name = self.partitions.iter().position(|it| Some(it.name.as_str()) == name);
        let by_id = self.partitions.iter().position(|it| id.is_some() && it.id == id);
        let Some(index) = by_name.or(by_id) else {
            let given = at.require("PartitionName|PartitionNameRef|PartitionIdentifier")?.text;
            return Err(at.report(Mistake::unknown(
                "partition",
                given,
                self.partitions.iter().map(|it| &it.name),
            )));
        };
        let found = &self.partitions[index];
        if let (Some(name), Some(id)) = (name, id)
            && (found.name != name || found.id.is_some_and(|it| it != id))
        {
            at.note(format!(
                "the name {name:?} and the identifier {id} disagree; {:?} is taken",
                found.name
            ));
        }
        Ok(index)
    }

    pub(super) fn port(&self, (partition, port): PortIndex) -> Port<'a> {
        self.partitions[partition].ports[port]
    }
}

impl<'a> Partition<'a> {
    pub(super) fn add_memory(&mut self, bytes: u64) {
        self.memory = Some(self.memory.unwrap_or(0).saturating_add(bytes));
    }

    /// Reads the ports that are children of `parent`. All schemas write them alike.
    pub(super) fn add_ports(&mut self, parent: Element<'a>) -> Result<()> {
        for at in parent.children("SamplingPort").chain(parent.children("QueuingPort")) {
            let directions =
                [("SOURCE", PortDirection::Source), ("DESTINATION", PortDirection::Destination)];
            let count =
                at.is("QueuingPort").then(|| at.require("MaxNbMessages|MaxNbMessage")?.count());
            self.ports.push(Port {
                at,
                name: at.require("Name|PortName")?.text,
                direction: at.require("Direction")?.word(&directions)?,
                shape: Shape {
                    size: at.require("MaxMessageSize")?.count()?,
                    count: count.transpose()?,
                },
                connected: false,
            });
        }
        Ok(())
    }
}

impl Shape {
    /// The kernel storage of one port, or little if `check` is going to refuse the port.
    pub(super) fn storage(self) -> u64 {
        let within =
            |number, limit| u32::try_from(number).ok().filter(|&it| it <= limit).unwrap_or(0);
        let kind = self.count.map_or(ChannelKind::Sampling, |count| ChannelKind::Queuing {
            max_messages: within(count, limits::COUNT),
            when_full: WhenFull::Hold,
        });
        let channel = kernel::Channel {
            name: String::new(),
            kind,
            max_message_size: within(self.size, kernel::MAX_MESSAGE_SIZE),
            source: None,
            destinations: Vec::new(),
            transmits: false,
        };
        channel.storage_per_port()
    }
}
