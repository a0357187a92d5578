//! Modules with several cores: their windows, their mistakes, and what `check` shows of them.

use crate::configuration::{assert_shows, partitions, read};
use crate::marked::mistakes;

const DUAL: &str = r#"[module]
cores = 2

[[partition]]
name = "control"
image = "control.wasm"
cores = 2 # of the partition

[[partition]]
name = "sensors"
image = "sensors.wasm"

[[partition]]
name = "display"
image = "display.wasm"

[[schedule]]
major_frame = "20ms"
windows = [
  { partition = "control", offset = "0ms", duration = "10ms", cores = [1, 0] },
  { partition = "sensors", offset = "10ms", duration = "10ms" },
  { partition = "display", offset = "12ms", duration = "8ms", cores = [1] },
]
"#;

const DISPLAY: &str =
    r#"{ partition = "display", offset = "12ms", duration = "8ms", cores = [1] }"#;

#[test]
fn check_shows_the_windows_of_each_core() {
    let head = "offset duration partition";
    assert_shows(
        DUAL,
        &[
            "cpu 200MHz, 2 cores\n",
            &format!(
                "core 0\n{head}\n0ms 10ms control (its core 1) periodic start\n\
                 10ms 10ms sensors periodic start\n"
            ),
            &format!(
                "core 1\n{head}\n0ms 10ms control (its core 0) periodic start\n\
                 10ms 2ms (idle)\n12ms 8ms display periodic start\n"
            ),
        ],
    );
}

mistakes! { DUAL, read;
    a_module_has_at_most_16_cores: "cores = 2" => "cores = »17", "16";
    a_partition_has_no_more_cores_than_the_module: "2 # of" => "»3 #", "asks for 3 cores, but the module has 2";
    a_window_names_cores_that_exist: "[1, 0]" => "[1, »2]", "no core 2", "cores 0 to 1";
    a_window_names_a_core_once: "[1, 0]" => "[1, »1]", "core 1 is listed twice";
    a_window_has_all_the_cores_of_its_partition: "[1, 0]" => "»[1]", "lists 1 of the cores", "has 2";
    a_clash_names_its_core: DISPLAY => "»{ partition = 'display', offset = '9ms', duration = '1ms', cores = [1] }",
        "on core 1, the window of \"display\" from 9ms to 10ms overlaps that of \"control\"";
    a_partition_has_one_window_at_a_time: DISPLAY => "»{ partition = 'sensors', offset = '12ms', duration = '1ms', cores = [1] }",
        "overlaps that of \"sensors\"", "several `cores` in one window";
}

/// Each laid-out window of these partitions on two cores, as `partition offset duration cores`.
fn laid_out(partitions: &str) -> anyhow::Result<Vec<String>> {
    let description = read(&format!("[module]\ncores = 2\n{partitions}"))?;
    let windows = description.kernel.schedules[0].windows.iter().map(|it| {
        let cores = Vec::from_iter(it.cores.iter().map(|core| core.0));
        format!("p{} {} {} {cores:?}", it.partition.0, it.offset, it.duration)
    });
    Ok(windows.collect())
}

#[test]
fn laid_out_partitions_are_spread_over_the_cores_and_stay_there() {
    let text = partitions(&[("10ms", "6ms"), ("20ms", "12ms"), ("20ms", "4ms")]) + "cores = 2";
    let expected = ["p0 0ms 6ms [0]", "p1 0ms 12ms [1]", "p0 10ms 6ms [0]", "p2 16ms 4ms [0, 1]"];
    assert_eq!(laid_out(&text).unwrap(), expected);
}

#[test]
fn a_partition_moves_between_cores_if_nothing_else_fits() {
    let expected = ["p0 0ms 6ms [0]", "p1 0ms 4ms [1]", "p2 4ms 6ms [1]", "p1 6ms 2ms [0]"];
    let windows = laid_out(&partitions(&[("10ms", "6ms"); 3])).unwrap();
    assert_eq!(windows, expected);
}

#[test]
fn what_cannot_be_laid_out_says_why() {
    let error = |text: String| laid_out(&text).unwrap_err().to_string();
    let overloaded = error(partitions(&[("10ms", "7ms"); 3]));
    assert!(
        overloaded.contains("need 21ms in every 10ms, which is more than 2 cores"),
        "{overloaded}"
    );
    let crossed = error(partitions(&[("10ms", "7ms"), ("10ms", "4ms")]) + "cores = 2");
    assert!(crossed.contains("no way was found") && crossed.contains("on 2 cores"), "{crossed}");
}
