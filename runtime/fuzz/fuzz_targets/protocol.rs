//! Any bytes, as requests to `wasm653 serve`, get one line in reply for each line. None panics.

#![no_main]

use std::sync::LazyLock;

use wasm653::Config;

static CONFIG: LazyLock<Config> = LazyLock::new(|| {
    Config::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../../configs/tutorial/fixed.toml")).unwrap()
});

libfuzzer_sys::fuzz_target!(|requests: &[u8]| {
    for reply in wasm653::answer_requests(&CONFIG, 4, requests).unwrap() {
        let line = str::from_utf8(&reply).unwrap().strip_suffix("}\n").unwrap();
        assert!(line.starts_with('{') && !line.contains(char::is_control), "{line}");
    }
});
