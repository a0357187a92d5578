//! The page of `--report`, in headless Chromium.

use serde_json::json;

use super::*;

/// Opens the project's report, runs `probe` in it with the functions of `probe.js`, and gives
/// what that returns.
fn browse(project: &Project, probe: &str) -> Value {
    let driver = include_str!("../../../src/output/report/probe.js");
    let script = format!("<script type=module>{driver}\nprobe(() => {{ {probe} }});</script>");
    project.write("probed.html", &(project.read("r.html") + &script));
    let mut chromium = Command::new("chromium");
    chromium.args(["--headless", "--no-sandbox", "--disable-gpu", "--window-size=1280,900"]);
    chromium.args(["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]);
    chromium.arg(format!("--user-data-dir={}", project.path("profile").display()));
    chromium.arg("--dump-dom").arg(project.path("probed.html"));
    let ran = Ran::from(chromium.output().expect("`cargo xtask test` installs chromium"));
    let answer = ran.stdout.split_once("<body>").and_then(|it| it.1.split_once("</body>"));
    let answer: Value = serde_json::from_str(answer.expect(&ran.stderr).0).unwrap();
    assert_eq!(answer["errors"], json!([]));
    answer["result"].clone()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

#[test]
fn the_page_opens_at_the_first_miss_and_explains_it() {
    let project = Project::tutorial("late.toml");
    project.run("--frames 10 --report r.html");
    let seen = browse(
        &project,
        r##"const opening = { verdict: read("#verdict"), range: read("#range"), detail: read(".detail") };
        const tips = [21, 23, 27, 34].map((ms) => hover("control.autopilot", (ms - 16) / 30));
        const green = isDrawn("running");
        click(".incident:nth-child(3) button");
        const third = read("#range");
        click("#zoom-in");
        const closer = read("#range");
        click("#zoom-all");
        return { ...opening, tips, green, ranges: [third, closer, read("#range")], tables: read("#tables") };"##,
    );
    assert_eq!(seen["verdict"], "3 missed deadlines, 0 faults");
    assert_eq!(seen["range"], "16ms to 46ms");
    assert_has(text(&seen["detail"]), "6ms outside the window");
    assert_has(text(&seen["detail"]), "ms preempted by gyro");
    for (index, word) in ["ready", "running", "ready", "DEADLINE_MISSED"].iter().enumerate() {
        assert_has(text(&seen["tips"][index]), word);
    }
    assert_eq!(seen["green"], true);
    assert_eq!(seen["ranges"], json!(["136ms to 166ms", "143.5ms to 158.5ms", "0ms to 200ms"]));
    assert_has(text(&seen["tables"]), "control.autopilot\t9\t15.0");
}

#[test]
fn with_a_profile_the_page_shows_the_functions_of_each_process_and_of_a_miss() {
    let project = Project::guest("c_profiled");
    project.run("--frames 5 --report r.html --profile p.folded");
    let seen = browse(
        &project,
        r##"const first = read(".functions:nth-child(2)");
        click(".functions:nth-child(2) .more");
        return { detail: read(".detail"), first, all: read(".functions:nth-child(2)") };"##,
    );
    assert_has(text(&seen["detail"]), "ms in calibrate of gyro");
    let rows: Vec<_> =
        text(&seen["first"]).lines().filter_map(|it| it.split('\t').next()).collect();
    assert_eq!(rows[..2], ["a.nav", "spin"]);
    assert!(!rows.contains(&"filter"));
    assert_has(text(&seen["all"]), "filter");

    project.run("--frames 5 --report r.html");
    assert_eq!(browse(&project, r##"return document.querySelector("#profile").hidden;"##), true);
}

#[test]
fn windows_and_running_processes_show_their_core() {
    let project = super::cores::dual();
    project.run("--duration 24ms --report r.html");
    let seen = browse(
        &project,
        r##"click("#zoom-all");
        return [hover("a", 0.1), hover("a.nav", 0.92), read("#tables")];"##,
    );
    assert_has(text(&seen[0]), "window on core 1");
    assert_has(text(&seen[1]), "running on core 1");
    assert_has(text(&seen[2]), "in windows");
}

#[test]
fn hostile_names_and_text_stay_text() {
    let project = Project::new(&[partition(HOSTILE_NAME, HOSTILE, &format!("{SAY} {TRAP}"))]);
    project.write("m.toml", &project.read("m.toml").replace("rig", "<img src=y>"));
    project.run("--frames 3 --report r.html");
    let seen = browse(
        &project,
        r##"return { title: document.title, images: document.images.length,
            parts: [read("#incident-list"), read("#tables"), read("#output")] };"##,
    );
    assert_eq!(seen["title"], "<img src=y> · wasm653 report");
    assert_eq!(seen["images"], 0);
    for part in seen["parts"].as_array().unwrap() {
        assert_has(text(part), r"a.\u{1b}[H\n\u{202e}</script><img src=x>");
    }
    assert_has(text(&seen["parts"][2]), "</script><!--<img src=x onerror=document.title=1>");
}

#[test]
fn a_long_run_keeps_100_000_events_and_a_late_fault_and_says_what_it_left_out() {
    // The process traps at its 50,000th release, which is at 1000s.
    let project = Project::new(&[
        partition("p", "", ""),
        partition(
            "p",
            "",
            &format!(
                "(i32.store (i32.const 16) (i32.add (i32.load (i32.const 16)) (i32.const 1)))
                 (if (i32.eq (i32.load (i32.const 16)) (i32.const 50000)) (then {TRAP}))"
            ),
        ),
    ]);
    project.run("--duration 1200s --report r.html");
    assert!(project.read("r.html").len() < 40 << 20);
    let seen = browse(
        &project,
        r##"const opening = { notice: read("#left-out"), chosen: read(".chosen"), tip: hover("b.p", 0.3) };
        click("#zoom-all");
        const shapes = [];
        for (let step = 0; step < 24; step++) shapes.push(countShapes(() => click("#zoom-in")));
        const kept = JSON.parse(document.querySelector("#data").textContent).events.length;
        return { ...opening, kept, shapes: Math.max(...shapes, countShapes(() => click("#zoom-all"))) };"##,
    );
    assert!(seen["kept"].as_u64().unwrap() > 100_000);
    assert_has(text(&seen["notice"]), "This page leaves out ");
    assert_has(text(&seen["notice"]), "in 2 grey stretches");
    assert_has(text(&seen["chosen"]), "MEMORY_VIOLATION");
    assert_has(text(&seen["tip"]), "waiting on release point");
    // This is what keeps it fluid: a picture takes a few shapes for each pixel of its width.
    assert!(seen["shapes"].as_u64().unwrap() < 5 * 1280, "{}", seen["shapes"]);
}
