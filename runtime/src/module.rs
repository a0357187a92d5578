//! A module that can be run, looked at and disturbed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use wasm653_internal_kernel::config::ChannelKind;
use wasm653_internal_kernel::{Disturbance, Enumeration, ErrorCode, Instant, Name};

use crate::cpu::{self, Limit, Machine};
use crate::links::Links;
use crate::{Builder, Config, Event, EventKind, Observer, Summary};

/// An ARINC 653 module: its hardware, its kernel and its partitions.
///
/// It stays on the thread that built it.
pub struct Module {
    config: Config,
    /// Absent only while it runs.
    machine: Option<Box<Machine>>,
    has_started: bool,
}

/// Why a run returned.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// It reached the time or the frame that was asked for.
    Reached,
    /// The health monitor has shut the module down.
    ShutDown,
    /// A [`Stopper`] asked for it.
    Interrupted,
}

/// Ends a run from another thread or from a signal handler.
#[derive(Debug, Clone)]
pub struct Stopper(Arc<AtomicBool>);

impl Stopper {
    pub(crate) fn new() -> Self {
        Self(Arc::default())
    }

    /// Makes the run in progress, or else the next one, return [`Stop::Interrupted`].
    pub fn stop(&self) {
        self.0.store(true, Relaxed);
    }

    #[inline]
    pub(crate) fn is_set(&self) -> bool {
        self.0.load(Relaxed)
    }

    #[inline]
    pub(crate) fn take(&self) -> bool {
        self.is_set() && self.0.swap(false, Relaxed)
    }
}

/// Something that a test makes go wrong.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Fault {
    /// An error for the health monitor. Any but a missed deadline or an application error leaves
    /// the process FAULTED.
    Error {
        /// Where it is raised.
        partition: String,
        /// The process to blame, if any.
        process: Option<String>,
        /// The error code, such as `memory_violation`.
        error: String,
    },
    /// The HARDWARE_FAULT interrupt.
    HardwareFault,
    /// The POWER_FAIL interrupt.
    PowerFail,
    /// A slower processor for one partition, on the virtual clock.
    Slow {
        /// Whose.
        partition: String,
        /// How many times as long its work takes. 1 restores the configured speed.
        factor: f64,
    },
    /// Trouble for the messages that a channel takes from now on.
    Channel {
        /// The channel's name, or one of its ports as `partition.port`.
        channel: String,
        /// What happens to them, in place of any earlier effect.
        effect: Effect,
    },
}

/// What happens to a channel's messages.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effect {
    /// Nothing.
    None,
    /// They are lost.
    Drop,
    /// They arrive this much later, and still in order.
    Delay(Duration),
    /// One byte is changed, in those that are long enough to have it.
    Corrupt {
        /// Which byte.
        offset: usize,
        /// The bits that are flipped.
        mask: u8,
    },
}

impl Module {
    /// A module on the virtual clock that [keeps its events](Builder::keep_events), as a test wants
    /// it.
    pub fn new(config: &Config) -> Result<Self> {
        Self::builder(config).keep_events(true).build()
    }

    /// The way to any other kind of module.
    pub fn builder(config: &Config) -> Builder<'_> {
        Builder::new(config)
    }

    pub(crate) fn assemble(config: &Config, mut machine: Machine) -> Self {
        machine.kernel.set_timeline(machine.publisher.wants_timeline());
        Self { config: config.clone(), machine: Some(Box::new(machine)), has_started: false }
    }

    pub(crate) fn add_observer(&mut self, observer: Box<dyn Observer>) {
        let machine = self.machine_mut();
        machine.publisher.observers.push(observer);
        machine.kernel.set_timeline(machine.publisher.wants_timeline());
    }

    fn machine(&self) -> &Machine {
        self.machine.as_ref().expect("a run puts the machine back")
    }

    fn machine_mut(&mut self) -> &mut Machine {
        self.machine.as_mut().expect("a run puts the machine back")
    }

    /// Runs up to a module time. What is due at that very time happens in the next run, and a
    /// process that is running may pass it by a few instructions. On the virtual clock, stopping
    /// and going on changes nothing.
    ///
    /// The error is that of an [`Observer`], or a socket that cannot be bound.
    pub fn run_until(&mut self, time: Duration) -> Result<Stop> {
        self.run_to(Some(time), None)
    }

    /// Runs until so many more major frames have ended.
    pub fn run_frames(&mut self, frames: u64) -> Result<Stop> {
        self.run_to(None, Some(self.machine().frames().saturating_add(frames)))
    }

    /// Runs up to a module time, or until so many major frames have ended since the start,
    /// whichever comes first.
    pub fn run_to(&mut self, time: Option<Duration>, frames: Option<u64>) -> Result<Stop> {
        if !self.has_started {
            self.start()?;
        }
        let time =
            time.map_or(Instant::LAST, |time| (Instant::ZERO + time.into()).min(Instant::LAST));
        let stop = cpu::run(&mut self.machine, Limit { time, frames: frames.unwrap_or(u64::MAX) });
        if let Some(real) = &mut self.machine_mut().real {
            real.pause();
        }
        self.machine_mut().gather_figures();
        self.settle().map(|()| stop)
    }

    fn start(&mut self) -> Result<()> {
        let machine = self.machine.as_mut().expect("a run puts the machine back");
        for text in self.config.warnings.iter().cloned() {
            machine.report_in_module(EventKind::Warning { text });
        }
        match (&mut machine.real, self.config.links.is_empty()) {
            (Some(real), is_empty) => {
                machine.links = if is_empty { None } else { Some(Links::open(&self.config)?) };
                real.start()?;
            }
            (None, false) => {
                let text = "UDP ends work on the real clock only: on the virtual clock no \
                            datagram is sent or received";
                machine.report_in_module(EventKind::Warning { text: text.to_owned() });
            }
            (None, true) => {}
        }
        self.has_started = true;
        Ok(())
    }

    /// Publishes what has happened, and gives an observer's error.
    fn settle(&mut self) -> Result<()> {
        let machine = self.machine_mut();
        machine.settle();
        machine.publisher.failure.take().map_or(Ok(()), |error| Err(error.into()))
    }

    /// The module time.
    pub fn now(&self) -> Duration {
        self.machine().kernel.now().into()
    }

    /// The figures so far.
    pub fn summary(&self) -> Summary {
        self.machine().summary()
    }

    /// The events since the last call, if the module [keeps](Builder::keep_events) them.
    pub fn take_events(&mut self) -> Vec<Event> {
        self.machine_mut().publisher.kept.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// A handle that ends a run early.
    pub fn stopper(&self) -> Stopper {
        self.machine().stopper.clone()
    }

    /// Puts a message into a channel, as if its source had sent it now. `port` is one of the
    /// channel's ports as `partition.port`, or the channel's name.
    ///
    /// A message that finds a queue full is dropped, and counted so.
    pub fn write_port(&mut self, port: &str, message: &[u8]) -> Result<()> {
        let channel = self.config.find_channel(port)?;
        let most = self.config.kernel.channels[channel.0].max_message_size as usize;
        ensure!(
            (1..=most).contains(&message.len()),
            "a message for {port} has 1 to {most} bytes, not {}",
            message.len()
        );
        self.machine_mut().kernel.arrive(channel, message.to_vec());
        self.settle()
    }

    /// Gives the latest message of a sampling channel, or takes the oldest of a queuing channel
    /// that has no destination.
    pub fn read_port(&mut self, port: &str) -> Result<Option<Vec<u8>>> {
        let index = self.config.find_channel(port)?;
        let channel = &self.config.kernel.channels[index.0];
        ensure!(
            channel.kind == ChannelKind::Sampling
                || (channel.destinations.is_empty() && !channel.transmits),
            "reading {port} would take a message from its destination; look at the `Sent` events \
             instead"
        );
        let message = self.machine_mut().kernel.read_from_outside(index);
        self.settle().map(|()| message)
    }

    /// Makes something go wrong now.
    pub fn inject(&mut self, fault: &Fault) -> Result<()> {
        let (config, machine) =
            (&self.config, self.machine.as_mut().expect("a run puts the machine back"));
        match fault {
            Fault::Error { partition, process, error } => {
                let index = config.find_partition(partition)?;
                let Some(error) = ErrorCode::from_name(error) else {
                    bail!(
                        "{error} is none of {}",
                        ErrorCode::ALL.iter().map(|it| it.name()).collect::<Vec<_>>().join(", ")
                    )
                };
                let name = process.as_ref().map(Name::new);
                if name == Some(None) || !machine.kernel.inject(index, name.flatten(), error) {
                    bail!(
                        "partition {partition} has no process {} at {}",
                        process.as_deref().unwrap_or_default(),
                        machine.kernel.now()
                    );
                }
            }
            Fault::HardwareFault => machine.kernel.hardware_fault(),
            Fault::PowerFail => machine.kernel.power_fail(),
            Fault::Slow { partition, factor } => {
                ensure!(
                    machine.real.is_none(),
                    "a partition can be slowed on the virtual clock only"
                );
                ensure!(
                    *factor > 0.0 && *factor <= 1e6,
                    "the factor {factor} is not above 0 and at most 1000000"
                );
                machine.partitions[config.find_partition(partition)?.0].pace.slow(*factor);
            }
            Fault::Channel { channel, effect } => {
                let disturbance = match *effect {
                    Effect::None => Disturbance::None,
                    Effect::Drop => Disturbance::Drop,
                    Effect::Delay(delay) => Disturbance::Delay(delay.into()),
                    Effect::Corrupt { offset, mask } => Disturbance::Corrupt { offset, mask },
                };
                machine.kernel.disturb(config.find_channel(channel)?, disturbance);
            }
        }
        self.settle()
    }

    /// Ends the run: publishes unfinished lines and last warnings, and lets every observer finish.
    pub fn finish(mut self) -> Result<Summary> {
        let machine = self.machine_mut();
        machine.links.iter_mut().for_each(Links::close);
        machine.gather_figures();
        machine.conclude();
        let summary = machine.summary();
        for observer in &mut machine.publisher.observers {
            if let Err(error) = observer.finish(&summary) {
                machine.publisher.failure.get_or_insert(error);
            }
        }
        self.settle().map(|()| summary)
    }
}
