//! Turns the kernel's records into the public events and figures.

use std::io;

use wasm653_internal_kernel::config::{Module, PartitionIndex};
use wasm653_internal_kernel::{Enumeration, Happening, Name, Record, Slot};

use super::Machine;
use crate::{
    ChannelSummary, Config, Event, EventKind, Frame, Observer, PartitionSummary, ProcessSummary,
    Share, Summary,
};

pub(crate) struct Publisher {
    name: String,
    module: Module,
    pub observers: Vec<Box<dyn Observer>>,
    /// The events that the user has yet to take, if they are kept.
    pub kept: Option<Vec<Event>>,
    /// The first error of an observer.
    pub failure: Option<io::Error>,
    /// For the next health event.
    pub(super) backtrace: Vec<Frame>,
    records: Vec<Record>,
}

impl Publisher {
    pub fn new(config: &Config, observers: Vec<Box<dyn Observer>>, keep: bool) -> Self {
        let (name, module) = (config.name.clone(), config.kernel.clone());
        Self {
            name,
            module,
            observers,
            kept: keep.then(Vec::new),
            failure: None,
            backtrace: Vec::new(),
            records: Vec::new(),
        }
    }

    pub fn wants_timeline(&self) -> bool {
        self.kept.is_some() || self.observers.iter().any(|observer| observer.wants_timeline())
    }

    #[inline]
    pub(super) fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    fn send(
        &mut self,
        time: std::time::Duration,
        partition: Option<PartitionIndex>,
        process: Option<Name>,
        kind: EventKind,
    ) {
        let partition = partition.map(|index| self.module.partitions[index.0].name.clone());
        let event = Event { time, partition, process: process.map(|name| name.to_string()), kind };
        for observer in &mut self.observers {
            if let Err(error) = observer.event(&event) {
                self.failure.get_or_insert(error);
            }
        }
        if let Some(kept) = &mut self.kept {
            kept.push(event);
        }
    }

    fn kind(&mut self, what: Happening) -> EventKind {
        let name_of = |channel: wasm653_internal_kernel::config::ChannelIndex| {
            self.module.channels[channel.0].name.clone()
        };
        match what {
            Happening::Output { text } => {
                let line = text.strip_suffix(b"\0").unwrap_or(&text);
                EventKind::Output {
                    text: String::from_utf8_lossy(line).trim_end_matches(['\r', '\n']).to_owned(),
                }
            }
            Happening::Mode { mode, start_condition } => {
                EventKind::Mode { mode: mode.name(), start_condition: start_condition.name() }
            }
            Happening::Health { error, cause, action, time_spent } => EventKind::Health {
                error: error.name(),
                cause,
                action: action.map_or("ERROR_HANDLER", Enumeration::name),
                backtrace: std::mem::take(&mut self.backtrace),
                time_spent: time_spent
                    .into_iter()
                    .map(|(what, time)| Share { what, time: time.into() })
                    .collect(),
            },
            Happening::Warning { text } => EventKind::Warning { text },
            Happening::Schedule { name, major_frame } => {
                EventKind::Schedule { name: name.to_string(), major_frame: major_frame.into() }
            }
            Happening::Window { duration } => EventKind::Window { duration: duration.into() },
            Happening::State { state, waiting_on } => {
                EventKind::State { state: state.name(), waiting_on }
            }
            Happening::Release { release_point, deadline } => EventKind::Release {
                release_point: release_point.into(),
                deadline: deadline.map(Into::into),
            },
            Happening::Replenish { deadline } => {
                EventKind::Replenish { deadline: deadline.map(Into::into) }
            }
            Happening::Sent { channel, port, sequence, bytes } => EventKind::Sent {
                channel: name_of(channel),
                port: port.map(|it| it.to_string()),
                sequence,
                bytes,
            },
            Happening::Received { channel, port, sequence, bytes, stale } => EventKind::Received {
                channel: name_of(channel),
                port: port.to_string(),
                sequence,
                bytes,
                stale,
            },
            Happening::Dropped { channel, sequence, reason } => {
                EventKind::Dropped { channel: name_of(channel), sequence, reason }
            }
        }
    }
}

impl Machine {
    /// Gives the observers what the kernel has recorded.
    #[cold]
    pub(super) fn publish(&mut self) {
        let mut records = std::mem::take(&mut self.publisher.records);
        self.kernel.take_records(&mut records);
        for Record { time, partition, process, what } in records.drain(..) {
            let kind = self.publisher.kind(what);
            self.publisher.send(time.into(), partition, process, kind);
        }
        self.publisher.records = records;
    }

    /// Publishes an event of the process whose code is being run.
    pub fn report(&mut self, kind: EventKind) {
        let process = self.task().name;
        self.report_in(self.process.partition, process, kind);
    }

    pub(super) fn report_in(
        &mut self,
        partition: PartitionIndex,
        process: Option<Name>,
        kind: EventKind,
    ) {
        self.publish();
        self.publisher.send(self.kernel.now().into(), Some(partition), process, kind);
    }

    pub fn report_in_module(&mut self, kind: EventKind) {
        self.publish();
        self.publisher.send(self.kernel.now().into(), None, None, kind);
    }

    fn for_each_task(&mut self, action: impl Fn(&mut Self, PartitionIndex, Slot)) {
        for partition in 0..self.partitions.len() {
            for slot in 0..self.partitions[partition].tasks.len() {
                action(self, PartitionIndex(partition), Slot::at(slot));
            }
        }
    }

    /// Brings up to date the figures that are gathered only when someone may look.
    pub fn gather_figures(&mut self) {
        self.for_each_task(Self::note_stack_use);
        if let Some(links) = &self.links {
            links.count_drops(&mut self.kernel);
        }
    }

    /// Publishes what is left to say at the end of a run.
    pub fn conclude(&mut self) {
        self.for_each_task(Self::flush_lines);
        self.kernel.warn_of_endless_initialisation();
        for text in self.links.iter().flat_map(|links| links.troubles()).collect::<Vec<_>>() {
            self.report_in_module(EventKind::Warning { text });
        }
        self.publish();
    }

    /// How many major frames have ended.
    pub fn frames(&self) -> u64 {
        let (begun, end) = self.kernel.frames_begun();
        begun - u64::from(self.kernel.now() < end)
    }

    pub fn summary(&self) -> Summary {
        let module = &self.publisher.module;
        let partitions = module.partitions.iter().zip(self.kernel.partition_figures()).map(
            |(config, figures)| PartitionSummary {
                name: config.name.clone(),
                mode: figures.mode.name(),
                window_time: figures.window_time.into(),
                busy_time: figures.busy_time.into(),
                restarts: figures.restarts,
                processes: (figures.processes.into_iter().enumerate())
                    .filter(|(slot, process)| {
                        *slot != Slot::HANDLER.index() || process.releases > 0
                    })
                    .map(|(_, process)| ProcessSummary {
                        name: process.name.to_string(),
                        releases: process.releases,
                        worst_response: process.worst_response.map(Into::into),
                        least_slack: process.least_slack,
                        deadline_misses: process.deadline_misses,
                        peak_stack: process.peak_stack,
                    })
                    .collect(),
            },
        );
        let channels =
            module.channels.iter().zip(self.kernel.channel_figures()).map(|(config, figures)| {
                ChannelSummary {
                    name: config.name.clone(),
                    messages: figures.messages,
                    peak_depth: figures.peak_depth,
                    drops: figures.drops,
                    stale_reads: figures.stale_reads,
                }
            });
        Summary {
            name: self.publisher.name.clone(),
            time: self.kernel.now().into(),
            frames: self.frames(),
            shut_down: self.kernel.is_shut_down(),
            partitions: partitions.collect(),
            channels: channels.collect(),
            lateness: self.real.as_ref().map(|real| {
                real.figures(self.kernel.partition_figures().map(|it| it.excused_misses).sum())
            }),
        }
    }
}
