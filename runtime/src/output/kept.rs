//! Keeps events until a client of `wasm653 serve` takes them, as records of the event log.
//!
//! A client need never ask, and a guest may flood, so the room is bounded. When it runs out the
//! timeline is lost first, then printed lines, and faults last. A `lost` record says how many.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::event_log::Record;
use super::json::append_json;
use crate::{Event, EventKind, Observer, Summary};

/// In bytes of JSON.
const ROOM: usize = 64 << 20;

/// A handle on the kept events. One clone observes the module, and another takes from it.
#[derive(Clone)]
pub struct KeptEvents {
    has_timeline: bool,
    room: usize,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    /// The records, with commas between them.
    records: Vec<u8>,
    lost: u64,
    lost_timeline: u64,
    /// The time of the last event, kept or lost.
    time: Duration,
}

impl KeptEvents {
    /// Keeps every event, or all but those of the timeline.
    pub fn new(has_timeline: bool) -> Self {
        Self { has_timeline, room: ROOM, state: Arc::default() }
    }

    /// Appends the events since the last call to `line`, as a JSON array.
    pub fn take(&self, line: &mut Vec<u8>) {
        let mut state = std::mem::take(&mut *self.state());
        if state.lost > 0 {
            let kind = EventKind::Lost { events: state.lost, timeline: state.lost_timeline };
            state.keep(&Event {
                time: state.time,
                core: None,
                partition: None,
                process: None,
                kind,
            });
        }
        line.push(b'[');
        line.append(&mut state.records);
        line.push(b']');
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn keep(&mut self, event: &Event) {
        if !self.records.is_empty() {
            self.records.push(b',');
        }
        append_json(&mut self.records, &Record { event, most_bytes: usize::MAX });
    }
}

impl Observer for KeptEvents {
    fn wants_timeline(&self) -> bool {
        self.has_timeline
    }

    fn event(&mut self, event: &Event) -> io::Result<()> {
        let is_timeline = event.kind.is_timeline();
        if is_timeline && !self.has_timeline {
            return Ok(());
        }
        let room = match event.kind {
            _ if is_timeline => self.room / 4,
            EventKind::Output { .. } | EventKind::Refusal { .. } => self.room / 4 * 3,
            _ => self.room,
        };
        let mut state = self.state();
        state.time = event.time;
        if state.records.len() < room {
            state.keep(event);
        } else {
            state.lost += 1;
            state.lost_timeline += u64::from(is_timeline);
        }
        Ok(())
    }

    fn finish(&mut self, _: &Summary) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn a_flood_is_counted_and_leaves_room_for_a_warning() {
        let mut kept = KeptEvents { room: 4000, ..KeptEvents::new(true) };
        let event =
            |kind| Event { time: Duration::ZERO, core: None, partition: None, process: None, kind };
        for _ in 0..1000 {
            kept.event(&event(EventKind::Window { duration: Duration::ZERO })).unwrap();
            kept.event(&event(EventKind::Output { text: "noise".into() })).unwrap();
        }
        kept.event(&event(EventKind::Warning { text: "late".into() })).unwrap();
        let take = || {
            let mut line = Vec::new();
            kept.take(&mut line);
            assert!(line.len() < 4000);
            serde_json::from_slice::<Vec<Value>>(&line).unwrap()
        };

        let records = take();
        let missing = |kind: &str| 1000 - records.iter().filter(|it| it["kind"] == kind).count();
        let (windows, lines) = (missing("window"), missing("output"));
        assert!(windows > lines && lines > 0);
        let [.., warning, lost] = &records[..] else { panic!() };
        assert_eq!(warning["text"], "late");
        let events = windows + lines;
        assert_eq!(
            *lost,
            json!({ "time": 0, "kind": "lost", "events": events, "timeline": windows })
        );
        assert!(take().is_empty());
    }
}
