//! `--coverage` and `--profraw`, against programs whose counts are known.

use std::collections::BTreeMap;

use super::*;

/// A life of `counted.c` lasts four frames, and this lets it have two.
const RESTARTS: &str = "health.numeric_error = 'cold_start'\n";
const TWO_LIVES: &str = "--frames 8";

/// The records of each source file in an lcov file.
fn files(project: &Project) -> BTreeMap<String, Vec<String>> {
    let record = |text: &str| {
        let mut lines = text.lines().skip_while(|it| !it.starts_with("SF:")).map(String::from);
        Some((lines.next()?[3..].to_owned(), lines.collect()))
    };
    project.read("c.info").split("end_of_record").filter_map(record).collect()
}

fn records(project: &Project, file: &str) -> Vec<String> {
    files(project).into_iter().find(|(path, _)| path.ends_with(file)).unwrap().1
}

/// What follows `key` in each record that begins with it.
fn values<'a>(records: &'a [String], key: &str) -> Vec<&'a str> {
    records.iter().filter_map(|it| it.strip_prefix(key)).collect()
}

/// Checks the records of a source against its comments, and says how many lines have one.
fn assert_lines(records: &[String], source: &str, lives: u64) -> usize {
    let mut checked = 0;
    for (line, number) in source.lines().zip(1..) {
        let Some((_, comment)) = line.split_once("/* runs ") else { continue };
        let comment = comment.trim_end_matches(" */");
        let (runs, branches) = comment.split_once(", ways ").unwrap_or((comment, ""));
        let count = |text: &str| text.parse::<u64>().unwrap() * lives;
        assert_eq!(values(records, &format!("DA:{number},")), [count(runs).to_string()], "{line}");
        for (branch, place) in branches.split_whitespace().zip(0..) {
            let found = values(records, &format!("BRDA:{number},{place},"));
            let mut found: Vec<u64> = found.iter().map(|it| it[2..].parse().unwrap()).collect();
            found.sort();
            assert_eq!(found, Vec::from_iter(branch.split('/').map(count)), "{line}");
        }
        checked += 1;
    }
    checked
}

/// Checks the counts of `counted.c`, for so many lives of it.
fn assert_counts(project: &Project, lives: u64) {
    let records = records(project, "counted.c");
    assert!(assert_lines(&records, &inspected_source("counted.c"), lives) > 20);
    let calls = [
        ("never_called", 0),
        ("never_reached", 0),
        ("classify", 60),
        ("work", 6),
        ("first", 1),
        ("main", 1),
    ];
    for (function, count) in calls {
        assert!(
            records.contains(&format!("FNDA:{},{function}", count * lives)),
            "{function}: {records:?}"
        );
    }
}

#[test]
fn counts_are_exact_across_processes_traps_and_restarts() {
    let project = Project::guest("c_counted").with(RESTARTS);
    project.assert_undisturbed_by(TWO_LIVES, "--coverage c.info");
    assert_counts(&project, 2);

    let switch =
        inspected_source("counted.c").lines().position(|it| it.contains("switch")).unwrap() + 1;
    let records = records(&project, "counted.c");
    let cases = values(&records, &format!("BRDA:{switch},"));
    let mut cases: Vec<_> = cases.iter().filter_map(|it| it.rsplit(',').next()).collect();
    cases.sort();
    assert_eq!(cases, ["24", "24", "36", "36"]);
}

#[test]
fn the_libraries_are_left_out_and_genhtml_reads_the_rest() {
    let project = Project::guest("c_counted").with(RESTARTS);
    let ran = project.run("--frames 8 --coverage c.info");
    assert!(!ran.stderr.contains("--coverage"), "{}", ran.stderr);
    let folder = repository("runtime/tests/guests/c/inspected");
    let names = files(&project)
        .into_keys()
        .map(|it| PathBuf::from(it).file_name().map(|it| folder.join(it)));
    assert!(names.eq(["counted.c", "periodic.h"].map(|it| Some(folder.join(it)))));
    assert_has(&project.tool("genhtml --branch-coverage c.info -o html"), "(6 of 8 functions)");
}

#[test]
fn partitions_that_share_a_source_add_up() {
    let twin = "[[partition]]\nname = 'b'\nimage = 'a.wasm'\nperiod = '20ms'\nduration = '10ms'\n";
    let project = Project::guest("c_counted").with(twin);
    project.run("--frames 9 --coverage c.info");
    assert_counts(&project, 2);
    project.run("--frames 0 --coverage c.info");
    let records = records(&project, "counted.c");
    assert_eq!((values(&records, "LH:"), values(&records, "BRH:")), (vec!["0"], vec!["0"]));
}

#[test]
fn inlined_functions_are_counted_in_optimised_code() {
    let project = Project::guest("c_counted_optimised").with(RESTARTS);
    project.assert_undisturbed_by(TWO_LIVES, "--coverage c.info");
    let records = records(&project, "counted.c");
    for record in ["FNDA:0,never_called", "FNDA:12,work", "FNDA:2,second"] {
        assert!(records.iter().any(|it| it == record), "{record}: {records:?}");
    }
}

#[test]
fn the_turns_of_a_loop_that_the_clock_passes_over_are_counted() {
    let project = Project::guest("c_spinning");
    project.assert_undisturbed_by("--frames 3", "--coverage c.info");
    let line =
        inspected_source("spinning.c").lines().position(|it| it.contains("while")).unwrap() + 1;
    let turns: f64 =
        values(&records(&project, "spinning.c"), &format!("DA:{line},"))[0].parse().unwrap();
    // In 30ms at 200MHz, with a turn of a constant, a load, a test and a branch.
    assert!((0.999..1.0).contains(&(turns / (6e6 / 4.0))), "{turns}");
}

#[test]
fn templates_add_up_and_an_exception_passes_over_lines() {
    let project = Project::inspected_cpp();
    project.assert_undisturbed_by("--frames 2", "--coverage c.info");
    assert_eq!(files(&project).len(), 2, "{:?}", files(&project).keys());
    let source = fs::read_to_string(repository("runtime/tests/guests/cc/inspected.cpp")).unwrap();
    assert_eq!(assert_lines(&records(&project, "inspected.cpp"), &source, 1), 7);
}

#[test]
fn llvm_reports_mcdc_from_the_raw_profile_of_all_lives() {
    // The vectors of the first two lives leave a condition open, which the third one shows.
    let source = "#include <ARINC653.h>
        static int alarm(int low, int gear, int test) { return (low && !gear) || test; }
        int main(void) {
            SYSTEM_TIME_TYPE now;
            RETURN_CODE_TYPE code;
            GET_TIME(&now, &code);
            int life = now / 20000000;
            if (life == 0) alarm(1, 0, 0), alarm(0, 0, 0);
            if (life == 1) alarm(1, 1, 0);
            if (life == 2) alarm(0, 0, 1);
            SET_PARTITION_MODE(life < 2 ? COLD_START : NORMAL, &code);
        }";
    let project = Project::image(&[]);
    project.write("a.c", source);
    let mut compiler = project
        .command("cc -fprofile-instr-generate -fcoverage-mapping -fcoverage-mcdc a.c -o a.wasm");
    let ran = support::run(compiler.env("PATH", cc::path()));
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
    for (frames, calls, share) in [(2, 3, "66.67%"), (3, 4, "100.00%")] {
        project.assert_undisturbed_by(&format!("--frames {frames}"), "--profraw raw");
        project.tool("llvm-profdata-22 merge raw/a.profraw -o run.profdata");
        let report =
            project.tool("llvm-cov-22 show --show-mcdc a.wasm -instr-profile run.profdata");
        assert_has(&report, &format!("{calls}|        static int alarm"));
        assert_has(&report, &format!("MC/DC Coverage for Decision: {share}"));
    }

    // The partitions for which nothing is written are named.
    let component = r#"(component
        (core module $m (func (export "idle")) (func (export "run") (param i32)))
        (core instance $m (instantiate $m))
        (func (export "initialize") (canon lift (core func $m "idle")))
        (func (export "run-process") (param "entry-point" u32) (canon lift (core func $m "run"))))"#;
    project.write("b.wat", component);
    project.write("c.wat", &partition("nav", "", ""));
    let others = ["b", "c"].map(|it| {
        format!(
            "[[partition]]\nname = '{it}'\nimage = '{it}.wat'\nperiod = '20ms'\nduration = '1ms'\n"
        )
    });
    let said = project.with(&others.concat()).run("--frames 1 --profraw raw").stderr;
    assert_has(&said, "warning: --profraw: the image of partition b is a component");
    assert_has(&said, "warning: --profraw: the image of partition c has no counters");
    assert!(!said.contains("the image of partition a"), "{said}");
}

#[test]
fn rust_is_counted_without_its_standard_library() {
    let project = Project::guest("rust_plain_std_debug");
    project.assert_undisturbed_by("--frames 1", "--coverage c.info");
    assert_eq!(files(&project).len(), 1, "{:?}", files(&project).keys());
    let records = records(&project, "rust_plain_std.rs");
    // The check in line 6 panics, so line 7 is never reached.
    let lines = [5, 6, 7, 13].map(|line| values(&records, &format!("DA:{line},")));
    assert_eq!(lines, [["1"], ["1"], ["0"], ["1"]]);
}

#[test]
fn preemption_falls_where_it_would_without_the_probes() {
    for guest in ["c_profiled", "c_heap"] {
        let counted = support::built_guest("c_counted");
        let other = format!(
            "[[partition]]\nname = 'b'\nimage = {counted:?}\nperiod = '20ms'\nduration = '1ms'\n"
        );
        let project = Project::guest(guest).with(&other);
        project.assert_undisturbed_by("--frames 6", "--coverage c.info --profile p.folded");
    }
}

#[test]
fn an_image_that_cannot_be_counted_is_named_and_no_file_is_lost() {
    let project = Project::hello("");
    project.write("c.info", "earlier");
    let ran = project.try_run("--coverage c.info");
    assert_eq!(ran.status, Some(2));
    assert_has(&ran.stderr, "the image of partition a has no DWARF");
    assert_eq!(project.read("c.info"), "earlier");
    assert_has(&project.try_run("--profraw raw").stderr, "-fprofile-instr-generate");
    assert!(!project.path("raw").exists());
    assert_has(&project.try_run("--coverage m.toml").stderr, "would overwrite the configuration");

    let counted = support::built_guest("c_counted");
    let other = format!(
        "[[partition]]\nname = 'b'\nimage = {counted:?}\nperiod = '20ms'\nduration = '5ms'\n"
    );
    let project = project.with(&other);
    assert_has(
        &project.run("--coverage c.info").stderr,
        "warning: --coverage: the image of partition a has no DWARF",
    );
    assert_counts(&project, 1);
}

#[test]
fn damaged_dwarf_never_stops_a_run() {
    let project = Project::guest("c_counted");
    let image = fs::read(project.path("a.wasm")).unwrap();
    let sections =
        wasmparser::Parser::new(0).parse_all(&image).filter_map(|payload| match payload {
            Ok(wasmparser::Payload::CustomSection(it)) if it.name().starts_with(".debug_") => {
                Some(it.data_offset()..it.data_offset() + it.data().len().min(2000))
            }
            _ => None,
        });
    let (sections, mut random) = (Vec::from_iter(sections), fastrand::Rng::with_seed(1));
    for _ in 0..8 {
        let mut damaged = image.clone();
        for section in &sections {
            damaged[random.usize(section.clone())] = random.u8(..);
        }
        fs::write(project.path("a.wasm"), damaged).unwrap();
        let ran = project.try_run("--frames 4 --coverage c.info");
        assert!(ran.status == Some(0) || ran.stderr.contains("nothing to count"), "{}", ran.stderr);
    }
}
