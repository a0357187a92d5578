//! The source debugger: it serves one partition to LLDB over the GDB remote protocol.
//!
//! A stop happens inside a call from the processor, which does not return until the client lets the
//! module go on. Nothing else runs meanwhile and the kernel is not told, so module time stands still
//! and the run has the events that it would have had.
//!
//! | File | Holds |
//! |---|---|
//! | This one | When to stop |
//! | `client.rs`, `connection.rs` | The exchange of packets |
//! | `protocol.rs`, `monitor.rs` | What the packets and the `monitor` commands do |
//! | `requests.rs` | The breakpoints, watchpoints and steps that the client has asked for |
//! | `debuggee.rs` | The partition as threads, frames and addresses |

mod client;
mod connection;
mod debuggee;
mod monitor;
mod protocol;
mod requests;

use std::io;
use std::sync::Arc;

use wasm653_internal_image::gate::Signal;
use wasm653_internal_image::inspect::debug::DebugMap;
use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Enumeration, ErrorCode, Happening, Instant, Record, Slot};

use self::client::{Client, Parting};
pub use self::connection::Listener;
use self::debuggee::Debuggee;
use self::protocol::Target;
use self::requests::{Reason, Requests};
use crate::cpu::{Inspector, Moment, Scene};
use crate::output::{StandardStream, Terminal};
use crate::{Module, Stopper, Summary};

/// The names under which an image imports the one service that raises an error.
const RAISE: [&str; 2] = ["RAISE_APPLICATION_ERROR", "raise-application-error"];

pub struct Debugger {
    /// Until a client has connected.
    listener: Option<Listener>,
    /// From then until it has left.
    client: Option<Client>,
    target: Target,
    stopper: Stopper,
    terminal: Terminal,
    /// The errors that have had their stop, and that the health monitor has yet to deal with.
    announced: usize,
}

impl Debugger {
    /// `names` are those of the module's partitions.
    pub fn new(
        listener: Listener,
        partition: PartitionIndex,
        names: Vec<String>,
        map: Arc<DebugMap>,
        module: &Module,
        terminal: Terminal,
    ) -> Self {
        let (stopper, overview) = (module.stopper(), module.overview(partition));
        let is_raise = |import: u32| RAISE.contains(&map.imports[import as usize].as_str());
        let raises =
            (0..).zip(&map.stations).filter(|(_, it)| it.precedes_import.is_some_and(is_raise));
        let requests = Requests::new(raises.map(|(station, _)| station).collect());
        let target = Target { debuggee: Debuggee::new(partition, names, map, overview), requests };
        Self { listener: Some(listener), client: None, target, stopper, terminal, announced: 0 }
    }

    /// Waits for the client, and gives it the module before anything has run.
    fn connect(&mut self, listener: Listener, scene: Scene<'_>) {
        match Client::accept(listener, &self.stopper, &mut self.target) {
            Ok(client) => self.client = Some(client),
            Err(parting) => return self.part(parting),
        }
        self.stop(scene, None, Reason::Said("the module has not started yet".to_owned()));
    }

    /// Tells the client of a stop, and serves it until it lets the module go on.
    fn stop(&mut self, scene: Scene<'_>, slot: Option<Slot>, reason: Reason) {
        let Some(client) = &mut self.client else { return };
        let Target { debuggee, requests } = &mut self.target;
        debuggee.look(scene);
        requests.halt(debuggee, slot, reason);
        match client.serve(&mut self.target, &self.stopper) {
            Ok(()) => self.target.requests.arm(&mut self.target.debuggee),
            Err(parting) => self.part(parting),
        }
    }

    /// Goes on without a client.
    fn part(&mut self, parting: Parting) {
        self.client = None;
        self.target.requests.withdraw(&mut self.target.debuggee);
        let text = match parting {
            Parting::Stopped => return,
            Parting::Killed => return self.stopper.stop(),
            Parting::Left => "The debugger has left, and the run goes on.\n".to_owned(),
            Parting::Failed(cause) => {
                format!("warning: the run goes on without the debugger: {cause}\n")
            }
        };
        self.terminal.write(StandardStream::Err, &text);
    }

    /// Stops for whatever does not happen at one of a process's instructions.
    fn turn(&mut self, scene: Scene<'_>) {
        match self.client.as_mut().map(Client::is_interrupted) {
            Some(Ok(true)) => self.stop(scene, None, Reason::Interrupt),
            Some(Err(parting)) => self.part(parting),
            _ => {}
        }
        if let Some(reason) =
            self.target.requests.at_turn(&self.target.debuggee, scene.kernel.now())
        {
            self.stop(scene, None, reason);
        }
        self.foresee_misses(scene);
    }

    /// Serves the interrupts that are due in a copy of the kernel, to stop before a deadline is missed.
    fn foresee_misses(&mut self, scene: Scene<'_>) {
        let (partition, kernel) = (self.target.debuggee.partition, scene.kernel);
        if kernel.now() < kernel.next_alarm() || !kernel.is_overdue(partition) || self.announced > 0
        {
            return;
        }
        let mut future = kernel.clone();
        future.serve_interrupts();
        for record in future.records() {
            if let Happening::Health { error: ErrorCode::DeadlineMissed, .. } = record.what {
                self.announced += usize::from(self.stop_for(scene, record));
            }
        }
    }

    /// Stops for a record of the health monitor, and says whether it concerns the partition.
    fn stop_for(&mut self, scene: Scene<'_>, record: &Record) -> bool {
        let Happening::Health { error, cause, .. } = &record.what else { return false };
        let is_concerned = record.partition.is_none_or(|it| it == self.target.debuggee.partition);
        if is_concerned {
            self.target.debuggee.look(scene);
            let slot = record.process.and_then(|name| self.target.debuggee.slot_of(name));
            self.stop(scene, slot, Reason::Error(format!("{}: {cause}", error.name())));
        }
        is_concerned
    }

    /// The running process has come to a station whose flag is set.
    fn arrive(&mut self, scene: Scene<'_>, station: u32) {
        let slot = scene.process.slot;
        for place in self.target.debuggee.map.stations[station as usize].places.clone() {
            let Target { debuggee, requests } = &mut self.target;
            debuggee.pass(slot, Some(debuggee.map.places[place].offset));
            let mut reason = requests.at_place(debuggee, slot, place, scene.kernel.now());
            while let Some(it) = reason.filter(|_| self.client.is_some()) {
                self.stop(scene, Some(slot), it);
                reason = self.target.requests.on_leaving(&self.target.debuggee, slot, place);
            }
        }
        self.target.debuggee.pass(slot, None);
    }

    /// A moment of one of the partition's own processes.
    fn follow(&mut self, moment: Moment<'_>, scene: Scene<'_>) {
        let (Target { debuggee, requests }, slot) = (&mut self.target, scene.process.slot);
        match moment {
            Moment::Resuming => {
                let is_first = debuggee.resume(scene);
                requests.resume(debuggee, is_first);
            }
            Moment::Signal(Signal::Station, station, _) => self.arrive(scene, station),
            Moment::Signal(
                signal @ (Signal::WatchedRead | Signal::WatchedWrite),
                address,
                length,
            ) => {
                requests.access(debuggee, slot, address, length, signal == Signal::WatchedWrite);
            }
            Moment::Fault(fault, offset) => {
                debuggee.pass(slot, offset);
                let cause = String::from_utf8_lossy(&fault.cause);
                self.stop(
                    scene,
                    Some(slot),
                    Reason::Error(format!("{}: {cause}", fault.error.name())),
                );
                self.announced += 1;
            }
            _ => {}
        }
    }
}

impl Inspector for Debugger {
    fn see(&mut self, moment: Moment<'_>, scene: Scene<'_>) {
        if let Some(listener) = self.listener.take() {
            self.connect(listener, scene);
        }
        let debuggee = &mut self.target.debuggee;
        match moment {
            // The probe needs its stacks with or without a client.
            Moment::Resuming if scene.process.partition == debuggee.partition => {
                self.follow(moment, scene)
            }
            Moment::Retiring(partition, slot) if partition == debuggee.partition => {
                debuggee.retire(slot)
            }
            Moment::Wiping(partition) if partition == debuggee.partition => debuggee.wipe(),
            _ if self.client.is_none() => {}
            Moment::Turn => self.turn(scene),
            Moment::Health(record)
                if self.announced > 0 && record.partition == Some(debuggee.partition) =>
            {
                self.announced -= 1;
            }
            Moment::Health(record) => _ = self.stop_for(scene, record),
            _ if scene.process.partition == debuggee.partition => self.follow(moment, scene),
            _ => {}
        }
    }

    fn alarm(&self) -> Instant {
        self.target.requests.until.unwrap_or(Instant::NEVER)
    }

    fn finish(&mut self, _: Scene<'_>, summary: &mut Summary) -> io::Result<()> {
        if let Some(client) = self.client.take() {
            client.exit(summary.shut_down.into());
        }
        Ok(())
    }
}
