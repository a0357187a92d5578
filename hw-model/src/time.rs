//! Points and lengths of module time, in nanoseconds.

use std::fmt;
use std::ops::{Add, AddAssign, Sub, SubAssign};

/// A point in module time. The module starts at [`Instant::ZERO`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Instant(u64);

/// A length of module time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Duration(u64);

impl Instant {
    /// When the module starts.
    pub const ZERO: Self = Self(0);
    /// The last time that SYSTEM_TIME_TYPE can hold.
    pub const LAST: Self = Self(i64::MAX as u64);
    /// Later than every time that the clock shows: an alarm set to it never rings.
    pub const NEVER: Self = Self(u64::MAX);

    /// The time that lies `nanos` after the module's start.
    pub const fn from_nanos(nanos: u64) -> Self {
        Self(nanos)
    }

    /// Nanoseconds since the module's start.
    pub const fn as_nanos(self) -> u64 {
        self.0
    }

    /// The time that lies `duration` later, unless it overflows the clock.
    #[inline]
    pub fn checked_add(self, duration: Duration) -> Option<Self> {
        Some(self + duration).filter(|&sum| sum <= Self::LAST)
    }
}

impl Duration {
    /// No time.
    pub const ZERO: Self = Self(0);
    /// The resolution of the clock.
    pub const NANOSECOND: Self = Self(1);

    /// So many nanoseconds.
    pub const fn from_nanos(nanos: u64) -> Self {
        Self(nanos)
    }

    /// So many microseconds.
    pub const fn from_micros(micros: u64) -> Self {
        Self(micros * 1_000)
    }

    /// So many milliseconds.
    pub const fn from_millis(millis: u64) -> Self {
        Self(millis * 1_000_000)
    }

    /// The length in nanoseconds.
    pub const fn as_nanos(self) -> u64 {
        self.0
    }

    /// Whether `unit` goes into this length a whole number of times.
    pub const fn is_multiple_of(self, unit: Self) -> bool {
        self.0.is_multiple_of(unit.0)
    }
}

/// Sums and differences saturate: a guest picks some of the operands, and must not cause a panic.
macro_rules! saturating {
    ($($left:ident $trait:ident::$method:ident($right:ident) -> $output:ident by $op:ident;)*) => {$(
        impl $trait<$right> for $left {
            type Output = $output;

            #[inline]
            fn $method(self, other: $right) -> $output {
                $output(self.0.$op(other.0))
            }
        }
    )*};
}

saturating! {
    Instant Add::add(Duration) -> Instant by saturating_add;
    Instant Sub::sub(Duration) -> Instant by saturating_sub;
    Instant Sub::sub(Instant) -> Duration by saturating_sub;
    Duration Add::add(Duration) -> Duration by saturating_add;
    Duration Sub::sub(Duration) -> Duration by saturating_sub;
}

impl AddAssign for Duration {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Duration {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl From<Duration> for std::time::Duration {
    fn from(duration: Duration) -> Self {
        Self::from_nanos(duration.0)
    }
}

impl From<Instant> for std::time::Duration {
    fn from(instant: Instant) -> Self {
        Self::from_nanos(instant.0)
    }
}

impl From<std::time::Duration> for Duration {
    fn from(duration: std::time::Duration) -> Self {
        Self(u64::try_from(duration.as_nanos()).unwrap_or(u64::MAX))
    }
}

/// Exact, in the largest unit that leaves a whole part: `20ms`, `1.5s`, `300us`.
impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, unit) = match self.0 {
            1_000_000_000.. => (9, "s"),
            0 | 1_000_000.. => (6, "ms"),
            1_000.. => (3, "us"),
            _ => (0, "ns"),
        };
        let scale = 10_u64.pow(digits);
        let number = format!("{}.{:02$}", self.0 / scale, self.0 % scale, digits as usize);
        f.pad(&format!("{}{unit}", number.trim_end_matches('0').trim_end_matches('.')))
    }
}

impl fmt::Display for Instant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Duration(self.0).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duration_is_shown_exactly() {
        for (nanos, text) in [
            (0, "0ms"),
            (10, "10ns"),
            (300_000, "300us"),
            (20_000_000, "20ms"),
            (20_000_001, "20.000001ms"),
            (1_500_000_000, "1.5s"),
        ] {
            assert_eq!(Duration::from_nanos(nanos).to_string(), text);
        }
    }

    #[test]
    fn a_sum_past_the_clock_is_refused() {
        let almost = Instant::LAST - Duration::NANOSECOND;
        assert_eq!(almost.checked_add(Duration::NANOSECOND), Some(Instant::LAST));
        assert_eq!(almost.checked_add(Duration::from_nanos(2)), None);
    }
}
