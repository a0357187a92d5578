//! Keeps `docs/tutorial.md` true.

use super::*;

/// The tutorial's fenced blocks in one language.
fn blocks(language: &str) -> Vec<String> {
    let page = fs::read_to_string(repository("docs/tutorial.md")).unwrap();
    let fence = format!("```{language}\n");
    page.split(&fence).skip(1).map(|rest| rest.split_once("```").unwrap().0.to_owned()).collect()
}

#[test]
fn each_command_prints_the_lines_that_the_tutorial_shows() {
    let project = Project::new(&[]);
    std::os::unix::fs::symlink(repository("configs"), project.path("configs")).unwrap();
    let statuses = blocks("console").into_iter().map(|block| {
        let (command, shown) = block.split_once('\n').unwrap();
        let ran = support::run(&mut project.command(command.strip_prefix("$ wasm653").unwrap()));
        let mut printed = ran.stderr.lines();
        for line in shown.lines().filter(|&line| line != "...") {
            assert!(printed.any(|it| it == line), "{line:?} is not in:\n{}", ran.stderr);
        }
        ran.status.unwrap()
    });
    assert_eq!(statuses.collect::<Vec<_>>(), [0, 0, 0, 1]);
}

#[test]
fn the_tutorial_quotes_its_files() {
    let quotes = blocks("toml");
    assert_eq!(quotes.len(), 3);
    for (quote, file) in quotes.iter().zip(["late.toml", "fixed.toml", "on-time.toml"]) {
        assert_has(&fs::read_to_string(repository("configs/tutorial").join(file)).unwrap(), quote);
    }
}
