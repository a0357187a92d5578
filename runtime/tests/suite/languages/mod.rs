//! Partitions in every guest language, built from source by `cargo xtask guests`.

mod bindings;
mod c;
pub mod cc;
mod examples;
mod images;
mod new;
mod preemption;
mod rust;
mod wasi;

use std::collections::BTreeSet;
use std::fs;

use wasm653::{Config, Event, EventKind};

use crate::support::{builder, built_guest};

/// A sampling channel and a queuing channel from the partition to itself.
const LOOPS: &str = r#"
    [[channel]]
    kind = "sampling"
    max_message_size = 16
    source = "guest.sampling_out"
    destinations = ["guest.sampling_in"]

    [[channel]]
    kind = "queuing"
    max_message_size = 16
    max_messages = 3
    source = "guest.queuing_out"
    destinations = ["guest.queuing_in"]
"#;

/// A module of one partition that runs a built guest. `more` follows the partition's keys.
fn alone(guest: &str, more: &str) -> Config {
    let text = format!(
        "[[partition]]\nname = 'guest'\nid = 7\nimage = '{guest}.wasm'\n\
         period = '20ms'\nduration = '15ms'\n{more}"
    );
    Config::from_toml(&text, |_| fs::read(built_guest(guest))).unwrap()
}

/// The events of some major frames.
fn events(config: &Config, frames: u64) -> Vec<Event> {
    let mut module = builder(config).build().unwrap();
    module.run_frames(frames).unwrap();
    module.take_events()
}

/// What the partitions printed, with a line for each error and each warning.
fn lines(events: &[Event]) -> Vec<String> {
    let line = |event: &Event| match &event.kind {
        EventKind::Output { text, .. } => Some(text.clone()),
        EventKind::Health { error, cause, .. } => Some(format!("{error}: {cause}")),
        EventKind::Warning { text, .. } => Some(format!("warning: {text}")),
        _ => None,
    };
    events.iter().filter_map(line).collect()
}

/// The functions that a built guest imports from a module.
fn imports(guest: &str, module: &str) -> BTreeSet<String> {
    let image = fs::read(built_guest(guest)).unwrap();
    let mut names = BTreeSet::new();
    for payload in wasmparser::Parser::new(0).parse_all(&image) {
        if let wasmparser::Payload::ImportSection(section) = payload.unwrap() {
            let imports = section.into_imports().map(Result::unwrap);
            names.extend(imports.filter(|it| it.module == module).map(|it| it.name.to_owned()));
        }
    }
    names
}
