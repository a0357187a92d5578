//! Any text, as a configuration, is refused or gives a module that the kernel can run.

#![no_main]

use wasm653::{Config, Module};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(config) =
        Config::from_toml(text, |_| Ok(br#"(module (func (export "_start")))"#.to_vec()))
    else {
        return;
    };
    assert!(!config.to_string().is_empty());
    let mut module = Module::builder(&config).build().unwrap();
    module.run_frames(2).unwrap();
});
