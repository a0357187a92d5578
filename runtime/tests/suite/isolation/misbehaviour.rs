//! Guests that loop, flood, trap and hoard.

use super::*;

fn in_main(code: &str) -> String {
    format!("(func $main {code})")
}

fn in_process(code: &str) -> String {
    format!(
        "(table funcref (elem $run)) (func $run {code}) (func $main (call $spawn #0 #1) (call $normal))"
    )
}

/// A process raises errors without end, and `code` is the error handler.
fn in_handler(code: &str) -> String {
    format!(
        "(table funcref (elem $raise $handle))
         (func $raise (loop (call $RAISE_APPLICATION_ERROR #1 #0 #0 #0) (br 0)))
         (func $handle {code})
         (func $main (call $CREATE_ERROR_HANDLER #1 #0 #0) (call $spawn #0 #1) (call $normal))"
    )
}

contained! {
    a_loop_in_the_start_function: "(start $spin) (func $main)" => [];
    a_loop_in_main: in_main("(call $spin)") => [];
    a_loop_of_tail_calls: in_main("(return_call $main)") => [];
    a_loop_with_preemption_locked: in_process("(call $LOCK_PREEMPTION #8 #0) (call $spin)") => [];
    a_loop_in_the_error_handler: in_handler("(call $spin)") => ["APPLICATION_ERROR"];
    a_long_function_with_no_loop:
        in_process(&format!("(loop {} (br 0))", "(i32.store #8 (i32.load #12))".repeat(2000))) => [];

    a_flood_of_service_calls: in_process("(loop (call $TIMED_WAIT #0L #0) (drop (call $now)) (br 0))") => [];
    a_flood_of_refused_calls: in_main("(loop (call $START #7 #0) (br 0))") => ["INVALID_PARAM"];
    a_flood_of_timers: in_process("(loop (call $TIMED_WAIT #1L #0) (br 0))") => [];
    a_flood_of_reports: in_main("(loop (call $say #1L) (br 0))") => [];
    a_flood_of_errors: in_handler("(call $GET_ERROR_STATUS #512 #0)") => ["APPLICATION_ERROR"];
    a_flood_of_empty_lines: in_main("
        (memory.fill #1024 #10 #60000) (i32.store #512 #1024) (i32.store #516 #60000)
        (loop (drop (call $fd_write #1 #512 #1 #520)) (br 0))") => [];
    a_flood_of_random_numbers: in_main("(loop (drop (call $random_get #0 #65536)) (br 0))") => [];
    a_flood_of_wasi_calls_with_megabytes_of_arguments: in_main("
        (drop (memory.grow #64))
        (loop
          (drop (call $fd_read #0 #1024 #500000 #512))
          (drop (call $fd_write #1 #1024 #500000 #512))
          (drop (call $fd_pread #0 #1024 #500000 #0L #512))
          (drop (call $fd_pwrite #1 #1024 #500000 #0L #512))
          (drop (call $path_open #3 #0 #1024 #4000000 #0 #0L #0L #0 #512))
          (br 0))") => [];
    a_flood_of_process_starts: "
        (table funcref (elem $brief $restart))
        (func $brief)
        (func $restart (loop (call $START #1 #0) (br 0)))
        (func $main (call $spawn #0 #2) (call $spawn #1 #1) (call $normal))" => [];
    a_loop_of_restarts: in_main("(call $SET_PARTITION_MODE #1 #0)") => [];
    a_loop_of_faults_and_restarts with "health.illegal_request = 'cold_start'": in_main("unreachable") => ["ILLEGAL_REQUEST"];
    a_loop_of_faults_and_resumes: "
        (table funcref (elem $fail $handle))
        (func $fail unreachable)
        (func $handle (call $GET_ERROR_STATUS #512 #0) (call $RESUME #1 #0))
        (func $main (call $CREATE_ERROR_HANDLER #1 #0 #0) (call $spawn #0 #1) (call $normal))" => ["ILLEGAL_REQUEST"];
    a_request_for_another_schedule: in_main("(call $SET_MODULE_SCHEDULE #1 #0)") => ["INVALID_CONFIG"];

    a_load_out_of_bounds: in_process("(drop (i32.load #65533))") => ["MEMORY_VIOLATION"];
    a_store_out_of_bounds: in_main("(i64.store offset=0xffffffff #-1 #0L)") => ["MEMORY_VIOLATION"];
    a_fill_out_of_bounds: in_main("(memory.fill #1 #0 #-1)") => ["MEMORY_VIOLATION"];
    a_data_segment_out_of_bounds: r#"(data (i32.const 65535) "ab") (func $main)"# => ["MEMORY_VIOLATION"];
    a_misaligned_atomic: in_main("(drop (i32.atomic.load #1))") => ["MEMORY_VIOLATION"];
    a_division_by_zero: in_process("(drop (i32.div_u #1 (i32.load #512)))") => ["NUMERIC_ERROR"];
    a_division_that_overflows: in_main("(drop (i32.div_s #0x80000000 #-1))") => ["NUMERIC_ERROR"];
    a_conversion_of_nan: in_main("(drop (i32.trunc_f32_s (f32.const nan)))") => ["NUMERIC_ERROR"];
    endless_recursion: in_process("(call $run)") => ["STACK_OVERFLOW"];
    a_call_outside_the_table: in_process("(call_indirect #9)") => ["ILLEGAL_REQUEST"];
    a_trap_in_the_error_handler: in_handler("unreachable") => ["APPLICATION_ERROR", "ILLEGAL_REQUEST"];
    an_entry_point_of_the_wrong_type: "(table funcref (elem $say)) (func $main (call $spawn #0 #1))" => ["INVALID_PARAM"];
    an_entry_point_outside_the_table:
        "(table 1 funcref) (func $main (call $spawn #1 #1) (call $spawn #-1 #1) (call $CREATE_ERROR_HANDLER #0 #0 #0))"
        => ["INVALID_PARAM"];
    an_allocator_that_gives_a_bad_address: r#"
        (import "wasm653:apex/process@0.1.0" "get-process-status" (func $status (param i64 i32)))
        (table funcref (elem $spin))
        (func (export "cabi_realloc") (param i32 i32 i32 i32) (result i32) #-1)
        (func $main (call $spawn #0 #1) (call $status #1L #512))"# => ["MEMORY_VIOLATION"];
    a_stack_frame_larger_than_the_memory: "
        (global $__stack_pointer (mut i32) #32768)
        (func $main (global.set $__stack_pointer (i32.sub (global.get $__stack_pointer) #1000000)))" => ["STACK_OVERFLOW"];

    fills_and_copies_of_the_whole_memory: in_process("
        (drop (memory.grow #255))
        (loop (memory.fill #0 #7 #0x1000000) (memory.copy #1 #0 #0xffffff) (br 0))") => [];
    fills_of_the_largest_table: "(table 65536 funcref) (func $main (loop (table.fill #0 (ref.null func) #65536) (br 0)))" => [];
    an_atomic_wait_for_ever_in_main: "(memory 1 1 shared) (func $main (drop (memory.atomic.wait32 #512 #0 #-1L)) unreachable)" => [];
    an_atomic_wait_for_ever_in_a_process:
        "(memory 1 1 shared)".to_owned() + &in_process("(drop (memory.atomic.wait64 #512 #0L #-1L)) unreachable") => [];
    processes_without_end with "memory = '1MiB'": "
        (global $__stack_pointer (mut i32) #32768)
        (table funcref (elem $spin))
        (func $main (loop (call $spawn #0 #1) (br 0)))" => ["INVALID_CONFIG"];
}

#[test]
fn objects_without_end_stop_at_the_limit_or_the_budget() {
    // Each buffer takes just over 256KiB. The image has one page of the 16, and one more is allowed.
    let creations = [
        ("$CREATE_EVENT (call $new_name)", 256),
        ("$CREATE_BUFFER (call $new_name) #8192 #32 #0", 3),
    ];
    for (create, most) in creations {
        let code = format!(
            "(loop (call {create} #8 #0) (br_if 0 (i32.eqz (i32.load #0)))) (call $say32 (i32.load #8))"
        );
        let events = contain(&in_main(&code), "memory = '1MiB'", FRAMES);
        assert_eq!((said(&events), codes(&events)), (vec![most], vec!["INVALID_CONFIG"]));
    }
}

#[test]
fn memory_and_tables_grow_only_to_their_limits() {
    let guest = "
        (table 0 funcref)
        (func $main
          (loop (br_if 0 (i32.ne (memory.grow #1) #-1)))
          (call $say32 (memory.size))
          (loop (br_if 0 (i32.ne (table.grow (ref.null func) #4096) #-1)))
          (call $say32 (table.size))
          (loop (drop (memory.grow #-1)) (drop (table.grow (ref.null func) #-1)) (br 0)))";
    assert_eq!(said(&contain(guest, "memory = '1MiB'", FRAMES)), [16, 65_536]);
}

#[test]
fn a_huge_table_or_several_memories_are_refused() {
    for (fields, problem) in [
        ("(table 1000000 funcref)", "tables of 1000000 elements"),
        ("(memory 1) (memory 1)", "2 memories"),
        ("(memory 65536)", "budget"),
    ] {
        let error = build(&format!("{fields} (func $main)"), "", Clock::Virtual).err().unwrap();
        assert!(error.to_string().contains(problem), "{error}");
    }
}

#[test]
fn a_line_without_end_is_broken_and_not_hoarded() {
    let code = "(memory.fill #1024 #120 #60000) (i32.store #512 #1024) (i32.store #516 #60000)
                (loop (drop (call $fd_write #1 #512 #1 #520)) (br 0))";
    let events = contain(&in_main(code), "", 3);
    assert_eq!(printed(&events).into_iter().map(str::len).max(), Some(16 << 10));
}

#[test]
fn a_stack_overflows_before_it_damages_a_sibling() {
    // The two keepers have the stacks on either side of the one that overflows.
    let guest = "
        (global $__stack_pointer (mut i32) #32768)
        (table funcref (elem $keep $recurse))
        (func $push (param $size i32) (param $byte i32)
          (global.set $__stack_pointer (i32.sub (global.get $__stack_pointer) (local.get $size)))
          (memory.fill (global.get $__stack_pointer) (local.get $byte) (local.get $size)))
        (func $keep
          (call $push #16 #0x11)
          (call $TIMED_WAIT #5000000L #0)
          (call $say (i64.load offset=8 (global.get $__stack_pointer))))
        (func $recurse (call $push #48 #0xff) (call $recurse))
        (func $main (call $spawn #0 #2) (call $spawn #1 #1) (call $spawn #0 #2) (call $normal))";
    let events = contain(guest, "health.stack_overflow = 'ignore'", FRAMES);
    assert_eq!(
        (codes(&events), said(&events)),
        (vec!["STACK_OVERFLOW"], vec![0x1111_1111_1111_1111; 2])
    );
}

#[test]
fn a_partition_that_never_gets_going_earns_one_warning() {
    for (code, warning) in [
        ("(call $normal)", "has no process"),
        ("", "main returned"),
        ("(call $spin)", "never left initialisation"),
    ] {
        let events = contain(&in_main(code), "", FRAMES);
        let warnings = Vec::from_iter(events.iter().filter_map(|it| match &it.kind {
            EventKind::Warning { text, .. } => Some(text),
            _ => None,
        }));
        assert!(matches!(warnings[..], [text] if text.contains(warning)), "{warnings:?}");
    }
}

#[test]
fn two_spinning_partitions_start_every_window_at_its_nanosecond_for_1000_frames() {
    let both = run(&in_process("(call $spin)"), "", 1000);
    for (events, offset) in both.iter().zip([Duration::ZERO, FRAME / 2]) {
        let starts = Vec::from_iter((0..1000).map(|frame| FRAME * frame + offset));
        let times = |is_wanted: fn(&EventKind) -> bool| {
            Vec::from_iter(events.iter().filter(|it| is_wanted(&it.kind)).map(|it| it.time))
        };
        assert_eq!(times(|it| matches!(it, EventKind::Window { .. })), starts);
        let running = times(|it| matches!(it, EventKind::State { state: "RUNNING", .. }));
        assert!(starts.iter().all(|start| running.binary_search(start).is_ok()));
    }
}
