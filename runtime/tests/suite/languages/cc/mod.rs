//! `wasm653 cc` and `wasm653 c++`, and the same programs from plain clang.

mod command;
mod library;
mod plain;
mod porting;
mod released;
mod runtime;

use std::fs;
use std::process::Command;

use tempfile::tempdir;
use wasm653::Config;

pub use super::new::path;
use super::{events, lines};
use crate::support::{repository, run, wasm653};

/// `wasm653 cc`, `wasm653 c++`, or plain `clang` with what it needs.
fn compiler(name: &str) -> Command {
    let mut compiler = if name == "clang" { Command::new(name) } else { wasm653() };
    match name {
        "clang" => {
            compiler.args(["--target=wasm32-wasi", "-I"]).arg(repository("guest-sdk/c/include"))
        }
        _ => compiler.arg(name),
    };
    compiler.env("PATH", path());
    compiler
}

/// The image that a compiler makes of a file in the tests' guests, or of a source text. The line
/// has the compiler's name and its options.
#[track_caller]
pub fn build(line: &str, source: &str) -> Vec<u8> {
    let (folder, mut words) = (tempdir().unwrap(), line.split(' '));
    let file = if source.contains([' ', '\n']) {
        fs::write(folder.path().join("app.c"), source).unwrap();
        folder.path().join("app.c")
    } else {
        repository("runtime/tests/guests").join(source)
    };
    let mut compiler = compiler(words.next().unwrap());
    let ran = run(compiler.args(words).arg(file).args(["-o", "app.wasm"]).current_dir(&folder));
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
    fs::read(folder.path().join("app.wasm")).unwrap()
}

/// The image after wasm-opt, which inlines, and drops every name unless it is given `-g`.
#[track_caller]
pub fn optimised(image: &[u8], options: &[&str]) -> Vec<u8> {
    let folder = tempdir().unwrap();
    let file = folder.path().join("app.wasm");
    fs::write(&file, image).unwrap();
    let mut wasm_opt = Command::new(repository("target/tools/binaryen/usr/bin/wasm-opt"));
    let ran = run(wasm_opt.args(options).arg(&file).arg("-o").arg(&file));
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
    fs::read(file).unwrap()
}

const PARTITION: &str = "[[partition]]\nname = 'guest'\nimage = 'app.wasm'\nmemory = '4MiB'\n\
                         period = '20ms'\nduration = '20ms'\n";

/// A module of one partition that runs an image with the words of a line as its arguments.
fn config(image: &[u8], arguments: &str) -> Config {
    let text = format!("{PARTITION}args = {:?}", Vec::from_iter(arguments.split(' ')));
    Config::from_toml(&text, |_| Ok(image.to_vec())).unwrap()
}

/// What an image prints, raises and is warned of in its first second.
fn printed(image: &[u8], argument: &str) -> Vec<String> {
    lines(&events(&config(image, argument), 50))
}
