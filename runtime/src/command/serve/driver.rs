//! Does to a module what a request asks, and words the result. A request that fails changes nothing.

use std::time::Duration;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::request::Call;
use crate::command::length::RunLength;
use crate::output::{KeptEvents, append_json, hex, nanos, summary_record};
use crate::scenario::Playback;
use crate::{Config, Effect, Fault, Module, Scenario, Stop, Stopper, Verdict};

/// A module under a client's control.
pub struct Driver<'a> {
    config: &'a Config,
    module: &'a mut Module,
    events: &'a KeptEvents,
    playback: Option<Playback<'a>>,
    /// No request takes the module beyond it.
    limit: RunLength,
    stopper: Stopper,
    /// Why the last run ended.
    stop: Stop,
}

impl<'a> Driver<'a> {
    /// Takes over a module that has not run yet. A scenario's steps are taken as their times come.
    pub fn new(
        config: &'a Config,
        module: &'a mut Module,
        events: &'a KeptEvents,
        scenario: Option<&'a Scenario>,
        limit: RunLength,
    ) -> Self {
        module.add_observer(Box::new(events.clone()));
        let playback = scenario.map(|scenario| Playback::begin(scenario, module));
        let stopper = module.stopper();
        Self { stopper, config, module, events, playback, limit, stop: Stop::Reached }
    }

    /// Whether a signal or a failed output has asked for the end, during a run or between two.
    pub fn is_interrupted(&self) -> bool {
        self.stop == Stop::Interrupted || self.stopper.is_set()
    }

    /// Makes a call, and appends its result to `line` as JSON.
    pub fn answer(&mut self, call: Call, line: &mut Vec<u8>) -> Result<()> {
        let result = match call {
            Call::RunUntil(time) => self.run(Some(time), None)?,
            Call::RunFrames(more) => {
                self.run(None, Some(self.module.frames().saturating_add(more)))?
            }
            Call::WritePort { port, message } => self.module.write_port(&port, &message)?.into(),
            Call::ReadPort(port) => self.module.read_port(&port)?.as_deref().map(hex).into(),
            Call::Inject(fault) => self.inject(&fault)?.into(),
            Call::Now => nanos(self.module.now()).into(),
            Call::Summary => summary_record(&self.module.summary()),
            Call::TakeEvents => {
                self.events.take(line);
                return Ok(());
            }
            // Whoever owns the module finishes it.
            Call::Finish => Value::Null,
        };
        append_json(line, &result);
        Ok(())
    }

    fn inject(&mut self, fault: &Fault) -> Result<()> {
        // Such a fault would change nothing, and a test would pass for the wrong reason.
        if let Fault::Channel { channel, effect: Effect::Corrupt { offset, .. } } = fault {
            let index = self.config.find_channel(channel)?;
            let most = self.config.kernel.channels[index.0].max_message_size as usize;
            ensure!(*offset < most, "`offset` is {offset}, and a message has {most} bytes at most");
        }
        self.module.inject(fault)
    }

    fn run(&mut self, time: Option<Duration>, frames: Option<u64>) -> Result<Value> {
        let (last_time, last_frame) = self.limit.split();
        let (until, until_frame) = (least(time, last_time), least(frames, last_frame));
        self.stop = match &mut self.playback {
            Some(playback) => playback.run_to(self.module, until, until_frame)?,
            None => self.module.run_to(until, until_frame)?,
        };
        let (now, ended) = (self.module.now(), self.module.frames());
        let is_reached = time.is_some_and(|it| now >= it) || frames.is_some_and(|it| ended >= it);
        let stop = match self.stop {
            Stop::Reached if is_reached => "reached",
            Stop::Reached => "limit",
            Stop::ShutDown => "shut_down",
            Stop::Interrupted => "interrupted",
        };
        Ok(json!({ "stop": stop, "time": nanos(now), "frames": ended }))
    }

    /// Lets go of the module, and says how the scenario went, if there is one.
    pub fn into_verdict(self) -> Option<Verdict> {
        self.playback.map(|playback| playback.verdict(self.module, self.stop))
    }
}

/// The nearer of two limits, either of which may be absent.
fn least<T: Ord>(one: Option<T>, other: Option<T>) -> Option<T> {
    one.into_iter().chain(other).min()
}
