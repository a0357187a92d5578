//! Declares the options that the subcommands which run a module have in common. Clap prints the doc
//! comment of each field as its help.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};
use clap::{Args, ValueEnum};

use super::inspection::InspectionOptions;
use super::length::RunLength;
use crate::output::{StandardStream, Terminal};
use crate::{Builder, Config, Module, Slowdown, Timer, host};

/// An image of this many bytes takes long enough to compile that the user is told.
const LARGE_IMAGE: usize = 200_000;

#[derive(Args)]
pub struct Options {
    /// Count instructions, which is fast and repeatable, or follow the host's clock
    #[arg(long, value_enum, default_value_t = ClockName::Virtual)]
    pub clock: ClockName,
    /// Stop after this many major frames
    #[arg(long, value_name = "N", conflicts_with = "duration")]
    pub frames: Option<u64>,
    /// Stop at this module time, such as 2s or 150ms
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub duration: Option<Duration>,
    /// Inject the faults and check the expectations of this file
    #[arg(long, value_name = "FILE.toml")]
    pub scenario: Option<PathBuf>,
    /// Keep the volumes and logbooks in this folder, from one run to the next
    #[arg(long, value_name = "DIR")]
    pub storage: Option<PathBuf>,
    /// Report accesses by two processes to the same bytes that nothing orders
    #[arg(long)]
    pub races: bool,
    /// Run this variant, as `wasm653 explore` does. Number 0 is the plain run
    #[arg(long, value_name = "N")]
    pub variant: Option<u64>,
    /// How many times as long code may take in the variant [default: 0.8..1.25]
    #[arg(long, value_name = "LEAST..MOST", requires = "variant", value_parser = parse_slowdown)]
    pub slowdown: Option<Slowdown>,
    #[command(flatten)]
    pub compile: CompileOptions,

    /// Write a page with the timeline, the faults and the summary
    #[arg(long, value_name = "FILE.html", help_heading = "Outputs")]
    pub report: Option<PathBuf>,
    /// Write a trace for Perfetto
    #[arg(long, value_name = "FILE.json", help_heading = "Outputs")]
    pub trace: Option<PathBuf>,
    /// Write every event as a line of JSON
    #[arg(long, value_name = "FILE.jsonl", help_heading = "Outputs")]
    pub events: Option<PathBuf>,
    /// Write the messages that arrive from outside as a scenario, to replay them
    #[arg(long, value_name = "FILE.toml", help_heading = "Outputs")]
    pub record: Option<PathBuf>,
    /// Show every refused service call, not only those that create something
    #[arg(long, help_heading = "Outputs")]
    pub refusals: bool,

    #[command(flatten)]
    pub inspection: InspectionOptions,
    #[command(flatten)]
    pub host: HostOptions,
}

impl Options {
    /// Fails if an option is given that the chosen clock cannot follow.
    pub fn check(&self) -> Result<()> {
        if self.clock == ClockName::Real && self.races {
            bail!(
                "--races needs the virtual clock: on the real clock its checks would take the processes' time"
            );
        } else if self.clock == ClockName::Real && self.variant.is_some() {
            bail!(
                "--variant needs the virtual clock: on the real clock the host decides how fast code runs"
            );
        }
        self.host.check(self.clock)
    }

    /// Gives the length of the run, if the command line sets one.
    pub fn length(&self) -> Option<RunLength> {
        self.duration.map(RunLength::Time).or(self.frames.map(RunLength::Frames))
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ClockName {
    Virtual,
    Real,
}

pub fn parse_slowdown(text: &str) -> Result<Slowdown, String> {
    text.parse().map_err(|error| format!("{error:#}"))
}

pub fn parse_duration(text: &str) -> Result<Duration, String> {
    wasm653_internal_config::input::units::parse_duration(text)
        .map_err(|error| format!("{error:#}"))
}

/// How images are compiled.
#[derive(Args)]
pub struct CompileOptions {
    /// Compile each image afresh, and store nothing
    #[arg(long)]
    pub no_cache: bool,
}

impl CompileOptions {
    /// Gives a builder that follows these options, and names each large image while it is compiled.
    pub fn builder<'a>(&self, config: &'a Config, terminal: &Terminal) -> Builder<'a> {
        let terminal = terminal.clone();
        let builder = Module::builder(config).on_compile(move |partition, bytes| {
            let status = format!("compiling {partition} ({:.1} MB)", bytes as f64 / 1e6);
            terminal.flush(
                (bytes >= LARGE_IMAGE && StandardStream::Err.is_screen()).then_some(&status),
            );
        });
        if self.no_cache { builder.cache(None) } else { builder }
    }
}

/// What the real clock asks of the host.
#[derive(Args)]
#[command(next_help_heading = "Real clock")]
pub struct HostOptions {
    /// Interrupt processes in this way, and not in the one that is measured to be quicker
    #[arg(long, value_enum)]
    timer: Option<TimerName>,
    /// Keep the scheduling thread on this CPU
    #[arg(long, value_name = "N")]
    cpu: Option<usize>,
    /// Ask for the SCHED_FIFO scheduling policy
    #[arg(long)]
    fifo: bool,
    /// Keep memory from being paged out
    #[arg(long)]
    lock_memory: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum TimerName {
    /// A timer signal, which needs no second core
    Signal,
    /// A thread that watches the clock on a spare core
    Watcher,
}

impl HostOptions {
    /// Gives the timer that the user has chosen.
    pub fn timer(&self) -> Option<Timer> {
        self.timer.map(|name| match name {
            TimerName::Signal => Timer::Signal,
            TimerName::Watcher => Timer::Watcher,
        })
    }

    /// Fails if one of these options is given with the virtual clock.
    pub fn check(&self, clock: ClockName) -> Result<()> {
        let options = [
            ("--timer", self.timer.is_some()),
            ("--cpu", self.cpu.is_some()),
            ("--fifo", self.fifo),
            ("--lock-memory", self.lock_memory),
        ];
        match options.iter().find(|(_, is_given)| *is_given && clock == ClockName::Virtual) {
            Some((option, _)) => {
                bail!("{option} needs --clock real: the virtual clock does not depend on the host")
            }
            None => Ok(()),
        }
    }

    /// Applies the options to the calling thread, and gives a warning for each that the host
    /// refuses. Call it after starting other threads, which would inherit the CPU and the policy.
    pub fn apply(&self) -> impl Iterator<Item = String> {
        let outcomes = [
            ("--cpu", self.cpu.map(host::pin_to_cpu)),
            ("--fifo", self.fifo.then(host::use_fifo)),
            ("--lock-memory", self.lock_memory.then(host::lock_memory)),
        ];
        outcomes.into_iter().filter_map(|(option, outcome)| {
            Some(format!("warning: going on without {option}: {:#}", outcome?.err()?))
        })
    }
}
