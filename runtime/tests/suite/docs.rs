//! The docs show code that is built and tested.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::repository;

fn pages(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries
        .flat_map(|path| if path.is_dir() { pages(&path) } else { vec![path] })
        .filter(|path| path.extension().is_some_and(|it| it == "md"))
        .collect()
}

/// A block after a line `<!-- from: PATH -->` is consecutive lines of that file, indentation apart.
#[test]
fn every_marked_snippet_occurs_in_its_file() {
    let mut checked = 0;
    for page in pages(&repository("docs")).into_iter().chain([repository("README.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        let lines: Vec<&str> = text.lines().map(str::trim).collect();
        for (index, line) in lines.iter().enumerate() {
            let Some(mark) = line.strip_prefix("<!-- from:") else { continue };
            let file = mark.trim_end_matches("-->").trim();
            let place = format!("{}:{}", page.display(), index + 1);

            let mut rest = lines[index + 1..].iter().copied();
            assert!(
                rest.next().is_some_and(|it| it.starts_with("```")),
                "{place}: no code follows"
            );
            let snippet: Vec<&str> = rest.take_while(|it| *it != "```").collect();
            let source = fs::read_to_string(repository(file))
                .unwrap_or_else(|error| panic!("{place}: {file}: {error}"));
            let source: Vec<&str> = source.lines().map(str::trim).collect();
            let occurs =
                !snippet.is_empty() && source.windows(snippet.len()).any(|it| it == snippet);
            assert!(occurs, "{place}: this code is not in {file}");
            checked += 1;
        }
    }
    assert!(checked > 0, "no snippet is marked");
}
