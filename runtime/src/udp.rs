//! The UDP ends of channels: one datagram for each message.
//!
//! Sockets are served by threads of their own. The scheduling thread only touches bounded queues,
//! so a flood or a dead peer costs datagrams, which are counted, and no time.

use std::collections::VecDeque;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::Result;
use wasm653_internal_kernel::Kernel;
use wasm653_internal_kernel::config::{self, ChannelIndex, ChannelKind};

use crate::Config;
use crate::host::Waker;

/// How many datagrams of one channel wait to be sent, at most.
const OUTGOING: usize = 256;
/// How many datagrams of one queuing channel wait for the kernel, at most.
const MOST_INCOMING: u32 = 256;

/// The ways to lose a datagram, in the order of [`Shared::lost`].
const TROUBLES: [&str; 4] = [
    "were empty or longer than max_message_size",
    "came faster than the module took them",
    "were sent faster than the network took them",
    "could not be delivered: is the peer listening?",
];

#[derive(Clone, Copy)]
enum Trouble {
    Size,
    Flood,
    Backlog,
    Peer,
}

#[derive(Default)]
struct Shared {
    incoming: Mutex<VecDeque<Vec<u8>>>,
    lost: [AtomicU64; 4],
    /// The losses that the kernel has not counted yet.
    uncounted: AtomicU64,
    closing: AtomicBool,
}

impl Shared {
    fn lose(&self, trouble: Trouble) {
        self.lost[trouble as usize].fetch_add(1, Relaxed);
        self.uncounted.fetch_add(1, Relaxed);
    }
}

struct Link {
    index: ChannelIndex,
    channel: config::Channel,
    shared: Arc<Shared>,
    outgoing: Option<SyncSender<Vec<u8>>>,
}

/// The sockets of every channel that has a UDP end, and the threads that serve them.
pub(crate) struct Sockets {
    links: Vec<Link>,
    threads: Vec<JoinHandle<()>>,
    taken: VecDeque<Vec<u8>>,
}

impl Sockets {
    /// Binds every socket. An arrival wakes the calling thread.
    pub fn open(config: &Config) -> Result<Self> {
        let mut opened = Self { links: Vec::new(), threads: Vec::new(), taken: VecDeque::new() };
        for link in &config.links {
            let cannot = |address: SocketAddr| {
                move |error| {
                    link.place.error(
                        format!("cannot use udp://{address}: {error}"),
                        "choose an address that is free and reachable",
                    )
                }
            };
            let channel = config.kernel.channels[link.channel.0].clone();
            let shared = Arc::<Shared>::default();
            opened.links.push(Link {
                index: link.channel,
                channel: channel.clone(),
                shared: shared.clone(),
                outgoing: None,
            });
            if let Some(address) = link.source {
                let socket = UdpSocket::bind(address).map_err(cannot(address))?;
                socket.set_read_timeout(Some(Duration::from_millis(20)))?;
                let (shared, scheduler) = (shared.clone(), Waker::of_this_thread());
                opened.spawn(move || receive(&socket, &channel, &shared, &scheduler))?;
            }
            if !link.destinations.is_empty() {
                let sockets = link
                    .destinations
                    .iter()
                    .map(|&peer| connect(peer).map_err(cannot(peer)))
                    .collect::<Result<Vec<_>>>()?;
                let (outgoing, messages) = sync_channel::<Vec<u8>>(OUTGOING);
                opened.links.last_mut().expect("it was just added").outgoing = Some(outgoing);
                opened.spawn(move || {
                    messages.iter().for_each(|message| send(&sockets, &message, &shared))
                })?;
            }
        }
        Ok(opened)
    }

    fn spawn(&mut self, work: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
        self.threads.push(thread::Builder::new().name("wasm653-udp".into()).spawn(work)?);
        Ok(())
    }

    pub fn transmit(&self, channel: ChannelIndex, message: &[u8]) {
        let link = self.links.iter().find(|link| link.index == channel);
        if let Some(Link { outgoing: Some(outgoing), shared, .. }) = link
            && outgoing.try_send(message.to_vec()).is_err()
        {
            shared.lose(Trouble::Backlog);
        }
    }

    /// Raises an interrupt for each datagram that waits, or only for those that are meant for the
    /// partition in its window. Says whether there were any.
    pub fn deliver(&mut self, kernel: &mut Kernel, only_current: bool) -> bool {
        let (current, mut any) = (kernel.current_partition(), false);
        for link in &self.links {
            let ports = &link.channel.destinations;
            let is_due = !only_current
                || ports.is_empty()
                || ports.iter().any(|port| Some(port.partition) == current);
            if is_due && let Ok(mut incoming) = link.shared.incoming.try_lock() {
                std::mem::swap(&mut *incoming, &mut self.taken);
            }
            for message in self.taken.drain(..) {
                kernel.arrive(link.index, message);
                any = true;
            }
        }
        any
    }

    pub fn count_drops(&self, kernel: &mut Kernel) {
        self.links.iter().for_each(|link| {
            kernel.count_drops(link.index, link.shared.uncounted.swap(0, Relaxed))
        });
    }

    /// What has gone wrong, in words.
    pub fn troubles(&self) -> impl Iterator<Item = String> {
        self.links.iter().flat_map(|link| {
            let counts = link
                .shared
                .lost
                .iter()
                .map(|count| count.load(Relaxed))
                .zip(TROUBLES)
                .filter(|&(count, _)| count > 0);
            counts.map(|(count, trouble)| {
                format!("channel {}: {count} datagram(s) {trouble}", link.channel.name)
            })
        })
    }

    /// Sends what waits to be sent, and closes the sockets.
    pub fn close(&mut self) {
        for link in &mut self.links {
            link.shared.closing.store(true, Relaxed);
            link.outgoing = None;
        }
        self.threads.drain(..).for_each(|thread| _ = thread.join());
    }
}

impl Drop for Sockets {
    fn drop(&mut self) {
        self.close();
    }
}

/// A connected socket hears of a peer that is not listening.
fn connect(peer: SocketAddr) -> std::io::Result<UdpSocket> {
    let socket = match peer {
        _ if peer.ip().is_loopback() => UdpSocket::bind((peer.ip(), 0)),
        SocketAddr::V4(_) => UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0)),
        SocketAddr::V6(_) => UdpSocket::bind((Ipv6Addr::UNSPECIFIED, 0)),
    }?;
    socket.connect(peer)?;
    Ok(socket)
}

fn send(sockets: &[UdpSocket], message: &[u8], shared: &Shared) {
    for socket in sockets {
        // An error may be about an earlier datagram, and then this one has not been sent.
        if socket.send(message).is_err() {
            shared.lose(Trouble::Peer);
            if socket.send(message).is_err() {
                shared.lose(Trouble::Peer);
            }
        }
        if let Ok(Some(_)) = socket.take_error() {
            shared.lose(Trouble::Peer);
        }
    }
}

fn receive(socket: &UdpSocket, channel: &config::Channel, shared: &Shared, scheduler: &Waker) {
    let mut buffer = vec![0; 1 << 16];
    while !shared.closing.load(Relaxed) {
        let Ok(length) = socket.recv(&mut buffer) else { continue };
        if !(1..=channel.max_message_size as usize).contains(&length) {
            shared.lose(Trouble::Size);
            continue;
        }
        let message = buffer[..length].to_vec();
        let Ok(mut incoming) = shared.incoming.lock() else { return };
        match channel.kind {
            // The latest is all that a sampling channel keeps.
            ChannelKind::Sampling => {
                if incoming.pop_front().is_some() {
                    shared.lose(Trouble::Flood);
                }
                incoming.push_back(message);
            }
            ChannelKind::Queuing { max_messages, .. }
                if incoming.len() < max_messages.min(MOST_INCOMING) as usize =>
            {
                incoming.push_back(message)
            }
            ChannelKind::Queuing { .. } => shared.lose(Trouble::Flood),
        }
        drop(incoming);
        scheduler.wake();
    }
}
