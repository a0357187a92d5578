//! Reads one line of the protocol. Any bytes give a call, or an error that names the cause.
//!
//! Only the form is checked here. Whether a port or a partition exists is for the module to say.

use std::ops::RangeInclusive;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use serde_json::{Map, Value};
use wasm653_internal_config::input::Mistake;
use wasm653_internal_config::input::units::parse_duration;

use crate::scenario::from_hex;
use crate::{Effect, Fault};

/// Each call with its fields. Those of faults have the words of a scenario's steps.
const CALLS: [(&str, &[&str]); 14] = [
    ("run_until", &["time"]),
    ("run_frames", &["frames"]),
    ("write_port", &["port", "hex", "text"]),
    ("read_port", &["port"]),
    ("inject", &["error", "partition", "process"]),
    ("slow", &["partition", "factor"]),
    ("drop", &["channel"]),
    ("delay", &["channel", "by"]),
    ("corrupt", &["channel", "offset", "mask"]),
    ("restore", &["channel"]),
    ("now", &[]),
    ("take_events", &[]),
    ("summary", &[]),
    ("finish", &[]),
];

/// A line from the client.
pub struct Request {
    /// What the reply is to repeat, or null.
    pub id: Value,
    pub call: Result<Call>,
}

/// What a client asks for.
pub enum Call {
    RunUntil(Duration),
    RunFrames(u64),
    WritePort { port: String, message: Vec<u8> },
    ReadPort(String),
    Inject(Fault),
    Now,
    TakeEvents,
    Summary,
    Finish,
}

impl Request {
    pub fn read(line: &[u8]) -> Self {
        // PowerShell and .NET put a byte order mark before what they send.
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii_end();
        let example = r#"a request is an object on one line, such as {"call": "summary"}"#;
        let problem = match serde_json::from_slice(line) {
            Ok(Value::Object(mut fields)) => {
                let id = fields.remove("id").unwrap_or_default();
                return Self { id, call: Fields(fields).call() };
            }
            Ok(other) => format!("the line is {}", kind_of(&other)),
            Err(_) if line.is_empty() => "the line is empty".into(),
            Err(error) => format!("the line is not JSON: {error}").replace(" line 1 ", " "),
        };
        Self { id: Value::Null, call: Err(Mistake::new(problem, example).into()) }
    }
}

/// The fields of a request that have not been read yet.
struct Fields(Map<String, Value>);

impl Fields {
    fn call(mut self) -> Result<Call> {
        let name = self.require("call", text)?;
        let Some((_, keys)) = CALLS.iter().find(|(known, _)| *known == name) else {
            bail!(Mistake::unknown("call", &name, CALLS.map(|(known, _)| known)));
        };
        if let Some(key) = self.0.keys().find(|key| !keys.contains(&key.as_str())) {
            bail!(Mistake::unknown("field", key, *keys));
        }
        Ok(match name.as_str() {
            "run_until" => Call::RunUntil(self.require("time", time)?),
            "run_frames" => Call::RunFrames(self.require("frames", integer(0..=u64::MAX))?),
            "write_port" => {
                Call::WritePort { port: self.require("port", text)?, message: self.message()? }
            }
            "read_port" => Call::ReadPort(self.require("port", text)?),
            "inject" => Call::Inject(self.error()?),
            "slow" => Call::Inject(Fault::Slow {
                partition: self.require("partition", text)?,
                factor: self.require("factor", number)?,
            }),
            "now" => Call::Now,
            "take_events" => Call::TakeEvents,
            "summary" => Call::Summary,
            "finish" => Call::Finish,
            effect => Call::Inject(Fault::Channel {
                channel: self.require("channel", text)?,
                effect: self.effect(effect)?,
            }),
        })
    }

    fn message(&mut self) -> Result<Vec<u8>> {
        match (self.optional("hex", hex)?, self.optional("text", text)?) {
            (Some(bytes), None) => Ok(bytes),
            (None, Some(text)) => Ok(text.into_bytes()),
            _ => bail!("give the message as either `hex` or `text`"),
        }
    }

    fn error(&mut self) -> Result<Fault> {
        let (error, process) = (self.require("error", text)?, self.optional("process", text)?);
        let alone = |name: &str| process.is_none() && error.eq_ignore_ascii_case(name);
        Ok(match self.optional("partition", text)? {
            Some(partition) => Fault::Error { partition, process, error },
            None if alone("hardware_fault") => Fault::HardwareFault,
            None if alone("power_fail") => Fault::PowerFail,
            None => bail!("the request has no `partition` in which to raise {error:?}"),
        })
    }

    fn effect(&mut self, call: &str) -> Result<Effect> {
        Ok(match call {
            "drop" => Effect::Drop,
            "delay" => Effect::Delay(self.require("by", time)?),
            "corrupt" => Effect::Corrupt {
                offset: self.optional("offset", integer(0..=u32::MAX.into()))?.unwrap_or(0) as _,
                mask: self.optional("mask", integer(1..=255))?.unwrap_or(255) as u8,
            },
            _ => Effect::None,
        })
    }

    /// Reads a field that may be missing or null.
    fn optional<T>(&mut self, key: &str, read: impl Fn(Value) -> Result<T>) -> Result<Option<T>> {
        let value = self.0.remove(key).filter(|value| !value.is_null());
        value.map(read).transpose().with_context(|| format!("`{key}`"))
    }

    fn require<T>(&mut self, key: &str, read: impl Fn(Value) -> Result<T>) -> Result<T> {
        self.optional(key, read)?.with_context(|| format!("the request has no `{key}`"))
    }
}

fn kind_of(value: &Value) -> String {
    match value {
        Value::String(_) => "text".into(),
        Value::Array(_) => "an array".into(),
        Value::Object(_) => "an object".into(),
        short => short.to_string(),
    }
}

fn mistyped(expected: &str, value: &Value) -> anyhow::Error {
    anyhow!("expected {expected}, not {}", kind_of(value))
}

fn text(value: Value) -> Result<String> {
    match value {
        Value::String(text) => Ok(text),
        other => Err(mistyped("text", &other)),
    }
}

fn hex(value: Value) -> Result<Vec<u8>> {
    from_hex(&text(value)?).context("expected two hexadecimal digits for each byte")
}

fn number(value: Value) -> Result<f64> {
    value.as_f64().ok_or_else(|| mistyped("a number", &value))
}

/// MATLAB and Lua have only doubles, and may write a whole number as `3e7` or `2.0`.
fn whole(value: &Value) -> Option<u64> {
    let is_exact = |it: &f64| it.fract() == 0.0 && (0.0..=(1_u64 << 53) as f64).contains(it);
    value.as_u64().or(value.as_f64().filter(is_exact).map(|it| it as u64))
}

fn integer(range: RangeInclusive<u64>) -> impl Fn(Value) -> Result<u64> {
    move |value| {
        whole(&value).filter(|number| range.contains(number)).ok_or_else(|| {
            mistyped(&format!("a whole number from {} to {}", range.start(), range.end()), &value)
        })
    }
}

fn time(value: Value) -> Result<Duration> {
    match (value.as_str(), whole(&value)) {
        (Some(text), _) => parse_duration(text),
        (_, Some(nanoseconds)) => Ok(Duration::from_nanos(nanoseconds)),
        _ => Err(mistyped("a whole number of nanoseconds, or text such as \"20ms\"", &value)),
    }
}
