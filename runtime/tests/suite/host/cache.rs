//! The compile cache.

use std::cell::Cell;
use std::fs;
use std::path::Path;
use std::rc::Rc;

use super::{TICK, alone, builder, image, printed};

/// Runs an image that reports a letter. Gives that line, and whether the image had to be compiled.
fn run(cache: &Path, letter: char) -> (String, bool) {
    let config =
        alone(image("", "", 2_000_000, &[TICK]).replace("\"abc", &format!("\"{letter}bc")));
    let compiled = Rc::new(Cell::new(false));
    let flag = compiled.clone();
    let mut module = builder(&config)
        .cache(Some(cache.into()))
        .on_compile(move |_, _| flag.set(true))
        .build()
        .unwrap();
    module.run_frames(2).unwrap();
    (printed(&module.take_events()).concat(), compiled.get())
}

#[test]
fn an_image_is_compiled_once_and_again_when_it_changes() {
    let cache = tempfile::tempdir().unwrap();
    let runs = ['x', 'x', 'y', 'x'].map(|letter| run(cache.path(), letter));
    assert_eq!(
        runs,
        [("x", true), ("x", false), ("y", true), ("x", false)]
            .map(|(line, compiled)| (line.to_owned(), compiled))
    );
}

#[test]
fn a_damaged_entry_is_replaced() {
    let cache = tempfile::tempdir().unwrap();
    run(cache.path(), 'x');
    let entry = fs::read_dir(&cache).unwrap().next().unwrap().unwrap().path();
    let whole = fs::read(&entry).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() / 3] ^= 1;
    for damaged in [&[][..], &whole[..whole.len() / 2], &flipped] {
        fs::write(&entry, damaged).unwrap();
        assert_eq!(
            [run(cache.path(), 'x'), run(cache.path(), 'x')],
            [("x".into(), true), ("x".into(), false)]
        );
    }
}

#[test]
fn runs_at_once_share_a_cache() {
    let cache = tempfile::tempdir().unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(run(cache.path(), 'x').0, "x"));
        }
    });
    assert_eq!((fs::read_dir(&cache).unwrap().count(), run(cache.path(), 'x').1), (1, false));
}

#[test]
fn a_cache_that_cannot_be_written_is_no_error() {
    let file = tempfile::NamedTempFile::new().unwrap();
    assert_eq!(run(&file.path().join("below a file"), 'x'), ("x".into(), true));
}
