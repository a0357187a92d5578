//! Partitions in Rust: through the SDK, through stock wit-bindgen, and with neither.

mod faults;
mod preemption;

use std::collections::BTreeSet;

use wasm653::Config;

use super::{LOOPS, alone, builder, events, imports, lines};
use crate::support::built_guest;

/// A module of partitions that all run one image, for 10ms in every 20ms.
fn sharing(image: &[u8], partitions: &[(&str, &[&str])]) -> Config {
    let table = |(name, args): &(&str, &[&str])| {
        format!(
            "[[partition]]\nname = '{name}'\nimage = 'app.wasm'\nargs = {args:?}\n\
             period = '20ms'\nduration = '10ms'\n"
        )
    };
    let text: String = partitions.iter().map(table).collect();
    Config::from_toml(&text, |_| Ok(image.to_vec())).unwrap()
}

fn image(guest: &str) -> Vec<u8> {
    std::fs::read(built_guest(guest)).unwrap()
}

#[test]
fn every_service_gives_the_sdk_its_result() {
    let schedule = |name| {
        format!(
            "[[schedule]]\nname = '{name}'\nmajor_frame = '20ms'\n\
             windows = [{{ partition = 'guest', offset = '0ms', duration = '15ms' }}]\n"
        )
    };
    let (first, second) = (schedule("first"), schedule("second"));
    let more = format!("may_set_schedule = true\n{LOOPS}\nwhen_full = 'drop'\n{first}{second}");
    let mut module = builder(&alone("rust_services", &more)).build().unwrap();
    module.run_frames(10).unwrap();
    let expected = [
        "processes",
        "time",
        "sampling",
        "queuing",
        "buffers",
        "blackboards",
        "semaphores",
        "events",
        "mutexes",
        "APPLICATION_ERROR: through the handler",
        "through the handler",
        "health",
        "schedules",
    ];
    assert_eq!(lines(&module.take_events()), expected);
    assert_eq!(module.summary().partitions[0].mode, "IDLE");
}

/// The linker keeps only the imports that a guest's code calls.
#[test]
fn the_services_guest_calls_every_service_of_the_wit() {
    let imported: BTreeSet<String> = wasm653_apex_wit::interfaces()
        .iter()
        .flat_map(|it| {
            ["rust_services", "rust_storage"].map(|guest| imports(guest, &it.import_name()))
        })
        .flatten()
        .map(|name| name.trim_end_matches("-into").to_owned())
        .collect();
    let missing: Vec<&str> = wasm653_apex_wit::services()
        .map(|service| service.name.as_str())
        .filter(|name| !imported.contains(*name))
        .collect();
    assert!(missing.is_empty(), "no guest calls {missing:?}");
}

#[test]
fn two_periodic_processes_run_at_their_rates() {
    // Both are first released at 20ms, and the more urgent one runs first.
    assert_eq!(
        lines(&events(&alone("two_rates", ""), 12)),
        ["1 samples", "6 samples", "11 samples"]
    );
}

#[test]
fn a_partition_written_with_the_a653rs_macro_runs() {
    let ports = "
        [[partition.port]]
        name = 'requests'
        kind = 'queuing'
        direction = 'destination'
        max_message_size = 32
        max_messages = 4

        [[partition.port]]
        name = 'reply'
        kind = 'sampling'
        direction = 'source'
        max_message_size = 32";
    let mut module = builder(&alone("a653rs_macro", ports)).build().unwrap();
    for (request, reply) in [("gear", "GEAR"), ("flaps", "FLAPS")] {
        module.run_frames(1).unwrap();
        module.write_port("guest.requests", request.as_bytes()).unwrap();
        module.run_frames(1).unwrap();
        assert_eq!(module.read_port("guest.reply").unwrap().unwrap(), reply.as_bytes());
    }
}

#[test]
fn a_partition_for_a653rs_linux_runs_as_it_does_there() {
    // Its periodic process has a period of 0, and no higher a priority than one that never waits.
    let lines = lines(&events(&alone("a653rs_linux_beacon", LOOPS), 5));
    let flashes = [1, 2, 3].map(|count| format!("INFO flash {count} at {} ms", 20 * count));
    assert_eq!((&*lines[0], &lines[1..4]), ("INFO guest starts", &flashes[..]), "{lines:#?}");
    let is_panic =
        |it: &String| it.starts_with("APPLICATION_ERROR") && it.contains("the lamp is out");
    assert!(lines.iter().any(is_panic), "{lines:#?}");
}

#[test]
fn log_records_are_filtered_and_split_between_characters() {
    let mut lines = lines(&events(&alone("rust_log", ""), 1));
    lines.retain(|line| !line.starts_with("warning: "));
    // "ERROR x" leaves 121 of the 128 bytes, and each "é" takes two.
    let (head, tail) = (format!("ERROR x{}", "é".repeat(60)), "é".repeat(10));
    assert_eq!(lines, ["INFO gear down", "WARN two", "lines", &head, &tail]);
}

#[test]
fn stock_bindings_get_every_list_and_string() {
    let expected = [
        "sample",
        "sample",
        "sample",
        "queued",
        "displayed",
        "waited for",
        "APPLICATION_ERROR: raised",
        "raised",
        "writer",
    ];
    assert_eq!(lines(&events(&alone("stock_bindgen", LOOPS), 1)), expected);
}

#[test]
fn sending_receiving_and_logging_allocate_nothing_in_the_guest() {
    let lines = lines(&events(&alone("rust_no_alloc", LOOPS), 1));
    assert_eq!(lines, ["a box: 1", "INFO exchanged 16", "messages: 0"]);
}

#[test]
fn processes_share_globals_and_partitions_of_one_image_do_not() {
    let config = sharing(&image("rust_sharing"), &[("left", &["100"]), ("right", &["500"])]);
    let events = events(&config, 3);
    for (partition, start) in [("left", 100), ("right", 500)] {
        let mut own = events.clone();
        own.retain(|event| event.partition.as_deref() == Some(partition));
        let expected = [
            "main saw 7".to_owned(),
            format!("first saw {start}"),
            format!("second saw {}", start + 1),
            format!("first saw {}", start + 11),
            format!("second saw {}", start + 12),
        ];
        assert_eq!(lines(&own), expected);
    }
}
