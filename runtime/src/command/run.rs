//! `wasm653 run` and `wasm653 demo` run a module to the end of its time, and print its summary.

use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;

use super::length::RunLength;
use super::options::{ClockName, Options};
use super::progress::Progress;
use super::session::Session;
use crate::output::{Files, Terminal, count, exact};
use crate::{Config, Module, Scenario, Stop};

/// How many major frames a run on the virtual clock lasts, unless it is given a limit.
pub const DEFAULT_FRAMES: u64 = 100;

/// Runs a module as the options say. `files` holds the inputs that `config` came from.
pub fn run(
    config: &Config,
    default_frames: u64,
    files: Files,
    options: &Options,
    terminal: &Terminal,
) -> Result<ExitCode> {
    let scenario =
        options.scenario.as_ref().map(|path| Scenario::load(path, config)).transpose()?;
    let given = options.length();
    let length = given.unwrap_or_else(|| match options.clock {
        ClockName::Virtual => RunLength::by_default(default_frames, config, scenario.as_ref()),
        ClockName::Real => RunLength::Endless,
    });
    let mut session = Session::start(config, files, options, Some(length), terminal)?;

    let (module, (time, frames)) = (&mut session.module, length.split());
    let ended = match (&scenario, options.clock) {
        (Some(scenario), _) => scenario.run(module, time, frames).map(|it| (it.stop, Some(it))),
        (None, ClockName::Real) => module.run_to(time, frames).map(|stop| (stop, None)),
        // The time of a trap can depend on a pause, and `explore` makes none.
        (None, _) if options.variant.is_some_and(|it| it > 0) => {
            module.run_to(time, frames).map(|stop| (stop, None))
        }
        (None, ClockName::Virtual) => {
            run_in_steps(module, length, &session.progress).map(|stop| (stop, None))
        }
    };
    let ending = session.finish();
    let (stop, verdict) = ended?;

    let note = (given.is_none() && stop == Stop::Reached).then(|| {
        let frames = count(ending.summary.frames, "major frame");
        let extent = time.map_or(frames, |it| exact(it).to_string());
        format!("Stopped after {extent}. --frames or --duration sets another limit.")
    });
    ending.report(note.as_deref(), verdict.as_ref(), terminal)
}

/// Pauses now and then to tell `progress` the time, since a run may have no events that would.
fn run_in_steps(module: &mut Module, length: RunLength, progress: &Progress) -> Result<Stop> {
    let (end, frames) = length.split();
    loop {
        let step = (module.now() / 1000).max(Duration::from_millis(100));
        let pause = (module.now() + step).min(end.unwrap_or(Duration::MAX));
        let stop = module.run_to(Some(pause), frames)?;
        if stop != Stop::Reached || module.now() < pause || Some(pause) == end {
            return Ok(stop);
        }
        progress.advance(pause);
    }
}
