//! Any bytes, as an image, are refused or run. Neither panics.

#![no_main]

use wasm653::{Config, Module};

const CONFIG: &str = "
[[partition]]
name = 'guest'
image = 'guest.wasm'
memory = '2MiB'
period = '200us'
duration = '100us'
health = { memory_violation = 'cold_start', illegal_request = 'ignore' }
";

libfuzzer_sys::fuzz_target!(|image: &[u8]| {
    let Ok(config) = Config::from_toml(CONFIG, |_| Ok(image.to_vec())) else { return };
    match Module::builder(&config).cache(None).keep_events(true).explain_refusals(true).build() {
        Ok(mut module) => {
            module.run_frames(4).unwrap();
            module.finish().unwrap();
        }
        Err(error) => assert!(!error.to_string().contains("after the rewrite"), "{error}"),
    }
});
