//! Reads and shows the times and the messages that both steps and expectations have.

use std::time::Duration;

use anyhow::Result;
use wasm653_internal_config::input::{Table, Value};
use wasm653_internal_kernel::config::Channel;
use wasm653_internal_kernel::{self as kernel, Instant};

/// Reads a module time.
pub(super) fn time(value: Value<'_>) -> Result<Duration> {
    Ok(value.duration(kernel::Duration::ZERO..=Instant::LAST - Instant::ZERO)?.into())
}

/// A time as files and outputs write it.
pub(super) fn shown(time: Duration) -> kernel::Duration {
    time.into()
}

/// Reads `text` or `hex`, if the table has one, as a message of this channel.
pub(super) fn read(table: Table<'_>, channel: &Channel) -> Result<Option<Vec<u8>>> {
    let (at, bytes) = match (table.get("text"), table.get("hex")) {
        (Some(at), _) => {
            table.forbid(&["hex"], "beside `text`")?;
            (at, at.text()?.as_bytes().to_vec())
        }
        (None, Some(at)) => {
            let fix = "write two hexadecimal digits for each byte, such as \"01 ff\"";
            (at, from_hex(at.text()?).ok_or_else(|| at.error("this is not a row of bytes", fix))?)
        }
        (None, None) => return Ok(None),
    };
    let (length, most) = (bytes.len(), channel.max_message_size as usize);
    if !(1..=most).contains(&length) {
        let problem =
            format!("the message has {length} bytes, and {:?} takes 1 to {most}", channel.name);
        return Err(at.error(problem, "change the message, or the channel's `max_message_size`"));
    }
    Ok(Some(bytes))
}

/// Reads two hexadecimal digits for each byte, with or without spaces between bytes.
pub(crate) fn from_hex(text: &str) -> Option<Vec<u8>> {
    let digit = |it: u8| char::from(it).to_digit(16);
    let pairs = text.split_whitespace().flat_map(|word| word.as_bytes().chunks(2));
    pairs.map(|pair| Some((digit(pair[0])? * 16 + digit(*pair.get(1)?)?) as u8)).collect()
}

pub(super) fn to_hex(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.map(|it| char::from(b"0123456789abcdef"[usize::from(it)])).collect()
}

/// A message in a failure: as text if it is text, and cut short if it is long.
pub(super) fn describe(bytes: &[u8]) -> String {
    let (head, tail) = bytes.split_at(bytes.len().min(64));
    let more =
        if tail.is_empty() { String::new() } else { format!(" and {} more bytes", tail.len()) };
    match str::from_utf8(head) {
        Ok(text) if !text.contains(char::is_control) => format!("{text:?}{more}"),
        _ => format!("hex {}{more}", to_hex(head)),
    }
}
