//! Writes the trace, in the JSON trace event format that Perfetto reads.
//!
//! That format knows only processes and threads. Each partition becomes one of its processes. A
//! partition's windows, each of its processes and each of its ports become threads, which are
//! called tracks here. So does each core of a module that has several, to show whose window it is in.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::time::Duration;

use serde::Serialize;
use serde_json::json;

use super::Sink;
use super::event_log::Record;
use super::json::{JsonLines, Strings};
use super::text::{count, nanos};
use crate::{Event, EventKind, Observer, Summary};

/// How much of each message the trace gives.
const MESSAGE_BYTES: usize = 64;

/// A partition could use new names after each restart. Past so many, the old ones are forgotten.
const MOST_TRACKS: usize = 4096;

/// Writes the trace.
pub struct Trace {
    lines: JsonLines,
    /// The module itself, then its partitions.
    groups: Vec<Group>,
    /// Numbers the channels, for the ids of flows.
    channels: HashMap<String, u64>,
    last_id: u64,
}

struct Group {
    name: String,
    tracks: BTreeMap<(Role, String), Track>,
}

/// What a track shows. Tracks are sorted in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Own,
    Process,
    Port,
    Core,
}

struct Track {
    id: u64,
    /// A slice is written once its end is known.
    open: Option<Slice>,
}

struct Slice {
    name: String,
    start: Duration,
    latest_end: Duration,
}

#[derive(Default, Serialize)]
struct Entry<'a> {
    ph: &'a str,
    name: &'a str,
    cat: &'a str,
    pid: usize,
    tid: u64,
    ts: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    dur: Option<f64>,
    #[serde(flatten)]
    flow: Option<Flow>,
    #[serde(skip_serializing_if = "Option::is_none")]
    args: Option<Record<'a>>,
}

/// Ties a slice to the others of one message. One may go out, and any number come in.
#[derive(Serialize)]
struct Flow {
    bind_id: String,
    flow_out: bool,
    flow_in: bool,
}

fn micros(time: Duration) -> f64 {
    nanos(time) as f64 / 1e3
}

impl Trace {
    /// The trace of a module with this name and these partitions.
    pub fn new(sink: Sink, module: &str, partitions: &[String]) -> Self {
        let mut lines = JsonLines::new(sink, Strings::Plain);
        lines.text("{\"displayTimeUnit\":\"ns\",\"traceEvents\":[\n");
        let names = [format!("module {module}")].into_iter().chain(partitions.iter().cloned());
        let groups: Vec<_> = names.map(|name| Group { name, tracks: BTreeMap::new() }).collect();
        for (index, group) in groups.iter().enumerate() {
            describe(&mut lines, "process", index + 1, 0, &group.name, index);
        }
        // Thread ids stay clear of process ids, or a viewer takes the thread for a main thread.
        Self { lines, last_id: groups.len() as u64, groups, channels: HashMap::new() }
    }

    fn track(&mut self, group: usize, role: Role, name: &str) -> &mut Track {
        self.groups[group].tracks.entry((role, name.into())).or_insert_with(|| {
            self.last_id += 1;
            let title = if role == Role::Port { &format!("port {name}") } else { name };
            describe(&mut self.lines, "thread", group + 1, self.last_id, title, role as usize);
            Track { id: self.last_id, open: None }
        })
    }

    /// Ends the open slices of a group's tracks of one role.
    fn close(&mut self, group: usize, role: Role, time: Duration) -> io::Result<()> {
        let tracks = self.groups[group].tracks.iter_mut();
        for (_, track) in tracks.filter(|(key, _)| key.0 == role) {
            write_slice(&mut self.lines, group, track.id, track.open.take(), time)?;
        }
        Ok(())
    }

    fn flow(&mut self, channel: &str, sequence: u64, flow_out: bool) -> Flow {
        let next = self.channels.len() as u64;
        let channel = *self.channels.entry(channel.into()).or_insert(next);
        Flow { bind_id: format!("{:#x}", sequence << 20 | channel), flow_out, flow_in: !flow_out }
    }
}

/// Names a process or a thread, and gives its place.
fn describe(lines: &mut JsonLines, what: &str, pid: usize, tid: u64, name: &str, place: usize) {
    for (key, value) in [("name", json!(name)), ("sort_index", json!(place))] {
        let name = format!("{what}_{key}");
        let entry =
            json!({ "ph": "M", "name": name, "pid": pid, "tid": tid, "args": { key: value } });
        lines.queue(&entry, ",\n");
    }
}

fn write_slice(
    lines: &mut JsonLines,
    group: usize,
    tid: u64,
    slice: Option<Slice>,
    now: Duration,
) -> io::Result<()> {
    let Some(Slice { name, start, latest_end }) = slice.filter(|it| it.start < now) else {
        return Ok(());
    };
    let (ts, dur) = (micros(start), Some(micros(latest_end.min(now) - start)));
    let (ph, cat, pid) = ("X", "state", group + 1);
    lines.write(&Entry { ph, name: &name, cat, pid, tid, ts, dur, ..Entry::default() }, ",\n")?;
    Ok(())
}

impl Observer for Trace {
    fn wants_timeline(&self) -> bool {
        true
    }

    fn event(&mut self, event: &Event) -> io::Result<()> {
        let time = event.time;
        let named = |name| self.groups[1..].iter().position(|group| &group.name == name);
        let group = event.partition.as_ref().and_then(named).map_or(0, |index| index + 1);
        let (role, track) = match (&event.kind, &event.process) {
            (EventKind::Sent { port: Some(port), .. } | EventKind::Received { port, .. }, _) => {
                (Role::Port, port.as_str())
            }
            (EventKind::Sent { channel, .. }, _) => (Role::Port, channel.as_str()),
            (EventKind::Window { .. }, _) | (_, None) => {
                (Role::Own, if group == 0 { "events" } else { "windows" })
            }
            (_, Some(process)) => (Role::Process, process.as_str()),
        };
        if let (EventKind::Window { duration }, Some(core)) = (&event.kind, event.core) {
            let name = self.groups[group].name.clone();
            let track = self.track(0, Role::Core, &format!("core {core}"));
            let ended =
                track.open.replace(Slice { name, start: time, latest_end: time + *duration });
            let tid = track.id;
            write_slice(&mut self.lines, 0, tid, ended, time)?;
        }
        let tid = self.track(group, role, track).id;
        let mut change = |name: Option<String>, latest_end| {
            let slice = name.map(|name| Slice { name, start: time, latest_end });
            let ended = std::mem::replace(&mut self.track(group, role, track).open, slice);
            write_slice(&mut self.lines, group, tid, ended, time)
        };
        let mut flow = None;
        let (cat, name) = match &event.kind {
            EventKind::Window { duration } => {
                return change(Some("window".into()), time + *duration);
            }
            EventKind::State { state, waiting_on } => {
                let name = match (waiting_on, event.core) {
                    (Some(what), _) => Some(format!("waiting on {what}")),
                    (_, Some(core)) if *state == "RUNNING" => {
                        Some(format!("running on core {core}"))
                    }
                    _ => (*state != "DORMANT").then(|| state.to_lowercase()),
                };
                return change(name, Duration::MAX);
            }
            EventKind::Mode { mode, .. } => {
                if *mode != "NORMAL" {
                    self.close(group, Role::Process, time)?;
                    let tracks = &mut self.groups[group].tracks;
                    if tracks.len() > MOST_TRACKS {
                        tracks.retain(|key, _| key.0 != Role::Process);
                    }
                }
                ("mode", mode.to_string())
            }
            EventKind::Sent { channel, sequence, .. } => {
                flow = Some(self.flow(channel, *sequence, true));
                ("message", "sent".into())
            }
            EventKind::Received { channel, sequence, .. } => {
                flow = Some(self.flow(channel, *sequence, false));
                ("message", "received".into())
            }
            EventKind::Dropped { channel, .. } => ("message", format!("dropped from {channel}")),
            EventKind::Output { text } => ("output", text.clone()),
            EventKind::Health { error, .. } => ("health", error.to_string()),
            EventKind::Refusal { service, code, .. } => ("refusal", format!("{service}: {code}")),
            EventKind::Race { variable, address, .. } => {
                ("health", super::race::heading(variable.as_deref(), *address))
            }
            EventKind::Warning { .. } => ("warning", "warning".into()),
            EventKind::Schedule { name, .. } => ("schedule", format!("schedule {name}")),
            EventKind::Stall { .. } => ("host", "stall".into()),
            EventKind::Lost { events, .. } => ("host", format!("{} lost", count(*events, "event"))),
            EventKind::Release { .. } => ("deadline", "release".into()),
            EventKind::Replenish { .. } => ("deadline", "replenish".into()),
        };
        // A flow joins slices, so a message is a slice of no length where the rest are instants.
        let (ph, dur) = if flow.is_some() { ("X", Some(0.0)) } else { ("i", None) };
        let args = Some(Record { event, most_bytes: MESSAGE_BYTES });
        let (pid, ts) = (group + 1, micros(time));
        self.lines.write(&Entry { ph, name: &name, cat, pid, tid, ts, dur, flow, args }, ",\n")?;
        Ok(())
    }

    fn finish(&mut self, summary: &Summary) -> io::Result<()> {
        for group in 0..self.groups.len() {
            self.close(group, Role::Own, summary.time)?;
            self.close(group, Role::Core, summary.time)?;
            self.close(group, Role::Process, summary.time)?;
        }
        let (tid, ts) = (self.track(0, Role::Own, "events").id, micros(summary.time));
        let end = Entry { ph: "i", name: "end", cat: "host", pid: 1, tid, ts, ..Entry::default() };
        self.lines.finish(&end, "\n]}\n")
    }
}
