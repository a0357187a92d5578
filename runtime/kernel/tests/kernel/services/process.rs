//! Process management and time management.

services! { r;
    get_process_id {
        look_up!(r, get_process_id("q") => ProcessId(2));
        script! { r;
            p: get_process_id("(main)") => InvalidConfig;
            p: get_process_id("(handler)") => InvalidConfig;
        }
    }
    get_process_status {
        script! { r;
            main: create_process(timed(P, 200, 30)) => NoError;
            main: get_process_status(1) => NoError(ProcessStatus {
                deadline_time: FOREVER, current_priority: Priority(30), process_state: Dormant,
                attributes: ProcessAttributes {
                    period: SystemTime(200), time_capacity: SystemTime(30), entry_point: 7,
                    stack_size: 4096, base_priority: Priority(30), deadline: Deadline::Soft, ..
                },
            });
            main: start(1) => NoError;
            main: get_process_status(1) => NoError(ProcessStatus { deadline_time: FOREVER, process_state: Waiting, .. });
            .normal(&[Q, S]);
            q: get_process_status(1) => NoError(ProcessStatus { deadline_time: SystemTime(130), process_state: Waiting, .. });
            q: get_process_status(2) => NoError(ProcessStatus { process_state: ProcessState::Running, .. });
            q: get_process_status(3) => NoError(ProcessStatus { process_state: Ready, .. });
            .at(100);
        }
        bad_ids!(r, get_process_status(_));
    }
    create_process {
        script! { r;
            .anew(|it| it.partitions[0].limits.processes = 4);
            .at(1);
            main: create_process(P) => NoError(ProcessId(1));
            main: create_process(process("P", 1)) => NoAction;
            main: create_process(process(LONG_NAME, 1)) => InvalidParam;
            main: create_process(NewProcess { stack_size: u32::MAX, ..Q }) => InvalidParam because "stack";
            main: create_process(NewProcess { stack_size: 127 << 16, ..Q }) => InvalidConfig because "`memory`";
            main: create_process(process("q", 0)) => InvalidParam;
            main: create_process(process("q", 240)) => InvalidParam;
            main: create_process(timed(Q, 0, -1)) => InvalidParam because "zero_period";
            main: create_process(timed(Q, FAR.0, -1)) => InvalidParam;
            main: create_process(timed(Q, 150, -1)) => InvalidConfig
                because "period 150ns is not a multiple of the partition's period 100ns";
            main: create_process(timed(Q, 100, 0)) => InvalidParam because "zero_time_capacity";
            main: create_process(timed(Q, -1, FAR.0)) => InvalidParam;
            main: create_process(timed(Q, 100, 101)) => InvalidParam;
            main: create_process(NewProcess { deadline: unknown(), ..Q }) => InvalidParam;
            main: create_process(NewProcess { entry_point: NO_ENTRY, ..Q }) => InvalidParam;
            main: create_process(timed(process("q", 239), 100, 100)) => NoError(ProcessId(2));
            main: create_process(timed(process("s", 1), 200, -7)) => NoError(ProcessId(3));
            main: create_process(process(&LONG_NAME[..32], 1)) => NoError(ProcessId(4));
            main: create_process(process("t", 1)) => InvalidConfig because "`processes`";
            .at(50);
            .normal(&[P]);
            p: create_process(Q) => InvalidMode;
        }
    }
    set_priority {
        r.busy();
        bad_ids!(r, set_priority(_, 5));
        script! { r;
            p: set_priority(2, 0) => InvalidParam;
            p: set_priority(2, 240) => InvalidParam;
            p: set_priority(3, 31) => NoError;
            s: get_process_status(3) => NoError(ProcessStatus {
                current_priority: Priority(31), attributes: ProcessAttributes { base_priority: Priority(10), .. }, ..
            });
            s: stop_self() => NoError;
            p: set_priority(3, 5) => InvalidMode;
        }
    }
    suspend_self {
        script! { r;
            main: suspend_self(0) => InvalidMode;
            .normal(&[P, process("q", 30), timed(process("s", 40), 100, -1)]);
            .at(1);
            p: suspend_self(FAR) => InvalidParam;
            p: suspend_self(0) => NoError;
            p: lock_preemption() => NoError;
            p: suspend_self(5) => InvalidMode;
            p: unlock_preemption() => NoError;
            p: suspend_self(5) => Waits;
            q: suspend_self(10) => Waits;
            .wakes("p", 6);
            p: finish_wait() => TimedOut;
            p: resume(2) => NoError;
            p: stop_self() => NoError;
            q: finish_wait() => NoError;
            q: suspend_self(-5) => Waits;
            .at(39);
            .runs("nobody");
            .at(100);
            s: suspend_self(5) => InvalidMode because "periodic";
        }
    }
    suspend {
        r.busy();
        bad_ids!(r, suspend(_));
        script! { r;
            p: suspend(1) => InvalidParam;
            p: suspend(3) => NoError;
            .is("s", Waiting);
            p: suspend(3) => NoAction;
            p: resume(3) => NoError;
            .is("s", Ready);
            p: acquire_mutex(1, 0) => NoError;
            p: set_priority(2, 60) => NoError;
            q: suspend(1) => InvalidMode because "owns";
            q: set_priority(3, 40) => NoError;
            q: stop(1) => NoError;
            q: timed_wait(1) => Waits;
            s: acquire_mutex(1, FOREVER) => Waits;
            .at(2);
            q: suspend(3) => InvalidMode because "waits on mutex";
            q: stop(3) => NoError;
            q: suspend(3) => InvalidMode because "DORMANT";
            .trap(NumericError);
            handler: suspend(2) => InvalidMode because "FAULTED";
            .at(50);
            .start(&[timed(P, 100, -1)]);
            main: suspend(1) => InvalidMode because "periodic";
        }
    }
    resume {
        r.normal(&[P, Q, timed(S, 100, -1)]);
        bad_ids!(r, resume(_));
        script! { r;
            p: resume(1) => InvalidParam;
            p: resume(2) => NoAction;
            p: resume(3) => InvalidMode because "periodic";
            p: suspend_self(FOREVER) => Waits;
            q: resume(1) => NoError;
            p: stop(2) => NoError;
            p: resume(2) => InvalidMode because "DORMANT";
        }
    }
    stop_self {
        script! { r;
            .normal(&[timed(P, -1, 5), Q]);
            p: lock_preemption() => NoError;
            p: stop_self() => NoError;
            .is("p", Dormant);
            q: get_partition_status() => NoError(PartitionStatus { lock_level: 0, .. });
            .at(300);
            .health(&[]);
        }
    }
    stop {
        r.busy();
        bad_ids!(r, stop(_));
        script! { r;
            p: stop(1) => InvalidParam;
            p: wait_event(1, 5) => Waits;
            q: suspend(1) => NoError;
            q: stop(1) => NoError;
            q: stop(1) => NoAction;
            q: get_event_status(1) => NoError(EventStatus { waiting_processes: 0, .. });
            .at(10);
            .is("p", Dormant);
            q: start(1) => NoError;
            .runs("p");
        }
    }
    start {
        r.normal(&[P, timed(Q, -1, 20), timed(S, -1, FAR.0)]);
        bad_ids!(r, start(_));
        script! { r;
            p: start(1) => NoAction;
            p: set_priority(2, 5) => NoError;
            p: stop(2) => NoError;
            p: stop(3) => NoError;
            .at(7);
            p: start(2) => NoError;
            p: get_process_status(2) => NoError(ProcessStatus {
                current_priority: Priority(20), deadline_time: SystemTime(27), process_state: Ready, ..
            });
            p: start(3) => InvalidConfig;
            .is("s", Dormant);
        }
    }
    delayed_start {
        script! { r;
            .start(&[P]);
            main: create_process(timed(Q, 100, 10)) => NoError;
            main: create_process(timed(S, -1, FAR.0)) => NoError;
            .normal(&[]);
            .at(1);
            p: delayed_start(1, 5) => NoAction;
            p: delayed_start(2, FOREVER) => InvalidParam;
            p: delayed_start(3, FAR) => InvalidParam;
            p: delayed_start(2, 100) => InvalidParam;
            p: delayed_start(3, 5) => InvalidConfig;
            p: delayed_start(2, 99) => NoError;
            p: get_process_status(2) => NoError(ProcessStatus { deadline_time: SystemTime(209), .. });
        }
        bad_ids!(r, delayed_start(_, 5));
    }
    lock_preemption {
        script! { r;
            main: lock_preemption() => NoAction(1);
            .busy();
            p: acquire_mutex(1, 0) => NoError;
            p: lock_preemption() => InvalidMode(0);
            p: release_mutex(1) => NoError;
            p: lock_preemption() => NoError(1);
        }
        for _ in 2..16 {
            script! { r; p: lock_preemption() => NoError; }
        }
        script! { r;
            p: lock_preemption() => NoError(16);
            p: lock_preemption() => InvalidConfig(16);
            .enter_handler();
            handler: lock_preemption() => NoAction(16);
        }
    }
    unlock_preemption {
        script! { r;
            main: unlock_preemption() => NoAction(1);
            .busy();
            p: unlock_preemption() => NoAction(0);
            p: lock_preemption() => NoError;
            p: lock_preemption() => NoError;
            p: set_priority(2, 99) => NoError;
            p: unlock_preemption() => NoError(1);
            p: unlock_preemption() => NoError(0);
            q: lock_preemption() => NoError;
            .trap(NumericError);
            handler: unlock_preemption() => NoAction(1);
            handler: get_error_status() => NoError got "trap";
            handler: stop_self() => NoError;
            p: unlock_preemption() => InvalidMode(1);
        }
    }
    get_my_id {
        script! { r;
            main: get_my_id() => NoError(ProcessId(-1));
            .busy();
            p: get_my_id() => NoError(ProcessId(1));
            .enter_handler();
            handler: get_my_id() => InvalidMode;
        }
    }
    get_my_index {
        script! { r;
            main: get_my_index() => InvalidMode;
            .furnish(Fifo);
            .normal(&[Q, P]);
            p: get_my_index() => NoError(2);
            .enter_handler();
            handler: get_my_index() => InvalidMode;
        }
    }
    initialize_process_core_affinity {
        script! { r;
            main: create_process(Q) => NoError;
            main: initialize_process_core_affinity(1, 1) => InvalidConfig;
            main: initialize_process_core_affinity(1, 0) => NoError;
            main: initialize_process_core_affinity(1, -1) => NoError;
            .normal(&[P]);
            p: initialize_process_core_affinity(1, 0) => InvalidMode;
        }
        bad_ids!(r, initialize_process_core_affinity(_, 0));
    }
    get_my_processor_core_id {
        script! { r; main: get_my_processor_core_id() => NoError(CoreId(0)); }
    }
    timed_wait {
        script! { r;
            main: timed_wait(0) => InvalidMode;
            .busy();
            p: timed_wait(FOREVER) => InvalidParam;
            p: timed_wait(FAR) => InvalidParam;
            p: timed_wait(0) => NoError;
            p: timed_wait(12) => Waits;
            .wakes("p", 13);
            p: finish_wait() => NoError;
            p: acquire_mutex(1, 0) => NoError;
            p: timed_wait(0) => InvalidMode;
            .enter_handler();
            handler: timed_wait(1) => InvalidMode;
        }
    }
    periodic_wait {
        script! { r;
            main: periodic_wait() => InvalidMode;
            .normal(&[timed(P, 200, 50), timed(Q, FAR.0 / 100 * 100, 10), S]);
            s: periodic_wait() => InvalidMode because "aperiodic";
            .runs("s");
            .at(105);
            p: lock_preemption() => NoError;
            p: periodic_wait() => InvalidMode;
            p: unlock_preemption() => NoError;
            p: periodic_wait() => NoError;
            q: get_process_status(1) => NoError(ProcessStatus { deadline_time: SystemTime(350), .. });
            q: periodic_wait() => InvalidConfig;
            .wakes("p", 300);
        }
    }
    get_time {
        script! { r;
            main: get_time() => NoError(SystemTime(0));
            .at(157);
            main: get_time() => NoError(SystemTime(157));
        }
    }
    replenish {
        script! { r;
            main: replenish(5) => NoAction;
            .furnish(Fifo);
            .normal(&[timed(P, 100, 10), timed(Q, -1, 10), S]);
            .at(4);
            q: replenish(FAR) => InvalidParam;
            q: replenish(20) => NoError;
            q: get_process_status(2) => NoError(ProcessStatus { deadline_time: SystemTime(24), .. });
            q: replenish(FOREVER) => NoError;
            q: get_process_status(2) => NoError(ProcessStatus { deadline_time: FOREVER, .. });
            q: suspend_self(FOREVER) => Waits;
            s: replenish(5) => NoError;
            s: get_process_status(3) => NoError(ProcessStatus { deadline_time: FOREVER, .. });
            .at(105);
            p: replenish(FOREVER) => InvalidMode;
            p: replenish(96) => InvalidMode;
            p: replenish(95) => NoError;
            .at(200);
            .health(&[]);
            .enter_handler();
            handler: replenish(5) => NoAction;
        }
    }
}
