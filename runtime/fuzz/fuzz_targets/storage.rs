//! Any bytes, as what an earlier run has left in a storage folder, are refused or loaded. Neither
//! panics, a logbook that is refused stays as it is, and no run changes a file of the volume.
//!
//! Form feeds part the input. It has the folder's version, the logbook, and then a path and the
//! contents for each file of the volume.

#![no_main]

use std::fs;
use std::io::Write;
use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

use wasm653::{Config, Module};

const TOML: &str = "
volume = [{ name = 'data', size = '16KiB', access = { guest = 'read_write' } }]

[[partition]]
name = 'guest'
image = 'guest.wat'
period = '2ms'
duration = '1ms'
logbook = [{ name = 'log', max_message_size = 4, max_logged_messages = 3, max_in_progress_messages = 1 }]
";

static CONFIG: LazyLock<Config> = LazyLock::new(|| {
    Config::from_toml(TOML, |_| Ok(br#"(module (func (export "_start")))"#.to_vec())).unwrap()
});

fn run(folder: &Path) -> bool {
    let Ok(mut module) = Module::builder(&CONFIG).storage(folder).build() else { return false };
    module.run_frames(1).unwrap();
    module.finish().unwrap();
    true
}

/// Writes a file, unless its path leads out of the volume or the host refuses it.
fn store(volume: &Path, path: &[u8], contents: &[u8]) -> Option<PathBuf> {
    let path = Path::new(str::from_utf8(path).ok()?);
    let is_inside = path.components().all(|it| matches!(it, Component::Normal(_)));
    let file = is_inside.then(|| volume.join(path))?;
    fs::create_dir_all(file.parent()?).ok()?;
    fs::File::create_new(&file).ok()?.write_all(contents).unwrap();
    Some(file)
}

libfuzzer_sys::fuzz_target!(|stored: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    let (folder, mut parts) = (folder.path(), stored.split(|&byte| byte == b'\x0c'));
    assert!(run(folder));
    let [_, (logbook, entries)] = ["version", "logbooks/guest.log.txt"].map(|name| {
        let file = folder.join(".wasm653").join(name);
        assert!(file.is_file(), "a run keeps no {name}");
        let contents = parts.next().unwrap_or_default();
        fs::write(&file, contents).unwrap();
        (file, contents)
    });
    let mut files = Vec::new();
    while let (Some(path), Some(contents)) = (parts.next(), parts.next()) {
        files.extend(store(&folder.join("data"), path, contents).map(|file| (file, contents)));
    }

    if !run(folder) {
        files.push((logbook, entries));
    }
    for (file, contents) in files {
        assert_eq!(fs::read(file).unwrap(), contents);
    }
});
