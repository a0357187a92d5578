//! Bad files whose mistake is marked with `»`, and the check of the error that each should get.

/// Checks that `read` refuses the text, less its mark, at the mark and with all these words.
#[track_caller]
pub fn assert_refused<T>(text: &str, words: &[&str], read: impl FnOnce(&str) -> anyhow::Result<T>) {
    let (before, after) = text.split_once('»').expect("the mistake is marked");
    let line = before.matches('\n').count() + 1;
    let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
    let error = format!("{:#}", read(&format!("{before}{after}")).err().expect("it is refused"));
    for word in [&format!(":{line}:{column}: "), "\nhelp: "].iter().chain(words) {
        assert!(error.contains(word), "{word:?} is not in:\n{error}");
    }
}

/// `text` with its first `old` replaced.
#[track_caller]
pub fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old:?} is not in the text");
    text.replacen(old, new, 1)
}

/// Defines a test for each `name: old => new, words...;`, which edits `$text` and reads it.
macro_rules! mistakes {
    ($text:expr, $read:expr; $($name:ident: $old:expr => $new:expr, $($word:expr),+;)*) => {$(
        #[test]
        fn $name() {
            let text = $crate::marked::edited($text, $old, $new);
            $crate::marked::assert_refused(&text, &[$($word),+], $read);
        }
    )*};
}
pub(crate) use mistakes;
