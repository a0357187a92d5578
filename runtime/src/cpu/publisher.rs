//! Turns the kernel's records into the public events, and hands each to the observers.
//!
//! The processor has events of its own, such as printed lines. The kernel's records are always
//! published before one of those, so that the stream stays in the order of time.

use std::io;

use wasm653_internal_kernel::config::{Module, PartitionIndex};
use wasm653_internal_kernel::{CoreIndex, Enumeration, Happening, Kernel, Name, Record};

use crate::{Config, Event, EventKind, Frame, Observer, Share};

pub(crate) struct Publisher {
    pub(super) name: String,
    pub(super) module: Module,
    /// Whether every refused call is an event, and not only a refused CREATE.
    pub explains_refusals: bool,
    pub observers: Vec<Box<dyn Observer>>,
    /// The events that the user has yet to take, if they are kept.
    pub kept: Option<Vec<Event>>,
    /// The first error of an observer.
    pub failure: Option<io::Error>,
    /// Whether another core's thread has the machine. Observers must not be called there.
    pub(super) is_away: bool,
    /// The events that the observers have yet to see.
    waiting: Vec<Event>,
    /// For the next health event.
    pub(super) backtrace: Vec<Frame>,
    /// Empty between uses. It is kept so that taking records allocates nothing.
    records: Vec<Record>,
}

impl Publisher {
    pub fn new(config: &Config, observers: Vec<Box<dyn Observer>>, keep: bool) -> Self {
        let (name, module) = (config.name.clone(), config.kernel.clone());
        Self {
            name,
            module,
            explains_refusals: false,
            observers,
            kept: keep.then(Vec::new),
            failure: None,
            is_away: false,
            waiting: Vec::new(),
            backtrace: Vec::new(),
            records: Vec::new(),
        }
    }

    pub fn wants_timeline(&self) -> bool {
        self.kept.is_some() || self.observers.iter().any(|observer| observer.wants_timeline())
    }

    pub(super) fn partition_name(&self, partition: PartitionIndex) -> &str {
        &self.module.partitions[partition.0].name
    }

    /// Publishes what the kernel has recorded.
    #[cold]
    pub(super) fn publish_records(&mut self, kernel: &mut Kernel) {
        let mut records = std::mem::take(&mut self.records);
        kernel.take_records(&mut records);
        for Record { time, core, partition, process, what } in records.drain(..) {
            let kind = self.kind(what);
            self.send(time.into(), core, partition, process, kind);
        }
        self.records = records;
        self.deliver();
    }

    /// Publishes an event of the processor's own, which happens now.
    pub(super) fn publish(
        &mut self,
        kernel: &mut Kernel,
        partition: Option<PartitionIndex>,
        process: Option<Name>,
        kind: EventKind,
    ) {
        self.publish_records(kernel);
        let core = (partition.zip(process).filter(|_| self.module.cores > 1))
            .and_then(|(partition, process)| kernel.core_of(partition, process));
        self.send(kernel.now().into(), core, partition, process, kind);
        self.deliver();
    }

    fn send(
        &mut self,
        time: std::time::Duration,
        core: Option<CoreIndex>,
        partition: Option<PartitionIndex>,
        process: Option<Name>,
        kind: EventKind,
    ) {
        let partition = partition.map(|index| self.partition_name(index).to_owned());
        let core = core.filter(|_| self.module.cores > 1).map(|core| core.0);
        let event =
            Event { time, core, partition, process: process.map(|name| name.to_string()), kind };
        self.waiting.push(event);
    }

    /// Hands the waiting events to the observers, if this is their thread.
    pub(super) fn deliver(&mut self) {
        if self.is_away {
            return;
        }
        for event in self.waiting.drain(..) {
            for observer in &mut self.observers {
                if let Err(error) = observer.event(&event) {
                    self.failure.get_or_insert(error);
                }
            }
            if let Some(kept) = &mut self.kept {
                kept.push(event);
            }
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
            Happening::Health { error, cause, action, time_spent, .. } => EventKind::Health {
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
