//! The range of speeds that the variants of a run have.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};

use crate::cpu::Pace;

/// How many times as long code may take in a variant as in the plain run: from 0.8 to 1.25, unless
/// it is set. As text it is `0.8..1.25`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Slowdown {
    least: f64,
    most: f64,
}

impl Slowdown {
    pub(crate) const GREATEST: f64 = 1e6;

    /// The range between two factors.
    ///
    /// # Errors
    ///
    /// If they are in the wrong order, or either is below 0.001 or above a million.
    pub fn new(least: f64, most: f64) -> Result<Self> {
        for factor in [least, most] {
            ensure!(
                (1e-3..=Self::GREATEST).contains(&factor),
                "the factor {factor} is not from 0.001 to 1000000"
            );
        }
        ensure!(least <= most, "the smaller factor comes first, as in {most}..{least}");
        Ok(Self { least, most })
    }

    /// That of a variant. Number 0 is the plain run.
    pub(crate) fn pace(self, number: u64) -> Option<Pace> {
        (number > 0).then_some(Pace::Variant { number, least: self.least, most: self.most })
    }
}

impl Default for Slowdown {
    fn default() -> Self {
        Self { least: 0.8, most: 1.25 }
    }
}

impl FromStr for Slowdown {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let read = || {
            let (least, most) = text.split_once("..")?;
            least.trim().parse().ok().zip(most.trim().parse().ok())
        };
        let (least, most) = read().context("it must be two factors, such as 0.8..1.25")?;
        Self::new(least, most)
    }
}

impl fmt::Display for Slowdown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}..{}", self.least, self.most)
    }
}
