//! Wrong programs are caught, and their corrected versions pass.

mod violations;

use std::fs;

use wasm653::Config;

use crate::support::built_guest;

/// A module of one partition, whose guest is told by its argument what to do. `more` follows the
/// partition's keys.
fn doing(guest: &str, what: &str, more: &str) -> Config {
    running(&fs::read(built_guest(guest)).unwrap(), what, more)
}

/// The same for any image.
fn running(image: &[u8], what: &str, more: &str) -> Config {
    let text = format!(
        "[[partition]]\nname = 'guest'\nimage = 'guest.wasm'\nargs = ['{what}']\n\
         period = '20ms'\nduration = '20ms'\n{more}"
    );
    Config::from_toml(&text, |_| Ok(image.to_vec())).unwrap()
}
