//! Writes an imported module as TOML, laid out as a person would.

use std::fmt::{Display, Write};

use wasm653_internal_kernel::config::Response;
use wasm653_internal_kernel::layout::common_divisor;
use wasm653_internal_kernel::{Action, Duration, Enumeration, ErrorLevel, FileMode};

use super::model::{Module, Partition, PortIndex, Schedule, Shape, Timing};
use crate::input::quoted;
use crate::input::units::Size;

/// Keys and their values in TOML. A key with no value is not written.
type Entries = Vec<(String, Option<String>)>;

fn entries<const N: usize>(entries: [(&str, Option<String>); N]) -> Entries {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

fn text(value: impl Display) -> Option<String> {
    Some(quoted(&value.to_string()))
}

fn bare(value: impl Display) -> Option<String> {
    Some(value.to_string())
}

/// One core is the default.
fn several(cores: Option<u64>) -> Option<String> {
    cores.filter(|&it| it != 1).and_then(bare)
}

fn word(value: impl Enumeration) -> Option<String> {
    text(value.name().to_lowercase())
}

fn assignments(entries: Entries) -> Vec<String> {
    entries.into_iter().filter_map(|(key, value)| Some(format!("{key} = {}", value?))).collect()
}

fn inline(entries: Entries) -> String {
    format!("{{ {} }}", assignments(entries).join(", "))
}

fn rows(rows: Vec<String>) -> Option<String> {
    (!rows.is_empty()).then(|| format!("[\n  {},\n]", rows.join(",\n  ")))
}

/// Adds a table, unless it has nothing in it.
fn table(out: &mut String, header: &str, entries: Entries) {
    let lines = assignments(entries);
    if !lines.is_empty() {
        let _ = writeln!(out, "\n{header}\n{}", lines.join("\n"));
    }
}

pub(super) fn toml(module: &Module<'_>, notes: &[String]) -> String {
    let mut out =
        "# Imported from ARINC 653 XML. Put each partition's image beside this file.\n".to_owned();
    if !notes.is_empty() {
        out += "#\n# What was left out, changed or inferred, by line of the XML:\n";
        out.extend(notes.iter().map(|note| format!("#   {note}\n")));
    }
    table(
        &mut out,
        "[module]",
        entries([
            ("name", module.name.and_then(text)),
            ("cores", several(module.cores)),
            ("tick", tick(module).and_then(text)),
        ]),
    );
    let health =
        module.health.iter().map(|(code, &action)| (code.name().to_lowercase(), word(action)));
    table(&mut out, "[module.health]", health.collect());
    module.partitions.iter().for_each(|it| partition(&mut out, it));
    module.schedules.iter().for_each(|it| schedule(&mut out, it, &module.partitions));
    for channel in &module.channels {
        let end = |port: &PortIndex| {
            quoted(&format!("{}.{}", module.partitions[port.0].name, module.port(*port).name))
        };
        let destinations: Vec<String> = channel.destinations.iter().map(end).collect();
        let name = entries([("name", channel.name.and_then(text))]);
        let ends = entries([
            ("source", bare(end(&channel.source))),
            ("destinations", bare(format!("[{}]", destinations.join(", ")))),
        ]);
        table(&mut out, "[[channel]]", [name, shape(channel.shape), ends].concat());
    }
    for block in &module.memory_blocks {
        let right = |(&index, &mode): (&usize, &FileMode)| {
            (quoted(&module.partitions[index].name), word(mode))
        };
        let all = entries([
            ("name", text(block.name)),
            ("size", text(Size(block.size))),
            ("access", bare(inline(block.access.iter().map(right).collect()))),
        ]);
        table(&mut out, "[[memory_block]]", all);
    }
    out
}

/// The largest tick that divides every time.
fn tick(module: &Module<'_>) -> Option<Duration> {
    let terms = module.schedules.iter().flat_map(|it| it.terms.values().map(|it| it.timing));
    let timings = module.partitions.iter().map(|it| it.timing).chain(terms);
    let windows = module.schedules.iter().flat_map(|it| &it.slots).map(|it| it.window);
    let times = (timings.flat_map(|it| [it.period, it.duration]).flatten())
        .chain(windows.flat_map(|it| [it.offset, it.duration]))
        .chain(module.schedules.iter().map(|it| it.major_frame));
    Some(times.fold(Duration::ZERO, common_divisor)).filter(|&it| it > Duration::ZERO)
}

fn timing(timing: Timing) -> Entries {
    entries([
        ("period", timing.period.and_then(text)),
        ("duration", timing.duration.and_then(text)),
    ])
}

fn shape(Shape { size, count }: Shape) -> Entries {
    entries([
        ("kind", text(if count.is_some() { "queuing" } else { "sampling" })),
        ("max_message_size", bare(size)),
        ("max_messages", count.and_then(bare)),
    ])
}

fn partition(out: &mut String, partition: &Partition<'_>) {
    let head = entries([
        ("name", text(&partition.name)),
        ("id", partition.id.and_then(bare)),
        ("image", text(format!("{}.wasm", partition.name))),
        ("cores", several(partition.cores)),
        ("memory", partition.memory.map(Size).and_then(text)),
        ("may_set_schedule", partition.may_set_schedule.then(|| true.to_string())),
    ]);
    table(out, "[[partition]]", [head, timing(partition.timing)].concat());
    let health = partition.health.iter().map(|(code, &Response { level, action })| {
        let is_implied =
            level == ErrorLevel::Process || matches!(action, Action::Shutdown | Action::Reset);
        let response = match is_implied {
            true => word(action),
            false => bare(inline(entries([("level", word(level)), ("action", word(action))]))),
        };
        (code.name().to_lowercase(), response)
    });
    table(out, "[partition.health]", health.collect());
    let limits = partition.limits.iter().map(|&(key, most)| (key.to_owned(), bare(most)));
    table(out, "[partition.limits]", limits.collect());
    let smaller = partition.smaller_ports.then(|| true.to_string());
    table(out, "[partition.accept]", entries([("smaller_ports", smaller)]));
    for port in partition.ports.iter().filter(|it| !it.connected) {
        let head = entries([("name", text(port.name)), ("direction", word(port.direction))]);
        table(out, "[[partition.port]]", [head, shape(port.shape)].concat());
    }
    for logbook in &partition.logbooks {
        let all = entries([
            ("name", text(logbook.name)),
            ("max_message_size", bare(logbook.max_message_size)),
            ("max_logged_messages", bare(logbook.max_logged_messages)),
            ("max_in_progress_messages", bare(logbook.max_in_progress_messages)),
        ]);
        table(out, "[[partition.logbook]]", all);
    }
}

fn schedule(out: &mut String, schedule: &Schedule<'_>, partitions: &[Partition<'_>]) {
    let windows = schedule.slots.iter().map(|slot| {
        inline(entries([
            ("partition", text(&partitions[slot.window.partition.0].name)),
            ("offset", text(slot.window.offset)),
            ("duration", text(slot.window.duration)),
            ("periodic_start", slot.periodic_start.and_then(bare)),
            ("cores", (!matches!(slot.cores[..], [] | [0])).then(|| format!("{:?}", slot.cores))),
        ]))
    });
    let terms = schedule.terms.iter().filter_map(|(&index, terms)| {
        let (usual, Timing { period, duration }) = (partitions[index].timing, terms.timing);
        let own = Timing {
            period: period.filter(|_| period != usual.period),
            duration: duration.filter(|_| duration != usual.duration),
        };
        let rest = entries([
            (
                "change_action",
                terms.change_action.filter(|&it| it != Action::Ignore).and_then(word),
            ),
            ("may_set_schedule", terms.may_set_schedule.then(|| true.to_string())),
        ]);
        let all =
            [entries([("partition", text(&partitions[index].name))]), timing(own), rest].concat();
        all[1..].iter().any(|it| it.1.is_some()).then(|| inline(all))
    });
    let all = entries([
        ("name", schedule.name.and_then(text)),
        ("id", schedule.id.and_then(bare)),
        ("major_frame", text(schedule.major_frame)),
        ("windows", rows(windows.collect()).or(bare("[]"))),
        ("partitions", rows(terms.collect())),
    ]);
    table(out, "[[schedule]]", all);
}
