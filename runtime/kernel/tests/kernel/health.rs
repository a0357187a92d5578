//! Where errors go, and the error handler.

use crate::rig::*;

fn respond(level: ErrorLevel, action: Action) -> impl FnOnce(&mut Module) {
    move |module| {
        for &error in ErrorCode::ALL {
            module.partitions[0].health[error] = Response { level, action };
        }
    }
}

impl Rig {
    fn inject(&mut self, process: Option<&str>, error: ErrorCode) {
        assert!(self.kernel.inject(A, process.map(name), error));
        self.check();
    }
}

claims! {
    an_error_with_no_handler_stops_only_its_partition {
        .normal(&[P, Q]);
        .trap(StackOverflow);
        .health(&["0 p STACK_OVERFLOW IDLE"]);
        .modes([Idle, ColdStart]);
        .wakes("main", 50);
    }
    an_error_during_initialisation_passes_the_handler_by {
        .furnish(Fifo);
        .trap(NumericError);
        .health(&["0 (main) NUMERIC_ERROR IDLE"]);
    }
    an_error_at_partition_level_passes_the_handler_by {
        .anew(respond(ErrorLevel::Partition, Action::WarmStart));
        .busy();
        .trap(NumericError);
        .at(100);
        main: get_partition_status() => NoError(
            PartitionStatus { operating_mode: WarmStart, start_condition: HmPartitionRestart, .. }
        );
    }
    a_warm_start_during_a_cold_start_is_a_cold_start {
        .anew(respond(ErrorLevel::Process, Action::WarmStart));
        .trap(NumericError);
        .health(&["0 (main) NUMERIC_ERROR COLD_START"]);
        .modes([ColdStart, ColdStart]);
    }
    an_ignored_trap_leaves_the_process_faulted {
        .anew(respond(ErrorLevel::Partition, Action::Ignore));
        .busy();
        p: raise_application_error(ApplicationError, "") => NoError;
        .trap(NumericError);
        .is("p", Faulted);
        .runs("q");
    }
    a_module_reset_starts_every_partition_cold {
        .anew(respond(ErrorLevel::Module, Action::Reset));
        .busy();
        .at(50);
        main: set_partition_mode(Idle) => NoError;
        .at(100);
        .trap(NumericError);
        .modes([ColdStart, ColdStart]);
        .at(150);
        main: get_partition_status() => NoError(PartitionStatus { identifier: 12, start_condition: HmModuleRestart, .. });
    }
    the_handler_outranks_the_lock_holder_which_then_goes_on {
        .busy();
        p: timed_wait(1) => Waits;
        q: lock_preemption() => NoError;
        .at(5);
        .enter_handler();
        .wakes("main", 50);
        .at(100);
        handler: stop_self() => NoError;
        .runs("q");
    }
    the_handler_recovers_a_process_with_stop_and_start {
        .busy();
        p: lock_preemption() => NoError;
        .trap(MemoryViolation);
        handler: get_error_status() => NoError got "trap";
        handler: get_process_status(1) => NoError(ProcessStatus { process_state: Faulted, .. });
        handler: stop(1) => NoError;
        handler: start(1) => NoError;
        handler: stop_self() => NoError;
        p: get_partition_status() => NoError(PartitionStatus { lock_level: 0, .. });
        .health(&["1 p MEMORY_VIOLATION handler"]);
    }
    a_faulted_lock_holder_does_not_hold_off_the_others {
        .busy();
        p: lock_preemption() => NoError;
        p: lock_preemption() => NoError;
        .trap(NumericError);
        handler: get_error_status() => NoError got "trap";
        handler: stop_self() => NoError;
        q: lock_preemption() => NoError(1);
    }
    a_resumed_faulted_process_faults_again_when_it_is_chosen {
        .furnish(Fifo);
        .normal(&[timed(P, 100, -1)]);
        .at(100);
        .trap(NumericError);
        handler: get_error_status() => NoError got "trap";
        handler: resume(1) => NoError;
        .is("p", Ready);
        .at(103);
        handler: stop_self() => NoError;
        .is("p", Faulted);
        .runs("handler");
        .health(&["100 p NUMERIC_ERROR handler", "103 p NUMERIC_ERROR handler"]);
    }
    a_faulted_process_that_main_resumes_still_waits_for_normal {
        .anew(respond(ErrorLevel::Partition, Action::Ignore));
        .start(&[process("p", 1)]);
        .inject(Some("p"), NumericError);
        main: resume(1) => NoError;
        .is("p", Waiting);
    }
    a_handler_that_read_an_error_runs_again_for_the_rest {
        .furnish(Fifo);
        .normal(&[timed(P, -1, 60), timed(Q, -1, 50)]);
        .at(100);
        handler: get_error_status() => NoError(
            ErrorStatus { failed_process_id: ProcessId(2), error_code: DeadlineMissed, .. }
        ) got "released at 0ms, and not done by 50ns";
        handler: stop_self() => NoError;
        handler: get_error_status() => NoError(
            ErrorStatus { failed_process_id: ProcessId(1), .. }
        ) got "released at 0ms, and not done by 60ns";
        handler: stop_self() => NoError;
        .runs("p");
    }
    a_handler_that_reads_nothing_passes_the_error_to_the_partition {
        .busy();
        .trap(NumericError);
        handler: stop_self() => NoError;
        .health(&["1 p NUMERIC_ERROR handler", "1 p NUMERIC_ERROR IDLE"]);
        .modes([Idle, ColdStart]);
    }
    an_error_in_the_handler_is_the_partitions {
        .busy();
        .enter_handler();
        handler: raise_application_error(ApplicationError, "") => NoError;
        .health(&["1 p APPLICATION_ERROR handler", "1 (handler) APPLICATION_ERROR IDLE"]);
    }
    a_handler_whose_trap_is_ignored_serves_the_next_error {
        .anew(respond(ErrorLevel::Process, Action::Ignore));
        .busy();
        .enter_handler();
        .trap(NumericError);
        .runs("p");
        .enter_handler();
        .runs("handler");
    }
    an_injected_error_reaches_a_waiting_process_outside_its_window {
        .busy();
        p: wait_event(1, FOREVER) => Waits;
        .at(60);
        .inject(Some("p"), MemoryViolation);
        .inject(None, PowerFail);
        .is("p", Faulted);
        .wakes("handler", 100);
        handler: get_error_status() => NoError(ErrorStatus { failed_process_id: ProcessId(1), .. }) got "injected";
        handler: get_error_status() => NoError(ErrorStatus { failed_process_id: ProcessId(0), .. }) got "injected";
    }
}

#[test]
fn pending_errors_are_bounded_and_the_rest_go_to_the_partition() {
    let mut r = Rig::new();
    r.busy();
    // Two for each of the three processes, main and the handler.
    (0..10).for_each(|_| r.inject(Some("q"), ApplicationError));
    script! { r; .modes([Normal, ColdStart]); .inject(Some("q"), ApplicationError); .modes([Idle, ColdStart]); }
}

#[test]
fn the_handler_gets_the_first_128_bytes_of_a_cause() {
    let mut r = Rig::new();
    r.busy();
    r.kernel.fault(r.kernel.running().unwrap(), RaisedError::new(ApplicationError, [b'x'; 200]));
    r.kernel.call(true).get_error_status().unwrap();
    assert_eq!(r.kernel.message(), [b'x'; 128]);
}

#[test]
fn the_hardware_interrupts_take_the_actions_of_the_module() {
    let mut r = Rig::new();
    r.busy();
    r.kernel.hardware_fault();
    script! { r; .modes([ColdStart, ColdStart]); .wakes("main", 50); }
    r.kernel.power_fail();
    r.kernel.hardware_fault();
    script! { r; .at(500); .runs("nobody"); .health(&["1 - HARDWARE_FAULT RESET", "50 - POWER_FAIL SHUTDOWN"]); }
    assert!(r.kernel.is_shut_down() && r.kernel.now().as_nanos() == 50);
}
