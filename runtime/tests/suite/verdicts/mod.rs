//! Wrong programs are caught, and their corrected versions pass.

mod commands;
mod margins;
mod races;
mod variants;
mod violations;

use std::fs;

use wasm653::{Config, Search};

use crate::languages::LOOPS;
use crate::support::{built_guest, cache};

/// The ways in which `sharing.c` is correct.
const RIGHT_WAYS: [&str; 23] = [
    "semaphore",
    "event",
    "buffer",
    "full buffer",
    "blackboard",
    "queuing port",
    "sampling port",
    "mutex",
    "mutex's ceiling",
    "preemption lock",
    "one lock",
    "flag under lock",
    "start",
    "resume",
    "wake-up",
    "stop",
    "handler",
    "atomic flag",
    "atomic count",
    "heap and printf",
    "neighbours",
    "only reads",
    "one priority",
];

fn search(config: &Config) -> Search<'_> {
    Search::new(config).cache(Some(cache()))
}

/// A module of one partition, whose guest is told by its argument what to do. `more` follows the
/// partition's keys.
fn doing(guest: &str, what: &str, more: &str) -> Config {
    running(&fs::read(built_guest(guest)).unwrap(), what, more)
}

/// The same for any image.
fn running(image: &[u8], what: &str, more: &str) -> Config {
    let text = format!(
        "[[partition]]\nname = 'guest'\nimage = 'guest.wasm'\nargs = [{what:?}]\n\
         period = '20ms'\nduration = '20ms'\n{more}"
    );
    Config::from_toml(&text, |_| Ok(image.to_vec())).unwrap()
}
