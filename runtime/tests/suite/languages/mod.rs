//! Partitions in every guest language, built from source by `cargo xtask guests`.

mod bindings;
mod c;
pub mod cc;
mod examples;
mod images;
mod new;
mod preemption;
mod rust;
mod storage;
mod storage_folder;
mod wasi;

use std::collections::BTreeSet;
use std::fs;

use wasm653::{Config, Event, EventKind};

use crate::support::{builder, built_guest};

/// A sampling channel and a queuing channel from the partition to itself.
pub const LOOPS: &str = r#"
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
    let file = |path: &str| match path.strip_suffix(".wasm") {
        Some(guest) => fs::read(built_guest(guest)),
        None => fs::read(path),
    };
    Config::from_toml(&text, file).unwrap()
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

/// A logbook, a volume to write, one to read and one to which there is no access, and a memory
/// block. The last three hold a file from the folder.
fn stores() -> (tempfile::TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("map"), "north").unwrap();
    let (from, map) = (folder.path(), folder.path().join("map"));
    let text = format!(
        "[[partition.logbook]]\nname = 'faults'\nmax_message_size = 8\nmax_logged_messages = 3\n\
         max_in_progress_messages = 2\n\
         [[volume]]\nname = 'data'\nsize = '256KiB'\naccess.guest = 'read_write'\n\
         [[volume]]\nname = 'maps'\nsize = 512\nfrom = {from:?}\naccess.guest = 'read'\n\
         [[volume]]\nname = 'secret'\nsize = 512\nfrom = {from:?}\naccess = {{}}\n\
         [[memory_block]]\nname = 'table'\nsize = 100\nfrom = {map:?}\naccess.guest = 'read_write'\n"
    );
    (folder, text)
}
