//! Writes the report, which is one web page that holds its style, its script and the events of a
//! run.
//!
//! The page stays small however long the run is. It keeps the start of the run, the events around
//! each later health event, and the end. It marks the gaps between them.

use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::time::Duration;

use serde::Serialize;
use serde_json::json;

use super::event_log::Record;
use super::json::{JsonLines, Strings};
use super::race;
use super::text::nanos;
use super::{Sink, backtrace, tables};
use crate::summary::{FunctionTime, Profile};
use crate::{Event, EventKind, Observer, Summary};

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("style.css");
/// The script's modules. Each comes after those that it imports.
const SCRIPTS: [&str; 8] = [
    include_str!("model.js"),
    include_str!("words.js"),
    include_str!("dom.js"),
    include_str!("painter.js"),
    include_str!("timeline.js"),
    include_str!("profile.js"),
    include_str!("panels.js"),
    include_str!("main.js"),
];

/// How much of each message the page gives.
const MESSAGE_BYTES: usize = 32;
/// How many events are kept before a health event and before the end.
const BEFORE: usize = 1500;
/// How many are kept after a health event.
const AFTER: usize = 500;
/// How many functions of each process are listed, by their own time and again by their total.
const FUNCTIONS: usize = 100;

/// Writes the report.
pub struct Report {
    lines: JsonLines,
    /// The latest events, which are written or left out once it is known what follows them.
    recent: VecDeque<Event>,
    /// How many events are still to be written for the sake of a health event.
    wanted: usize,
    /// For the start of the run.
    start: Allowance,
    /// For the surroundings of health events after that.
    surroundings: Allowance,
    /// For health events, modes and the like that fall in a gap.
    notes: Allowance,
    gap: Option<Gap>,
    /// Of all that was left out, the health events.
    health_left_out: u64,
    /// The time of the latest event that has left `recent`.
    time: Duration,
}

#[derive(Serialize)]
struct Entry<'a> {
    #[serde(flatten)]
    record: Record<'a>,
    /// The backtrace or the race as the console shows it.
    #[serde(skip_serializing_if = "Option::is_none")]
    brief: Option<Vec<String>>,
}

/// How much more may be written for one purpose.
struct Allowance {
    events: usize,
    bytes: usize,
}

/// A stretch of the run that the page leaves out.
#[derive(Default)]
struct Gap {
    start: Duration,
    events: u64,
    /// The last state that each process took in it, by partition, for the timeline to resume from.
    states: BTreeMap<Option<String>, BTreeMap<Option<String>, Event>>,
}

impl Allowance {
    fn is_left(&self) -> bool {
        self.events > 0 && self.bytes > 0
    }

    fn spend(&mut self, bytes: usize) {
        self.events = self.events.saturating_sub(1);
        self.bytes = self.bytes.saturating_sub(bytes);
    }
}

impl Report {
    /// A report that is written as the run goes.
    pub fn new(sink: Sink) -> Self {
        let mut lines = JsonLines::new(sink, Strings::Plain);
        // The modules become one, in which they need no imports.
        let script = SCRIPTS.iter().flat_map(|module| module.split_inclusive('\n'));
        let script: String = script.filter(|line| !line.starts_with("import ")).collect();
        lines.text(&PAGE.replace("/* style */", STYLE).replace("/* script */", &script));
        lines.text("<script id=\"data\" type=\"application/json\">{\"events\":[\n");
        Self {
            lines,
            recent: VecDeque::with_capacity(BEFORE + 1),
            wanted: 0,
            start: Allowance { events: 150_000, bytes: 24 << 20 },
            surroundings: Allowance { events: 50_000, bytes: 8 << 20 },
            notes: Allowance { events: 10_000, bytes: 4 << 20 },
            gap: None,
            health_left_out: 0,
            time: Duration::ZERO,
        }
    }

    fn write(&mut self, event: &Event) -> io::Result<usize> {
        let brief = match &event.kind {
            EventKind::Health { backtrace, .. } => Some(backtrace::lines(backtrace)),
            EventKind::Race { variable, address, accesses } => Some(
                [vec![race::heading(variable.as_deref(), *address)], race::lines(accesses)]
                    .concat(),
            ),
            _ => None,
        };
        self.lines
            .write(&Entry { record: Record { event, most_bytes: MESSAGE_BYTES }, brief }, ",\n")
    }

    /// Writes an event as part of the timeline, which ends the gap if there is one.
    fn show(&mut self, event: &Event) -> io::Result<usize> {
        let mut bytes = 0;
        if let Some(Gap { start, events, states }) = self.gap.take() {
            let (time, start) = (nanos(event.time), nanos(start));
            self.lines.queue(
                &json!({ "kind": "gap", "time": time, "start": start, "events": events }),
                ",\n",
            );
            for state in states.into_values().flat_map(BTreeMap::into_values) {
                bytes += self.write(&Event { time: event.time, ..state })?;
            }
        }
        Ok(bytes + self.write(event)?)
    }

    /// Writes an event if one of the allowances covers it, and otherwise adds it to the gap.
    fn show_or_leave_out(&mut self, event: Event) -> io::Result<()> {
        let previous = std::mem::replace(&mut self.time, event.time);
        let is_wanted = self.wanted > 0;
        self.wanted = self.wanted.saturating_sub(1);
        if self.start.is_left() {
            return self.show(&event).map(|bytes| self.start.spend(bytes));
        }
        if is_wanted && self.surroundings.is_left() {
            return self.show(&event).map(|bytes| self.surroundings.spend(bytes));
        }
        let is_routine = event.kind.is_timeline()
            || matches!(
                event.kind,
                EventKind::Output { .. } | EventKind::Refusal { .. } | EventKind::Stall { .. }
            );
        let is_noted = !is_routine && self.notes.is_left();
        if is_noted {
            self.write(&event).map(|bytes| self.notes.spend(bytes))?;
        }
        let gap = self.gap.get_or_insert_with(|| Gap { start: previous, ..Gap::default() });
        gap.events += u64::from(!is_noted);
        match event.kind {
            EventKind::Health { .. } => self.health_left_out += u64::from(!is_noted),
            EventKind::Mode { mode, .. } if mode != "NORMAL" => {
                drop(gap.states.remove(&event.partition))
            }
            EventKind::State { .. } => {
                gap.states
                    .entry(event.partition.clone())
                    .or_default()
                    .insert(event.process.clone(), event);
            }
            _ => {}
        }
        Ok(())
    }
}

impl Observer for Report {
    fn wants_timeline(&self) -> bool {
        true
    }

    fn event(&mut self, event: &Event) -> io::Result<()> {
        self.recent.push_back(event.clone());
        if let EventKind::Health { .. } = event.kind {
            self.wanted = self.recent.len() + AFTER;
        }
        let is_due = self.recent.len() > BEFORE || self.start.is_left();
        match self.recent.pop_front_if(|_| is_due) {
            Some(oldest) => self.show_or_leave_out(oldest),
            None => Ok(()),
        }
    }

    fn finish(&mut self, summary: &Summary) -> io::Result<()> {
        while let Some(event) = self.recent.pop_front() {
            self.show(&event)?;
        }
        self.lines
            .queue(&json!({ "kind": "end", "time": nanos(summary.time) }), "],\n\"summary\":");
        let partitions = summary.partitions.iter().map(|partition| {
            let processes: Vec<_> = partition.processes.iter().map(|it| &it.name).collect();
            json!({ "name": partition.name, "processes": processes })
        });
        let summary = json!({
            "name": summary.name,
            "time": nanos(summary.time),
            "extent": tables::extent(summary),
            "partitions": partitions.collect::<Vec<_>>(),
            "tables": tables::tables(summary),
            "health_left_out": self.health_left_out,
            "profile": summary.profile.as_ref().map(profile),
        });
        self.lines.finish(&summary, "}</script>\n")
    }
}

/// The profile, as the page's script reads it.
fn profile(profile: &Profile) -> serde_json::Value {
    let processes = profile.processes.iter().map(|process| {
        let mut totals = Vec::from_iter(process.functions.iter().map(|it| it.total));
        totals.sort_by(|a, b| b.cmp(a));
        let least_total = totals.get(FUNCTIONS).copied().unwrap_or_default();
        let is_listed =
            |(place, it): &(usize, &FunctionTime)| *place < FUNCTIONS || it.total > least_total;
        let functions = process.functions.iter().enumerate().filter(is_listed).map(|(_, it)| {
            json!({ "function": it.function, "own": nanos(it.own), "total": nanos(it.total) })
        });
        json!({
            "partition": process.partition,
            "process": process.process,
            "time": nanos(process.functions.iter().map(|it| it.own).sum()),
            "functions": functions.collect::<Vec<_>>(),
        })
    });
    let misses = profile.misses.iter().map(|miss| {
        let uses = miss.uses.iter().map(|(process, function, time)| {
            json!({ "process": process, "function": function, "time": nanos(*time) })
        });
        json!({
            "time": nanos(miss.time),
            "partition": miss.partition,
            "process": miss.process,
            "uses": uses.collect::<Vec<_>>(),
            "is_complete": miss.is_complete,
        })
    });
    json!({ "processes": processes.collect::<Vec<_>>(), "misses": misses.collect::<Vec<_>>() })
}
