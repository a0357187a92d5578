//! The docs show code that is built and tested, and their links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::repository;

fn pages() -> impl Iterator<Item = PathBuf> {
    let docs = fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|it| it == "md"))
        .chain([repository("README.md")])
}

/// A block after a line `<!-- from: PATH -->` is consecutive lines of that file, indentation apart.
#[test]
fn every_marked_snippet_occurs_in_its_file() {
    let mut checked = 0;
    for page in pages() {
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

/// The anchor of each heading, as GitHub makes it.
fn anchors(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap().to_lowercase();
    let headings = text.lines().filter_map(|line| line.strip_prefix('#'));
    let is_dropped = |it: char| !(it.is_alphanumeric() || " -_".contains(it));
    headings.map(|it| it.replace(is_dropped, "").trim().replace(' ', "-")).collect()
}

#[test]
fn every_link_and_every_path_in_the_repository_leads_somewhere() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0);
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_there = target.exists()
                && (anchor.is_empty() || anchors(&target).contains(&anchor.to_owned()));
            assert!(is_there, "{}: {link}", page.display());
        }
        let is_path = |it: &&str| {
            it.split_once('/').is_some_and(|(top, _)| {
                ["apex-wit", "configs", "hw-model", "partitions", "runtime"].contains(&top)
            })
        };
        for path in text.split('`').filter(is_path) {
            assert!(repository(path).exists(), "{}: {path}", page.display());
        }
    }
}

#[test]
fn the_readme_leads_to_every_page() {
    let readme = fs::read_to_string(repository("README.md")).unwrap();
    for page in pages().filter(|page| !page.ends_with("README.md")) {
        let link = format!("](docs/{}", page.file_name().unwrap().display());
        assert!(readme.contains(&link), "the README has no link to {}", page.display());
    }
}
