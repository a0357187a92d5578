//! Buffers, blackboards, semaphores, events and mutexes.

services! { r;
    create_buffer {
        creation!(r, buffers, BufferId, create_buffer(4, 2, Fifo));
        for (size, count) in [(0, 1), (-1, 1), (8193, 1), (1, 0), (1, -1), (1, 513)] {
            script! { r; main: create_buffer("b", size, count, Fifo) => InvalidParam; }
        }
        script! { r;
            main: create_buffer("b", 4, 2, unknown::<QueuingDiscipline>()) => InvalidParam;
            main: create_buffer("b", 8192, 512, Fifo) => NoError;
            main: create_buffer("c", 8192, 512, Fifo) => InvalidConfig because "`memory`";
        }
    }
    send_buffer {
        script! { r;
            .busy();
            p: send_buffer(1, "abcde", 0) => InvalidParam;
            p: send_buffer(1, "", 0) => InvalidParam;
            p: send_buffer(1, NEGATIVE, 0) => InvalidParam;
            p: send_buffer(1, "a", 0) => NoError;
            p: send_buffer(1, "b", 0) => NoError;
        }
        waiting!(r, send_buffer(1, "late"));
        script! { r;
            p: send_buffer(1, "c", 5) => Waits;
            q: receive_buffer(1, 0) => NoError got "a";
            p: finish_wait() => NoError;
            p: receive_buffer(1, 0) => NoError got "b";
            p: receive_buffer(1, 0) => NoError got "c";
        }
    }
    receive_buffer {
        r.busy();
        waiting!(r, receive_buffer(1));
        script! { r;
            p: receive_buffer(1, FOREVER) => Waits;
            q: send_buffer(1, "abcd", 0) => NoError;
            p: finish_wait() => NoError got "abcd";
            p: receive_buffer(1, 0) => NotAvailable;
        }
    }
    get_buffer_id { look_up!(r, get_buffer_id("it") => BufferId(1)); }
    get_buffer_status {
        r.busy();
        bad_ids!(r, get_buffer_status(_));
        script! { r;
            p: send_buffer(1, "a", 0) => NoError;
            p: get_buffer_status(1) => NoError(
                BufferStatus { nb_message: 1, max_nb_message: 2, max_message_size: 4, waiting_processes: 0 }
            );
            p: send_buffer(1, "b", 0) => NoError;
            p: send_buffer(1, "c", 5) => Waits;
            q: get_buffer_status(1) => NoError(BufferStatus { nb_message: 2, waiting_processes: 1, .. });
        }
    }
    create_blackboard {
        creation!(r, blackboards, BlackboardId, create_blackboard(8192));
        for size in [0, -1, 8193] {
            script! { r; main: create_blackboard("b", size) => InvalidParam; }
        }
    }
    display_blackboard {
        r.busy();
        bad_ids!(r, display_blackboard(_, "a"));
        script! { r;
            p: display_blackboard(1, "abcde") => InvalidParam;
            p: display_blackboard(1, "") => InvalidParam;
            p: display_blackboard(1, "abcd") => NoError;
            p: display_blackboard(1, "x") => NoError;
            p: read_blackboard(1, 0) => NoError got "x";
        }
    }
    read_blackboard {
        r.busy();
        waiting!(r, read_blackboard(1));
        script! { r;
            p: read_blackboard(1, FOREVER) => Waits;
            q: display_blackboard(1, "a") => NoError;
            p: finish_wait() => NoError got "a";
            p: read_blackboard(1, 0) => NoError got "a";
        }
    }
    clear_blackboard {
        r.busy();
        bad_ids!(r, clear_blackboard(_));
        script! { r;
            p: display_blackboard(1, "a") => NoError;
            p: clear_blackboard(1) => NoError;
            p: read_blackboard(1, FOREVER) => Waits;
            q: clear_blackboard(1) => NoError;
            .is("p", Waiting);
        }
    }
    get_blackboard_id { look_up!(r, get_blackboard_id("it") => BlackboardId(1)); }
    get_blackboard_status {
        use EmptyIndicator::*;
        r.busy();
        bad_ids!(r, get_blackboard_status(_));
        script! { r;
            p: read_blackboard(1, 5) => Waits;
            q: get_blackboard_status(1) => NoError(
                BlackboardStatus { empty_indicator: Empty, max_message_size: 4, waiting_processes: 1 }
            );
            q: display_blackboard(1, "a") => NoError;
            p: get_blackboard_status(1) => NoError(BlackboardStatus { empty_indicator: Occupied, waiting_processes: 0, .. });
        }
    }
    create_semaphore {
        creation!(r, semaphores, SemaphoreId, create_semaphore(32767, 32767, Fifo));
        for (value, maximum) in [(-1, 1), (0, -1), (0, 32768), (32768, 32768), (2, 1)] {
            script! { r; main: create_semaphore("s", value, maximum, Fifo) => InvalidParam; }
        }
        script! { r; main: create_semaphore("s", 0, 1, unknown::<QueuingDiscipline>()) => InvalidParam; }
    }
    wait_semaphore {
        r.busy();
        waiting!(r, wait_semaphore(1));
        script! { r;
            p: signal_semaphore(1) => NoError;
            p: wait_semaphore(1, 0) => NoError;
            p: wait_semaphore(1, 5) => Waits;
            q: signal_semaphore(1) => NoError;
            p: finish_wait() => NoError;
            p: wait_semaphore(1, FOREVER) => Waits;
            .at(300);
            .is("p", Waiting);
        }
    }
    signal_semaphore {
        r.busy();
        bad_ids!(r, signal_semaphore(_));
        script! { r;
            p: signal_semaphore(1) => NoError;
            p: signal_semaphore(1) => NoError;
            p: signal_semaphore(1) => NoAction;
        }
    }
    get_semaphore_id { look_up!(r, get_semaphore_id("it") => SemaphoreId(1)); }
    get_semaphore_status {
        r.busy();
        bad_ids!(r, get_semaphore_status(_));
        script! { r;
            p: wait_semaphore(1, 5) => Waits;
            q: get_semaphore_status(1) => NoError(SemaphoreStatus { current_value: 0, maximum_value: 2, waiting_processes: 1 });
            q: signal_semaphore(1) => NoError;
            p: signal_semaphore(1) => NoError;
            p: get_semaphore_status(1) => NoError(SemaphoreStatus { current_value: 1, waiting_processes: 0, .. });
        }
    }
    create_event { creation!(r, events, EventId, create_event()); }
    set_event {
        r.busy();
        bad_ids!(r, set_event(_));
        script! { r;
            p: set_event(1) => NoError;
            p: set_event(1) => NoError;
            p: wait_event(1, 0) => NoError;
            p: wait_event(1, 0) => NoError;
        }
    }
    reset_event {
        r.busy();
        bad_ids!(r, reset_event(_));
        script! { r;
            p: set_event(1) => NoError;
            p: reset_event(1) => NoError;
            p: wait_event(1, 0) => NotAvailable;
        }
    }
    wait_event {
        r.busy();
        waiting!(r, wait_event(1));
        script! { r;
            p: wait_event(1, FOREVER) => Waits;
            q: set_event(1) => NoError;
            p: finish_wait() => NoError;
        }
    }
    get_event_id { look_up!(r, get_event_id("it") => EventId(1)); }
    get_event_status {
        r.busy();
        bad_ids!(r, get_event_status(_));
        script! { r;
            p: wait_event(1, 5) => Waits;
            q: get_event_status(1) => NoError(EventStatus { event_state: EventState::Down, waiting_processes: 1 });
            q: set_event(1) => NoError;
            p: get_event_status(1) => NoError(EventStatus { event_state: EventState::Up, waiting_processes: 0 });
        }
    }
    create_mutex {
        creation!(r, mutexes, MutexId, create_mutex(239, Fifo));
        script! { r;
            main: create_mutex("m", 0, Fifo) => InvalidParam;
            main: create_mutex("m", 240, Fifo) => InvalidParam;
            main: create_mutex("m", 1, unknown::<QueuingDiscipline>()) => InvalidParam;
        }
    }
    acquire_mutex {
        script! { r;
            .furnish(Fifo);
            main: create_mutex("low", 20, Fifo) => NoError;
            .normal(&[P, Q]);
            .at(1);
            p: acquire_mutex(1, FAR) => InvalidParam;
            p: acquire_mutex(2, 0) => InvalidMode because "priority 30";
            p: lock_preemption() => NoError;
            p: acquire_mutex(1, 0) => InvalidMode;
            p: unlock_preemption() => NoError;
        }
        bad_ids!(r, acquire_mutex(_, 0));
        for _ in 0..16 {
            script! { r; p: acquire_mutex(1, 0) => NoError; }
        }
        script! { r;
            p: acquire_mutex(1, 0) => InvalidConfig;
            p: acquire_mutex(2, 0) => InvalidMode because "owns";
            .enter_handler();
            handler: acquire_mutex(2, 0) => InvalidMode because "handler";
            handler: stop(1) => NoError;
            handler: stop_self() => NoError;
            q: acquire_mutex(1, 0) => NotAvailable;
            q: acquire_mutex(1, 5) => Waits;
            .wakes("q", 6);
            q: finish_wait() => TimedOut;
            q: acquire_mutex(2, 0) => NoError;
        }
    }
    release_mutex {
        r.busy();
        bad_ids!(r, release_mutex(_));
        script! { r;
            p: release_mutex(1) => InvalidMode;
            p: acquire_mutex(1, 0) => NoError;
            p: acquire_mutex(1, 0) => NoError;
            p: set_priority(2, 40) => NoError;
            p: release_mutex(1) => NoError;
            p: release_mutex(1) => NoError;
            q: get_process_status(1) => NoError(ProcessStatus { current_priority: Priority(30), .. });
        }
    }
    reset_mutex {
        r.busy();
        bad_ids!(r, reset_mutex(_, 1));
        script! { r;
            p: acquire_mutex(1, 0) => NoError;
            p: acquire_mutex(1, 0) => NoError;
            p: stop_self() => NoError;
            q: acquire_mutex(1, FOREVER) => Waits;
            s: reset_mutex(1, 4) => InvalidParam;
            s: reset_mutex(1, 2) => InvalidMode;
            s: reset_mutex(1, 1) => NoError;
            q: finish_wait() => NoError;
            q: get_mutex_status(1) => NoError(MutexStatus { mutex_owner: ProcessId(2), lock_count: 1, .. });
            q: get_process_status(2) => NoError(ProcessStatus { current_priority: Priority(50), .. });
            .is("p", Dormant);
        }
    }
    get_mutex_id { look_up!(r, get_mutex_id("it") => MutexId(1)); }
    get_mutex_status {
        script! { r;
            .furnish(Fifo);
            main: acquire_mutex(1, 0) => NoError;
            main: get_mutex_status(1) => NoError(
                MutexStatus { mutex_owner: ProcessId(-1), mutex_state: MutexState::Owned, lock_count: 1, .. }
            );
            .normal(&[P]);
            p: get_mutex_status(1) => NoError(MutexStatus {
                mutex_owner: ProcessId(0), mutex_state: MutexState::Available, mutex_priority: Priority(50),
                lock_count: 0, waiting_processes: 0,
            });
        }
        bad_ids!(r, get_mutex_status(_));
    }
    get_process_mutex_state {
        r.busy();
        bad_ids!(r, get_process_mutex_state(_));
        script! { r;
            p: get_process_mutex_state(1) => NoError(MutexId(-2));
            p: lock_preemption() => NoError;
            p: get_process_mutex_state(1) => NoError(MutexId(-3));
            p: unlock_preemption() => NoError;
            p: acquire_mutex(1, 0) => NoError;
            p: get_process_mutex_state(1) => NoError(MutexId(1));
        }
    }
}
