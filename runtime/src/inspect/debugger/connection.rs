//! The socket to the client, and the thread that cuts what it sends into packets.
//!
//! That thread lets a running module learn of an interrupt by looking at a queue, which costs next to
//! nothing. Every wait here also ends when the run is told to stop, and no queue grows without limit.

use std::io::{self, BufReader, Read, Write};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, TryRecvError};
use std::thread;
use std::time::Duration;

use crate::Stopper;

/// The longest packet.
pub const PACKET_SIZE: usize = 1 << 17;
/// How often a wait looks at whether the run is to stop.
const POLL: Duration = Duration::from_millis(20);
/// How long a client may leave a reply unread, or a packet unfinished.
const PATIENCE: Duration = Duration::from_secs(10);
/// The byte by which a client interrupts.
const INTERRUPT: u8 = 3;

/// A port on loopback that waits for one client.
pub struct Listener(TcpListener);

/// What a client has sent.
pub enum Message {
    /// From its `$` to its checksum.
    Packet(Vec<u8>),
    Interrupt,
    /// It has closed the connection.
    End,
}

pub struct Connection {
    stream: TcpStream,
    messages: Receiver<io::Result<Message>>,
}

impl Listener {
    /// With the port 0 the host chooses one.
    pub fn bind(port: u16) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        listener.set_nonblocking(true)?;
        Ok(Self(listener))
    }

    pub fn address(&self) -> io::Result<SocketAddr> {
        self.0.local_addr()
    }

    /// Gives `None` if the run is told to stop first.
    pub(super) fn accept(self, stopper: &Stopper) -> io::Result<Option<Connection>> {
        while !stopper.is_set() {
            match self.0.accept() {
                Ok((stream, _)) => return Connection::new(stream).map(Some),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => thread::sleep(POLL),
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }
}

impl Connection {
    fn new(stream: TcpStream) -> io::Result<Self> {
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(PATIENCE))?;
        stream.set_read_timeout(Some(PATIENCE))?;
        let ((sender, messages), mut reader) =
            (mpsc::sync_channel(1), BufReader::new(stream.try_clone()?));
        thread::Builder::new().name("debugger".into()).spawn(move || {
            loop {
                let message = read_message(&mut reader);
                let is_last = matches!(message, Ok(Message::End) | Err(_));
                if sender.send(message).is_err() || is_last {
                    break;
                }
            }
        })?;
        Ok(Self { stream, messages })
    }

    /// Waits for the next message. Gives `None` if the run is told to stop first.
    pub fn receive(&self, stopper: &Stopper) -> Option<io::Result<Message>> {
        while !stopper.is_set() {
            match self.messages.recv_timeout(POLL) {
                Ok(message) => return Some(message),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Some(Ok(Message::End)),
            }
        }
        None
    }

    /// The next message, if it is there already.
    pub fn try_receive(&self) -> Option<io::Result<Message>> {
        match self.messages.try_recv() {
            Ok(message) => Some(message),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Ok(Message::End)),
        }
    }

    pub fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stream.write_all(bytes)
    }
}

impl Drop for Connection {
    /// This also ends the thread.
    fn drop(&mut self) {
        _ = self.stream.shutdown(Shutdown::Both);
    }
}

fn read_message(reader: &mut impl Read) -> io::Result<Message> {
    use io::ErrorKind::{ConnectionReset, Interrupted, TimedOut, UnexpectedEof, WouldBlock};
    let mut packet = Vec::new();
    // Two digits of the checksum follow the `#`.
    while packet.iter().nth_back(2) != Some(&b'#') {
        let mut byte = [0];
        match (reader.read_exact(&mut byte).map_err(|it| (it.kind(), it)), packet.is_empty()) {
            (Ok(()), _) => {}
            (Err((UnexpectedEof | ConnectionReset, _)), _) => return Ok(Message::End),
            (Err((TimedOut | WouldBlock, _)), true) | (Err((Interrupted, _)), _) => continue,
            (Err((TimedOut | WouldBlock, _)), false) => {
                return Err(io::Error::other("it has left a packet unfinished"));
            }
            (Err((_, error)), _) => return Err(error),
        }
        match (byte[0], packet.len()) {
            (b'+', 0) => {}
            (INTERRUPT, 0) => return Ok(Message::Interrupt),
            (b'$', 0) | (_, 1..PACKET_SIZE) => packet.push(byte[0]),
            _ => return Err(io::Error::other("it does not speak the GDB remote protocol")),
        }
    }
    Ok(Message::Packet(packet))
}
