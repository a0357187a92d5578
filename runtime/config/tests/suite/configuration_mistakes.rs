//! One bad configuration for each rule, with the place and the words of its error.

use crate::configuration::{FLIGHT, partitions, read};
use crate::marked::{assert_refused, edited, mistakes};

const MODULE: &str = "name = \"flight\"";
const MEMORY: &str = "memory = \"4MiB\"";
const HEALTH: &str = "health = { memory_violation = \"cold_start\" }";
const CONTROL_WINDOW: &str = "{ partition = \"control\", offset = \"5ms\", duration = \"10ms\" }";
const SOURCE: &str = "\"sensors.air_data\"";
const DESTINATION: &str = "\"control.air_data\"";
const SAMPLING: &str = "kind = \"sampling\"\nmax_message_size = 64";

#[test]
fn an_error_shows_the_line_and_marks_the_value() {
    let expected = "\
configuration:8:10: \"20\" has no unit
  |
8 | period = 20
  |          ^^
help: write a number and a unit, such as \"20ms\"; the units are ns, us, ms, s, min and h";
    assert_eq!(read(&edited(FLIGHT, "\"20ms\"", "20")).unwrap_err().to_string(), expected);
}

#[test]
fn an_error_repeats_neither_control_characters_nor_a_huge_line() {
    let long = "x".repeat(100_000);
    for active in ['\u{1b}', '\u{9b}', '\u{202e}'] {
        for line in [
            format!("memory = '{active}2J{long}'"),
            format!("args = ['{long}{active}', 5]"),
            format!("memory = 'x' # {active}{long}"),
        ] {
            let error = read(&edited(FLIGHT, MEMORY, &line)).unwrap_err().to_string();
            assert!(error.len() < 3000 && !error.contains(active), "{error}");
        }
    }
}

mistakes! { FLIGHT, read;
    a_time_needs_quotes: "\"20ms\"" => "»20ms", "in quotes";
    a_key_is_given_once: MEMORY => "memory = 1\n»memory = 2", "duplicate key";
    an_unknown_key_gets_a_suggestion: "period" => "»peroid", "`peroid` in [[partition]]", "did you mean `period`?";
    an_unknown_table_gets_a_suggestion: "[[channel]]" => "[[»channels]]", "did you mean `channel`?";
    a_far_off_key_gets_the_list: MODULE => "»colour = 1", "takes `name`, `tick`";
    a_missing_key_is_named: "[[channel]]\nkind = \"sampling\"" => "»[[channel]]", "has no `kind`";
    a_repeating_table_has_double_brackets: "[[channel]]" => "»[channel]", "double brackets";
    a_value_has_its_type: MODULE => "name = »5", "takes text, not a whole number";
    a_quoted_number_needs_a_unit_too: "\"20ms\"" => "»'0.02'", "has no unit";
    a_unit_is_a_known_one: "\"20ms\"" => "»'20 msec'", "unknown unit \"msec\"";
    a_decimal_comma_is_not_guessed_at: "\"20ms\"" => "»'0,02s'", "is not a duration";
    a_time_is_not_negative: "\"20ms\"" => "»'-20ms'", "is negative";
    a_time_is_whole_nanoseconds: "\"20ms\"" => "»'0.5ns'", "whole number of nanoseconds";
    a_time_does_not_overflow: "\"20ms\"" => "»'1e2000000000s'", "too large";
    a_period_is_above_zero: "\"20ms\"" => "»'0ms'", "from 1ns to 86400s";
    megabytes_are_ambiguous: "\"4MiB\"" => "»'4MB'", "unknown unit \"MB\"", "MiB";
    a_budget_is_at_least_a_page: "\"4MiB\"" => "»4", "is 4B", "from 64KiB to 1GiB";
    a_budget_is_at_most_a_gibibyte: "\"4MiB\"" => "»'2GiB'", "from 64KiB to 1GiB";
    a_cpu_has_a_plausible_speed: MODULE => "cpu = »'1Hz'", "from 1kHz to 100GHz";
    a_seed_is_not_negative: MODULE => "seed = »-1", "from 0 to";
    an_unknown_word_gets_a_suggestion: MODULE => "delayed_start = »'next-window'", "did you mean \"next_window\"?";
    partition_names_differ: "\"control\"" => "»'sensors'", "\"sensors\" is already used on line 5";
    partition_ids_differ: "name = \"control\"" => "name = 'control'\nid = »1", "id 1 is already used on line 4";
    a_name_has_no_control_character: "\"sensors\"" => "»\"a\\nb\"", "\"a\\nb\" holds a control character";
    a_name_is_not_blank: "\"sensors\"" => "»' '", "is empty";
    an_argument_has_no_nul: MEMORY => "args = [»\"a\\u0000\"]", "NUL";
    a_variable_has_no_equals_sign: MEMORY => "env = { »'a=b' = 'c' }", "\"a=b\"";
    processes_are_limited: MEMORY => "limits = { processes = »1025 }", "from 0 to 1024";
    an_unknown_error_gets_a_suggestion: HEALTH => "health = { »deadline_miss = 'idle' }", "did you mean \"deadline_missed\"?";
    an_error_is_given_once: HEALTH => "health = { power_fail = 'idle', POWER_FAIL = »'idle' }", "POWER_FAIL is already";
    an_unknown_action_gets_a_suggestion: "\"cold_start\"" => "»'cold_restart'", "did you mean \"cold_start\"?";
    an_action_fits_its_level: "\"cold_start\"" => "{ level = 'partition', action = »'reset' }", "RESET is not an action at PARTITION level";
    a_module_cannot_idle: MODULE => "health = { power_fail = »'idle' }", "\"ignore\", \"shutdown\" or \"reset\"";
    a_module_has_two_errors: MODULE => "health = { numeric_error = »'reset' }", "[partition.health]";

    a_duration_fits_its_period: "duration = \"5ms\"" => "duration = »'25ms'", "25ms in a period of only 20ms";
    windows_do_not_overlap: CONTROL_WINDOW => "»{ partition = 'control', offset = '4ms', duration = '10ms' }",
        "\"control\" from 4ms to 14ms overlaps that of \"sensors\" from 0ms to 5ms, on line 22", "start it at 5ms";
    a_window_ends_in_the_frame: CONTROL_WINDOW => "»{ partition = 'control', offset = '35ms', duration = '10ms' }",
        "from 35ms to 45ms ends after the major frame of 40ms";
    a_partition_gets_its_duration: "duration = \"5ms\"" => "duration = »'7ms'", "needs 7ms", "5ms from 0ms to 20ms", "2ms more";
    a_period_divides_the_frame: "\"20ms\"" => "»'30ms'", "40ms, is not a multiple of the period of \"sensors\", 30ms";
    a_window_names_a_partition: "partition = \"control\"" => "partition = »'contrl'", "did you mean \"control\"?";
    a_partition_has_a_periodic_start: CONTROL_WINDOW =>
        "»{ partition = 'control', offset = '5ms', duration = '10ms', periodic_start = false }", "no window of \"control\"";
    a_partition_runs_somewhere: "[[channel]]" => "»[[partition]]\nname = 'x'\nimage = 'x'\n[[channel]]", "\"x\" has no window in any";
    an_order_excludes_windows: "major_frame = \"40ms\"\nwindows = " => "order = []\nwindows = »", "beside `order`";
    schedule_names_differ_beyond_case: "[[channel]]" => "[[schedule]]\nname = »'CRUISE'\n[[channel]]", "already used on line 19";
    schedule_ids_differ: "[[channel]]" => "[[schedule]]\nid = »1\n[[channel]]", "id 1 is already used on line 18";
    a_schedule_has_a_window: "[[channel]]" => "[[schedule]]\nmajor_frame = '1s'\nwindows = »[]\n[[channel]]", "has no window";
    a_partition_is_amended_once: "name = \"cruise\"" => "partitions = [{ partition = 'control' }, { partition = »'control' }]", "merge";
    a_switch_cannot_shut_down: "name = \"cruise\"" => "partitions = [{ partition = 'control', change_action = »'shutdown' }]", "\"warm_start\"";

    an_end_names_a_partition: SOURCE => "»'sensor.air_data'", "did you mean \"sensors\"?";
    an_end_names_a_port: SOURCE => "»'sensors'", "\"partition.port\"";
    a_port_name_fits_32_bytes: SOURCE => "»'sensors.abcdefghijklmnopqrstuvwxyz0123456'", "33 bytes, and the limit is 32";
    a_port_is_one_end_whatever_its_case: DESTINATION => "»'sensors.AIR_DATA '", "already used on line 30";
    a_sampling_channel_has_no_queue: SAMPLING => "kind = 'sampling'\nmax_messages = »4", "no meaning for sampling";
    a_queuing_channel_has_a_length: "[[channel]]\nkind = \"sampling\"" => "»[[channel]]\nkind = 'queuing'", "no `max_messages`";
    a_message_has_room: "= 64" => "= »0", "from 1B to 1MiB";
    a_host_name_is_not_looked_up: SOURCE => "»'udp://rig.invalid:5000'", "the only host name is localhost";
    an_address_is_udp: SOURCE => "»'tcp://127.0.0.1:5000'", "is not a UDP address";
    a_destination_names_a_host: DESTINATION => "»'udp://0.0.0.0:5000'", "names no host";
    an_address_is_sent_to_once: DESTINATION => "'udp://:5000', »'udp://localhost:5000'", "already used";
}

#[track_caller]
fn assert_edits_refused(edits: &[(&str, &str)], words: &str) {
    let text = edits.iter().fold(FLIGHT.to_owned(), |text, (old, new)| edited(&text, old, new));
    assert_refused(&text, &[words], read);
}

#[test]
fn times_are_multiples_of_the_tick() {
    let edits = [(MODULE, "tick = '2ms'"), ("\"5ms\"", "»'5ms'")];
    assert_edits_refused(&edits, "5ms, which is not a multiple of the tick, 2ms");
}

#[test]
fn a_later_period_can_be_the_short_one() {
    let edits = [("\"5ms\"", "»'5ms'"), ("offset = \"20ms\"", "offset = '17ms'")];
    assert_edits_refused(&edits, "gives it 2ms from 20ms to 40ms");
}

#[test]
fn ports_fit_the_budget() {
    // Five slots of 1 MiB and 16 bytes, less the allowance of one page, round up to 80 pages.
    let queue = "kind = 'queuing'\nmax_message_size = '1MiB'\nmax_messages = 5";
    assert_edits_refused(
        &[(SAMPLING, queue), ("\"4MiB\"", "»'4MiB'")],
        "take 5MiB of its memory, which is 4MiB",
    );
}

#[test]
fn the_ends_of_a_channel_agree_with_each_other() {
    let queue = "kind = 'queuing'\nmax_message_size = 1\nmax_messages = 1";
    let udp = (SOURCE, "'udp://:5000'");
    assert_edits_refused(
        &[(SAMPLING, queue), (DESTINATION, "'control.a', »'control.b'")],
        "one destination, not 2",
    );
    assert_edits_refused(&[udp, ("= 64", "= »65508")], "at most 65507");
    assert_edits_refused(&[udp, (DESTINATION, "'control.a', »'udp://:5000'")], "its own source");
    assert_edits_refused(
        &[udp, (DESTINATION, ""), ("[[channel]]", "»[[channel]]")],
        "no end in a partition",
    );
}

#[test]
fn channels_share_neither_a_name_nor_a_source_address() {
    let channel = |name, source, port| {
        format!(
            "[[channel]]\nname = {name}\n{SAMPLING}\nsource = {source}\ndestinations = ['control.{port}']\n"
        )
    };
    let first = format!("{FLIGHT}{}", channel("'a'", "'udp://:5000'", 1));
    for (second, words) in [
        (channel("»'a'", "'sensors.b'", 2), "the channel name \"a\" is already used"),
        (channel("'b'", "»'udp://127.0.0.1:5000'", 2), "127.0.0.1:5000 is already used"),
    ] {
        assert_refused(&format!("{first}{second}"), &[words], read);
    }
}

#[test]
fn an_order_obeys_the_papers_conditions() {
    for (second, order, words) in [
        (("30ms", "5ms"), "'p0', »'p1'", "30ms of \"p1\" is not a multiple of 20ms of \"p0\""),
        (("40ms", "5ms"), "»'p0', 'p1'", "has 1 of \"p0\", whose period of 20ms goes 2 times"),
        (("40ms", "16ms"), "'p0', 'p1', »'p0'", "\"p0\" from 20ms to 25ms overlaps"),
        (("40ms", "16ms"), "'p0', 'p0', »'p1'", "from 25ms to 41ms ends after"),
        (("40ms", "0ms"), "'p0', 'p0', »'p1'", "a duration of 0"),
    ] {
        let text = partitions(&[("20ms", "5ms"), second]);
        assert_refused(&format!("{text}[[schedule]]\norder = [{order}]"), &[words], read);
    }
}

#[test]
fn what_cannot_be_laid_out_is_refused_with_the_demands() {
    for (times, words) in [
        ([("20ms", "15ms"), ("40ms", "11ms")], "need 41ms in every 40ms: \"p0\" 15ms every 20ms"),
        ([("1000000007ns", "1ms"), ("1000000009ns", "1ms")], "no common multiple up to 86400s"),
        ([("2ns", "1ns"), ("24h", "1ms")], "more than the limit of 65536 windows"),
    ] {
        assert_refused(&format!("»{}", partitions(&times)), &[words], read);
    }
    assert_refused("»[[partition]]\nname = 'a'\nimage = 'a'", &["\"a\" has no `period`"], read);
}

#[test]
fn a_module_has_1_to_256_partitions_and_at_most_64_gibibytes() {
    assert_refused("»", &["has no partition"], read);
    let many = |count| partitions(&vec![("1s", "1ms"); count]);
    assert_refused(
        &format!("{}»{}", many(256), many(1)),
        &["257 entries, and the limit is 256"],
        read,
    );
    let large = many(65).replace("image", "memory = '1GiB'\nimage");
    let text = edited(&large, "'p64'\nmemory = ", "'p64'\nmemory = »");
    assert_refused(&text, &["65GiB, and the limit is 64GiB"], read);
}
