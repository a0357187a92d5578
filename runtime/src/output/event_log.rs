//! Writes the event log, which has one line of JSON for each event.
//!
//! Users store these logs, so a field never changes its name or meaning. `docs/outputs.md` defines
//! the format. The trace and the report embed the same records.

use std::io;
use std::time::Duration;

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};

use super::Sink;
use super::json::{JsonLines, Strings};
use super::text::{hex, nanos};
use crate::{Event, EventKind, Observer, Summary};

/// Goes up when a field is removed or changes its meaning, but not for a new field or kind.
const VERSION: u32 = 1;

/// Writes the event log.
pub struct EventLog(JsonLines);

impl EventLog {
    /// The log of the module of this name.
    pub fn new(sink: Sink, module: &str) -> Self {
        let mut lines = JsonLines::new(sink, Strings::Exact);
        let header = json!({
            "kind": "header", "format": "wasm653-events", "version": VERSION, "module": module,
        });
        lines.queue(&header, "\n");
        Self(lines)
    }
}

impl Observer for EventLog {
    fn wants_timeline(&self) -> bool {
        true
    }

    fn event(&mut self, event: &Event) -> io::Result<()> {
        self.0.write(&Record { event, most_bytes: usize::MAX }, "\n").map(drop)
    }

    fn finish(&mut self, summary: &Summary) -> io::Result<()> {
        self.0.finish(&summary_record(summary), "\n")
    }
}

/// An event in the log's format.
pub(super) struct Record<'a> {
    pub event: &'a Event,
    /// How much of a message to give.
    pub most_bytes: usize,
}

impl Serialize for Record<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Event { time, core, partition, process, kind } = self.event;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("time", &nanos(*time))?;
        if let Some(core) = core {
            map.serialize_entry("core", core)?;
        }
        for (key, name) in [("partition", partition), ("process", process)] {
            if let Some(name) = name {
                map.serialize_entry(key, name)?;
            }
        }
        macro_rules! record {
            ($kind:literal $(, $key:ident $(: $value:expr)?)*) => {{
                map.serialize_entry("kind", $kind)?;
                $($(let $key = $value;)? map.serialize_entry(stringify!($key), &$key)?;)*
            }};
        }
        let shown = |bytes: &[u8]| hex(&bytes[..bytes.len().min(self.most_bytes)]);
        let optional = |time: &Option<Duration>| time.map(nanos);
        match kind {
            EventKind::Output { text } => record!("output", text),
            EventKind::Mode { mode, start_condition } => record!("mode", mode, start_condition),
            EventKind::Health { error, cause, action, backtrace, time_spent } => record!(
                "health", error, cause, action,
                backtrace: each(backtrace, |it| {
                    json!({ "function": it.function, "file": it.file, "line": it.line })
                }),
                time_spent: each(time_spent, |it| json!({ "what": it.what, "time": nanos(it.time) }))
            ),
            EventKind::Refusal { service, name, code, reason } => {
                record!("refusal", service, name, code, reason);
            }
            EventKind::Race { variable, address, accesses } => record!(
                "race", variable, address,
                accesses: each(accesses, |it| json!({
                    "process": it.process, "writes": it.writes,
                    "function": it.place.function, "file": it.place.file, "line": it.place.line,
                }))
            ),
            EventKind::Warning { text } => record!("warning", text),
            EventKind::Schedule { name, major_frame } => {
                record!("schedule", name, major_frame: nanos(*major_frame));
            }
            EventKind::Stall { lost } => record!("stall", lost: nanos(*lost)),
            EventKind::Lost { events, timeline } => record!("lost", events, timeline),
            EventKind::Window { duration } => record!("window", duration: nanos(*duration)),
            EventKind::State { state, waiting_on } => record!("state", state, waiting_on),
            EventKind::Release { release_point, deadline } => {
                record!("release", release_point: nanos(*release_point), deadline: optional(deadline));
            }
            EventKind::Replenish { deadline } => record!("replenish", deadline: optional(deadline)),
            EventKind::Sent { channel, port, sequence, bytes } => {
                record!("sent", channel, port, sequence, length: bytes.len(), bytes: shown(bytes));
            }
            EventKind::Received { channel, port, sequence, bytes, stale } => record!(
                "received", channel, port, sequence, stale, length: bytes.len(), bytes: shown(bytes)
            ),
            EventKind::Dropped { channel, sequence, reason } => {
                record!("dropped", channel, sequence, reason);
            }
        }
        map.end()
    }
}

fn each<T>(items: &[T], record: impl Fn(&T) -> Value) -> Value {
    items.iter().map(record).collect()
}

/// The summary in the log's format.
pub fn summary_record(summary: &Summary) -> Value {
    let mut record = json!({
        "kind": "summary",
        "time": nanos(summary.time),
        "frames": summary.frames,
        "shut_down": summary.shut_down,
        "partitions": each(&summary.partitions, |it| json!({
            "name": it.name,
            "mode": it.mode,
            "window_time": nanos(it.window_time),
            "busy_time": nanos(it.busy_time),
            "restarts": it.restarts,
            "processes": each(&it.processes, |it| json!({
                "name": it.name,
                "releases": it.releases,
                "worst_response": it.worst_response.map(nanos),
                "least_slack": it.least_slack,
                "deadline_misses": it.deadline_misses,
                "peak_stack": it.peak_stack,
            })),
        })),
        "channels": each(&summary.channels, |it| json!({
            "name": it.name,
            "messages": it.messages,
            "peak_depth": it.peak_depth,
            "drops": it.drops,
            "stale_reads": it.stale_reads,
        })),
        "lateness": summary.lateness.as_ref().map(|it| json!({
            "median": nanos(it.median),
            "p99": nanos(it.p99),
            "max": nanos(it.max),
            "stalls": it.stalls,
            "lost": nanos(it.lost),
            "excused_misses": it.excused_misses,
            "timer": it.timer.name(),
            "lead": nanos(it.lead),
            "taken": nanos(it.taken),
        })),
    });
    // The log of a module with one core says nothing of cores.
    if summary.cores.len() > 1 {
        record["cores"] = each(
            &summary.cores,
            |it| json!({ "window_time": nanos(it.window_time), "busy_time": nanos(it.busy_time) }),
        );
        for (index, partition) in summary.partitions.iter().enumerate() {
            record["partitions"][index]["cores"] = partition.cores.into();
        }
    }
    record
}
