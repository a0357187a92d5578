//! Whatever a partition does, its neighbour prints the same bytes at the same times.

/// Declares a test for each guest, with the set of error and return codes that it must earn.
macro_rules! contained {
    ($($claim:ident $(with $settings:literal)?: $guest:expr => [$($code:literal),*];)*) => {$(
        #[test]
        fn $claim() {
            let events = contain(&$guest, concat!($($settings)?), FRAMES);
            assert_eq!(BTreeSet::from_iter(codes(&events)), BTreeSet::from([$($code),*]));
        }
    )*};
}

mod arguments;
mod components;
pub mod guest;
mod misbehaviour;
mod wasi;

use std::collections::BTreeSet;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use wasm653::{Clock, Config, Event, EventKind, Module, Observer, Stop, Summary};

use crate::support::{builder, printed};

/// The suspect has the first half of each frame, and the neighbour the second.
const FRAME: Duration = Duration::from_millis(2);

/// How long a misbehaving guest is watched.
const FRAMES: u64 = 10;

/// One process counts without end. Another prints the count, the time and a random number in each
/// frame, so one instruction more or less would show. The two are on different cores if it has two.
const NEIGHBOUR: &str = "
    (table funcref (elem $count $print))
    (func $count (loop (i64.store #1024 (i64.add (i64.load #1024) #1L)) (br 0)))
    (func $print (loop
      (call $say (i64.load #1024))
      (call $say (call $now))
      (drop (call $random_get #1032 #8))
      (call $say (i64.load #1032))
      (call $PERIODIC_WAIT #0)
      (br 0)))
    (func $main
      (call $spawn #0 #1) (call $INITIALIZE_PROCESS_CORE_AFFINITY #1 #1 #0)
      (call $spawn_periodic #1 #2 #2000000L) (call $normal))";

struct Collector(Sender<Event>);

impl Observer for Collector {
    fn wants_timeline(&self) -> bool {
        true
    }

    fn event(&mut self, event: &Event) -> std::io::Result<()> {
        self.0.send(event.clone()).map_err(std::io::Error::other)
    }

    fn finish(&mut self, _: &Summary) -> std::io::Result<()> {
        Ok(())
    }
}

/// `settings` continue the suspect's table, and `suspect` is a component or is in the notation of
/// [`guest::wat`].
fn build(suspect: &str, settings: &str, clock: Clock) -> anyhow::Result<(Module, Receiver<Event>)> {
    build_on(1, suspect, settings, clock)
}

/// With several cores, the suspect has one and the neighbour has the others at the same time.
fn build_on(
    cores: usize,
    suspect: &str,
    settings: &str,
    clock: Clock,
) -> anyhow::Result<(Module, Receiver<Event>)> {
    let partition = |name| {
        format!(
            "[[partition]]\nname = '{name}'\nimage = '{name}.wat'\nperiod = '2ms'\nduration = '1ms'\n"
        )
    };
    let mut text = format!("{}{settings}\n{}", partition("suspect"), partition("neighbour"));
    if cores > 1 {
        text = format!("module.cores = {cores}\n{text}cores = {}", cores - 1);
    }
    let config = Config::from_toml(&text, |image| {
        let text = if image == "suspect.wat" { suspect } else { NEIGHBOUR };
        Ok(if text.starts_with("(component") { text.into() } else { guest::wat(text).into() })
    })?;
    let (sender, events) = channel();
    let builder = builder(&config).keep_events(false).clock(clock).explain_refusals(true);
    Ok((builder.observer(Collector(sender)).build()?, events))
}

fn is_of(event: &Event, partition: &str) -> bool {
    event.partition.as_deref() == Some(partition)
}

/// The events of the suspect, and those of the neighbour, on the virtual clock.
fn run(suspect: &str, settings: &str, frames: u64) -> [Vec<Event>; 2] {
    run_on(1, suspect, settings, frames)
}

fn run_on(cores: usize, suspect: &str, settings: &str, frames: u64) -> [Vec<Event>; 2] {
    let (mut module, events) = build_on(cores, suspect, settings, Clock::Virtual).unwrap();
    assert_eq!(module.run_frames(frames).unwrap(), Stop::Reached);
    module.finish().unwrap();
    let events = events.try_iter().filter(|it| it.partition.is_some());
    <[_; 2]>::from(events.partition(|it| is_of(it, "suspect")))
}

/// Asserts that the neighbour fares exactly as beside an empty partition, on the same core and on
/// others, and that it gets to run on the real clock. Gives the suspect's events on one virtual core.
fn contain(suspect: &str, settings: &str, frames: u64) -> Vec<Event> {
    let [events, _] = [1, 3].map(|cores| {
        let [events, neighbour] = run_on(cores, suspect, settings, frames);
        let [_, undisturbed] = run_on(cores, "(func $main (call $normal))", "", frames);
        assert_eq!(said(&undisturbed).len() as u64, 3 * (frames - 1));
        assert_eq!(neighbour.iter().zip(&undisturbed).find(|(it, other)| it != other), None);
        assert_eq!(neighbour.len(), undisturbed.len());
        events
    });

    let (mut module, real) = build(suspect, settings, Clock::Real).unwrap();
    assert_eq!(module.run_frames(frames).unwrap(), Stop::Reached);
    real.try_iter().for_each(drop);
    // A busy host may take any one window away, so the neighbour has many to print in.
    let prints = (0..10_000).any(|_| {
        module.run_frames(1).unwrap();
        real.try_iter()
            .any(|it| is_of(&it, "neighbour") && matches!(it.kind, EventKind::Output { .. }))
    });
    assert!(prints, "the neighbour never ran on the real clock");
    events
}

/// The numbers that a guest passed to `$say`.
pub fn said(events: &[Event]) -> Vec<u64> {
    printed(events)
        .into_iter()
        .map(|line| line.bytes().fold(0, |all, digit| all << 4 | u64::from(digit - b'a')))
        .collect()
}

/// Each error code and each refusal's code, in order.
fn codes(events: &[Event]) -> Vec<&'static str> {
    let code = |event: &Event| match event.kind {
        EventKind::Health { error: code, .. } | EventKind::Refusal { code, .. } => Some(code),
        _ => None,
    };
    events.iter().filter_map(code).collect()
}
