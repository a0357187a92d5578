//! Configurations as users bring them, and what `check` shows of them.

use std::fs;

use wasm653_internal_config::Description;

use crate::marked::{assert_refused, edited};

pub const FLIGHT: &str = r#"[module]
name = "flight"

[[partition]]
name = "sensors"
image = "sensors.wasm"
memory = "4MiB"
period = "20ms"
duration = "5ms"
health = { memory_violation = "cold_start" }

[[partition]]
name = "control"
image = "control.wasm"
period = "40ms"
duration = "10ms"

[[schedule]]
name = "cruise"
major_frame = "40ms"
windows = [
  { partition = "sensors", offset = "0ms", duration = "5ms" },
  { partition = "control", offset = "5ms", duration = "10ms" },
  { partition = "sensors", offset = "20ms", duration = "5ms" },
]

[[channel]]
kind = "sampling"
max_message_size = 64
source = "sensors.air_data"
destinations = ["control.air_data"]
"#;

/// Reads a configuration whose images do not matter.
pub fn read(text: &str) -> anyhow::Result<Description> {
    Description::from_toml(text, |_| Ok(Vec::new()))
}

/// What `check` prints, with one space between words.
pub fn shown(text: &str) -> String {
    let shown = read(text).unwrap().to_string();
    shown.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
}

#[track_caller]
pub fn assert_shows(text: &str, parts: &[&str]) {
    let shown = shown(text);
    parts.iter().for_each(|part| assert!(shown.contains(part), "{part:?} is not in:\n{shown}"));
}

/// Partitions `p0`, `p1` and so on, with these periods and durations.
pub fn partitions(times: &[(&str, &str)]) -> String {
    let partition = |(index, (period, duration))| {
        format!(
            "[[partition]]\nname = 'p{index}'\nimage = 'p.wasm'\nperiod = '{period}'\nduration = '{duration}'\n"
        )
    };
    times.iter().copied().enumerate().map(partition).collect()
}

#[test]
fn check_shows_the_schedule_the_memory_map_and_the_channels() {
    let expected = "\
module flight: tick 5ms, cpu 200MHz

schedule cruise (id 1, initial): major frame 40ms
  offset  duration  partition
  0ms     5ms       sensors    periodic start
  5ms     10ms      control    periodic start
  15ms    5ms       (idle)
  20ms    5ms       sensors    periodic start
  25ms    15ms      (idle)

  partition  period  duration  share
  sensors    20ms    5ms       25.0%
  control    40ms    10ms      25.0%

memory
  addresses               partition  id  budget  ports  image
  0x00000000..0x00400000  sensors    1   4MiB    80B    sensors.wasm
  0x00400000..0x01400000  control    2   16MiB   80B    control.wasm

channels
  name              kind      messages  route
  sensors.air_data  sampling  64B       sensors.air_data -> control.air_data
";
    let config = read(FLIGHT).unwrap();
    assert_eq!(config.to_string(), expected);
    assert_eq!(config.name, "flight");
}

#[test]
fn every_spelling_of_a_value_means_the_same() {
    let times =
        ["20 ms", "0.02s", ".020 S", "20000us", "20000µs", "20_000μs", "2e7ns", " 20\u{a0}ms "];
    let sizes = ["'4 MiB'", "4194304", "'4194304'", "0x400000", "'4096kib'", "4194305"];
    let edits = (times.iter().map(|it| ("\"20ms\"", format!("'{it}'"))))
        .chain(sizes.iter().map(|it| ("\"4MiB\"", it.to_string())))
        .chain([(
            "memory_violation = \"cold_start\"",
            "MEMORY_VIOLATION = 'COLD_START'".to_owned(),
        )])
        .chain([("\"sampling\"", "'Sampling'".to_owned())]);
    for (old, new) in edits {
        assert_eq!(shown(&edited(FLIGHT, old, &new)), shown(FLIGHT), "{new}");
    }
}

#[test]
fn encodings_line_ends_and_odd_folders_change_nothing() {
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path().join("vol d'été");
    fs::create_dir(&folder).unwrap();
    let text = FLIGHT.replace("sensors.wasm", "capteurs à air.wasm");
    for image in ["capteurs à air.wasm", "control.wasm"] {
        fs::write(folder.join(image), "").unwrap();
    }
    let marked = format!("\u{feff}{text}");
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    for bytes in [
        marked.clone().into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
    ] {
        fs::write(folder.join("a.toml"), bytes).unwrap();
        let config = Description::load(&folder.join("a.toml")).unwrap();
        assert_eq!(config.to_string(), read(&text).unwrap().to_string());
    }
}

/// Loads a file that was saved in Latin-1, or in Windows-1252 with its own characters as C1 codes.
fn load_latin(text: &str) -> anyhow::Result<Description> {
    let folder = tempfile::tempdir().unwrap();
    for image in ["sensors.wasm", "control.wasm"] {
        fs::write(folder.path().join(image), "").unwrap();
    }
    let path = folder.path().join("a.toml");
    fs::write(&path, text.chars().map(|it| it as u8).collect::<Vec<_>>()).unwrap();
    Description::load(&path)
}

#[test]
fn bytes_in_a_comment_do_not_matter() {
    let commented = FLIGHT.replace('\n', " # 20 °C, l'été \u{96} \u{93}ça\u{94} é\n");
    for text in [format!("#é\n{commented}#é"), commented.replace('\n', "\r")] {
        let loaded = load_latin(&text).unwrap();
        assert_eq!(loaded.to_string(), read(FLIGHT).unwrap().to_string());
    }
}

#[test]
fn bytes_in_a_value_or_a_key_are_refused_even_after_a_hash() {
    for new in
        ["'a # »é'", "\"a\\\" # »é\"", "'''\n# »é'''", "\"\"\"\n#»é\"\"\"", "'a' # é\n»é = 1"]
    {
        let text = edited(FLIGHT, "\"flight\"", new);
        assert_refused(&text, &["not UTF-8", "save the file as UTF-8"], load_latin);
    }
}

#[test]
fn files_that_cannot_be_used_are_named_with_the_reason() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let load = |bytes: &[u8]| {
        fs::write(path("a.toml"), bytes).unwrap();
        Description::load(&path("a.toml"))
    };
    let sparse = |name, size| fs::File::create(path(name)).unwrap().set_len(size).unwrap();
    fs::write(path("sensors.wasm"), "").unwrap();
    fs::create_dir(path("folder.wasm")).unwrap();
    sparse("huge.wasm", (256 << 20) + 1);
    for (image, words) in [
        ("sensor.wasm", ["sensor.wasm does not exist", "did you mean \"sensors.wasm\"?"]),
        ("folder.wasm", ["folder.wasm", "not a regular file"]),
        ("huge.wasm", ["huge.wasm", "limit of 256MiB"]),
    ] {
        let text = edited(FLIGHT, "\"sensors.wasm\"", &format!("»'{image}'"));
        assert_refused(&text, &words, |text| load(text.as_bytes()));
    }

    sparse("huge.toml", (16 << 20) + 1);
    for (result, words) in [
        (load(b"[module]\nname = '\xe9t\xe9'"), "a.toml:2:9: the text is not UTF-8"),
        (load(b"\0asm\x01\0\0\0"), "a.toml is a wasm image"),
        (load(b"<?xml version='1.0'?>"), "wasm653 import"),
        (Description::load(&path("huge.toml")), "limit of 16MiB"),
        (Description::load(&path("absent.toml")), "absent.toml: No such file"),
    ] {
        let error = format!("{:#}", result.unwrap_err());
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn an_order_gives_the_papers_offsets() {
    let text = partitions(&[("20ms", "5ms"), ("40ms", "10ms"), ("40ms", "3ms")]);
    assert_shows(
        &format!("{text}[[schedule]]\norder = ['p0', 'p1', 'p0', 'p2']"),
        &["major frame 40ms", "\n5ms 10ms p1 ", "\n20ms 5ms p0 ", "\n25ms 3ms p2 "],
    );
}

#[test]
fn with_no_schedule_the_shortest_period_goes_first_and_splits_the_others() {
    let windows = "0ms 4ms p1 periodic start\n4ms 6ms p0 periodic start\n\
                   10ms 4ms p1 periodic start\n14ms 3ms p0\n17ms 3ms (idle)\n";
    assert_shows(&partitions(&[("20ms", "9ms"), ("10ms", "4ms")]), &["tick 1ms", windows]);
}

#[test]
fn a_marked_periodic_start_replaces_the_default_in_its_period() {
    let text = edited(
        FLIGHT,
        "\n]",
        "\n{ partition = 'sensors', offset = '15ms', duration = '1ms', periodic_start = true }]",
    );
    assert_shows(
        &text,
        &["0ms 5ms sensors\n", "15ms 1ms sensors periodic", "20ms 5ms sensors periodic"],
    );
}

#[test]
fn a_schedule_may_change_a_partitions_terms_or_leave_it_out() {
    let landing = "[[schedule]]\nname = 'landing'\nid = 7\nmajor_frame = '10ms'\n\
        windows = [{ partition = 'control', offset = '2ms', duration = '8ms' }]\n\
        partitions = [{ partition = 'control', period = '10ms', duration = '8ms', \
        change_action = 'warm_start', may_set_schedule = true }]";
    let rows = "sensors 20ms 5ms 0.0% no window\n\
                control 10ms 8ms 80.0% may set the schedule, WARM_START on a switch to it\n";
    assert_shows(
        &format!("{FLIGHT}{landing}"),
        &["landing (id 7)", "control 40ms 10ms 25.0%\n", rows],
    );
}

#[test]
fn listed_windows_stand_in_for_a_period_and_a_duration() {
    let text = edited(FLIGHT, "period = \"20ms\"\nduration = \"5ms\"\n", "");
    assert_shows(&text, &["sensors 40ms 10ms 25.0%"]);
}

#[test]
fn ends_may_be_udp_addresses_odd_names_or_missing() {
    let text = format!(
        "{FLIGHT}
        [[channel]]
        kind = 'queuing'
        max_message_size = 65507
        max_messages = 2
        when_full = 'drop'
        source = 'udp://:5000'
        destinations = ['control.rig 1.in']
        [[channel]]
        name = 'out'
        kind = 'sampling'
        max_message_size = 1
        source = 'control.out'
        destinations = ['UDP://localhost:5001', 'sensors.in', 'udp://[::1]:5002']
        [[partition]]
        name = 'control.spare'
        image = 'p.wasm'
        duration = '0ms'
        port = [
          {{ name = 'x', kind = 'sampling', direction = 'source', max_message_size = 1 }},
          {{ name = 'x', kind = 'queuing', direction = 'destination', max_message_size = 1, max_messages = 1 }},
        ]"
    );
    assert_shows(
        &text,
        &[
            "2 x 65507B, drop udp://127.0.0.1:5000 -> control.rig 1.in\n",
            "out sampling 1B control.out -> sensors.in, udp://127.0.0.1:5001, udp://[::1]:5002\n",
            "control.spare.x sampling 1B control.spare.x -> (none)\n",
            "control.spare.x (queuing) queuing 1 x 1B, hold (none) -> control.spare.x\n",
        ],
    );
}

#[test]
fn a_module_at_the_limits_is_read() {
    // 255 partitions with 256 windows each, and one with a single window.
    let mut times = vec![("256ms", "1ms"); 255];
    times.push(("65536ms", "1ms"));
    assert_eq!(shown(&partitions(&times)).matches("periodic start").count(), 255 * 256 + 1);
}

#[test]
fn no_edit_of_a_file_makes_the_reader_panic() {
    let mut random = fastrand::Rng::with_seed(653);
    let values = [
        "0",
        "-1",
        "'0ms'",
        "'1ns'",
        "'24h'",
        "'1e99s'",
        "'9223372036854775807ns'",
        "'é'",
        "''",
        "[]",
        "{}",
        "[[]]",
        "1e308",
        "nan",
        "true",
        "0xffffffffffffffffffffffffffffffffff",
        "'udp://'",
        "'.'",
    ];
    let pieces: Vec<&str> = FLIGHT.split('"').collect();
    for _ in 0..3000 {
        let piece = |(index, piece): (usize, &&str)| match index % 2 {
            0 => piece.to_string(),
            _ if random.u8(..12) == 0 => random.choice(values).unwrap().to_owned(),
            _ => format!("\"{piece}\""),
        };
        let text: String = pieces.iter().enumerate().map(piece).collect();
        let outcome = read(&text).map_or_else(|it| it.to_string(), |it| it.to_string());
        assert!(outcome.starts_with("module ") || outcome.contains("\nhelp: "), "{outcome}");
    }
}
