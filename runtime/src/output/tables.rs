//! Lays out the summary of a run as tables. The console prints them and the report embeds them, so
//! both show the same figures.

use std::time::Duration;

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::text::{count, exact, pad, plain, rounded};
use crate::summary::MissProfile;
use crate::{EventKind, Lateness, Margin, Summary};

/// What stands for a figure that does not exist.
const NONE: &str = "-";

#[derive(Serialize)]
pub(super) struct SummaryTable {
    title: &'static str,
    headings: &'static [&'static str],
    /// How many columns hold words. The rest hold figures.
    labels: usize,
    rows: Vec<Vec<String>>,
}

/// The text that closes a run.
pub fn closing_summary(summary: &Summary) -> String {
    let mut text = format!("\n{}: {}\n", plain(&summary.name), extent(summary));
    for table in tables(summary) {
        text.push('\n');
        text += &columns(table.headings, table.labels, &table.rows);
    }
    text.extend(summary.profile.iter().filter_map(|it| it.misses.first()).map(first_miss));
    text.extend(summary.race_warnings.iter().map(|it| format!("\nwarning: {}\n", plain(it))));
    text
}

/// The functions that ran before the first missed deadline. The report has the later ones too.
fn first_miss(miss: &MissProfile) -> String {
    let row = |(process, function, time): &(String, String, Duration)| {
        vec![process.clone(), function.clone(), rounded(*time).to_string()]
    };
    let (name, rows) =
        (format!("{}.{}", miss.partition, miss.process), Vec::from_iter(miss.uses.iter().map(row)));
    let start = if miss.is_complete { "From its release" } else { "In the last of the time" };
    let heading =
        format!("\n{start} until {} missed its deadline at {}", plain(&name), exact(miss.time));
    if rows.is_empty() {
        return format!("{heading}, the partition ran nothing.\n");
    }
    format!(
        "{heading}, the partition ran:\n\n{}",
        columns(&["process", "function", "time"], 2, &rows)
    )
}

/// How far the run went.
pub(super) fn extent(summary: &Summary) -> String {
    let end = if summary.shut_down { ", then shut down by the health monitor" } else { "" };
    let races = summary.races.map(|it| format!(", {}", count(it, "race"))).unwrap_or_default();
    format!("{}, {}{races}{end}", exact(summary.time), count(summary.frames, "major frame"))
}

/// The tables that have rows.
pub(super) fn tables(summary: &Summary) -> Vec<SummaryTable> {
    let mut tables =
        vec![cores(summary), partitions(summary), processes(summary), channels(summary)];
    tables.extend(summary.lateness.as_ref().map(lateness));
    tables.extend(summary.lateness.as_ref().map(|it| interrupts(it, summary.time)));
    tables.retain(|table| !table.rows.is_empty());
    tables
}

fn percentage(part: Duration, whole: Duration) -> String {
    match whole {
        Duration::ZERO => NONE.into(),
        _ if !part.is_zero() && part < whole / 1000 => "<0.1%".into(),
        _ => format!("{:.1}%", 100.0 * part.div_duration_f64(whole)),
    }
}

/// With one core this would only repeat the table of partitions.
fn cores(summary: &Summary) -> SummaryTable {
    let cores = summary.cores.iter().enumerate().filter(|_| summary.cores.len() > 1);
    let rows = cores.map(|(core, it)| {
        let shares = [it.window_time, it.busy_time].map(|time| percentage(time, summary.time));
        [core.to_string()].into_iter().chain(shares).collect()
    });
    SummaryTable {
        title: "Cores",
        headings: &["core", "in windows", "busy"],
        labels: 1,
        rows: rows.collect(),
    }
}

fn partitions(summary: &Summary) -> SummaryTable {
    let rows = summary.partitions.iter().map(|it| {
        let usage = percentage(it.busy_time, it.window_time.saturating_mul(it.cores as u32));
        vec![it.name.clone(), it.mode.into(), usage, it.restarts.to_string()]
    });
    SummaryTable {
        title: "Partitions",
        headings: &["partition", "mode", "window use", "restarts"],
        labels: 2,
        rows: rows.collect(),
    }
}

fn processes(summary: &Summary) -> SummaryTable {
    let slack = |nanos: i64| {
        let sign = if nanos < 0 { "-" } else { "" };
        format!("{sign}{}", rounded(Duration::from_nanos(nanos.unsigned_abs())))
    };
    let rows = summary.partitions.iter().flat_map(|partition| {
        partition.processes.iter().map(|it| {
            vec![
                format!("{}.{}", partition.name, it.name),
                it.releases.to_string(),
                it.worst_response.map_or(NONE.into(), |time| rounded(time).to_string()),
                it.least_slack.map_or(NONE.into(), slack),
                it.deadline_misses.to_string(),
                it.peak_stack.map_or(NONE.into(), |bytes| format!("{bytes}B")),
            ]
        })
    });
    SummaryTable {
        title: "Processes",
        headings: &["process", "releases", "worst response", "least slack", "misses", "peak stack"],
        labels: 1,
        rows: rows.collect(),
    }
}

fn channels(summary: &Summary) -> SummaryTable {
    let rows = summary.channels.iter().map(|it| {
        let figures = [it.messages, it.peak_depth.into(), it.drops, it.stale_reads];
        [it.name.clone()].into_iter().chain(figures.map(|it| it.to_string())).collect()
    });
    SummaryTable {
        title: "Channels",
        headings: &["channel", "messages", "peak depth", "drops", "stale reads"],
        labels: 1,
        rows: rows.collect(),
    }
}

/// What a search for margins has found.
pub fn margin_table(margins: &[Margin]) -> String {
    let rows = margins.iter().map(|margin| {
        let error = margin.error.as_ref().and_then(|event| {
            let EventKind::Health { error, .. } = event.kind else { return None };
            let names = [&event.partition, &event.process].into_iter().flatten();
            Some(format!("{}: {error}", Vec::from_iter(names.map(String::as_str)).join(".")))
        });
        let cause = error.or(margin.unmet.first().cloned()).unwrap_or(NONE.into());
        let factor = margin.factor.map(|it| format!("{:.2}", (it * 100.0).floor() / 100.0));
        vec![margin.name.clone(), factor.unwrap_or("no limit".into()), cause]
    });
    let headings = &["partition", "slow-down", "gives way first"];
    let text = columns(headings, 3, &Vec::from_iter(rows));
    text.lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
}

fn lateness(it: &Lateness) -> SummaryTable {
    let [median, p99, max, lost] =
        [it.median, it.p99, it.max, it.lost].map(|time| rounded(time).to_string());
    let [stalls, excused] = [it.stalls, it.excused_misses].map(|number| number.to_string());
    SummaryTable {
        title: "Real clock",
        headings: &["lateness", "median", "99th", "maximum", "stalls", "lost", "excused misses"],
        labels: 1,
        rows: vec![vec!["window start".into(), median, p99, max, stalls, lost, excused]],
    }
}

fn interrupts(it: &Lateness, run_time: Duration) -> SummaryTable {
    let share = 100.0 * it.taken.div_duration_f64(run_time.max(Duration::from_nanos(1)));
    let [lead, taken] = [it.lead, it.taken].map(|time| rounded(time).to_string());
    SummaryTable {
        title: "Interrupts",
        headings: &["timer", "lead", "taken from partitions", "of the run"],
        labels: 1,
        rows: vec![vec![it.timer.name().into(), lead, taken, format!("{share:.1}%")]],
    }
}

/// Lays a table out as text. Its first `labels` columns hold words, and the rest figures.
pub fn columns(headings: &[&str], labels: usize, rows: &[Vec<String>]) -> String {
    let mut lines: Vec<Vec<_>> = vec![headings.iter().map(|it| plain(it)).collect()];
    lines.extend(rows.iter().map(|row| row.iter().map(|it| plain(it)).collect()));
    let widths: Vec<_> = (0..headings.len())
        .map(|column| lines.iter().map(|row| row[column].width()).fold(0, usize::max))
        .collect();
    let mut text = String::new();
    for row in &lines {
        for (column, (cell, &width)) in row.iter().zip(&widths).enumerate() {
            text.push_str("  ");
            if column < labels {
                pad(&mut text, cell, width);
            } else {
                text.push_str(&format!("{cell:>width$}"));
            }
        }
        text.push('\n');
    }
    text
}
