//! Several cores. Unless a test says otherwise, `a` has both of two cores from 0 to 40 in each frame
//! of 100, its `p` and `s` are bound to core 0, and its `q` and `t` to core 1.

use ConcurrencyControl::*;

use crate::rig::*;

const T: NewProcess = process("t", 5);

fn on_two_cores(windows: &[(PartitionIndex, u64, u64, &[usize])]) -> Rig {
    Rig::with(|module| {
        module.cores = 2;
        for &(partition, .., cores) in windows {
            module.partitions[partition.0].cores = cores.len();
        }
        module.schedules = vec![schedule_on_cores(1, 100, windows)];
    })
}

/// The partition in NORMAL, with `p`, `q`, `s` and `t` as 1 to 4.
fn four_processes(q: NewProcess, handler: Option<(ConcurrencyControl, i32)>) -> Rig {
    let mut r = on_two_cores(&[(A, 0, 40, &[0, 1]), (B, 50, 40, &[0])]);
    r.furnish(Fifo);
    r.start(&[P, q, S, T]);
    if let Some((control, core)) = handler {
        script! { r; main: configure_error_handler(control, core) => NoError; }
    }
    script! { r;
        .run(["main", "nobody"]);
        main: initialize_process_core_affinity(2, 1) => NoError;
        main: initialize_process_core_affinity(4, 1) => NoError;
        .normal(&[]);
        .run(["p", "q"]);
    }
    r
}

fn rig() -> Rig {
    four_processes(Q, None)
}

impl Rig {
    fn on(&mut self, core: usize) {
        self.kernel.select(CoreIndex(core));
    }

    /// Asserts what each of the two cores runs.
    #[track_caller]
    fn run(&mut self, expected: [&str; 2]) {
        let selected = self.kernel.selected();
        let running = [0, 1].map(|core| {
            self.on(core);
            self.running()
        });
        self.kernel.select(selected);
        assert_eq!(running, expected, "at {}", self.kernel.now());
    }
}

#[test]
fn a_guest_sees_logical_cores_whichever_stand_for_them() {
    let mut r = on_two_cores(&[(A, 0, 20, &[1, 0]), (A, 20, 20, &[0, 1]), (B, 50, 40, &[1])]);
    script! { r;
        .on(1);
        .start(&[P, Q]);
        main: get_partition_status() => NoError(PartitionStatus { num_assigned_cores: 2, .. });
        main: get_my_processor_core_id() => NoError(CoreId(0));
        main: initialize_process_core_affinity(2, 2) => InvalidConfig because "cores 0 to 1";
        main: initialize_process_core_affinity(1, 1) => NoError;
        main: initialize_process_core_affinity(1, -1) => NoError;
        main: initialize_process_core_affinity(2, 1) => NoError;
        .normal(&[]);
        .run(["q", "p"]);
        .at(20);
        .run(["p", "q"]);
        q: get_my_processor_core_id() => NoError(CoreId(1));
        .at(40);
        .run(["nobody", "nobody"]);
        .at(50);
        main: get_partition_status() => NoError(PartitionStatus { num_assigned_cores: 1, .. });
        main: initialize_process_core_affinity(1, 1) => InvalidParam;
    }
}

#[test]
fn a_service_or_a_time_out_reschedules_the_core_of_the_process_that_it_concerns() {
    let mut r = rig();
    script! { r;
        .on(1);
        q: wait_semaphore(1, FOREVER) => Waits;
        t: timed_wait(7) => Waits;
        .run(["p", "nobody"]);
        .wakes("t", 7);
        .on(0);
        p: signal_semaphore(1) => NoError;
        .run(["p", "q"]);
        p: set_priority(4, 21) => NoError;
        .run(["p", "t"]);
        p: suspend(4) => NoError;
        .run(["p", "q"]);
        p: stop(2) => NoError;
        .run(["p", "nobody"]);
        p: start(2) => NoError;
        .run(["p", "q"]);
        p: set_partition_mode(ColdStart) => NoError;
        .run(["nobody", "nobody"]);
    }
}

#[test]
fn a_mutex_that_is_owned_on_another_core_is_waited_for() {
    let mut r = rig();
    script! { r;
        p: acquire_mutex(1, 0) => NoError;
        .on(1);
        q: acquire_mutex(1, 0) => NotAvailable;
        q: acquire_mutex(1, FOREVER) => Waits;
        .run(["p", "t"]);
        .on(0);
        p: release_mutex(1) => NoError;
        .run(["p", "q"]);
        p: get_process_status(2) => NoError(ProcessStatus { current_priority: Priority(50), .. });
    }
}

#[test]
fn the_preemption_lock_has_one_owner_and_holds_only_its_core() {
    let mut r = rig();
    script! { r;
        p: lock_preemption() => NoError(1);
        p: lock_preemption() => NoError(2);
        .on(1);
        q: set_priority(3, 99) => NoError;
        q: unlock_preemption() => InvalidMode because "held by p";
        q: timed_wait(1) => Waits;
        t: lock_preemption() => NoError(1);
        .is("t", Waiting);
        .at(1);
        q: finish_wait() => NoError;
        q: suspend(4) => InvalidMode because "waits on the preemption lock";
        q: lock_preemption() => NoError(1);
        .run(["p", "nobody"]);
        .on(0);
        p: unlock_preemption() => NoError(1);
        p: unlock_preemption() => NoError(1);
        .run(["s", "t"]);
        s: stop(4) => NoError;
        .run(["s", "q"]);
        s: get_process_mutex_state(2) => NoError(MutexId::PREEMPTION_LOCK);
    }
}

#[test]
fn a_faulted_owner_loses_the_preemption_lock_to_a_waiter() {
    let mut r = four_processes(Q, Some((ProcessesScheduled, 0)));
    script! { r;
        p: lock_preemption() => NoError;
        .on(1);
        q: lock_preemption() => NoError;
        .on(0);
        .trap(NumericError);
        .run(["handler", "q"]);
    }
}

#[test]
fn by_default_the_handler_runs_on_core_0_and_pauses_the_others() {
    let mut r = rig();
    script! { r;
        .on(1);
        q: lock_preemption() => NoError;
        q: raise_application_error(ApplicationError, "") => NoError;
        .run(["handler", "nobody"]);
        .is("q", Ready);
        .on(0);
        handler: get_error_status() => NoError(ErrorStatus { failed_process_id: ProcessId(2), .. });
        handler: stop_self() => NoError;
        .run(["p", "q"]);
    }
}

#[test]
fn a_handler_that_lets_others_run_holds_back_only_those_that_raised_an_error() {
    let mut r = four_processes(Q, Some((ProcessesScheduled, 1)));
    script! { r;
        p: raise_application_error(ApplicationError, "") => NoError;
        .run(["s", "handler"]);
        .on(1);
        handler: get_my_processor_core_id() => NoError(CoreId(1));
        handler: get_error_status() => NoError;
        .on(0);
        s: raise_application_error(ApplicationError, "") => NoError;
        .on(1);
        handler: stop_self() => NoError;
        .run(["nobody", "handler"]);
        handler: get_error_status() => NoError(ErrorStatus { failed_process_id: ProcessId(3), .. });
        handler: stop_self() => NoError;
        .run(["p", "q"]);
    }
}

#[test]
fn a_missed_deadline_is_blamed_only_on_what_kept_the_process_from_its_core() {
    let mut r = four_processes(timed(Q, -1, 20), None);
    script! { r;
        .at(3);
        p: raise_application_error(ApplicationError, "") => NoError;
        .at(5);
        handler: get_error_status() => NoError;
        handler: stop_self() => NoError;
        p: set_priority(4, 25) => NoError;
        .at(9);
        p: stop(4) => NoError;
        .at(21);
    }
    let Some(Happening::Health { time_spent, .. }) =
        r.records.iter().map(|it| &it.what).rfind(|it| matches!(it, Happening::Health { .. }))
    else {
        unreachable!()
    };
    let expected = [("running", 14), ("preempted by t", 4), ("preempted by (handler)", 2)];
    assert_eq!(*time_spent, expected.map(|(what, time)| (what.to_owned(), ns(time))));
}

#[test]
fn a_message_wakes_a_partition_on_another_core_at_once() {
    let mut r = on_two_cores(&[(A, 0, 40, &[0]), (B, 0, 60, &[1])]);
    script! { r;
        .on(1);
        main: create_queuing_port("link", 4, 2, Destination, Fifo) => NoError;
        .normal(&[Q]);
        q: receive_queuing_message(1, FOREVER) => Waits;
        .on(0);
        main: create_queuing_port("link", 4, 2, Source, Fifo) => NoError;
        .at(15);
        main: send_queuing_message(1, "hi", 0) => NoError;
        .on(1);
        q: finish_wait() => NoError got "hi";
        .at(70);
    }
    let figures = Vec::from_iter(r.kernel.core_figures().map(|it| (it.window_time, it.busy_time)));
    assert_eq!(figures, [(ns(40), ns(40)), (ns(60), ns(45))]);
    let cores = r.records.iter().filter_map(|it| match it.what {
        Happening::Window { .. } | Happening::Sent { .. } | Happening::Received { .. } => it.core,
        _ => None,
    });
    assert_eq!(Vec::from_iter(cores), [0, 1, 0, 1].map(CoreIndex));
}

#[test]
fn a_partition_is_busy_on_each_of_its_cores_but_has_its_window_once() {
    let mut r = rig();
    script! { r; .at(10); p: stop(2) => NoError; p: stop(4) => NoError; .at(105); }
    let a = r.kernel.partition_figures().next().unwrap();
    assert_eq!((a.window_time, a.busy_time), (ns(45), ns(45 + 10)));
}
