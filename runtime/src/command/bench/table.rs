//! Lays out the figures of `wasm653 bench` as text.

use super::figures::{BOUNDS, Distribution, Figures};
use crate::bench::WINDOW;

/// Formats a time to about three significant digits.
fn time(nanos: f64) -> String {
    let units = [(1e9, "s"), (1e6, "ms"), (1e3, "us")];
    let (scale, unit) = units.into_iter().find(|&(scale, _)| nanos >= scale).unwrap_or((1.0, "ns"));
    let number = nanos / scale;
    format!("{number:.*} {unit}", usize::from(number < 100.0) + usize::from(number < 10.0))
}

pub(super) fn table(figures: &Figures) -> String {
    let mut lines = Vec::new();
    let row = |what: &str, value: String, note: String| {
        format!("  {what:<44}{value:>10}   {note}").trim_end().to_owned()
    };
    let plain = |what: &str, name: &str| row(what, time(figures.workloads[name]), String::new());
    let beside = |what: &str, name: &str, other: &str, words: &str| {
        row(
            what,
            time(figures.workloads[name]),
            format!("{:.2} x {words}", figures.workloads[name] / figures.workloads[other]),
        )
    };
    let idle_window = figures.workloads["window_with_idle_loop"];
    lines.extend([
        "Virtual clock".to_owned(),
        plain("floor: two bare stores, preempted", "floor_preemption"),
        beside("  with 32 stores", "floor_preemption_32", "floor_preemption", "two"),
        beside("window switch", "window_switch", "floor_preemption", "the floor"),
        beside(
            "  with 32 partitions of 128 processes",
            "window_switch_32x128",
            "window_switch",
            "2 of 2",
        ),
        plain("floor: two bare stores, blocking call", "floor_blocking_call"),
        beside(
            "process switch, semaphore ping-pong",
            "process_switch",
            "floor_blocking_call",
            "the floor",
        ),
        beside(
            "  with 32 partitions of 128 processes",
            "process_switch_32x128",
            "process_switch",
            "2 of 2",
        ),
        plain("GET_TIME", "get_time"),
        plain("64-byte sampling write", "sampling_write"),
        plain("64-byte sampling read", "sampling_read"),
        row("one simulated hour of 4 partitions", time(figures.simulated_hour), String::new()),
        row(
            "  a window of theirs with an idle loop",
            time(idle_window),
            format!("{:.0} x real time", WINDOW.as_nanos() as f64 / idle_window),
        ),
        row("demo start to first window, warm cache", time(figures.demo_start), String::new()),
    ]);
    let kib = |bytes: u64| {
        row(
            "resident memory of an idle process",
            format!("{} KiB", bytes.div_ceil(1024)),
            String::new(),
        )
    };
    lines.extend(figures.idle_process_bytes.map(kib));
    lines.extend([
        "\nGuest computation".to_owned(),
        plain("plain wasmtime, no interruption", "compute_plain"),
        beside(
            "plain wasmtime with fuel",
            "compute_plain_fuel",
            "compute_plain",
            "no interruption",
        ),
        beside("virtual clock", "compute_virtual", "compute_plain_fuel", "fuel alone"),
        beside(
            "plain wasmtime with epochs",
            "compute_plain_epochs",
            "compute_plain",
            "no interruption",
        ),
        beside("real clock", "compute_real", "compute_plain_epochs", "epochs alone"),
        "\nSeveral cores on the virtual clock, for each core".to_owned(),
        beside("computation on 2 cores", "compute_2_cores", "compute_virtual", "one core"),
        beside("computation on 16 cores", "compute_16_cores", "compute_virtual", "one core"),
        beside("nothing but GET_TIME on 2 cores", "get_time_2_cores", "get_time", "one core"),
        beside(
            "nothing but sampling writes on 2 cores",
            "sampling_write_2_cores",
            "sampling_write",
            "one core",
        ),
        "\nTwo cores on the real clock".to_owned(),
        row(
            "computation, with both at work",
            time(figures.workloads["compute_real_2_cores"]),
            format!(
                "{:.2} x the work of one core",
                figures.workloads["compute_real"] / figures.workloads["compute_real_2_cores"]
            ),
        ),
        row(
            "median gap between guests",
            time(figures.real_clock_2_cores.gap.median as f64),
            format!(
                "{:.2} x one core",
                figures.real_clock_2_cores.gap.median as f64
                    / figures.real_clock.gap.median.max(1) as f64
            ),
        ),
        format!(
            "\n{:<46}{:>10}{:>10}{:>10}",
            "Real clock, two spinning partitions, 5 ms", "median", "p99", "max"
        ),
    ]);

    let sides: Vec<_> =
        [("wasm653", Some(&figures.real_clock)), ("SIGSTOP and SIGCONT", figures.sigstop.as_ref())]
            .into_iter()
            .filter_map(|(name, switches)| Some((name, switches?)))
            .collect();
    let spread = |what: String, it: &Distribution| {
        let [median, p99, max] = [it.median, it.p99, it.max].map(|nanos| time(nanos as f64));
        format!("  {what:<44}{median:>10}{p99:>10}{max:>10}")
    };
    lines.extend(
        sides.iter().map(|(name, it)| spread(format!("gap between guests, {name}"), &it.gap)),
    );
    lines.extend(
        sides
            .iter()
            .map(|(name, it)| spread(format!("window start lateness, {name}"), &it.lateness)),
    );

    let columns = |first: String, cells: Vec<String>| {
        format!("{first:<20}{}", cells.iter().map(|cell| format!("{cell:<32}")).collect::<String>())
            .trim_end()
            .to_owned()
    };
    lines.push(columns(
        "\nGap between guests  ".to_owned(),
        sides.iter().map(|(name, _)| name.to_string()).collect(),
    ));
    for bucket in 0..=BOUNDS.len() {
        let label = BOUNDS
            .get(bucket)
            .map_or("  longer".to_owned(), |&bound| format!("  below {}", time(bound as f64)));
        let bar = |gap: &Distribution| {
            let count = gap.histogram[bucket].count;
            format!("{count:>4} {}", "#".repeat((count * 24).div_ceil(gap.samples.max(1))))
        };
        lines.push(columns(label, sides.iter().map(|(_, it)| bar(&it.gap)).collect()));
    }
    lines.join("\n") + "\n"
}
