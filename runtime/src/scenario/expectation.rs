//! Reads `[[expect]]`, which says what a run should show, and tells whether an event fits it.

use std::fmt::{self, Display};
use std::time::Duration;

use anyhow::Result;
use wasm653_internal_config::input::{Mistake, Place, Table, Value, list};
use wasm653_internal_config::names;
use wasm653_internal_kernel::{Action, Enumeration, ErrorCode, Name, OperatingMode};

use super::message::{self, shown, time};
use super::step;
use crate::{Config, Event, EventKind};

/// The key that makes each kind of expectation, and the others that it takes.
const KINDS: [(&str, &[&str]); 5] = [
    ("mode", &["partition"]),
    ("printed", &["partition", "process", "count"]),
    ("error", &["partition", "process", "action", "count"]),
    ("port", &["text", "hex", "count"]),
    ("schedule", &["count"]),
];

#[derive(Debug, Clone)]
pub(super) struct Expectation {
    pub(super) place: Place,
    pub(super) from: Option<Duration>,
    pub(super) by: Option<Duration>,
    pub(super) partition: Option<String>,
    pub(super) process: Option<String>,
    pub(super) claim: Claim,
}

#[derive(Debug, Clone)]
pub(super) enum Claim {
    /// The partition is in this mode at `by`, and has been since `from`.
    Mode(&'static str),
    /// This happens so many times, or else at least once.
    Occurs(Pattern, Option<u64>),
}

/// A kind of event. What is `None` may be anything.
#[derive(Debug, Clone)]
pub(super) enum Pattern {
    Printed(String),
    Error {
        error: Option<&'static str>,
        action: Option<&'static str>,
    },
    /// The channel takes a message, or a process takes one from this destination port.
    Message {
        channel: String,
        destination: Option<Name>,
        bytes: Option<Vec<u8>>,
    },
    Schedule(String),
}

pub(super) fn read(value: Value<'_>, config: &Config) -> Result<Expectation> {
    let mut keys: Vec<&str> = KINDS.iter().map(|it| it.0).chain(["from", "by"]).collect();
    keys.extend(["partition", "process", "action", "text", "hex", "count"]);
    let table = value.table("[[expect]]", &keys)?;
    let Some((at, others)) = KINDS.iter().find_map(|(key, others)| Some((table.get(key)?, others)))
    else {
        let fix = format!("add {}", list(KINDS.iter().map(|it| format!("`{}`", it.0)), "or"));
        return Err(table.error("[[expect]] expects nothing", fix));
    };
    keys.retain(|key| !others.contains(key) && ![at.key(), "from", "by"].contains(key));
    table.forbid(&keys, &format!("beside `{}`", at.key()))?;

    let (from, by) = (table.optional("from", time)?, table.optional("by", time)?);
    if let Some((from, by)) = from.zip(by).filter(|(from, by)| from > by) {
        let problem = format!("`from` is {}, which is after `by`, {}", shown(from), shown(by));
        return Err(table.error(problem, "give both as module times"));
    }
    let mut partition = table.optional("partition", |it| step::partition(it, config))?;
    let count = table.optional("count", |it| it.integer(0..=u64::MAX))?;
    let claim = match at.key() {
        "mode" => {
            table.require("partition", "\"control\"")?;
            Claim::Mode(at.one_of("mode", OperatingMode::ALL)?.name())
        }
        "printed" => Claim::Occurs(Pattern::Printed(at.text()?.to_owned()), count),
        "error" => Claim::Occurs(error(at, table)?, count),
        "schedule" => Claim::Occurs(schedule(at, config)?, count),
        _ => {
            let channel = step::channel(at, config)?;
            let port = names::port(&config.kernel.partitions, at.text()?).ok();
            let destination = channel.destinations.iter().find(|&&it| Some(it) == port);
            partition = destination.map(|it| config.kernel.partitions[it.partition.0].name.clone());
            let (destination, bytes) =
                (destination.map(|it| it.name), message::read(table, channel)?);
            Claim::Occurs(
                Pattern::Message { channel: channel.name.clone(), destination, bytes },
                count,
            )
        }
    };
    let process = table.optional("process", Value::text)?.map(str::to_owned);
    Ok(Expectation { place: table.place(), from, by, partition, process, claim })
}

fn error(at: Value<'_>, table: Table<'_>) -> Result<Pattern> {
    let errors = ErrorCode::ALL.iter().map(|it| (it.name(), Some(it.name())));
    let errors: Vec<_> = errors.chain([("any", None)]).collect();
    let actions = Action::ALL.iter().map(|it| it.name()).chain(["ERROR_HANDLER"]);
    let actions: Vec<_> = actions.map(|it| (it, it)).collect();
    let action = table.optional("action", |it| it.word("action", &actions))?;
    Ok(Pattern::Error { error: at.word("error", &errors)?, action })
}

fn schedule(at: Value<'_>, config: &Config) -> Result<Pattern> {
    let (name, known) = (at.text()?, config.kernel.schedules.iter().map(|it| it.name));
    let found = known.clone().find(|&it| Some(it) == Name::new(name));
    let unknown = || Mistake::unknown("schedule", name, known.map(|it| it.to_string()));
    at.blame(found.map(|it| Pattern::Schedule(it.to_string())).ok_or_else(unknown))
}

impl Expectation {
    /// Whether an event is one of the partition and process that it is about.
    pub(super) fn concerns(&self, event: &Event) -> bool {
        let is_process =
            |name: &String| event.process.as_ref().is_some_and(|it| it.eq_ignore_ascii_case(name));
        (self.partition.is_none() || self.partition == event.partition)
            && self.process.as_ref().is_none_or(is_process)
    }
}

impl Pattern {
    /// Whether an event fits, or `None` if it is not even of this sort.
    pub(super) fn fits(&self, event: &EventKind) -> Option<bool> {
        match (self, event) {
            (Self::Printed(part), EventKind::Output { text }) => Some(text.contains(part)),
            (
                Self::Error { error, action },
                EventKind::Health { error: raised, action: taken, .. },
            ) => Some(error.is_none_or(|it| it == *raised) && action.is_none_or(|it| it == *taken)),
            (Self::Schedule(wanted), EventKind::Schedule { name, .. }) => Some(wanted == name),
            (Self::Message { channel, destination, bytes }, _) => {
                let (carrier, port, carried) = match event {
                    EventKind::Sent { channel, bytes, .. } => (channel, None, bytes),
                    EventKind::Received { channel, port, bytes, .. } => {
                        (channel, Name::new(port), bytes)
                    }
                    _ => return None,
                };
                (carrier == channel && port == *destination)
                    .then(|| bytes.as_ref().is_none_or(|it| it == carried))
            }
            _ => None,
        }
    }
}

/// What is expected, in words that follow "expected".
impl Display for Expectation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let who = [self.partition.as_deref(), self.process.as_deref()].into_iter().flatten();
        let who = who.collect::<Vec<_>>().join("/");
        let of = |word| if who.is_empty() { String::new() } else { format!(" {word} {who}") };
        match &self.claim {
            Claim::Mode(mode) => write!(f, "{who} to be in {mode}")?,
            Claim::Occurs(pattern, count) => {
                match count {
                    None => write!(f, "at least one ")?,
                    Some(0) => write!(f, "no ")?,
                    Some(count) => write!(f, "exactly {count} x ")?,
                }
                match pattern {
                    Pattern::Printed(text) => write!(f, "line with {text:?}{}", of("from"))?,
                    Pattern::Error { error, action } => {
                        write!(f, "{}{}", error.unwrap_or("error"), of("in"))?;
                        action.map_or(Ok(()), |action| write!(f, " that leads to {action}"))?;
                    }
                    Pattern::Message { channel, destination, bytes } => {
                        let bytes = bytes.as_ref().map(|it| format!(" {}", message::describe(it)));
                        write!(f, "message{}", bytes.unwrap_or_default())?;
                        match destination {
                            Some(port) => write!(f, " read from {who}.{port}")?,
                            None => write!(f, " sent on {channel}")?,
                        }
                    }
                    Pattern::Schedule(name) => write!(f, "start of schedule {name}")?,
                }
            }
        }
        match (self.from.map(shown), self.by.map(shown)) {
            (Some(from), Some(by)) => write!(f, " from {from} to {by}"),
            (Some(from), None) => write!(f, " from {from} on"),
            (None, Some(by)) => write!(f, " by {by}"),
            (None, None) => Ok(()),
        }
    }
}
