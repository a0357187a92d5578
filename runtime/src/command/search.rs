//! `wasm653 explore` and `wasm653 margin` run a module many times, and say what that has shown.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use clap::Args;
use serde_json::json;

use super::exit_status::FAILED;
use super::length::RunLength;
use super::options::{ClockName, CompileOptions, parse_duration, parse_slowdown};
use super::print::{print, say};
use super::run::DEFAULT_FRAMES;
use super::signals::stop_on_signal;
use crate::output::{Console, StandardStream, Terminal, count, margin_table, plain_lines};
use crate::{Config, Event, EventKind, Observer, Scenario, Search, Slowdown};

/// How often the status line changes.
const STATUS_INTERVAL: Duration = Duration::from_millis(100);
/// How often progress is written where there is no screen for a status line.
const LOG_INTERVAL: Duration = Duration::from_secs(5);

/// What each run of a search is like.
#[derive(Args)]
struct Runs {
    /// The module's TOML file
    config: PathBuf,
    /// Inject the faults and check the expectations of this file in each run
    #[arg(long, value_name = "FILE.toml")]
    scenario: Option<PathBuf>,
    /// End each run after this many major frames
    #[arg(long, value_name = "N", conflicts_with = "duration")]
    frames: Option<u64>,
    /// End each run at this module time, such as 2s or 150ms
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    duration: Option<Duration>,
    /// Do this many runs at once [default: one for each core of the host]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: Option<u16>,
    /// It is here only so that `--clock real` gets an explanation.
    #[arg(long, value_enum, hide = true)]
    clock: Option<ClockName>,
    #[command(flatten)]
    compile: CompileOptions,
}

#[derive(Args)]
pub struct ExploreArgs {
    #[command(flatten)]
    each: Runs,
    /// Try this many variants, counting the plain run
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u64).range(1..))]
    runs: u64,
    /// How many times as long code may take as in the plain run
    #[arg(long, value_name = "LEAST..MOST", default_value_t, value_parser = parse_slowdown)]
    slowdown: Slowdown,
}

#[derive(Args)]
pub struct MarginArgs {
    #[command(flatten)]
    each: Runs,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
}

/// The files that the runs need, and how long each lasts.
struct Inputs {
    config: Config,
    scenario: Option<Scenario>,
    length: RunLength,
}

impl Runs {
    fn load(&self, command: &str, terminal: &Terminal) -> Result<Inputs> {
        ensure!(
            self.clock != Some(ClockName::Real),
            "`{command}` needs the virtual clock: on the real clock the host decides how fast code runs"
        );
        let config = Config::load(&self.config)?;
        let scenario = self.scenario.as_ref().map(|it| Scenario::load(it, &config)).transpose()?;
        let given = self.duration.map(RunLength::Time).or(self.frames.map(RunLength::Frames));
        let length = given
            .unwrap_or_else(|| RunLength::by_default(DEFAULT_FRAMES, &config, scenario.as_ref()));
        config.warnings.iter().for_each(|warning| say(terminal, &format!("warning: {warning}")));
        terminal.flush(None);
        Ok(Inputs { config, scenario, length })
    }

    fn search<'a>(&self, inputs: &'a Inputs) -> Result<Search<'a>> {
        let mut search = match inputs.length.split() {
            (Some(time), _) => Search::new(&inputs.config).duration(time),
            (None, frames) => Search::new(&inputs.config).frames(frames.unwrap_or(DEFAULT_FRAMES)),
        };
        if let Some(scenario) = &inputs.scenario {
            search = search.scenario(scenario);
        }
        if let Some(jobs) = self.jobs {
            search = search.threads(jobs.into());
        }
        if self.compile.no_cache {
            search = search.cache(None);
        }
        stop_on_signal(search.stopper())?;
        Ok(search)
    }

    /// The `wasm653 run` that does one such run.
    fn command(&self, length: RunLength) -> String {
        let mut words = vec!["wasm653 run".to_owned(), quoted(&self.config)];
        words.extend(self.scenario.iter().map(|it| format!("--scenario {}", quoted(it))));
        let (time, frames) = length.split();
        words.extend(time.map(|it| {
            format!("--duration {}", wasm653_internal_kernel::Duration::from(it)).replace('µ', "u")
        }));
        words.extend(frames.map(|it| format!("--frames {it}")));
        words.join(" ")
    }
}

/// A path as a shell takes it, and as no option.
fn quoted(path: &std::path::Path) -> String {
    let path = path.to_string_lossy();
    let path = if path.starts_with('-') { format!("./{path}") } else { path.into_owned() };
    let is_plain = |it: char| {
        it.is_alphanumeric() || "/._-+:@".contains(it) || it == std::path::MAIN_SEPARATOR
    };
    match path.chars().all(is_plain) {
        true => path,
        false if cfg!(windows) => format!("\"{path}\""),
        false => format!("'{}'", path.replace('\'', r"'\''")),
    }
}

/// Gives a function that shows how far a search has come, as often as is worth it.
fn progress(terminal: &Terminal) -> impl FnMut(&dyn Fn() -> String) {
    let (is_screen, mut last) = (StandardStream::Err.is_screen(), Instant::now());
    move |status| {
        if last.elapsed() < if is_screen { STATUS_INTERVAL } else { LOG_INTERVAL } {
            return;
        }
        last = Instant::now();
        if !is_screen {
            say(terminal, &status());
        }
        terminal.flush(is_screen.then(|| format!("{} (Ctrl-C stops)", status())).as_deref());
    }
}

/// Says what went wrong in a run, as `wasm653 run` would.
fn show_failure(
    config: &Config,
    error: Option<&Event>,
    unmet: &[String],
    terminal: &Terminal,
) -> Result<()> {
    if let Some(error) = error {
        Console::new(terminal.clone(), config.partition_names().map(String::from).collect())
            .event(error)?;
    }
    unmet.iter().for_each(|failure| say(terminal, &format!("failed: {failure}")));
    Ok(())
}

/// Prints the answer, after all that was said on the way to it.
fn conclude(text: &str, has_failed: bool, terminal: &Terminal) -> Result<ExitCode> {
    terminal.flush(None);
    print(plain_lines(text).as_bytes())?;
    Ok(if has_failed { ExitCode::from(FAILED) } else { ExitCode::SUCCESS })
}

pub fn explore(args: &ExploreArgs, terminal: &Terminal) -> Result<ExitCode> {
    let inputs = args.each.load("explore", terminal)?;
    let (search, mut show) =
        (args.each.search(&inputs)?.slowdown(args.slowdown), progress(terminal));
    let found = search.explore(args.runs, |passed| {
        show(&|| format!("{passed} of {} variants have passed", args.runs))
    })?;
    let Some(failed) = found.failed else {
        let passed = count(found.passed, "variant");
        let mut text = match found.is_interrupted {
            true => format!("Interrupted after {passed} of {}. None of those failed.", args.runs),
            false => format!(
                "{passed} passed, with code taking {} times as long.",
                args.slowdown.to_string().replace("..", " to ")
            ),
        };
        if inputs.scenario.is_none() {
            text += "\nOnly new errors of the health monitor count: --scenario adds expectations.";
        }
        return conclude(&text, false, terminal);
    };
    say(
        terminal,
        &match failed.number {
            0 => "The module already fails in its plain run, variant 0, so no other was tried:"
                .to_owned(),
            number => format!("Variant {number} fails:"),
        },
    );
    show_failure(&inputs.config, failed.error.as_ref(), &failed.unmet, terminal)?;
    say(
        terminal,
        "\nThis replays it, and takes --report, --races and every other option of `run`:",
    );
    let mut command = args.each.command(inputs.length);
    if args.slowdown != Slowdown::default() {
        command += &format!(" --slowdown {}", args.slowdown);
    }
    conclude(&format!("{command} --variant {}", failed.number), true, terminal)
}

pub fn margin(args: &MarginArgs, terminal: &Terminal) -> Result<ExitCode> {
    let inputs = args.each.load("margin", terminal)?;
    let (all, mut show) = (inputs.config.partition_names().count(), progress(terminal));
    let found = args
        .each
        .search(&inputs)?
        .margins(|done| show(&|| format!("{done} of {all} partitions are done")))?;
    if found.error.is_some() || !found.unmet.is_empty() {
        say(terminal, "The module already fails at its own speed, so it has no margin:");
        show_failure(&inputs.config, found.error.as_ref(), &found.unmet, terminal)?;
        say(
            terminal,
            &format!("\nThis shows the whole run:\n{}", args.each.command(inputs.length)),
        );
        return Ok(ExitCode::from(FAILED));
    }
    if found.is_interrupted {
        say(
            terminal,
            &format!(
                "Interrupted after {} of {all}.",
                count(found.partitions.len() as u64, "partition")
            ),
        );
    }
    if !args.json {
        return conclude(margin_table(&found.partitions).trim_end(), false, terminal);
    }
    let partitions = found.partitions.iter().map(|margin| {
        let error = margin.error.as_ref().and_then(|event| match &event.kind {
            EventKind::Health { error, .. } => Some((event, error)),
            _ => None,
        });
        json!({
            "name": margin.name,
            "factor": margin.factor,
            "partition": error.and_then(|(event, _)| event.partition.as_ref()),
            "process": error.and_then(|(event, _)| event.process.as_ref()),
            "error": error.map(|(_, error)| error),
            "unmet": margin.unmet,
        })
    });
    terminal.flush(None);
    print(format!("{:#}\n", json!({ "partitions": Vec::from_iter(partitions) })).as_bytes())?;
    Ok(ExitCode::SUCCESS)
}
