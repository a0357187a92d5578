//! Scenarios: their steps act on real partitions, and their expectations can both hold and fail.

use std::time::Duration;

use wasm653::{Config, EventKind, Module, Recorder, Scenario, Stop, Verdict};

use crate::marked::{assert_refused, mistakes};
use crate::support::repository;

/// Every 10 ms, with a deadline of 4 ms, its process `relay` reports each message from the port
/// `in`, sends it on to `out`, and then works for about half a millisecond.
const RELAY: &str = r#"(module
  (import "arinc653" "CREATE_QUEUING_PORT" (func $create_port (param i32 i32 i32 i32 i32 i32 i32)))
  (import "arinc653" "RECEIVE_QUEUING_MESSAGE" (func $receive (param i32 i64 i32 i32 i32)))
  (import "arinc653" "SEND_QUEUING_MESSAGE" (func $send (param i32 i32 i32 i64 i32)))
  (import "arinc653" "REPORT_APPLICATION_MESSAGE" (func $report (param i32 i32 i32)))
  (import "arinc653" "CREATE_PROCESS" (func $create_process (param i32 i32 i32)))
  (import "arinc653" "START" (func $start (param i32 i32)))
  (import "arinc653" "PERIODIC_WAIT" (func $periodic_wait (param i32)))
  (import "arinc653" "SET_PARTITION_MODE" (func $set_mode (param i32 i32)))
  (memory (export "memory") 1)
  (table 2 funcref)
  (elem (i32.const 1) $relay)
  ;; 0: return code, 4: in, 8: out, 12: process, 16: length, 256: message
  (data (i32.const 32) "in\00out\00")
  (data (i32.const 64) "\80\96\98\00\00\00\00\00" "\00\09\3d\00\00\00\00\00"
    "\01\00\00\00" "\00\10\00\00" "\01\00\00\00" "\00\00\00\00" "relay")
  (func $relay (local $left i32)
    (loop $cycle
      (call $receive (i32.load (i32.const 4)) (i64.const 0) (i32.const 256) (i32.const 16) (i32.const 0))
      (if (i32.eqz (i32.load (i32.const 0))) (then
        (call $report (i32.const 256) (i32.load (i32.const 16)) (i32.const 0))
        (call $send (i32.load (i32.const 8)) (i32.const 256) (i32.load (i32.const 16)) (i64.const 0) (i32.const 0))
        (br $cycle)))
      (local.set $left (i32.const 20000))
      (loop $work (br_if $work (local.tee $left (i32.sub (local.get $left) (i32.const 1)))))
      (call $periodic_wait (i32.const 0))
      (br $cycle)))
  (func (export "_start")
    (call $create_port (i32.const 32) (i32.const 16) (i32.const 4) (i32.const 1) (i32.const 0) (i32.const 4) (i32.const 0))
    (call $create_port (i32.const 35) (i32.const 16) (i32.const 4) (i32.const 0) (i32.const 0) (i32.const 8) (i32.const 0))
    (call $create_process (i32.const 64) (i32.const 12) (i32.const 0))
    (call $start (i32.load (i32.const 12)) (i32.const 0))
    (call $set_mode (i32.const 3) (i32.const 0))))"#;

/// Two relays in a row. `first` is released at 10 ms, 20 ms and so on, and `second` 5 ms later.
const CHAIN: &str = r#"
module = { health = { hardware_fault = "ignore" } }

[[partition]]
name = "first"
image = "relay.wat"
period = "10ms"
duration = "5ms"
health = { numeric_error = "cold_start" }
port = [{ name = "in", direction = "destination", kind = "queuing", max_message_size = 16, max_messages = 4 }]

[[partition]]
name = "second"
image = "relay.wat"
period = "10ms"
duration = "5ms"
port = [{ name = "out", direction = "source", kind = "queuing", max_message_size = 16, max_messages = 4 }]

[[channel]]
name = "link"
kind = "queuing"
max_message_size = 16
max_messages = 4
source = "first.out"
destinations = ["second.in"]
"#;

const HELLO: &str = "write = [{ at = '12ms', port = 'first.in', text = 'hello' }]\n";
const END: Duration = Duration::from_millis(100);

fn chain() -> Config {
    Config::from_toml(CHAIN, |_| Ok(RELAY.into())).unwrap()
}

fn read(scenario: &str) -> anyhow::Result<Scenario> {
    Scenario::from_toml(scenario, &chain())
}

fn module() -> Module {
    Module::builder(&chain()).cache(None).keep_events(true).build().unwrap()
}

/// Runs a scenario for 100 ms. Gives its verdict, and each line with its whole millisecond.
fn play(scenario: &str) -> (Verdict, Vec<String>) {
    let mut module = module();
    let verdict = read(scenario).unwrap().run(&mut module, Some(END), None).unwrap();
    let lines = module.take_events().into_iter().filter_map(|event| match event.kind {
        EventKind::Output { text, .. } => {
            Some(format!("{} {} {text}", event.time.as_millis(), event.partition?))
        }
        _ => None,
    });
    (verdict, lines.collect())
}

/// Checks expectations after some steps. Each is paired with words of its failure, or with none.
#[track_caller]
fn assert_judged(steps: &str, cases: &[(&str, &str)]) {
    let expectations: Vec<String> = cases.iter().map(|it| format!("{{ {} }}", it.0)).collect();
    let (verdict, _) = play(&format!("{steps}\nexpect = [{}]", expectations.join(",\n")));
    let expected: Vec<&str> = cases.iter().map(|it| it.1).filter(|it| !it.is_empty()).collect();
    assert_eq!(verdict.met, cases.len() - expected.len(), "{:#?}", verdict.failures);
    assert_eq!(verdict.failures.len(), expected.len(), "{:#?}", verdict.failures);
    for (failure, words) in verdict.failures.iter().zip(expected) {
        assert!(failure.contains(words), "{words:?} is not in {failure:?}");
    }
}

#[test]
fn a_channel_drops_delays_or_corrupts_while_its_effect_lasts() {
    let writes = "write = [{ at = '12ms', port = 'first.in', text = 'one' },
                           { at = '52ms', port = 'first.in', hex = '74 776F' }]";
    for (effect, expected) in [
        ("", &["25 second one", "65 second two"][..]),
        ("drop = [{ at = '0ms', until = '30ms', channel = 'link' }]", &["65 second two"]),
        ("drop = [{ at = '30ms', channel = 'second.IN' }]", &["25 second one"]),
        (
            "delay = [{ at = '0ms', until = '50ms', channel = 'link', by = '12ms' }]",
            &["35 second one", "65 second two"],
        ),
        (
            "corrupt = [{ at = '30ms', channel = 'first.out', offset = 1, mask = 0x20 }]
             drop = [{ at = '0ms', until = '30ms', channel = 'link' }]",
            &["65 second tWo"],
        ),
    ] {
        let (verdict, mut lines) = play(&format!("{writes}\n{effect}"));
        lines.retain(|line| line.contains("second"));
        assert_eq!(lines, expected, "{effect}");
        assert_eq!((verdict.stop, verdict.failures), (Stop::Reached, vec![]));
    }
}

#[test]
fn a_slow_partition_misses_deadlines_until_it_is_restored() {
    assert_judged(
        "slow = [{ at = '28ms', until = '38ms', partition = 'first', factor = 9 }]",
        &[
            ("error = 'any', count = 0, by = '30ms'", ""),
            ("error = 'deadline_missed', process = 'RELAY', action = 'ignore', count = 1", ""),
            ("error = 'any', partition = 'second', count = 0", ""),
            ("error = 'any', partition = 'first', count = 0", "first/relay had DEADLINE_MISSED ("),
            ("error = 'any', count = 0", "expected no error, but at 34"),
            ("error = 'numeric_error'", "there was none; instead, at 34"),
            (
                "error = 'any', process = 'rely', count = 0",
                "unknown process \"rely\" (did you mean \"relay\"?)",
            ),
        ],
    );
}

#[test]
fn an_injected_error_follows_the_health_table() {
    assert_judged(
        "inject = [{ at = '22ms', partition = 'first', process = 'relay', error = 'numeric_error' },
                   { at = '50ms', partition = 'second', error = 'MEMORY_VIOLATION' }]",
        &[
            ("error = 'numeric_error', action = 'cold_start', from = '22ms', by = '22ms'", ""),
            ("partition = 'first', mode = 'cold_start', by = '29ms'", ""),
            ("partition = 'first', mode = 'normal', from = '31ms'", ""),
            ("partition = 'second', mode = 'normal', from = '6ms', by = '49ms'", ""),
            ("partition = 'second', mode = 'idle'", ""),
            ("partition = 'first', mode = 'normal', by = '29ms'", "COLD_START from 22ms, and entered NORMAL at 30."),
            ("partition = 'first', mode = 'normal', from = '1ms'", "but it was in COLD_START from 22ms"),
            ("partition = 'second', mode = 'normal', by = '60ms'", "second to be in NORMAL by 60ms, but it was in IDLE"),
        ],
    );
}

#[test]
fn lines_messages_and_schedules_are_expected_in_their_time() {
    assert_judged(
        HELLO,
        &[
            ("printed = 'ell', count = 2", ""),
            ("printed = 'hello', partition = 'second', by = '26ms'", ""),
            ("port = 'link', text = 'hello', by = '21ms'", ""),
            ("port = 'second.in', hex = '68656c6c6f', from = '25ms', count = 1", ""),
            ("schedule = 'SCHEDULE1', count = 1", ""),
            ("printed = 'bye', partition = 'first'", "first/relay printed \"hello\""),
            ("printed = 'hello', count = 1", "but there were 2; the first too many: at 25."),
            ("printed = 'hello', count = 3", "but the count was 2"),
            ("port = 'second.in', by = '24ms'", "there was none; outside that time, at 25."),
            (
                "port = 'first.out', hex = '00ff'",
                "message hex 00ff sent on link, but there was none; instead, at 20.",
            ),
        ],
    );
}

#[test]
fn an_expectation_that_is_open_when_the_run_ends_fails() {
    assert_judged(
        HELLO,
        &[
            ("printed = 'hello', by = '1s'", ""),
            ("printed = 'bye', count = 0, by = '100ms'", ""),
            ("printed = 'bye', count = 0, by = '101ms'", "the run ended at 100ms"),
            ("printed = 'bye', count = 0", "the run ended at 100ms"),
            ("partition = 'first', mode = 'normal', by = '1s'", "the run ended at 100ms"),
        ],
    );
}

#[test]
fn module_faults_come_as_interrupts_and_a_shutdown_ends_the_scenario() {
    let steps =
        "inject = [{ at = '7ms', error = 'hardware_fault' }, { at = '33ms', error = 'power_fail' },
                           { at = '50ms', error = 'hardware_fault' }]";
    assert_eq!(play(steps).0.stop, Stop::ShutDown);
    assert_judged(
        steps,
        &[
            ("error = 'hardware_fault', action = 'ignore', count = 1, by = '33ms'", ""),
            ("error = 'power_fail', action = 'shutdown'", ""),
            ("error = 'deadline_missed', count = 0", "the module shut down at 33ms"),
        ],
    );
}

#[test]
fn a_step_that_cannot_be_taken_fails_and_the_run_goes_on() {
    let inject =
        "inject = [{ at = '1ms', partition = 'first', process = 'absent', error = 'power_fail' }]";
    let (verdict, lines) = play(&format!("{HELLO}{inject}"));
    assert_eq!(lines, ["20 first hello", "25 second hello"]);
    let [failure] = &verdict.failures[..] else { panic!("{verdict:?}") };
    assert!(
        failure.starts_with("scenario:2:11: the step at 1ms failed") && failure.contains("absent"),
        "{failure}"
    );
}

#[test]
fn a_frame_limit_holds_against_later_steps() {
    let (scenario, mut module) = (read(HELLO).unwrap(), module());
    assert_eq!(scenario.end(), Duration::from_millis(12));
    assert_eq!(scenario.run(&mut module, None, Some(1)).unwrap().stop, Stop::Reached);
    assert_eq!(module.now(), Duration::from_millis(10));
    assert!(module.summary().channels.iter().all(|channel| channel.messages == 0));
}

#[test]
fn a_recording_replays_the_same_events() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let recorder = Recorder::new(file.reopen().unwrap());
    let mut live =
        Module::builder(&chain()).cache(None).keep_events(true).observer(recorder).build().unwrap();
    for (nanos, message) in
        [(3, &b"\0\xff"[..]), (20_000_000, b"a"), (20_000_000, b"b"), (40_000_123, b"\"")]
    {
        live.run_until(Duration::from_nanos(nanos)).unwrap();
        live.write_port("first.in", message).unwrap();
    }
    live.run_until(END).unwrap();
    let events = live.take_events();
    assert_eq!(live.finish().unwrap().channels[0].messages, 4);

    let mut replay = module();
    let verdict =
        Scenario::load(&file, &chain()).unwrap().run(&mut replay, Some(END), None).unwrap();
    assert_eq!(verdict.failures, [""; 0]);
    assert_eq!(replay.take_events(), events);
}

#[test]
fn a_long_scenario_is_read_whole_and_keeps_its_line_numbers() {
    let write = |at| format!("[[write]]\nat = '{at}ms'\nport = 'link'\ntext = '''\n[[write]]'''\n");
    let text: String = (1..=20_000).map(write).collect();
    assert_eq!(read(&text).unwrap().end(), Duration::from_secs(20));
    assert_refused(&format!("{text}[[write]]\nat = »5"), &["has no unit"], read);
}

#[test]
fn the_demo_passes_its_scenario() {
    let config = Config::load(repository("configs/demo.toml")).unwrap();
    let scenario = Scenario::load(repository("configs/demo-scenario.toml"), &config).unwrap();
    let mut module = Module::builder(&config).cache(None).build().unwrap();
    let verdict = scenario.run(&mut module, Some(scenario.end()), None).unwrap();
    assert_eq!((verdict.failures, verdict.met), (vec![], 7));
}

#[test]
fn a_step_at_the_very_end_has_its_effect() {
    for (steps, expectation) in [
        ("inject = [{ at = '100ms', error = 'power_fail' }]", "error = 'power_fail'"),
        (
            "inject = [{ at = '100ms', partition = 'first', error = 'stack_overflow' }]",
            "partition = 'first', mode = 'idle'",
        ),
        ("write = [{ at = '100ms', port = 'link', text = 'x' }]", "port = 'link', text = 'x'"),
    ] {
        assert_judged(steps, &[(expectation, "")]);
    }
}

const VALID: &str = "
inject = [{ at = '1ms', partition = 'first', error = 'power_fail' }]
slow = [{ at = '2ms', until = '3ms', partition = 'second', factor = 1.5 }]
corrupt = [{ at = '4ms', channel = 'link', offset = 15 }]
write = [{ at = '5ms', port = 'first.in', hex = '01' }]
expect = [{ printed = 'x' }]
";

mistakes! { VALID, read;
    a_file_is_not_empty: VALID => "»\n", "is empty";
    a_table_is_a_known_one: "expect" => "»expects", "did you mean `expect`?";
    a_partition_is_known: "'first'" => "»'frist'", "did you mean \"first\"?";
    an_error_is_known: "'power_fail'" => "»'power_failure'", "did you mean \"power_fail\"?";
    a_channel_is_known: "'link'" => "»'lnik'", "did you mean \"link\"?";
    a_port_is_known: "'first.in'" => "»'first.inn'", "did you mean \"first.in\"?";
    a_schedule_is_known: "printed = 'x'" => "schedule = »'landing'", "use \"schedule1\"";
    a_partitions_error_names_one: "{ at = '1ms', partition = 'first', error = 'power_fail'" =>
        "»{ at = '1ms', error = 'numeric_error'", "has no `partition`";
    a_fault_ends_after_it_begins: "'3ms'" => "»'2ms'", "not after `at`";
    a_factor_does_not_speed_up: "1.5" => "»0.5", "from 1 to";
    an_offset_is_inside_the_message: "15" => "»16", "from 0 to 15";
    effects_do_not_overlap: "write =" => "drop = [»{ at = '9ms', channel = 'first.out' }]\nwrite =", "under the fault of line 4";
    hex_is_whole_bytes: "'01'" => "»'0 1'", "two hexadecimal digits";
    a_message_fits_its_channel: "hex = '01'" => "text = »'seventeen letters'", "17 bytes", "1 to 16";
    an_expectation_expects_something: "{ printed = 'x'" => "»{ by = '1s'", "expects nothing";
    an_expectation_expects_one_thing: "'x'" => "'x', error = »'any'", "beside `printed`";
    a_span_runs_forwards: "{ printed" => "»{ from = '2s', by = '1s', printed", "after `by`";
}
