//! Files, logbooks and memory blocks from each language. Every guest checks itself, and prints "done".

use super::{alone, events, lines, stores};
use crate::support::{repository, run, wasm653};

#[track_caller]
fn assert_done(guest: &str, keys: &str) {
    let (_folder, stores) = stores();
    assert_eq!(lines(&events(&alone(guest, &format!("{keys}\n{stores}")), 100)), ["done"]);
}

#[test]
fn the_services_work_from_c_and_cpp_with_ids_of_both_widths() {
    ["c_storage", "c_storage_32", "c_storage_cpp"].iter().for_each(|it| assert_done(it, ""));
}

#[test]
fn the_c_library_sees_the_same_volumes_and_nothing_else() {
    assert_done("c_posix_files", "");
}

#[test]
fn the_rust_sdk_and_std_fs_see_the_same_volumes() {
    assert_done("rust_storage", "");
}

#[test]
fn python_opens_files_and_calls_the_services() {
    let (_folder, stores) = stores();
    let config = alone("python_storage", &format!("memory = '64MiB'\n{stores}"));
    let fault =
        "MEMORY_VIOLATION: the memory block table has 100 bytes, and no room for 1 at offset 100";
    assert_eq!(lines(&events(&config, 100)), ["done", fault]);
}

#[test]
fn the_recorder_recovers_from_a_power_failure() {
    let [config, scenario] =
        ["recorder", "recorder-scenario"].map(|it| format!("configs/{it}.toml"));
    let ran =
        run(wasm653().current_dir(repository("")).args(["run", &config, "--scenario", &scenario]));
    assert_eq!(ran.status, Some(0), "{ran:?}");
}
