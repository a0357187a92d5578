//! Turns events into bytes and back, so that they cross to the writer thread of
//! [`Background`](super::Background) without an allocation on the scheduling thread.
//!
//! The encoding is postcard's, and never leaves this process. The event types are public, so
//! deriving serde's traits on them would be a promise to users. The traits are derived on the
//! private mirrors below instead, and the compiler refuses a mirror that differs from its type.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Event, EventKind, Frame, RaceAccess, Share};

/// Encodes an event and its sequence number, unless they are too long for `buffer`.
pub(super) fn encode<'a>(sequence: u64, event: &Event, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
    postcard::to_slice(&(sequence, Wire(event)), buffer).ok().map(|bytes| &*bytes)
}

/// Decodes any number of whole records that [`encode`] made.
pub(super) fn decode(mut bytes: &[u8]) -> impl Iterator<Item = (u64, Event)> {
    std::iter::from_fn(move || {
        (!bytes.is_empty()).then(|| {
            let ((sequence, Wire(event)), rest) =
                postcard::take_from_bytes(bytes).expect("the bytes are our own, and whole");
            bytes = rest;
            (sequence, event)
        })
    })
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Event")]
struct EventMirror {
    time: Duration,
    core: Option<usize>,
    partition: Option<String>,
    process: Option<String>,
    #[serde(with = "KindMirror")]
    kind: EventKind,
}

#[rustfmt::skip]
#[derive(Serialize, Deserialize)]
#[serde(remote = "EventKind")]
enum KindMirror {
    Output { text: String },
    Mode { #[serde(with = "word")] mode: Word, #[serde(with = "word")] start_condition: Word },
    Health {
        #[serde(with = "word")] error: Word,
        cause: String,
        #[serde(with = "word")] action: Word,
        #[serde(with = "list")] backtrace: Vec<Frame>,
        #[serde(with = "list")] time_spent: Vec<Share>,
    },
    Refusal {
        service: String,
        name: Option<String>,
        #[serde(with = "word")] code: Word,
        reason: String,
    },
    Warning { text: String },
    Race {
        variable: Option<String>,
        address: Option<u32>,
        #[serde(with = "list")] accesses: Vec<RaceAccess>,
    },
    Schedule { name: String, major_frame: Duration },
    Stall { lost: Duration },
    Lost { events: u64, timeline: u64 },
    Window { duration: Duration },
    State { #[serde(with = "word")] state: Word, waiting_on: Option<String> },
    Release { release_point: Duration, deadline: Option<Duration> },
    Replenish { deadline: Option<Duration> },
    Sent {
        channel: String,
        port: Option<String>,
        sequence: u64,
        #[serde(serialize_with = "in_one_copy")] bytes: Vec<u8>,
    },
    Received {
        channel: String,
        port: String,
        sequence: u64,
        #[serde(serialize_with = "in_one_copy")] bytes: Vec<u8>,
        stale: bool,
    },
    Dropped { channel: String, sequence: u64, #[serde(with = "word")] reason: Word },
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Frame")]
struct FrameMirror {
    function: String,
    file: Option<String>,
    line: Option<u32>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Share")]
struct ShareMirror {
    what: String,
    time: Duration,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "RaceAccess")]
struct RaceAccessMirror {
    process: String,
    writes: bool,
    #[serde(with = "FrameMirror")]
    place: Frame,
}

/// A value, or a reference to one, that is encoded by way of its mirror.
struct Wire<T>(T);

macro_rules! mirrored {
    ($($type:ty => $mirror:ty),*) => {$(
        impl Serialize for Wire<&$type> {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                <$mirror>::serialize(self.0, to)
            }
        }

        impl<'de> Deserialize<'de> for Wire<$type> {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                <$mirror>::deserialize(from).map(Wire)
            }
        }
    )*};
}

mirrored!(Event => EventMirror, Frame => FrameMirror, RaceAccess => RaceAccessMirror, Share => ShareMirror);

/// Serde would write a message byte by byte. Postcard encodes it the same either way.
fn in_one_copy<S: Serializer>(bytes: &[u8], to: S) -> Result<S::Ok, S::Error> {
    to.serialize_bytes(bytes)
}

/// A list of values that have a mirror.
mod list {
    use super::*;

    pub fn serialize<'a, T, S: Serializer>(items: &'a [T], to: S) -> Result<S::Ok, S::Error>
    where
        Wire<&'a T>: Serialize,
    {
        to.collect_seq(items.iter().map(Wire))
    }

    pub fn deserialize<'de, T, D: Deserializer<'de>>(from: D) -> Result<Vec<T>, D::Error>
    where
        Wire<T>: Deserialize<'de>,
    {
        Ok(Vec::<Wire<T>>::deserialize(from)?.into_iter().map(|it| it.0).collect())
    }
}

/// One of the runtime's own words, such as `COLD_START`. The alias hides the reference from serde,
/// which would otherwise try to borrow it from the bytes.
type Word = &'static str;

mod word {
    use super::*;

    pub fn serialize<S: Serializer>(word: &Word, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(word)
    }

    /// Leaks each word the first time that it is read. The words are a small, fixed set.
    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Word, D::Error> {
        static KNOWN: Mutex<BTreeSet<Word>> = Mutex::new(BTreeSet::new());

        let text = <&str>::deserialize(from)?;
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let word = known.get(text).copied().unwrap_or_else(|| text.to_owned().leak());
        known.insert(word);
        Ok(word)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_comes_back_whole_or_is_refused() {
        let bytes = (0..=255).cycle().take(1000).collect();
        let kind = EventKind::Sent { channel: "höhe".into(), port: None, sequence: 7, bytes };
        let event =
            Event { time: Duration::MAX, core: Some(3), partition: None, process: None, kind };
        let record = encode(9, &event, &mut [0; 2000]).unwrap().to_vec();
        let decoded: Vec<_> = decode(&record.repeat(2)).collect();
        assert_eq!(decoded, [(9, event.clone()), (9, event.clone())]);
        assert_eq!(encode(9, &event, &mut [0; 1000]), None);
    }
}
