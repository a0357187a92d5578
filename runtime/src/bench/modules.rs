//! The configurations that the benchmarks run.

use std::fmt::Write;
use std::time::Duration;

use anyhow::Result;

use crate::Config;

/// How many operations a guest does at each release.
pub(super) const BATCH: u64 = 1000;

/// How many times it computes at each release.
pub(super) const COMPUTATIONS: u64 = 8;

/// What the partitions do. The values are table indices in `guest.wat`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Program {
    Spin = 1,
    PingPong = 2,
    Times = 4,
    Writes,
    Reads,
    Relay,
    Compute,
    Watch,
    /// A relay, above a background process that never waits.
    Rest,
}

/// Equal partitions with a window each, and a ring of sampling channels.
pub(super) struct Layout {
    pub program: Program,
    pub partitions: u32,
    /// In each partition. Those that the program does not need are idle.
    pub processes: u32,
    pub window: Duration,
    pub cpu: &'static str,
}

impl Layout {
    pub fn config(&self) -> Result<Config> {
        self.config_on(1)
    }

    /// The partitions are shared out evenly among the cores.
    pub fn config_on(&self, cores: u32) -> Result<Config> {
        let frame = (self.window * self.partitions / cores).as_nanos();
        let (window, cpu) = (self.window.as_nanos(), self.cpu);
        let mut toml = format!("[module]\nname = 'bench'\ncpu = '{cpu}'\ncores = {cores}\n");
        for index in 0..self.partitions {
            let next = (index + 1) % self.partitions;
            write!(
                toml,
                "[[partition]]\nname = 'p{index}'\nimage = 'guest.wat'\n\
                 period = '{frame}ns'\nduration = '{window}ns'\n\
                 [[channel]]\nkind = 'sampling'\nmax_message_size = 64\n\
                 source = 'p{index}.out'\ndestinations = ['p{next}.in']\n"
            )?;
        }
        let spawn = |entry: i32, period: i128| {
            let priority = if entry == Program::Rest as i32 { 1 } else { 10 };
            format!("(call $spawn (i32.const {entry}) (i32.const {priority}) (i64.const {period}))")
        };
        let workers = match self.program {
            Program::Spin | Program::Watch => vec![spawn(self.program as i32, -1)],
            Program::PingPong => {
                vec![spawn(self.program as i32, frame as i128), spawn(self.program as i32 + 1, -1)]
            }
            Program::Rest => {
                vec![spawn(Program::Relay as i32, frame as i128), spawn(self.program as i32, -1)]
            }
            _ => vec![spawn(self.program as i32, frame as i128)],
        };
        let image = include_str!("guest.wat")
            .replace("{compute}", include_str!("compute.wat"))
            .replace("{computations}", &"(call $compute)".repeat(COMPUTATIONS as usize))
            .replace("{batch}", &BATCH.to_string())
            .replace("{idle}", &(self.processes as usize - workers.len()).to_string())
            .replace("{spawn}", &workers.concat());
        Config::from_toml(&toml, |_| Ok(image.clone().into_bytes()))
    }
}
