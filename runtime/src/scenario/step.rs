//! Reads the steps of a scenario, which are what it does to a module: `[[inject]]`, `[[slow]]`,
//! `[[drop]]`, `[[delay]]`, `[[corrupt]]` and `[[write]]`.

use std::time::Duration;

use anyhow::Result;
use wasm653_internal_config::input::{Place, Table, Value};
use wasm653_internal_config::names;
use wasm653_internal_kernel::config::Channel;
use wasm653_internal_kernel::{Enumeration, ErrorCode};

use super::message::{self, shown, time};
use crate::{Config, Effect, Fault};

pub(super) const KINDS: [&str; 6] = ["inject", "slow", "drop", "delay", "corrupt", "write"];

#[derive(Debug, Clone)]
pub(super) struct Step {
    pub(super) at: Duration,
    pub(super) act: Act,
    pub(super) place: Place,
}

#[derive(Debug, Clone)]
pub(super) enum Act {
    Inject(Box<Fault>),
    /// Ends a slow-down or a channel's effect.
    Restore(Box<Fault>),
    Write {
        channel: String,
        bytes: Vec<u8>,
    },
}

/// Reads one table of a kind in [`KINDS`]: its step, and the one that ends it.
pub(super) fn read(value: Value<'_>, config: &Config) -> Result<(Step, Option<Step>)> {
    let (what, keys): (_, &[&str]) = match value.key() {
        "inject" => ("[[inject]]", &["at", "error", "partition", "process"]),
        "slow" => ("[[slow]]", &["at", "until", "partition", "factor"]),
        "drop" => ("[[drop]]", &["at", "until", "channel"]),
        "delay" => ("[[delay]]", &["at", "until", "channel", "by"]),
        "corrupt" => ("[[corrupt]]", &["at", "until", "channel", "offset", "mask"]),
        _ => ("[[write]]", &["at", "port", "text", "hex"]),
    };
    let table = value.table(what, keys)?;
    let at = time(table.require("at", "\"100ms\"")?)?;
    let step = |at, act| Step { at, act, place: table.place() };
    let (fault, restore) = match value.key() {
        "write" => return Ok((step(at, write(table, config)?), None)),
        "inject" => return Ok((step(at, Act::Inject(error(table, config)?.into())), None)),
        "slow" => {
            let partition = partition(table.require("partition", "\"control\"")?, config)?;
            let slow = |factor| Fault::Slow { partition: partition.clone(), factor };
            (slow(table.require("factor", "2")?.number(1.0..=1e6)?), slow(1.0))
        }
        kind => {
            let channel = channel(table.require("channel", "\"partition.port\"")?, config)?;
            let fault = |effect| Fault::Channel { channel: channel.name.clone(), effect };
            (fault(effect(kind, table, channel)?), fault(Effect::None))
        }
    };
    let end = table.optional("until", |value| match time(value)? {
        until if until > at => Ok(step(until, Act::Restore(restore.into()))),
        until => Err(value.error(
            format!("`until` is {}, which is not after `at`, {}", shown(until), shown(at)),
            "give the module time at which it ends, not its length",
        )),
    })?;
    Ok((step(at, Act::Inject(fault.into())), end))
}

/// The name of the partition that a value names.
pub(super) fn partition(at: Value<'_>, config: &Config) -> Result<String> {
    let index = at.blame(names::find_partition(&config.kernel.partitions, at.text()?))?;
    Ok(config.kernel.partitions[index.0].name.clone())
}

/// The channel that a value names, or one of whose ports it names.
pub(super) fn channel<'c>(at: Value<'_>, config: &'c Config) -> Result<&'c Channel> {
    let index = at.blame(names::find_channel(&config.kernel, at.text()?))?;
    Ok(&config.kernel.channels[index.0])
}

fn error(table: Table<'_>, config: &Config) -> Result<Fault> {
    let error = table.require("error", "\"memory_violation\"")?.one_of("error", ErrorCode::ALL)?;
    let process = table.optional("process", Value::text)?;
    Ok(match (error, table.get("partition").is_some() || process.is_some()) {
        (ErrorCode::HardwareFault, false) => Fault::HardwareFault,
        (ErrorCode::PowerFail, false) => Fault::PowerFail,
        _ => Fault::Error {
            partition: partition(table.require("partition", "\"control\"")?, config)?,
            process: process.map(str::to_owned),
            error: error.name().to_lowercase(),
        },
    })
}

fn effect(kind: &str, table: Table<'_>, channel: &Channel) -> Result<Effect> {
    Ok(match kind {
        "drop" => Effect::Drop,
        "delay" => Effect::Delay(time(table.require("by", "\"5ms\"")?)?),
        _ => {
            let last = channel.max_message_size as usize - 1;
            Effect::Corrupt {
                offset: table.optional("offset", |it| it.integer(0..=last))?.unwrap_or(0),
                mask: table.optional("mask", |it| it.integer(1..=u8::MAX))?.unwrap_or(u8::MAX),
            }
        }
    })
}

fn write(table: Table<'_>, config: &Config) -> Result<Act> {
    let channel = channel(table.require("port", "\"partition.port\"")?, config)?;
    let bytes = message::read(table, channel)?.ok_or_else(|| {
        table.error("[[write]] has no message", "add text = \"hello\" or hex = \"01 ff\"")
    })?;
    Ok(Act::Write { channel: channel.name.clone(), bytes })
}

impl Act {
    /// What it takes hold of or lets go, if it lasts: a kind of thing, and its name.
    pub(super) fn subject(&self) -> Option<(&'static str, &str)> {
        let (Self::Inject(fault) | Self::Restore(fault)) = self else { return None };
        match &**fault {
            Fault::Slow { partition, .. } => Some(("partition", partition)),
            Fault::Channel { channel, .. } => Some(("channel", channel)),
            _ => None,
        }
    }
}
