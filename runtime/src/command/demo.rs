//! Builds the configuration of `wasm653 demo`. It is `configs/demo.toml`, and its images are built
//! into the executable, so the demo needs no wasm toolchain.

use std::io;

use crate::Config;

/// How many major frames the demo runs for, unless it is given a limit.
pub const FRAMES: u64 = 100;

const IMAGES: [(&str, &[u8]); 3] = [
    ("sensors.wasm", include_bytes!("../../assets/demo/sensors.wasm")),
    ("control.wasm", include_bytes!("../../assets/demo/control.wasm")),
    ("display.wasm", include_bytes!("../../assets/demo/display.wasm")),
];

/// The demo's configuration.
pub fn config() -> anyhow::Result<Config> {
    Config::from_toml(include_str!("../../assets/demo/demo.toml"), |path| {
        let image = IMAGES.iter().find(|(name, _)| path.ends_with(name));
        image.map(|(_, bytes)| bytes.to_vec()).ok_or(io::ErrorKind::NotFound.into())
    })
}
