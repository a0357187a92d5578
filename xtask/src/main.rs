//! The developer commands, which are run as `cargo xtask COMMAND`. Each installs the tools that it
//! needs, so a new machine needs only Rust.

mod bindings;
mod client;
mod copies;
mod demo;
mod fuzz;
mod hosts;
mod install;
mod languages;
mod lint;
mod report;
mod rings;
mod shell;
mod test;
mod verify;

use std::process::ExitCode;

use anyhow::{Result, bail};

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  test [FILTER]...      Install what is missing, build the guests, and run the tests
  test --quick          Run the tests that need nothing but Rust
  lint                  Check the format, lints and docs of all code
  guests [LANGUAGE]...  Build the guests from source into target/guests
  demo                  Rebuild the checked-in images of the demo
  fuzz TARGET SECONDS   Fuzz one of the targets in runtime/fuzz
  wheel                 Build the Python wheel, and try it as a new user would
  hosts [HOST]...       Build for `windows`, `arm` or `macos`, and compare emulated runs
  verify                Check the kernel exhaustively, and see that planted faults are caught
  rings                 Look for Rust files or modules that import each other
  bindings              Generate the bindings from the WIT, and refresh the files that are copies";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match dispatch(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn dispatch(arguments: &[&str]) -> Result<()> {
    match arguments {
        ["test", "--quick"] => test::quick(),
        ["test", filters @ ..] => test::run(filters),
        ["demo"] => demo::rebuild(),
        ["fuzz", name, seconds] => fuzz::run(name, seconds),
        ["lint"] => lint::run(),
        ["guests", names @ ..] => languages::build(names),
        ["bindings"] => bindings::write().and_then(|()| copies::write()),
        ["wheel"] => client::wheel(),
        ["hosts", names @ ..] => hosts::check(names),
        ["verify"] => verify::run_all(),
        ["rings"] => rings::check(),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("`{}` is not a command\n\n{USAGE}", arguments.join(" ")),
    }
}
