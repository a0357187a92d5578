//! Files, logbooks and memory blocks from each language. Every guest checks itself, and prints "done".

use std::fs;
use std::process::Command;

use wasm653::Config;

use super::new::{new, path};
use super::{alone, events, lines, stores};
use crate::support::{builder, repository, run, wasm653};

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
fn the_services_work_from_zig() {
    assert_done("zig_storage", "");
}

#[test]
fn the_services_work_from_assemblyscript() {
    assert_done("assemblyscript_storage", "");
}

#[test]
fn the_go_bindings_and_package_os_see_the_same_volumes() {
    assert_done("go_storage", "");
}

#[test]
fn the_services_work_from_javascript() {
    let project = tempfile::tempdir().unwrap();
    assert_eq!(new(project.path(), ".", "javascript").status, Some(0));
    let source = repository("runtime/tests/guests/javascript/storage.js");
    fs::copy(source, project.path().join("app.js")).unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-ec", "npm install --prefer-offline --no-audit; npm run build"]);
    let ran = run(shell.current_dir(&project).env("PATH", path()));
    assert_eq!(ran.status, Some(0), "{ran:#?}");

    let (_folder, stores) = stores();
    let text = format!(
        "[[partition]]\nname = 'guest'\nimage = {:?}\nmemory = '64MiB'\n\
         period = '20ms'\nduration = '15ms'\n{stores}",
        project.path().join("app.wasm")
    );
    // No two builds have the same bytes, so the compile cache would only grow.
    let config = Config::from_toml(&text, |path| fs::read(path)).unwrap();
    let mut module = builder(&config).cache(None).build().unwrap();
    module.run_frames(100).unwrap();
    assert_eq!(lines(&module.take_events()), ["done"]);
}

#[test]
fn each_of_those_guests_calls_every_service() {
    let plain = |text: &str| text.to_lowercase().replace(['-', '_'], "");
    let interfaces = wasm653_apex_wit::interfaces().iter().filter(|it| it.has_own_header());
    let services = Vec::from_iter(interfaces.flat_map(|it| &it.functions));
    assert_eq!(services.len(), 28);
    for (language, extension) in [
        ("zig", "zig"),
        ("assemblyscript", "ts"),
        ("go", "go"),
        ("javascript", "js"),
        ("python", "py"),
    ] {
        let source = repository(&format!("runtime/tests/guests/{language}/storage.{extension}"));
        let source = plain(&fs::read_to_string(source).unwrap());
        for service in &services {
            let call = format!(".{}(", plain(&service.name));
            assert!(source.contains(&call), "{language} does not call {}", service.name);
        }
    }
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
