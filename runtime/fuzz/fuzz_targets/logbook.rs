//! Any bytes, as a logbook that an earlier run has stored, are refused or loaded. Neither panics, and
//! a file that is refused stays as it is.

#![no_main]

use std::fs;

use wasm653::{Config, Module};

const CONFIG: &str = "
[[partition]]
name = 'guest'
image = 'guest.wat'
period = '2ms'
duration = '1ms'
logbook = [{ name = 'log', max_message_size = 4, max_logged_messages = 3, max_in_progress_messages = 1 }]
";

libfuzzer_sys::fuzz_target!(|stored: &[u8]| {
    let image = br#"(module (func (export "_start")))"#;
    let config = Config::from_toml(CONFIG, |_| Ok(image.to_vec())).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let run = || {
        let mut module = Module::builder(&config).storage(folder.path()).build()?;
        module.run_frames(1)?;
        module.finish()
    };
    run().unwrap();
    let file = folder.path().join(".wasm653/logbooks/guest.log.txt");
    fs::write(&file, stored).unwrap();
    if run().is_err() {
        assert_eq!(fs::read(file).unwrap(), stored);
    }
});
