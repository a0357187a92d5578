//! The exchange with one client, from its first packet until it leaves.
//!
//! gdbstub answers each packet into a buffer. LLDB has a longer form of the reply that describes a
//! stop, with the thread's name and the reason in words, and gdbstub does not write that. So those
//! replies are replaced here before the buffer is sent.

use std::fmt::Display;
use std::io;

use gdbstub::common::Signal;
use gdbstub::stub::state_machine::GdbStubStateMachine;
use gdbstub::stub::{DisconnectReason, GdbStub, MultiThreadStopReason};
use serde_json::json;
use wasm653_internal_kernel::Slot;

use super::connection::{Connection, Listener, Message, PACKET_SIZE};
use super::debuggee::thread_id;
use super::protocol::Target;
use super::requests::{MAX_WATCHPOINTS, Reason};
use crate::Stopper;
use crate::output::{hex, plain};

/// The longest answer to one packet.
const MAX_REPLY: usize = 4 << 20;

/// Why there is no client any more.
pub enum Parting {
    /// It has detached, or closed the connection.
    Left,
    /// It has asked for the run to end.
    Killed,
    /// The run was told to stop in another way.
    Stopped,
    /// It was sent away, for the reason in these words.
    Failed(String),
}

fn failed(error: impl Display) -> Parting {
    Parting::Failed(error.to_string())
}

/// What gdbstub has written, and what has yet to be sent.
#[derive(Default)]
struct Reply(Vec<u8>);

impl gdbstub::conn::Connection for Reply {
    type Error = &'static str;

    fn write(&mut self, byte: u8) -> Result<(), Self::Error> {
        self.0.push(byte);
        if self.0.len() <= MAX_REPLY { Ok(()) } else { Err("it has asked for too much at once") }
    }

    fn flush(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }
}

type Stub = GdbStubStateMachine<'static, Target, Reply>;

pub struct Client {
    connection: Connection,
    /// Absent only after a failure.
    stub: Option<Stub>,
}

impl Client {
    pub fn accept(
        listener: Listener,
        stopper: &Stopper,
        target: &mut Target,
    ) -> Result<Self, Parting> {
        let connection = listener.accept(stopper).map_err(failed)?.ok_or(Parting::Stopped)?;
        let stub = GdbStub::builder(Reply::default())
            .packet_buffer_size(PACKET_SIZE)
            .build()
            .map_err(failed)?;
        Ok(Self { connection, stub: Some(stub.run_state_machine(target).map_err(failed)?) })
    }

    /// Reports the target's stop, unless the client has yet to ask, and answers until it resumes.
    pub fn serve(&mut self, target: &mut Target, stopper: &Stopper) -> Result<(), Parting> {
        let mut stub = match self.stub.take().ok_or(Parting::Left)? {
            Stub::Running(running) => {
                let stop = MultiThreadStopReason::Signal(Signal::SIGTRAP);
                let mut stub = running.report_stop(target, stop).map_err(failed)?;
                self.send(&mut stub, Some(describe(target, target.requests.stop.0)))?;
                stub
            }
            idle => idle,
        };
        loop {
            match stub {
                Stub::Idle(_) => {}
                Stub::Disconnected(it) if it.get_reason() == DisconnectReason::Kill => {
                    // LLDB waits to be told that the program has ended.
                    _ = self.connection.send(&frame("X09"));
                    return Err(Parting::Killed);
                }
                Stub::Disconnected(_) => return Err(Parting::Left),
                Stub::Running(_) | Stub::CtrlCInterrupt(_) => break,
            }
            match self.connection.receive(stopper).ok_or(Parting::Stopped)?.map_err(failed)? {
                Message::Packet(packet) => stub = self.answer(stub, target, &packet)?,
                // It has crossed the report of this stop.
                Message::Interrupt => {}
                Message::End => return Err(Parting::Left),
            }
        }
        self.stub = Some(stub);
        Ok(())
    }

    fn answer(
        &mut self,
        mut stub: Stub,
        target: &mut Target,
        packet: &[u8],
    ) -> Result<Stub, Parting> {
        for &byte in packet {
            if let Stub::Idle(idle) = stub {
                stub = idle.incoming_data(target, byte).map_err(failed)?;
            }
        }
        let request = str::from_utf8(&packet[1..packet.len() - 3]).unwrap_or_default();
        let replacement = match request.strip_prefix("qThreadStopInfo") {
            Some(id) => usize::from_str_radix(id, 16)
                .ok()
                .and_then(|id| target.slot(id))
                .map(|it| describe(target, it)),
            None if request == "?" => Some(describe(target, target.requests.stop.0)),
            None if request == "jThreadsInfo" => Some(list_threads(target)),
            None if request == "qWatchpointSupportInfo:" => Some(format!("num:{MAX_WATCHPOINTS};")),
            None => None,
        };
        self.send(&mut stub, replacement)?;
        Ok(stub)
    }

    /// Sends what gdbstub has written, with another reply in place of its own if there is one.
    fn send(&mut self, stub: &mut Stub, replacement: Option<String>) -> Result<(), Parting> {
        let Reply(mut bytes) = std::mem::take(match stub {
            Stub::Idle(it) => it.borrow_conn(),
            Stub::Running(it) => it.borrow_conn(),
            Stub::CtrlCInterrupt(it) => it.borrow_conn(),
            Stub::Disconnected(it) => it.borrow_conn(),
        });
        if let Some(reply) = replacement {
            bytes.truncate(usize::from(bytes.starts_with(b"+")));
            bytes.extend(frame(&reply));
        }
        self.connection.send(&bytes).map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe | io::ErrorKind::ConnectionReset => Parting::Left,
            io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut => {
                failed("it does not read its replies")
            }
            _ => failed(error),
        })
    }

    /// Whether the client wants the running module to stop.
    pub fn is_interrupted(&mut self) -> Result<bool, Parting> {
        match self.connection.try_receive().transpose().map_err(failed)? {
            None => Ok(false),
            Some(Message::Interrupt) => Ok(true),
            Some(Message::Packet(_)) => {
                Err(failed("it has sent a request while the module was running"))
            }
            Some(Message::End) => Err(Parting::Left),
        }
    }

    /// Tells the client that the run has ended, if it still listens.
    pub fn exit(mut self, status: u8) {
        _ = self.connection.send(&frame(&format!("W{status:02x}")));
    }
}

/// Makes a packet of a reply.
fn frame(reply: &str) -> Vec<u8> {
    let mut packet = vec![b'$'];
    for byte in reply.bytes() {
        match byte {
            b'$' | b'#' | b'*' | b'}' => packet.extend([b'}', byte ^ 0x20]),
            _ => packet.push(byte),
        }
    }
    let checksum = packet[1..].iter().copied().fold(0, u8::wrapping_add);
    packet.extend(format!("#{checksum:02x}").bytes());
    packet
}

/// The name of each thread. LLDB would not ask again for that of one which it believes it has held back.
fn list_threads(target: &Target) -> String {
    let thread = |slot| json!({ "tid": thread_id(slot), "name": target.debuggee.title(slot) });
    json!(Vec::from_iter(target.debuggee.threads().into_iter().map(thread))).to_string()
}

/// The stop reply for one thread.
fn describe(target: &Target, slot: Slot) -> String {
    let (debuggee, (stopped, reason)) = (&target.debuggee, &target.requests.stop);
    let in_words = |kind: &str, text: &str| {
        format!("reason:{kind};description:{};", hex(plain(text).as_bytes()))
    };
    let (signal, why) = match reason {
        _ if slot != *stopped => (Signal::SIGZERO, String::new()),
        Reason::Breakpoint => (Signal::SIGTRAP, "reason:breakpoint;".to_owned()),
        Reason::Step => (Signal::SIGTRAP, "reason:trace;".to_owned()),
        Reason::Watchpoint(address) => {
            (Signal::SIGTRAP, in_words("watchpoint", &address.to_string()))
        }
        Reason::Interrupt => (Signal::SIGINT, String::new()),
        Reason::Error(text) => (Signal::SIGTRAP, in_words("exception", text)),
        // LLDB would take a SIGTRAP for the end of a step, and go on.
        Reason::Said(text) => (Signal::SIGINT, in_words("signal", text)),
    };
    let threads = debuggee.threads();
    let list = |value: &dyn Fn(Slot) -> u64| {
        Vec::from_iter(threads.iter().map(|&it| format!("{:x}", value(it)))).join(",")
    };
    let [counter, thread] = target.registers(slot).map(|it| hex(&it.to_le_bytes()));
    let mut reply = format!(
        "T{:02x}thread:{:x};hexname:{};00:{counter};01:{thread};{why}",
        signal.0,
        thread_id(slot),
        hex(debuggee.title(slot).as_bytes())
    );
    if slot == *stopped {
        let (ids, counters) =
            (list(&|it| thread_id(it) as u64), list(&|it| debuggee.program_counter(it)));
        reply += &format!("threads:{ids};thread-pcs:{counters};");
    }
    reply
}
