//! Formats words and figures in the one way that every output shares, and makes a guest's text
//! harmless to a terminal.

use std::borrow::Cow;
use std::fmt::{Display, Write};
use std::time::Duration;

use unicode_width::UnicodeWidthStr;

/// Whether a character could move a cursor, break a line, reorder text or hide in it.
pub(super) fn is_active(character: char) -> bool {
    character.is_control()
        || matches!(character,
            '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}'
            | '\u{2060}'..='\u{206f}' | '\u{feff}' | '\u{fff9}'..='\u{fffb}'
            | '\u{e0000}'..='\u{e007f}')
}

/// A guest's text with each tab turned to spaces, and every other active character spelled out.
pub fn plain(text: &str) -> Cow<'_, str> {
    if !text.contains(is_active) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len() + 16);
    let mut tab_stop = 0;
    for character in text.chars() {
        match character {
            '\t' => {
                let spaces = 8 - shown[tab_stop..].width() % 8;
                shown.extend(std::iter::repeat_n(' ', spaces));
                tab_stop = shown.len();
            }
            _ if is_active(character) => shown.extend(character.escape_default()),
            _ => shown.push(character),
        }
    }
    shown.into()
}

/// A message of several lines that may quote a file, with no active character but its line breaks.
pub fn plain_lines(text: &str) -> String {
    text.lines().map(|line| plain(line) + "\n").collect()
}

/// Appends `text`, and spaces up to `width` columns.
pub(super) fn pad(line: &mut String, text: &str, width: usize) {
    line.push_str(text);
    line.extend(std::iter::repeat_n(' ', width.saturating_sub(text.width())));
}

/// `1 frame` or `2 frames`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A time as a configuration would give it, such as `20ms`.
pub fn exact(time: Duration) -> impl Display {
    wasm653_internal_hw_model::Duration::from(time)
}

/// A measured time, to four significant digits.
pub(super) fn rounded(time: Duration) -> impl Display {
    let time = nanos(time);
    let unit = 10_u64.pow(time.checked_ilog10().unwrap_or(0).saturating_sub(3));
    exact(Duration::from_nanos(time.saturating_add(unit / 2) / unit * unit))
}

/// Module time fits 63 bits of nanoseconds.
pub fn nanos(time: Duration) -> u64 {
    time.as_nanos().try_into().unwrap_or(u64::MAX)
}

/// Two lower-case digits for each byte.
pub fn hex(bytes: &[u8]) -> String {
    let mut digits = String::with_capacity(2 * bytes.len());
    for byte in bytes {
        let _ = write!(digits, "{byte:02x}");
    }
    digits
}

/// A name in a form that any file system takes. Other bytes than letters, digits, `-` and `_` become
/// `%` and two digits, so different names stay different.
pub fn file_name(name: &str) -> String {
    let is_kept = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
    name.bytes()
        .map(|it| if is_kept(it) { char::from(it).into() } else { format!("%{it:02x}") })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn active_characters_are_spelled_out() {
        assert_eq!(
            plain("a\x1b[2J\r\n\u{85}\u{9b}\u{202e}\u{2028}\x7f"),
            r"a\u{1b}[2J\r\n\u{85}\u{9b}\u{202e}\u{2028}\u{7f}"
        );
    }

    #[test]
    fn other_scripts_and_backslashes_are_left_alone() {
        assert_eq!(plain(r"höhe 高度 C:\new 'q'"), r"höhe 高度 C:\new 'q'");
    }

    #[test]
    fn tabs_still_make_columns() {
        assert_eq!(plain("ab\tc\t\td"), format!("{:8}{:16}d", "ab", "c"));
    }

    #[test]
    fn measured_times_keep_four_digits() {
        for (nanos, text) in [(0, "0ms"), (999, "999ns"), (4_512_501, "4.513ms"), (999_990, "1ms")]
        {
            assert_eq!(rounded(Duration::from_nanos(nanos)).to_string(), text);
        }
    }
}
