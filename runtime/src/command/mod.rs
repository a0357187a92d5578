//! The `wasm653` command, which is built only with the `cli` feature.
//!
//! This file parses the arguments and calls the subcommand. A subcommand returns its exit status,
//! or an error, which is printed here and gives the status 2. The command drives a module through
//! the library's [`Module`](crate::Module), and shows the run through the observers of `output`.

mod bench;
mod built_in;
mod cc;
mod debugged;
mod demo;
mod exit_status;
mod inspection;
mod length;
mod new;
mod options;
mod print;
mod progress;
mod run;
mod search;
mod serve;
mod session;
mod signals;
mod status_thread;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

pub use self::debugged::Debugged;
use self::print::{print, say};
pub use self::serve::answer_requests;
use crate::Config;
use crate::output::{Files, Terminal, plain_lines};

/// Runs ARINC 653 modules in which every partition is a WebAssembly module
#[derive(Parser)]
#[command(
    name = "wasm653",
    version,
    after_help = "\
Examples:
  wasm653 demo --report run.html      Run the demo, and draw its timeline
  wasm653 new radar --lang rust       Start a partition of your own
  wasm653 run flight.toml             Run a module for 100 major frames

Exit status:
  0  The run reached its end, or you stopped it
  1  The health monitor shut the module down, an expectation or a variant
     failed, or --races found a race
  2  Bad usage, configuration or image, a limit of the host, or an unwritable output"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a small flight system that is built in
    #[command(after_help = "Example:\n  wasm653 demo --report run.html")]
    Demo(options::Options),
    /// Run a module
    #[command(after_help = "\
Examples:
  wasm653 run flight.toml --duration 10s --report run.html
  wasm653 run flight.toml --scenario power-fail.toml
  wasm653 run flight.toml --clock real --record inputs.toml")]
    Run {
        /// The module's TOML file
        config: PathBuf,
        #[command(flatten)]
        options: options::Options,
    },
    /// Let another program drive a module in lockstep, with lines of JSON
    #[command(after_help = "\
Example:
  echo '{\"call\": \"run_until\", \"time\": \"30ms\"}' | wasm653 serve flight.toml")]
    Serve(serve::Args),
    /// Run variants of a module with other speeds and preemptions, until one fails
    #[command(
        after_help = "Example:\n  wasm653 explore flight.toml --scenario checks.toml --frames 20"
    )]
    Explore(search::ExploreArgs),
    /// Find how much slower each partition could run before it misses a deadline
    #[command(after_help = "Example:\n  wasm653 margin flight.toml --json")]
    Margin(search::MarginArgs),
    /// Check a configuration and its images, and print the schedule and the memory map
    #[command(after_help = "Example:\n  wasm653 check flight.toml")]
    Check {
        /// The module's TOML file
        config: PathBuf,
        #[command(flatten)]
        compile: options::CompileOptions,
    },
    /// Write a project for a partition, and print the commands that build and run it
    #[command(after_help = "Example:\n  wasm653 new radar --lang c")]
    New(new::Args),
    /// Compile and link a partition in C. It takes clang's options, and serves as CC
    #[command(after_help = "Example:\n  wasm653 cc -O2 -g app.c -o app.wasm")]
    Cc(cc::Args),
    /// Compile and link a partition in C++. It takes clang's options, and serves as CXX
    #[command(name = "c++", after_help = "Example:\n  wasm653 c++ -O2 -g app.cpp -o app.wasm")]
    Cxx(cc::Args),
    /// Print an ARINC 653 XML configuration as TOML
    #[command(after_help = "Example:\n  wasm653 import module.xml > module.toml")]
    Import {
        /// The XML file, in the ARINC_653_Module or the MODULE schema
        xml: PathBuf,
    },
    /// Measure switches and services, beside bare wasmtime and native processes
    #[command(after_help = "Example:\n  wasm653 bench --json > figures.json")]
    Bench(bench::Args),
    /// Print a script that completes this command in a shell
    #[command(after_help = "Example:\n  source <(wasm653 completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the command with this process's arguments. Not a stable interface.
pub fn run_command() -> ExitCode {
    let terminal = Terminal::default();
    let outcome =
        cc::link_if_asked().unwrap_or_else(|| execute(Arguments::parse().command, &terminal));
    let status = outcome.unwrap_or_else(|error| {
        say(&terminal, &format!("error: {error:#}"));
        ExitCode::from(exit_status::ERROR)
    });
    terminal.flush(None);
    status
}

fn execute(command: Command, terminal: &Terminal) -> Result<ExitCode> {
    match command {
        Command::Demo(options) => {
            return run::run(&demo::config()?, demo::FRAMES, Files::default(), &options, terminal);
        }
        Command::Run { config: path, options } => {
            let config = Config::load(&path)?;
            let mut files = Files::default();
            files.protect_config(&path, &config);
            return run::run(&config, run::DEFAULT_FRAMES, files, &options, terminal);
        }
        Command::Serve(arguments) => return serve::run(&arguments, terminal),
        Command::Explore(args) => return search::explore(&args, terminal),
        Command::Margin(args) => return search::margin(&args, terminal),
        Command::Check { config, compile } => {
            let config = Config::load(config)?;
            let module = compile.builder(&config, terminal).build()?;
            for warning in module.warnings().into_iter().chain(module.image_warnings()) {
                say(terminal, &format!("warning: {warning}"));
            }
            terminal.flush(None);
            print(plain_lines(&config.to_string()).as_bytes())?;
        }
        Command::New(arguments) => new::run(arguments)?,
        Command::Cc(arguments) => return cc::run(arguments, cc::Language::C),
        Command::Cxx(arguments) => return cc::run(arguments, cc::Language::Cxx),
        Command::Import { xml } => {
            let import = wasm653_internal_config::import::import_xml(xml)?;
            print(import.toml.as_bytes())?;
            for note in &import.notes {
                say(terminal, &format!("warning: {note}"));
            }
        }
        Command::Bench(args) => print(bench::run(&args)?.as_bytes())?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "wasm653", &mut script);
            print(&script)?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
