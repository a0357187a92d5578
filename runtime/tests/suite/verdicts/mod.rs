//! Wrong programs are caught, and their corrected versions pass.

mod commands;
mod margins;
mod races;
mod variants;
mod violations;

use std::fs;
use std::sync::LazyLock;

use wasm653::{Config, Search};

use crate::languages::LOOPS;
use crate::languages::cc::build;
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

/// Those of them that rely on a priority, and so are wrong on two cores.
const BY_PRIORITY: [&str; 7] = [
    "mutex's ceiling",
    "one lock",
    "flag under lock",
    "start",
    "resume",
    "wake-up",
    "one priority",
];

/// `sharing.c`, with a core for each of its two processes.
fn on_two_cores(way: &str) -> Config {
    static IMAGE: LazyLock<Vec<u8>> =
        LazyLock::new(|| build("clang -O2 -gdwarf-5 -DDWARF_5 -DON_TWO_CORES", "c/sharing.c"));
    running(&IMAGE, way, &format!("cores = 2\n[module]\ncores = 2\n{LOOPS}"))
}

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
