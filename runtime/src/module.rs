//! A module that can be run, looked at and disturbed.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use wasm653_internal_kernel::config::{ChannelKind, PartitionIndex};
use wasm653_internal_kernel::{Disturbance, Enumeration, ErrorCode, Instant, Name, Overview};

use crate::cpu::{self, Inspector, Limit, Machine, Program, Timekeeper};
use crate::udp::Sockets;
use crate::{Clock, Config, Effect, Event, EventKind, Fault, Observer, Stop, Stopper, Summary};

/// An ARINC 653 module: its hardware, its kernel and its partitions.
///
/// It stays on the thread that built it.
pub struct Module {
    config: Config,
    clock: Clock,
    /// Absent only while it runs.
    machine: Option<Box<Machine>>,
    has_started: bool,
}

impl Module {
    pub(crate) fn assemble(config: &Config, clock: Clock, mut machine: Machine) -> Self {
        machine.kernel.set_timeline(machine.publisher.wants_timeline());
        Self { config: config.clone(), clock, machine: Some(Box::new(machine)), has_started: false }
    }

    /// What the user should know before running it: about the configuration, and about this host.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let shortage = self.machine().most_needed().warning();
        self.config.warnings.iter().cloned().chain(shortage).collect()
    }

    /// The parts of WASI that the images import in vain, and what cannot be made safe in them. A run
    /// tells of each only when it arises.
    #[cfg(feature = "cli")]
    pub(crate) fn image_warnings(&self) -> impl Iterator<Item = String> {
        let partitions = self.config.kernel.partitions.iter().zip(&self.machine().partitions);
        partitions.flat_map(|(config, partition)| {
            let absent =
                partition.program.absent_imports.iter().map(|it| format!("its image {it}"));
            let risks = partition.program.risks().iter().map(ToString::to_string);
            absent.chain(risks).map(|it| format!("partition {}: {it}", config.name))
        })
    }

    pub(crate) fn add_observer(&mut self, observer: Box<dyn Observer>) {
        let machine = self.machine_mut();
        machine.publisher.observers.push(observer);
        machine.kernel.set_timeline(machine.publisher.wants_timeline());
    }

    /// The images must have been [prepared](crate::Builder::inspect) for it.
    pub(crate) fn add_inspector(&mut self, inspector: impl Inspector + 'static) {
        self.machine_mut().inspectors.push(Box::new(inspector));
    }

    /// The compiled image of each partition.
    pub(crate) fn programs(&self) -> Vec<Arc<Program>> {
        self.machine().partitions.iter().map(|partition| partition.program.clone()).collect()
    }

    /// What the kernel shows of a partition.
    pub(crate) fn overview(&self, partition: PartitionIndex) -> Overview {
        self.machine().kernel.overview(partition)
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
    /// The error is that of an [`Observer`], a socket that cannot be bound, or a limit of the host
    /// that the module has reached. After the last of these the module cannot go on.
    pub fn run_until(&mut self, time: Duration) -> Result<Stop> {
        self.run_to(Some(time), None)
    }

    /// Runs until so many more major frames have ended.
    pub fn run_frames(&mut self, frames: u64) -> Result<Stop> {
        self.run_to(None, Some(self.frames().saturating_add(frames)))
    }

    /// How many major frames have ended.
    pub(crate) fn frames(&self) -> u64 {
        self.machine().frames()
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
        self.machine_mut().gather_figures();
        self.publish()?;
        match &self.machine().host_failure {
            Some(failure) => bail!("{failure}"),
            None => Ok(stop),
        }
    }

    fn start(&mut self) -> Result<()> {
        let machine = self.machine.as_mut().expect("a run puts the machine back");
        for text in self.config.warnings.iter().cloned() {
            machine.report_in_module(EventKind::Warning { text });
        }
        match self.clock {
            _ if self.config.links.is_empty() => {}
            Clock::Real => machine.sockets = Some(Sockets::open(&self.config)?),
            Clock::Virtual => {
                let text = "UDP ends work on the real clock only: on the virtual clock no \
                            datagram is sent or received";
                machine.report_in_module(EventKind::Warning { text: text.to_owned() });
            }
        }
        if let Some(text) = machine.core.clock.start()? {
            machine.report_in_module(EventKind::Warning { text });
        }
        self.has_started = true;
        Ok(())
    }

    /// Publishes what has happened, and gives an observer's error.
    fn publish(&mut self) -> Result<()> {
        let machine = self.machine_mut();
        machine.obey_kernel();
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

    /// The events since the last call, if the module [keeps](crate::Builder::keep_events) them.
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
        self.publish()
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
        self.publish().map(|()| message)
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
                    *factor > 0.0 && *factor <= 1e6,
                    "the factor {factor} is not above 0 and at most 1000000"
                );
                ensure!(
                    machine.core.clock.slow_down(config.find_partition(partition)?, *factor),
                    "a partition can be slowed on the virtual clock only"
                );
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
        self.publish()
    }

    /// Ends the run: publishes unfinished lines and last warnings, syncs the
    /// [storage](crate::Builder::storage), and lets every observer finish.
    pub fn finish(mut self) -> Result<Summary> {
        let machine = self.machine_mut();
        machine.sockets.iter_mut().for_each(Sockets::close);
        machine.gather_figures();
        machine.conclude();
        let had_failed = machine.host_failure.is_some();
        machine.kernel.commit_everything();
        machine.obey_kernel();
        machine.close_storage();
        let late_failure = machine.host_failure.clone().filter(|_| !had_failed);
        let mut summary = machine.summary();
        machine.finish_inspectors(&mut summary);
        for observer in &mut machine.publisher.observers {
            if let Err(error) = observer.finish(&summary) {
                machine.publisher.failure.get_or_insert(error);
            }
        }
        self.publish()?;
        late_failure.map_or(Ok(summary), |failure| bail!("{failure}"))
    }
}
