//! The process state machine, the choice of the running process, limits and accepted habits.

use crate::rig::*;

const EQUALS: [NewProcess; 3] = [process("p", 10), process("q", 10), process("s", 10)];

// Errata that Yongwang Zhao reported in supplement 3 of Part 1. Two more are in `communication`.
claims! {
    // The first five are the errata that Yongwang Zhao reported on starting and resuming.
    resume_during_initialisation_leaves_a_process_waiting {
        .start(&[P, Q]);
        main: suspend(1) => NoError;
        main: suspend(2) => NoError;
        main: resume(2) => NoError;
        .is("q", Waiting);
        .normal(&[]);
        .is("p", Waiting);
        .runs("q");
    }
    an_aperiodic_process_started_with_a_delay_in_normal_waits {
        main: create_process(P) => NoError;
        .normal(&[Q]);
        .at(3);
        q: delayed_start(1, 5) => NoError;
        .is("p", Waiting);
        .wakes("p", 8);
    }
    only_an_undelayed_aperiodic_process_is_ready_when_started_in_normal {
        main: create_process(timed(Q, 100, -1)) => NoError;
        main: create_process(S) => NoError;
        .normal(&[P]);
        p: start(1) => NoError;
        p: delayed_start(2, 0) => NoError;
        .is("q", Waiting);
        .is("s", Ready);
    }
    a_partition_with_no_process_enters_normal_with_a_warning {
        main: set_partition_mode(Normal) => NoError;
        .at(300);
        .modes([Normal, ColdStart]);
        .warned("no process");
    }
    resume_does_not_cut_a_start_delay_short {
        main: create_process(P) => NoError;
        main: delayed_start(1, 10) => NoError;
        .at(5);
        .normal(&[Q]);
        q: suspend(1) => NoError;
        q: resume(1) => NoError;
        .wakes("p", 15);
    }
}

claims! {
    processes_become_ready_in_the_order_that_they_were_started {
        main: create_process(EQUALS[0]) => NoError;
        .start(&EQUALS[1..]);
        main: start(1) => NoError;
        .normal(&[]);
        q: timed_wait(0) => NoError;
        s: timed_wait(0) => NoError;
        p: timed_wait(0) => NoError;
        .runs("q");
    }
    a_process_stopped_during_initialisation_stays_dormant {
        .start(&[P, Q]);
        main: stop(1) => NoError;
        .normal(&[]);
        .is("p", Dormant);
    }
    main_cannot_block_but_may_use_objects {
        .furnish(Fifo);
        main: wait_event(1, 5) => InvalidMode;
        main: receive_buffer(1, 0) => NotAvailable;
        main: send_buffer(1, "a", FOREVER) => NoError;
    }
    a_preempted_process_keeps_the_head_of_its_queue {
        .normal(&[P, EQUALS[1], EQUALS[2]]);
        p: timed_wait(5) => Waits;
        .runs("q");
        .at(5);
        p: stop_self() => NoError;
        .runs("q");
        .wakes("q", 100);
    }
    set_priority_moves_a_process_to_the_tail_even_if_nothing_changes {
        .normal(&EQUALS);
        p: set_priority(2, 10) => NoError;
        p: set_priority(1, 10) => NoError;
        s: stop_self() => NoError;
        .runs("q");
    }
    timers_that_are_due_together_expire_in_order_of_creation {
        .normal(&EQUALS);
        p: timed_wait(0) => NoError;
        q: timed_wait(50) => Waits;
        s: timed_wait(45) => Waits;
        p: timed_wait(50) => Waits;
        .at(100);
        s: stop_self() => NoError;
        p: stop_self() => NoError;
        .runs("q");
    }
    giving_up_a_mutex_or_the_lock_keeps_the_head {
        .furnish(Fifo);
        .normal(&EQUALS);
        p: acquire_mutex(1, 0) => NoError;
        p: release_mutex(1) => NoError;
        p: lock_preemption() => NoError;
        p: unlock_preemption() => NoError;
        .runs("p");
    }
    gaining_a_mutex_gives_the_head_of_its_priority {
        .busy();
        p: acquire_mutex(1, 0) => NoError;
        p: stop_self() => NoError;
        q: acquire_mutex(1, FOREVER) => Waits;
        s: set_priority(3, 50) => NoError;
        s: reset_mutex(1, 1) => NoError;
        .runs("q");
    }
    set_priority_on_an_owner_changes_the_priority_that_it_returns_to {
        .busy();
        p: acquire_mutex(1, 0) => NoError;
        p: set_priority(1, 5) => NoError;
        p: get_process_status(1) => NoError(ProcessStatus { current_priority: Priority(50), .. });
        p: release_mutex(1) => NoError;
        q: get_process_status(1) => NoError(ProcessStatus { current_priority: Priority(5), .. });
    }
    a_stopped_owner_starts_again_at_the_priority_of_its_mutex {
        .busy();
        p: acquire_mutex(1, 0) => NoError;
        p: stop_self() => NoError;
        q: start(1) => NoError;
        p: get_process_status(1) => NoError(ProcessStatus { current_priority: Priority(50), .. });
        p: release_mutex(1) => NoError;
        p: get_process_status(1) => NoError(ProcessStatus { current_priority: Priority(30), .. });
    }
    the_preemption_lock_holds_off_processes_but_neither_timers_nor_the_window {
        .busy();
        p: timed_wait(5) => Waits;
        q: lock_preemption() => NoError;
        .at(10);
        .is("p", Ready);
        .wakes("main", 50);
        .at(100);
        q: unlock_preemption() => NoError;
        .runs("p");
    }
    a_suspended_waiter_keeps_its_place {
        .busy();
        p: receive_buffer(1, FOREVER) => Waits;
        q: receive_buffer(1, FOREVER) => Waits;
        s: suspend(1) => NoError;
        s: send_buffer(1, "1st", 0) => NoError;
        s: send_buffer(1, "2nd", 0) => NoError;
        q: finish_wait() => NoError got "2nd";
        q: resume(1) => NoError;
        p: finish_wait() => NoError got "1st";
    }
    a_suspended_waiter_keeps_its_time_out {
        .busy();
        p: wait_semaphore(1, 5) => Waits;
        q: suspend(1) => NoError;
        q: resume(1) => NoError;
        q: suspend(1) => NoError;
        .at(6);
        q: signal_semaphore(1) => NoError;
        q: resume(1) => NoError;
        p: finish_wait() => TimedOut;
        p: wait_semaphore(1, 0) => NoError;
    }
    a_partition_with_only_aperiodic_processes_runs_1000_frames_with_no_health_event {
        .busy();
        .at(100_000);
        .runs("p");
        .health(&[]);
    }
    a_main_that_returns_earns_one_warning {
        .start(&[P]);
        main: stop_self() => NoError;
        .at(300);
        .runs("nobody");
        .warned("main returned");
    }
    a_period_of_0_can_mean_no_period {
        .anew(|it| it.partitions[0].accept.zero_period = ZeroPeriod::Aperiodic);
        .normal(&[timed(P, 0, -1)]);
        p: periodic_wait() => InvalidMode;
    }
    a_period_of_0_can_mean_the_period_of_the_partition {
        .anew(|it| it.partitions[0].accept.zero_period = ZeroPeriod::PartitionPeriod);
        .normal(&[timed(P, 0, -1)]);
        .wakes("p", 100);
        p: periodic_wait() => NoError;
        .wakes("p", 200);
    }
    a_time_capacity_of_0_can_mean_no_deadline {
        .anew(|it| it.partitions[0].accept.zero_time_capacity = true);
        .normal(&[timed(P, -1, 0)]);
        .at(300);
        .health(&[]);
    }
}

#[test]
fn a_tiny_stack_gets_a_floor_and_is_reported_as_it_was_asked_for() {
    let mut r = Rig::new();
    script! { r;
        .normal(&[NewProcess { stack_size: 0, ..P }]);
        p: get_process_status(1) => NoError(ProcessStatus { attributes: ProcessAttributes { stack_size: 0, .. }, .. });
    }
    assert_eq!(r.kernel.start_of(r.kernel.running().unwrap()).stack.unwrap().len(), 32 << 10);
}

#[test]
fn process_129_is_refused() {
    let mut r = Rig::new();
    for number in 0..128 {
        script! { r; main: create_process(process(&number.to_string(), 1)) => NoError; }
    }
    script! { r; main: create_process(P) => InvalidConfig because "limit of 128"; }
}

#[test]
fn memory_stays_within_the_budget_and_comes_back_at_a_restart() {
    let mut r = Rig::new();
    assert!(!r.kernel.grow_memory(A, 127) && r.kernel.grow_memory(A, 126));
    script! { r;
        main: create_process(P) => InvalidConfig because "`memory`";
        main: set_partition_mode(ColdStart) => NoError;
        .at(100);
    }
    assert_eq!(r.kernel.memory_pages(A), 2);
    r.start(&[P]);
}

#[test]
fn a_refused_process_has_the_first_code_and_every_bad_attribute_named() {
    let bad = NewProcess { entry_point: NO_ENTRY, ..timed(process("p", 0), 150, 0) };
    let outcome = Rig::new().kernel.call(true).create_process(bad);
    let Err(Unmet::Refused { code, reason: Some(reason) }) = outcome else { panic!("{outcome:?}") };
    assert_eq!(code, ReturnCode::InvalidParam);
    for attribute in ["priority 0", "period 150", "time capacity 0", "entry point 8"] {
        assert!(reason.contains(attribute), "{reason}");
    }
}
