//! Moves an observer to a thread of its own, so that a slow disk or terminal delays no window.
//!
//! The scheduling thread only copies each event into a ring buffer. It takes no lock, allocates
//! nothing and wakes nobody, because the writer thread polls. When a ring is full the event is
//! lost, and a later event says how many were. Each partition has its own ring, so a partition that
//! floods the output loses only its own events.

use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use rtrb::{Consumer, Producer, RingBuffer};

use super::errors::keep_worse;
use super::wire;
use crate::{Event, EventKind, Observer, Summary};

const POLL: Duration = Duration::from_millis(5);
/// The same after a look that found nothing, so that an idle module costs the host little.
const IDLE_POLL: Duration = Duration::from_millis(20);
const RING_SIZE: usize = 1 << 20;
/// Half of such a ring is open to timeline events, and that holds a few of the longest messages.
const TIMELINE_RING_SIZE: usize = 8 << 20;

/// An observer that runs on a writer thread. Its errors come out of [`Observer::finish`].
pub struct Background {
    /// The first is for events of the whole module. Then each partition has one.
    lanes: Vec<Lane>,
    /// Whether any lane has lost events, and has not yet reported that.
    has_losses: bool,
    /// The next event's place in the stream, by which the writer merges the rings.
    sequence: u64,
    /// Where an event is encoded. It never grows: an event that does not fit counts as lost.
    buffer: Box<[u8]>,
    wants_timeline: bool,
    shared: Arc<Shared>,
    writer: Option<JoinHandle<io::Result<()>>>,
}

/// The ring of one partition, and how many of its events have found no room there.
struct Lane {
    partition: Option<String>,
    ring: Producer<u8>,
    lost: u64,
    lost_timeline: u64,
}

#[derive(Default)]
struct Shared {
    /// Every event with a lower sequence number is in its ring.
    published: AtomicU64,
    /// Set at the end: the events that found no room, and the summary. `None` if the run never
    /// ends.
    end: OnceLock<Option<(Vec<Event>, Summary)>>,
}

impl Background {
    /// Starts the writer thread.
    pub fn new(observer: impl Observer + 'static, partitions: &[String]) -> io::Result<Self> {
        let wants_timeline = observer.wants_timeline();
        let size = if wants_timeline { TIMELINE_RING_SIZE } else { RING_SIZE };
        let owners = [None].into_iter().chain(partitions.iter().cloned().map(Some));
        let (lanes, rings) = owners
            .map(|partition| {
                let (ring, consumer) = RingBuffer::new(size);
                (Lane { partition, ring, lost: 0, lost_timeline: 0 }, consumer)
            })
            .unzip();
        let shared = Arc::<Shared>::default();
        let theirs = shared.clone();
        let writer = thread::Builder::new()
            .name("writer".into())
            .spawn(move || write(observer, rings, &theirs))?;
        Ok(Self {
            lanes,
            has_losses: false,
            sequence: 0,
            buffer: vec![0; TIMELINE_RING_SIZE / 4].into(),
            wants_timeline,
            shared,
            writer: Some(writer),
        })
    }

    /// Puts an event in a lane's ring, if its kind has room there.
    fn push(&mut self, lane: usize, event: &Event) -> bool {
        let ring = &mut self.lanes[lane].ring;
        let size = ring.buffer().capacity();
        // The timeline leaves room for lines, and lines leave room for the fault that ends a flood.
        let reserved = match event.kind {
            EventKind::Output { .. } | EventKind::Refusal { .. } => size / 8,
            _ if event.kind.is_timeline() => size / 2,
            _ => 0,
        };
        let Some(record) = wire::encode(self.sequence, event, &mut self.buffer) else {
            return false;
        };
        if ring.slots() < reserved + record.len() {
            return false;
        }
        // With room for all of it, this is one copy that the writer sees whole or not at all.
        ring.write_all(record).expect("only the writer changes the room, and it adds to it");
        self.sequence += 1;
        self.shared.published.store(self.sequence, Ordering::Release);
        true
    }

    /// Reports the lost events of each lane whose ring has room again.
    fn report_losses(&mut self, time: Duration) {
        self.has_losses = false;
        for index in 0..self.lanes.len() {
            let lane = &mut self.lanes[index];
            if lane.lost > 0 && lane.ring.slots() > lane.ring.buffer().capacity() / 4 * 3 {
                let loss = lane.take_loss(time);
                let told = self.push(index, &loss);
                debug_assert!(told);
            }
            self.has_losses |= self.lanes[index].lost > 0;
        }
    }
}

impl Lane {
    fn take_loss(&mut self, time: Duration) -> Event {
        let [events, timeline] = [&mut self.lost, &mut self.lost_timeline].map(std::mem::take);
        let kind = EventKind::Lost { events, timeline };
        Event { time, core: None, partition: self.partition.clone(), process: None, kind }
    }
}

impl Observer for Background {
    fn wants_timeline(&self) -> bool {
        self.wants_timeline
    }

    fn event(&mut self, event: &Event) -> io::Result<()> {
        let is_timeline = event.kind.is_timeline();
        if is_timeline && !self.wants_timeline {
            return Ok(());
        }
        if self.has_losses {
            self.report_losses(event.time);
        }
        let index = self.lanes.iter().position(|it| it.partition == event.partition).unwrap_or(0);
        if !self.push(index, event) {
            self.lanes[index].lost += 1;
            self.lanes[index].lost_timeline += u64::from(is_timeline);
            self.has_losses = true;
        }
        Ok(())
    }

    fn finish(&mut self, summary: &Summary) -> io::Result<()> {
        let Some(writer) = self.writer.take() else { return Ok(()) };
        let losers = self.lanes.iter_mut().filter(|lane| lane.lost > 0);
        let losses = losers.map(|lane| lane.take_loss(summary.time)).collect();
        self.shared.end.get_or_init(|| Some((losses, summary.clone())));
        writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.shared.end.get_or_init(|| None);
        // Whoever drops this unfinished has an error of their own to give.
        let _ = self.writer.take().map(JoinHandle::join);
    }
}

/// The writer thread.
fn write(
    mut observer: impl Observer,
    mut rings: Vec<Consumer<u8>>,
    shared: &Shared,
) -> io::Result<()> {
    let mut result = Ok(());
    let mut bytes = Vec::new();
    let mut events: Vec<(u64, Event)> = Vec::new();
    loop {
        let end = shared.end.get();
        let published = shared.published.load(Ordering::Acquire);
        for ring in &mut rings {
            bytes.resize(ring.slots(), 0);
            ring.read_exact(&mut bytes)?;
            events.extend(wire::decode(&bytes));
        }
        events.sort_by_key(|(sequence, _)| *sequence);
        // A later event may follow one that entered its ring after that ring was read.
        let complete = events.partition_point(|(sequence, _)| *sequence < published);
        for (_, event) in events.drain(..complete) {
            keep_worse(&mut result, observer.event(&event));
        }
        match end {
            Some(Some((losses, summary))) => {
                losses.iter().for_each(|loss| keep_worse(&mut result, observer.event(loss)));
                keep_worse(&mut result, observer.finish(summary));
                return result;
            }
            Some(None) => return result,
            None => thread::sleep(if complete == 0 { IDLE_POLL } else { POLL }),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::{self, Receiver, Sender};

    use super::*;
    use crate::{Frame, Share};

    /// Takes no event until the sender of `gate` is dropped.
    struct Slow {
        gate: Receiver<()>,
        seen: Sender<Event>,
    }

    impl Observer for Slow {
        fn event(&mut self, event: &Event) -> io::Result<()> {
            let _ = self.gate.recv();
            self.seen.send(event.clone()).map_err(io::Error::other)
        }

        fn finish(&mut self, _: &Summary) -> io::Result<()> {
            Ok(())
        }
    }

    fn event(partition: &str, kind: EventKind) -> Event {
        Event {
            time: Duration::ZERO,
            core: None,
            partition: Some(partition.into()),
            process: None,
            kind,
        }
    }

    #[test]
    fn a_flood_at_a_stuck_writer_is_counted_and_costs_no_other_event() {
        let ((open, gate), (seen, events)) = (mpsc::channel(), mpsc::channel());
        let names = ["loud".into(), "quiet".into()];
        let mut background = Background::new(Slow { gate, seen }, &names).unwrap();
        let noise = event("loud", EventKind::Output { text: "x".repeat(100) });
        let mut kept = Vec::new();
        for round in 0..100 {
            (0..1000).for_each(|_| background.event(&noise).unwrap());
            kept.push(event("quiet", EventKind::Output { text: round.to_string() }));
            background.event(&kept[round]).unwrap();
        }
        let fault = EventKind::Health {
            error: "DEADLINE_MISSED",
            cause: "late".into(),
            action: "IGNORE",
            backtrace: vec![Frame { function: "shout".into(), file: None, line: Some(7) }],
            time_spent: vec![Share { what: "running".into(), time: POLL }],
        };
        kept.push(event("loud", fault));
        background.event(&kept[100]).unwrap();
        drop(open);
        let summary = Summary {
            cores: Vec::new(),
            races: None,
            race_warnings: Vec::new(),
            name: String::new(),
            time: Duration::ZERO,
            frames: 0,
            shut_down: false,
            partitions: Vec::new(),
            channels: Vec::new(),
            lateness: None,
            profile: None,
        };
        background.finish(&summary).unwrap();

        let (mut shown, mut lost, mut others) = (0, 0, Vec::new());
        for event in events {
            match event.kind {
                EventKind::Lost { events, timeline: 0 } if event.partition == noise.partition => {
                    lost += events;
                }
                _ if event == noise => shown += 1,
                _ => others.push(event),
            }
        }
        assert_eq!(others, kept);
        assert!(lost > 0);
        assert_eq!(shown + lost, 100_000);
    }
}
