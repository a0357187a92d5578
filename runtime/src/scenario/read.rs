//! Reads a scenario file as a whole, and checks every name in it against the configuration.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use wasm653_internal_config::input::{Document, Source, TOML};

use super::expectation::{self, Expectation};
use super::message::shown;
use super::step::{self, Act, Step};
use crate::Config;

/// Each is tested against every event.
const MAX_EXPECTATIONS: usize = 4096;
/// The parser's tree is some fifty times the size of its text, so a long file is parsed in parts.
const PART_SIZE: usize = 256 << 10;
const MAX_PART_SIZE: usize = 16 << 20;

/// The largest scenario file, and so the largest recording.
pub(super) const FILE_SIZE: u64 = 1 << 30;

/// A checked scenario, for the configuration that it was read with.
#[derive(Debug, Clone, Default)]
pub struct Scenario {
    /// In order of time.
    pub(super) steps: Vec<Step>,
    pub(super) expectations: Vec<Expectation>,
}

impl Scenario {
    /// Reads a scenario file.
    ///
    /// # Errors
    ///
    /// The first mistake in the file, such as a name that `config` does not have.
    pub fn load(path: impl AsRef<Path>, config: &Config) -> Result<Self> {
        scenario(&Source::read(path.as_ref(), FILE_SIZE, &TOML)?, config)
    }

    /// Reads a scenario from text.
    ///
    /// # Errors
    ///
    /// As for [`Scenario::load`].
    pub fn from_toml(text: &str, config: &Config) -> Result<Self> {
        scenario(&Source::from_text("scenario", text, FILE_SIZE)?, config)
    }

    /// If some schedule could finish so many major frames before the scenario ends, gives a time
    /// that covers both.
    pub(crate) fn outlasts(&self, frames: u64, config: &Config) -> Option<Duration> {
        let times = |frame: Duration| frame.saturating_mul(frames.try_into().unwrap_or(u32::MAX));
        let lengths: Vec<_> =
            config.kernel.schedules.iter().map(|it| times(it.major_frame.into())).collect();
        lengths.iter().any(|&length| length < self.end()).then(|| self.end().max(lengths[0]))
    }

    /// The last module time that it names.
    pub fn end(&self) -> Duration {
        let expected = self.expectations.iter().flat_map(|it| [it.from, it.by]).flatten();
        expected.chain(self.steps.last().map(|it| it.at)).max().unwrap_or_default()
    }
}

fn scenario(source: &Arc<Source>, config: &Config) -> Result<Scenario> {
    // A file that lost its contents must not pass. A recording of nothing still has its comment.
    if source.text().trim().is_empty() {
        let fix = "add a step such as [[inject]], or an [[expect]]";
        return Err(source.place(0..0).error("the scenario is empty", fix));
    }
    let keys = [&step::KINDS[..], &["expect"]].concat();
    let mut scenario = Scenario::default();
    let mut start = 0;
    while start < source.text().len() {
        let (document, end) = part(source, start)?;
        let file = document.root(&keys)?;
        for kind in step::KINDS {
            for value in file.items(kind, usize::MAX)? {
                let (step, end) = step::read(value, config)?;
                scenario.steps.extend([step].into_iter().chain(end));
            }
        }
        for value in file.items("expect", usize::MAX)? {
            if scenario.expectations.len() == MAX_EXPECTATIONS {
                let problem =
                    format!("there are more than the limit of {MAX_EXPECTATIONS} expectations");
                return Err(value.error(problem, "split the scenario"));
            }
            scenario.expectations.push(expectation::read(value, config)?);
        }
        start = end;
    }
    // At one time, what ends goes first, and the rest keep the order of the file.
    let order = |it: &Step| (it.at, !matches!(it.act, Act::Restore(_)), it.place.offset());
    scenario.steps.sort_unstable_by_key(order);
    check_overlaps(&scenario.steps)?;
    Ok(scenario)
}

/// Parses whole tables from `start` on, and says where they end.
fn part(source: &Arc<Source>, start: usize) -> Result<(Document<'_>, usize)> {
    let text = source.text();
    let cut = |size: usize| {
        let from = text.floor_char_boundary(start + size);
        text[from..].find("\n[[").map_or(text.len(), |it| from + it + 1)
    };
    let mut end = cut(PART_SIZE);
    if end - start > MAX_PART_SIZE {
        let problem = "too much text follows before the next table header";
        let fix = "give each step a header, such as [[write]], at the start of a line";
        return Err(source.place(start..start).error(problem, fix));
    }
    loop {
        // What looks like a header may lie in a multi-line string. The part is then too short.
        let further = cut(2 * (end - start));
        match Document::parse(source, start..end) {
            Err(_) if further > end && further - start <= MAX_PART_SIZE => end = further,
            parsed => return Ok((parsed?, end)),
        }
    }
}

/// A partition has one speed and a channel one effect, so a second would silently end the first.
fn check_overlaps(steps: &[Step]) -> Result<()> {
    let mut held = HashMap::new();
    for step in steps {
        let Some(subject @ (kind, name)) = step.act.subject() else { continue };
        if let Act::Restore(_) = step.act {
            held.remove(&subject);
        } else if let Some(first) = held.insert(subject, step) {
            let (at, line) = (shown(step.at), first.place.line());
            return Err(step.place.error(
                format!("at {at} the {kind} {name:?} is still under the fault of line {line}"),
                format!("end that one first, with until = \"{at}\""),
            ));
        }
    }
    Ok(())
}
