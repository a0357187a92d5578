//! The margins that a search finds are those of response-time analysis.

use wasm653::{Config, EventKind, Scenario};

use super::search;

/// A periodic process: its work, its period and its deadline, in milliseconds.
type Task = (f64, u32, u32);

/// An image with these processes, most urgent first, whose initialisation takes `setup` milliseconds.
fn image(tasks: &[Task], setup: f64) -> String {
    // A turn of the loop costs 5 fuel, which is 25ns.
    let work = |ms: f64| format!("(call $work (i32.const {}))", (ms * 40_000.0) as u32 + 1);
    let (mut functions, mut names, mut spawns) = (String::new(), String::new(), String::new());
    for (index, &(ms, period, deadline)) in tasks.iter().enumerate() {
        functions +=
            &format!("(func $p{index} (loop {} (call $wait (i32.const 0)) (br 0)))", work(ms));
        names += &format!(" $p{index}");
        spawns += &format!(
            "(call $create (i64.const {period}000000) (i64.const {deadline}000000) (i32.const {index})
               (i32.const 4096) (i32.const {}) (i32.const 0) (i32.const {}) (i32.const 1) (i32.const 0))
             (call $start (i64.load (i32.const 8)) (i32.const 0))",
            100 - index,
            32 + index
        );
    }
    format!(
        r#"(module
          (import "wasm653:apex/partition@0.1.0" "set-partition-mode" (func $mode (param i32 i32)))
          (import "wasm653:apex/process@0.1.0" "create-process"
            (func $create (param i64 i64 i32 i32 i32 i32 i32 i32 i32)))
          (import "wasm653:apex/process@0.1.0" "start" (func $start (param i64 i32)))
          (import "wasm653:apex/time@0.1.0" "periodic-wait" (func $wait (param i32)))
          (memory 1) (data (i32.const 32) "abc") (table funcref (elem {names}))
          (func $work (param i32) (loop (br_if 0 (local.tee 0 (i32.sub (local.get 0) (i32.const 1))))))
          {functions}
          (func (export "_start") {} {spawns} (call $mode (i32.const 3) (i32.const 0))))"#,
        work(setup)
    )
}

/// Partitions that each have `window` of every 10 milliseconds.
fn module(images: &[String], window: u32) -> Config {
    let partitions = (0..images.len()).map(|it| {
        format!("[[partition]]\nname = 'p{it}'\nimage = '{it}'\nperiod = '10ms'\nduration = '{window}ms'\n")
    });
    Config::from_toml(&partitions.collect::<String>(), |it| {
        Ok(images[it.parse::<usize>().unwrap()].clone().into())
    })
    .unwrap()
}

/// The greatest factor, and the task that limits it. A task meets its deadline if at some time up to
/// then the windows have supplied what it and the more urgent ones have asked for.
fn analyse(tasks: &[Task], window: u32) -> (f64, usize) {
    let factor = |index: usize| {
        let at = |time: u32| {
            let asked: f64 =
                tasks[..=index].iter().map(|it| it.0 * f64::from(time.div_ceil(it.1))).sum();
            f64::from(time / 10 * window + window.min(time % 10)) / asked
        };
        (1..=tasks[index].2).map(at).fold(0.0, f64::max)
    };
    (0..tasks.len())
        .map(|it| (factor(it), it))
        .min_by(|one, other| one.0.total_cmp(&other.0))
        .unwrap()
}

#[test]
fn each_partition_has_the_factor_and_the_process_that_the_analysis_gives() {
    let sets: [&[Task]; 4] = [
        &[(1.0, 10, 10)],
        &[(1.0, 10, 10), (2.0, 20, 20), (1.5, 40, 40)],
        &[(1.0, 10, 2), (1.0, 40, 40)],
        &[(2.0, 20, 20), (1.0, 30, 30), (2.5, 70, 50)],
    ];
    let alone = sets.map(|tasks| (vec![tasks], 10));
    for (sets, window) in alone.into_iter().chain([(vec![sets[1], sets[3]], 4)]) {
        let config = module(&Vec::from_iter(sets.iter().map(|it| image(it, 0.0))), window);
        let found = search(&config).frames(45).margins(|_| {}).unwrap().partitions;
        assert_eq!(found.len(), sets.len());
        for (tasks, margin) in sets.iter().zip(found) {
            let (factor, index) = analyse(tasks, window);
            assert!((margin.factor.unwrap() / factor - 1.0).abs() < 0.01, "{factor}: {margin:?}");
            assert_eq!(margin.error.unwrap().process.as_deref(), Some(&"abc"[index..=index]));
        }
    }
}

#[test]
fn an_initialisation_that_would_fill_the_run_hides_no_miss() {
    let config = module(&[image(&[(0.1, 10, 10)], 8.0)], 10);
    let factor = search(&config).frames(10).margins(|_| {}).unwrap().partitions[0].factor.unwrap();
    // The first release also pays 5us for the start of the process.
    assert!((94.0..=96.0).contains(&factor), "{factor}");
}

#[test]
fn without_a_deadline_only_an_expectation_sets_a_limit() {
    let config = module(&[image(&[], 1.0)], 10);
    assert_eq!(search(&config).frames(2).margins(|_| {}).unwrap().partitions[0].factor, None);
    let text = "[[expect]]\npartition = 'p0'\nmode = 'normal'\nby = '5ms'";
    let scenario = Scenario::from_toml(text, &config).unwrap();
    let margin =
        &search(&config).scenario(&scenario).frames(2).margins(|_| {}).unwrap().partitions[0];
    assert!((4.9..=5.0).contains(&margin.factor.unwrap()) && margin.unmet.len() == 1, "{margin:?}");
}

#[test]
fn a_module_that_misses_a_deadline_as_it_is_has_no_margin() {
    let found =
        search(&module(&[image(&[(3.0, 10, 2)], 0.0)], 10)).frames(3).margins(|_| {}).unwrap();
    assert!(matches!(
        found.error.unwrap().kind,
        EventKind::Health { error: "DEADLINE_MISSED", .. }
    ));
    assert_eq!(found.partitions, []);
}
