//! Reads and shows quantities with units: durations, sizes and frequencies.
//!
//! Decimals are converted as digits and never as floating-point numbers, so `0.02s` is exactly 20
//! ms.

use std::fmt;

use wasm653_internal_kernel::Duration;

use super::Mistake;

pub(crate) const SECOND: u64 = 1_000_000_000;

/// A kind of quantity, counted in its smallest unit.
pub(crate) struct Quantity {
    what: &'static str,
    smallest: &'static str,
    units: &'static [(&'static str, u64)],
    advice: &'static str,
}

pub(crate) const DURATION: Quantity = Quantity {
    what: "duration",
    smallest: "nanoseconds",
    units: &[
        ("ns", 1),
        ("us", 1_000),
        ("\u{b5}s", 1_000),
        ("\u{3bc}s", 1_000),
        ("ms", 1_000_000),
        ("s", SECOND),
        ("min", 60 * SECOND),
        ("h", 3600 * SECOND),
    ],
    advice: "write a number and a unit, such as \"20ms\"; the units are ns, us, ms, s, min and h",
};

/// `MB` is left out: it means 1,000,000 bytes to some and 1,048,576 to others.
pub(crate) const SIZE: Quantity = Quantity {
    what: "size",
    smallest: "bytes",
    units: &[("", 1), ("B", 1), ("KiB", 1 << 10), ("MiB", 1 << 20), ("GiB", 1 << 30)],
    advice: "write a number of bytes, or a size such as \"4MiB\"; the units are B, KiB, MiB and \
             GiB",
};

pub(crate) const FREQUENCY: Quantity = Quantity {
    what: "frequency",
    smallest: "hertz",
    units: &[("Hz", 1), ("kHz", 1_000), ("MHz", 1_000_000), ("GHz", 1_000_000_000)],
    advice: "write a number and a unit, such as \"200MHz\"; the units are Hz, kHz, MHz and GHz",
};

impl Quantity {
    /// Reads a number and its unit, in either case and with any spaces round them.
    pub(crate) fn parse(&self, text: &str) -> Result<u64, Mistake> {
        let text = text.trim();
        let number = text.trim_end_matches(char::is_alphabetic);
        let (number, unit) =
            if is_hex(text) { (text, "") } else { (number, &text[number.len()..]) };
        let scale = self.units.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit));
        let problem = match (scaled(number, scale.map_or(1, |it| it.1)), scale) {
            (Err(BadNumber::Malformed), _) => format!("is not a {}", self.what),
            (_, None) if unit.is_empty() => "has no unit".to_owned(),
            (_, None) => format!("has the unknown unit {unit:?}"),
            (Ok(count), _) => return Ok(count),
            (Err(BadNumber::Negative), _) => "is negative".to_owned(),
            (Err(BadNumber::TooLarge), _) => "is too large".to_owned(),
            (Err(BadNumber::Fraction), _) => format!("is not a whole number of {}", self.smallest),
        };
        Err(Mistake::new(format!("{text:?} {problem}"), self.advice))
    }
}

/// Why a text is not a count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum BadNumber {
    Malformed,
    Negative,
    TooLarge,
    Fraction,
}

fn is_hex(text: &str) -> bool {
    text.starts_with("0x") || text.starts_with("0X")
}

/// A number such as `12`, `0.5`, `1e-3` or `0x400`, times `scale`. The result fits an `i64`.
pub(crate) fn scaled(number: &str, scale: u64) -> Result<u64, BadNumber> {
    let number = number.trim().replace('_', "");
    let negative = number.starts_with('-');
    let number = number.strip_prefix(['-', '+']).unwrap_or(&number);
    let (digits, radix, exponent) = if is_hex(number) {
        (number[2..].to_owned(), 16, 0)
    } else {
        let (decimal, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
        let exponent: i32 = exponent.parse().map_err(|_| BadNumber::Malformed)?;
        let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
        let kept = fraction.trim_end_matches('0');
        let zero = if fraction.is_empty() { "" } else { "0" };
        (format!("{zero}{whole}{kept}"), 10, i64::from(exponent) - kept.len() as i64)
    };
    if digits.is_empty() || !digits.chars().all(|it| it.is_digit(radix)) {
        return Err(BadNumber::Malformed);
    }
    let overflow = if exponent < 0 { BadNumber::Fraction } else { BadNumber::TooLarge };
    let count = u128::from_str_radix(&digits, radix).ok();
    let count = count.and_then(|it| it.checked_mul(scale.into())).ok_or(overflow)?;
    if count == 0 {
        return Ok(0);
    } else if negative {
        return Err(BadNumber::Negative);
    }
    let power = u32::try_from(exponent.abs()).ok().and_then(|it| 10_u128.checked_pow(it));
    let count = power.and_then(|power| match exponent {
        0.. => count.checked_mul(power),
        _ => count.is_multiple_of(power).then(|| count / power),
    });
    i64::try_from(count.ok_or(overflow)?).map(i64::cast_unsigned).map_err(|_| BadNumber::TooLarge)
}

/// Reads a duration as the files write it, for the command's flags.
pub fn parse_duration(text: &str) -> anyhow::Result<std::time::Duration> {
    Ok(Duration::from_nanos(DURATION.parse(text)?).into())
}

/// Shows a count exactly, in the largest unit that divides it.
fn show(f: &mut fmt::Formatter<'_>, count: u64, quantity: &Quantity) -> fmt::Result {
    let fits = |(_, scale): &&(&str, u64)| *scale == 1 || count > 0 && count.is_multiple_of(*scale);
    let (unit, scale) = quantity.units.iter().rfind(fits).unwrap_or(&("", 1));
    f.pad(&format!("{}{unit}", count / scale))
}

/// A number of bytes, for showing.
pub struct Size(pub u64);

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(f, self.0, &SIZE)
    }
}

/// A number of hertz, for showing.
pub(crate) struct Frequency(pub(crate) u64);

impl fmt::Display for Frequency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(f, self.0, &FREQUENCY)
    }
}
